//! Check Pairs: each rule's verdict on one string of pairs.

use super::{Column, Constraint, PieceKind, Tester, WordError};
use crate::fsm::{Budget, DEAD, Dfa, Letter, State, Stopped, intersect_all};
use crate::source::{Symbol, split_unescaped};
use crate::twolevel::{Alphabet, Pair};

/// One side of a pair: its spelling, and what the grammar takes it for.
#[derive(Clone)]
pub struct Typed {
    pub text: String,
    pub kind: PieceKind,
}

impl Typed {
    pub const ZERO: Typed = Typed { text: String::new(), kind: PieceKind::Symbol(Symbol::ZERO) };
}

/// A string of pairs between two word edges, which are its first and last columns.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PairString {
    pub columns: Vec<Column>,
}

/// Where a rule's automaton stops.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Halt {
    /// As the transition table numbers it.
    pub state: usize,
    /// The column that it cannot take. The last one also stands for ending in a state that is not final.
    pub at: usize,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Check {
    pub string: PairString,
    /// For each constraint, nothing if it accepts.
    pub failures: Vec<Option<Halt>>,
}

impl PairString {
    /// Flags that the grammar does not know are left out, as they are when a lexicon meets the rules.
    pub fn new(pairs: impl IntoIterator<Item = (Typed, Typed)>, alphabet: &Alphabet) -> Self {
        let column = |(upper, lower): (Typed, Typed)| {
            let (lexical, surface) = match (upper.kind, lower.kind) {
                (
                    PieceKind::Flag | PieceKind::Symbol(Symbol::ZERO),
                    PieceKind::Flag | PieceKind::Symbol(Symbol::ZERO),
                ) => return None,
                (PieceKind::Symbol(lexical), PieceKind::Symbol(surface)) => (lexical, surface),
                _ => (Symbol::ANY, Symbol::ANY),
            };
            let letter = alphabet
                .letter(Pair { lexical, surface })
                .filter(|_| lexical != Symbol::ANY || upper.text == lower.text);
            let text = |spelling: String, symbol: Symbol| if symbol == Symbol::ZERO { String::new() } else { spelling };
            Some(Column { lexical: text(upper.text, lexical), surface: text(lower.text, surface), letter })
        };
        Self::between_edges(pairs.into_iter().filter_map(column), alphabet)
    }

    pub fn between_edges(inner: impl IntoIterator<Item = Column>, alphabet: &Alphabet) -> Self {
        let edge = || std::iter::once(Column::of(alphabet.edge(), alphabet, ""));
        PairString { columns: edge().chain(inner).chain(edge()).collect() }
    }

    pub fn inner(&self) -> &[Column] {
        &self.columns[1..self.columns.len() - 1]
    }

    pub fn lexical(&self) -> String {
        self.inner().iter().map(|column| &*column.lexical).collect()
    }

    pub fn surface(&self) -> String {
        self.inner().iter().map(|column| &*column.surface).collect()
    }

    /// The letters, unless a pair is not feasible.
    pub fn letters(&self) -> Option<Vec<Letter>> {
        self.columns.iter().map(|column| column.letter).collect()
    }

    /// The state before each column and after the last, as far as the automaton gets.
    pub fn trace(&self, dfa: &Dfa) -> Vec<State> {
        let mut states = vec![dfa.start()];
        for column in &self.columns {
            match column.letter.map_or(DEAD, |letter| dfa.step(states[states.len() - 1], letter)) {
                DEAD => break,
                next => states.push(next),
            }
        }
        states
    }

    pub fn text(&self, alphabet: &Alphabet) -> String {
        self.inner().iter().map(|column| column.text(alphabet)).collect::<Vec<_>>().join(" ")
    }

    /// `pair 6, s`
    pub fn position(&self, at: usize, alphabet: &Alphabet) -> String {
        match at {
            0 => "the start of the word".into(),
            _ if at == self.columns.len() - 1 => "the end of the word".into(),
            _ => format!("pair {at}, {}", self.columns[at].text(alphabet)),
        }
    }

    pub fn notes(&self, alphabet: &Alphabet) -> Vec<String> {
        let notes = self.columns.iter().filter_map(|column| match column.letter {
            None => Some(format!("{} is not a feasible pair, so no rule can accept it", column.text(alphabet))),
            Some(letter) if letter == alphabet.other() => {
                Some(format!("unknown to the grammar, so passed through: `{}`", column.lexical))
            }
            _ => None,
        });
        let mut notes: Vec<String> = notes.collect();
        notes.sort();
        notes.dedup();
        notes
    }
}

