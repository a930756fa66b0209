//! The blocks of Hopcroft's method.
//!
//! The layout is the refinable partition of Valmari and Lehtinen (2008), *Efficient minimization of DFAs with partial
//! transition functions*.

use super::State;

/// Blocks of states that can be split in time proportional to the states marked.
pub(super) struct Partition {
    /// The states, block by block.
    order: Vec<State>,
    /// By state, where it is in `order`.
    position: Vec<usize>,
    /// By state.
    block: Vec<usize>,
    /// By block, where it is in `order`.
    ranges: Vec<std::ops::Range<usize>>,
    /// By block, how many states are marked. They stand at its front.
    marked: Vec<usize>,
    /// The blocks that have a marked state.
    touched: Vec<usize>,
}

impl Partition {
    /// One block of `count` states.
    pub fn new(count: usize) -> Self {
        Partition {
            order: (0..count as State).collect(),
            position: (0..count).collect(),
            block: vec![0; count],
            ranges: std::iter::once(0..count).collect(),
            marked: vec![0],
            touched: Vec::new(),
        }
    }

    pub fn blocks(&self) -> usize {
        self.ranges.len()
    }

    pub fn members(&self, block: usize) -> &[State] {
        &self.order[self.ranges[block].clone()]
    }

    /// For each state, the lowest state of its block.
    pub fn lowest_states(&self) -> Vec<State> {
        let mut lowest = vec![0; self.blocks()];
        for (state, &block) in self.block.iter().enumerate().rev() {
            lowest[block] = state as State;
        }
        self.block.iter().map(|&block| lowest[block]).collect()
    }

    /// Marks a state that is not yet marked.
    #[inline]
    pub fn mark(&mut self, state: State) {
        let block = self.block[state as usize];
        let from = self.position[state as usize];
        let to = self.ranges[block].start + self.marked[block];
        self.order.swap(from, to);
        self.position[self.order[from] as usize] = from;
        self.position[state as usize] = to;
        if self.marked[block] == 0 {
            self.touched.push(block);
        }
        self.marked[block] += 1;
    }

    /// Parts the marked states of each block from the others. The smaller half becomes a new block.
    pub fn split(&mut self) {
        while let Some(block) = self.touched.pop() {
            let range = self.ranges[block].clone();
            let middle = range.start + std::mem::take(&mut self.marked[block]);
            let front = range.start..middle;
            let back = middle..range.end;
            if back.is_empty() {
                continue;
            }
            let (smaller, larger) = if front.len() < back.len() { (front, back) } else { (back, front) };
            for &state in &self.order[smaller.clone()] {
                self.block[state as usize] = self.ranges.len();
            }
            self.ranges[block] = larger;
            self.ranges.push(smaller);
            self.marked.push(0);
        }
    }
}
