//! The places at which the rules part from what a test asks for.

use super::contrast::{Contrast, letters_of};
use super::trial::{Trials, Version};
use crate::analysis::explain::RuleView;
use crate::apply::Column;
use crate::fsm::{Budget, Letter};
use crate::source::Symbol;
use crate::twolevel::{Direction, Grammar, Subrule};
use std::ops::Range;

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

/// The word in which the faults lie, and those faults.
pub fn faults(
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
