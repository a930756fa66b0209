//! What a word can go on with from each state of a lexicon. Most arcs lead to dead ends a few silent steps on, and
//! this lets a walk pass them by. It is worked out only for the states that words reach.

use super::Side;
use crate::fsm::State;
use crate::fsm::sparse::{EDGE, EPSILON, Fst, Label, Move, UNKNOWN};

/// A set of symbols, in which some share a bit.
pub type Mask = u128;

/// The symbols that may come first, second and third. Paradigms often part only at their last tag.
pub type Onward = [Mask; DEPTH];
pub const DEPTH: usize = 3;

pub const SILENT: Mask = 1;
pub const END: Mask = 2;

pub fn bit(label: Label) -> Mask {
    match label {
        EPSILON => SILENT,
        EDGE..=UNKNOWN => Mask::MAX,
        _ => 4 << (label % 126),
    }
}

pub struct Lookahead {
    side: Side,
    /// What each label of the side that is read can stand for in a word.
    symbols: Vec<Mask>,
    /// 0 until it is known.
    states: Vec<Onward>,
}

impl Lookahead {
    pub fn new(side: Side, symbols: Vec<Mask>, states: usize) -> Self {
        Lookahead { side, symbols, states: vec![[0; DEPTH]; states] }
    }

    #[inline]
    pub fn of_arc(&self, arc: Move) -> Mask {
        self.symbols
            .get(if self.side == Side::Lexical { arc.input } else { arc.output } as usize)
            .copied()
            .unwrap_or(Mask::MAX)
    }

    /// Whether the lexicon may be able to go on from `state` as the word does.
    #[inline]
    pub fn allows(&mut self, fst: &Fst, state: State, wanted: &Onward) -> bool {
        (0..DEPTH).all(|depth| self.of_state(fst, state, depth) & wanted[depth] != 0)
    }

    #[inline]
    fn of_state(&mut self, fst: &Fst, state: State, depth: usize) -> Mask {
        if self.states[state as usize][depth] == 0 {
            self.states[state as usize][depth] = self.search(fst, state, depth) | SILENT;
        }
        self.states[state as usize][depth]
    }

    #[cold]
    fn search(&mut self, fst: &Fst, start: State, depth: usize) -> Mask {
        let mut mask = 0;
        let mut pending = vec![start];
        let mut seen = rustc_hash::FxHashSet::default();
        while let Some(state) = pending.pop() {
            let known = self.states[state as usize][depth];
            mask |= known | if fst.is_final(state) { END } else { 0 };
            for &(arc, to) in fst.edges(state).iter().take_while(|_| known == 0) {
                let own = self.of_arc(arc);
                if own != SILENT {
                    mask |= if depth == 0 { own } else { self.of_state(fst, to, depth - 1) };
                }
                if own & SILENT != 0 && seen.insert(to) {
                    pending.push(to);
                }
            }
        }
        mask
    }
}
