//! One wrong word in one version of the grammar: its alignment, the first place that is at fault, and what the other
//! tests say.
//!
//! The wanted form may need pairs that the grammar lacks. They are made feasible by an idle rule after the end of the
//! text, which leaves every place in it as it is.

use super::baseline::Baseline;
use super::contrast::{Contrast, contrasts, generated, letter_of, letters_of, nearest, slips};
use super::faults::{Fault, faults};
use super::pattern::MAX_COLUMNS;
use super::spelling::pair_text;
use super::trial::{Trials, Version};
use crate::analysis::cases::Claim;
use crate::analysis::explain::Slip;
use crate::apply::Column;
use crate::fsm::Letter;
use crate::source::{RuleId, Symbol};
use crate::twolevel::{Direction, Grammar};
use std::ops::Range;

/// The tests of forms that serve as evidence: those that pass, and those that do not.
const MAX_KEPT: usize = 1500;
const MAX_WISHED: usize = 80;

/// An alignment that a test wants.
pub struct Witness {
    pub letters: Vec<Letter>,
    /// Whether the test passed before any repair.
    pub is_kept: bool,
}

pub struct Situation {
    /// With the idle rule.
    pub grammar: Grammar,
    /// Of the text without it.
    pub length: usize,
    pub columns: Vec<Column>,
    pub word: Vec<Letter>,
    pub fault: Fault,
    /// The places at fault beyond this one.
    pub further_faults: usize,
    /// The letters of the word that only the idle rule makes feasible, and the symbols that only it names.
    pub undeclared: Vec<Letter>,
    pub unknown: Vec<String>,
    pub witnesses: Vec<Witness>,
    /// The members of sets that the word's explanation blames.
    pub slips: Vec<Slip>,
    /// The rule beneath which the test stands.
    pub home: Option<RuleId>,
}

/// One for each way to align the word of a test.
pub fn situations(trials: &Trials, baseline: &Baseline, text: &str, case: usize) -> Vec<Situation> {
    let Some(mut real) = trials.compile(text.into()) else { return Vec::new() };
    let (unknown, mut reading) = with_unknown_symbols(trials, &real, case);
    let contrasts = contrasts(reading.as_mut().unwrap_or(&mut real), baseline, case);
    let slips = slips(&mut real, case);
    let situation = |contrast: Contrast| {
        let columns = contrast.wanted.iter().flat_map(|string| string.inner());
        let is_new = |column: &&Column| column.letter.is_none() || unknown.contains(&column.lexical);
        let new: Vec<&Column> = columns.filter(is_new).collect();
        let pairs: Vec<String> = new.iter().map(|column| pair_text(column, &real.grammar)).collect();
        let mut version = trials.compile(with_idle_rule(text, &pairs))?;
        let undeclared: Vec<Letter> = new.iter().filter_map(|column| letter_of(column, &version.grammar)).collect();
        let (columns, mut faults) = faults(&version, &contrast, trials, &undeclared)?;
        let word = letters_of(&columns, &version.grammar).filter(|word| word.len() <= MAX_COLUMNS)?;
        let span = version.cases.get(case)?.span;
        let mut witnesses = witnesses(&mut version, baseline, case);
        // The word's own other places must stay as they are too.
        let wanted = contrast.wanted.and_then(|string| letters_of(&string.columns, &version.grammar));
        witnesses
            .extend(wanted.filter(|own| own.len() <= MAX_COLUMNS).map(|letters| Witness { letters, is_kept: true }));
        Some(Situation {
            length: text.len(),
            further_faults: faults.len().checked_sub(1)?,
            fault: faults.remove(0),
            unknown: unknown.clone(),
            witnesses,
            slips: slips.clone(),
            home: real.grammar.rule_at(span.start as usize).filter(|_| span.end > 0),
            grammar: version.grammar,
            columns,
            word,
            undeclared,
        })
    };
    contrasts.into_iter().filter_map(situation).collect()
}

fn with_idle_rule(text: &str, pairs: &[String]) -> String {
    match pairs {
        [] => text.into(),
        _ => format!("{text}\n\"idle\"\n{} /<= .#. .#. .#. _ ;\n", pairs.join(" | ")),
    }
}

