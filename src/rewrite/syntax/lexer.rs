//! The tokens of xfst's regular expressions.

use super::dialect::Dialect;
use super::operators::{FOMA_CHARACTERS, Sign};
use crate::source::{Source, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// A symbol or a name, perhaps with `%` escapes.
    Word,
    /// `"ts"`
    Quoted,
    /// `{ts}`
    Braced,
    /// `[+voice αback]`
    Matrix,
    /// `@"file"` and the like. Its sign tells which.
    File,
    /// `^2`, `^{1,3}`, `^1,3`, `^<3` or `^>3`
    Count,
    /// `::1.5`
    Weight,
    /// With its spelling. Its meaning is [`Token::sign`].
    Sign(&'static str),
    Comment,
    /// With what is wrong with it.
    Bad(&'static str),
    /// Stands after the last token of an expression. The lexer never gives it.
    End,
}

#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub kind: Kind,
    pub sign: Option<Sign>,
    pub span: Span,
}

impl Token {
    pub fn end(span: Span) -> Token {
        Token { kind: Kind::End, sign: None, span }
    }
}

const UNCLOSED_QUOTE: &str = "this double quote has no partner on its line; write %\" for the symbol";
const UNCLOSED_BRACE: &str = "this `{` is not closed on its line; write %{ for the symbol";
const UNCLOSED_FILE: &str = "the file name has no closing quote";
const UNCLOSED_COUNT: &str = "the count after `^` is not closed";
const STRAY_AT: &str = "`@` starts no arrow here; a flag diacritic goes in double quotes, and a file is read with @\"file\" or @txt\"file\"";
pub const TYPOGRAPHIC_ARROW: &str = "the arrow has a typographic dash";
const STRAY_WEIGHT: &str = "`::` must be followed at once by a weight such as 2 or -1.5";
const STRAY_CARET: &str = "`^` must be followed by a count such as 2 or {1,3}; write %^ to use it in a symbol";
const STRAY_PERCENT: &str = "`%` ends the line and so escapes nothing; a percent sign is %%";
const STRAY_SIGN: &str = "this sign means nothing here; put % before it to use it as a symbol";

pub struct Lexer<'a> {
    text: &'a str,
    /// The byte at which the next token is sought.
    pub at: usize,
    /// Whether `[αback]` is a feature matrix, rather than a symbol in brackets.
    pub has_features: bool,
    dialect: Dialect,
}

/// A token that has no place yet.
struct Lexeme {
    kind: Kind,
    sign: Option<Sign>,
    length: usize,
}

impl Lexeme {
    fn new(kind: Kind, length: usize) -> Lexeme {
        Lexeme { kind, sign: None, length }
    }
}

