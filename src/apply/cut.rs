//! Cuts typed words into symbols.

use super::Typed;
use crate::fsm::flag_length;
use crate::source::{Symbol, split_unescaped};
use crate::twolevel::Alphabet;
use rustc_hash::FxHashMap;
use std::sync::Arc;
use unicode_normalization::UnicodeNormalization;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Lexical,
    Surface,
}

/// What a stretch of a typed word is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PieceKind {
    /// A symbol of the alphabet, a typed zero, or [`Symbol::ANY`] for a symbol that the grammar does not know.
    Symbol(Symbol),
    /// A flag diacritic that the grammar does not know. The rules do not see it.
    Flag,
    /// A space between symbols.
    Gap,
}

/// The bytes `start..end` of a word, read as one unit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Piece {
    pub start: usize,
    pub end: usize,
    pub kind: PieceKind,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct WordError(pub String);

struct Spelling {
    spelling: Box<str>,
    symbol: Symbol,
    is_lexical: bool,
    is_surface: bool,
}

pub struct Cutter {
    alphabet: Arc<Alphabet>,
    /// By first character, longest first. A symbol is also listed under its other Unicode spelling.
    entries: FxHashMap<char, Vec<Spelling>>,
}

impl Cutter {
    pub fn new(alphabet: Arc<Alphabet>) -> Self {
        let symbols = &alphabet.symbols;
        let mut entries: FxHashMap<char, Vec<Spelling>> = FxHashMap::default();
        let is_taken = |text: &str| {
            symbols.find(text).is_some() || text.chars().all(|c| symbols.find(c.encode_utf8(&mut [0; 4])).is_some())
        };
        for symbol in symbols.ordinary() {
            let text = symbols.get(symbol);
            let others = (!text.is_ascii()).then(|| [text.nfc().collect::<String>(), text.nfd().collect()]);
            for spelling in
                std::iter::once(text.to_string()).chain(others.into_iter().flatten().filter(|other| !is_taken(other)))
            {
                let is_lexical = !alphabet.with_lexical(symbol).is_empty();
                let is_surface = !alphabet.with_surface(symbol).is_empty();
                let first = spelling.chars().next().unwrap_or_default();
                entries.entry(first).or_default().push(Spelling {
                    spelling: spelling.into(),
                    symbol,
                    is_lexical,
                    is_surface,
                });
            }
        }
        for list in entries.values_mut() {
            list.sort_by_key(|entry| std::cmp::Reverse(entry.spelling.len()));
        }
        Cutter { alphabet, entries }
    }

    fn starting<'a>(&'a self, first: char, rest: &'a str) -> impl Iterator<Item = &'a Spelling> {
        let is_alone = move |entry: &Spelling| entry.spelling.len() == first.len_utf8();
        self.entries
            .get(&first)
            .into_iter()
            .flatten()
            .filter(move |entry| is_alone(entry) || rest.starts_with(&*entry.spelling))
    }

    /// The one symbol that `text` spells.
    pub fn whole(&self, text: &str) -> PieceKind {
        let entry = self
            .starting(text.chars().next().unwrap_or_default(), text)
            .find(|entry| entry.spelling.len() == text.len());
        match entry {
            Some(entry) => PieceKind::Symbol(entry.symbol),
            None if flag_length(text) == Some(text.len()) => PieceKind::Flag,
            None => PieceKind::Symbol(Symbol::ANY),
        }
    }

    /// The longest match at the start of `rest` among all symbols, else one character.
    pub fn longest(&self, rest: &str) -> Option<(usize, PieceKind)> {
        let first = rest.chars().next()?;
        let known =
            self.starting(first, rest).next().map(|entry| (entry.spelling.len(), PieceKind::Symbol(entry.symbol)));
        let flag = flag_length(rest).filter(|&flag| known.is_none_or(|(length, _)| length < flag));
        Some(
            flag.map(|length| (length, PieceKind::Flag))
                .or(known)
                .unwrap_or((first.len_utf8(), PieceKind::Symbol(Symbol::ANY))),
        )
    }

    /// The pieces of `word` in order of their starts. A lexical word is cut by longest match, so they form a
    /// chain. A surface word is cut in every way, so they overlap.
    pub fn cut(&self, word: &str, side: Side, pieces: &mut Vec<Piece>) {
        let mut start = 0;
        while let Some(first) = word[start..].chars().next() {
            let rest = &word[start..];
            let single = first.len_utf8();
            let mut push = |length: usize, kind: PieceKind| pieces.push(Piece { start, end: start + length, kind });
            let fits = |entry: &&Spelling| {
                entry.spelling.len() == single
                    || if side == Side::Lexical { entry.is_lexical } else { entry.is_surface }
            };
            let mut matches = self.starting(first, rest).filter(fits);
            let flag = flag_length(rest).filter(|&length| self.whole(&rest[..length]) == PieceKind::Flag);
            start += match (flag, matches.next()) {
                (Some(length), _) => {
                    push(length, PieceKind::Flag);
                    length
                }
                (_, Some(longest)) => {
                    push(longest.spelling.len(), PieceKind::Symbol(longest.symbol));
                    match side {
                        Side::Lexical => longest.spelling.len(),
                        Side::Surface => {
                            for entry in matches {
                                push(entry.spelling.len(), PieceKind::Symbol(entry.symbol));
                            }
                            single
                        }
                    }
                }
                _ if first == ' ' || first == '\t' => {
                    push(single, PieceKind::Gap);
                    single
                }
                _ => {
                    push(
                        single,
                        PieceKind::Symbol(if first == self.alphabet.zero() { Symbol::ZERO } else { Symbol::ANY }),
                    );
                    single
                }
            };
        }
    }

    /// The word with each letter that the grammar knows only in parts, such as `á` for `a` and an accent, so spelled.
    pub fn respell(&self, word: &str) -> Option<String> {
        let parts = |c: char| {
            let is_foreign = !c.is_ascii() && !self.entries.contains_key(&c);
            Some(c)
                .filter(|_| is_foreign)
                .map(|c| c.nfd().collect::<String>())
                .filter(|parts| parts.chars().all(|p| self.entries.contains_key(&p)))
        };
        word.chars().any(|c| parts(c).is_some()).then(|| word.chars().map(|c| parts(c).unwrap_or(c.into())).collect())
    }

    /// Reads a word as the paper does. It gives the symbols end to end, and their pieces in that text.
    pub fn cut_spaced(&self, word: &str) -> Result<(String, Vec<Piece>), WordError> {
        let mut text = String::new();
        let mut pieces = Vec::new();
        for token in split_unescaped(word, char::is_whitespace).into_iter().filter(|token| !token.is_empty()) {
            let Typed { text: spelling, kind } = self.spaced_symbol(token)?;
            pieces.push(Piece { start: text.len(), end: text.len() + spelling.len(), kind });
            text.push_str(&spelling);
        }
        Ok((text, pieces))
    }

    /// One symbol in which `%` escapes and a bare zero is the zero.
    pub fn spaced_symbol(&self, token: &str) -> Result<Typed, WordError> {
        if token.parse() == Ok(self.alphabet.zero()) {
            return Ok(Typed { text: token.into(), ..Typed::ZERO });
        }
        let mut spelling = String::new();
        let mut chars = token.chars();
        while let Some(c) = chars.next() {
            let escaped = if c == '%' { chars.next() } else { Some(c) };
            spelling.push(escaped.ok_or_else(|| {
                WordError(format!("`{token}` ends in a % that escapes nothing; write %% for a percent sign"))
            })?);
        }
        Ok(Typed { kind: self.whole(&spelling), text: spelling })
    }
}
