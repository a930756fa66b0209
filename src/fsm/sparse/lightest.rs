//! Weighted determinization, which leaves each string of pairs only its lightest path.
//!
//! - **Formula.** A state is a set of old states, each with the weight that it still owes. An arc for a pair takes the
//!   least weight with which any member reads that pair, and the targets owe the rest.
//! - **Invariant.** Each string of pairs keeps its least weight.
//! - **Cost.** As the subset construction. It need not end if two loops read the same pairs at different weights, so it
//!   is given up at a multiple of the transducer's size.
//! - **Source.** Mohri (1997), *Finite-state transducers in language and speech processing*, section 3.3.

use super::{Fst, Move, Weight};
use crate::fsm::{Budget, State, Stopped, Tuples};
use std::collections::BTreeMap;

const MAX_GROWTH: usize = 4;
const SPARE_STATES: usize = 1000;

/// Old states with what each owes.
type Debts = BTreeMap<State, f32>;

fn keep_least(debts: &mut Debts, state: State, weight: f32) {
    debts.entry(state).and_modify(|known| *known = known.min(weight)).or_insert(weight);
}

fn least(weights: impl Iterator<Item = f32>) -> Option<f32> {
    weights.min_by(f32::total_cmp)
}

impl Fst {
    /// Nothing if that cannot be done. The transducer is then right as it is, but has heavier paths too.
    pub fn with_lightest_paths_only(&self, budget: &Budget) -> Result<Option<Fst>, Stopped> {
        // Set number 0 is the empty set, which here is the end that final weights lead to.
        const END: State = 0;
        let mut sets = Tuples::new();
        let start = sets.number(&[0, 0]);
        let mut has_lightest = true;
        let most = self.states() * MAX_GROWTH + SPARE_STATES;
        let (fst, is_whole) = Fst::explore_some(start, most, budget, |set, edges| {
            let Some(members) = self.closure(sets.get(set as usize)) else {
                has_lightest = false;
                return false;
            };
            for (step, targets) in self.onward(&members) {
                let weight = least(targets.values().copied()).unwrap_or_default();
                let owed = targets.iter().flat_map(|(&state, total)| [state, (total - weight).to_bits()]);
                edges.push((step.heavier(Weight::new(weight)), sets.number(&owed.collect::<Vec<_>>())));
            }
            match least(members.iter().filter(|&(&state, _)| self.is_final(state)).map(|(_, &weight)| weight)) {
                Some(0.0) => return true,
                Some(weight) => edges.push((Move::NONE.heavier(Weight::new(weight)), END)),
                None => {}
            }
            set == END
        })?;
        if is_whole && has_lightest { fst.normalized(budget).map(Some) } else { Ok(None) }
    }

    /// `set` holds each state and then the bits of its debt.
    fn closure(&self, set: &[State]) -> Option<Debts> {
        let mut members = Debts::new();
        for &[state, debt] in set.as_chunks().0 {
            for (reached, weight) in self.reached_by_empty_arcs(state)? {
                keep_least(&mut members, reached, f32::from_bits(debt) + weight);
            }
        }
        Some(members)
    }

    fn onward(&self, members: &Debts) -> BTreeMap<Move, Debts> {
        let mut by_pair: BTreeMap<Move, Debts> = BTreeMap::new();
        for (&state, debt) in members {
            for &(step, to) in self.edges(state).iter().filter(|(step, _)| !step.is_empty()) {
                let targets = by_pair.entry(Move::new(step.input, step.output)).or_default();
                keep_least(targets, to, debt + step.weight.value());
            }
        }
        by_pair
    }
}
