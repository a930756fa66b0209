//! What a word can go on with from each state of a lexicon. Most arcs lead to dead ends a few silent steps on, and
//! this lets a walk pass them by. It is worked out only for the states that words reach.

use super::Side;
use crate::fsm::State;
use crate::fsm::sparse::{EPSILON, Fst, Label, Move, UNKNOWN};

/// A set of symbols, in which some share a bit.
pub type Mask = u128;

pub const SILENT: Mask = 1;
pub const END: Mask = 2;

pub fn bit(label: Label) -> Mask {
    match label {
        EPSILON => SILENT,
        ..=UNKNOWN => Mask::MAX,
        _ => 4 << (label % 126),
    }
}

pub struct Lookahead {
    side: Side,
    /// What each label of the side that is read can stand for in a word.
    symbols: Vec<Mask>,
    /// 0 until it is known.
    states: Vec<Mask>,
}

impl Lookahead {
    pub fn new(side: Side, symbols: Vec<Mask>, states: usize) -> Self {
        Lookahead { side, symbols, states: vec![0; states] }
    }

    #[inline]
    pub fn of_arc(&self, arc: Move) -> Mask {
        self.symbols
            .get(if self.side == Side::Lexical { arc.input } else { arc.output } as usize)
            .copied()
            .unwrap_or(Mask::MAX)
    }

    #[inline]
    pub fn of_state(&mut self, fst: &Fst, state: State) -> Mask {
        if self.states[state as usize] == 0 {
            self.states[state as usize] = self.search(fst, state) | SILENT;
        }
        self.states[state as usize]
    }

    fn search(&self, fst: &Fst, start: State) -> Mask {
        let (mut mask, mut pending, mut seen) = (0, vec![start], rustc_hash::FxHashSet::default());
        while let Some(state) = pending.pop() {
            mask |= self.states[state as usize] | if fst.is_final(state) { END } else { 0 };
            for &(arc, to) in fst.edges(state).iter().take_while(|_| self.states[state as usize] == 0) {
                mask |= self.of_arc(arc);
                pending.extend((self.of_arc(arc) & SILENT != 0 && seen.insert(to)).then_some(to));
            }
        }
        mask
    }
}
