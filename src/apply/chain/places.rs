//! A word as the lexicon meets it: the strings that a stack turns into that word, as a deterministic automaton.
//!
//! A place is a state of the stack with an offset in the word. Each set of places is made when it is first reached.

use super::stack::Stack;
use crate::fsm::sparse::{EPSILON, Label, UNKNOWN};
use crate::fsm::{Flags, State, Tuples};
use crate::source::{Prefixes, Symbols};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// A bit for each label that is written, shared among many. It lets most symbols be turned down at a glance.
type Mask = u128;
/// For what no word spells.
const SILENT: Mask = 1;

fn bit(label: Label) -> Mask {
    2 << (label % (Mask::BITS - 1))
}

/// A chain's symbols, with what is needed to find them in words.
pub struct Spellings {
    pub symbols: Symbols,
    pub prefixes: Prefixes,
    pub flags: Flags,
}

/// What may follow the text of a word.
#[derive(Clone, Copy)]
pub enum Beyond {
    Nothing,
    /// Any number of the symbols that this holds for.
    Symbols(fn(&str) -> bool),
}

/// A text cut into symbols in every way.
pub struct Word {
    /// The symbols that start at each offset, each with its end.
    pieces: Vec<SmallVec<[(Label, u32); 2]>>,
    /// By label, whether it may follow the text.
    beyond: Vec<bool>,
}

impl Word {
    pub fn new(text: &str, beyond: Beyond, spellings: &Spellings) -> Word {
        let pieces_at = |offset: usize| {
            let found = spellings.prefixes.of(text.get(offset..).unwrap_or_default());
            found.map(|(length, label)| (label, (offset + length) as u32)).collect()
        };
        let symbols = &spellings.symbols;
        let beyond = match beyond {
            Beyond::Nothing => Vec::new(),
            Beyond::Symbols(allows) => {
                (0..symbols.len() as Label).map(|label| allows(symbols.spelling(label))).collect()
            }
        };
        Word { pieces: (0..=text.len()).map(pieces_at).collect(), beyond }
    }

    pub fn end(&self) -> u32 {
        self.pieces.len() as u32 - 1
    }

    /// The offset after `label`, if that can stand at `offset`.
    #[inline]
    pub fn past(&self, offset: u32, label: Label, flags: &Flags) -> Option<u32> {
        let may_follow = || offset == self.end() && self.beyond.get(label as usize) == Some(&true);
        if label == EPSILON || flags.is_flag(label) || may_follow() {
            return Some(offset);
        }
        self.pieces[offset as usize].iter().find(|piece| piece.0 == label).map(|piece| piece.1)
    }

    fn wanted_at(&self, offset: u32) -> Mask {
        let open = if offset == self.end() && !self.beyond.is_empty() { Mask::MAX } else { SILENT };
        self.pieces[offset as usize].iter().fold(open, |all, &(label, _)| all | bit(label))
    }
}

/// A stack, and for each label all that it may write for it.
pub struct Flank {
    pub stack: Stack,
    /// 0 until it is asked for.
    masks: Vec<Mask>,
}

impl Flank {
    pub fn new(stack: Stack) -> Flank {
        Flank { stack, masks: Vec::new() }
    }

    #[inline]
    fn mask(&mut self, label: Label, spellings: &Spellings) -> Mask {
        match self.masks.get(label as usize) {
            Some(&mask) if mask != 0 => mask,
            _ => self.find_mask(label, spellings),
        }
    }

    #[cold]
    fn find_mask(&mut self, label: Label, spellings: &Spellings) -> Mask {
        let of = |output: Label| match output {
            UNKNOWN => Mask::MAX,
            _ if output == EPSILON || spellings.flags.is_flag(output) => SILENT,
            _ => bit(output),
        };
        let possible = self.stack.possible(label, &spellings.symbols);
        let mask = possible.into_iter().map(of).reduce(|a, b| a | b).unwrap_or(SILENT);
        self.masks.resize(spellings.symbols.len(), 0);
        self.masks[label as usize] = mask;
        mask
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct PlaceSet(State);

type Place = [u32; 2];

pub struct Places {
    pub word: Word,
    /// Each is its places end to end, an offset and then a state. Number 0 is the empty set.
    sets: Tuples,
    /// For each set, what it can go on with.
    wanted: Vec<Mask>,
    next: FxHashMap<(PlaceSet, Label), State>,
    found: Vec<Place>,
}

impl Places {
    pub const START: PlaceSet = PlaceSet(1);

    pub fn new(word: Word, side: &mut Flank, spellings: &Spellings) -> Places {
        let found = vec![[0, Stack::START]];
        let mut places = Places { word, sets: Tuples::new(), wanted: vec![0], next: FxHashMap::default(), found };
        places.close(side, spellings);
        places
    }

    /// The set after a symbol of the lexicon, unless that is empty.
    #[inline]
    pub fn step(&mut self, set: PlaceSet, label: Label, side: &mut Flank, spellings: &Spellings) -> Option<PlaceSet> {
        if side.mask(label, spellings) & self.wanted[set.0 as usize] == 0 {
            return None;
        }
        let next = self.next.get(&(set, label)).copied().unwrap_or_else(|| self.learn(set, label, side, spellings));
        (next != 0).then_some(PlaceSet(next))
    }

    fn learn(&mut self, set: PlaceSet, label: Label, side: &mut Flank, spellings: &Spellings) -> State {
        self.found.clear();
        for &[offset, state] in self.sets.get(set.0 as usize).as_chunks().0 {
            for output in side.stack.read(state, label) {
                self.found.extend(self.word.past(offset, output.label, &spellings.flags).map(|end| [end, output.to]));
            }
        }
        let next = if self.found.is_empty() { 0 } else { self.close(side, spellings) };
        self.next.insert((set, label), next);
        next
    }

    /// Adds what insertions lead to, and numbers the set.
    fn close(&mut self, side: &mut Flank, spellings: &Spellings) -> State {
        self.found.sort_unstable();
        self.found.dedup();
        let mut at = 0;
        while let Some(&[offset, state]) = self.found.get(at) {
            for output in side.stack.read(state, EPSILON) {
                let place = self.word.past(offset, output.label, &spellings.flags).map(|end| [end, output.to]);
                if let Some(place) = place.filter(|place| !self.found.contains(place)) {
                    self.found.push(place);
                }
            }
            at += 1;
        }
        self.found.sort_unstable();
        let number = self.sets.number(self.found.as_flattened());
        if number as usize == self.wanted.len() {
            self.wanted.push(self.found.iter().fold(0, |all, &[offset, _]| all | self.word.wanted_at(offset)));
        }
        number
    }

    pub fn members(&self, set: PlaceSet) -> &[Place] {
        self.sets.get(set.0 as usize).as_chunks().0
    }

    /// How much of the word some place of the set has behind it.
    pub fn furthest(&self, set: PlaceSet) -> u32 {
        self.members(set).last().map_or(0, |&[offset, _]| offset)
    }

    pub fn accepts(&self, set: PlaceSet, side: &mut Flank) -> bool {
        self.members(set).iter().any(|&[offset, state]| offset == self.word.end() && side.stack.is_final(state))
    }
}
