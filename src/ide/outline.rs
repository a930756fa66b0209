//! The names that a grammar declares.

use crate::plan::Plan;
use crate::source::{Place, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NameSort {
    Rule,
    Set,
    Definition,
}

impl NameSort {
    pub fn noun(self) -> &'static str {
        match self {
            NameSort::Rule => "rule",
            NameSort::Set => "set",
            NameSort::Definition => "definition",
        }
    }
}

pub struct OutlineItem<'a> {
    pub name: &'a str,
    pub sort: NameSort,
    /// Of the name.
    pub place: Place,
}

/// The rules, then the sets, then the definitions.
pub fn outline(plan: &Plan) -> Vec<OutlineItem<'_>> {
    let source = plan.source();
    let named = |span: Span, sort| OutlineItem { name: source.get(span), sort, place: source.at(span) };
    let mut all = Vec::new();
    for rule in &plan.rules {
        all.push(OutlineItem { name: &rule.name, sort: NameSort::Rule, place: source.at(rule.name_span) });
    }
    if let Some(grammar) = plan.parallel() {
        all.extend(grammar.syntax.sets.iter().map(|set| named(set.name.span, NameSort::Set)));
        all.extend(grammar.syntax.definitions.iter().map(|one| named(one.name.span, NameSort::Definition)));
    }
    if let Some(script) = plan.script() {
        for &(name, _) in &script.definitions {
            // A script's rules are definitions too.
            if script.rules.iter().all(|rule| rule.name_span != name) {
                let place = source.at(script.text.in_main(name));
                all.push(OutlineItem { name: script.text.whole.get(name), sort: NameSort::Definition, place });
            }
        }
    }
    all
}
