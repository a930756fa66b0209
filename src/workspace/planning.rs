//! Turns each new text into a plan, in the background.

use super::worker::Worker;
use super::{Outbox, Workspace};
use crate::analysis::lints;
use crate::plan::Plan;
use crate::project::Project;
use crate::project::last_good::{Draft, LastGood};
use crate::source::{Diagnostic, Source, Span};
use crate::twolevel::Searches;
use std::sync::{Arc, Mutex, PoisonError};

pub(super) struct Planner {
    pub worker: Worker,
    pub searches: Arc<Searches>,
    state: Arc<Mutex<LastGood>>,
}

impl Planner {
    pub fn new(project: &Project, outbox: &Outbox) -> Self {
        let state = LastGood::default();
        Planner {
            worker: Worker::new("planner", outbox),
            searches: project.planner().parallel.searches.clone(),
            state: Arc::new(Mutex::new(state)),
        }
    }
}

impl Workspace {
    pub(super) fn plan(&mut self) {
        self.has_parts = false;
        for worker in [&self.builder, &self.tester, &self.inspector, &self.oracle] {
            worker.stop();
        }
        let state = self.planner.state.clone();
        let project = self.project();
        let name = self.document.name();
        let text = self.text.clone();
        self.planner.worker.start(move |ticket| {
            let mut state = state.lock().unwrap_or_else(PoisonError::into_inner);
            let planned = state.plan(Source::new(name, text), &project, &ticket.cancel);
            if let Ok(planned) = planned {
                ticket.report(move |workspace| workspace.take_plan(planned));
            }
        });
    }

    fn take_plan(&mut self, draft: Draft) {
        let grammar = draft.written.clone();
        self.draft = Some(draft.clone());
        // Until the lints are in again, the old ones stay with the text that they were about.
        let earlier = self.latest.replace(grammar.clone());
        self.is_planned = true;
        for source in grammar.script().into_iter().flat_map(|script| script.included.iter()) {
            self.history.included.insert(source.name.clone(), source.text().into());
        }
        let kept = std::mem::take(&mut self.problems).into_iter().filter(|problem| !problem.is_error());
        // What was found in other files is found again with the quick lints, and those files may have changed.
        let kept = kept.filter(|problem| problem.file == grammar.source().id);
        let kept = earlier.map(|earlier| carried_over(kept, earlier.source(), grammar.source())).unwrap_or_default();
        self.problems = grammar.errors().iter().cloned().chain(kept).collect();
        let kind = |plan: &Plan| std::mem::discriminant(&plan.form);
        if self
            .grammar
            .take_if(|earlier| kind(earlier) != kind(&grammar) && !grammar.has_broken_declarations())
            .is_some()
        {
            self.forget_automata();
        }
        if self.grammar.is_none() || !grammar.has_broken_declarations() {
            self.match_panels(draft.working, grammar);
        }
        self.recut_word_list();
        self.compile();
    }

    /// Takes the lints that are quick to find. The slow ones from before stay until the inspector is done.
    pub(super) fn take_quick_lints(&mut self, grammar: &Arc<Plan>, found: Vec<Diagnostic>) {
        if let Some(draft) = self.draft.as_ref().filter(|draft| Arc::ptr_eq(&draft.working, grammar)) {
            let mut found = draft.as_written(found);
            found.retain(|problem| !self.problems.iter().any(|old| old.is_error() && old == problem));
            found.extend(
                self.problems.drain(..).filter(|problem| problem.is_error() || !lints::is_written(problem.code)),
            );
            found.sort_by_key(Diagnostic::rank);
            self.problems = found;
        }
    }
}

/// The problems that lie outside the edited stretch, moved along with the text.
fn carried_over(problems: impl Iterator<Item = Diagnostic>, old: &Source, new: &Source) -> Vec<Diagnostic> {
    let file = old.id;
    let (old, new) = (old.text().as_bytes(), new.text().as_bytes());
    let prefix = old.iter().zip(new).take_while(|(a, b)| a == b).count();
    let suffix = old[prefix..].iter().rev().zip(new[prefix..].iter().rev()).take_while(|(a, b)| a == b).count();
    let moved = |span: Span| match span.range() {
        range if range.end < prefix || old == new => Some(span),
        range if range.start > old.len() - suffix => {
            Some(Span::new(range.start + new.len() - old.len(), range.end + new.len() - old.len()))
        }
        _ => None,
    };
    let each = |mut problem: Diagnostic| {
        let related = problem.related.iter_mut().map(|related| (related.place.file, &mut related.place.span));
        for (_, span) in related.chain([(problem.file, &mut problem.span)]).filter(|(own, _)| *own == file) {
            *span = moved(*span)?;
        }
        // A fix is made for one text.
        problem.fixes.clear();
        Some(problem)
    };
    problems.filter_map(each).collect()
}
