//! Runs the project's tests after each edit. The verdicts come first, then their causes, then the many lemma tests.

use super::Desk;
use crate::analysis::language::causes::Cause;
use crate::analysis::language::groups::Diagnoses;
use crate::analysis::language::verdicts::Outcome;
use crate::project::language::{Batch, Built};
use crate::report::language::{Counts, TestRun, title_of};
use crate::report::{Line, Link};
use crate::source::FileId;
use crate::suites::{Demand, Suite};
use rustc_hash::FxHashMap;
use std::cell::Cell;
use std::collections::BTreeSet;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

/// Seeking causes and testing lemmas take seconds, and are of no use halfway through a word.
const PAUSE: Duration = Duration::from_millis(if cfg!(test) { 0 } else { 250 });

pub struct TestResults {
    pub(super) outcomes: Arc<Vec<Outcome>>,
    is_known: Vec<bool>,
    /// Nothing until they have been sought.
    pub(super) diagnoses: Option<Arc<Diagnoses>>,
    pub counts: Counts,
    /// Whether the counts still lack the lemmas, which have not been tested yet.
    pub lacks_lemmas: bool,
    /// The failures by their causes.
    pub new_lines: Vec<Line>,
    pub known_lines: Vec<Line>,
    /// For each line that has tests, or is to blame for some, the worst of them.
    by_line: FxHashMap<(FileId, usize), usize>,
    /// The texts and the problems of the test files, and as failures what is not run.
    pub(super) files: Built,
}

pub struct MarkedTest<'a> {
    pub outcome: &'a Outcome,
    pub is_known: bool,
}

impl TestResults {
    fn new(
        outcomes: Arc<Vec<Outcome>>,
        diagnoses: Option<Arc<Diagnoses>>,
        suites: &[Arc<Suite>],
        known: &BTreeSet<String>,
        root: &Path,
    ) -> Self {
        let is_known: Vec<bool> = outcomes
            .iter()
            .map(|outcome| outcome.mismatch.is_some() && known.contains(&title_of(outcome, root)))
            .collect();
        let none = Diagnoses::default();
        let run =
            TestRun { outcomes: &outcomes, is_known: &is_known, diagnoses: diagnoses.as_deref().unwrap_or(&none) };
        let mut by_line: FxHashMap<(FileId, usize), usize> = FxHashMap::default();
        let gravity = |at: usize| (outcomes[at].mismatch.is_some(), !is_known[at]);
        // A mark on each of the lemmas that pass would say nothing.
        let is_marked = |(_, outcome): &(usize, &Outcome)| {
            outcome.mismatch.is_some() || !matches!(outcome.test().demand, Demand::Lemma(_))
        };
        for (at, outcome) in outcomes.iter().enumerate().filter(is_marked) {
            let blamed = run.diagnoses.of_outcome(outcome).and_then(|diagnosis| diagnosis.cause.spot());
            let own = (outcome.source().id, outcome.test().line);
            for line in blamed.map(|spot| (spot.file, spot.line)).into_iter().chain([own]) {
                let kept = by_line.entry(line).or_insert(at);
                if gravity(at) > gravity(*kept) {
                    *kept = at;
                }
            }
        }
        let mut files = Built::default();
        for suite in suites
            .iter()
            .filter(|suite| !suite.tests.is_empty() || !suite.problems.is_empty() || !suite.notes.is_empty())
        {
            files.problems.extend(suite.problems.iter().cloned());
            files.failures.extend(suite.notes.iter().cloned());
            suite.sources.iter().for_each(|source| files.sources.add(source.clone()));
        }
        TestResults {
            counts: run.counts(|_| true),
            lacks_lemmas: false,
            new_lines: run.linked_lines(false, diagnoses.is_some()),
            known_lines: run.linked_lines(true, diagnoses.is_some()),
            by_line,
            files,
            outcomes,
            is_known,
            diagnoses,
        }
    }

