//! A relation as a table over its pairs, in which it can be shown as a two-level rule is.

use crate::fsm::sparse::{Move, OTHER, UNKNOWN};
use crate::fsm::{Budget, ClassMap, Dfa, Relation, State, Stopped};
use crate::source::{Options, Symbol, Symbols, grouped};
use crate::twolevel::{Alphabet, Pair};
use rustc_hash::FxHashMap;
use std::sync::Arc;

pub type Table = (Arc<Dfa>, Arc<Alphabet>);

impl Relation {
    /// The word edge is a letter of every alphabet. Here it is refused, since a relation starts past it.
    pub fn tabulated(&self, symbols: &Symbols, budget: &Budget) -> Result<Table, Stopped> {
        let mut columns: FxHashMap<Move, Vec<(State, State)>> = FxHashMap::default();
        for state in 0..self.fst.states() as State {
            budget.alive()?;
            self.fst.edges(state).iter().for_each(|&(step, to)| columns.entry(step).or_default().push((state, to)));
        }
        let copy = Move::new(OTHER, OTHER);
        let mut moves: Vec<Move> = columns.keys().copied().filter(|&step| step != copy).collect();
        if moves.len() + 2 > ClassMap::MAX_LETTERS {
            return Err(Stopped::Memory(budget.limits.memory_mib));
        }
        moves.sort_by_key(|step| (step.input != step.output, *step));
        let mut own = Symbols::default();
        let mut symbol = |label: u32| match Symbol::of(label) {
            _ if label == UNKNOWN => Symbol::ANY,
            special if special.is_special() => special,
            _ => own.intern(symbols.spelling(label)),
        };
        let pairs =
            moves.iter().map(|step| Pair { lexical: symbol(step.input), surface: symbol(step.output) }).collect();
        moves.extend([copy, Move::NONE]);
        let alike = grouped(moves.iter().enumerate().map(|(letter, step)| (columns.get(step), letter)));
        let mut keys = vec![0; moves.len()];
        alike
            .iter()
            .enumerate()
            .for_each(|(class, (_, letters))| letters.iter().for_each(|&letter| keys[letter] = class));
        let class: FxHashMap<Move, usize> = moves.iter().copied().zip(keys.iter().copied()).collect();
        let dfa = Dfa::from_rows(
            ClassMap::from_keys(keys.into_iter(), alike.len()),
            self.fst.states(),
            budget,
            |state, row| {
                self.fst.edges(state - 1).iter().for_each(|(step, to)| row[class[step]] = to + 1);
                self.fst.is_final(state - 1)
            },
        )?;
        Ok((Arc::new(dfa), Arc::new(Alphabet::new(own, pairs, &[], &Options::default()))))
    }
}
