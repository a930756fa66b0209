//! Turns each new text into a plan, in the background, and keeps the problems that are known in it.

use super::worker::{Outbox, Worker};
use crate::analysis::lints;
use crate::plan::Plan;
use crate::project::Project;
use crate::project::last_good::{LastGood, Revision};
use crate::source::{Diagnostic, Source, Span};
use std::sync::{Arc, Mutex, PoisonError};

pub(super) struct Revisions {
    worker: Worker<Revision>,
    last_good: Arc<Mutex<LastGood>>,
    latest: Option<Revision>,
    /// Whether `latest` is of the very text.
    is_current: bool,
    /// Ranked, with the spans of the latest text as it is written.
    problems: Vec<Diagnostic>,
}

impl Revisions {
    pub fn new(outbox: Outbox<Revision>) -> Self {
        Revisions {
            worker: Worker::new("planner", outbox),
            last_good: Arc::default(),
            latest: None,
            is_current: false,
            problems: Vec::new(),
        }
    }

    pub fn latest(&self) -> Option<&Revision> {
        self.latest.as_ref()
    }

    pub fn current(&self) -> Option<&Revision> {
        self.latest().filter(|_| self.is_current)
    }

    pub fn problems(&self) -> &[Diagnostic] {
        &self.problems
    }

    pub fn is_busy(&self) -> bool {
        self.worker.is_busy()
    }

    pub fn note_edit(&mut self) {
        self.is_current = false;
    }

    pub fn start(&mut self, project: Project, name: String, text: String) {
        let last_good = self.last_good.clone();
        self.worker.start(move |ticket| {
            let mut last_good = last_good.lock().unwrap_or_else(PoisonError::into_inner);
            if let Ok(revision) = last_good.plan(Source::new(name, text), &project, &ticket.cancel) {
                ticket.tell(revision);
            }
        });
    }

    /// Until the lints are in again, the old ones stay with the text that they were about.
    pub fn take_revision(&mut self, revision: Revision) {
        let source = revision.written.source();
        let old = std::mem::replace(&mut self.problems, revision.written.errors().to_vec());
        if let Some(earlier) = &self.latest {
            let shift = Shift::between(earlier.written.source().text(), source.text());
            // What was found in other files is found again with the quick lints, and those files may have changed.
            let kept = old.into_iter().filter(|problem| !problem.is_error() && problem.file == source.id);
            self.problems.extend(kept.filter_map(|problem| shift.carry(problem)));
        }
        self.latest = Some(revision);
        self.is_current = true;
    }

    /// Takes the lints that are quick to find. The slow ones from before stay until the inspector is done.
    pub fn take_quick_lints(&mut self, linted: &Arc<Plan>, found: Vec<Diagnostic>) {
        let Some(revision) = self.latest.as_ref().filter(|revision| Arc::ptr_eq(&revision.working, linted)) else {
            return;
        };
        let mut problems = revision.as_written(found);
        problems.retain(|problem| !problem.is_error() || !self.problems.contains(problem));
        problems.extend(self.problems.drain(..).filter(|old| old.is_error() || !lints::is_written(old.code)));
        problems.sort_by_key(Diagnostic::rank);
        self.problems = problems;
    }

    pub fn take_problems(&mut self, problems: Vec<Diagnostic>) {
        self.problems = problems;
    }
}

/// The one stretch in which two texts differ.
struct Shift {
    start: usize,
    old_end: usize,
    new_end: usize,
}

impl Shift {
    fn between(old: &str, new: &str) -> Shift {
        let start = old.bytes().zip(new.bytes()).take_while(|(a, b)| a == b).count();
        let from_the_end = old.as_bytes()[start..].iter().rev().zip(new.as_bytes()[start..].iter().rev());
        let same_tail = from_the_end.take_while(|(a, b)| a == b).count();
        Shift { start, old_end: old.len() - same_tail, new_end: new.len() - same_tail }
    }

    /// Nothing if the span touches the stretch.
    fn moved(&self, span: Span) -> Option<Span> {
        let range = span.range();
        let is_unedited = self.start == self.old_end && self.start == self.new_end;
        if is_unedited || range.end < self.start {
            Some(span)
        } else if range.start > self.old_end {
            Some(Span::new(range.start - self.old_end + self.new_end, range.end - self.old_end + self.new_end))
        } else {
            None
        }
    }

    fn carry(&self, mut problem: Diagnostic) -> Option<Diagnostic> {
        problem.span = self.moved(problem.span)?;
        let file = problem.file;
        for place in problem.other_places().filter(|place| place.file == file) {
            place.span = self.moved(place.span)?;
        }
        Some(problem)
    }
}
