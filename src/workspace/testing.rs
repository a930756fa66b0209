//! The test inputs and the grammar's own tests, which are all run again after each edit.

use super::board::Bench;
use super::probe::{Probe, TestMode};
use super::worker::{Outbox, Ticket, Worker};
use crate::analysis::verdicts::{self, Verdict, Verdicts};
use crate::apply::Runner;
use crate::lexicon::Lexicon;
use crate::plan::Plan;
use crate::source::{Source, Span};
use std::collections::BTreeSet;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Instant;

/// The grammar's own tests.
pub struct TestRun {
    /// The version of the grammar that they were read from.
    written: Arc<Plan>,
    pub verdicts: Verdicts,
    /// Filled in later than the verdicts.
    pub gaps: Vec<GapNote>,
}

/// A rule or a context that no test exercises.
pub struct GapNote {
    pub line: usize,
    pub text: String,
}

/// A verdict with the lines of its test, from 1.
pub struct PlacedVerdict<'a> {
    pub verdict: &'a Verdict,
    pub first_line: usize,
    last_line: usize,
}

pub(super) enum TestNews {
    Results { probes: Vec<Probe>, caveat: Option<String>, edit: Option<Instant> },
    Verdicts(TestRun),
}

/// What a run needs from the rest of the workspace.
pub(super) struct TestJob {
    pub written: Arc<Plan>,
    /// For the test inputs.
    pub in_use: Apparatus,
    /// For the grammar's own tests, if that is another. They have all rules and the lexicon, whatever the user chose.
    pub complete: Option<Apparatus>,
    pub caveat: Option<String>,
    /// Whether a project answers Generate and Recognize.
    pub checks_only: bool,
    /// The edit that the results answer.
    pub edit: Option<Instant>,
}

pub(super) struct Apparatus {
    pub bench: Bench,
    pub lexicon: Option<Arc<Lexicon>>,
}

pub struct Testing {
    /// The oldest first.
    probes: Vec<Probe>,
    /// Why their results may not be those of the text.
    caveat: Option<String>,
    is_spaced: bool,
    run: Option<TestRun>,
    known_failures: BTreeSet<String>,
    /// Kept for the steps that it remembers.
    last_runner: Arc<Mutex<Option<Runner>>>,
    worker: Worker<TestNews>,
}

impl Testing {
    pub(super) fn new(outbox: Outbox<TestNews>) -> Self {
        Testing {
            probes: Vec::new(),
            caveat: None,
            is_spaced: false,
            run: None,
            known_failures: BTreeSet::new(),
            last_runner: Arc::default(),
            worker: Worker::new("tester", outbox),
        }
    }

    pub fn probes(&self) -> &[Probe] {
        &self.probes
    }

    pub fn caveat(&self) -> Option<&str> {
        self.caveat.as_deref()
    }

    pub fn is_spaced(&self) -> bool {
        self.is_spaced
    }

    /// Nothing if the grammar has no tests.
    pub fn run(&self) -> Option<&TestRun> {
        self.run.as_ref().filter(|run| !run.verdicts.all.is_empty())
    }

    /// The text that the verdicts are of.
    pub fn source(&self) -> Option<&Source> {
        self.run.as_ref().map(|run| run.written.source())
    }

