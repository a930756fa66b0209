//! A relation as a table over its pairs, in which it can be shown as a two-level rule is.
//!
//! - **Formula.** The transducer, read as an automaton whose letters are its pairs `a:b`. Weights are left out.
//! - **Invariant.** State `n` of the transducer is row `n + 1` of the table, whose row 0 is the dead state. Two pairs
//!   share a column exactly when they have the same arcs.
//! - **Cost.** Linear in the arcs, plus the cells of the table.
//! - **Source.** Kaplan and Kay (1994), section 3.3.

use crate::fsm::sparse::{Label, Move, OTHER, UNKNOWN};
use crate::fsm::{Budget, ClassMap, Dfa, Relation, State, Stopped};
use crate::source::{Options, Symbol, Symbols, grouped};
use crate::twolevel::{Alphabet, Pair};
use rustc_hash::FxHashMap;
use std::sync::Arc;

pub type Table = (Arc<Dfa>, Arc<Alphabet>);

pub fn tabulate(relation: &Relation, symbols: &Symbols, budget: &Budget) -> Result<Table, Stopped> {
    let relation = relation.unweighted(budget)?;
    let fst = &relation.fst;
    let mut arcs: FxHashMap<Move, Vec<(State, State)>> = FxHashMap::default();
    for state in 0..fst.states() as State {
        budget.alive()?;
        for &(step, to) in fst.edges(state) {
            arcs.entry(step).or_default().push((state, to));
        }
    }
    // Every alphabet ends in the unknown symbol and the word edge. The edge gets no arcs, since a relation starts past it.
    let copy_other = Move::new(OTHER, OTHER);
    let last_letters = [copy_other, Move::NONE];
    let mut letters: Vec<Move> = arcs.keys().copied().filter(|&step| step != copy_other).collect();
    if letters.len() + last_letters.len() > ClassMap::MAX_LETTERS {
        return Err(Stopped::Memory(budget.limits.memory_mib));
    }
    letters.sort_by_key(|step| (step.input != step.output, *step));
    let alphabet = alphabet_of(&letters, symbols);
    letters.extend(last_letters);

    let columns = grouped(letters.iter().map(|&step| (arcs.get(&step), step)));
    let mut column_of: FxHashMap<Move, usize> = FxHashMap::default();
    for (column, (_, alike)) in columns.iter().enumerate() {
        column_of.extend(alike.iter().map(|&step| (step, column)));
    }
    let classes = ClassMap::from_keys(letters.iter().map(|step| column_of[step]), columns.len());
    let dfa = Dfa::from_rows(classes, fst.states(), budget, |state, row| {
        for (step, to) in fst.edges(state - 1) {
            row[column_of[step]] = to + 1;
        }
        fst.is_final(state - 1)
    })?;
    Ok((Arc::new(dfa), Arc::new(alphabet)))
}

/// It has only the symbols of these pairs, and not all of the script's.
fn alphabet_of(letters: &[Move], symbols: &Symbols) -> Alphabet {
    let mut own = Symbols::default();
    let mut symbol = |label: Label| match Symbol::of(label) {
        _ if label == UNKNOWN => Symbol::ANY,
        special if special.is_special() => special,
        _ => own.intern(symbols.spelling(label)),
    };
    let pairs = letters.iter().map(|step| Pair { lexical: symbol(step.input), surface: symbol(step.output) }).collect();
    Alphabet::new(own, pairs, &[], &Options::default())
}
