//! What follows from each event, and the jobs that the workspace starts, in the order of an edit's course.

use super::asking::{Inquiry, Question};
use super::changes::ChangesJob;
use super::compiling::{self, BuildNews};
use super::events::{Event, News};
use super::inspecting::{InspectionJob, InspectionNews};
use super::lexicon::LexiconNews;
use super::probe::TestMode;
use super::proposing::Subject;
use super::testing::{Apparatus, TestJob, TestNews};
use super::worker::Enclosed;
use super::{DocumentId, Workspace};
use crate::plan::Plan;
use crate::project::last_good::Revision;
use crate::report::{Line, Tone};
use std::sync::Arc;

impl Workspace {
    pub fn apply(&mut self, event: Event) {
        match event.0.open() {
            Some(Enclosed::News(news)) => self.take(news),
            Some(Enclosed::End { failure }) => self.notices.extend(failure),
            None => {}
        }
    }

    fn take(&mut self, news: News) {
        match news {
            News::Planned(revision) => self.take_revision(revision),
            News::Built(BuildNews::Parts(built)) => {
                self.board.take_parts(built);
                self.pace.set_has_parts(true);
                self.run_tests();
                self.ask_again();
            }
            News::Built(BuildNews::Whole(joined)) => self.board.take_whole(*joined),
            News::Built(BuildNews::Failed { id, message }) => self.board.take_failure(id, message),
            News::Built(BuildNews::QuickLints { plan, found }) => self.revisions.take_quick_lints(&plan, found),
            News::Built(BuildNews::Finished) => {
                if self.board.want_cleared_rules() {
                    self.compile();
                } else {
                    self.review_intersections();
                    self.inspect();
                }
            }
            News::Tested(TestNews::Results { probes, caveat, edit }) => {
                self.testing.take_results(probes, caveat);
                self.pace.note_results(edit);
            }
            News::Tested(TestNews::Verdicts(run)) => self.testing.take_run(run),
            News::Inspected(InspectionNews::Problems(problems)) => self.revisions.take_problems(problems),
            News::Inspected(InspectionNews::LexiconProblems(problems)) => self.lexicon.take_problems(problems),
            News::Inspected(InspectionNews::Gaps { written, gaps }) => self.testing.take_gaps(&written, gaps),
            News::Answered(answer) => self.oracle.take(answer),
            News::LexiconRead(news) => self.take_lexicon(news),
            News::ProductBuilt(news) => self.take_live(news),
            News::ProjectTested(results) => self.take_test_results(results),
            News::Combined(combined) => {
                self.board.take_combined(combined);
                self.review_intersections();
            }
            News::Learnt(lesson) => self.lesson = Some(lesson),
            News::Exported(notice) => self.notices.push(notice),
        }
    }

    /// Whatever is being done for the old text is of no more use.
    pub(super) fn plan(&mut self) {
        self.pace.set_has_parts(false);
        self.builder.stop();
        self.testing.stop();
        self.inspector.stop();
        self.oracle.stop();
        if let Some(desk) = &mut self.desk {
            desk.stop();
        }
        self.revisions.start(self.project.clone(), self.grammar().name(), self.grammar().text().into());
    }

    fn take_revision(&mut self, revision: Revision) {
        self.history.note_plan(&revision.written);
        if self.board.take_revision(&revision) && !self.grammar().is_modified() {
            self.board.name_as_saved();
        }
        self.revisions.take_revision(revision);
        self.recut_word_list();
        self.compile();
        // No parts will come, and a project has words all the same.
        if self.board.plan().is_none() && self.desk.is_some() {
            self.run_project();
            self.ask_again();
        }
    }

    pub(super) fn compile(&mut self) {
        let Some(plan) = self.board.plan().cloned() else { return };
        let mut tasks = self.board.review_panels();
        let edited = self.latest().and_then(|written| written.rule_at(self.edited_offset));
        tasks.sort_by_key(|task| Some(task.rule) != edited);
        self.inspector.stop();
        self.builder.start(move |ticket| compiling::build(&plan, &tasks, ticket));
    }

    pub(super) fn run_tests(&mut self) {
        self.run_project();
        self.run_grammar_tests();
    }

    fn run_grammar_tests(&mut self) {
        if self.board.is_in_first_build() {
            return;
        }
        let Some(written) = self.latest().cloned() else { return };
        let in_use = self.board.in_use();
        let Some(bench) = self.board.bench(&in_use) else { return };
        let all_rules = self.board.all_rules();
        let is_partial = in_use != all_rules || self.lexicon.is_off();
        let complete = if is_partial { self.board.bench(&all_rules) } else { None };
        self.testing.start(TestJob {
            written,
            in_use: Apparatus { bench, lexicon: self.lexicon.in_use() },
            complete: complete.map(|bench| Apparatus { bench, lexicon: self.lexicon.good() }),
            caveat: self.doubts(&in_use),
            checks_only: self.is_project_in_use(),
            edit: self.pace.edit_to_answer().filter(|_| !self.is_project_in_use()),
        });
    }

