//! One wrong word in one version of the grammar: its alignment, the first place that is at fault, and what the other
//! tests say.
//!
//! The wanted form may need pairs that the grammar lacks. They are made feasible by an idle rule after the end of the
//! text, which leaves every place in it as it is.

use super::baseline::Baseline;
use super::pattern::MAX_COLUMNS;
use super::trial::{Trials, Version};
use crate::analysis::cases::Claim;
use crate::analysis::explain::{Explainer, RuleView};
use crate::analysis::verdicts::is_same_word;
use crate::apply::{Column, PairString};
use crate::fsm::{Budget, Letter};
use crate::source::{RuleId, Symbol};
use crate::twolevel::syntax::escape;
use crate::twolevel::{Direction, Grammar, Pair, Subrule};
use std::ops::Range;

/// The ways to align a wanted form that are followed up.
const MAX_ALIGNMENTS: usize = 2;
/// The tests of forms that serve as evidence: those that pass, and those that do not.
const MAX_KEPT: usize = 1500;
const MAX_WISHED: usize = 80;

/// An alignment that a test wants.
pub struct Witness {
    pub letters: Vec<Letter>,
    /// Whether the test passed before any repair.
    pub is_kept: bool,
}

/// What must change at one place of the word.
pub struct Fault {
    /// One column, or the space before one.
    pub place: Range<usize>,
    /// The pair that is wanted there, if no rule allows or demands it yet.
    pub demand: Option<Letter>,
    /// The subrules that must no longer hold there.
    pub release: Vec<usize>,
    /// Whether the word is a form that should not be there, so that either of the two would do.
    pub is_extra: bool,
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
    /// The rule beneath which the test stands.
    pub home: Option<RuleId>,
}

/// A string that should be accepted, and one that should not.
#[derive(Default)]
struct Contrast {
    wanted: Option<PairString>,
    unwanted: Option<PairString>,
}

