//! The feasible pairs, which are the letters of every automaton of a grammar.

use super::syntax::escape;
use crate::fsm::{Letter, LetterSet};
use crate::source::{Options, Symbol, Symbols};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Pair {
    pub lexical: Symbol,
    pub surface: Symbol,
}

impl Pair {
    pub const EDGE: Pair = Pair::same(Symbol::EDGE);
    /// Any symbol that the grammar does not know, paired with itself.
    pub const OTHER: Pair = Pair::same(Symbol::ANY);

    pub const fn same(symbol: Symbol) -> Pair {
        Pair { lexical: symbol, surface: symbol }
    }

    pub fn is_identity(self) -> bool {
        self.lexical == self.surface
    }
}

/// Owns its spellings, so the alphabets of two versions of a grammar can be compared.
// With `Eq`, two `Arc`s of one alphabet are compared by their addresses.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Alphabet {
    pub symbols: Symbols,
    /// The last two are [`Pair::OTHER`] and [`Pair::EDGE`].
    pairs: Vec<Pair>,
    /// The letter `d:0` of each diacritic.
    pub diacritics: LetterSet,
    by_lexical: Vec<Vec<Letter>>,
    by_surface: Vec<Vec<Letter>>,
    word_letters: Vec<Letter>,
    /// Only the spellings of the zero and the boundary matter here, and whether each symbol is a whole tuple.
    notation: Options,
}

impl Alphabet {
    pub fn new(symbols: Symbols, mut pairs: Vec<Pair>, diacritics: &[Symbol], options: &Options) -> Self {
        let first_diacritic = pairs.len();
        pairs.extend(diacritics.iter().map(|&lexical| Pair { lexical, surface: Symbol::ZERO }));
        let diacritics = (first_diacritic..pairs.len()).collect();
        pairs.extend([Pair::OTHER, Pair::EDGE]);
        let mut by_lexical = vec![Vec::new(); symbols.len()];
        let mut by_surface = vec![Vec::new(); symbols.len()];
        for (letter, pair) in pairs.iter().enumerate() {
            by_lexical[pair.lexical.index()].push(letter);
            by_surface[pair.surface.index()].push(letter);
        }
        let notation = Options {
            zero: options.zero,
            boundary: options.boundary,
            has_tuples: options.has_tuples,
            ..Options::default()
        };
        let mut word_letters: Vec<Letter> = (0..pairs.len() - 1)
            .filter(|&letter| pairs[letter] != Pair::same(Symbol::ZERO) && pairs[letter].lexical != Symbol::EDGE)
            .collect();
        word_letters.sort_by_key(|&letter| (pairs[letter] == Pair::OTHER, !pairs[letter].is_identity()));
        Alphabet { symbols, pairs, diacritics, by_lexical, by_surface, word_letters, notation }
    }

    /// The number of letters. It is also the letter that marks the centre in a language of places.
    pub fn len(&self) -> usize {
        self.pairs.len()
    }

    /// The number of pairs that the grammar wrote.
    pub fn feasible(&self) -> usize {
        self.pairs.len() - 2
    }

    pub fn edge(&self) -> Letter {
        self.pairs.len() - 1
    }

    pub fn other(&self) -> Letter {
        self.pairs.len() - 2
    }

    pub fn zero(&self) -> char {
        self.notation.zero
    }

    #[inline]
    pub fn pair(&self, letter: Letter) -> Pair {
        self.pairs[letter]
    }

    pub fn letter(&self, pair: Pair) -> Option<Letter> {
        self.with_lexical(pair.lexical).iter().copied().find(|&letter| self.pairs[letter].surface == pair.surface)
    }

    /// The letter `0:0`, which a lone zero makes feasible.
    pub fn void(&self) -> Option<Letter> {
        self.letter(Pair::same(Symbol::ZERO))
    }

    /// The letter `.#.:0`, which a variable can make feasible. In the end it is one with the edge.
    pub fn second_edge(&self) -> Option<Letter> {
        self.letter(Pair { lexical: Symbol::EDGE, surface: Symbol::ZERO })
    }

    /// Whether a letter exists only while the rules are compiled.
    pub fn is_phantom(&self, letter: Letter) -> bool {
        matches!(self.pairs[letter], Pair { lexical: Symbol::ZERO | Symbol::EDGE, surface: Symbol::ZERO })
    }

