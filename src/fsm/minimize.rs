//! From any complete table to the canonical minimal automaton.
//!
//! Moore's refinement on hashed rows is the fastest way for rules, whose states differ within a few letters.
//! Its result is checked exactly. Hopcroft's method takes over for long chains, and if two hashes ever collide.
//!
//! - **Formula.** Two states merge when the same strings lead from both to acceptance.
//! - **Invariant.** States in different blocks are told apart by some string. After Moore's round `r`, those in one
//!   block agree on all strings of up to `r` letters.
//! - **Cost.** `O(n k)` for each of Moore's rounds, and `O(k n log n)` for Hopcroft's method.
//! - **Source.** Moore (1956), *Gedanken-experiments on sequential machines*; Hopcroft (1971), *An n log n algorithm
//!   for minimizing states in a finite automaton*.

use super::partition::Partition;
use super::{Budget, ClassMap, DEAD, Dfa, State, Stopped};

/// Moore's method needs a round for each letter of the longest distinguishing string.
const MAX_ROUNDS: usize = 40;

/// An empty cell in a table of states. An `Option` would double the tables of the innermost loops.
const VACANT: State = State::MAX;

/// An automaton under construction. Row 0 is the dead state.
pub(super) struct RawTable {
    pub classes: ClassMap,
    pub next: Vec<State>,
    pub finals: Vec<bool>,
}

/// Each state's block, named by the block's lowest state.
type Blocks = Vec<State>;

impl RawTable {
    pub fn new(classes: ClassMap) -> Self {
        let mut next = Vec::with_capacity(classes.len() * 16);
        next.resize(classes.len(), DEAD);
        let mut finals = Vec::with_capacity(32);
        finals.push(false);
        RawTable { classes, next, finals }
    }

    pub fn minimize(self, start: State, budget: &Budget) -> Result<Dfa, Stopped> {
        let blocks = match self.moore(budget)? {
            Some(blocks) if self.is_stable(&blocks) => blocks,
            _ => self.hopcroft(budget)?,
        };
        Ok(self.quotient(&blocks, start).without_equal_columns())
    }

    fn row(&self, state: usize) -> &[State] {
        let width = self.classes.len();
        &self.next[state * width..][..width]
    }

    /// Nothing if the blocks are still splitting after [`MAX_ROUNDS`].
    fn moore(&self, budget: &Budget) -> Result<Option<Blocks>, Stopped> {
        let count = self.finals.len();
        let weights: Vec<u64> = (0..self.classes.len() as u64).map(|column| mix(column + 7) | 1).collect();
        let mut hashes: Vec<u64> = self.finals.iter().map(|&is_final| mix(u64::from(is_final) + 1)).collect();
        let mut blocks: Blocks = vec![0; count];
        // A state that is alone in its block stays alone, and needs no further hashing.
        let mut open: Vec<State> = (0..count as State).collect();
        let mut shared = vec![false; count];
        let mut fresh: Vec<u64> = Vec::with_capacity(count);
        // A hash table with linear probing, from a hash to the lowest state that has it.
        let mut slots: Vec<State> = Vec::new();
        let mut open_blocks = 1 + usize::from(self.finals.contains(&true));
        for _ in 0..MAX_ROUNDS {
            budget.alive()?;
            fresh.clear();
            fresh.extend(open.iter().map(|&state| {
                let row = self.row(state as usize).iter().zip(&weights);
                let terms = row.map(|(&target, weight)| hashes[target as usize].wrapping_mul(*weight));
                mix(terms.fold(hashes[state as usize], u64::wrapping_add))
            }));
            let mask = (open.len() * 2).next_power_of_two() - 1;
            slots.clear();
            slots.resize(mask + 1, VACANT);
            let mut found = 0;
            for (&state, &hash) in open.iter().zip(&fresh) {
                hashes[state as usize] = hash;
                let mut slot = hash as usize & mask;
                while slots[slot] != VACANT && hashes[slots[slot] as usize] != hash {
                    slot = (slot + 1) & mask;
                }
                if slots[slot] == VACANT {
                    slots[slot] = state;
                    found += 1;
                }
                blocks[state as usize] = slots[slot];
                shared[slots[slot] as usize] = slots[slot] != state;
            }
            let before = open.len();
            open.retain(|&state| shared[blocks[state as usize] as usize]);
            if found == open_blocks || open.is_empty() {
                return Ok(Some(blocks));
            }
            open_blocks = found - (before - open.len());
        }
        Ok(None)
    }

    /// Whether every state acts exactly as the first state of its block.
    fn is_stable(&self, blocks: &Blocks) -> bool {
        blocks.iter().enumerate().filter(|&(state, &first)| state != first as usize).all(|(state, &first)| {
            let mut targets = self.row(state).iter().zip(self.row(first as usize));
            self.finals[state] == self.finals[first as usize]
                && targets.all(|(&a, &b)| blocks[a as usize] == blocks[b as usize])
        })
    }

