//! The lightest strings of a weighted automaton.
//!
//! - **Formula.** Beginnings of strings are extended in the order of their weight plus the least weight that is left.
//! - **Invariant.** A state is first reached with a given string by that string's lightest path.
//! - **Cost.** Bellman and Ford's method for what is left, then about the length of a string for each result.
//! - **Source.** Mohri and Riley (2002), *An efficient algorithm for the n-best-strings problem*.

use super::{EPSILON, Fst, Label};
use crate::fsm::{Adjacency, Budget, State, Tuples};
use rustc_hash::FxHashSet;
use std::cmp::Ordering;
use std::collections::{BinaryHeap, VecDeque};

const MAX_STEPS: usize = 2_000_000;

struct Beginning {
    /// With the least weight that is left.
    whole: f32,
    weight: f32,
    length: usize,
    /// Nothing once the string has ended.
    state: Option<State>,
    string: State,
}

/// The lightest is the greatest, and of equal ones the shortest.
impl Ord for Beginning {
    fn cmp(&self, other: &Self) -> Ordering {
        other.whole.total_cmp(&self.whole).then(other.length.cmp(&self.length))
    }
}

impl PartialOrd for Beginning {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Beginning {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Beginning {}

impl Fst {
    /// Up to `most` inputs with their weights. Nothing if a loop gets ever lighter, or the search grows too large.
    pub fn lightest_strings(&self, most: usize, budget: &Budget) -> Option<Vec<(Vec<Label>, f32)>> {
        let left = self.least_weights_left()?;
        let mut strings = Tuples::new();
        let mut seen = FxHashSet::default();
        let mut found = Vec::new();
        let mut waiting =
            BinaryHeap::from([Beginning { whole: left[0], weight: 0.0, length: 0, state: Some(0), string: 0 }]);
        while found.len() < most
            && let Some(next) = waiting.pop()
        {
            if waiting.len() + seen.len() > MAX_STEPS || budget.check(0, strings.cells()).is_err() {
                return None;
            }
            if !seen.insert((next.state, next.string)) {
                continue;
            }
            let labels = strings.get(next.string as usize).to_vec();
            let Some(state) = next.state else {
                found.push((labels, next.weight));
                continue;
            };
            if self.is_final(state) {
                waiting.push(Beginning { whole: next.weight, state: None, ..next });
            }
            for &(step, to) in self.edges(state) {
                let longer: Vec<Label> =
                    labels.iter().copied().chain((step.input != EPSILON).then_some(step.input)).collect();
                let weight = next.weight + step.weight.value();
                let whole = weight + left[to as usize];
                waiting.push(Beginning {
                    whole,
                    weight,
                    length: longer.len(),
                    state: Some(to),
                    string: strings.number(&longer),
                });
            }
        }
        Some(found)
    }

    fn least_weights_left(&self) -> Option<Vec<f32>> {
        let entering = self.with_sources().map(|(from, (step, to))| (to, (from, step.weight)));
        let entering = Adjacency::new(self.states(), entering);
        let mut left = vec![f32::INFINITY; self.states()];
        let mut pending = VecDeque::new();
        for state in (0..self.states() as State).filter(|&state| self.is_final(state)) {
            left[state as usize] = 0.0;
            pending.push_back((state, 0));
        }
        while let Some((state, length)) = pending.pop_front() {
            if length > self.states() {
                return None;
            }
            for &(from, weight) in entering.of(state) {
                let total = left[state as usize] + weight.value();
                if total < left[from as usize] {
                    left[from as usize] = total;
                    pending.push_back((from, length + 1));
                }
            }
        }
        Some(left)
    }
}
