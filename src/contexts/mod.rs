//! Finds contexts that hold at some places in words and not at others. Learning and repair both rest on it.
//!
//! - **Formula.** A context is `Cₘ Gₘ* … C₁ G₁* _ H₁* D₁ … Hₙ* Dₙ`, where each *class* `C` or `D` and each *gap* `G`
//!   or `H` is a set of letters. Its score is the gains of the places where it holds, less the bits that it takes to
//!   write.
//! - **Invariant.** A class shares no letter with its gap. So matching outward from the place never has a choice.
//! - **Cost.** A beam search. Each context in the beam takes one pass over its places for each gap and side.
//! - **Source.** Minimum description length. The beam is ranked by information gain, as in Quinlan's FOIL.

mod choosing;
mod polishing;
mod search;

pub use search::{Goal, Searcher};

use crate::fsm::{Letter, LetterSet};

/// What a step costs beside its class and its gap.
const STEP_BITS: f32 = 1.5;
/// And for each step that lies between it and the place.
const DISTANCE_BITS: f32 = 0.5;
/// And for each two specific classes. Enough of them will fit any few examples, and real rules have few.
const PILE_BITS: f32 = 2.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Hand {
    Left,
    Right,
}

impl Hand {
    pub const BOTH: [Hand; 2] = [Hand::Left, Hand::Right];
}

/// Strings of letters end to end, with a column that holds no letter before and after each.
pub struct Words {
    columns: Vec<Option<u16>>,
}

impl Default for Words {
    fn default() -> Self {
        Words { columns: vec![None] }
    }
}

impl Words {
    /// Gives the column of the word's first letter.
    pub fn add(&mut self, letters: &[Letter]) -> usize {
        let start = self.columns.len();
        self.columns.extend(letters.iter().map(|&letter| Some(letter as u16)));
        self.columns.push(None);
        start
    }

    pub fn letter(&self, column: u32) -> Option<Letter> {
        self.columns[column as usize].map(Letter::from)
    }
}

/// One column or the space between two, by the nearest column on each hand.
#[derive(Clone, Copy, Debug)]
pub struct Place {
    pub beside: [u32; 2],
}

impl Place {
    pub fn at(column: usize) -> Place {
        Place { beside: [column as u32 - 1, column as u32 + 1] }
    }

    pub fn before(column: usize) -> Place {
        Place { beside: [column as u32 - 1, column as u32] }
    }
}

/// A place, and the bits that are won or lost if a context holds there.
#[derive(Clone, Copy, Debug)]
pub struct Stake {
    pub place: Place,
    pub gain: f32,
}

pub struct Class {
    pub letters: LetterSet,
    pub bits: f32,
    /// For each hand, whether it may stand there.
    pub hands: [bool; 2],
    /// Only classes of one family are joined in a union.
    pub family: usize,
    /// What it costs to add it to a union, if it may be added.
    pub bits_in_union: Option<f32>,
    /// A rare class is tried only on a context that is already good.
    pub is_rare: bool,
    /// Whether it says more than that there is a boundary, a vowel or a consonant.
    pub is_specific: bool,
}

pub struct Gap {
    pub letters: LetterSet,
    pub bits: f32,
}

/// What contexts are made of.
#[derive(Default)]
pub struct Vocabulary {
    pub letters: usize,
    pub classes: Vec<Class>,
    pub gaps: Vec<Gap>,
}

/// Passes over a gap, and then needs a letter of one of the classes. Both are numbered as in the vocabulary.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Step {
    pub gap: usize,
    pub classes: Vec<usize>,
}

/// The steps on each hand, from the place outward.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Context {
    pub steps: [Vec<Step>; 2],
}

impl Context {
    pub fn on(&self, hand: Hand) -> &[Step] {
        &self.steps[hand as usize]
    }

    pub fn is_empty(&self) -> bool {
        self.steps.iter().all(Vec::is_empty)
    }
}

#[derive(Clone, Debug)]
pub struct Scored {
    pub context: Context,
    pub score: f32,
}
