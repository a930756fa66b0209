//! Why an automaton no longer answers to the text.
//!
//! Whether a rule's does is plain from its expression, which holds all that it depends on. This only finds the cause.

use crate::analysis::diff::extra_pairs;
use crate::plan::{Form, Plan};
use crate::rewrite::Script;
use crate::source::{Options, RuleId, list};
use crate::twolevel::syntax::{Term, Word};
use crate::twolevel::{Grammar, Operand, Scope};
use rustc_hash::FxHashSet;
use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum StaleCause {
    Options,
    Edited,
    /// Sets or definitions that a rule uses.
    Names(Vec<String>),
    /// Rules with which it shares a resolved conflict.
    Partners(Vec<String>),
    NewPairs(Vec<String>),
    LostPairs(Vec<String>),
    Diacritics,
    /// Something else that a rewrite rule depends on.
    SegmentsOrGrammar,
    /// Something else that a multi-tape rule depends on.
    SetsOrFeatures,
    MembersChanged(Vec<String>),
    MemberGone(String),
    MemberBack(String),
    MemberStale(String),
    /// That of a composition's members.
    Order,
}

impl fmt::Display for StaleCause {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let few = |names: &[String]| list(names.to_vec(), 2);
        match self {
            StaleCause::Options => write!(out, "options changed"),
            StaleCause::Edited => write!(out, "edited"),
            StaleCause::Names(names) | StaleCause::Partners(names) | StaleCause::MembersChanged(names) => {
                write!(out, "{} changed", few(names))
            }
            StaleCause::NewPairs(pairs) => write!(out, "new pair {}", few(pairs)),
            StaleCause::LostPairs(pairs) => write!(out, "pair {} is gone", few(pairs)),
            StaleCause::Diacritics => write!(out, "the diacritics changed"),
            StaleCause::SegmentsOrGrammar => write!(out, "its segments or its grammar changed"),
            StaleCause::SetsOrFeatures => write!(out, "its sets or features changed"),
            StaleCause::MemberGone(name) => write!(out, "{name} is gone"),
            StaleCause::MemberBack(name) => write!(out, "{name} is back"),
            StaleCause::MemberStale(name) => write!(out, "{name} is stale"),
            StaleCause::Order => write!(out, "the order changed"),
        }
    }
}

/// One cause or more.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Staleness(Vec<StaleCause>);

impl Staleness {
    pub(super) fn of(causes: impl IntoIterator<Item = StaleCause>) -> Option<Staleness> {
        let causes: Vec<StaleCause> = causes.into_iter().collect();
        (!causes.is_empty()).then_some(Staleness(causes))
    }

    /// The partner whose change is the only cause, if there is such a one.
    pub(super) fn sole_partner(&self) -> Option<&str> {
        match &self.0[..] {
            [StaleCause::Partners(names)] if names.len() == 1 => Some(&names[0]),
            _ => None,
        }
    }
}

impl fmt::Display for Staleness {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}", self.0.iter().map(StaleCause::to_string).collect::<Vec<_>>().join("; "))
    }
}

/// A rule in some version of the grammar.
#[derive(Clone)]
pub(super) struct RuleVersion {
    pub plan: Arc<Plan>,
    pub rule: RuleId,
}

/// Nothing if nothing that the rule depends on has changed.
pub(super) fn of_rule(old: &RuleVersion, new: &RuleVersion) -> Option<StaleCause> {
    let compiling = |options: &Options| Options { max_results: 0, ..options.clone() };
    if compiling(old.plan.options()) != compiling(new.plan.options()) {
        return Some(StaleCause::Options);
    }
    if old.plan.body_text(old.rule) != new.plan.body_text(new.rule) {
        return Some(StaleCause::Edited);
    }
    let side_by_side = || {
        differing(old, new, used_names)
            .map(StaleCause::Names)
            .or_else(|| of_pairs(&old.plan, &new.plan))
            .or_else(|| differing(old, new, partners).map(StaleCause::Partners))
    };
    match new.plan.form {
        Form::TwoLevel(_) => side_by_side(),
        Form::Tapes(..) => side_by_side().or(Some(StaleCause::SetsOrFeatures)),
        Form::Cascade(_) => {
            Some(differing(old, new, used_names).map_or(StaleCause::SegmentsOrGrammar, StaleCause::Names))
        }
    }
}

