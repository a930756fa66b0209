//! The tokens of lexc.

use crate::source::{Diagnostic, Source};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// With its escapes and any colon.
    Word,
    /// Without its angle brackets.
    Regex,
    /// Without its quotes.
    Gloss,
    Semicolon,
}

#[derive(Clone, Copy)]
pub struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
}

#[derive(Clone)]
pub struct Tokens<'a> {
    source: &'a Source,
    pub rest: &'a str,
}

impl<'a> Tokens<'a> {
    pub fn new(source: &'a Source) -> Self {
        Tokens { source, rest: source.text() }
    }

    fn take(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        self.rest = rest;
        taken
    }

    fn line_length(&self) -> usize {
        self.rest.find('\n').unwrap_or(self.rest.len())
    }

    /// Whether the rest of the line has at most so many words, and is not the rest of an entry.
    pub fn is_heading(&self, words: usize) -> bool {
        let code = self.rest[..self.line_length()].split('!').next().unwrap_or_default();
        let goes_on = || self.rest[self.line_length()..].trim_ascii_start().starts_with([';', '"']);
        let count = code.split_ascii_whitespace().count();
        !code.contains(';') && count <= words && (count == 0 || !goes_on())
    }

    /// Whether `Name =` comes next.
    pub fn is_before_definition(&self) -> bool {
        let mut later = self.clone();
        later.skip_blanks();
        later.rest[..later.line_length()]
            .split_once('=')
            .is_some_and(|(name, _)| name.split_ascii_whitespace().count() == 1)
    }

    pub fn skip_line(&mut self) {
        self.take(self.line_length());
    }

    pub fn skip_blanks(&mut self) {
        self.rest = self.rest.trim_ascii_start();
        while self.rest.starts_with('!') {
            self.rest = self.rest[self.line_length()..].trim_ascii_start();
        }
    }

    /// The length up to the first byte that `ends` and that has no `%` before it.
    fn length(&self, ends: impl Fn(u8) -> bool) -> usize {
        let bytes = self.rest.as_bytes();
        let mut at = 0;
        while at < bytes.len() && !ends(bytes[at]) {
            let escapes = bytes[at] == b'%' && bytes.get(at + 1).is_some_and(|&next| next != b'\n');
            at += if escapes { 2 } else { 1 };
        }
        at
    }

    /// In the list of symbols, only a blank or a comment ends one.
    pub fn symbol(&mut self) -> Option<&'a str> {
        self.skip_blanks();
        let word = self.take(self.length(|byte| byte.is_ascii_whitespace() || byte == b'!'));
        (!word.is_empty()).then_some(word)
    }

    /// The length of a regular expression up to its `>`, passing over quotes, braces and comments.
    fn regex_length(&self) -> usize {
        // Within a quote, a brace or a comment, the byte that ends it. The end of the line ends any.
        let mut closer = None;
        // The byte before, unless that was hidden by one of those or by `%`.
        let mut previous = None;
        for (at, &byte) in self.rest.as_bytes().iter().enumerate().skip(1) {
            if closer.is_some() || previous == Some(b'%') {
                closer = closer.filter(|&closer| byte != closer && byte != b'\n');
                previous = None;
                continue;
            }
            match byte {
                // After `^` it starts a count, and after the others it ends an arrow.
                b'>' if matches!(previous, Some(b'^' | b'-' | b'=' | b'@')) => {}
                b'>' | b';' => return at,
                b'"' => closer = Some(b'"'),
                b'{' => closer = Some(b'}'),
                b'!' => closer = Some(b'\n'),
                _ => {}
            }
            previous = Some(byte);
        }
        self.rest.len()
    }

    /// Takes a token whose `closer` should stand after `length` bytes. If it does not, the line is given up.
    fn enclosed(&mut self, kind: Kind, length: usize, closer: char) -> Result<Token<'a>, Box<Diagnostic>> {
        if self.rest[length..].starts_with(closer) {
            return Ok(Token { kind, text: &self.take(length + 1)[1..length] });
        }
        let opener = &self.take(self.line_length())[..1];
        let problem =
            Diagnostic::syntax(self.source.span_of(opener), format!("this `{opener}` is never closed by `{closer}`"));
        Err(problem
            .help(format!("write %{opener} for the symbol"))
            .fix(self.source.span_of(opener), format!("%{opener}"))
            .into())
    }
}

impl<'a> Iterator for Tokens<'a> {
    type Item = Result<Token<'a>, Box<Diagnostic>>;

    fn next(&mut self) -> Option<Self::Item> {
        self.skip_blanks();
        Some(match self.rest.as_bytes().first()? {
            b';' => Ok(Token { kind: Kind::Semicolon, text: self.take(1) }),
            b'"' => {
                let length = self.rest[1..].find(['"', '\n']).map_or(self.rest.len(), |at| at + 1);
                self.enclosed(Kind::Gloss, length, '"')
            }
            b'<' => self.enclosed(Kind::Regex, self.regex_length(), '>'),
            _ => {
                let length = self.length(|byte| byte.is_ascii_whitespace() || b"!;\"".contains(&byte));
                Ok(Token { kind: Kind::Word, text: self.take(length) })
            }
        })
    }
}
