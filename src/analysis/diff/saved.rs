//! Compares two whole transducers by their answers.
//!
//! Whether two transducers relate the same strings cannot be decided in general, and two builds of one language align
//! their symbols differently. So words are looked up in both: all, if they are few, and else one through each arc.

use crate::apply::optimized::{Optimized, Search};
use crate::fsm::jobs;
use crate::fsm::sparse::{Fst, Move, OTHER, UNKNOWN};
use crate::source::Symbols;
use std::collections::BTreeSet;
use std::ops::ControlFlow;

const MAX_LISTED_PATHS: usize = 50_000;
const RANDOM_PATHS: usize = 2000;
/// It is in Unicode's private area, so that no language has it.
const UNKNOWN_LETTER: &str = "\u{f8ff}";

pub struct Whole {
    pub fst: Fst,
    pub symbols: Symbols,
    pub optimized: Optimized,
}

pub struct WordDifference {
    pub input: String,
    pub lost: Vec<String>,
    pub gained: Vec<String>,
}

pub struct SavedComparison {
    /// The shortest inputs first.
    pub differences: Vec<WordDifference>,
    pub compared: usize,
    /// The inputs that have too many results to compare.
    pub passed_over: usize,
    /// Whether every input of either was compared.
    pub is_complete: bool,
}

impl Whole {
    fn input_of(&self, path: &[Move]) -> String {
        let spelling = |step: &Move| match step.input {
            OTHER | UNKNOWN => UNKNOWN_LETTER,
            label => Some(self.symbols.spelling(label)).filter(|text| !crate::fsm::is_flag(text)).unwrap_or_default(),
        };
        path.iter().map(spelling).collect()
    }

    fn sample(&self, count: usize) -> impl Iterator<Item = String> {
        self.fst.random_paths(&self.symbols.flags(), count).into_iter().map(|path| self.input_of(&path))
    }

    /// How many of a few inputs of `other` it has results for.
    pub fn likeness(&self, other: &Whole) -> usize {
        let mut search = Search::new(&self.optimized);
        other.sample(200).filter(|word| search.look_up(&self.optimized, word).iter().len() > 0).count()
    }

    /// Gives whether they are all that it has.
    fn add_inputs(&self, inputs: &mut Vec<String>) -> bool {
        let flags = self.symbols.flags();
        let before = inputs.len();
        // Among loops, a search for all paths may wander long without ending one.
        let is_all = !self.fst.has_cycle(|_| true)
            && self.fst.for_each_path(&flags, |path| {
                inputs.push(self.input_of(path));
                if inputs.len() - before < MAX_LISTED_PATHS {
                    ControlFlow::Continue(())
                } else {
                    ControlFlow::Break(())
                }
            });
        if !is_all {
            self.fst.cover(&flags, |path| inputs.push(self.input_of(path)));
            inputs.extend(self.sample(RANDOM_PATHS));
        }
        is_all
    }
}

/// `more` are inputs to try besides their own. Weights are not compared.
pub fn compare(old: &Whole, new: &Whole, more: Vec<String>) -> SavedComparison {
    let own = jobs::map(&[old, new], |whole| {
        let mut inputs = Vec::new();
        (whole.add_inputs(&mut inputs), inputs)
    });
    let has_all = own.iter().all(|(is_all, _)| *is_all);
    let mut inputs: Vec<String> = own.into_iter().flat_map(|(_, inputs)| inputs).chain(more).collect();
    inputs.sort_unstable_by(|a, b| a.len().cmp(&b.len()).then_with(|| a.cmp(b)));
    inputs.dedup();

    let parts = jobs::map(&inputs.chunks(4096).collect::<Vec<_>>(), |inputs| {
        let mut searches = [old, new].map(|whole| (Search::new(&whole.optimized), &whole.optimized));
        let mut differences = Vec::new();
        let mut passed_over = 0;
        for input in *inputs {
            let [before, after] = searches.each_mut().map(|(search, transducer)| &*search.look_up(transducer, input));
            if before.is_cut_off || after.is_cut_off {
                passed_over += 1;
                continue;
            }
            let [before, after] =
                [before, after].map(|outputs| outputs.iter().map(|(text, _)| text).collect::<BTreeSet<_>>());
            if before != after {
                let only = |own: &BTreeSet<&str>, other: &BTreeSet<&str>| {
                    own.difference(other).map(|text| text.to_string()).collect()
                };
                differences.push(WordDifference {
                    input: input.clone(),
                    lost: only(&before, &after),
                    gained: only(&after, &before),
                });
            }
        }
        (differences, passed_over)
    });
    let passed_over = parts.iter().map(|(_, count)| count).sum();
    SavedComparison {
        differences: parts.into_iter().flat_map(|(differences, _)| differences).collect(),
        compared: inputs.len() - passed_over,
        passed_over,
        is_complete: has_all && passed_over == 0,
    }
}
