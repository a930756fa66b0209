//! Seeks edits of a two-level grammar that mend one test and break no other.
//!
//! | Step | Module |
//! |---|---|
//! | Align the wanted form, and find the first place at fault | `situation`, with `contrast` and `faults` |
//! | Propose edits for that place | `proposing`, with `widening`, `narrowing`, `finding` and `adding`; `slips` |
//! | Drop those that a test plainly speaks against | `screening`, `pattern` |
//! | Write them in the grammar's manner | `idioms`, `spelling`, `edits` |
//! | Compile the likeliest, and run all tests | `trial`, `baseline` |
//!
//! An edit that leaves a fault, or breaks a few tests, is taken up again in the same way.

mod adding;
mod baseline;
mod contrast;
mod doubts;
mod edits;
mod faults;
mod finding;
mod idioms;
mod narrowing;
mod pattern;
mod proposing;
mod screening;
mod situation;
mod slips;
mod spelling;
mod trial;
mod widening;

pub use doubts::Doubt;

use crate::analysis::cases::Case;
use crate::analysis::diff::WordChange;
use crate::fsm::{Budget, Cancel, jobs};
use crate::twolevel::{Grammar, Searches};
use baseline::{Baseline, Verdict};
use edits::{Candidate, applied};
use rustc_hash::FxHashSet;
use situation::situations;
use std::time::Instant;
use trial::{Trials, Version};

pub const MAX_STEPS: usize = 3;
/// For each depth, the versions that are taken up and the edits that are compiled for each.
const WIDTHS: [(usize, usize); MAX_STEPS] = [(1, 40), (3, 12), (2, 10)];
/// An edit may only have moved the fault, so this many times more versions are looked at.
const LOOKED_AT: usize = 4;
const MAX_DRAFTS: usize = 16;
/// The steps of an exception for the word alone.
const MAX_SPECIFIC_STEPS: usize = 12;

/// What each counts in a repair's bits.
const BROKEN_BITS: f32 = 10.0;
const UNMENDED_BITS: f32 = 10.0;
const STRAY_FORM_BITS: f32 = 14.0;
const HARMED_BITS: f32 = 20.0;
/// Real grammars have many conflicts that no real word meets, so a new one does not rule a repair out.
const CONFLICT_BITS: f32 = 3.0;
/// A repair that is so much worse than the best is not offered.
const FAR_WORSE_BITS: f32 = 22.0;
/// If all words near the target lost their forms, or gained a second one.
const LOST_BITS: f32 = 60.0;
const DOUBLED_BITS: f32 = 20.0;

/// A version of the grammar's text, and how it came about.
#[derive(Clone)]
pub struct Draft {
    pub text: String,
    pub titles: Vec<String>,
    /// The fewer, the better. The tests that it mends are not counted in.
    pub bits: f32,
    pub is_word_specific: bool,
    /// The words of tests of pairs that it gives a form that no test wants, or leaves with none.
    pub harmed: Vec<WordChange>,
    /// The names of the rules that it newly sets against each other.
    pub conflicts: Vec<[String; 2]>,
}

#[derive(Default)]
pub struct Drafts {
    /// The best first.
    pub all: Vec<Draft>,
    pub doubts: Vec<Doubt>,
    /// The versions that were compiled.
    pub tried: usize,
}

pub struct Task<'a> {
    pub grammar: &'a Grammar,
    /// Tests beside those in the text. They are numbered after those.
    pub further: &'a [Case],
    pub target: usize,
    pub deadline: Instant,
    pub cancel: &'a Cancel,
}

/// A version that has been compiled and judged.
#[derive(Clone)]
struct State {
    text: String,
    titles: Vec<String>,
    bits: f32,
    verdict: Verdict,
    /// The places that were at fault beyond the one that its last edit was for.
    further_faults: usize,
}

impl State {
    fn is_repair(&self) -> bool {
        self.verdict.is_mended && self.verdict.broken.is_empty()
    }