/// How the feasible pairs differ. A cascade has none.
pub(super) fn of_pairs(old: &Plan, new: &Plan) -> Option<StaleCause> {
    let old = &old.parallel()?.alphabet;
    let new = &new.parallel()?.alphabet;
    if Arc::ptr_eq(old, new) {
        return None;
    }
    let added = extra_pairs(new, old);
    let lost = extra_pairs(old, new);
    if !added.is_empty() {
        Some(StaleCause::NewPairs(added))
    } else if !lost.is_empty() {
        Some(StaleCause::LostPairs(lost))
    } else {
        (old.diacritics.len() != new.diacritics.len()).then_some(StaleCause::Diacritics)
    }
}

/// Names, each with the text that it stands for.
type Texts = BTreeMap<String, String>;

/// The names whose texts differ, if there are any.
fn differing(old: &RuleVersion, new: &RuleVersion, texts: fn(&Plan, RuleId) -> Texts) -> Option<Vec<String>> {
    let old = texts(&old.plan, old.rule);
    let new = texts(&new.plan, new.rule);
    let changed = new.keys().filter(|name| old.get(*name) != new.get(*name));
    let gone = old.keys().filter(|name| !new.contains_key(*name));
    let names: Vec<String> = changed.chain(gone).cloned().collect();
    (!names.is_empty()).then_some(names)
}

/// The sets and definitions that a rule uses, directly or through others.
fn used_names(plan: &Plan, rule: RuleId) -> Texts {
    match &plan.form {
        Form::TwoLevel(grammar) | Form::Tapes(grammar, _) => used_in_grammar(grammar, rule),
        Form::Cascade(script) => used_in_script(script, rule),
    }
}

fn used_in_script(script: &Script, rule: RuleId) -> Texts {
    let mut found = Texts::new();
    let mut pending = vec![script.rules[rule].span];
    while let Some(within) = pending.pop() {
        let uses = script.uses.iter().filter(|span| within.touches(span.start as usize));
        for (name, statement) in uses.filter_map(|&span| script.definition(span)) {
            if found.insert(script.text.whole.get(name).into(), script.quote(statement)).is_none() {
                pending.push(statement);
            }
        }
    }
    found
}

fn used_in_grammar(grammar: &Grammar, rule: RuleId) -> Texts {
    let body = grammar.body(rule);
    let scope = grammar.names.in_rule(&[]);
    let values = body.variables().flat_map(|variable| &variable.values);
    let mut pending: Vec<(Word, Scope)> = values.map(|&word| (word, scope)).collect();
    body.for_each_term(&mut |term: &Term| pending.extend([(term.lexical, scope), (term.surface, scope)]));
    let mut found = Texts::new();
    let mut seen = FxHashSet::default();
    while let Some((word, scope)) = pending.pop() {
        let operand = scope.word(&word);
        if !seen.insert(operand) {
            continue;
        }
        let text: String = match operand {
            Operand::Symbol(_) => continue,
            Operand::Set(set) => {
                let members = grammar.names.members[set].iter();
                members.map(|&symbol| grammar.operand_text(Operand::Symbol(symbol)) + " ").collect()
            }
            Operand::Definition(at) => {
                let definition = &grammar.syntax.definitions[at];
                let scope = grammar.names.in_definition(at);
                if let Some(body) = &definition.body {
                    body.for_each_term(&mut |term| pending.extend([(term.lexical, scope), (term.surface, scope)]));
                }
                grammar.quote(definition.span)
            }
        };
        found.entry(grammar.operand_text(operand)).or_default().push_str(&text);
    }
    found
}

/// The rules with which a rule shares a resolved conflict.
fn partners(plan: &Plan, rule: RuleId) -> Texts {
    let mut found = Texts::new();
    for &partner in plan.partners(rule) {
        let text = found.entry(plan.rules[partner].name.clone()).or_default();
        text.push_str(&plan.body_text(partner));
        text.extend(used_names(plan, partner).into_values());
    }
    found
}
