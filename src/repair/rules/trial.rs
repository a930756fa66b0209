//! Compiles versions of one grammar, and runs its tests on them.

use crate::analysis::cases::{self, Case, Claim};
use crate::analysis::verdicts::Failure;
use crate::apply::{Constraint, Tester};
use crate::fsm::{Budget, Cancel, jobs};
use crate::source::{Options, RuleId, Source};
use crate::twolevel::{Compiler, Conflict, Direction, Grammar, Searches, syntax};
use std::collections::BTreeSet;
use std::sync::{Mutex, OnceLock, PoisonError};

/// Of one word. A version that gives more is no repair.
const MAX_FORMS: usize = 30;

pub struct Trials<'a> {
    compiler: Mutex<Compiler>,
    options: Options,
    /// Those of the tests in the first version, which all others must have.
    titles: OnceLock<Vec<String>>,
    /// Tests beside those in the text, which come after those.
    further: &'a [Case],
    pub cancel: &'a Cancel,
}

pub struct Version {
    pub grammar: Grammar,
    pub tester: Tester,
    pub cases: Vec<Case>,
}

impl<'a> Trials<'a> {
    pub fn new(options: &Options, further: &'a [Case], cancel: &'a Cancel) -> Self {
        Trials { compiler: Mutex::default(), options: options.clone(), titles: OnceLock::new(), further, cancel }
    }

    /// Nothing if the text has an error or passes a limit. Only what is new in it is built.
    pub fn compile(&self, text: String) -> Option<Version> {
        let source = Source::new("", text);
        let mut errors = Vec::new();
        let syntax = syntax::parse(&source, &self.options, &mut errors);
        let mut compiler = self.compiler.lock().unwrap_or_else(PoisonError::into_inner);
        let grammar = compiler.plan_syntax(source, self.options.clone(), syntax, errors, self.cancel).ok()?;
        drop(compiler);
        if !grammar.errors.is_empty() {
            return None;
        }
        let budget = Budget::new(self.options.limits, self.cancel);
        let parts = grammar.rules.iter().flat_map(|rule| &rule.parts);
        let unbuilt: Vec<_> = parts.filter(|part| part.built().is_none()).collect();
        /// Trials run side by side, so it pays to share out only a whole new grammar.
        const MANY_PARTS: usize = 30;
        if unbuilt.len() > MANY_PARTS {
            jobs::map(&unbuilt, |part| part.dfa(&budget).is_ok());
        }
        let constraints = RuleId::all(&grammar.rules).map(|rule| Constraint::of(&grammar, rule, &budget).ok());
        let mut tester = Tester::new(grammar.alphabet.clone(), constraints.collect::<Option<_>>()?, MAX_FORMS);
        tester.cancel = self.cancel.clone();
        let mut cases = cases::read(&grammar.source, &tester).0;
        // Lines are paired into tests by their lengths in symbols, so an edit may bring out one more.
        let known = self.titles.get_or_init(|| cases.iter().map(|case| case.title.clone()).collect());
        let mut titles = known.iter().peekable();
        cases.retain(|case| titles.next_if(|&title| *title == case.title).is_some());
        if titles.next().is_some() {
            return None;
        }
        cases.extend_from_slice(self.further);
        Some(Version { grammar, tester, cases })
    }
}

impl Version {
    pub fn passes(&mut self, case: usize) -> bool {
        match &self.cases[case].claim {
            Claim::Pairs { string, accepted, .. } => self.tester.accepts(string) == *accepted,
            Claim::Forms { lexical, forms } => {
                let found = self.tester.generate(lexical).map(|lookup| (lookup.texts(), lookup.ending));
                Failure::of_forms(found, forms).is_none()
            }
        }
    }

    /// The names of each two rules that demand different forms of one symbol in some word, which then has none.
    pub fn conflicts(&self, searches: &Searches) -> BTreeSet<[String; 2]> {
        let grammar = &self.grammar;
        let budget = Budget::new(grammar.options.limits, &self.tester.cancel);
        let disputes = grammar
            .disputes
            .iter()
            .filter(|rivals| grammar.subrules[rivals[0].subrules[0]].direction == Direction::Coerce);
        let found = disputes.flat_map(|rivals| grammar.conflicts(rivals, searches, &budget).unwrap_or_default());
        let names =
            |conflict: Conflict| conflict.rules(grammar).map(|rule| grammar.rules[rule].name.trim().to_string());
        found.filter(Conflict::is_open).map(names).collect()
    }

    pub fn forms(&mut self, lexical: &str) -> Vec<String> {
        self.tester.generate(lexical).map(|lookup| lookup.texts()).unwrap_or_default()
    }
}
