//! Which rules and contexts no test exercises.

use super::cases::Claim;
use super::explain::Word;
use super::verdicts::Verdicts;
use crate::apply::{Given, PairString, Rules, Runner, Side, Tester};
use crate::fsm::{Budget, Stopped};
use crate::plan::{Form, Plan};
use crate::source::Span;
use crate::twolevel::{Direction, Grammar};
use rustc_hash::FxHashSet;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Gap {
    pub rule: usize,
    /// Missing if no test exercises any context of the rule.
    pub context: Option<Span>,
}

impl Gap {
    pub fn line(&self, plan: &Plan) -> usize {
        plan.source().line(self.context.unwrap_or(plan.rules[self.rule].name_span))
    }

    pub fn text(&self, plan: &Plan) -> String {
        let name = &plan.rules[self.rule].name;
        self.context.map_or(format!("no test exercises \"{name}\""), |span| {
            format!("no test exercises `{}` in \"{name}\"", plan.quote(span))
        })
    }
}

/// Outside two-level grammars, a rule is exercised if it takes part in the derivation of some passing test.
pub fn gaps(runner: &mut Runner, rules: &[usize], verdicts: &Verdicts) -> Result<Vec<Gap>, Stopped> {
    let (plan, budget, mut used) = (runner.plan.clone(), &runner.budget, FxHashSet::default());
    let words = verdicts.all.iter().filter(|verdict| verdict.failure.is_none()).map(|verdict| verdict.case.lexical());
    match (&mut runner.rules, &plan.form) {
        (Rules::TwoLevel(tester), Form::TwoLevel(grammar)) => {
            return two_level(grammar, rules, verdicts, tester, budget);
        }
        (Rules::Cascade(cascade), _) => {
            for word in words {
                let input = cascade.read(&word, Side::Lexical);
                used.extend(
                    super::cascade::derivations(cascade, input)?
                        .into_iter()
                        .flat_map(|derivation| derivation.steps)
                        .map(|step| step.rule),
                );
            }
        }
        (Rules::Tapes(_, speller), Form::Tapes(grammar, tapes)) => {
            for given in words.filter_map(|word| Given::read(&word, Side::Lexical, tapes).ok()) {
                for word in speller.words(tapes, &given, 10, &budget.cancel).0 {
                    let licensers = (0..word.len()).filter_map(|at| super::tapes::licenser(tapes, &word, at));
                    used.extend(licensers.map(|rule| grammar.rules[rule].name.clone()));
                }
            }
        }
        _ => {}
    }
    let untested = rules.iter().filter(|&&rule| used.insert(plan.rules[rule].name.clone()));
    Ok(untested.map(|&rule| Gap { rule, context: None }).collect())
}

/// A context is exercised where it holds around its rule's centre. An `except` context, a `/<=` rule and a
/// negative test are about what must not happen, so for them the centre's lexical symbol is enough.
fn two_level(
    grammar: &Grammar,
    rules: &[usize],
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
            let (body, instance) = (grammar.body(subrule.rule), grammar.instance(subrule));
            let word = Word { grammar, letters: &letters, subrule, budget };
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
