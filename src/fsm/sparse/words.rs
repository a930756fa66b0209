//! From lists of paths to a transducer that shares their beginnings and their ends.
//!
//! - **Formula.** `w₁ | … | wₘ`, where each path ends with an empty arc to a target of its own.
//! - **Invariant.** The paths come in sorted order, so only the states along the last one can still gain arcs. Every
//!   other state is finished and has no equal, and the full tree never exists.
//! - **Cost.** The sort, and then time linear in the total length of the paths.
//! - **Source.** The algorithm for sorted data of Daciuk, Mihov, Watson and Watson (2000), *Incremental construction
//!   of minimal acyclic finite-state automata*.

use super::{Draft, EPSILON, Label, Move};
use crate::fsm::{State, Tuples};
use rustc_hash::FxHashMap;

/// Paths from one state to others. A million of them take about 50 MB.
#[derive(Default)]
pub struct WordList {
    moves: Vec<Move>,
    numbers: FxHashMap<Move, u32>,
    /// Each path as the numbers of its moves, and then `END` with its target.
    items: Vec<u32>,
    /// Where each path is in `items`.
    ranges: Vec<std::ops::Range<u32>>,
}

/// Symbols paired by position, the shorter side padded at its end.
pub fn paired<'a>(upper: &'a [Label], lower: &'a [Label]) -> impl Iterator<Item = Move> + 'a {
    let at = |side: &[Label], at: usize| side.get(at).copied().unwrap_or(EPSILON);
    (0..upper.len().max(lower.len())).map(move |index| Move::new(at(upper, index), at(lower, index)))
}

/// Marks the item that ends a path, and sorts it after every move.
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
        self.ranges.push(start..self.items.len() as u32);
    }

    /// Adds the paths to `draft`, and empties the list.
    pub fn drain_into(&mut self, draft: &mut Draft, from: State) {
        let path = |range: &std::ops::Range<u32>| &self.items[range.start as usize..range.end as usize];
        self.ranges.sort_unstable_by(|a, b| path(a).cmp(path(b)));
        self.ranges.dedup_by(|a, b| path(a) == path(b));
        let add_arcs = |draft: &mut Draft, state: State, arcs: &[u32]| {
            for arc in arcs.chunks(2) {
                let step = if arc[0] == END { Move::NONE } else { self.moves[arc[0] as usize] };
                draft.add(state, step, arc[1]);
            }
        };
        // Daciuk's register. Its numbers start at 1.
        let mut finished = Tuples::new();
        let base = draft.states() as State - 1;
        // The states along the last path, each as its items and targets in turn.
        let mut open: Vec<Vec<u32>> = vec![Vec::new()];
        let mut last: &[u32] = &[END];
        // An empty path after the last one finishes all states but the first.
        for (at, current) in self.ranges.iter().map(path).chain([&[END][..]]).enumerate() {
            let (&target, moves) = current.split_last().unwrap_or((&END, &[]));
            let shared = moves.iter().zip(last).take_while(|(a, b)| a == b).count();
            for depth in (shared + 1..last.len()).rev() {
                let state = base + finished.number(&open[depth]);
                if state as usize == draft.states() {
                    draft.add_states(1);
                    add_arcs(draft, state, &open[depth]);
                }
                open[depth].clear();
                open[depth - 1].extend([last[depth - 1], state]);
            }
            open.resize_with(open.len().max(moves.len() + 1), Vec::new);
            if at < self.ranges.len() {
                open[moves.len()].extend([END, target & !END]);
            }
            last = current;
        }
        add_arcs(draft, from, &open[0]);
        self.items.clear();
        self.ranges.clear();
    }
}
