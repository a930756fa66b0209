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

pub type Token<'a> = (Kind, &'a str);

pub struct Tokens<'a> {
    source: &'a Source,
    pub rest: &'a str,
}

impl<'a> Tokens<'a> {
    pub fn new(source: &'a Source) -> Self {
        Tokens { source, rest: source.text() }
    }

    fn take(&mut self, length: usize) -> &'a str {
        let taken;
        (taken, self.rest) = self.rest.split_at(length);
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

    pub fn skip_blanks(&mut self) {
        self.rest = self.rest.trim_ascii_start();
        while self.rest.starts_with('!') {
            self.rest = self.rest[self.line_length()..].trim_ascii_start();
        }
    }

    /// The length up to the first byte that `ends` and that has no `%` before it.
    fn length(&self, ends: impl Fn(u8) -> bool) -> usize {
        let (bytes, mut at) = (self.rest.as_bytes(), 0);
        while at < bytes.len() && !ends(bytes[at]) {
            at += 1 + usize::from(bytes[at] == b'%' && bytes.get(at + 1).is_some_and(|&next| next != b'\n'));
        }
        at
    }

    /// In the list of symbols, only a blank or a comment ends one.
    pub fn symbol(&mut self) -> Option<&'a str> {
        self.skip_blanks();
        Some(self.take(self.length(|byte| byte.is_ascii_whitespace() || byte == b'!'))).filter(|word| !word.is_empty())
    }

    /// The length of a regular expression up to its `>`, passing over quotes, braces and comments.
    fn regex_length(&self) -> usize {
        let (mut closer, mut last, mut is_escaped) = (None, 0, false);
        let ends = |&byte: &u8| {
            let is_sign = closer.is_none() && !is_escaped;
            // After `^` it starts a count, and after the others it ends an arrow.
            let ends = is_sign && (byte == b';' || (byte == b'>' && !b"-=@^".contains(&last)));
            closer = match (closer, byte) {
                (Some(_), b'\n') => None,
                (Some(closer), _) => Some(closer).filter(|&closer| closer != byte),
                (None, _) => [(b'"', b'"'), (b'{', b'}'), (b'!', b'\n')]
                    .into_iter()
                    .find(|pair| is_sign && pair.0 == byte)
                    .map(|pair| pair.1),
            };
            (last, is_escaped) = (if is_sign { byte } else { 0 }, is_sign && byte == b'%');
            ends
        };
        self.rest.as_bytes()[1..].iter().position(ends).map_or(self.rest.len(), |at| at + 1)
    }

    fn enclosed(&mut self, kind: Kind, length: usize, closer: char) -> Result<Token<'a>, Box<Diagnostic>> {
        if self.rest[length..].starts_with(closer) {
            return Ok((kind, &self.take(length + 1)[1..length]));
        }
        let opener = &self.take(self.line_length())[..1];
        let problem =
            Diagnostic::syntax(self.source.span_of(opener), format!("this `{opener}` is never closed by `{closer}`"));
        Err(problem.help(format!("write %{opener} for the symbol")).into())
    }
}

impl<'a> Iterator for Tokens<'a> {
    type Item = Result<Token<'a>, Box<Diagnostic>>;

    fn next(&mut self) -> Option<Self::Item> {
        self.skip_blanks();
        Some(match self.rest.as_bytes().first()? {
            b';' => Ok((Kind::Semicolon, self.take(1))),
            b'"' => {
                self.enclosed(Kind::Gloss, self.rest[1..].find(['"', '\n']).map_or(self.rest.len(), |at| at + 1), '"')
            }
            b'<' => self.enclosed(Kind::Regex, self.regex_length(), '>'),
            _ => Ok((Kind::Word, self.take(self.length(|byte| byte.is_ascii_whitespace() || b"!;\"".contains(&byte))))),
        })
    }
}
