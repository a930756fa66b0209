//! An open grammar, and all else that touches files or threads. Nothing here knows a terminal.
//!
//! A [`Workspace`] never compiles. It hands work to background workers and takes their [`Event`]s:
//!
//! 1. The planner turns each new text into a [`Plan`], with the last good version of each broken rule.
//! 2. The builder makes the parts of the rules whose expressions are new, and then joins each rule's parts.
//! 3. The tester re-runs the test inputs and the grammar's tests as soon as the parts are there.
//! 4. The inspector looks for slow lints when all else is done.

mod asking;
mod compiling;
mod document;
mod exporting;
mod history;
mod intersections;
pub mod lexicon;
mod lexicon_changes;
mod memory;
mod panels;
mod planning;
pub mod recovery;
pub mod settings;
mod staleness;
pub mod stored;
mod testing;
mod watching;
mod worker;

#[cfg(test)]
mod tests;

pub use asking::{Answer, Question};
pub use document::{Document, Outside, SaveError};
pub use intersections::Intersection;
pub use panels::{Id, Panel, Status};
pub use testing::{Mode, Outcome, Owner, Probe};
pub use watching::Watcher;

use crate::analysis::coverage::Gap;
use crate::analysis::verdicts::Verdicts;
use crate::plan::Plan;
use crate::project::{Project, files};
use crate::source::{Diagnostic, Overrides};
use crossbeam_channel::{Receiver, Sender};
use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};
use worker::Worker;

/// What a rule is halfway through a run of typing is no version to compare it with.
const TYPING_PAUSE: Duration = Duration::from_secs(if cfg!(test) { 0 } else { 2 });

/// Something that a worker has finished. It changes the workspace when it is passed to [`Workspace::apply`].
pub struct Event(Box<dyn FnOnce(&mut Workspace) + Send>);

/// Lets a worker report.
#[derive(Clone)]
struct Outbox(Sender<Event>);

impl Outbox {
    fn send(&self, change: impl FnOnce(&mut Workspace) + Send + 'static) {
        // If the workspace is gone, so is all interest in the result.
        let _ = self.0.send(Event(Box::new(change)));
    }
}

/// The grammar's own tests, and the version of the grammar that they were read from.
pub struct TestRun {
    pub grammar: Arc<Plan>,
    pub verdicts: Verdicts,
    /// Filled in later than the verdicts.
    pub gaps: Option<Vec<Gap>>,
}

pub struct Workspace {
    pub document: Document,
    text: String,
    /// What it remembers. [`Workspace::project`] fills in the files.
    project: Project,
    overrides: Overrides,
    /// The options that the user chose here, which are remembered. Those of the command line are not.
    chosen: Overrides,
    /// Whether rules wait to be recompiled until the user asks.
    is_manual: bool,
    /// The newest plan. Its spans are those of the text, unless a newer plan is on its way.
    pub latest: Option<Arc<Plan>>,
    draft: Option<crate::project::last_good::Draft>,
    is_planned: bool,

    /// The plan that the panels stand for. It lags behind while the declarations are broken.
    pub grammar: Option<Arc<Plan>>,
    /// One for each rule of `grammar`.
    pub panels: Vec<Panel>,
    /// Panels whose rules have left the text. They come back with them.
    parked: Vec<Panel>,
    pub intersections: Vec<Intersection>,
    pub lexicon: lexicon::Attachment,
    pub probes: Vec<Probe>,
    /// Why the test results may not be those of the text.
    pub caveat: Option<String>,
    pub spaced: bool,
    pub tests: Option<TestRun>,
    known_failures: BTreeSet<String>,
    /// Ranked, with the spans of `latest`.
    pub problems: Vec<Diagnostic>,
    pub question: Option<Question>,
    pub answer: Option<Answer>,
    /// Things to tell the user once.
    pub notices: Vec<String>,
    latency: Option<Duration>,
    edited_at: Option<Instant>,
    /// The last edit, and how long after it an edit starts a new run of typing.
    typed_at: Option<Instant>,
    typing_pause: Duration,
    /// Whether the parts for the current text are in.
    has_parts: bool,
    cursor: usize,
    next_id: u32,
    history: history::History,
    last_runner: testing::LastRunner,
    memory: memory::Memory,
    planner: planning::Planner,
    builder: Worker,
    tester: Worker,
    inspector: Worker,
    oracle: Worker,
    exports: exporting::Exports,
    outbox: Outbox,
    pub events: Receiver<Event>,
}

impl Workspace {
    pub fn new(document: Document, overrides: Overrides) -> Self {
        let (sender, events) = crossbeam_channel::unbounded();
        let outbox = Outbox(sender);
        let [builder, tester, inspector, oracle] =
            ["builder", "tester", "inspector", "oracle"].map(|name| Worker::new(name, &outbox));
        let project = Project::default();
        let mut workspace = Workspace {
            text: document.saved_text().into(),
            history: history::History::new(document.saved_text(), document.exists()),
            notices: document.note().into_iter().collect(),
            document,
            overrides,
            chosen: Overrides::default(),
            is_manual: false,
            latest: None,
            draft: None,
            is_planned: false,

            grammar: None,
            panels: Vec::new(),
            parked: Vec::new(),
            intersections: Vec::new(),
            lexicon: lexicon::Attachment::new(&outbox),
            probes: Vec::new(),
            caveat: None,
            spaced: false,
            tests: None,
            known_failures: BTreeSet::new(),
            problems: Vec::new(),
            question: None,
            answer: None,
            latency: None,
            edited_at: Some(Instant::now()),
            typed_at: None,
            typing_pause: TYPING_PAUSE,
            has_parts: false,
            cursor: 0,
            next_id: 0,
            last_runner: Arc::default(),
            memory: memory::Memory::default(),
            planner: planning::Planner::new(&project, &outbox),
            project,
            builder,
            tester,
            inspector,
            oracle,
            exports: exporting::Exports::default(),
            outbox,
            events,
        };
        workspace.recall();
        workspace.read_lexicon();
        workspace.plan();
        workspace
    }

