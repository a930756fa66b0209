//! Looks words up in a saved transducer, as fast as can be.
//!
//! - **Method.** Depth first through the optimized-lookup tables, in the order of hfst-optimized-lookup. Each arc knows
//!   which symbols can be read next after it, so most dead ends are never entered.
//! - **Invariant.** Between two input symbols, no path comes to one state twice with the same flags.
//! - **Cost.** A pass over the tables to load them. A word then costs its live paths, up to [`MAX_STEPS`].

mod ahead;
mod search;

pub use search::{Outputs, Search};

use crate::formats::optimized::{NO_SYMBOL, Number, Tables};
use crate::formats::reading::binary::SPECIAL;
use crate::fsm::Flags;
use crate::fsm::sparse::Label;
use crate::source::Prefixes;
use ahead::Ahead;

/// The most arcs that are followed for one word.
pub const MAX_STEPS: usize = 5_000_000;
/// Up to here, a letter is found in a table. That covers the alphabets and the syllabaries.
const LISTED_CHARACTERS: usize = 0x3100;

/// It never changes, so threads can share it. Each needs a [`Search`] of its own.
pub struct Optimized {
    pub tables: Tables,
    ahead: Ahead,
    /// By number. See [`Tables::groups`].
    groups: Vec<Number>,
    flags: Flags,
    /// By number: what it prints as.
    printed: Vec<Box<str>>,
    /// By character: its number, if it is an input symbol and starts no other.
    letters: Vec<Number>,
    prefixes: Prefixes,
    /// The numbers of the symbols that stand for unknown ones.
    identity: Option<Number>,
    unknown: Option<Number>,
}

impl Optimized {
    pub fn new(tables: Tables) -> Optimized {
        let groups = tables.groups();
        // HFST lists them even if no arc reads them.
        let is_read = |number: &Number| tables.transitions.iter().any(|arc| arc.input == *number);
        let number_of =
            |name: &str| tables.symbols.iter().position(|text| text == name).map(|at| at as Number).filter(is_read);
        let mut letters = vec![NO_SYMBOL; LISTED_CHARACTERS];
        let mut prefixes = Prefixes::default();
        let inputs = || {
            let listed = (0..).zip(&tables.symbols).take(tables.inputs);
            listed.filter(|&(number, text): &(Number, &String)| {
                groups[usize::from(number)] != 0 && !SPECIAL.contains(&&**text)
            })
        };
        // The longer symbols come last, to take their first letters out of the table.
        for is_letter in [true, false] {
            for (number, text) in inputs().filter(|(_, text)| (text.chars().count() == 1) == is_letter) {
                prefixes.insert(text, number.into());
                if let Some(cell) = text.chars().next().and_then(|first| letters.get_mut(first as usize)) {
                    *cell = if is_letter { number } else { NO_SYMBOL };
                }
            }
        }
        let printed = |(text, &group): (&String, &Number)| if group == 0 { "".into() } else { text.as_str().into() };
        Optimized {
            ahead: Ahead::of(&tables, &groups),
            flags: Flags::of((0..).zip(&tables.symbols).map(|(label, text): (Label, _)| (label, text.as_str()))),
            printed: tables.symbols.iter().zip(&groups).map(printed).collect(),
            identity: number_of(SPECIAL[2]),
            unknown: number_of(SPECIAL[1]),
            groups,
            letters,
            prefixes,
            tables,
        }
    }

    /// The length and the number of the longest input symbol with which `text` starts.
    #[inline]
    fn first_symbol(&self, text: &str, first: char) -> Option<(usize, Number)> {
        match self.letters.get(first as usize) {
            Some(&number) if number != NO_SYMBOL => Some((first.len_utf8(), number)),
            _ => self.prefixes.of(text).last().map(|(length, label)| (length, label as Number)),
        }
    }
}
