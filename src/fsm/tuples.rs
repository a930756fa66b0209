//! Numbers for the compound states of a construction, given out in the order in which the states are met.

use super::State;
use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::hash::BuildHasher;

/// Lists of states, each stored once.
#[derive(Clone)]
pub struct Tuples {
    /// All the lists, end to end.
    items: Vec<State>,
    ends: Vec<usize>,
    index: HashTable<Indexed>,
}

/// A list's number, with its hash so that growing the index need not read the lists.
#[derive(Clone, Copy)]
struct Indexed {
    number: State,
    hash: u32,
}

impl Tuples {
    /// Number 0 is the empty list, which stands for the dead state.
    pub fn new() -> Self {
        let mut tuples = Tuples { items: Vec::with_capacity(128), ends: vec![0], index: HashTable::with_capacity(28) };
        tuples.number(&[]);
        tuples
    }

    pub fn len(&self) -> usize {
        self.ends.len() - 1
    }

    /// Its size in 32-bit numbers, as a [`Budget`](super::Budget) counts it.
    pub fn cells(&self) -> usize {
        self.items.len() + self.ends.len() * 6
    }

    #[inline]
    pub fn get(&self, number: usize) -> &[State] {
        &self.items[self.ends[number]..self.ends[number + 1]]
    }

    #[inline]
    pub fn number(&mut self, tuple: &[State]) -> State {
        // The index reads both ends of a 64-bit hash.
        let spread = |hash: u32| u64::from(hash) * 0x1_0000_0001;
        let hash = FxBuildHasher.hash_one(tuple) as u32;
        let is_same = |known: &Indexed| known.hash == hash && self.get(known.number as usize) == tuple;
        if let Some(known) = self.index.find(spread(hash), is_same) {
            return known.number;
        }
        let number = self.len() as State;
        self.items.extend_from_slice(tuple);
        self.ends.push(self.items.len());
        self.index.insert_unique(spread(hash), Indexed { number, hash }, |known| spread(known.hash));
        number
    }
}

/// Pairs of states. Number 0 is the pair of dead states.
pub(super) struct Pairs {
    pub list: Vec<(State, State)>,
    index: PairIndex,
}

/// A pair that has not been met has the number 0, which the dead pair is given without a look-up.
enum PairIndex {
    Grid { width: usize, numbers: Vec<State> },
    Sparse(FxHashMap<u64, State>),
}

impl Pairs {
    /// For states below `height` and `width`.
    pub fn new(height: usize, width: usize) -> Self {
        // A grid is several times faster than hashing until clearing it costs more than the work.
        let index = if height * width <= 1 << 18 {
            PairIndex::Grid { width, numbers: vec![0; height * width] }
        } else {
            PairIndex::Sparse(FxHashMap::default())
        };
        let mut list = Vec::with_capacity(height + width);
        list.push((0, 0));
        Pairs { list, index }
    }

    #[inline]
    pub fn number(&mut self, a: State, b: State) -> State {
        if a | b == 0 {
            return 0;
        }
        let slot = match &mut self.index {
            PairIndex::Grid { width, numbers } => &mut numbers[a as usize * *width + b as usize],
            PairIndex::Sparse(numbers) => numbers.entry(u64::from(a) << 32 | u64::from(b)).or_default(),
        };
        if *slot == 0 {
            *slot = self.list.len() as State;
            self.list.push((a, b));
        }
        *slot
    }
}
