//! Merges the states of a deterministic transducer that have the same future.
//!
//! - **Formula.** Two states merge when the same strings of moves lead from both to an end.
//! - **Invariant.** States in different blocks have different futures. Each round splits blocks by their states' arcs.
//!   Only a state with an arc into a block that was just made can have changed, and only such states are *open*.
//! - **Cost.** Each round is linear in the arcs of the open states. So late rounds are cheap, and a long chain costs no
//!   more than its length.
//! - **Source.** The refinement of Moore (1956), *Gedanken-experiments on sequential machines*.

use super::Fst;
use super::packed::{Packed, hashed};
use crate::fsm::{Adjacency, Budget, State, Stopped};
use hashbrown::HashTable;

/// States of one block with equal arcs.
struct Group {
    first: State,
    hash: u64,
    size: u32,
    block: u32,
}

/// A block's open states in one round.
#[derive(Clone, Copy, Default)]
struct Tally {
    open: u32,
    /// The largest group among them.
    largest: usize,
}

/// The number of a block that the result has not yet reached.
const UNREACHED: State = State::MAX;

impl Packed {
    pub(super) fn minimized(self, budget: &Budget) -> Result<Fst, Stopped> {
        let blocks = self.blocks(budget)?;
        let mut numbers = vec![UNREACHED; self.states() + 2];
        let mut order = vec![0];
        let mut result = Fst::blank();
        numbers[blocks[0] as usize] = 0;
        while let Some(&state) = order.get(result.states()) {
            for (&step, &to) in self.moves(state).iter().zip(self.targets(state)) {
                let number = &mut numbers[blocks[to as usize] as usize];
                if *number == UNREACHED {
                    *number = order.len() as State;
                    order.push(to);
                }
                result.edges.push((step, *number));
            }
            result.close_state(self.is_final(state));
        }
        Ok(result)
    }

    /// The states with an arc to each state, among those that share their block.
    fn predecessors(&self, may_split: impl Fn(State) -> bool) -> Adjacency<State> {
        Adjacency::of_targets(self.states(), |from| {
            if may_split(from) { self.targets(from) } else { &[] }.iter().copied()
        })
    }

    /// Each state's block, once no block splits any more.
    fn blocks(&self, budget: &Budget) -> Result<Vec<u32>, Stopped> {
        // The labels within a block are equal from the start, so the targets alone are compared.
        let targets = |state: State| self.targets(state);
        let mut blocks = self.shape_of.clone();
        let mut sizes = vec![0u32; self.shapes()];
        for &block in &blocks {
            sizes[block as usize] += 1;
        }
        let mut open: Vec<State> = (0..self.states() as State).collect();
        let mut is_open = vec![false; self.states()];
        // Made on first use: many transducers are done before any round is small enough to need it.
        let mut before = None;
        let mut groups: Vec<Group> = Vec::new();
        // In step with `open`.
        let mut group_of = Vec::new();
        let mut tallies = vec![Tally::default(); self.states()];
        while !open.is_empty() {
            budget.alive()?;
            open.retain(|&state| sizes[blocks[state as usize] as usize] > 1);
            let mut table: HashTable<u32> = HashTable::with_capacity(open.len());
            groups.clear();
            group_of.clear();
            for &state in &open {
                let block = blocks[state as usize];
                let future = |state: State| targets(state).iter().map(|&to| u64::from(blocks[to as usize]));
                let hash = hashed(block.into(), future(state));
                let is_same = |&at: &u32| {
                    let group = &groups[at as usize];
                    group.hash == hash && group.block == block && future(group.first).eq(future(state))
                };
                let entry = table.entry(hash, is_same, |&at| groups[at as usize].hash);
                let at = *entry.or_insert(groups.len() as u32).get() as usize;
                if at == groups.len() {
                    groups.push(Group { first: state, hash, size: 0, block });
                }
                groups[at].size += 1;
                group_of.push(at as u32);
                let tally = &mut tallies[block as usize];
                if tally.open == 0 || groups[at].size > groups[tally.largest].size {
                    tally.largest = at;
                }
                tally.open += 1;
            }
            // A block's number stays with its states that are not open, or else with its largest group.
            let keeps_number = |(at, group): (usize, &Group)| {
                let tally = tallies[group.block as usize];
                tally.open == sizes[group.block as usize] && tally.largest == at
            };
            let keeps: Vec<bool> = groups.iter().enumerate().map(keeps_number).collect();
            for (group, keeps) in groups.iter_mut().zip(keeps) {
                tallies[group.block as usize].open = 0;
                if !keeps {
                    sizes[group.block as usize] -= group.size;
                    group.block = sizes.len() as u32;
                    sizes.push(group.size);
                }
            }
            // Each state moves to its group's block, and only those that did move are kept.
            let mut groups_in_turn = group_of.iter().map(|&at| groups[at as usize].block);
            open.retain(|&state| {
                let block = groups_in_turn.next().unwrap_or_default();
                std::mem::replace(&mut blocks[state as usize], block) != block
            });
            // When many have moved, it is cheaper to open all states than to find their predecessors.
            if open.len() > self.states() / 8 {
                open = (0..self.states() as State).collect();
            } else if !open.is_empty() {
                let before =
                    before.get_or_insert_with(|| self.predecessors(|state| sizes[blocks[state as usize] as usize] > 1));
                for moved in std::mem::take(&mut open) {
                    for &from in before.of(moved) {
                        if !is_open[from as usize] {
                            is_open[from as usize] = true;
                            open.push(from);
                        }
                    }
                }
                for &state in &open {
                    is_open[state as usize] = false;
                }
            }
        }
        Ok(blocks)
    }
}
