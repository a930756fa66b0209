//! Merges the states of a deterministic transducer that have the same future.
//!
//! - **Formula.** Two states merge when the same strings of moves lead from both to an end.
//! - **Invariant.** States in different blocks have different futures. Each round splits blocks by their states' arcs.
//!   Only a state with an arc into a block that was just made can have changed, and only such states are *open*.
//! - **Cost.** Each round is linear in the arcs of the open states. So late rounds are cheap, and a long chain costs no
//!   more than its length.
//! - **Source.** The refinement of Moore (1956), *Gedanken-experiments on sequential machines*.

use super::Fst;
use crate::fsm::{Budget, State, Stopped};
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

impl Fst {
    pub(super) fn minimized(self, budget: &Budget) -> Result<Fst, Stopped> {
        let blocks = self.blocks(budget)?;
        let mut numbers = vec![UNREACHED; self.states() + 2];
        let mut order = vec![0];
        let mut result = Fst::blank();
        numbers[blocks[0] as usize] = 0;
        while let Some(&state) = order.get(result.states()) {
            for &(step, to) in self.edges(state) {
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

    /// A number for each state's labels, the same exactly where they and the finality are the same.
    fn first_blocks(&self) -> Vec<u32> {
        let mut table: HashTable<(u64, State)> = HashTable::new();
        let mut blocks: Vec<u32> = Vec::new();
        for state in 0..self.states() as State {
            let labels = |state: State| self.edges(state).iter().map(|&(step, _)| step);
            let hash = hashed(self.is_final(state).into(), labels(state).map(|step| step.key()));
            let is_same = |&(known, other): &(u64, State)| {
                known == hash && self.is_final(other) == self.is_final(state) && labels(other).eq(labels(state))
            };
            let count = table.len() as u32;
            let (_, first) = *table.entry(hash, is_same, |&(hash, _)| hash).or_insert((hash, state)).get();
            blocks.push(if first == state { count } else { blocks[first as usize] });
        }
        blocks
    }

    /// Each state's block, once no block splits any more.
    fn blocks(&self, budget: &Budget) -> Result<Vec<u32>, Stopped> {
        // From here on the labels within a block are equal, so the targets alone are compared.
        let all_targets: Vec<State> = self.edges.iter().map(|&(_, to)| to).collect();
        let targets =
            |state: State| &all_targets[self.starts[state as usize] as usize..self.starts[state as usize + 1] as usize];
        let mut blocks = self.first_blocks();
        let mut sizes = vec![0u32; blocks.iter().max().map_or(0, |&last| last as usize + 1)];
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
                let before = before.get_or_insert_with(|| self.predecessors());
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

#[inline]
fn hashed(seed: u64, values: impl Iterator<Item = u64>) -> u64 {
    const FACTOR: u64 = 0x9e37_79b9_7f4a_7c15;
    let hash =
        values.fold(seed.wrapping_mul(FACTOR), |hash, value| (hash.rotate_left(23) ^ value).wrapping_mul(FACTOR));
    hash ^ hash >> 29
}
