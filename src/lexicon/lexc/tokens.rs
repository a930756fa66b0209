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

    pub fn skip_blanks(&mut self) {
        self.rest = self.rest.trim_ascii_start();
        while self.rest.starts_with('!') {
            self.rest = self.rest[self.line_length()..].trim_ascii_start();
        }
    }

    /// The length up to the first byte that `ends` and that has no `%` before it.
    fn length(&self, mut at: usize, mut ends: impl FnMut(u8) -> bool) -> usize {
        let bytes = self.rest.as_bytes();
        while at < bytes.len() && !ends(bytes[at]) {
            at += 1 + usize::from(bytes[at] == b'%' && bytes.get(at + 1).is_some_and(|&next| next != b'\n'));
        }
        at
    }

    /// In the list of symbols, only a blank or a comment ends one.
    pub fn symbol(&mut self) -> Option<&'a str> {
        self.skip_blanks();
        Some(self.take(self.length(0, |byte| byte.is_ascii_whitespace() || byte == b'!')))
            .filter(|word| !word.is_empty())
    }

    /// The length of a regular expression up to its `>`, passing over quotes, braces and comments.
    fn regex_length(&self) -> usize {
        let (mut closer, mut last) = (None, 0);
        self.length(1, |byte| {
            let ends = closer.is_none() && (byte == b';' || (byte == b'>' && !b"-=@".contains(&last)));
            closer = match (closer, byte) {
                (Some(_), b'\n') => None,
                (Some(closer), _) => Some(closer).filter(|&closer| closer != byte),
                (None, _) => [(b'"', b'"'), (b'{', b'}'), (b'!', b'\n')]
                    .into_iter()
                    .find(|pair| pair.0 == byte)
                    .map(|pair| pair.1),
            };
            last = byte;
            ends
        })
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
            _ => Ok((
                Kind::Word,
                self.take(self.length(0, |byte| byte.is_ascii_whitespace() || b"!;\"".contains(&byte))),
            )),
        })
    }
}
