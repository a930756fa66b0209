//! Builds the rules that the panels want, and then looks for lints.

use super::lexicon::listed;
use super::panels::Compiled;
use super::worker::{Ticket, guarded};
use super::{Id, Status, Workspace};
use crate::analysis::diff::{self, Difference};
use crate::analysis::{coverage, lints};
use crate::fsm::{Stopped, jobs};
use crate::plan::{Plan, Whole};
use crate::project::{build, inspect};
use crate::source::Diagnostic;
use std::sync::Arc;
use std::time::{Duration, Instant};

/// Quick lints wait this long, so that the test results are drawn first.
const PAUSE_BEFORE_LINTING: Duration = Duration::from_millis(if cfg!(test) { 0 } else { 10 });
/// Slow lints wait this long, so that they take no processor from the next key.
const PAUSE_BEFORE_INSPECTING: Duration = Duration::from_millis(if cfg!(test) { 0 } else { 150 });

/// In tests, building a rule of this name panics.
#[cfg(test)]
pub(super) const PANICKING_RULE: &str = "panics when built";

struct Task {
    id: Id,
    rule: usize,
    previous: Option<Compiled>,
    /// The version from before the run of typing, unless that is the previous one.
    origin: Option<Compiled>,
}

impl Task {
    /// Runs one step. If it fails for any reason but cancellation, the rule is marked.
    fn attempt<T>(&self, grammar: &Plan, ticket: &Ticket, step: impl FnOnce() -> Result<T, Stopped>) -> Option<T> {
        #[cfg(test)]
        let step = || if grammar.rules[self.rule].name == PANICKING_RULE { panic!("as the test asks") } else { step() };
        let why = match guarded(step) {
            Ok(Ok(done)) => return Some(done),
            Ok(Err(Stopped::Cancelled)) => return None,
            Ok(Err(stopped)) => stopped.to_string(),
            Err(panic) => panic,
        };
        let (id, message) = (self.id, format!("line {}: {why}", grammar.line(self.rule)));
        ticket.report(move |workspace| {
            workspace
                .panel_mut(id)
                .into_iter()
                .for_each(|panel| (panel.status, panel.is_wanted) = (Status::Failed(message.clone()), false));
        });
        None
    }
}

fn build(grammar: &Arc<Plan>, tasks: Vec<Task>, ticket: &Ticket) {
    let budget = &grammar.budget(&ticket.cancel);
    let with_parts =
        jobs::map(&tasks, |task| task.attempt(grammar, ticket, || grammar.build_parts(task.rule, budget)).is_some());
    let tasks: Vec<Task> =
        tasks.into_iter().zip(with_parts).filter_map(|(task, has_parts)| has_parts.then_some(task)).collect();
    let compiled: Vec<(Id, Compiled)> =
        tasks.iter().map(|task| (task.id, Compiled { grammar: grammar.clone(), rule: task.rule })).collect();
    ticket.report(move |workspace| workspace.take_parts(compiled));
    // The tests are more urgent than what follows, and the thread that starts them may be waiting for this core.
    std::thread::yield_now();

    jobs::map(&tasks, |task| {
        let joined = task.attempt(grammar, ticket, || {
            let whole = grammar.build_whole(task.rule, budget)?;
            let [step, run] = [&task.previous, &task.origin].map(|old| {
                old.as_ref()
                    .map(|old| diff::compare((&old.grammar, old.rule), (grammar, task.rule), budget))
                    .transpose()
            });
            let step = step?;
            Ok((whole, step.as_ref().is_some_and(Difference::is_equivalent), run?.or(step)))
        });
        let id = task.id;
        if let Some((whole, is_same, change)) = joined {
            ticket.report(move |workspace| workspace.take_whole(id, whole, is_same, change));
        }
    });
    if pause(PAUSE_BEFORE_LINTING, ticket) {
        let (linted, found) = (grammar.clone(), lints::ranked(grammar, lints::quick(grammar)));
        ticket.report(move |workspace| workspace.take_quick_lints(&linted, found));
    }
    ticket.report(Workspace::after_compiling);
}

/// Gives `false` as soon as the job is replaced.
fn pause(length: Duration, ticket: &Ticket) -> bool {
    let start = Instant::now();
    while start.elapsed() < length && !ticket.cancel.is_cancelled() {
        std::thread::sleep(length / 10);
    }
    !ticket.cancel.is_cancelled()
}

impl Workspace {
    pub(super) fn compile(&mut self) {
        let Some(grammar) = self.grammar.clone() else { return };
        let mut wanted = self.review_panels(&grammar);
        let edited = grammar.rule_at(self.cursor);
        wanted.sort_by_key(|&rule| Some(rule) != edited);
        let tasks = wanted
            .into_iter()
            .map(|rule| Task {
                id: self.panels[rule].id,
                rule,
                previous: self.panels[rule].joined.as_ref().map(|joined| joined.0.clone()),
                origin: self.panels[rule].origin.clone(),
            })
            .collect();
        self.inspector.stop();
        self.builder.start(move |ticket| build(&grammar, tasks, ticket));
    }

