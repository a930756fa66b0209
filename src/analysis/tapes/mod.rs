//! What can be said about a multi-tape grammar: the paper's diagram of a word, and its lints.

mod explain;
pub mod lints;

pub use explain::{Subject, TapesExplanation, TapesFinding, explain, explain_tuples};

use crate::fsm::{Budget, Lang, Letter};
use crate::multitape::{Content, Tapes};
use crate::source::RuleId;
use crate::twolevel::Grammar;
use std::ops::Range;

/// Whether `place` in a word is among `places`. Their automaton is small, and part of a rule that has compiled.
fn holds(tapes: &Tapes, places: &Lang, word: &[Letter], place: &Range<usize>) -> bool {
    let marked =
        word[..place.start].iter().copied().chain([tapes.letters.len() + 2]).chain(word[place.end..].iter().copied());
    places.dfa(&Budget::default()).is_ok_and(|dfa| dfa.accepts(marked))
}

/// The rule that licenses the centre at `at`. One that demands it there goes before one that only allows it.
pub fn licenser(tapes: &Tapes, word: &[Letter], at: usize) -> Option<RuleId> {
    let backers = tapes
        .clauses
        .iter()
        .filter(|clause| clause.centres.contains(&word[at]) && holds(tapes, &clause.places, word, &(at..at + 1)));
    backers.min_by_key(|clause| !clause.arrow.coerces()).map(|clause| clause.rule)
}

/// Each column has a cell for the lexical tapes from the last to the first, the rule and the surface.
pub struct Diagram {
    /// The first names the rows.
    pub columns: Vec<Vec<String>>,
}

pub fn diagram(grammar: &Grammar, tapes: &Tapes, word: &[Letter]) -> Diagram {
    let zero = grammar.options.zero.to_string();
    let row = |lexical: &dyn Fn(usize) -> String, rule: String, surface: String| {
        tapes.lexical().rev().map(lexical).chain([rule, surface]).collect::<Vec<_>>()
    };
    let mut columns =
        vec![row(&|tape| tapes.names[tape].clone() + " ", "rule".into(), tapes.names[tapes.surface].clone())];
    for (at, content) in word.iter().enumerate().filter_map(|(at, &letter)| Some((at, tapes.letters.get(letter)?))) {
        match content {
            Content::Centre { tuples, .. } => {
                let cell = |tape: usize| {
                    tuples
                        .iter()
                        .map(|tuple| if tuple[tape].is_empty() { &*zero } else { &tuple[tape] })
                        .collect::<Vec<_>>()
                        .join(" ")
                        + " "
                };
                let rule = licenser(tapes, word, at).map_or("·", |rule| &grammar.rules[rule].name);
                columns.push(row(&cell, format!("{rule} "), cell(tapes.surface)));
            }
            // The features of one word's entries share a column.
            Content::Features { tape, structure } => {
                if Some(*tape) == tapes.lexical().next() {
                    columns.push(vec![String::new(); tapes.names.len() + 1]);
                }
                let row = tapes.lexical().rev().position(|other| other == *tape).unwrap_or_default();
                let last = columns.len() - 1;
                columns[last][row] = format!(
                    "[{}]",
                    structure.iter().map(|(name, value)| format!("{name}={value}")).collect::<Vec<_>>().join(" ")
                );
            }
        }
    }
    Diagram { columns }
}
