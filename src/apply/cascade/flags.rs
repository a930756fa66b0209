//! Flags and weights on a word's way through a cascade.
//!
//! As in hfst-lookup and foma, the flags that count are those on the side of the whole cascade that is read, whatever
//! later stages make of them. So the word goes through the stages as a transducer, from its flags to what it has
//! become, and they are tested at the end.

use super::{Cascade, single};
use crate::apply::Side;
use crate::fsm::sparse::{EPSILON, Fst, Label, Move, OTHER, UNKNOWN};
use crate::fsm::{Adjacency, Flags, State, Stopped};

impl Cascade {
    fn has_flags(&self, words: &Fst) -> bool {
        words.all_edges().iter().any(|(step, _)| self.is_flag(step.input))
    }

    /// Whether `words` has a flag that some rule neither names nor passes over.
    pub fn may_block(&self, words: &Fst) -> bool {
        let rules = || self.stages.iter().zip(&self.relations).filter(|(stage, _)| stage.node.has_rule());
        let mut flags = words.all_edges().iter().map(|(step, _)| step.input).filter(|&label| self.is_flag(label));
        flags.any(|flag| rules().any(|(_, relation)| !relation.knows(flag)))
    }

    /// What all stages make of `words`, with weights. Flags are left in it, untested, only if it `keeps_flags`.
    pub fn results(&self, words: Fst, side: Side, keeps_flags: bool) -> Result<Fst, Stopped> {
        // Going up through rules alone, the flags are only guesses at what the rules have written.
        let tests = !keeps_flags && (side == Side::Lexical || self.listing_stages > 0);
        let is_tested = |label: Label| tests && self.is_flag(label);
        let words = words.relabelled(|step| if is_tested(step.input) { step } else { step.with(EPSILON, step.output) });
        let mut pairs = self.tracked(words, self.stages.len(), side)?;
        if !keeps_flags && (self.has_flags(&pairs) || !self.two_sided.is_empty()) {
            pairs = self.passing_tests(&pairs)?;
        }
        let output = |step: Move| match step.output {
            UNKNOWN => step.with(OTHER, OTHER),
            label if !keeps_flags && self.is_flag(label) => step.with(EPSILON, EPSILON),
            label => step.with(label, label),
        };
        pairs.relabelled(output).normalized(&self.budget)
    }

    /// Those of the inputs whose flags pass their tests, and that the lexicon has. If it has none, they stay as they
    /// are, so that it can be shown where they end.
    pub(super) fn obeying_flags(&self, words: Fst) -> Result<Fst, Stopped> {
        if !self.has_flags(&words) {
            return Ok(words);
        }
        let pairs = self.tracked(words.clone().trimmed(), self.listing_stages, Side::Lexical)?;
        if pairs.is_empty() {
            return Ok(words);
        }
        self.passing_tests(&pairs)?.relabelled(|step| Move::new(step.input, step.input)).normalized(&self.budget)
    }

    /// `pairs` composed with so many stages.
    fn tracked(&self, mut pairs: Fst, stages: usize, side: Side) -> Result<Fst, Stopped> {
        let mut first = 0;
        let reads_nothing = || pairs.all_edges().iter().all(|(step, _)| step.input == EPSILON);
        if let Some(mut word) = single::only_string(&pairs).filter(|_| side == Side::Lexical && reads_nothing()) {
            while let Some(next) = self.relations[..stages].get(first).and_then(|stage| single::through(&word, stage)) {
                word = next;
                first += 1;
            }
            pairs = Fst::chain(word.into_iter().map(|label| Move::new(EPSILON, label)));
        }
        for at in first..stages {
            let stage = if side == Side::Lexical { at } else { self.stages.len() - 1 - at };
            pairs = self.composed(&pairs, stage, side)?.normalized(&self.budget)?;
            if pairs.is_empty() {
                break;
            }
        }
        Ok(pairs)
    }

    fn passing_tests(&self, pairs: &Fst) -> Result<Fst, Stopped> {
        let mut flags = self.symbols.flags();
        let on_output = |step: Move| if self.two_sided.contains(&step.output) { step.output } else { EPSILON };
        let is_tested = |step: Move| self.is_flag(step.input) || on_output(step) != EPSILON;
        // A guesser's `?` can loop on every flag. Where nothing else is tested any more, the settings are forgotten
        // and such loops left out, or they would be tried in every combination.
        let is_idle =
            |from: State, step: Move, to: State| from == to && self.is_flag(step.input) && self.is_flag(step.output);
        let matter = reaching(pairs, |from, step, to| is_tested(step) && !is_idle(from, step, to));
        let passing = Fst::explore((0, Flags::UNSET), &self.budget, |(state, settings): (State, State), edges| {
            for &(step, to) in pairs.edges(state) {
                if !matter[state as usize] && is_idle(state, step, to) {
                    continue;
                }
                if let Some(settings) =
                    flags.step(settings, step.input).and_then(|next| flags.step(next, on_output(step)))
                {
                    edges.push((step, (to, if matter[to as usize] { settings } else { Flags::UNSET })));
                }
            }
            pairs.is_final(state)
        })?;
        Ok(passing.trimmed())
    }

    /// Says where a rule would have applied but for a flag diacritic.
    pub fn blocking_flags(&self, mut words: Fst) -> Result<Vec<String>, Stopped> {
        let mut notes = Vec::new();
        for (at, stage) in self.stages.iter().enumerate() {
            for string in self.strings(&words, 1).0.into_iter().take(1) {
                let (flags, bare): (Vec<Label>, Vec<Label>) =
                    string.iter().partition(|&&label| self.is_flag(label) && !self.relations[at].knows(label));
                let Some(&flag) = flags.first() else { continue };
                let [with, without] = [&string, &bare].map(|labels| {
                    self.through(&Fst::string(labels), at, Side::Lexical).map(|words| self.found(&words).texts())
                });
                if let without = without?
                    && with? != without
                {
                    let flag = self.symbols.spelling(flag);
                    let without = without.join(", ");
                    notes.push(format!("the flag {flag} blocked {}, which would else give {without}; `set flag-is-epsilon ON` lets rules see past flags", stage.name));
                }
            }
            words = self.through(&words, at, Side::Lexical)?;
        }
        Ok(notes)
    }
}

/// For each state, whether a path from it has an arc that `counts` holds for.
fn reaching(fst: &Fst, counts: impl Fn(State, Move, State) -> bool) -> Vec<bool> {
    let before = Adjacency::new(fst.states(), fst.with_sources().map(|(from, (_, to))| (to, from)));
    let mut reaches = vec![false; fst.states()];
    let mut pending: Vec<State> =
        fst.with_sources().filter(|&(from, (step, to))| counts(from, step, to)).map(|(from, _)| from).collect();
    while let Some(state) = pending.pop() {
        if !std::mem::replace(&mut reaches[state as usize], true) {
            pending.extend(before.of(state));
        }
    }
    reaches
}
