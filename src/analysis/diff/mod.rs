//! What behaves differently in two versions of a grammar.

mod rules;
pub mod saved;
mod symbols;
mod verdict;

pub use rules::{Difference, compare, extra_pairs};
pub use symbols::SymbolChanges;
pub use verdict::{Compared, Comparison, Proof, compare_all};

use super::cases;
use super::matching::{match_rules, outline};
use crate::apply::{Runner, Side, Tester};
use crate::fsm::{Budget, Dfa, Lockstep, Stopped};
use crate::plan::{Form, Plan};
use crate::source::RuleId;
use serde::Serialize;
use std::sync::Arc;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum RuleStatus {
    Added,
    Removed,
    Equivalent,
    Different,
}

#[derive(Clone, Debug, Serialize)]
pub struct RuleChange {
    pub name: String,
    pub status: RuleStatus,
    pub old_name: Option<String>,
    /// In the new grammar.
    pub line: Option<usize>,
    /// Whether its own text changed, rather than a set, a definition or a rule that it is joined with.
    pub edited: bool,
    #[serde(flatten)]
    pub difference: Difference,
}

#[derive(Clone, Debug, Serialize)]
pub struct WordChange {
    pub input: String,
    pub old: Vec<String>,
    pub new: Vec<String>,
}

impl WordChange {
    /// Nothing if the two runners give `input` the same forms.
    pub fn of(input: String, runners: [&mut Runner; 2]) -> Option<WordChange> {
        let [old, new] =
            runners.map(|runner| runner.look_up(&input, Side::Lexical).map(|found| found.texts()).unwrap_or_default());
        (old != new).then_some(WordChange { input, old, new })
    }

    /// The same with the rules alone, whatever lexicon the runners have.
    pub fn by_rules(input: String, old: &mut Runner, new: &mut Runner) -> Option<WordChange> {
        let [old, new] = [old, new]
            .map(|runner| runner.by_rules(&input, Side::Lexical).map(|found| found.texts()).unwrap_or_default());
        (old != new).then_some(WordChange { input, old, new })
    }
}

/// Something outside the rules that bears on every word.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Declaration {
    /// Whether a cascade's rules see past flags.
    Flags,
    /// The tapes, or the centres that can stand on them.
    Tapes,
}

#[derive(Clone, Debug, Default, Serialize)]
pub struct Changes {
    pub added_pairs: Vec<String>,
    pub removed_pairs: Vec<String>,
    #[serde(flatten)]
    pub symbols: SymbolChanges,
    /// Whether a pair came or went that is more than a symbol passing through as it did before.
    #[serde(skip)]
    has_other_pairs: bool,
    #[serde(rename = "redeclared", skip_serializing_if = "Option::is_none")]
    pub declaration: Option<Declaration>,
    /// The entries of a multi-tape grammar's sublexicons.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub added_entries: Vec<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub removed_entries: Vec<String>,
    /// Whether a cascade applies its rules in another order.
    #[serde(rename = "reordered", skip_serializing_if = "std::ops::Not::not")]
    pub is_reordered: bool,
    /// Every rule but those with the same name, text and behaviour.
    pub rules: Vec<RuleChange>,
    pub unchanged_rules: usize,
    pub words: Vec<WordChange>,
    /// Made-up words that show what a change of symbols does, if no test word does.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub examples: Vec<WordChange>,
}

fn changed_declaration(old: &Plan, new: &Plan, budget: &Budget) -> Result<Option<Declaration>, Stopped> {
    Ok(match (&old.form, &new.form) {
        (Form::Cascade(old), Form::Cascade(new)) => (old.skips_flags != new.skips_flags).then_some(Declaration::Flags),
        (Form::Tapes(old_grammar, old), Form::Tapes(new_grammar, new)) => {
            let joint = rules::Joint::of(&old_grammar.alphabet, &new_grammar.alphabet);
            let shapes =
                joint.compare(&old.constraints(budget)?.shape, &new.constraints(budget)?.shape, false, budget)?;
            let is_same = old.names == new.names && old.surface == new.surface && shapes.is_equivalent();
            (!is_same).then_some(Declaration::Tapes)
        }
        _ => None,
    })
}