    fn score(&self) -> f32 {
        let Verdict { is_mended, broken, mended, has_stray_form, harmed, lost, doubled, .. } = &self.verdict;
        let gain = super::worth_of_mending(mended.len());
        let harm = HARMED_BITS * (harmed.len() as f32).sqrt() + LOST_BITS * lost + DOUBLED_BITS * doubled;
        let unmended = if *is_mended { 0.0 } else { UNMENDED_BITS * if self.further_faults > 0 { 0.5 } else { 2.0 } };
        let stray = if *has_stray_form { STRAY_FORM_BITS } else { 0.0 };
        self.bits - gain + harm + unmended + stray + BROKEN_BITS * broken.len() as f32
    }

    fn into_draft(self, is_word_specific: bool) -> Draft {
        Draft {
            bits: self.score() + super::worth_of_mending(self.verdict.mended.len()),
            text: self.text,
            titles: self.titles,
            is_word_specific,
            harmed: self.verdict.harmed,
            conflicts: Vec::new(),
        }
    }
}

struct Search<'a> {
    task: &'a Task<'a>,
    trials: Trials<'a>,
    baseline: Baseline,
    seen: FxHashSet<String>,
}

pub fn drafts(task: &Task) -> Drafts {
    let trials = Trials::new(&task.grammar.options, task.further, task.cancel);
    let text = task.grammar.source.text();
    // It is kept to the end, and with it every automaton that an edit leaves alone.
    let Some(mut original) = trials.compile(text.into()) else { return Drafts::default() };
    let baseline = Baseline::new(&mut original, task.target);
    let mut doubts = doubts::about(&mut original, &baseline);
    let mut search = Search { task, trials, baseline, seen: FxHashSet::default() };
    let start =
        || State { text: text.into(), titles: Vec::new(), bits: 0.0, verdict: Verdict::default(), further_faults: 0 };

    let mut repairs: Vec<State> = Vec::new();
    let mut open = vec![start()];
    for (depth, (width, most)) in WIDTHS.into_iter().enumerate() {
        open.sort_by(|a, b| a.score().total_cmp(&b.score()));
        // A further edit takes more bits than it could win back.
        let best = repairs.iter().map(State::score).fold(f32::MAX, f32::min);
        open.retain(|state| state.score() < best + if state.is_repair() { 0.1 } else { 0.0 });
        let mut next = Vec::new();
        let mut taken = 0;
        for state in open.iter().take(LOOKED_AT * width) {
            if taken < width
                && let Some(successors) = search.successors(state, most, MAX_STEPS - depth)
            {
                next.extend(successors);
                taken += 1;
            }
        }
        let is_unfinished = |state: &State| !state.is_repair() || state.verdict.has_stray_form;
        open.clear();
        for state in next {
            if state.is_repair() && is_unfinished(&state) {
                repairs.push(state.clone());
            }
            if is_unfinished(&state) { open.push(state) } else { repairs.push(state) }
        }
    }
    repairs.sort_by(|a, b| a.score().total_cmp(&b.score()));
    let bar = repairs.first().map_or(0.0, State::score) + FAR_WORSE_BITS;
    repairs.retain(|state| state.score() <= bar);
    let mut behaviours = FxHashSet::default();
    repairs.retain(|state| behaviours.insert(state.verdict.signature));
    let mut all = search.with_conflicts(repairs, &original);
    // A test whose lines do not line up has no word to make an exception for.
    let is_aligned = !doubts.iter().any(|doubt| matches!(doubt, Doubt::Lengths(_)));
    all.extend(
        search.word_specific(start()).filter(|_| is_aligned || !all.is_empty()).map(|state| state.into_draft(true)),
    );
    // The lines of a test are cut by the grammar's symbols, which a repair may have put right.
    doubts.retain(|doubt| all.is_empty() || !matches!(doubt, Doubt::Lengths(_)));
    Drafts { all, doubts, tried: search.seen.len() }
}