    fn take_parts(&mut self, compiled: Vec<(Id, Compiled)>) {
        let mut compiled: rustc_hash::FxHashMap<Id, Compiled> = compiled.into_iter().collect();
        for panel in &mut self.panels {
            panel.compiled = compiled.remove(&panel.id).or(panel.compiled.take());
        }
        self.has_parts = true;
        self.run_tests();
        self.ask_again();
    }

    fn take_whole(&mut self, id: Id, whole: Whole, is_same: bool, change: Option<Difference>) {
        let is_live = !self.is_manual;
        let Some(panel) = self.panel_mut(id) else { return };
        panel.version += u64::from(!is_same);
        panel.origin = panel.origin.take().or(panel.joined.take().map(|joined| joined.0)).filter(|_| is_live);
        (panel.joined, panel.change, panel.is_wanted) = (panel.compiled.clone().zip(Some(whole)), change, false);
        if panel.status == Status::Compiling {
            panel.status = Status::Ready;
        }
    }

    fn after_compiling(&mut self) {
        if self.refresh_partners() {
            return self.compile();
        }
        self.review_intersections();
        self.inspect();
    }

    /// A rule that was stale only through a partner is fresh again once that partner proves equivalent.
    fn refresh_partners(&mut self) -> bool {
        let Some(plan) = self.grammar.clone() else { return false };
        let Some(grammar) = plan.parallel() else { return false };
        let is_equivalent = |panel: &super::Panel| {
            panel.status == Status::Ready && panel.change.as_ref().is_some_and(Difference::is_equivalent)
        };
        let reasons = |at: usize| {
            grammar.rules[at]
                .partners
                .iter()
                .map(|&partner| &self.panels[partner])
                .filter(|partner| is_equivalent(partner))
        };
        let is_cleared = |&at: &usize| {
            reasons(at).any(|partner| self.panels[at].status == Status::Stale(format!("{} changed", partner.name())))
        };
        let cleared: Vec<usize> = (0..self.panels.len())
            .filter(|&at| matches!(self.panels[at].status, Status::Stale(_)))
            .filter(is_cleared)
            .collect();
        cleared.iter().for_each(|&at| self.panels[at].is_wanted = true);
        !cleared.is_empty()
    }

    pub(super) fn inspect(&mut self) {
        let Some(draft) = self.draft.clone().filter(|draft| !draft.written.has_broken_declarations()) else { return };
        let grammar = draft.working.clone();
        // In manual mode, the lints must not compile behind the user's back what is left stale.
        if self.is_manual
            && self.panels.iter().any(|panel| matches!(panel.status, Status::Stale(_) | Status::Uncompiled))
        {
            return;
        }
        let (searches, known, lexicon) =
            (self.planner.searches.clone(), self.known_failures.clone(), self.lexicon.in_use());
        let read = self.lexicon.latest.clone();
        self.inspector.start(move |ticket| {
            pause(PAUSE_BEFORE_INSPECTING, ticket);
            let budget = grammar.budget(&ticket.cancel);
            let Ok(mut inspection) = budget.alive().and_then(|()| inspect::inspect(&grammar, searches, &budget)) else {
                return;
            };
            let problems = draft.as_written(inspection.problems.clone());
            ticket.report(move |workspace| workspace.problems = problems);
            let list = |findings: &[Diagnostic]| {
                let found = read.iter().flat_map(|read| listed(Some(&grammar), read, findings)).collect();
                ticket.report(move |workspace| workspace.lexicon.problems = found);
            };
            if lexicon.is_none() {
                list(&[]);
            }
            let rules = grammar.runnable_rules();
            let Ok(mut runner) = build::runner(&grammar, &rules, &budget) else { return };
            let verdicts = crate::analysis::verdicts::run(grammar.source(), &mut runner, &known);
            let (gaps, tested) = (coverage::gaps(&mut runner, &rules, &verdicts).ok(), grammar.clone());
            ticket.report(move |workspace| {
                workspace
                    .tests
                    .iter_mut()
                    .filter(|run| Arc::ptr_eq(&run.grammar, &tested))
                    .for_each(|run| run.gaps = gaps.clone())
            });
            if let Some(lexicon) = lexicon.filter(|_| draft.written.errors().is_empty())
                && let Ok(findings) = inspection.add_lexicon(lexicon, &mut runner, &rules)
            {
                ticket.report(move |workspace| workspace.problems = inspection.problems);
                // Findings in the last good version have no place in one that has errors.
                list(if read.as_ref().is_some_and(|read| read.has_errors()) { &[] } else { &findings });
            }
        });
    }
}