    /// New failures first, then known ones, then the tests that pass.
    pub fn verdicts(&self) -> Vec<PlacedVerdict<'_>> {
        let Some(run) = &self.run else { return Vec::new() };
        let source = run.written.source();
        let mut all = Vec::new();
        for verdict in &run.verdicts.all {
            let span = verdict.case.span;
            let last_line = source.line(Span { start: span.end, ..span });
            all.push(PlacedVerdict { verdict, first_line: source.line(span), last_line });
        }
        all.sort_by_key(|placed| (placed.verdict.failure.is_none(), !placed.verdict.is_new_failure()));
        all
    }

    pub fn verdict_on_line(&self, line: usize) -> Option<&Verdict> {
        let is_there = |placed: &PlacedVerdict| (placed.first_line..=placed.last_line).contains(&line);
        self.verdicts().into_iter().find(is_there).map(|placed| placed.verdict)
    }

    /// Their titles. Nothing until the tests have run.
    pub(super) fn failing_tests(&self) -> Option<BTreeSet<String>> {
        let failing = self.run.as_ref()?.verdicts.all.iter().filter(|verdict| verdict.failure.is_some());
        Some(failing.map(|verdict| verdict.case.title.clone()).collect())
    }

    pub(super) fn known_failures(&self) -> &BTreeSet<String> {
        &self.known_failures
    }

    pub(super) fn set_known_failures(&mut self, titles: BTreeSet<String>) {
        self.known_failures = titles;
    }

    pub(super) fn add_known_failures(&mut self, titles: &BTreeSet<String>) {
        self.known_failures.extend(titles.iter().cloned());
    }

    pub(super) fn set_spaced(&mut self, is_spaced: bool) {
        self.is_spaced = is_spaced;
    }

    pub(super) fn set_probes(&mut self, probes: Vec<Probe>) {
        self.probes = probes;
    }

    /// A word that is there already moves to the end.
    pub(super) fn add_probe(&mut self, new: Probe) {
        self.remove_probes(|probe| probe.mode() == new.mode() && probe.word() == new.word());
        self.probes.push(new);
    }

    pub(super) fn remove_probes(&mut self, is_unwanted: impl Fn(&Probe) -> bool) {
        self.probes.retain(|probe| !is_unwanted(probe));
    }

    /// From now on, results are compared with the present ones.
    pub(super) fn accept_results(&mut self) {
        for probe in &mut self.probes {
            probe.forget_before();
        }
    }

    pub(super) fn forget_results(&mut self) {
        for probe in &mut self.probes {
            probe.forget_results();
        }
    }

    pub(super) fn start(&mut self, job: TestJob) {
        // The newest is the one that the user is looking at.
        let probes = self.probes.iter().rev().filter(|probe| !job.checks_only || probe.mode() == TestMode::Check);
        let probes = probes.map(|probe| Probe::new(probe.mode(), probe.input())).collect();
        let is_spaced = self.is_spaced;
        let known_failures = self.known_failures.clone();
        let last_runner = self.last_runner.clone();
        self.worker.start(move |ticket| {
            let mut last_runner = last_runner.lock().unwrap_or_else(PoisonError::into_inner);
            job.run(probes, is_spaced, &known_failures, &mut last_runner, ticket);
        });
    }

    pub(super) fn stop(&self) {
        self.worker.stop();
    }

    pub(super) fn is_busy(&self) -> bool {
        self.worker.is_busy()
    }

    pub(super) fn take_results(&mut self, answered: Vec<Probe>, caveat: Option<String>) {
        self.take_project_results(answered);
        self.caveat = caveat;
    }

    pub(super) fn take_project_results(&mut self, answered: Vec<Probe>) {
        for new in answered {
            if let Some(probe) =
                self.probes.iter_mut().find(|old| old.mode() == new.mode() && old.input() == new.input())
            {
                probe.update(new);
            }
        }
    }

    /// The gaps stay as long as the text does.
    pub(super) fn take_run(&mut self, mut run: TestRun) {
        if let Some(earlier) = self.run.take().filter(|earlier| Arc::ptr_eq(&earlier.written, &run.written)) {
            run.gaps = earlier.gaps;
        }
        self.run = Some(run);
    }

    pub(super) fn take_gaps(&mut self, written: &Arc<Plan>, gaps: Vec<GapNote>) {
        if let Some(run) = self.run.as_mut().filter(|run| Arc::ptr_eq(&run.written, written)) {
            run.gaps = gaps;
        }
    }
}

impl TestJob {
    fn run(
        &self,
        mut probes: Vec<Probe>,
        is_spaced: bool,
        known_failures: &BTreeSet<String>,
        last_runner: &mut Option<Runner>,
        ticket: &Ticket<TestNews>,
    ) {
        let Some(mut runner) = self.runner(&self.in_use, last_runner, ticket) else { return };
        let answer = |mut probes: Vec<Probe>, runner: &mut Runner| {
            for probe in &mut probes {
                probe.run(&self.in_use.bench, runner, is_spaced);
            }
            ticket.tell(TestNews::Results { probes, caveat: self.caveat.clone(), edit: self.edit });
        };
        // Recognizing is much the slowest, so the rest is shown without waiting for it.
        let slow: Vec<Probe> = probes.extract_if(.., |probe| probe.mode() == TestMode::Recognize).collect();
        answer(probes, &mut runner);

        let source = self.written.source();
        let verdicts = match &self.complete {
            None => verdicts::run(source, &mut runner, known_failures),
            Some(complete) => {
                let Some(mut runner) = self.runner(complete, &mut None, ticket) else { return };
                verdicts::run(source, &mut runner, known_failures)
            }
        };
        ticket.tell(TestNews::Verdicts(TestRun { written: self.written.clone(), verdicts, gaps: Vec::new() }));

        for probe in slow {
            answer(vec![probe], &mut runner);
        }
        *last_runner = Some(runner);
    }

    /// It takes over what `earlier` has learnt about the rules that the edit left alone.
    fn runner(&self, apparatus: &Apparatus, earlier: &mut Option<Runner>, ticket: &Ticket<TestNews>) -> Option<Runner> {
        let budget = self.written.budget(&ticket.cancel);
        let mut runner = apparatus.bench.runner(self.written.options().max_results, &budget).ok()?;
        if let Some(mut earlier) = earlier.take()
            && let (Some(new), Some(old)) = (runner.tester(), earlier.tester())
        {
            new.inherit(old);
        }
        if let Some(lexicon) = &apparatus.lexicon {
            runner.attach(lexicon.clone());
        }
        Some(runner)
    }
}
