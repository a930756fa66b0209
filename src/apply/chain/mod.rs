//! Words through a lexicon with any number of steps above and below it, with nothing composed first.
//!
//! - **Formula.** `Uₘ .o. … .o. U₁ .o. Lexicon .o. L₁ .o. … .o. Lₙ`, and a union of such chains.
//! - **Invariant.** The lexicon drives. The steps on each side read what its entries have there, outward, so that a
//!   filter that deletes a tag never has to guess where one stood.
//! - **Cost.** `routes` finds the entries that fit the side that is given, in time linear in the index nodes that it
//!   reaches. `listing` runs both sides over those few. The steps remember what they have done, from word to word.

mod insertions;
mod listing;
mod places;
mod routes;
mod stack;
mod step;
mod walker;
mod whole;

pub use listing::{Passage, Reading};
pub use places::{Beyond, PlaceSet};
pub use routes::{Impasse, Swap, Way};
pub use step::{Step, StepKind};
pub use walker::{FormMatcher, Walker};
pub use whole::Assembler;

use super::{Answer, Ending, Found, Side, other_spellings};
use crate::fsm::Cancel;
use crate::lexicon::entries::{Entries, Level};
use crate::source::Symbols;
use std::ops::Range;
use std::sync::Arc;

#[derive(Clone)]
pub struct Chain {
    pub lexicon: Arc<Entries>,
    /// Those of the lexicon and of all steps.
    pub symbols: Arc<Symbols>,
    /// Each from the lexicon outward.
    pub upper: Vec<Arc<Step>>,
    pub lower: Vec<Arc<Step>>,
    /// The steps among the lower ones that are the project's rules.
    pub rules: Range<usize>,
    pub flags: CountedFlags,
    /// Whether it leaves out the words that the first chain of its union has.
    pub only_new_words: bool,
}

/// As in hfst-lookup, the flags that count are those on the side that the transducer is built to read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum CountedFlags {
    Upper,
    Lower,
    /// After `twosided flag-diacritics`: the upper ones, and those that an entry has only below.
    Both,
}

impl Chain {
    pub fn steps(&self, level: Level) -> &[Arc<Step>] {
        if level == Level::Upper { &self.upper } else { &self.lower }
    }

    /// The lexicon and the rules alone.
    pub fn bare(&self) -> Chain {
        let lower = self.lower[self.rules.clone()].to_vec();
        Chain { upper: Vec::new(), rules: 0..lower.len(), lower, only_new_words: false, ..self.clone() }
    }
}

/// A generator or an analyser, ready for words. It gets faster as it is used.
#[derive(Default)]
pub struct Transducer {
    pub walkers: Vec<Walker>,
}

impl Transducer {
    pub fn new(chains: &[Chain], cancel: &Cancel) -> Self {
        let mut transducer = Transducer::default();
        transducer.renew(chains, cancel);
        transducer
    }

    /// Turns to another version, and keeps what it has learnt of the steps that are the same.
    pub fn renew(&mut self, chains: &[Chain], cancel: &Cancel) {
        let mut earlier = std::mem::take(&mut self.walkers).into_iter();
        self.walkers = chains.iter().map(|chain| Walker::new(chain.clone(), earlier.next(), cancel)).collect();
    }

    /// What `word`, on the given side, corresponds to on the other.
    pub fn look_up(&mut self, word: &str, side: Side, limit: usize) -> Found {
        let mut answers = Vec::new();
        let mut ending = Ending::Complete;
        for at in 0..self.walkers.len() {
            let only_new_words = self.walkers[at].chain.only_new_words;
            if only_new_words && side == Side::Surface && self.walkers[0].has_word(word) {
                continue;
            }
            let level = if side == Side::Lexical { Level::Upper } else { Level::Lower };
            let mut readings = self.walkers[at].look_up(word, level, limit);
            if only_new_words && side == Side::Lexical {
                readings.all.retain(|reading| !self.walkers[0].has_word(&reading.text));
            }
            if readings.ending != Ending::Complete {
                ending = readings.ending;
            }
            let walker = &self.walkers[at];
            answers.extend(readings.all.into_iter().map(|reading| Answer {
                lexical: Some(walker.symbols_of(&reading.path, Level::Lower)),
                weight: Some(reading.weight),
                text: reading.text,
            }));
        }
        Found::new(answers, ending, limit)
    }

    /// The same for a word that a user has typed. If only its other Unicode normalization has results, a note says so.
    pub fn look_up_typed(&mut self, word: &str, side: Side, limit: usize) -> Found {
        let mut found = self.look_up(word, side, limit);
        if found.forms.is_empty()
            && let Some(other) = other_spellings(word).find(|other| !self.look_up(other, side, 1).forms.is_empty())
        {
            let way = if other.len() > word.len() { "combining marks" } else { "precomposed letters" };
            found.notes.push(format!("it has results if it is spelled with {way}, as {other}"));
        }
        found
    }

    /// Whether the two belong together. That is much quicker than listing the analyses of `form`.
    pub fn relates(&mut self, analysis: &str, form: &str) -> bool {
        (0..self.walkers.len()).any(|at| {
            if self.walkers[at].between(analysis, form).is_empty() {
                return false;
            }
            !(self.walkers[at].chain.only_new_words && self.walkers[0].has_word(form))
        })
    }
}
