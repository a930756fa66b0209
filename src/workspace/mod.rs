//! An open grammar, and all else that touches files or threads. Nothing here knows a terminal.
//!
//! A [`Workspace`] never compiles. It hands jobs to background workers and takes their [`Event`]s:
//!
//! 1. The planner turns each new text into a [`Plan`], with the last good version of each broken rule.
//! 2. The builder makes the parts of the rules whose expressions are new, and then joins each rule's parts.
//! 3. The tester re-runs the test inputs and the grammar's tests as soon as the parts are there.
//! 4. The inspector looks for slow lints when all else is done.
//!
//! Its parts keep their own state and know nothing of the whole. Three files join them: this one has what a view may
//! read, `requests` what it may ask for, and `flow` what follows from each event.

mod asking;
mod board;
mod changes;
mod compiling;
mod desk;
mod document;
mod events;
mod exporting;
mod flow;
mod history;
mod inspecting;
mod learning;
mod lexicon;
mod lexicon_changes;
mod memory;
mod opening;
mod pace;
mod planning;
mod probe;
mod proposing;
pub mod recovery;
mod reloading;
mod requests;
pub mod settings;
mod staleness;
pub mod stored;
mod testing;
mod texts;
mod watching;
mod worker;

#[cfg(test)]
mod tests;

pub use asking::Question;
pub use board::{Board, Id, Status};
pub use desk::{Desk, MarkedTest, Through};
pub use document::{Document, Outside, SaveError};
pub use events::Event;
pub use exporting::Exported;
pub use opening::project_around;
pub use probe::{CheckedPairs, Gist, Probe, ProbeResult, TestMode, Trace};
pub use proposing::Offer;
pub use reloading::FileWatch;
pub use requests::OptionChoice;
pub use testing::PlacedVerdict;
pub use texts::PlacedProblem;

use crate::plan::Plan;
use crate::project::language::Language;
use crate::project::{Project, files};
use crate::report::Line;
use crate::source::{Code, Diagnostic, Overrides, RuleId, Severity};
use asking::Oracle;
use compiling::BuildNews;
use crossbeam_channel::Receiver;
use events::{Mailbox, News};
use exporting::Exports;
use history::History;
use inspecting::InspectionNews;
use learning::Lesson;
use lexicon::Attachment;
use memory::Memory;
use pace::Pace;
use planning::Revisions;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};
use testing::Testing;
use worker::Worker;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct DocumentId(usize);

impl DocumentId {
    pub const GRAMMAR: DocumentId = DocumentId(0);
}

pub struct Workspace {
    /// The truth about the files, the options and the lexicon. A worker takes a clone along.
    project: Project,
    /// The options that the user chose here, which are remembered. Those of the command line are not.
    chosen: Overrides,
    /// The grammar's comes first.
    documents: Vec<Document>,
    /// Where the grammar was edited last. The rule there is compiled first.
    edited_offset: usize,
    revisions: Revisions,
    board: Board,
    lexicon: Attachment,
    /// The language around the grammar, if a project is open. It takes the place of an attached lexicon.
    desk: Option<Desk>,
    testing: Testing,
    oracle: Oracle,
    history: History,
    memory: Memory,
    pace: Pace,
    exports: Exports,
    builder: Worker<BuildNews>,
    inspector: Worker<InspectionNews>,
    learner: Worker<Result<Lesson, String>>,
    /// What it has come to, until a view takes that.
    lesson: Option<Result<Lesson, String>>,
    mailbox: Mailbox,
    /// Things to tell the user once.
    notices: Vec<String>,
}

impl Workspace {
    pub fn new(grammar: Document, overrides: Overrides) -> Self {
        Workspace::with_language(grammar, overrides, None)
    }

