//! The slow and thorough look at a grammar, which `lint` takes and the workbench takes behind its other work.

use super::build::{Build, BuildError};
use crate::analysis::explain::Explainer;
use crate::analysis::lints::{self, automata, silence};
use crate::analysis::{cases, lexicon, verdicts};
use crate::apply::{Runner, Tester};
use crate::fsm::{Budget, Stopped, jobs};
use crate::lexicon::Lexicon;
use crate::plan::Plan;
use crate::source::{Code, Diagnostic, Handling, Severity, Symbol, list};
use crate::twolevel::{Compiler, Conflict, Direction, Grammar, Outcome, Searches};
use std::collections::BTreeSet;
use std::sync::Arc;

pub struct Inspection {
    /// Errors, warnings and notes, ranked.
    pub problems: Vec<Diagnostic>,
    /// The length up to which lexical strings were tried for output.
    pub searched_length: usize,
    conflicts: Vec<Conflict>,
}

impl Inspection {
    /// Checks the lexicon against the rules of `runner`. Gives what is to be said about places in the lexicon.
    pub fn add_lexicon(
        &mut self,
        lexicon: Arc<Lexicon>,
        runner: &mut Runner,
        rules: &[usize],
    ) -> Result<Vec<Diagnostic>, Stopped> {
        runner.attach(lexicon.clone());
        let findings = lexicon::lints(&lexicon, runner, rules, &self.conflicts, &mut self.problems)?;
        // With real words to go by, strings that no lexicon may hold no longer matter.
        self.problems.retain(|problem| problem.code != Code::NoOutput || runner.plan.two_level().is_none());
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
    let (mut found, mut conflicts) = (grammar.errors.clone(), Vec::new());
    let mut searched_length = 0;
    if !grammar.has_broken_declarations() {
        found.extend(lints::written(grammar));
        let mut rules: Vec<usize> = grammar.working_rules().map(|(at, _)| at).collect();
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
        conflicts = build.conflicts();
        let mut tester = build.tester(&rules).map_err(|_| Stopped::Cancelled)?;
        found.extend(judged_conflicts(build, &conflicts, &mut tester)?);
        found.extend(verdicts::run_two_level(&grammar.source, &mut tester, &BTreeSet::new()).problems);
        // With a rule missing, what all rules do together would mislead.
        if rules.len() == grammar.rules.len() {
            found.extend(automata::free_variation(grammar, &mut tester));
            let mut explainer =
                Explainer { grammar, rules: &rules, tester: &mut tester, budget: &build.budget, home: None };
            let silent;
            (silent, searched_length) = silence::no_output(&mut explainer, &conflicts)?;
            found.extend(silent);
        }
    }
    Ok(Inspection { problems: found, searched_length, conflicts })
}

/// Each conflict, with what it does to its example and what resolving would do.
fn judged_conflicts(build: &Build, conflicts: &[Conflict], tester: &mut Tester) -> Result<Vec<Diagnostic>, Stopped> {
    let grammar = build.grammar;
    let is_reported = |conflict: &Conflict| conflict.outcome == Outcome::Reported;
    let mut resolved = None;
    if conflicts.iter().any(is_reported) {
        let mut options = grammar.options.clone();
        for conflict in conflicts.iter().filter(|conflict| is_reported(conflict)) {
            *(if conflict.direction == Direction::Coerce {
                &mut options.left_conflicts
            } else {
                &mut options.right_conflicts
            }) = Handling::Resolve;
        }
        resolved = Some(Compiler::default().plan_syntax(
            grammar.source.clone(),
            options,
            grammar.syntax.clone(),
            Vec::new(),
            &build.budget.cancel,
        )?);
    }
    let resolved =
        resolved.as_ref().map(|grammar| Build::cancellable(grammar, Default::default(), &build.budget.cancel));
    let rules: Vec<usize> = grammar.working_rules().map(|(at, _)| at).collect();
    let mut after = resolved.as_ref().and_then(|build| Some((build.tester(&rules).ok()?, build.conflicts())));
    let mut found = Vec::new();
    for conflict in conflicts {
        let mut problem = conflict.diagnostic(grammar);
        if conflict.is_open() {
            let (word, before) = example_forms(grammar, conflict, tester);
            let shown = |forms: &[String]| {
                if forms.is_empty() { "nothing".into() } else { list(forms.iter().map(|form| format!("`{form}`")), 3) }
            };
            if conflict.direction == Direction::Coerce && !before.is_empty() {
                // The example needs pairs that the other rules do not give it.
                problem.message +=
                    &format!("; but `{word}` still gives {}, so the two may never meet in a word", shown(&before));
                problem.severity = Severity::Note;
            }
            if let Some((tester, later)) = after.as_mut().filter(|_| is_reported(conflict)) {
                let is_same = |other: &&Conflict| {
                    (other.direction, other.rules(grammar), other.letters(grammar))
                        == (conflict.direction, conflict.rules(grammar), conflict.letters(grammar))
                };
                let change = format!(
                    "`{word}` would give {} instead of {}",
                    shown(&example_forms(grammar, conflict, tester).1),
                    shown(&before)
                );
                let verdict = match (conflict.direction, later.iter().find(is_same).map(|other| other.outcome)) {
                    (Direction::Coerce, Some(Outcome::Resolved(general))) => {
                        format!(
                            "left-conflicts=resolve would settle it: \"{}\" would give way, and {change}",
                            grammar.rules[conflict.rules(grammar)[general]].name
                        )
                    }
                    (Direction::Coerce, _) => {
                        "resolving would not settle it, as neither context lies within the other".into()
                    }
                    _ => format!("resolving would settle it: {change}"),
                };
                problem.help = problem.help.map(|help| format!("{help}; {verdict}"));
            }
        }
        found.push(problem);
    }
    Ok(found)
}

/// The lexical side of a conflict's example, and its forms.
fn example_forms(grammar: &Grammar, conflict: &Conflict, tester: &mut Tester) -> (String, Vec<String>) {
    let alphabet = &grammar.alphabet;
    let letters = conflict
        .example
        .iter()
        .map(|&letter| if letter == alphabet.len() { conflict.letters(grammar)[0] } else { letter });
    let symbols: Vec<Symbol> =
        letters.map(|letter| alphabet.pair(letter).lexical).filter(|&symbol| symbol != Symbol::ZERO).collect();
    tester.spaced = true;
    let lookup =
        tester.generate(&symbols.iter().map(|&symbol| alphabet.symbol_text(symbol)).collect::<Vec<_>>().join(" "));
    tester.spaced = false;
    (
        symbols.iter().map(|&symbol| alphabet.symbols.get(symbol)).collect(),
        lookup.map(|lookup| lookup.texts()).unwrap_or_default(),
    )
}
