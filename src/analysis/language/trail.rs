//! What each stage makes of a word, on its way from the lexicon outward.

use crate::apply::chain::Walker;
use crate::fsm::sparse::Label;
use crate::lexicon::entries::Level;
use crate::source::FileId;
use std::ops::Range;

/// The strings that are followed at each stage. Optional stages multiply them.
const MAX_STRINGS: usize = 48;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct StageName {
    pub name: String,
    pub file: Option<FileId>,
}

/// A stage that changes a word, and what the word is after it.
pub struct Touch {
    pub stage: StageName,
    pub result: String,
    pub is_rules: bool,
}

#[derive(Default)]
pub struct Trail {
    pub touches: Vec<Touch>,
    /// The stage after which nothing is left.
    pub dropped_by: Option<StageName>,
    /// The string at the end, with its flags.
    pub(super) last: Vec<Label>,
}

/// The steps of each stage on one side. A cascade has several.
fn stages(walker: &Walker, level: Level) -> Vec<Range<usize>> {
    let steps = walker.chain.steps(level);
    let mut start = 0;
    let ranges = steps.chunk_by(|a, b| a.name == b.name && a.file == b.file).map(|own| {
        start += own.len();
        start - own.len()..start
    });
    ranges.collect()
}

/// The trail of some symbols of the lexicon that ends in `goal` if any does, or else the plainest one.
pub(super) fn trail(walker: &mut Walker, labels: Vec<Label>, level: Level, goal: Option<&str>) -> Trail {
    let stages = stages(walker, level);
    // The strings before each stage and after the last, each with the index of the one that it came from.
    let mut levels: Vec<Vec<(Vec<Label>, usize)>> = vec![vec![(labels, 0)]];
    let name = |walker: &Walker, steps: &Range<usize>| {
        let step = &walker.chain.steps(level)[steps.start];
        StageName { name: step.name.clone(), file: step.file }
    };
    let mut dropped_by = None;
    for steps in &stages {
        let mut next: Vec<(Vec<Label>, usize)> = Vec::new();
        for (parent, (string, _)) in levels[levels.len() - 1].iter().enumerate() {
            let mut results = walker.through_steps(string, level, steps.clone(), MAX_STRINGS);
            // An optional stage may leave the word as it is, and that comes first.
            results.sort_by_key(|result| result != string);
            results.retain(|result| next.iter().all(|(known, _)| known != result));
            next.extend(results.into_iter().map(|result| (result, parent)));
        }
        if let Some(goal) = goal.filter(|_| next.len() > MAX_STRINGS) {
            next.sort_by_cached_key(|(string, _)| strsim::levenshtein(&walker.spell(string), goal));
        }
        next.truncate(MAX_STRINGS);
        if next.is_empty() {
            dropped_by = Some(name(walker, steps));
            break;
        }
        levels.push(next);
    }

    let ends = &levels[levels.len() - 1];
    let mut at = ends.iter().position(|(string, _)| Some(&*walker.spell(string)) == goal).unwrap_or(0);
    let last = ends[at].0.clone();
    let mut touches = Vec::new();
    for (pair, steps) in levels.windows(2).zip(&stages).rev() {
        let (string, parent) = &pair[1][at];
        let result = walker.spell(string);
        let is_rules = level == Level::Lower && *steps == walker.chain.rules;
        if is_rules || result != walker.spell(&pair[0][*parent].0) {
            touches.push(Touch { stage: name(walker, steps), result, is_rules });
        }
        at = *parent;
    }
    touches.reverse();
    Trail { touches, dropped_by, last }
}