/// What looks like one symbol, such as `^WG`, `{A}` or `i2`, and is none of the grammar's. With them comes the version
/// that reads the test so.
fn with_unknown_symbols(trials: &Trials, real: &Version, case: usize) -> (Vec<String>, Option<Version>) {
    let lexical = real.cases[case].lexical();
    let is_misaligned = |version: &Version| matches!(version.cases.get(case).map(|case| &case.claim), Some(Claim::Pairs { lengths: [a, b], .. }) if a != b);
    let is_known = |text: &str| real.grammar.alphabet.symbols.find(text).is_some();
    let mut first = None;
    for trigger in [r"\^[\p{Lu}\d]+", r"\^\p{Lu}*\p{Ll}+"] {
        let shape = regex::Regex::new(&format!(r"{trigger}|\{{[^{{}}]+\}}|\p{{L}}[1-9]")).expect("it is a pattern");
        let is_new = |text: &&str| {
            let has_stranger = text.chars().any(|c| !is_known(&c.to_string()));
            let starts_known = text.char_indices().skip(2).any(|(end, _)| is_known(&text[..end]));
            !is_known(text) && (is_misaligned(real) || (has_stranger && !starts_known))
        };
        let unknown: Vec<String> =
            shape.find_iter(&lexical).map(|found| found.as_str()).filter(is_new).map(String::from).collect();
        let guess = |text: &String| {
            let surface = if text.starts_with('^') { "" } else { text };
            pair_text(&Column { lexical: text.clone(), surface: surface.into(), letter: None }, &real.grammar)
        };
        let pairs: Vec<String> = unknown.iter().map(guess).collect();
        match trials.compile(with_idle_rule(real.grammar.source.text(), &pairs)).filter(|_| !pairs.is_empty()) {
            Some(version) if !is_misaligned(&version) => return (unknown, Some(version)),
            Some(version) => first = first.or(Some((unknown, Some(version)))),
            None => {}
        }
    }
    first.unwrap_or_default()
}

fn witnesses(version: &mut Version, baseline: &Baseline, own: usize) -> Vec<Witness> {
    let mut all = Vec::new();
    let mut room = [MAX_WISHED, MAX_KEPT];
    for case in (0..version.cases.len()).filter(|&case| case != own) {
        let is_kept = baseline.passing[case] || case == baseline.target;
        let strings = match version.cases[case].claim.clone() {
            Claim::Pairs { string, accepted, .. } => Vec::from_iter(accepted.then_some(string)),
            Claim::Forms { .. } if room[usize::from(is_kept)] == 0 => continue,
            Claim::Forms { lexical, forms } => {
                room[usize::from(is_kept)] -= 1;
                let mut present = generated(version, &lexical);
                present.retain(|string| forms.contains(&string.surface()));
                let missing = forms.first().filter(|_| present.is_empty());
                present.extend(missing.and_then(|form| nearest(version, &lexical, form).into_iter().next()));
                present
            }
        };
        for string in strings.into_iter().filter(|string| string.columns.len() <= MAX_COLUMNS) {
            let other = version.grammar.alphabet.other();
            all.push(Witness {
                letters: string.columns.iter().map(|column| column.letter.unwrap_or(other)).collect(),
                is_kept,
            });
        }
    }
    all
}

impl Situation {
    /// The places of a word that have the lexical symbol of `letter`, each with the letter that stands there.
    pub fn sites(&self, word: &[Letter], letter: Letter) -> impl Iterator<Item = (Range<usize>, Option<Letter>)> {
        let alphabet = &self.grammar.alphabet;
        let lexical = alphabet.pair(letter).lexical;
        let columns = (0..word.len()).filter(move |&at| alphabet.pair(word[at]).lexical == lexical);
        let spaces = (0..=word.len()).filter(move |_| lexical == Symbol::ZERO);
        columns.map(move |at| (at..at + 1, Some(word[at]))).chain(spaces.map(|at| (at..at, None)))
    }

    /// Whether a rule is one of the text's, and not the idle one.
    pub fn is_written(&self, rule: RuleId) -> bool {
        (self.grammar.name_span(rule).start as usize) < self.length
    }

    pub fn is_restricted(&self, letter: Letter) -> bool {
        self.grammar.subrules.iter().any(|own| own.letter == Some(letter) && own.direction == Direction::Restrict)
    }
}
