//! A transducer while it is drawn.

use super::{Edge, Fst, Move};
use crate::fsm::{Adjacency, Budget, State, Stopped};

/// A transducer whose arcs can be added in any order.
pub struct Draft {
    edges: Vec<(State, Edge)>,
    finals: Vec<bool>,
}

impl Draft {
    /// It has the start state.
    pub fn new() -> Self {
        Draft { edges: Vec::new(), finals: vec![false] }
    }

    pub fn states(&self) -> usize {
        self.finals.len()
    }

    pub fn check(&self, budget: &Budget) -> Result<(), Stopped> {
        budget.check(self.states(), self.edges.len() * 9)
    }

    /// Gives the first of them.
    pub fn add_states(&mut self, count: usize) -> State {
        self.finals.resize(self.states() + count, false);
        (self.states() - count) as State
    }

    pub fn add(&mut self, from: State, step: Move, to: State) {
        self.edges.push((from, (step, to)));
    }

    pub fn make_final(&mut self, state: State) {
        self.finals[state as usize] = true;
    }

    /// Copies `fst` in between two states.
    pub fn embed(&mut self, from: State, fst: &Fst, to: State) {
        let base = self.add_states(fst.states());
        self.add(from, Move::NONE, base);
        self.edges.extend(fst.with_sources().map(|(state, (step, next))| (base + state, (step, base + next))));
        let ends = (0..fst.states() as State).filter(|&state| fst.is_final(state));
        for state in ends {
            self.add(base + state, Move::NONE, to);
        }
    }

    pub fn finish(self) -> Fst {
        let (starts, mut edges) = Adjacency::new(self.states(), self.edges.iter().copied()).into_parts();
        for own in starts.windows(2) {
            edges[own[0] as usize..own[1] as usize].sort_unstable_by_key(|(step, _)| step.key());
        }
        Fst { starts, edges, finals: self.finals }
    }
}