impl Constraint {
    pub fn accepts(&self, letters: &[Letter]) -> bool {
        self.parts.iter().all(|part| part.accepts(letters.iter().copied()))
    }
}

impl Check {
    pub fn is_accepted(&self) -> bool {
        self.failures.iter().all(Option::is_none) && self.string.letters().is_some()
    }

    /// `accepted`, or `FAILED in state 6 at pair 6, s`
    pub fn verdict(&self, constraint: usize, alphabet: &Alphabet) -> String {
        match self.failures[constraint] {
            None => "accepted".into(),
            Some(Halt { state, at }) => format!("FAILED in state {state} at {}", self.string.position(at, alphabet)),
        }
    }
}

impl Tester {
    /// Reads `w o l f:v -:0 s`.
    pub fn pair_string(&self, text: &str) -> Result<PairString, WordError> {
        let mut pairs = Vec::new();
        for token in split_unescaped(text, char::is_whitespace).into_iter().filter(|token| !token.is_empty()) {
            let (upper, lower) = match split_unescaped(token, |c| c == ':')[..] {
                [both] => (both, both),
                [upper, lower] if !upper.is_empty() && !lower.is_empty() => (upper, lower),
                _ => {
                    return Err(WordError(format!(
                        "`{token}` is not a pair: write both sides, as in a:b or a:0, and %: for a colon"
                    )));
                }
            };
            pairs.push((self.cutter.spaced_symbol(upper)?, self.cutter.spaced_symbol(lower)?));
        }
        // The edges are added anyway, so a copied example may have them.
        let is_edge =
            |(upper, _): &mut (Typed, Typed)| upper.text == ".#." && upper.kind == PieceKind::Symbol(Symbol::ANY);
        pairs.pop_if(is_edge);
        let skipped = usize::from(pairs.first_mut().is_some_and(is_edge));
        Ok(PairString::new(pairs.into_iter().skip(skipped), &self.alphabet))
    }

    /// An unknown symbol that is a run of known ones. It would pass every rule, so the string would test nothing.
    pub fn run_together<'a>(&self, string: &'a PairString) -> Option<&'a str> {
        let is_run = |text: &&str| {
            let pieces = std::iter::successors(Some(0), |&at| match self.cutter.longest(&text[at..])? {
                (_, PieceKind::Symbol(Symbol::ANY)) => None,
                (length, _) => Some(at + length),
            });
            !text.starts_with(['{', '^', '<', '+']) && pieces.skip(2).last() == Some(text.len())
        };
        let unknown = string.inner().iter().filter(|column| column.letter == Some(self.alphabet.other()));
        unknown.map(|column| &*column.lexical).find(is_run)
    }

    /// The same as a message for a string that was typed.
    pub fn spacing_hint(&self, string: &PairString) -> Option<String> {
        let word = self.run_together(string)?;
        Some(format!("`{word}` is read as one unknown symbol; put spaces between the pairs"))
    }

    /// Whether all constraints accept the string.
    pub fn accepts(&mut self, string: &PairString) -> bool {
        let lockstep = &mut self.lockstep;
        let end = string
            .columns
            .iter()
            .fold(lockstep.start(), |state, column| column.letter.map_or(DEAD, |l| lockstep.step(state, l)));
        lockstep.is_final(end)
    }

    /// A failing rule's parts are joined, so that the state named is a row of its table.
    pub fn check(&mut self, string: PairString, budget: &Budget) -> Result<Check, Stopped> {
        let letters = string.letters();
        let mut failures = Vec::new();
        for constraint in &mut self.constraints {
            if letters.as_ref().is_some_and(|letters| constraint.accepts(letters)) {
                failures.push(None);
                continue;
            }
            let whole = match &constraint.whole {
                Some(whole) => whole,
                None => constraint.whole.insert(intersect_all(&constraint.parts, self.alphabet.len(), budget)?),
            };
            let states = string.trace(whole);
            let at = states.len().min(string.columns.len()) - 1;
            failures.push(Some(Halt { state: states[at].saturating_sub(1) as usize, at }));
        }
        Ok(Check { string, failures })
    }
}
