//! From lists of paths to a transducer that shares their beginnings and their ends.

use super::{Draft, EPSILON, Edge, Label, Move};
use crate::fsm::{State, Tuples};
use rustc_hash::FxHashMap;

/// Paths from one state to others. A million of them take about 50 MB.
#[derive(Default)]
pub struct WordList {
    moves: Vec<Move>,
    numbers: FxHashMap<Move, u32>,
    /// Each path as the numbers of its moves, and then `END` with its target.
    items: Vec<u32>,
    ranges: Vec<(u32, u32)>,
}

/// Symbols paired by position, the shorter side padded at its end.
pub fn paired<'a>(upper: &'a [Label], lower: &'a [Label]) -> impl Iterator<Item = Move> + 'a {
    let at = |side: &[Label], at: usize| side.get(at).copied().unwrap_or(EPSILON);
    (0..upper.len().max(lower.len())).map(move |index| Move::new(at(upper, index), at(lower, index)))
}

const END: u32 = 1 << 31;

impl WordList {
    pub fn push(&mut self, path: impl IntoIterator<Item = Move>, target: State) {
        let start = self.items.len() as u32;
        for step in path.into_iter().filter(|&step| step != Move::NONE) {
            self.items.push(*self.numbers.entry(step).or_insert_with(|| {
                self.moves.push(step);
                self.moves.len() as u32 - 1
            }));
        }
        self.items.push(END | target);
        self.ranges.push((start, self.items.len() as u32));
    }

    /// Adds the paths to `draft`, and empties the list. In sorted order a state is finished once a path has left
    /// it, so it can be merged with an equal one at once and the full tree never exists.
    pub fn drain_into(&mut self, draft: &mut Draft, from: State) {
        let path = |&(start, end): &(u32, u32)| &self.items[start as usize..end as usize];
        self.ranges.sort_unstable_by(|a, b| path(a).cmp(path(b)));
        self.ranges.dedup_by(|a, b| path(a) == path(b));
        let edge = |pair: &[u32]| -> Edge {
            (if pair[0] == END { Move::NONE } else { self.moves[pair[0] as usize] }, pair[1])
        };
        let (mut finished, base) = (Tuples::new(), draft.states() as State - 1);
        // The states along the last path, each as its items and targets in turn.
        let (mut open, mut last): (Vec<Vec<u32>>, &[u32]) = (vec![Vec::new()], &[END]);
        for current in self.ranges.iter().map(path).chain([&[END][..]]).enumerate() {
            let (is_past_the_end, (&target, moves)) =
                (current.0 == self.ranges.len(), current.1.split_last().unwrap_or((&END, &[])));
            let shared = moves.iter().zip(last).take_while(|(a, b)| a == b).count();
            for depth in (shared + 1..last.len()).rev() {
                let state = base + finished.number(&open[depth]);
                if state as usize == draft.states() {
                    draft.add_states(1);
                    open[depth].chunks(2).map(edge).for_each(|(step, to)| draft.add(state, step, to));
                }
                open[depth].clear();
                open[depth - 1].extend([last[depth - 1], state]);
            }
            open.resize_with(open.len().max(moves.len() + 1), Vec::new);
            if !is_past_the_end {
                open[moves.len()].extend([END, target & !END]);
            }
            last = current.1;
        }
        open[0].chunks(2).map(edge).for_each(|(step, to)| draft.add(from, step, to));
        self.items.clear();
        self.ranges.clear();
    }
}
