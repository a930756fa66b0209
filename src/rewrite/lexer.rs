//! The tokens of xfst's regular expressions.

use crate::source::Span;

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
    /// `@twolc"file"`
    Grammar,
    /// `^2`, `^{1,3}`, `^<3` or `^>3`
    Count,
    Sign(&'static str),
    Comment,
    Bad(&'static str),
    End,
}

#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub kind: Kind,
    pub span: Span,
}

/// Longest first.
const SIGNS: [&str; 56] = [
    "(<->)", "[.+.]", "(@->)", "(->@)", "(->)", "(<-)", "(@>)", "(>@)", "[..]", ".#.", ".o.", ".x.", ".P.", ".p.",
    ".O.", "...", "@->", "->@", "<->", "->", "<-", "@>", ">@", "=>", "||", "//", "\\\\", "\\/", ",,", "$.", "$?", "[.",
    ".]", ".r", ".i", ".u", ".l", ".1", ".2", "[", "]", "(", ")", "|", "&", "-", "*", "+", "/", ":", ";", "?", "\\",
    "~", "$", ",",
];

pub const GRAMMAR_PREFIX: &str = "@twolc\"";

/// Whether a character needs `%` to be part of a symbol.
pub fn is_special(c: char) -> bool {
    c.is_ascii_whitespace() || "-|<>%!,.^:\";@~\\&?$+*/_(){}[]#".contains(c)
}

pub fn is_variable(c: char) -> bool {
    ('α'..='ω').contains(&c)
}

/// A symbol as a script must spell it.
pub fn escape(symbol: &str) -> String {
    symbol.chars().flat_map(|c| (is_special(c) || symbol == "0").then_some('%').into_iter().chain([c])).collect()
}

pub struct Lexer<'a> {
    text: &'a str,
    pub at: usize,
    /// Whether `[αback]` is a feature matrix, rather than a symbol in brackets.
    pub has_features: bool,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str, at: usize) -> Self {
        Lexer { text, at, has_features: false }
    }

    fn kind(&self, rest: &str) -> (Kind, usize) {
        let first = rest.chars().next().unwrap_or_default();
        if first == '%' || !is_special(first) && !rest.starts_with("=>") {
            return word(rest);
        }
        if let Some(length) = self.matrix(rest) {
            return (Kind::Matrix, length);
        }
        // In `[.#.` the dot belongs to the edge.
        let is_sign = |sign: &&&str| rest.starts_with(**sign) && !rest.starts_with("[.#.");
        if let Some(sign) =
            SIGNS.iter().find(is_sign).copied().or(["[", "_"].into_iter().find(|sign| rest.starts_with(sign)))
        {
            return (Kind::Sign(sign), sign.len());
        }
        let line = || &rest[..rest.find('\n').unwrap_or(rest.len())];
        let closed = |kind: Kind, from: usize, closer: char, escape: char, why: &'static str| {
            let mut is_escaped = false;
            let end = rest[from..].find(|c: char| {
                let ends = c == '\n' || (c == closer && !is_escaped);
                is_escaped = c == escape && !is_escaped;
                ends
            });
            end.filter(|end| rest[from + end..].starts_with(closer))
                .map_or_else(|| (Kind::Bad(why), line().len()), |end| (kind, from + end + 1))
        };
        match first {
            '!' | '#' => (Kind::Comment, line().len()),
            // A backslash before the closing quote escapes it only if another quote follows.
            '"' if rest.starts_with("\"\\\"") && !rest[3..].starts_with('"') => (Kind::Quoted, 3),
            '"' => closed(
                Kind::Quoted,
                1,
                '"',
                '\\',
                "this double quote has no partner on its line; write %\" for the symbol",
            ),
            '{' => closed(Kind::Braced, 1, '}', '\0', "this `{` is not closed on its line; write %{ for the symbol"),
            '@' if rest.starts_with(GRAMMAR_PREFIX) => {
                closed(Kind::Grammar, GRAMMAR_PREFIX.len(), '"', '\0', "the file name has no closing quote")
            }
            '@' => (
                Kind::Bad(
                    "`@` starts no arrow here; a flag diacritic goes in double quotes, and only @twolc\"file\" reads a file",
                ),
                1,
            ),
            '^' if rest[1..].starts_with('{') => closed(Kind::Count, 2, '}', '\0', "the count after `^` is not closed"),
            '^' => match rest[1..].trim_start_matches(['<', '>']) {
                digits if digits.starts_with(|c: char| c.is_ascii_digit()) => {
                    (Kind::Count, rest.len() - digits.trim_start_matches(|c: char| c.is_ascii_digit()).len())
                }
                _ => {
                    (Kind::Bad("`^` must be followed by a count such as 2 or {1,3}; write %^ to use it in a symbol"), 1)
                }
            },
            _ => (Kind::Bad("this sign means nothing here; put % before it to use it as a symbol"), 1),
        }
    }

    fn matrix(&self, rest: &str) -> Option<usize> {
        let inner = rest.strip_prefix('[')?.trim_start_matches(' ');
        let mut chars = inner.chars();
        let (sign, name) = (chars.next()?, chars.next()?);
        let is_sign = sign == '+' || sign == '-' || (self.has_features && (sign == '0' || is_variable(sign)));
        let end = (is_sign && name.is_alphabetic()).then(|| rest.find([']', '\n', ';'])).flatten()?;
        rest[end..].starts_with(']').then_some(end + 1)
    }
}

fn word(rest: &str) -> (Kind, usize) {
    let mut chars = rest.char_indices();
    while let Some((at, c)) = chars.next() {
        match c {
            '%' if chars.next().is_none_or(|(_, escaped)| escaped == '\n') => {
                return (Kind::Bad("`%` ends the line and so escapes nothing; a percent sign is %%"), at + 1);
            }
            '%' => {}
            _ if is_special(c) || rest[at..].starts_with("=>") => return (Kind::Word, at),
            _ => {}
        }
    }
    (Kind::Word, rest.len())
}

impl Iterator for Lexer<'_> {
    type Item = Token;

    fn next(&mut self) -> Option<Token> {
        let rest = Some(self.text[self.at..].trim_start_matches(|c: char| c.is_ascii_whitespace()))
            .filter(|rest| !rest.is_empty())?;
        let (start, (kind, length)) = (self.text.len() - rest.len(), self.kind(rest));
        self.at = start + length;
        Some(Token { kind, span: Span::new(start, self.at) })
    }
}
