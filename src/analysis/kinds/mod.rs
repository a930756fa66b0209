//! What differs between the kinds of grammar when they are analysed, and the one place that tells them apart for it.

mod cascade;
mod tapes;
mod two_level;

use super::answers::{Detail, Why};
use super::cases::{self, Case, Claim};
use super::coverage::Gap;
use super::explain::ExplainError;
use super::lints;
use super::verdicts::{Failure, Verdict, Verdicts};
use crate::apply::{Engine, Engines, Found, Side, WordError};
use crate::fsm::{Budget, Cancel, Stopped};
use crate::plan::{Form, Plan};
use crate::source::{Diagnostic, RuleId, Source};
use std::collections::BTreeSet;

/// `rules` are the rules of the plan that the engine runs, in its order.
pub trait Analyst: Engine {
    /// Why `word` has its forms, or not just the `wanted` ones. `symbols` is the word as a lexicon has cut it.
    fn explain(
        &mut self,
        rules: &[RuleId],
        word: &str,
        symbols: Option<&[String]>,
        wanted: &[String],
    ) -> Result<Why, ExplainError>;

    /// Why Check Pairs gives what it gives for `text`.
    fn explain_check(&mut self, rules: &[RuleId], text: &str) -> Result<Why, ExplainError>;

    /// Why a test passes or fails.
    fn explain_case(&mut self, rules: &[RuleId], case: &Case) -> Result<Why, ExplainError> {
        let forms = if let Claim::Forms { forms, .. } = &case.claim { &forms[..] } else { &[] };
        self.explain(rules, &case.lexical(), None, forms)
    }

    /// What the rules add to the story of one result, for which the lexicon gave `symbols`.
    fn details_of_form(
        &mut self,
        _upper: &str,
        _lower: &str,
        _symbols: Option<&[String]>,
        _found: &Found,
    ) -> Result<Vec<Detail>, WordError> {
        Ok(Vec::new())
    }

    /// The same for an engine that shows a word's results in its own way.
    fn details_of_word(&mut self, _word: &str, _side: Side) -> Vec<Detail> {
        Vec::new()
    }

    /// The tests in `source`, and the lines that look like tests but cannot be run.
    fn cases(&self, source: &Source) -> (Vec<Case>, Vec<Diagnostic>) {
        cases::read_forms_only(source)
    }

    /// A word that cannot be read has no forms, but must not pass for a test that wants none.
    fn readable(&self, _word: &str) -> Result<(), WordError> {
        Ok(())
    }

    /// Runs the tests in `source`. A cancelled run leaves out the rest of them.
    fn run_tests(&mut self, source: &Source, known_failures: &BTreeSet<String>, cancel: &Cancel) -> Verdicts {
        let (cases, problems) = self.cases(source);
        let mut all = Vec::with_capacity(cases.len());
        for case in cases.into_iter().take_while(|_| !cancel.is_cancelled()) {
            let Claim::Forms { lexical, forms } = &case.claim else { continue };
            let found = self.readable(lexical).and_then(|()| self.look_up(lexical, Side::Lexical));
            let failure = Failure::of_forms(found.map(|found| (found.texts(), found.ending)), forms);
            all.push(Verdict { is_known: known_failures.contains(&case.title), case, failure });
        }
        Verdicts { all, problems }
    }

    /// The rules and contexts that no passing test exercises.
    fn gaps(&mut self, plan: &Plan, rules: &[RuleId], verdicts: &Verdicts) -> Result<Vec<Gap>, Stopped>;

    /// Why a lexical string from a lexicon has no form.
    fn blockers(&mut self, plan: &Plan, rules: &[RuleId], symbols: &[String]) -> Blockers {
        let why = self.explain(rules, &symbols.concat(), Some(symbols), &[]).ok();
        let is_blamed = |&rule: &RuleId| why.as_ref().and_then(Why::blamed_name) == Some(&plan.rules[rule].name);
        Blockers::Rules(rules.iter().copied().find(is_blamed).into_iter().collect())
    }
}

/// What keeps a word from the surface.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Blockers {
    /// None, if they could not be singled out.
    Rules(Vec<RuleId>),
    /// A symbol that is on the lexical side of no pair.
    Symbol(String),
}

pub fn analyst(engines: &mut Engines) -> &mut dyn Analyst {
    match engines {
        Engines::TwoLevel(engine) => &mut **engine,
        Engines::Tapes(engine) => &mut **engine,
        Engines::Cascade(engine) => &mut **engine,
    }
}

/// The lints that need no automaton, and so no engine.
pub fn written_lints(plan: &Plan) -> Vec<Diagnostic> {
    match &plan.form {
        Form::TwoLevel(grammar) => lints::written(grammar),
        Form::Tapes(grammar, tapes) => super::tapes::lints::written(grammar, tapes),
        Form::Cascade(script) => super::cascade::lints(script),
    }
}

/// The lints that need each rule's automaton. Those of two-level rules are shared out among the cores instead.
pub fn built_lints(plan: &Plan, budget: &Budget) -> Vec<Diagnostic> {
    match &plan.form {
        Form::TwoLevel(_) => Vec::new(),
        Form::Tapes(grammar, tapes) => super::tapes::lints::built(grammar, tapes, budget).unwrap_or_default(),
        Form::Cascade(script) => super::cascade::built_lints(script, budget),
    }
}
