//! The builder's job: the parts of the rules that are wanted, then each rule as a whole, then the quick lints.

use super::board::{BuildTask, Id, Joined};
use super::staleness::RuleVersion;
use super::worker::{Ticket, guarded};
use crate::analysis::diff::{self, Difference};
use crate::analysis::lints;
use crate::fsm::{Budget, Stopped, jobs};
use crate::plan::Plan;
use crate::source::Diagnostic;
use rustc_hash::FxHashMap;
use std::sync::Arc;
use std::time::Duration;

/// Quick lints wait this long, so that the test results are drawn first.
const PAUSE_BEFORE_LINTING: Duration = Duration::from_millis(if cfg!(test) { 0 } else { 10 });

/// In tests, building a rule of this name panics.
#[cfg(test)]
pub(super) const PANICKING_RULE: &str = "panics when built";

pub(super) enum BuildNews {
    /// These rules can be tested now.
    Parts(FxHashMap<Id, RuleVersion>),
    Whole(Box<Joined>),
    Failed {
        id: Id,
        message: String,
    },
    QuickLints {
        plan: Arc<Plan>,
        found: Vec<Diagnostic>,
    },
    Finished,
}

pub(super) fn build(plan: &Arc<Plan>, tasks: &[BuildTask], ticket: &Ticket<BuildNews>) {
    let budget = &plan.budget(&ticket.cancel);
    let parts = jobs::map(tasks, |task| attempt(task, plan, ticket, || plan.build_parts(task.rule, budget)));
    let tasks: Vec<&BuildTask> = tasks.iter().zip(parts).filter_map(|(task, parts)| parts.map(|()| task)).collect();
    let versions = tasks.iter().map(|task| (task.id, RuleVersion { plan: plan.clone(), rule: task.rule }));
    ticket.tell(BuildNews::Parts(versions.collect()));
    // The tests are more urgent than what follows, and the thread that starts them may be waiting for this core.
    std::thread::yield_now();

    jobs::map(&tasks, |task| {
        if let Some(joined) = attempt(task, plan, ticket, || join(task, plan, budget)) {
            ticket.tell(BuildNews::Whole(Box::new(joined)));
        }
    });
    if ticket.pause(PAUSE_BEFORE_LINTING) {
        ticket.tell(BuildNews::QuickLints { plan: plan.clone(), found: lints::ranked(plan, lints::quick(plan)) });
    }
    ticket.tell(BuildNews::Finished);
}

fn join(task: &BuildTask, plan: &Arc<Plan>, budget: &Budget) -> Result<Joined, Stopped> {
    let whole = plan.build_whole(task.rule, budget)?;
    let compare = |old: &RuleVersion| diff::compare((&old.plan, old.rule), (plan, task.rule), budget);
    let since_previous = task.previous.as_ref().map(compare).transpose()?;
    let since_origin = task.origin.as_ref().map(compare).transpose()?;
    let is_same_as_previous = since_previous.as_ref().is_some_and(Difference::is_equivalent);
    Ok(Joined { id: task.id, whole, is_same_as_previous, change: since_origin.or(since_previous) })
}

/// Runs one step of a task. If it fails for any reason but cancellation, the rule is marked.
fn attempt<T>(
    task: &BuildTask,
    plan: &Plan,
    ticket: &Ticket<BuildNews>,
    step: impl FnOnce() -> Result<T, Stopped>,
) -> Option<T> {
    #[cfg(test)]
    let step = || if plan.rules[task.rule].name == PANICKING_RULE { panic!("as the test asks") } else { step() };
    let why = match guarded(step) {
        Ok(Ok(done)) => return Some(done),
        Ok(Err(Stopped::Cancelled)) => return None,
        Ok(Err(stopped)) => stopped.to_string(),
        Err(panic) => panic,
    };
    ticket.tell(BuildNews::Failed { id: task.id, message: format!("line {}: {why}", plan.line(task.rule)) });
    None
}
