//! Which rule of one version of a grammar is which rule of the next.

use crate::plan::{Heading, Plan};
use crate::source::{Span, grouped};
use rustc_hash::FxHashMap;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Outline {
    pub name: String,
    /// The text after the name.
    pub body: String,
}

pub fn outline(plan: &Plan) -> Vec<Outline> {
    let outline = |rule: &Heading| {
        let start = if rule.name.is_empty() { rule.span.start } else { rule.name_span.end };
        Outline { name: rule.name.clone(), body: plan.source().get(Span { start, end: rule.span.end }).trim().into() }
    };
    plan.rules.iter().map(outline).collect()
}

/// For each new rule, the old rule that it continues: one with its name and text, else its name, else its text.
pub fn match_rules(old: &[Outline], new: &[Outline]) -> Vec<Option<usize>> {
    type Key = fn(&Outline) -> (&str, &str);
    let keys: [Key; 3] = [|rule| (&rule.name, &rule.body), |rule| (&rule.name, ""), |rule| ("", &rule.body)];
    let mut matches = vec![None; new.len()];
    let mut is_taken = vec![false; old.len()];
    for key in keys {
        let free = old.iter().enumerate().rev().filter(|&(at, rule)| !is_taken[at] && key(rule) != ("", ""));
        let mut free: FxHashMap<(&str, &str), Vec<usize>> =
            grouped(free.map(|(at, rule)| (key(rule), at))).into_iter().collect();
        for (rule, found) in new.iter().zip(&mut matches).filter(|(_, found)| found.is_none()) {
            *found = free.get_mut(&key(rule)).and_then(Vec::pop);
            if let Some(at) = *found {
                is_taken[at] = true;
            }
        }
    }
    matches
}

/// As [`match_rules`], and a rule that is being retyped continues the one that stood in its place.
pub fn match_edited_rules(old: &[Outline], new: &[Outline]) -> Vec<Option<usize>> {
    let mut matches = match_rules(old, new);
    for at in 0..new.len() {
        let place = if at == 0 { Some(0) } else { matches[at - 1].map(|before| before + 1) };
        if matches[at].is_none() && old.len() == new.len() {
            matches[at] = place.filter(|&place| place < old.len() && !matches.contains(&Some(place)));
        }
    }
    matches
}