    fn hopcroft(&self, budget: &Budget) -> Result<Blocks, Stopped> {
        let count = self.finals.len();
        let width = self.classes.len();
        budget.check(count, self.next.len() * 3)?;
        // The sources of each (target, column), in one array.
        let mut starts = vec![0u32; count * width + 1];
        let cell = |at: usize| self.next[at] as usize * width + at % width;
        for at in 0..self.next.len() {
            starts[cell(at)] += 1;
        }
        for at in 1..starts.len() {
            starts[at] += starts[at - 1];
        }
        let mut sources = vec![0; self.next.len()];
        for at in 0..self.next.len() {
            starts[cell(at)] -= 1;
            sources[starts[cell(at)] as usize] = (at / width) as State;
        }
        let mut partition = Partition::new(count);
        for state in (0..count).filter(|&state| self.finals[state]) {
            partition.mark(state as State);
        }
        partition.split();
        // A split makes the smaller half the new block, so the blocks are their own work list.
        let mut splitter = 1;
        while splitter < partition.blocks() {
            budget.alive()?;
            let members = partition.members(splitter).to_vec();
            for column in 0..width {
                for at in members.iter().map(|&target| target as usize * width + column) {
                    for &source in &sources[starts[at] as usize..starts[at + 1] as usize] {
                        partition.mark(source);
                    }
                }
                partition.split();
            }
            splitter += 1;
        }
        Ok(partition.lowest_states())
    }

    /// Keeps one state of each reachable block, numbered breadth first.
    fn quotient(self, blocks: &Blocks, start: State) -> Dfa {
        let kept = blocks.iter().enumerate().filter(|&(state, &first)| state == first as usize).count();
        let mut number = vec![VACANT; blocks.len()];
        let mut order = Vec::with_capacity(kept);
        let mut visit = |state: State, order: &mut Vec<State>| {
            let first = blocks[state as usize];
            if number[first as usize] == VACANT {
                number[first as usize] = order.len() as State;
                order.push(first);
            }
            number[first as usize]
        };
        visit(DEAD, &mut order);
        visit(start, &mut order);
        let mut next = Vec::with_capacity(kept * self.classes.len());
        let mut finals = Vec::with_capacity(kept);
        while let Some(&state) = order.get(finals.len()) {
            next.extend(self.row(state as usize).iter().map(|&target| visit(target, &mut order)));
            finals.push(self.finals[state as usize]);
        }
        Dfa { classes: self.classes, next, finals }
    }
}

impl Dfa {
    /// Merges the classes that no state tells apart.
    fn without_equal_columns(mut self) -> Dfa {
        let width = self.classes.len();
        let mut hashes = vec![0u32; width];
        for row in self.next.chunks_exact(width) {
            for (hash, &to) in hashes.iter_mut().zip(row) {
                *hash = hash.wrapping_mul(0x0100_0193).wrapping_add(to);
            }
        }
        let mut kept: Vec<usize> = Vec::with_capacity(width);
        let mut merged: Vec<u16> = Vec::with_capacity(width);
        for column in 0..width {
            let is_same = |&other: &usize| {
                hashes[other] == hashes[column] && self.next.chunks_exact(width).all(|row| row[other] == row[column])
            };
            let at = kept.iter().position(is_same).unwrap_or(kept.len());
            if at == kept.len() {
                kept.push(column);
            }
            merged.push(at as u16);
        }
        if kept.len() < width {
            let mut next = Vec::with_capacity(kept.len() * self.finals.len());
            for row in self.next.chunks_exact(width) {
                next.extend(kept.iter().map(|&column| row[column]));
            }
            self.next = next;
            self.classes = self.classes.merged(&merged);
        }
        self
    }
}

/// Spreads every bit of `value` over the result, by folding a wide product.
fn mix(value: u64) -> u64 {
    let wide = u128::from(value ^ 0x243f_6a88_85a3_08d3) * 0x9e37_79b9_7f4a_7c15;
    wide as u64 ^ (wide >> 64) as u64
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_methods_find_the_same_blocks() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut merges = 0;
        for _ in 0..2000 {
            let states = random.u32(1..14);
            let width = random.usize(1..4);
            let mut table = RawTable::new(ClassMap::from_keys(0..width, width));
            table.next.extend((0..states as usize * width).map(|_| random.u32(0..=states)));
            table.finals.extend((0..states).map(|_| random.u8(0..4) == 0));
            let moore = table.moore(&Budget::default()).unwrap().unwrap();
            assert!(table.is_stable(&moore));
            assert_eq!(moore, table.hopcroft(&Budget::default()).unwrap());
            merges += moore.iter().enumerate().filter(|&(state, &first)| first != 0 && state != first as usize).count();
        }
        assert!(merges > 100);
    }

    #[test]
    fn a_long_cycle_folds_to_its_period() {
        let mut table = RawTable::new(ClassMap::single(1));
        table.next.extend((1..=3000).map(|state| state % 3000 + 1));
        table.finals.extend((1..=3000).map(|state| state % 1000 == 0));
        assert_eq!(table.minimize(1, &Budget::default()).unwrap().states(), 1000);
    }
}