    pub fn on_line(&self, file: FileId, line: usize) -> Option<MarkedTest<'_>> {
        self.by_line
            .get(&(file, line))
            .map(|&at| MarkedTest { outcome: &self.outcomes[at], is_known: self.is_known[at] })
    }

    pub fn tests(&self) -> impl Iterator<Item = MarkedTest<'_>> {
        self.outcomes.iter().zip(&self.is_known).map(|(outcome, &is_known)| MarkedTest { outcome, is_known })
    }

    /// Nothing until the causes have been sought.
    pub fn cause_of(&self, outcome: &Outcome) -> Option<&Cause> {
        Some(&self.diagnoses.as_ref()?.of_outcome(outcome)?.cause)
    }

    pub fn new_failures(&self) -> impl Iterator<Item = Link> {
        let all = self.outcomes.iter().zip(&self.is_known);
        all.filter(|(outcome, is_known)| outcome.mismatch.is_some() && !**is_known).map(|(outcome, _)| outcome.link())
    }

    pub fn outcomes(&self) -> &[Outcome] {
        &self.outcomes
    }
}

impl Desk {
    pub(in crate::workspace) fn start_tests(&mut self) {
        let known = self.known_failures.clone();
        let earlier = self.results.clone();
        self.tester.start(self.language.clone(), false, move |session, ticket| {
            let root = session.language.recipe.root.clone();
            let has_lemmas = !session.language.test_files(Batch::Slow).is_empty();
            let lacks_lemmas = Cell::new(earlier.as_ref().map_or(has_lemmas, |results| results.lacks_lemmas));
            let tell = |outcomes: &Arc<Vec<Outcome>>, diagnoses: Option<&Arc<Diagnoses>>, suites: &[Arc<Suite>]| {
                let results = TestResults::new(outcomes.clone(), diagnoses.cloned(), suites, &known, &root);
                ticket.tell(Arc::new(TestResults { lacks_lemmas: lacks_lemmas.get(), ..results }));
            };
            let mut suites = session.suites(Batch::Quick, |_| true);
            let quick = session.run(&suites)?;
            // Until the lemmas have been tested again, their last verdicts stand, so that the counts do not jump.
            let is_lemma = |outcome: &&Outcome| matches!(outcome.test().demand, Demand::Lemma(_));
            let lemmas = earlier.iter().flat_map(|results| results.outcomes.iter().filter(is_lemma));
            let mut outcomes = Arc::new(quick.iter().chain(lemmas).cloned().collect::<Vec<_>>());
            tell(&outcomes, None, &suites);
            if !ticket.pause(PAUSE) {
                return Ok(());
            }
            let new_first = |outcomes: &[Outcome]| {
                let mut ordered = outcomes.to_vec();
                ordered.sort_by_cached_key(|outcome| {
                    outcome.mismatch.is_some() && known.contains(&title_of(outcome, &root))
                });
                ordered
            };
            let mut diagnoses = session.diagnose(&new_first(&quick), None)?;
            tell(&outcomes, Some(&Arc::new(diagnoses.clone())), &suites);

            let slow = session.suites(Batch::Slow, |_| true);
            if !slow.is_empty() {
                let lemmas = session.run(&slow)?;
                // The causes that are on show stay as they are, and the tests that pass are the evidence for the rest.
                let passing = quick.iter().filter(|outcome| outcome.mismatch.is_none());
                let open: Vec<Outcome> =
                    passing.chain(lemmas.iter().filter(|outcome| outcome.mismatch.is_some())).cloned().collect();
                diagnoses.add(session.diagnose(&new_first(&open), None)?);
                outcomes = Arc::new([quick, lemmas].concat());
                suites.extend(slow);
                lacks_lemmas.set(false);
                tell(&outcomes, Some(&Arc::new(diagnoses)), &suites);
            }
            Ok(())
        });
    }

    pub(in crate::workspace) fn take_results(&mut self, results: Arc<TestResults>) {
        self.note_files(&results.files);
        self.results = Some(results);
        self.are_results_current = true;
    }
}