impl Search<'_> {
    fn is_over(&self) -> bool {
        self.task.cancel.is_cancelled() || Instant::now() > self.task.deadline
    }

    /// The best of the repairs, each dearer if it makes two rules conflict, and again the best first.
    fn with_conflicts(&self, mut repairs: Vec<State>, original: &Version) -> Vec<Draft> {
        repairs.truncate(MAX_DRAFTS);
        let searches = Searches::default();
        let known = original.conflicts(&searches);
        let mut weighed = jobs::map(&repairs, |state| {
            let own = self.trials.compile(state.text.clone()).map(|version| version.conflicts(&searches));
            let conflicts: Vec<_> = own.unwrap_or_default().difference(&known).cloned().collect();
            let bits = if conflicts.is_empty() { 0.0 } else { CONFLICT_BITS };
            let state = State { bits: state.bits + bits, ..state.clone() };
            (state.score(), Draft { conflicts, ..state.into_draft(false) })
        });
        weighed.sort_by(|a, b| a.0.total_cmp(&b.0));
        weighed.into_iter().map(|(_, draft)| draft).collect()
    }

    /// The test that a version's next edit is for.
    fn focus(&self, state: &State) -> usize {
        state.verdict.broken.first().copied().filter(|_| state.verdict.is_mended).unwrap_or(self.task.target)
    }

    fn tried(&self, from: &State, candidate: &Candidate, text: &str, further_faults: usize) -> Option<State> {
        if self.is_over() {
            return None;
        }
        let verdict = self.baseline.judge(&mut self.trials.compile(text.into())?)?;
        let titles = [&from.titles[..], &candidate.titles].concat();
        Some(State { text: text.into(), titles, bits: from.bits + candidate.bits, verdict, further_faults })
    }

    /// `steps` are those that are left, this one included. Nothing if the version's last edit has not helped.
    fn successors(&mut self, state: &State, most: usize, steps: usize) -> Option<Vec<State>> {
        if self.is_over() {
            return None;
        }
        let budget = Budget::new(self.task.grammar.options.limits, self.task.cancel);
        let situations = situations(&self.trials, &self.baseline, &state.text, self.focus(state));
        let fewest = situations.iter().map(|situation| situation.further_faults).min();
        let is_first = state.titles.is_empty();
        if !is_first && !state.verdict.is_mended && fewest.is_none_or(|fewest| fewest >= state.further_faults.max(1)) {
            return None;
        }
        let fewest = fewest.unwrap_or_default();
        let mut candidates: Vec<(Candidate, usize)> = Vec::new();
        if is_first {
            candidates.extend(slips::candidates(self.task.grammar).into_iter().map(|candidate| (candidate, 0)));
        }
        // One edit may mend several places of a word, so the count of faults is no bound.
        for situation in situations.iter().filter(|own| own.further_faults <= (fewest + 1).min(steps + 1)) {
            let own = proposing::candidates(situation, &budget);
            candidates.extend(own.into_iter().map(|candidate| (candidate, situation.further_faults)));
        }
        let priority = |(candidate, faults): &(Candidate, usize)| candidate.priority() + UNMENDED_BITS * *faults as f32;
        candidates.sort_by(|a, b| priority(a).total_cmp(&priority(b)));
        let with_text = |(candidate, faults): (Candidate, usize)| {
            let text = applied(&state.text, 0, &candidate.edits)?;
            self.seen.insert(text.clone()).then_some((candidate, text, faults))
        };
        let chosen: Vec<_> = candidates.into_iter().filter_map(with_text).take(most).collect();
        let tried = jobs::map(&chosen, |(candidate, text, faults)| self.tried(state, candidate, text, *faults));
        Some(tried.into_iter().flatten().collect())
    }

    fn word_specific(&self, mut state: State) -> Option<State> {
        for _ in 0..MAX_SPECIFIC_STEPS {
            let situations = situations(&self.trials, &self.baseline, &state.text, self.task.target);
            let situation = situations.iter().min_by_key(|situation| situation.further_faults);
            let next = situation
                .and_then(proposing::word_specific)
                .and_then(|candidate| self.tried(&state, &candidate, &applied(&state.text, 0, &candidate.edits)?, 0));
            match next {
                Some(next) if next.is_repair() && !next.verdict.has_stray_form => return Some(next),
                Some(next) => state = next,
                None => break,
            }
        }
        state.is_repair().then_some(state)
    }
}
