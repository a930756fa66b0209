//! A deterministic transducer between determinizing and minimizing, when it is at its largest.
//!
//! Most states have the same moves as many others, and differ only in their targets. So each list of moves, a *shape*,
//! is stored once, and an arc takes four bytes rather than sixteen.

use super::{Edge, Fst, Move};
use crate::fsm::State;
use hashbrown::HashTable;
use std::ops::Range;

pub(super) struct Packed {
    /// By state. Two states have one shape exactly if their moves and their finality are the same.
    pub shape_of: Vec<u32>,
    /// Where each state's targets start, and last of all where they end.
    starts: Vec<u32>,
    targets: Vec<State>,
    shapes: Vec<Shape>,
    /// Those of all shapes, end to end.
    moves: Vec<Move>,
    index: HashTable<u32>,
}

struct Shape {
    moves: Range<u32>,
    is_final: bool,
    hash: u64,
}

impl Packed {
    pub fn new() -> Self {
        Packed {
            shape_of: Vec::new(),
            starts: vec![0],
            targets: Vec::new(),
            shapes: Vec::new(),
            moves: Vec::new(),
            index: HashTable::new(),
        }
    }

    pub fn of(fst: &Fst) -> Self {
        let mut packed = Packed::new();
        packed.targets.reserve_exact(fst.edges.len());
        for state in 0..fst.states() as State {
            packed.push_state(fst.edges(state), fst.is_final(state));
        }
        packed
    }

    #[inline]
    pub fn push_state(&mut self, edges: &[Edge], is_final: bool) {
        let Packed { shapes, moves, index, .. } = self;
        let own = || edges.iter().map(|&(step, _)| step);
        let hash = hashed(is_final.into(), own().map(|step| step.key() ^ u64::from(step.weight.0) << 16));
        let is_same = |&at: &u32| {
            let shape = &shapes[at as usize];
            let known = &moves[shape.moves.start as usize..shape.moves.end as usize];
            shape.hash == hash
                && shape.is_final == is_final
                && known.len() == edges.len()
                && own().zip(known).all(|(a, b)| a == *b)
        };
        let at = *index.entry(hash, is_same, |&at| shapes[at as usize].hash).or_insert(shapes.len() as u32).get();
        if at as usize == shapes.len() {
            shapes.push(Shape { moves: moves.len() as u32..(moves.len() + edges.len()) as u32, is_final, hash });
            moves.extend(own());
        }
        self.shape_of.push(at);
        self.targets.extend(edges.iter().map(|&(_, to)| to));
        self.starts.push(self.targets.len() as u32);
    }

    pub fn states(&self) -> usize {
        self.shape_of.len()
    }

    pub fn shapes(&self) -> usize {
        self.shapes.len()
    }

    pub fn arcs(&self) -> usize {
        self.targets.len()
    }

    #[inline]
    pub fn targets(&self, state: State) -> &[State] {
        &self.targets[self.starts[state as usize] as usize..self.starts[state as usize + 1] as usize]
    }

    #[inline]
    pub fn moves(&self, state: State) -> &[Move] {
        let Range { start, end } = self.shapes[self.shape_of[state as usize] as usize].moves;
        &self.moves[start as usize..end as usize]
    }

    pub fn is_final(&self, state: State) -> bool {
        self.shapes[self.shape_of[state as usize] as usize].is_final
    }
}

/// Each value is mixed alone, since a chain of multiplications would be slower.
#[inline]
pub(super) fn hashed(seed: u64, values: impl Iterator<Item = u64>) -> u64 {
    const FACTOR: u64 = 0x9e37_79b9_7f4a_7c15;
    let hash = values
        .fold(seed.wrapping_mul(FACTOR), |hash, value| hash.rotate_left(23).wrapping_add(value.wrapping_mul(FACTOR)));
    let hash = (hash ^ hash >> 32).wrapping_mul(FACTOR);
    hash ^ hash >> 29
}
