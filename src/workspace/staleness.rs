//! Why a compiled rule no longer answers to the text.
//!
//! Whether it does is plain from its expression, which holds all that it depends on. This only finds the words.

use super::panels::Compiled;
use crate::analysis::diff::extra_pairs;
use crate::plan::Plan;
use crate::rewrite::Script;
use crate::source::{Options, list};
use crate::twolevel::syntax::{Term, Word};
use crate::twolevel::{Alphabet, Grammar, Operand, Scope};
use std::collections::BTreeMap;

/// Nothing if nothing that the rule depends on has changed.
pub(super) fn reason(old: &Compiled, plan: &Plan, rule: usize) -> Option<String> {
    let compiling = |options: &Options| Options { max_results: 0, ..options.clone() };
    if compiling(old.grammar.options()) != compiling(plan.options()) {
        return Some("options changed".into());
    }
    if old.grammar.body_text(old.rule) != plan.body_text(rule) {
        return Some("edited".into());
    }
    let changed = |names: Vec<String>| (!names.is_empty()).then(|| format!("{} changed", list(names, 2)));
    let (Some(before), Some(after)) = (old.grammar.parallel(), plan.parallel()) else {
        let names = differing(&definitions(old.grammar.script()?, old.rule), &definitions(plan.script()?, rule));
        return changed(names).or(Some("its segments or its grammar changed".into()));
    };
    changed(differing(&uses(before, old.rule), &uses(after, rule)))
        .or_else(|| pair_change(&before.alphabet, &after.alphabet))
        .or_else(|| changed(differing(&partners(&old.grammar, before, old.rule), &partners(plan, after, rule))))
        .or_else(|| plan.two_level().is_none().then(|| "its sets or features changed".into()))
}

/// The definitions that a rewrite rule uses, directly or through others.
fn definitions(script: &Script, rule: usize) -> Texts {
    let (mut found, mut pending) = (Texts::new(), vec![script.rules[rule].span]);
    while let Some(within) = pending.pop() {
        for (name, span) in script
            .uses
            .iter()
            .filter(|span| within.touches(span.start as usize))
            .filter_map(|&span| script.definition(span))
        {
            pending.extend(found.insert(script.source.get(name).into(), script.quote(span)).is_none().then_some(span));
        }
    }
    found
}

pub(super) fn pair_change(old: &Alphabet, new: &Alphabet) -> Option<String> {
    if std::ptr::eq(old, new) {
        return None;
    }
    match (extra_pairs(new, old), extra_pairs(old, new)) {
        (added, _) if !added.is_empty() => Some(format!("new pair {}", list(added, 2))),
        (_, gone) if !gone.is_empty() => Some(format!("pair {} is gone", list(gone, 2))),
        _ if old.diacritics.len() != new.diacritics.len() => Some("the diacritics changed".into()),
        _ => None,
    }
}

/// Names, each with the text that it stands for.
type Texts = BTreeMap<String, String>;

fn differing(old: &Texts, new: &Texts) -> Vec<String> {
    let gone = old.keys().filter(|name| !new.contains_key(*name));
    new.keys().filter(|name| old.get(*name) != new.get(*name)).chain(gone).cloned().collect()
}

/// The sets and definitions that a rule uses, directly or through others.
fn uses(grammar: &Grammar, rule: usize) -> Texts {
    let mut found = Texts::new();
    let (body, scope) = (grammar.body(rule), grammar.names.in_rule(&[]));
    let mut pending: Vec<(Word, Scope)> =
        body.variables().flat_map(|variable| &variable.values).map(|&word| (word, scope)).collect();
    body.for_each_term(&mut |term: &Term| pending.extend([(term.lexical, scope), (term.surface, scope)]));
    let mut seen = rustc_hash::FxHashSet::default();
    while let Some((word, scope)) = pending.pop() {
        let operand = scope.word(&word);
        let text: String = match operand {
            _ if !seen.insert(operand) => continue,
            Operand::Symbol(_) => continue,
            Operand::Set(set) => grammar.names.members[set]
                .iter()
                .map(|&symbol| grammar.operand_text(Operand::Symbol(symbol)) + " ")
                .collect(),
            Operand::Definition(at) => {
                let (definition, scope) = (&grammar.syntax.definitions[at], grammar.names.in_definition(at));
                definition.body.iter().for_each(|body| {
                    body.for_each_term(&mut |term| pending.extend([(term.lexical, scope), (term.surface, scope)]))
                });
                grammar.quote(definition.span)
            }
        };
        found.entry(grammar.operand_text(operand)).or_default().push_str(&text);
    }
    found
}

/// The rules with which a rule shares a resolved conflict.
fn partners(plan: &Plan, grammar: &Grammar, rule: usize) -> Texts {
    let mut found = Texts::new();
    for &partner in &grammar.rules[rule].partners {
        let text = found.entry(grammar.rules[partner].name.clone()).or_default();
        text.push_str(&plan.body_text(partner));
        text.extend(uses(grammar, partner).into_values());
    }
    found
}
