//! The subset construction on lists of arcs. It also removes the arcs that do nothing.

use super::{Edge, Fst, Move};
use crate::fsm::{Budget, State, Stopped, Tuples};

const UNSEEN: State = State::MAX;

struct Subsets<'a> {
    fst: &'a Fst,
    /// Number 0 is the empty set, so a subset's state is one less than its number.
    sets: Tuples,
    /// The subset that each single state leads to, which spares most arcs a look-up.
    alone: Vec<State>,
    is_in: Vec<bool>,
    members: Vec<State>,
}

impl Subsets<'_> {
    #[inline]
    fn state(&mut self, run: &[Edge]) -> State {
        let is_single = run.iter().all(|edge| edge.1 == run[0].1);
        if is_single && self.alone[run[0].1 as usize] != UNSEEN {
            return self.alone[run[0].1 as usize];
        }
        self.members.clear();
        run.iter().for_each(|edge| self.add(edge.1));
        let mut at = 0;
        while let Some(&state) = self.members.get(at) {
            let silent = self.fst.edges(state).iter().take_while(|edge| edge.0.input == 0);
            silent.filter(|edge| edge.0 == Move::NONE).for_each(|edge| self.add(edge.1));
            at += 1;
        }
        self.members.iter().for_each(|&state| self.is_in[state as usize] = false);
        self.members.sort_unstable();
        let state = self.sets.number(&self.members) - 1;
        if is_single {
            self.alone[run[0].1 as usize] = state;
        }
        state
    }

    fn add(&mut self, state: State) {
        if !std::mem::replace(&mut self.is_in[state as usize], true) {
            self.members.push(state);
        }
    }
}

impl Fst {
    pub(super) fn determinized(self, budget: &Budget) -> Result<Fst, Stopped> {
        let is_plain = |edges: &[Edge]| {
            edges.first().is_none_or(|first| first.0 != Move::NONE) && edges.is_sorted_by(|a, b| a.0 < b.0)
        };
        if (0..self.states() as State).all(|state| is_plain(self.edges(state))) {
            return Ok(self);
        }
        let (alone, is_in) = (vec![UNSEEN; self.states()], vec![false; self.states()]);
        let mut subsets = Subsets { fst: &self, sets: Tuples::new(), alone, is_in, members: Vec::new() };
        subsets.state(&[(Move::NONE, 0)]);
        let (mut result, mut edges): (Fst, Vec<Edge>) = (Fst::blank(), Vec::new());
        while result.states() + 1 < subsets.sets.len() {
            budget.check(subsets.sets.len(), result.edges.len() * 4 + subsets.sets.cells())?;
            let members = subsets.sets.get(result.states() + 1);
            let is_final = members.iter().any(|&state| self.is_final(state));
            edges.clear();
            members.iter().for_each(|&state| edges.extend_from_slice(self.edges(state)));
            // The members' arcs are sorted runs, which the stable sort merges quickly.
            edges.sort_by_key(|edge| (edge.0.key(), edge.0.weight));
            for run in edges.chunk_by(|a, b| a.0 == b.0).filter(|run| run[0].0 != Move::NONE) {
                result.edges.push((run[0].0, subsets.state(run)));
            }
            result.close_state(is_final);
        }
        Ok(result)
    }
}