    /// Runs the inputs anew, with no comparison to what they gave.
    pub(super) fn restart_tests(&mut self) {
        self.testing.forget_results();
        self.run_tests();
    }

    pub(super) fn review_intersections(&mut self) {
        self.board.review_intersections();
        if self.board.has_selected_intersection() {
            self.run_tests();
        }
    }

    fn inspect(&mut self) {
        let Some(revision) = self.revisions.latest().filter(|revision| !revision.written.has_broken_declarations())
        else {
            return;
        };
        // The lints must not compile behind the user's back what is left stale.
        if self.board.has_waiting_rules() {
            return;
        }
        let job = InspectionJob {
            project: self.project.clone(),
            revision: revision.clone(),
            known_failures: self.testing.known_failures().clone(),
            lexicon_in_use: self.lexicon.in_use(),
            latest_lexicon: self.lexicon.latest(),
        };
        self.inspector.start(move |ticket| job.run(ticket));
    }

    pub(super) fn ask_again(&mut self) {
        if self.ask_project() {
            return self.oracle.stop();
        }
        match (self.oracle.question(), self.board.plan()) {
            (Some(Question::Proposals(request)), _) => match self.subject_of_proposals() {
                Some(subject) => self.oracle.propose(subject, request.clone()),
                None => self.oracle.stop(),
            },
            (Some(question), Some(plan)) => self.oracle.start(self.inquiry(question, plan)),
            _ => self.oracle.stop(),
        }
    }

    /// Nothing until the grammar's text has been planned. An edit is for that very text, and not for a last good one.
    fn subject_of_proposals(&self) -> Option<Subject> {
        Some(match &self.desk {
            Some(desk) => Subject::Language { language: desk.language().clone(), product: desk.product() },
            None => Subject::Grammar {
                plan: self.current_plan()?.clone(),
                source: self.text_of(DocumentId::GRAMMAR).source,
                lexicon: self.lexicon.good(),
            },
        })
    }

    fn inquiry(&self, question: &Question, plan: &Arc<Plan>) -> Inquiry {
        let is_test = matches!(question, Question::Test(_));
        let is_changes = *question == Question::Changes;
        let ids = if is_test || is_changes { self.board.all_rules() } else { self.board.in_use() };
        let ids = self.board.with_members(&ids);
        let mut rules = plan.working_rules();
        rules.retain(|&rule| {
            let panel = &self.board.panels()[rule];
            ids.contains(&panel.id()) && (is_changes || !panel.is_dropped())
        });
        let mut inquiry = Inquiry {
            question: question.clone(),
            plan: plan.clone(),
            rules: plan.in_order(&rules),
            lexicon: if is_test { self.lexicon.good() } else { self.lexicon.in_use() },
            is_spaced: self.testing.is_spaced(),
            heading: None,
            comparison: None,
        };
        if is_changes {
            let baseline = self.history.baseline(self.grammar().is_modified());
            let generated = self.testing.probes().iter().filter(|probe| probe.mode() == TestMode::Generate);
            let words = generated.map(|probe| probe.word().into()).collect();
            inquiry.heading = Some(self.changes_heading(baseline.title));
            inquiry.comparison = Some(ChangesJob { saved: baseline.version, project: self.project.clone(), words });
        } else if ids.iter().any(|&id| self.board.is_stale(id)) {
            inquiry.heading = Some(Line::new(Tone::Quiet, "~ This is by the text, while tests use stale automata."));
        }
        inquiry
    }

    fn changes_heading(&self, title: &str) -> Line {
        let mut doubts = Vec::new();
        // A comparison goes by the text, so only an error makes it fall back on older rules.
        if self.latest().is_some_and(|latest| !latest.errors().is_empty()) {
            doubts.extend(self.doubts(&self.board.all_rules()));
        }
        doubts.extend(self.lexicon.doubt().map(String::from));
        let text = if doubts.is_empty() { format!("{title}:") } else { format!("{title} ({}):", doubts.join("; ")) };
        Line::new(Tone::Heading, text)
    }

    pub(super) fn read_lexicon(&mut self) {
        if !self.project.lexicons.is_empty() {
            self.lexicon.read(self.project.clone(), self.board.plan().cloned(), self.latest().cloned());
        }
    }

    fn take_lexicon(&mut self, news: LexiconNews) {
        if self.lexicon.knows(&news) {
            return;
        }
        self.notices.extend(news.complaint());
        self.lexicon.take(news);
        self.after_lexicon_change();
        self.recut_word_list();
    }

    fn recut_word_list(&mut self) {
        if self.lexicon.is_cut_otherwise_than(self.board.plan()) {
            self.read_lexicon();
        }
    }

    pub(super) fn after_lexicon_change(&mut self) {
        self.history.note_lexicon(self.lexicon.good());
        self.restart_tests();
        self.ask_again();
        self.inspect();
    }
}
