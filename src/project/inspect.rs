//! The slow and thorough look at a grammar, which `lint` takes and the workbench takes behind its other work.

use super::build::{Build, BuildError};
use super::conflicts::judged_conflicts;
use crate::analysis::explain::Explainer;
use crate::analysis::lexicon::ListedConflict;
use crate::analysis::lints::{self, automata, silence};
use crate::analysis::{cases, lexicon, verdicts};
use crate::apply::Runner;
use crate::fsm::{Budget, Stopped, jobs};
use crate::lexicon::Lexicon;
use crate::plan::Plan;
use crate::source::{Code, Diagnostic, RuleId};
use crate::twolevel::Searches;
use std::collections::BTreeSet;
use std::sync::Arc;

pub struct Inspection {
    /// Errors, warnings and notes, ranked.
    pub problems: Vec<Diagnostic>,
    /// The length up to which lexical strings were tried for output.
    pub searched_length: usize,
    conflicts: Vec<ListedConflict>,
}

impl Inspection {
    /// Checks the lexicon against the rules of `runner`. Gives what is to be said about places in the lexicon.
    pub fn add_lexicon(
        &mut self,
        lexicon: Arc<Lexicon>,
        runner: &mut Runner,
        rules: &[RuleId],
    ) -> Result<Vec<Diagnostic>, Stopped> {
        runner.attach(lexicon.clone());
        let findings = lexicon::lints(&lexicon, runner, rules, &self.conflicts, &mut self.problems)?;
        // With real words to go by, strings that no lexicon may hold no longer matter.
        self.problems.retain(|problem| problem.code != Code::NoOutput || runner.plan.two_level().is_none());
        self.problems.retain(|problem| !lints::is_symbol_of(&lexicon, &runner.plan, problem));
        self.problems = lints::ranked(&runner.plan, self.problems.drain(..).chain(findings.in_grammar).collect());
        Ok(findings.in_lexicon)
    }
}

pub fn inspect(plan: &Arc<Plan>, searches: Arc<Searches>, budget: &Budget) -> Result<Inspection, Stopped> {
    let mut inspection = match plan.two_level() {
        Some(grammar) => two_level(&Build::cancellable(grammar, searches, &budget.cancel))?,
        None => Inspection { problems: other_kinds(plan, budget), searched_length: 0, conflicts: Vec::new() },
    };
    budget.alive()?;
    inspection.problems = lints::ranked(plan, inspection.problems);
    Ok(inspection)
}

fn other_kinds(plan: &Plan, budget: &Budget) -> Vec<Diagnostic> {
    let mut found = plan.errors().to_vec();
    if !plan.has_broken_declarations() {
        let too_large = jobs::map(&plan.working_rules(), |&rule| {
            plan.build_parts(rule, budget).err().map(|stopped| plan.too_large(rule, stopped))
        });
        found.extend(
            too_large.into_iter().flatten().chain(lints::quick(plan)).chain(cases::read_forms_only(plan.source()).1),
        );
        found.extend(lints::built(plan, budget));
    }
    found
}

fn two_level(build: &Build) -> Result<Inspection, Stopped> {
    let grammar = build.grammar;
    let mut found = grammar.errors.clone();
    let mut listed = Vec::new();
    let mut searched_length = 0;
    if !grammar.has_broken_declarations() {
        found.extend(lints::written(grammar));
        let mut rules: Vec<RuleId> = grammar.working_rules().map(|(at, _)| at).collect();
        build.prepare(rules.iter().flat_map(|&at| &grammar.rules[at].parts));
        build.budget.alive()?;
        rules.retain(|&at| match build.constraints(&[at]) {
            Err(BuildError::Rule(problem)) => {
                found.push(*problem);
                false
            }
            _ => true,
        });
        found.extend(
            jobs::map(&rules, |&at| automata::of_rule(grammar, at, &build.budget).unwrap_or_default())
                .into_iter()
                .flatten(),
        );
        let conflicts = build.conflicts();
        let mut tester = build.tester(&rules).map_err(|_| Stopped::Cancelled)?;
        for (conflict, problem) in conflicts.iter().zip(judged_conflicts(build, &conflicts, &mut tester)?) {
            let problem = problem.in_file(grammar.source.id);
            listed.push(ListedConflict { conflict: conflict.clone(), problem: problem.clone() });
            found.push(problem);
        }
        found.extend(verdicts::run_two_level(&grammar.source, &mut tester, &BTreeSet::new()).problems);
        // With a rule missing, what all rules do together would mislead.
        if rules.len() == grammar.rules.len() {
            found.extend(automata::free_variation(grammar, &mut tester));
            let mut explainer =
                Explainer { grammar, rules: &rules, tester: &mut tester, budget: &build.budget, home: None };
            let (silent, length) = silence::no_output(&mut explainer, &conflicts)?;
            searched_length = length;
            found.extend(silent);
        }
    }
    Ok(Inspection { problems: found, searched_length, conflicts: listed })
}
