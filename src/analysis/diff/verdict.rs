//! Whether two grammars behave alike, by every means that their kinds allow.

use super::{Changes, add_up_to_the_same, changes};
use crate::analysis::equivalence::{self, Agreement};
use crate::analysis::lexicon::{WordChanges, word_changes};
use crate::apply::Runner;
use crate::fsm::Stopped;
use crate::source::RuleId;

/// A grammar with the rules that its runner applies.
pub struct Compared<'a> {
    pub runner: &'a mut Runner,
    pub rules: &'a [RuleId],
}

/// Why two grammars of one kind are the same on every word.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Proof {
    RuleByRule,
    TakenTogether,
}

#[derive(Default)]
pub struct Comparison {
    /// If the two are of one kind.
    pub changes: Option<Changes>,
    pub proof: Option<Proof>,
    /// The search of the lexicon, for two of one kind.
    pub lexicon: Option<WordChanges>,
    /// The search of inputs, where rules cannot be compared one by one.
    pub inputs: Option<Agreement>,
    /// Whether the forms are the same, but rules with weights have changed.
    pub has_open_weights: bool,
    pub is_same: bool,
}

/// Both runners have the same lexicon, or none. Without one, inputs are searched up to `length`.
pub fn compare_all(old: Compared, new: Compared, length: usize) -> Result<Comparison, Stopped> {
    let is_weighted = old.runner.engine().is_weighted() || new.runner.engine().is_weighted();
    let comparison = compare_forms(old, new, length)?;
    let has_open_weights = is_weighted && comparison.is_same && comparison.proof.is_none();
    Ok(Comparison { has_open_weights, is_same: comparison.is_same && !has_open_weights, ..comparison })
}

fn compare_forms(old: Compared, new: Compared, length: usize) -> Result<Comparison, Stopped> {
    let lexicon = new.runner.lexicon().cloned();
    if !old.runner.plan.is_of_the_kind_of(&new.runner.plan) {
        let inputs = equivalence::agreement([old.runner, new.runner], lexicon.as_deref(), length)?;
        return Ok(Comparison { is_same: inputs.is_same(), inputs: Some(inputs), ..Comparison::default() });
    }
    let changes = changes(
        Compared { runner: old.runner, rules: old.rules },
        Compared { runner: new.runner, rules: new.rules },
        &[],
    )?;
    let has_example = !changes.words.is_empty();
    let mut comparison = Comparison { proof: proof(&changes, old.runner, new.runner), ..Comparison::default() };
    comparison.is_same = comparison.proof.is_some();
    if let Some(lexicon) = lexicon {
        let found = word_changes(&lexicon, old.runner, new.runner, None)?;
        comparison.is_same = found.words.is_empty() && (comparison.is_same || (found.is_complete && !has_example));
        comparison.lexicon = Some(found);
    } else if !comparison.is_same
        && new.runner.plan.is_serial()
        && changes.declaration.is_none()
        && changes.examples.is_empty()
    {
        // Rewrite rules that differ may still add up to the same cascade.
        let inputs = equivalence::agreement([old.runner, new.runner], None, length)?;
        comparison.is_same = inputs.is_same() && !has_example;
        comparison.inputs = Some(inputs);
    }
    // A changed word outweighs an argument from the rules.
    comparison.proof = comparison.proof.filter(|_| comparison.is_same);
    Ok(Comparison { changes: Some(changes), ..comparison })
}

fn proof(changes: &Changes, old: &mut Runner, new: &mut Runner) -> Option<Proof> {
    if changes.is_equivalent() {
        return Some(Proof::RuleByRule);
    }
    let before = &old.engines.two_level()?.tester;
    let after = &new.engines.two_level()?.tester;
    (changes.words.is_empty() && add_up_to_the_same(before, after)).then_some(Proof::TakenTogether)
}
