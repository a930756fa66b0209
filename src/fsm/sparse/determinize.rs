//! The subset construction on lists of arcs. It also removes the arcs that do nothing.
//!
//! - **Formula.** `δ(S, m) = closure({ q : p -m-> q, p ∈ S })`, for each move `m`: its labels and its weight.
//! - **Invariant.** After a string of moves, the subset holds every state that it can reach.
//! - **Cost.** Each reachable subset sorts its members' arcs. There may be `2ⁿ` subsets. A transducer that is
//!   deterministic already costs one pass.
//! - **Source.** Rabin and Scott (1959), *Finite automata and their decision problems*.

use super::packed::Packed;
use super::{EPSILON, Edge, Fst, Move, Weight};
use crate::fsm::{Budget, State, Stopped, Tuples};

/// A plain number keeps the table of single states at 32 bits a cell.
const UNSEEN: State = State::MAX;

struct SubsetStates<'a> {
    fst: &'a Fst,
    /// Number 0 is the empty set, so a subset's state is one less than its number.
    sets: Tuples,
    /// The subset that each single state leads to, which spares most arcs a look-up.
    alone: Vec<State>,
    /// Scratch space for the subset in hand: by state, and as a list.
    is_in: Vec<bool>,
    members: Vec<State>,
}

impl SubsetStates<'_> {
    /// The state to which a run of arcs with one move leads.
    #[inline]
    fn state(&mut self, run: &[Edge]) -> State {
        let (_, first) = run[0];
        let is_single = run.iter().all(|&(_, to)| to == first);
        if is_single && self.alone[first as usize] != UNSEEN {
            return self.alone[first as usize];
        }
        self.members.clear();
        for &(_, to) in run {
            self.add(to);
        }
        let mut at = 0;
        while let Some(&state) = self.members.get(at) {
            for &(step, to) in self.fst.edges(state).iter().take_while(|(step, _)| step.input == EPSILON) {
                if step == Move::NONE {
                    self.add(to);
                }
            }
            at += 1;
        }
        for &state in &self.members {
            self.is_in[state as usize] = false;
        }
        self.members.sort_unstable();
        let state = self.sets.number(&self.members) - 1;
        if is_single {
            self.alone[first as usize] = state;
        }
        state
    }

    fn add(&mut self, state: State) {
        if !self.is_in[state as usize] {
            self.is_in[state as usize] = true;
            self.members.push(state);
        }
    }
}

#[inline]
fn order((step, _): &Edge) -> (u64, Weight) {
    (step.key(), step.weight)
}

impl Fst {
    pub(super) fn determinized(self, budget: &Budget) -> Result<Packed, Stopped> {
        let is_plain = |edges: &[Edge]| {
            edges.first().is_none_or(|&(step, _)| step != Move::NONE) && edges.is_sorted_by(|(a, _), (b, _)| a < b)
        };
        if (0..self.states() as State).all(|state| is_plain(self.edges(state))) {
            return Ok(Packed::of(&self));
        }
        let mut subsets = SubsetStates {
            fst: &self,
            sets: Tuples::new(),
            alone: vec![UNSEEN; self.states()],
            is_in: vec![false; self.states()],
            members: Vec::new(),
        };
        subsets.state(&[(Move::NONE, 0)]);
        let mut result = Packed::new();
        let mut own: Vec<Edge> = Vec::new();
        let mut edges: Vec<Edge> = Vec::new();
        while result.states() + 1 < subsets.sets.len() {
            budget.check(subsets.sets.len(), result.arcs() * 4 + subsets.sets.cells())?;
            let members = subsets.sets.get(result.states() + 1);
            let is_final = members.iter().any(|&state| self.is_final(state));
            edges.clear();
            for &state in members {
                edges.extend_from_slice(self.edges(state));
            }
            if !edges.is_sorted_by_key(order) {
                // The members' arcs are sorted runs, which the stable sort merges quickly.
                edges.sort_by_key(order);
            }
            for run in edges.chunk_by(|(a, _), (b, _)| a == b) {
                let (step, _) = run[0];
                if step != Move::NONE {
                    own.push((step, subsets.state(run)));
                }
            }
            result.push_state(&own, is_final);
            own.clear();
        }
        Ok(result)
    }
}