/// Compares the rules, and the forms of both grammars' test words and of `words`.
pub fn changes(old: Compared, new: Compared, words: &[String]) -> Result<Changes, Stopped> {
    let Compared { runner: old, rules: old_rules } = old;
    let Compared { runner: new, rules: new_rules } = new;
    let old_plan = old.plan.clone();
    let new_plan = new.plan.clone();
    let budget = &new.budget.clone();
    let mut changes = Changes {
        symbols: SymbolChanges::of(old, new),
        declaration: changed_declaration(&old_plan, &new_plan, budget)?,
        ..Changes::default()
    };
    if let (Some(old), Some(new)) = (old_plan.parallel(), new_plan.parallel()) {
        changes.added_pairs = extra_pairs(&new.alphabet, &old.alphabet);
        changes.removed_pairs = extra_pairs(&old.alphabet, &new.alphabet);
        changes.has_other_pairs = new.alphabet.as_read_by(&old.alphabet).contains(&None)
            || old.alphabet.as_read_by(&new.alphabet).contains(&None);
    }
    let matches = match_rules(&outline(&old_plan), &outline(&new_plan));
    if let (Form::Tapes(_, old), Form::Tapes(_, new)) = (&old_plan.form, &new_plan.form) {
        let old = old.entry_texts();
        let new = new.entry_texts();
        changes.added_entries = new.difference(&old).cloned().collect();
        changes.removed_entries = old.difference(&new).cloned().collect();
    }
    let earlier = |rule: RuleId| matches[rule].map(RuleId::new).filter(|before| old_rules.contains(before));
    let kept: Vec<RuleId> = new_rules.iter().copied().filter_map(earlier).collect();
    changes.is_reordered = new_plan.is_serial() && !old_rules.iter().filter(|before| kept.contains(before)).eq(&kept);
    let mut met = rustc_hash::FxHashSet::default();
    let change = |name: &String, status: RuleStatus, line: Option<usize>| RuleChange {
        name: name.clone(),
        status,
        old_name: None,
        line,
        edited: true,
        difference: Difference::default(),
    };
    for &at in new_rules.iter().filter(|&&at| met.insert(at)) {
        let name = &new_plan.rules[at].name;
        let Some(before) = earlier(at) else {
            changes.rules.push(change(name, RuleStatus::Added, Some(new_plan.line(at))));
            continue;
        };
        let difference = compare((&old_plan, before), (&new_plan, at), budget)?;
        let edited = old_plan.body_text(before) != new_plan.body_text(at);
        let old_name = Some(old_plan.rules[before].name.clone()).filter(|old_name| old_name != name);
        let status = if difference.is_equivalent() { RuleStatus::Equivalent } else { RuleStatus::Different };
        match (status, edited, &old_name) {
            (RuleStatus::Equivalent, false, None) => changes.unchanged_rules += 1,
            _ => changes.rules.push(RuleChange {
                old_name,
                edited,
                difference,
                ..change(name, status, Some(new_plan.line(at)))
            }),
        }
    }
    let gone = old_rules.iter().filter(|at| !kept.contains(at));
    changes.rules.extend(gone.map(|&at| change(&old_plan.rules[at].name, RuleStatus::Removed, None)));
    changes.rules.sort_by_key(|rule| !rule.edited);

    let tests = [cases::all(new), cases::all(old)];
    let mut seen = rustc_hash::FxHashSet::default();
    for input in words
        .iter()
        .cloned()
        .chain(tests.iter().flatten().map(cases::Case::lexical))
        .filter(|word| seen.insert(word.clone()))
    {
        budget.alive()?;
        changes.words.extend(WordChange::by_rules(input, old, new));
    }
    if changes.words.is_empty() && !changes.symbols.is_empty() {
        changes.examples = changes.symbols.examples(old, new)?;
    }
    Ok(changes)
}

/// Whether two sets of two-level rules are shown to allow the same pair strings, however they share the work.
fn add_up_to_the_same(old: &Tester, new: &Tester) -> bool {
    const MAX_STEPS: usize = 5_000_000;
    let alphabet = &new.alphabet;
    let agree = |a: &[Arc<Dfa>], b: &[Arc<Dfa>]| {
        let [mut a, mut b] = [a, b].map(|parts| Lockstep::new(parts, alphabet.len()));
        a.accepts_the_same(&mut b, alphabet.edge(), alphabet.word_letters(), MAX_STEPS)
    };
    let own = |ours: &Tester, theirs: &Tester| -> Vec<Arc<Dfa>> {
        ours.parts().iter().filter(|part| !theirs.parts().contains(part)).cloned().collect()
    };
    // The parts that differ seldom need the others, with which the search may not end.
    old.alphabet == *alphabet && (agree(&own(old, new), &own(new, old)) || agree(old.parts(), new.parts()))
}

impl Changes {
    /// Whether the two are shown to treat every word alike.
    pub fn is_equivalent(&self) -> bool {
        !self.has_other_pairs
            && self.symbols.is_empty()
            && self.declaration.is_none()
            && self.added_entries.is_empty()
            && self.removed_entries.is_empty()
            && !self.is_reordered
            && self.words.is_empty()
            && self.rules.iter().all(|rule| rule.status == RuleStatus::Equivalent)
    }
}
