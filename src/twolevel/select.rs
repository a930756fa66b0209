//! Which letters a pair expression such as `a:`, `Vowel:0` or `#` stands for.

use super::{Alphabet, Names, Operand};
use crate::fsm::{Letter, LetterSet};
use crate::source::{Symbol, Symbols};

#[derive(Clone, Copy)]
pub struct Selector<'a> {
    pub alphabet: &'a Alphabet,
    pub names: &'a Names,
    /// The table to which operands belong.
    pub symbols: &'a Symbols,
    /// The symbol that is spelled like the boundary.
    pub hash: Symbol,
}

const ANY: Operand = Operand::Symbol(Symbol::ANY);

impl Selector<'_> {
    /// The letters matched in a context. A definition matches none.
    pub fn letters(&self, lexical: Operand, surface: Operand) -> LetterSet {
        let edge = LetterSet::of(self.alphabet.edge());
        match lexical {
            ANY if surface == ANY => (0..self.alphabet.len()).collect(),
            Operand::Symbol(Symbol::EDGE) if self.alphabet.with_lexical(Symbol::EDGE).len() == 1 => edge,
            Operand::Symbol(Symbol::BOUNDARY) => {
                let hash = Operand::Symbol(self.hash);
                let mut letters = self.letters(hash, if surface == lexical { hash } else { surface });
                letters.add(&edge);
                letters
            }
            Operand::Symbol(_) if self.diacritics(lexical).next().is_some() => self.diacritics(lexical).collect(),
            _ => {
                let upper = self.side(lexical, Alphabet::with_lexical);
                let lower = self.side(surface, Alphabet::with_surface);
                let mut letters = upper.and(&lower).minus(&self.alphabet.diacritics);
                // In a set, a diacritic counts as paired with itself.
                let on_both_sides = |&letter: &Letter| self.diacritics(surface).any(|other| other == letter);
                for letter in self.diacritics(lexical).filter(on_both_sides) {
                    letters.insert(letter);
                }
                letters
            }
        }
    }

    /// The letters of the diacritics that an operand lists.
    pub fn diacritics(&self, operand: Operand) -> impl Iterator<Item = Letter> + use<> {
        let listed = if self.alphabet.diacritics.is_empty() || operand == ANY {
            Vec::new()
        } else {
            self.side(operand, Alphabet::with_lexical).and(&self.alphabet.diacritics).iter().collect()
        };
        listed.into_iter()
    }

    /// The letters that have one of the operand's symbols on one side.
    fn side(&self, operand: Operand, letters_with: fn(&Alphabet, Symbol) -> &[Letter]) -> LetterSet {
        let members = match &operand {
            Operand::Symbol(Symbol::ANY) => return (0..self.alphabet.len()).collect(),
            Operand::Symbol(symbol) => std::slice::from_ref(symbol),
            Operand::Set(set) => &self.names.members[*set],
            Operand::Definition(_) => &[],
        };
        let known = members.iter().filter_map(|&symbol| self.alphabet.adopt(self.symbols, symbol));
        known.flat_map(|symbol| letters_with(self.alphabet, symbol)).copied().collect()
    }
}