/// One for each way to align the word of a test.
pub fn situations(trials: &Trials, baseline: &Baseline, text: &str, case: usize) -> Vec<Situation> {
    let Some(mut real) = trials.compile(text.into()) else { return Vec::new() };
    let (unknown, mut reading) = with_unknown_symbols(trials, &real, case);
    let contrasts = contrasts(reading.as_mut().unwrap_or(&mut real), baseline, case);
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

pub fn side_text(side: &str, grammar: &Grammar) -> String {
    if side.is_empty() { grammar.options.zero.into() } else { escape(side, &grammar.options) }
}

pub fn pair_text(column: &Column, grammar: &Grammar) -> String {
    format!("{}:{}", side_text(&column.lexical, grammar), side_text(&column.surface, grammar))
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

fn letter_of(column: &Column, grammar: &Grammar) -> Option<Letter> {
    let alphabet = &grammar.alphabet;
    let symbol = |text: &str| if text.is_empty() { Some(Symbol::ZERO) } else { alphabet.symbols.find(text) };
    match (symbol(&column.lexical), symbol(&column.surface)) {
        (Some(lexical), Some(surface)) => alphabet.letter(Pair { lexical, surface }),
        _ => (column.lexical == column.surface).then(|| alphabet.other()),
    }
}

/// The first and the last column are the edges.
fn letters_of(columns: &[Column], grammar: &Grammar) -> Option<Vec<Letter>> {
    let edge = [Some(grammar.alphabet.edge())];
    edge.into_iter()
        .chain(columns[1..columns.len() - 1].iter().map(|column| letter_of(column, grammar)))
        .chain(edge)
        .collect()
}

fn generated(version: &mut Version, lexical: &str) -> Vec<PairString> {
    let Ok(lookup) = version.tester.generate(lexical) else { return Vec::new() };
    lookup.forms.iter().map(|form| lookup.pair_string(form, &version.grammar.alphabet)).collect()
}

fn nearest(version: &mut Version, lexical: &str, surface: &str) -> Vec<PairString> {
    let budget = Budget::new(version.grammar.options.limits, &version.tester.cancel);
    let explainer =
        Explainer { grammar: &version.grammar, rules: &[], tester: &mut version.tester, budget: &budget, home: None };
    explainer.alignments(lexical, surface).unwrap_or_default()
}

fn contrasts(version: &mut Version, baseline: &Baseline, case: usize) -> Vec<Contrast> {
    let lexical = version.cases[case].lexical();
    let present = generated(version, &lexical);
    let lacking = |string: PairString| Contrast { wanted: Some(string), unwanted: None };
    let is_among =
        |string: &PairString, forms: &[String]| forms.iter().any(|form| is_same_word(form, &string.surface()));
    let beside = |unwanted: Option<&PairString>, forms: &[String]| {
        let others = present.iter().filter(|&string| Some(string) != unwanted);
        let wanted = others.min_by_key(|string| !is_among(string, forms)).cloned();
        Vec::from_iter(unwanted.map(|string| Contrast { wanted, unwanted: Some(string.clone()) }))
    };
    match version.cases[case].claim.clone() {
        Claim::Pairs { string, accepted: true, .. } if !version.tester.accepts(&string) => vec![lacking(string)],
        Claim::Pairs { accepted: true, .. } => {
            let forms = baseline.wanted(&lexical);
            beside(present.iter().find(|string| !is_among(string, forms)), forms)
        }
        Claim::Pairs { string, .. } => {
            // Another test may say what the word should give instead.
            let wanted = baseline.wanted(&lexical);
            let instead = wanted.iter().find(|form| !present.iter().any(|own| own.surface() == **form));
            let instead = instead.and_then(|form| nearest(version, &lexical, form).into_iter().next());
            instead.map(lacking).into_iter().chain(beside(Some(&string), wanted)).collect()
        }
        Claim::Forms { forms, .. } => {
            match forms.iter().find(|form| !present.iter().any(|own| is_same_word(form, &own.surface()))) {
                Some(form) => nearest(version, &lexical, form).into_iter().take(MAX_ALIGNMENTS).map(lacking).collect(),
                None => beside(present.iter().find(|string| !is_among(string, &forms)), &forms),
            }
        }
    }
}

/// The word in which the faults lie, and those faults.
fn faults(
    version: &Version,
    contrast: &Contrast,
    trials: &Trials,
    undeclared: &[Letter],
) -> Option<(Vec<Column>, Vec<Fault>)> {
    let grammar = &version.grammar;
    let budget = Budget::new(grammar.options.limits, trials.cancel);
    let columns = contrast.unwanted.as_ref().or(contrast.wanted.as_ref())?.columns.clone();
    let word = letters_of(&columns, grammar)?;
    let view = |subrule| RuleView { grammar, letters: &word, subrule, budget: &budget };
    if contrast.unwanted.is_some() {
        let wanted = contrast.wanted.as_ref().and_then(|string| letters_of(&string.columns, grammar));
        let (place, demand) = parting(&word, wanted.as_deref(), grammar)?;
        let allows = |subrule: &'_ Subrule| {
            let view = RuleView { grammar, letters: &word, subrule, budget: &budget };
            subrule.direction == Direction::Restrict
                && subrule.letter == word[place.clone()].first().copied()
                && view.holds(&grammar.instance(subrule).places, &place) == Ok(true)
        };
        let release = (0..grammar.subrules.len()).filter(|&at| allows(&grammar.subrules[at])).collect();
        return Some((columns, vec![Fault { place, demand, release, is_extra: true }]));
    }

    let mut faults: Vec<Fault> = Vec::new();
    let mut add = |place: Range<usize>, release: Option<usize>| {
        let at = faults.iter().position(|fault| fault.place == place).unwrap_or(faults.len());
        if at == faults.len() {
            faults.push(Fault { place: place.clone(), demand: None, release: Vec::new(), is_extra: false });
        }
        match release {
            Some(subrule) => faults[at].release.push(subrule),
            None => faults[at].demand = Some(word[place.start]),
        }
    };
    for at in (0..word.len()).filter(|&at| undeclared.contains(&word[at])) {
        add(at..at + 1, None);
    }
    let rejects: Vec<bool> = version.tester.constraints.iter().map(|rule| !rule.accepts(&word)).collect();
    for (at, subrule) in grammar.subrules.iter().enumerate().filter(|(_, subrule)| rejects[subrule.rule]) {
        for (place, is_centre) in view(subrule).sites().ok()?.into_iter().filter(|(place, _)| place.len() <= 1) {
            let is_rival = !is_centre
                && (subrule.letter.is_none() || place.is_empty() || subrule.rivals.contains(word[place.start]));
            let holds = || view(subrule).holds(&subrule.places, &place) == Ok(true);
            match subrule.direction {
                Direction::Restrict if is_centre && !place.is_empty() && !holds() => add(place, None),
                Direction::Coerce if is_rival && holds() => add(place, Some(at)),
                Direction::Exclude if is_centre && holds() => add(place, Some(at)),
                _ => {}
            }
        }
    }
    // Other contexts may name a new pair, so that comes first.
    faults.sort_by_key(|fault| (!fault.demand.is_some_and(|letter| undeclared.contains(&letter)), fault.place.start));
    Some((columns, faults))
}

/// The first place at which a form differs from the wanted one, and the pair that is wanted there. With no wanted
/// form, it is the first pair that a rule has changed.
fn parting(word: &[Letter], wanted: Option<&[Letter]>, grammar: &Grammar) -> Option<(Range<usize>, Option<Letter>)> {
    let alphabet = &grammar.alphabet;
    let Some(wanted) = wanted else {
        let is_ruled = |&letter: &Letter| grammar.subrules.iter().any(|subrule| subrule.letter == Some(letter));
        let at = word.iter().position(is_ruled).unwrap_or(word.len().checked_sub(2)?);
        return Some((at..at + 1, None));
    };
    let at = word.iter().zip(wanted).position(|(own, other)| own != other)?;
    let is_inserted = |letter: Letter| alphabet.pair(letter).lexical == Symbol::ZERO;
    Some(match (is_inserted(word[at]), is_inserted(wanted[at])) {
        (false, true) => (at..at, Some(wanted[at])),
        (true, false) => (at..at + 1, None),
        _ => (at..at + 1, Some(wanted[at])),
    })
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
