//! The inspector's job, which comes when all else is done: slow lints, gaps in the tests, and the lexicon's lints.

use super::lexicon::{LexiconProblem, listed};
use super::testing::GapNote;
use super::worker::Ticket;
use crate::analysis::{coverage, verdicts};
use crate::lexicon::Lexicon;
use crate::plan::Plan;
use crate::project::last_good::Revision;
use crate::project::{Project, build, inspect};
use crate::source::Diagnostic;
use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::Duration;

/// Slow lints wait this long, so that they take no processor from the next key.
const PAUSE_BEFORE_INSPECTING: Duration = Duration::from_millis(if cfg!(test) { 0 } else { 150 });

pub(super) enum InspectionNews {
    Problems(Vec<Diagnostic>),
    LexiconProblems(Vec<LexiconProblem>),
    Gaps { written: Arc<Plan>, gaps: Vec<GapNote> },
}

pub(super) struct InspectionJob {
    pub project: Project,
    pub revision: Revision,
    pub known_failures: BTreeSet<String>,
    pub lexicon_in_use: Option<Arc<Lexicon>>,
    /// It may have errors, and then is not the one in use.
    pub latest_lexicon: Option<Arc<Lexicon>>,
}

impl InspectionJob {
    pub fn run(self, ticket: &Ticket<InspectionNews>) {
        if !ticket.pause(PAUSE_BEFORE_INSPECTING) {
            return;
        }
        let plan = &self.revision.working;
        let budget = plan.budget(&ticket.cancel);
        let searches = self.project.planner().parallel.searches.clone();
        let Ok(mut inspection) = inspect::inspect(plan, searches, &budget) else { return };
        ticket.tell(InspectionNews::Problems(self.revision.as_written(inspection.problems.clone())));
        if self.lexicon_in_use.is_none() {
            ticket.tell(self.lexicon_problems(&[]));
        }

        let rules = plan.runnable_rules();
        let Ok(mut runner) = build::runner(plan, &rules, &budget) else { return };
        let verdicts = verdicts::run(self.revision.written.source(), &mut runner, &self.known_failures);
        let gaps = coverage::gaps(&mut runner, &rules, &verdicts).unwrap_or_default();
        let gaps = gaps.iter().map(|gap| GapNote { line: gap.line(plan), text: gap.text(plan) }).collect();
        ticket.tell(InspectionNews::Gaps { written: self.revision.written.clone(), gaps });

        if let Some(lexicon) = self.lexicon_in_use.clone().filter(|_| self.revision.written.errors().is_empty())
            && let Ok(findings) = inspection.add_lexicon(lexicon, &mut runner, &rules)
        {
            ticket.tell(InspectionNews::Problems(inspection.problems));
            // Findings in the last good version have no place in one that has errors.
            let is_broken = self.latest_lexicon.as_ref().is_some_and(|latest| latest.has_errors());
            ticket.tell(self.lexicon_problems(if is_broken { &[] } else { &findings }));
        }
    }

    fn lexicon_problems(&self, findings: &[Diagnostic]) -> InspectionNews {
        let problems =
            self.latest_lexicon.as_ref().map(|latest| listed(Some(&self.revision.written), latest, findings));
        InspectionNews::LexiconProblems(problems.unwrap_or_default())
    }
}