impl Iterator for Lexer<'_> {
    type Item = Token;

    fn next(&mut self) -> Option<Token> {
        let rest = self.text[self.at..].trim_ascii_start();
        let first = rest.chars().next()?;
        let start = self.text.len() - rest.len();
        let Lexeme { kind, sign, length } = self.lexeme(first, rest);
        self.at = start + length;
        Some(Token { kind, sign, span: Span::new(start, self.at) })
    }
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str, at: usize, dialect: Dialect) -> Self {
        Lexer { text, at, has_features: false, dialect }
    }

    fn lexeme(&self, first: char, rest: &str) -> Lexeme {
        if first == '%' || !self.ends_word(first, rest) {
            return self.word(rest);
        }
        if first == '>' && self.text[..self.text.len() - rest.len()].ends_with(['–', '—', '−', '‐', '‑']) {
            return Lexeme::new(Kind::Bad(TYPOGRAPHIC_ARROW), 1);
        }
        if let Some(number) = rest.strip_prefix("::") {
            return weight(number);
        }
        if let Some(length) = self.matrix_length(rest) {
            return Lexeme::new(Kind::Matrix, length);
        }
        // In `[.#.` the dot belongs to the edge.
        let signs = if rest.starts_with("[.#.") { "[" } else { rest };
        let closed = |kind: Kind, length: Option<usize>, why: &'static str| match length {
            Some(length) => Lexeme::new(kind, length),
            None => Lexeme::new(Kind::Bad(why), first_line(rest).len()),
        };
        match Sign::at_start_of(signs, self.dialect) {
            Some((prefix, sign @ Sign::File(_))) => {
                let lexeme = closed(Kind::File, length_through(rest, prefix.len(), '"', NO_ESCAPE), UNCLOSED_FILE);
                return Lexeme { sign: Some(sign).filter(|_| lexeme.kind == Kind::File), ..lexeme };
            }
            Some((spelling, sign)) => {
                let length = match sign {
                    Sign::Focus => rest.len() - rest.trim_start_matches('_').len(),
                    _ => spelling.len(),
                };
                return Lexeme { kind: Kind::Sign(spelling), sign: Some(sign), length };
            }
            None => {}
        }
        match first {
            '!' | '#' => Lexeme::new(Kind::Comment, first_line(rest).len()),
            // A backslash before the closing quote escapes it only if another quote follows.
            '"' if rest.starts_with("\"\\\"") && !rest[3..].starts_with('"') => Lexeme::new(Kind::Quoted, 3),
            '"' => closed(Kind::Quoted, length_through(rest, 1, '"', '\\'), UNCLOSED_QUOTE),
            '{' => closed(Kind::Braced, length_through(rest, 1, '}', NO_ESCAPE), UNCLOSED_BRACE),
            '@' => Lexeme::new(Kind::Bad(STRAY_AT), 1),
            '^' if rest[1..].starts_with('{') => {
                closed(Kind::Count, length_through(rest, 2, '}', NO_ESCAPE), UNCLOSED_COUNT)
            }
            '^' => self.plain_count(rest),
            _ => Lexeme::new(Kind::Bad(STRAY_SIGN), first.len_utf8()),
        }
    }

    fn matrix_length(&self, rest: &str) -> Option<usize> {
        let mut chars = rest.strip_prefix('[')?.trim_start_matches(' ').chars();
        let value = chars.next()?;
        let initial = chars.next()?;
        let is_value = value == '+' || value == '-' || (self.has_features && (value == '0' || is_variable(value)));
        if !is_value || !initial.is_alphabetic() {
            return None;
        }
        let end = rest.find([']', '\n', ';'])?;
        rest[end..].starts_with(']').then_some(end + 1)
    }

    /// Whether `rest`, which starts with `first`, starts with something other than a letter of a word.
    fn ends_word(&self, first: char, rest: &str) -> bool {
        match first {
            '=' => rest.starts_with("=>"),
            '`' => rest.starts_with("`["),
            _ if first.is_ascii() => is_special(first),
            _ => self.dialect == Dialect::Foma && (FOMA_CHARACTERS.contains(first) || rest.starts_with("⁻¹")),
        }
    }

    fn word(&self, rest: &str) -> Lexeme {
        let mut chars = rest.char_indices();
        while let Some((at, c)) = chars.next() {
            // To HFST, `#` starts a comment only at the start of a token.
            let is_inner_hash = c == '#' && self.dialect == Dialect::Hfst;
            if c == '%' {
                if chars.next().is_none_or(|(_, escaped)| escaped == '\n') {
                    return Lexeme::new(Kind::Bad(STRAY_PERCENT), at + 1);
                }
            } else if self.ends_word(c, &rest[at..]) && !is_inner_hash {
                return Lexeme::new(Kind::Word, at);
            }
        }
        Lexeme::new(Kind::Word, rest.len())
    }

    /// `^2`, `^<3` or `^>3`, and to HFST `^2,4`.
    fn plain_count(&self, rest: &str) -> Lexeme {
        let Some(mut after) = past_digits(rest[1..].trim_start_matches([' ', '<', '>'])) else {
            return Lexeme::new(Kind::Bad(STRAY_CARET), 1);
        };
        if self.dialect == Dialect::Hfst {
            after = after.strip_prefix(',').and_then(past_digits).unwrap_or(after);
        }
        Lexeme::new(Kind::Count, rest.len() - after.len())
    }
}

/// The text after the digits that it starts with, if it does.
fn past_digits(text: &str) -> Option<&str> {
    Some(text.trim_start_matches(|c: char| c.is_ascii_digit())).filter(|after| after.len() < text.len())
}

/// `number` is what follows `::`.
fn weight(number: &str) -> Lexeme {
    let Some(after) = past_digits(number.strip_prefix('-').unwrap_or(number)) else {
        return Lexeme::new(Kind::Bad(STRAY_WEIGHT), "::".len());
    };
    let after = after.strip_prefix('.').and_then(past_digits).unwrap_or(after);
    Lexeme::new(Kind::Weight, "::".len() + number.len() - after.len())
}

/// An escape character that no text has.
const NO_ESCAPE: char = '\0';

/// The length of `rest` through the first `closer` from the byte `from` on, if its line has one that is not escaped.
fn length_through(rest: &str, from: usize, closer: char, escape: char) -> Option<usize> {
    let mut is_escaped = false;
    for (at, c) in rest[from..].char_indices() {
        if c == '\n' {
            return None;
        }
        if c == closer && !is_escaped {
            return Some(from + at + 1);
        }
        is_escaped = c == escape && !is_escaped;
    }
    None
}

pub fn first_line(text: &str) -> &str {
    &text[..text.find('\n').unwrap_or(text.len())]
}

/// Whether a character needs `%` to be part of a symbol.
fn is_special(c: char) -> bool {
    c.is_ascii_whitespace() || "-|<>%!,.^:\";@~\\&?$+*/_(){}[]#".contains(c)
}

pub fn is_variable(c: char) -> bool {
    ('α'..='ω').contains(&c)
}

/// A symbol as a script must spell it.
pub fn escape(symbol: &str) -> String {
    let mut spelling = String::new();
    for c in symbol.chars() {
        if is_special(c) || symbol == "0" {
            spelling.push('%');
        }
        spelling.push(c);
    }
    spelling
}

/// The tokens of a part of a text, without its comments.
pub fn tokens_in(source: &Source, span: Span, dialect: Dialect) -> impl Iterator<Item = Token> {
    let text = &source.text()[..span.end as usize];
    Lexer::new(text, span.start as usize, dialect).filter(|token| token.kind != Kind::Comment)
}

/// Source text on one line, without its comments.
pub fn quote(source: &Source, span: Span) -> String {
    let dialect = Dialect::by_name(&source.name).unwrap_or_default();
    source.joined(tokens_in(source, span, dialect).map(|token| token.span))
}