    pub fn apply(&mut self, event: Event) {
        (event.0)(self);
    }

    /// The project as it is now, for a worker to take along.
    fn project(&self) -> Project {
        let mut project = self.project.clone();
        project.grammar = self.document.path().map(Into::into);
        project.lexicons = self.lexicon.paths.clone();
        project.encoding = self.document.encoding();
        project.overrides = self.overrides.clone();
        project
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn is_modified(&self) -> bool {
        self.text != self.document.saved_text()
    }

    /// Takes a new text. The rule at byte `cursor` is compiled first.
    pub fn edit(&mut self, text: String, cursor: usize) {
        if text != self.text {
            if self.typed_at.replace(Instant::now()).is_none_or(|last| last.elapsed() >= self.typing_pause) {
                self.end_typing();
            }
            (self.text, self.cursor, self.edited_at) = (text, cursor, Some(Instant::now()));
            self.is_planned = false;
            self.plan();
        }
    }

    /// Writes the text to its file. Unless `force` is set, it refuses if someone else has changed that file.
    pub fn save(&mut self, force: bool) -> Result<(), SaveError> {
        self.document.save(&self.text, force)?;
        self.after_saving();
        Ok(())
    }

    /// Results are compared with those of the saved text, and the workspace file names rules as that text does.
    pub fn after_saving(&mut self) {
        self.probes.iter_mut().for_each(|probe| probe.before = None);
        self.note_saved_version();
        self.end_typing();
        self.name_as_saved();
        self.remember();
        // A new name may make it another kind of grammar.
        if self.latest.as_ref().is_some_and(|plan| plan.source().name != self.document.name()) {
            self.plan();
        }
        self.ask_again();
    }

    /// The files whose changes matter, the grammar's own first.
    pub fn watched_paths(&self) -> Vec<PathBuf> {
        let own = self.document.path().into_iter().flat_map(|path| [path.into(), stored::known_failures_path(path)]);
        let folder = self.document.path().map_or(".".as_ref(), files::folder);
        let stages = self
            .latest
            .iter()
            .filter_map(|plan| plan.script())
            .flat_map(|script| &script.files)
            .map(|name| folder.join(name));
        own.chain(stages).chain(self.lexicon.paths.iter().cloned()).collect()
    }

    /// Whether writing to `path` would replace the grammar or a file that it uses.
    pub fn uses_file(&self, path: &std::path::Path) -> bool {
        self.watched_paths().iter().any(|own| files::is_same_file(own, path))
    }

    /// Reads again what the grammar depends on besides its own text.
    pub fn reload_companions(&mut self) {
        self.read_lexicon();
        if self.latest.iter().filter_map(|plan| plan.script()).any(|script| !script.files.is_empty()) {
            self.end_typing();
            self.plan();
        }
        let known = self.document.path().and_then(|path| stored::known_failures(path).ok());
        if let Some(known) = known.filter(|known| *known != self.known_failures) {
            self.known_failures = known;
            self.run_tests();
        }
    }

    pub fn is_manual(&self) -> bool {
        self.is_manual
    }

    /// Sets the mode, and gives each named option a value or else leaves it to the grammar.
    pub fn configure(&mut self, is_manual: bool, options: &[(&str, Option<String>)]) -> Result<(), String> {
        let (mut overrides, mut chosen) = (self.overrides.clone(), self.chosen.clone());
        for ((name, value), target) in options.iter().flat_map(|option| [(option, 0), (option, 1)]) {
            let target = if target == 0 { &mut overrides } else { &mut chosen };
            match value {
                Some(value) => target.set(name, value)?,
                None => target.unset(name),
            }
        }
        (self.is_manual, self.overrides, self.chosen) = (is_manual, overrides, chosen);
        self.end_typing();
        self.remember();
        self.plan();
        Ok(())
    }

    /// When the last edit was made, if its test results are not yet in.
    pub fn awaited_since(&self) -> Option<Instant> {
        self.edited_at
    }

    /// The newest plan, if it is of the very text.
    pub fn current_plan(&self) -> Option<&Arc<Plan>> {
        self.latest.as_ref().filter(|_| self.is_planned)
    }

    /// The time from the last edit to its test results, once they are in.
    pub fn latency(&self) -> Option<Duration> {
        self.latency.filter(|_| self.edited_at.is_none())
    }

    /// Whether no event is on its way.
    #[cfg(any(test, fuzzing))]
    pub fn is_idle(&self) -> bool {
        let is_working =
            [&self.planner.worker, &self.builder, &self.tester, &self.inspector, &self.oracle, &self.lexicon.worker]
                .iter()
                .any(|worker| worker.is_busy());
        !is_working && self.intersections.iter().all(|one| one.progress().is_none())
    }

    fn fresh_id(&mut self) -> Id {
        self.next_id += 1;
        Id(self.next_id)
    }
}