    fn with_language(grammar: Document, overrides: Overrides, language: Option<Language>) -> Self {
        let mut project = Project::new(grammar.path().map(Into::into), Vec::new(), overrides);
        project.encoding = grammar.encoding();
        if let Some((language, path)) = language.as_ref().zip(grammar.path()) {
            project = language.grammar(path.into());
        }
        let mailbox = Mailbox::new();
        let mut workspace = Workspace {
            project,
            chosen: Overrides::default(),
            edited_offset: 0,
            revisions: Revisions::new(mailbox.outbox(News::Planned)),
            board: Board::new(mailbox.outbox(News::Combined)),
            lexicon: Attachment::new(mailbox.outbox(News::LexiconRead)),
            desk: language.map(|language| Desk::new(language, &mailbox)),
            testing: Testing::new(mailbox.outbox(News::Tested)),
            oracle: Oracle::new(mailbox.outbox(News::Answered)),
            history: History::new(grammar.saved_text(), grammar.exists()),
            memory: Memory::default(),
            pace: Pace::new(),
            exports: Exports::new(mailbox.outbox(News::Exported)),
            builder: Worker::new("builder", mailbox.outbox(News::Built)),
            inspector: Worker::new("inspector", mailbox.outbox(News::Inspected)),
            learner: Worker::new("learner", mailbox.outbox(News::Learnt)),
            lesson: None,
            mailbox,
            notices: grammar.note().into_iter().collect(),
            documents: vec![grammar],
        };
        workspace.recall();
        workspace.read_lexicon();
        workspace.plan();
        workspace
    }

    /// Each is to be passed to [`Workspace::apply`].
    pub fn events(&self) -> &Receiver<Event> {
        self.mailbox.events()
    }

    pub fn take_notices(&mut self) -> Vec<String> {
        std::mem::take(&mut self.notices)
    }

    pub fn document_ids(&self) -> impl Iterator<Item = DocumentId> + use<> {
        (0..self.documents.len()).map(DocumentId)
    }

    pub fn document(&self, id: DocumentId) -> &Document {
        &self.documents[id.0]
    }

    pub fn grammar(&self) -> &Document {
        self.document(DocumentId::GRAMMAR)
    }

    pub fn board(&self) -> &Board {
        &self.board
    }

    pub fn testing(&self) -> &Testing {
        &self.testing
    }

    pub fn lexicon(&self) -> &Attachment {
        &self.lexicon
    }

    pub fn lexicon_paths(&self) -> &[PathBuf] {
        &self.project.lexicons
    }

    /// Nothing if no lexicon is attached.
    pub fn lexicon_label(&self) -> Option<String> {
        self.lexicon.label(self.lexicon_paths())
    }

    /// The newest plan. Its spans are those of the text, unless a newer plan is on its way.
    pub fn latest(&self) -> Option<&Arc<Plan>> {
        self.revisions.latest().map(|revision| &revision.written)
    }

    /// The newest plan, if it is of the very text.
    pub fn current_plan(&self) -> Option<&Arc<Plan>> {
        self.revisions.current().map(|revision| &revision.written)
    }

    /// Ranked, with the spans of [`Workspace::latest`].
    pub fn problems(&self) -> &[Diagnostic] {
        if self.has_grammar() { self.revisions.problems() } else { &[] }
    }

    /// The first open conflict of each panel.
    pub fn open_conflicts(&self) -> Vec<Option<&Diagnostic>> {
        let mut conflicts = vec![None; self.board.panels().len()];
        let Some(plan) = self.latest().filter(|plan| self.board.fits(plan)) else { return conflicts };
        for problem in self.problems().iter().rev() {
            if matches!(problem.code, Code::LeftConflict | Code::RightConflict) && problem.severity == Severity::Warning
            {
                for rule in problem.spans_in(plan.source().id).filter_map(|span| plan.rule_at(span.start as usize)) {
                    conflicts[rule] = Some(problem);
                }
            }
        }
        conflicts
    }

    /// The plan of the very text, if its rules are those of the panels.
    fn plan_of_panels(&self) -> Option<&Arc<Plan>> {
        self.current_plan().filter(|plan| self.board.fits(plan))
    }

    /// The rule that a cursor at this byte of the grammar is in or after.
    pub fn rule_at(&self, offset: usize) -> Option<Id> {
        Some(self.board.panels()[self.plan_of_panels()?.rule_at(offset)?].id())
    }