    #[inline]
    pub fn with_lexical(&self, symbol: Symbol) -> &[Letter] {
        &self.by_lexical[symbol.index()]
    }

    #[inline]
    pub fn with_surface(&self, symbol: Symbol) -> &[Letter] {
        &self.by_surface[symbol.index()]
    }

    /// The other letters with the same lexical side.
    pub fn rivals(&self, letter: Letter) -> impl Iterator<Item = Letter> + '_ {
        self.with_lexical(self.pairs[letter].lexical).iter().copied().filter(move |&other| other != letter)
    }

    /// The letters that can stand inside a word, those that read best in an example first.
    pub fn word_letters(&self) -> &[Letter] {
        &self.word_letters
    }

    /// A symbol as it is typed in a test.
    pub fn symbol_text(&self, symbol: Symbol) -> String {
        match symbol {
            Symbol::ZERO => self.notation.zero.into(),
            _ if symbol.is_special() || self.notation.has_tuples => self.symbols.get(symbol).into(),
            _ => self.typed(self.symbols.get(symbol)),
        }
    }

    /// A spelling with the escapes that a pair string needs, which are fewer than a grammar needs.
    pub fn typed(&self, spelling: &str) -> String {
        let is_reserved = spelling == "?" || spelling == ".#." || spelling.parse() == Ok(self.notation.zero);
        let escaped = spelling.replace('%', "%%").replace(':', "%:").replace(' ', "% ");
        if is_reserved { format!("%{escaped}") } else { escaped }
    }

    /// A symbol as it is written in a grammar.
    pub fn symbol_source(&self, symbol: Symbol) -> String {
        if symbol.is_special() || self.notation.has_tuples {
            self.symbol_text(symbol)
        } else {
            escape(self.symbols.get(symbol), &self.notation)
        }
    }

    /// A letter as it is typed in Check Pairs: `a`, `f:v`, `-:0`.
    pub fn text(&self, letter: Letter) -> String {
        self.spell(letter, Self::symbol_text)
    }

    /// A letter as it is written in a grammar: `a`, `f:v`, `%-:0`.
    pub fn source(&self, letter: Letter) -> String {
        self.spell(letter, Self::symbol_source)
    }

    fn spell(&self, letter: Letter, side: fn(&Self, Symbol) -> String) -> String {
        match self.pairs.get(letter) {
            // The marker of a place.
            None => "_".into(),
            Some(pair) if pair.is_identity() && pair.lexical != Symbol::ZERO => side(self, pair.lexical),
            Some(pair) => format!("{}:{}", side(self, pair.lexical), side(self, pair.surface)),
        }
    }

    pub fn pair_string(&self, letters: &[Letter]) -> String {
        letters.iter().map(|&letter| self.text(letter)).collect::<Vec<_>>().join(" ")
    }

    /// This alphabet's symbol for a symbol of `table`.
    pub fn adopt(&self, table: &Symbols, symbol: Symbol) -> Option<Symbol> {
        if symbol.is_special() { Some(symbol) } else { self.symbols.find(table.get(symbol)) }
    }

    /// For each letter, the letter of `old` with the same spelling.
    pub fn same_letters(&self, old: &Alphabet) -> Vec<Option<Letter>> {
        let adopt = |symbol: Symbol| old.adopt(&self.symbols, symbol);
        self.pairs
            .iter()
            .map(|pair| old.letter(Pair { lexical: adopt(pair.lexical)?, surface: adopt(pair.surface)? }))
            .collect()
    }

    /// For each letter, the letter as which an automaton over `old` reads it.
    pub fn as_read_by(&self, old: &Alphabet) -> Vec<Option<Letter>> {
        // The old automaton takes a symbol that it does not know, paired with itself, as the unknown one.
        let passes = |pair: &Pair| {
            pair.is_identity() && !self.notation.has_tuples && old.adopt(&self.symbols, pair.lexical).is_none()
        };
        self.same_letters(old)
            .into_iter()
            .zip(&self.pairs)
            .map(|(same, pair)| same.or(passes(pair).then(|| old.other())))
            .collect()
    }
}
