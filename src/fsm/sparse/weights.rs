//! Moves weights off the arcs that read and write nothing, whose weights lttoolbox drops.
//!
//! - **Formula.** An arc `p -a/w-> q` becomes `p -a/w+d-> r` for each `r` that empty arcs reach from `q` at the least
//!   weight `d`. This is epsilon removal in the tropical semiring, done backwards. Forwards, each weighted stem would
//!   get its own copy of its continuation's arcs.
//! - **Invariant.** Each pair of strings keeps its least weight.
//! - **Cost.** For each arc, one search for the lightest paths among the empty arcs after it.
//! - **Source.** Mohri (2002), *Generic ε-removal and input ε-normalization algorithms for weighted transducers*.

use super::{Draft, EPSILON, Fst, Move, Weight};
use crate::fsm::{Budget, State, Stopped};
use std::collections::{BTreeMap, VecDeque};

fn heavier(step: Move, weight: f32) -> Move {
    step.heavier(Weight::new(weight))
}

impl Fst {
    pub fn is_weighted(&self) -> bool {
        self.edges.iter().any(|(step, _)| !step.weight.is_zero())
    }

    pub fn has_weighted_empty_arc(&self) -> bool {
        self.edges.iter().any(|&(step, _)| step.is_empty() && step != Move::NONE)
    }

    /// The same relation with every weight on an arc that has a symbol. Only the empty word, if it has a weight, keeps
    /// an empty arc. Gives nothing if a cycle of empty arcs has a negative weight, so that no path is the lightest.
    pub fn with_weights_on_symbols(&self, budget: &Budget) -> Result<Option<Fst>, Stopped> {
        // State 0 is a new start, which no arc enters. The others are the old states, in their order.
        let renumbered = |state: State| state + 1;
        let mut draft = Draft::new();
        draft.add_states(self.states());
        let Some(from_start) = self.reached_by_empty_arcs(0) else { return Ok(None) };
        for state in 0..self.states() as State {
            draft.check(budget)?;
            if self.is_final(state) {
                draft.make_final(renumbered(state));
            }
            for &(step, to) in self.edges(state).iter().filter(|&&(step, _)| !step.is_empty()) {
                let Some(targets) = self.reached_by_empty_arcs(to) else { return Ok(None) };
                for (target, weight) in targets {
                    draft.add(renumbered(state), heavier(step, weight), renumbered(target));
                    if let Some(before) = from_start.get(&state) {
                        draft.add(0, heavier(step, before + weight), renumbered(target));
                    }
                }
            }
        }
        let ends = from_start.iter().filter(|&(&state, _)| self.is_final(state));
        if let Some(weight) = ends.map(|(_, &weight)| weight).min_by(f32::total_cmp) {
            let end = draft.add_states(1);
            draft.make_final(end);
            draft.add(0, heavier(Move::NONE, weight), end);
        }
        draft.finish().normalized(budget).map(Some)
    }

    /// The least weight from `start` to each state, by Bellman and Ford's method, as weights may be negative.
    pub(super) fn reached_by_empty_arcs(&self, start: State) -> Option<BTreeMap<State, f32>> {
        let mut least = BTreeMap::from([(start, 0.0)]);
        let mut pending = VecDeque::from([(start, 0)]);
        while let Some((state, length)) = pending.pop_front() {
            // A path with more arcs than there are states has gone round a cycle, and gained by it.
            if length >= least.len() {
                return None;
            }
            let empty_arcs = self.reading(state, EPSILON, EPSILON).iter().filter(|&&(step, _)| step.is_empty());
            for &(step, to) in empty_arcs {
                let weight = least[&state] + step.weight.value();
                if least.get(&to).is_none_or(|&known| weight < known) {
                    least.insert(to, weight);
                    pending.push_back((to, length + 1));
                }
            }
        }
        Some(least)
    }
}
