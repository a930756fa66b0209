//! Which rules and contexts no test exercises.

use super::cases::Claim;
use super::explain::RuleView;
use super::kinds::analyst;
use super::verdicts::Verdicts;
use crate::apply::{PairString, Runner, Tester};
use crate::fsm::{Budget, Stopped};
use crate::plan::Plan;
use crate::source::{RuleId, Span};
use crate::twolevel::{Direction, Grammar};
use rustc_hash::FxHashSet;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Gap {
    pub rule: RuleId,
    /// Missing if no test exercises any context of the rule.
    pub context: Option<Span>,
}

impl Gap {
    pub fn line(&self, plan: &Plan) -> usize {
        plan.source().line(self.context.unwrap_or(plan.rules[self.rule].name_span))
    }
}

pub fn gaps(runner: &mut Runner, rules: &[RuleId], verdicts: &Verdicts) -> Result<Vec<Gap>, Stopped> {
    analyst(&mut runner.engines).gaps(&runner.plan, rules, verdicts)
}

/// Outside two-level grammars, a rule is exercised if it takes part in the derivation of some passing test. `used`
/// names those.
pub(super) fn of_rules(plan: &Plan, rules: &[RuleId], used: Vec<String>) -> Vec<Gap> {
    let mut met: FxHashSet<String> = used.into_iter().collect();
    let untested = rules.iter().filter(|&&rule| met.insert(plan.rules[rule].name.clone()));
    untested.map(|&rule| Gap { rule, context: None }).collect()
}

/// A context is exercised where it holds around its rule's centre. An `except` context, a `/<=` rule and a
/// negative test are about what must not happen, so for them the centre's lexical symbol is enough.
pub(super) fn of_contexts(
    grammar: &Grammar,
    rules: &[RuleId],
    verdicts: &Verdicts,
    tester: &mut Tester,
    budget: &Budget,
) -> Result<Vec<Gap>, Stopped> {
    let mut strings: Vec<(PairString, bool)> = Vec::new();
    for verdict in verdicts.all.iter().filter(|verdict| verdict.failure.is_none()) {
        match &verdict.case.claim {
            Claim::Pairs { string, accepted, .. } => strings.push((string.clone(), *accepted)),
            Claim::Forms { lexical, .. } => {
                let Ok(lookup) = tester.generate(lexical) else { continue };
                strings.extend(lookup.forms.iter().map(|form| (lookup.pair_string(form, &grammar.alphabet), true)));
            }
        }
    }
    let mut exercised: FxHashSet<Span> = FxHashSet::default();
    for (letters, accepted) in strings.iter().filter_map(|(string, accepted)| Some((string.letters()?, *accepted))) {
        for subrule in &grammar.subrules {
            let body = grammar.body(subrule.rule);
            let instance = grammar.instance(subrule);
            let word = RuleView { grammar, letters: &letters, subrule, budget };
            for (place, is_centre) in word.sites()? {
                let counts = is_centre || !accepted || subrule.direction == Direction::Exclude;
                let contexts = body.contexts.iter().zip(&*instance.contexts).filter(|_| counts);
                for (written, context) in contexts.chain(body.exceptions.iter().zip(&*instance.exceptions)) {
                    if !exercised.contains(&written.span) && word.holds(&context.places, &place)? {
                        exercised.insert(written.span);
                    }
                }
            }
        }
    }
    let mut gaps = Vec::new();
    for &rule in rules.iter().filter(|&&rule| !grammar.rules[rule].is_broken()) {
        let body = grammar.body(rule);
        let untested =
            body.contexts.iter().chain(&body.exceptions).filter(|context| !exercised.contains(&context.span));
        match body.contexts.iter().any(|context| exercised.contains(&context.span)) {
            true => gaps.extend(untested.map(|context| Gap { rule, context: Some(context.span) })),
            false => gaps.push(Gap { rule, context: None }),
        }
    }
    Ok(gaps)
}
