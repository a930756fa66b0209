//! The lints that bear on the rule that an explanation blames.

use super::{quick, ranked};
use crate::plan::Plan;
use crate::source::{Code, Diagnostic, RuleId, Severity, Span};
use crate::twolevel::{Grammar, Operand, Scope, syntax::Term};

const MAX_CITED: usize = 2;

pub struct CitedLint {
    pub line: usize,
    pub lint: Diagnostic,
}

/// The lints of the rule that has this line, those on the line itself first.
pub fn bearing_on(plan: &Plan, line: usize) -> Vec<CitedLint> {
    let source = plan.source();
    let line = source.line_span(line);
    let Some(rule) = plan.rule_at(line.end as usize) else { return Vec::new() };
    let mut places = vec![plan.rules[rule].span];
    places.extend(plan.two_level().map(|grammar| declarations(grammar, rule)).unwrap_or_default());
    let bears = |lint: &&Diagnostic| {
        if lint.file != source.id {
            return false;
        }
        let start = lint.span.start as usize;
        match lint.severity {
            // A note matters here only if it says that the blamed context is read otherwise than it looks.
            Severity::Note => {
                line.touches(start) && matches!(lint.code, Code::AlwaysTrue | Code::MixedOperators | Code::BareOperator)
            }
            _ => lint.code != Code::DuplicateName && places.iter().any(|place| place.touches(start)),
        }
    };
    let all = plan.quick_lints.get_or_init(|| ranked(plan, quick(plan)));
    let mut lints: Vec<&Diagnostic> = all.iter().filter(bears).collect();
    lints.sort_by_key(|lint| !line.touches(lint.span.start as usize));
    lints
        .into_iter()
        .take(MAX_CITED)
        .map(|lint| CitedLint { line: source.line(lint.span), lint: lint.clone() })
        .collect()
}

/// The sets and definitions that a rule uses, however indirectly.
fn declarations(grammar: &Grammar, rule: RuleId) -> Vec<Span> {
    let Some(instance) = grammar.rules[rule].instances.first() else { return Vec::new() };
    let mut pending: Vec<(&Term, Scope)> = Vec::new();
    let scope = grammar.names.in_rule(&instance.bindings);
    grammar.body(rule).for_each_term(&mut |term| pending.push((term, scope)));
    let mut spans = Vec::new();
    while let Some((term, scope)) = pending.pop() {
        for operand in <[Operand; 2]>::from(scope.term(term)) {
            match operand {
                Operand::Set(set) => spans.push(grammar.syntax.sets[set].span),
                Operand::Definition(at) if !spans.contains(&grammar.syntax.definitions[at].span) => {
                    let definition = &grammar.syntax.definitions[at];
                    spans.push(definition.span);
                    if let Some(body) = &definition.body {
                        body.for_each_term(&mut |term| pending.push((term, grammar.names.in_definition(at))));
                    }
                }
                _ => {}
            }
        }
    }
    spans
}
