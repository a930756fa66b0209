//! What a word means where it stands: a symbol, a set, a definition or a variable's value.

use super::syntax::{Syntax, Term, Word};
use crate::source::Symbol;
use rustc_hash::FxHashMap;

/// Past this many members, a set's repeats are dropped. Sets that double each other would fill the memory.
const MAX_REPEATS: usize = 100_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operand {
    Symbol(Symbol),
    /// An index into [`Syntax::sets`].
    Set(usize),
    /// An index into [`Syntax::definitions`].
    Definition(usize),
}

#[derive(Clone, Debug, Default)]
pub struct Names {
    /// The last set of each spelling, by the spelling's index.
    sets: Vec<Option<u32>>,
    definitions: FxHashMap<Symbol, Vec<usize>>,
    /// The symbols of each set, in written order and with nested sets spliced in.
    pub members: Vec<Vec<Symbol>>,
}

impl Names {
    pub fn new(syntax: &Syntax) -> Self {
        let mut names = Names { sets: vec![None; syntax.symbols.len()], ..Names::default() };
        for (at, set) in syntax.sets.iter().enumerate() {
            let mut members = Vec::new();
            for word in &set.members {
                match names.set(word.spelling) {
                    Some(inner) => members.extend_from_slice(&names.members[inner]),
                    None if word.spelling == set.name.spelling => {}
                    None => members.push(word.symbol),
                }
                if members.len() > MAX_REPEATS {
                    members.sort_unstable();
                    members.dedup();
                }
            }
            names.members.push(members);
            names.sets[set.name.spelling.index()] = Some(at as u32);
        }
        for (at, definition) in syntax.definitions.iter().enumerate() {
            names.definitions.entry(definition.name.spelling).or_default().push(at);
        }
        names
    }

    pub fn set(&self, spelling: Symbol) -> Option<usize> {
        self.sets.get(spelling.index()).copied().flatten().map(|at| at as usize)
    }

    /// The meanings in a rule whose variables have these values.
    pub fn in_rule<'a>(&'a self, bindings: &'a [(Symbol, Operand)]) -> Scope<'a> {
        Scope { names: self, definition: AFTER_ALL, bindings }
    }

    pub fn in_definition(&self, definition: usize) -> Scope<'_> {
        Scope { names: self, definition, bindings: &[] }
    }
}

/// Where rules stand among the definitions.
const AFTER_ALL: usize = usize::MAX;

/// The meanings of words at one place in a grammar.
#[derive(Clone, Copy)]
pub struct Scope<'a> {
    names: &'a Names,
    /// Only the definitions before this one are in force.
    pub definition: usize,
    bindings: &'a [(Symbol, Operand)],
}

impl Scope<'_> {
    /// A variable hides a set, a set a definition, and a definition a symbol.
    pub fn word(&self, word: &Word) -> Operand {
        if let Some(&(_, value)) = self.bindings.iter().rev().find(|(variable, _)| *variable == word.symbol) {
            return value;
        }
        if let Some(set) = self.names.set(word.spelling) {
            return Operand::Set(set);
        }
        let versions = self.names.definitions.get(&word.spelling).map_or(&[][..], Vec::as_slice);
        // With no earlier version, a definition's own name means itself, which is lowered as the empty language.
        let version = versions
            .iter()
            .rev()
            .find(|&&at| at < self.definition)
            .or(versions.first().filter(|&&at| at == self.definition));
        version.map_or(Operand::Symbol(word.symbol), |&at| Operand::Definition(at))
    }

    /// The lexical side and the surface side.
    pub fn term(&self, term: &Term) -> (Operand, Operand) {
        let lexical = self.word(&term.lexical);
        (lexical, if term.is_lone() { lexical } else { self.word(&term.surface) })
    }
}