    /// The byte at which that rule ends.
    pub fn end_of_rule_at(&self, offset: usize) -> Option<usize> {
        let plan = self.plan_of_panels()?;
        Some(plan.rules[plan.rule_at(offset)?].span.end as usize)
    }

    /// Nothing for an intersection.
    pub fn line_of(&self, id: Id) -> Option<usize> {
        let rule = self.board.panels().iter().position(|panel| panel.id() == id)?;
        Some(self.plan_of_panels().or(self.board.plan())?.line(RuleId::new(rule)))
    }

    /// Why automata for `ids` may not be what the text says.
    pub fn doubts(&self, ids: &[Id]) -> Option<String> {
        let mut doubts = self.board.doubts(ids);
        if self.has_grammar() && self.latest().is_some_and(|latest| latest.has_broken_declarations()) {
            doubts.insert(0, "last good version of the grammar, whose declarations have an error".into());
        }
        (!doubts.is_empty()).then(|| doubts.join("; "))
    }

    /// Nothing while it is being worked out.
    pub fn answer_to(&self, question: &Question) -> Option<&[Line]> {
        self.oracle.answer_to(question)
    }

    /// The proposals among the lines of that answer.
    pub fn offers_for(&self, question: &Question) -> &[Offer] {
        self.oracle.offers_for(question)
    }

    /// The files whose changes matter, the grammar's own first.
    pub fn watched_paths(&self) -> Vec<PathBuf> {
        let mut paths = Vec::new();
        if let Some(grammar) = &self.project.grammar {
            paths.extend([grammar.clone(), stored::known_failures_path(grammar)]);
        }
        paths.extend(self.latest().iter().flat_map(|plan| plan.named_files()).cloned());
        paths.extend_from_slice(self.lexicon_paths());
        paths.extend(self.lexicon.good().iter().flat_map(|lexicon| &lexicon.named_files).cloned());
        paths.extend(self.desk.iter().flat_map(Desk::watched_paths));
        paths.extend(self.documents[1..].iter().filter_map(Document::path).map(PathBuf::from));
        paths
    }

    /// Whether writing to `path` would replace the grammar or a file that it uses.
    pub fn uses_file(&self, path: &Path) -> bool {
        self.watched_paths().iter().any(|own| files::is_same_file(own, path))
    }

    /// When the last edit was made, if its test results are not yet in.
    pub fn awaited_since(&self) -> Option<Instant> {
        self.pace.awaited_since()
    }

    /// The time from the last edit to its test results, once they are in.
    pub fn latency(&self) -> Option<Duration> {
        self.pace.latency()
    }

    pub fn is_intersecting(&self) -> bool {
        self.board.intersections().iter().any(|one| one.progress().is_some())
    }

    /// Whether the rules, the product and the answer to the open question are all of the texts as they are.
    pub fn is_up_to_date(&self) -> bool {
        let is_desk_busy = self.desk.as_ref().is_some_and(Desk::is_answering);
        let is_compiling = self.revisions.is_busy() || self.builder.is_busy() || self.lexicon.is_busy();
        // A search for repairs may take long, and nothing else depends on it.
        let is_asking = self.oracle.is_busy() && !self.is_proposing();
        !(is_compiling || self.testing.is_busy() || is_asking || is_desk_busy)
    }

    pub fn is_proposing(&self) -> bool {
        self.oracle.is_busy() && matches!(self.oracle.question(), Some(Question::Proposals(_)))
    }

    /// Whether no event is on its way.
    #[cfg(any(test, fuzzing))]
    pub fn is_idle(&self) -> bool {
        !(self.revisions.is_busy()
            || self.builder.is_busy()
            || self.testing.is_busy()
            || self.inspector.is_busy()
            || self.oracle.is_busy()
            || self.learner.is_busy()
            || self.lexicon.is_busy()
            || self.desk.as_ref().is_some_and(Desk::is_busy)
            || self.is_intersecting())
    }
}
