//! Turns each new text into a plan, in the background.

use super::worker::Worker;
use super::{Outbox, Workspace};
use crate::analysis::lints;
use crate::analysis::matching::{Outline, match_edited_rules, outline};
use crate::fsm::{Cancel, Stopped};
use crate::plan::{Form, Heading, Plan};
use crate::project::Project;
use crate::source::{Diagnostic, Source, Span};
use crate::twolevel::Searches;
use std::sync::{Arc, Mutex, PoisonError};

pub(super) struct Planner {
    pub worker: Worker,
    pub searches: Arc<Searches>,
    state: Arc<Mutex<State>>,
}

#[derive(Default)]
struct State {
    /// The rules of the last text, and the last good text of each.
    outline: Vec<Outline>,
    good: Vec<Option<String>>,
}

impl Planner {
    pub fn new(project: &Project, outbox: &Outbox) -> Self {
        let state = State::default();
        Planner {
            worker: Worker::new("planner", outbox),
            searches: project.planner().parallel.searches.clone(),
            state: Arc::new(Mutex::new(state)),
        }
    }
}

/// The plan of the text, and the one to compile if that is another.
struct Planned {
    written: Arc<Plan>,
    mended: Option<Arc<Plan>>,
}

impl State {
    fn plan(&mut self, source: Source, project: &Project, cancel: &Cancel) -> Result<Planned, Stopped> {
        let plan = project.plan_text(source, cancel)?;
        let planned =
            |plan: Plan, mended: Option<Plan>| Planned { written: Arc::new(plan), mended: mended.map(Arc::new) };
        if plan.has_broken_declarations() {
            return Ok(planned(plan, None));
        }
        let outline = outline(&plan);
        let earlier = match_edited_rules(&self.outline, &outline);
        let good_text = |(rule, earlier): (&Heading, Option<usize>)| match (rule.is_broken, plan.two_level()) {
            (true, _) => self.good[earlier?].clone(),
            (_, Some(_)) => Some(plan.source().get(rule.span).to_string()),
            (_, None) => Some(plan.quote(rule.span)),
        };
        (self.good, self.outline) = (plan.rules.iter().zip(earlier).map(good_text).collect(), outline);
        let broken = self.good.iter().enumerate().filter(|&(at, _)| plan.rules[at].is_broken);
        let stand_ins: Vec<(usize, &str)> = broken.filter_map(|(at, text)| Some((at, text.as_deref()?))).collect();
        if stand_ins.is_empty() {
            return Ok(planned(plan, None));
        }
        if let Some(grammar) = plan.two_level() {
            let grammar = project.planner().parallel.with_stand_ins(grammar, &stand_ins, cancel)?;
            return Ok(planned(Plan::new(Form::TwoLevel(grammar)), None));
        }
        let mended = project.plan_text(mended(&plan, &stand_ins), cancel)?;
        let fits = mended.rules.len() == plan.rules.len() && !mended.has_broken_declarations();
        Ok(planned(plan, fits.then_some(mended)))
    }
}

/// The source with some rules replaced by texts of one line. Everything else stays on its line.
fn mended(plan: &Plan, stand_ins: &[(usize, &str)]) -> Source {
    let (old, mut text, mut done) = (plan.source().text(), String::new(), 0);
    for &(rule, good) in stand_ins {
        let range = plan.rules[rule].span.range();
        if range.start >= done {
            text.extend([&old[done..range.start], good]);
            text.extend(old[range.clone()].matches('\n'));
            done = range.end;
        }
    }
    Source::new(plan.source().name.clone(), text + &old[done..])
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

    fn take_plan(&mut self, Planned { written: grammar, mended }: Planned) {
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
            self.match_panels(mended.unwrap_or_else(|| grammar.clone()), grammar);
        }
        self.recut_word_list();
        self.compile();
    }

    /// Takes the lints that are quick to find. The slow ones from before stay until the inspector is done.
    pub(super) fn take_quick_lints(&mut self, grammar: &Arc<Plan>, mut found: Vec<Diagnostic>) {
        if self.latest.as_ref().is_some_and(|latest| Arc::ptr_eq(latest, grammar)) {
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
