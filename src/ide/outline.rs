//! The names that a grammar, or all files, declare.

use super::highlight::{FileKind, Highlighter, TokenRole};
use super::mentions::{Index, Sort};
use super::texts::Texts;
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

#[derive(Clone)]
pub struct Declared {
    pub name: String,
    /// None for a two-level rule, which nothing can mention.
    pub sort: Option<Sort>,
    pub place: Place,
}

/// The rules, sets, definitions, lexicons and tags of each file, in the order of its text. It needs no plan.
pub fn declarations(texts: &Texts) -> Vec<Declared> {
    let index = Index::new(texts);
    let mut all = Vec::new();
    for text in texts.0.iter().filter(|text| !matches!(text.kind, FileKind::Keyed | FileKind::Plain)) {
        let first = all.len();
        index.scan(text, &mut |name, mention| {
            let is_tag = name.sort == Sort::Symbol && text.kind == FileKind::Lexc;
            if mention.defines && (is_tag || !matches!(name.sort, Sort::Symbol | Sort::Variable)) {
                all.push(Declared { name: name.text.to_string(), sort: Some(name.sort), place: mention.place });
            }
        });
        let mut highlighter = Highlighter::of_kind(None, text.kind);
        for (_, line) in text.source.lines().filter(|_| text.kind == FileKind::TwoLevel) {
            for written in highlighter.line(line).into_iter().filter(|part| part.role == TokenRole::RuleName) {
                let quoted = &line[written.bytes];
                // Editors refuse a symbol with no name.
                let name = Some(quoted.trim_matches('"').trim()).filter(|name| !name.is_empty()).unwrap_or(quoted);
                all.push(Declared {
                    name: name.into(),
                    sort: None,
                    place: text.source.at(text.source.span_of(quoted)),
                });
            }
        }
        all[first..].sort_by_key(|one| one.place.span);
    }
    all
}
