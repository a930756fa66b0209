//! Merges the states of a deterministic transducer that have the same future.
//!
//! Each round splits blocks by their states' arcs. Only a state with an arc into a block that was just made can
//! have changed, so late rounds are cheap and a long chain costs no more than its length.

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

impl Fst {
    pub(super) fn minimized(self, budget: &Budget) -> Result<Fst, Stopped> {
        let blocks = self.blocks(budget)?;
        let (mut numbers, mut order, mut result) = (vec![State::MAX; self.states() + 2], vec![0], Fst::blank());
        numbers[blocks[0] as usize] = 0;
        while let Some(&state) = order.get(result.states()) {
            for &(step, to) in self.edges(state) {
                let number = &mut numbers[blocks[to as usize] as usize];
                if *number == State::MAX {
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
        let (mut table, mut blocks): (HashTable<(u64, State)>, Vec<u32>) = (HashTable::new(), Vec::new());
        for state in 0..self.states() as State {
            let labels = |state: State| self.edges(state).iter().map(|edge| edge.0);
            let hash = hashed(self.is_final(state).into(), labels(state).map(|step| step.key()));
            let is_same = |&(known, other): &(u64, State)| {
                known == hash && self.is_final(other) == self.is_final(state) && labels(other).eq(labels(state))
            };
            let count = table.len() as u32;
            let first = table.entry(hash, is_same, |entry| entry.0).or_insert((hash, state)).get().1;
            blocks.push(if first == state { count } else { blocks[first as usize] });
        }
        blocks
    }

    fn blocks(&self, budget: &Budget) -> Result<Vec<u32>, Stopped> {
        // From here on the labels within a block are equal, so the targets alone are compared.
        let all_targets: Vec<State> = self.edges.iter().map(|edge| edge.1).collect();
        let targets =
            |state: State| &all_targets[self.starts[state as usize] as usize..self.starts[state as usize + 1] as usize];
        let mut blocks = self.first_blocks();
        let mut sizes = vec![0u32; blocks.iter().max().map_or(0, |&last| last as usize + 1)];
        blocks.iter().for_each(|&block| sizes[block as usize] += 1);
        let (mut open, mut is_open): (Vec<State>, _) =
            ((0..self.states() as State).collect(), vec![false; self.states()]);
        let (mut before, mut groups, mut group_of) = (None, Vec::<Group>::new(), Vec::new());
        // For each block, its states that are open and the largest group among them.
        let mut tallies: Vec<(u32, usize)> = vec![(0, 0); self.states()];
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
                    (group.hash, group.block) == (hash, block) && future(group.first).eq(future(state))
                };
                let at =
                    *table.entry(hash, is_same, |&at| groups[at as usize].hash).or_insert(groups.len() as u32).get()
                        as usize;
                if at == groups.len() {
                    groups.push(Group { first: state, hash, size: 0, block });
                }
                groups[at].size += 1;
                group_of.push(at as u32);
                let (count, largest) = &mut tallies[block as usize];
                if *count == 0 || groups[at].size > groups[*largest].size {
                    *largest = at;
                }
                *count += 1;
            }
            // A block's number stays with its states that are not open, or else with its largest group.
            let keeps: Vec<bool> = (groups.iter().enumerate())
                .map(|(at, group)| tallies[group.block as usize] == (sizes[group.block as usize], at))
                .collect();
            for (group, keeps) in groups.iter_mut().zip(keeps) {
                tallies[group.block as usize].0 = 0;
                if !keeps {
                    sizes[group.block as usize] -= group.size;
                    group.block = sizes.len() as u32;
                    sizes.push(group.size);
                }
            }
            let mut groups_in_turn = group_of.iter().map(|&at| groups[at as usize].block);
            open.retain(|&state| {
                let block = groups_in_turn.next().unwrap_or_default();
                std::mem::replace(&mut blocks[state as usize], block) != block
            });
            if open.len() > self.states() / 8 {
                open = (0..self.states() as State).collect();
            } else if !open.is_empty() {
                let before = before.get_or_insert_with(|| self.predecessors());
                let sources = open.iter().flat_map(|&state| before.of(state)).copied();
                open = sources.filter(|&from| !std::mem::replace(&mut is_open[from as usize], true)).collect();
                open.iter().for_each(|&state| is_open[state as usize] = false);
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
