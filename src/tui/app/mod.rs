//! The workbench as a whole: its parts, and what keeps them in step.
//!
//! The panes know nothing of each other or of [`App`]. Each takes its own keys, and returns a request for what it
//! cannot do alone. The files here hold what involves several parts, which is mostly the commands.

mod arranging;
mod commands;
mod editing;
mod exporting;
mod help;
mod hints;
mod input;
mod inspecting;
mod mouse;
mod navigating;
mod projects;
mod proposing;
mod refactoring;
mod rules;
mod saving;
mod screen;
mod searching;
mod start;
mod testing;

#[cfg(test)]
mod tests;

pub use commands::default_keymap;

use super::backup::Backups;
use super::clipboard::Clipboard;
use super::editor::{Editor, Editors};
use super::inspector::Inspector;
use super::keymap::Keymap;
use super::layout::{Pane, Panes};
use super::own_editor::Errand;
use super::rules_pane::RulesPane;
use super::test_pane::TestPane;
use super::theme::Theme;
use crate::ide::Needle;
use crate::project::files;
use crate::source::{Encoding, Overrides, Point};
use crate::workspace::settings::{self, Proportions, Settings};
use crate::workspace::{Document, DocumentId, FileWatch, Workspace};
use crossbeam_channel::Receiver;
use std::time::{Duration, Instant};

type Callback = super::dialog::Callback<App>;
type MenuItem = super::dialog::MenuItem<App>;
type Dialog = super::dialog::Dialog<App>;

const PROGRESS_INTERVAL: Duration = Duration::from_millis(100);
/// A new message is added to the one on show, unless that has grown to this many bytes.
const LONGEST_MESSAGE: usize = 400;

/// What the command line says about every grammar that is opened.
#[derive(Default)]
pub struct Launch {
    pub overrides: Overrides,
    pub encoding: Option<&'static Encoding>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    /// No grammar has been chosen yet.
    Starting,
    Working,
    Done,
}

/// What the next key means.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum KeyMode {
    #[default]
    Plain,
    /// A letter of the menu of keys.
    Menu,
    /// The arrows move the borders of the pane.
    Resize,
}

pub struct App {
    workspace: Workspace,
    editors: Editors,
    rules: RulesPane,
    test: TestPane,
    inspector: Inspector,
    panes: Panes,
    /// As it was last read or written.
    stored_layout: Proportions,
    pointer: mouse::Pointer,
    /// Where the titles were drawn last, for the mouse.
    titles: Vec<screen::Title>,
    /// The places that jumps have left, the last one last.
    trail: Vec<(DocumentId, Point)>,
    /// Those that going back has left.
    ahead: Vec<(DocumentId, Point)>,
    /// The last thing searched for.
    needle: Needle,
    joint_edit: refactoring::JointEdit,
    dialog: Option<Dialog>,
    /// Shown in place of the hints until the next key.
    message: Option<String>,
    theme: Theme,
    keymap: Keymap,
    key_mode: KeyMode,
    clipboard: Clipboard,
    watch: FileWatch,
    backups: Backups,
    launch: Launch,
    phase: Phase,
    wants_suspend: bool,
    /// A place to open in the user's own editor.
    errand: Option<Errand>,
}

impl App {
    pub fn new(launch: Launch, settings: Result<Settings, String>) -> Self {
        let mut problems = Vec::new();
        let settings = settings.unwrap_or_else(|why| {
            problems.push(format!("{why}. The default settings are used."));
            Settings::default()
        });
        let mut keymap = default_keymap();
        problems.extend(keymap.rebind(&settings.keys));
        let workspace = Workspace::new(Document::unnamed("", ""), launch.overrides.clone());
        App {
            editors: Editors::new(&workspace),
            workspace,
            rules: RulesPane::default(),
            test: TestPane::new(),
            inspector: Inspector::default(),
            panes: Panes::new(),
            stored_layout: Proportions::default(),
            pointer: mouse::Pointer::default(),
            titles: Vec::new(),
            trail: Vec::new(),
            ahead: Vec::new(),
            needle: Needle::default(),
            joint_edit: refactoring::JointEdit::default(),
            dialog: None,
            message: (!problems.is_empty()).then(|| problems.join(" ")),
            theme: Theme::new(settings.theme),
            keymap,
            key_mode: KeyMode::Plain,
            clipboard: Clipboard::default(),
            watch: FileWatch::new(),
            backups: Backups::default(),
            launch,
            phase: Phase::Starting,
            wants_suspend: false,
            errand: None,
        }
    }

    pub fn open(&mut self, grammar: Document) {
        self.take_up(Workspace::new(grammar, self.launch.overrides.clone()));
        self.offer_recovery();
    }

    fn take_up(&mut self, workspace: Workspace) {
        self.backups.clear_all();
        self.workspace = workspace;
        self.trail.clear();
        self.ahead.clear();
        self.joint_edit = refactoring::JointEdit::default();
        self.editors = Editors::new(&self.workspace);
        self.rules = RulesPane::default();
        self.test = TestPane::new();
        self.inspector = Inspector::default();
        self.phase = Phase::Working;
        self.panes.focus_on(Pane::Editor);
        self.take_up_name();
    }

    pub fn workspace(&self) -> &Workspace {
        &self.workspace
    }

    pub fn workspace_mut(&mut self) -> &mut Workspace {
        &mut self.workspace
    }

    pub fn is_done(&self) -> bool {
        self.phase == Phase::Done
    }

    /// Each signal is to be passed to [`App::note_file_change`].
    pub fn file_changes(&self) -> &Receiver<()> {
        self.watch.changes()
    }

    pub fn note_file_change(&mut self) {
        self.watch.note_change();
    }

    /// Text for the system's clipboard.
    pub fn take_copied(&mut self) -> Option<&str> {
        self.clipboard.take_new()
    }

    pub fn take_wish_to_suspend(&mut self) -> bool {
        std::mem::take(&mut self.wants_suspend)
    }

    pub fn take_errand(&mut self) -> Option<Errand> {
        self.errand.take()
    }

    /// Takes up what the user's own editor has done.
    pub fn end_errand(&mut self, outcome: Result<(), String>) {
        self.reload();
        if let Err(why) = outcome {
            self.say(why);
        }
    }

    /// Does all that has become due, before the screen is drawn.
    pub fn settle(&mut self) {
        self.sync();
        while let Ok(event) = self.workspace.events().try_recv() {
            self.workspace.apply(event);
        }
        for notice in self.workspace.take_notices() {
            self.say(notice);
        }
        self.follow_learning();
        if self.backups.take_due() {
            self.keep_recovery();
        }
        if self.dialog.is_none() && self.watch.take_due_reload() {
            // Watching comes before reading, so that no change falls between them.
            self.renew_watch();
            self.watch.enter_working_folder();
            self.reload();
            self.sync();
        }
        if self.watch.paths() != self.workspace.watched_paths() {
            self.renew_watch();
        }
        self.follow_cursor();
    }

    /// When to wake without an event. An idle workbench has no such time.
    pub fn next_deadline(&self) -> Option<Instant> {
        let reload = self.watch.reload_at().filter(|_| self.dialog.is_none());
        let progress = self.workspace.is_intersecting().then(|| Instant::now() + PROGRESS_INTERVAL);
        [self.backups.due_at(), reload, progress].into_iter().flatten().min()
    }

    pub fn keep_recovery(&mut self) {
        if let Err(why) = self.backups.keep_all(&self.editors, &self.workspace) {
            self.message = Some(format!("Cannot keep a recovery copy: {}. Save soon.", files::plain(&why)));
        }
    }

    fn editor(&self) -> &Editor {
        self.editors.current()
    }

    fn editor_mut(&mut self) -> &mut Editor {
        self.editors.current_mut()
    }

    /// The one on show.
    fn document(&self) -> &Document {
        self.workspace.document(self.editor().document())
    }

    fn say(&mut self, message: impl Into<String>) {
        let message = message.into();
        self.message = Some(match self.message.take() {
            Some(earlier) if earlier.contains(&message) => earlier,
            Some(earlier) if earlier.len() < LONGEST_MESSAGE => format!("{earlier} {message}"),
            _ => message,
        });
    }

    /// Passes the editors' texts on to the workspace.
    fn sync(&mut self) {
        if self.editors.sync(&mut self.workspace) {
            self.backups.note_edit();
        }
    }

    /// The rules pane follows the editor, and the inspector's question follows the other panes.
    fn follow_cursor(&mut self) {
        self.rules.follow(self.rule_at_cursor(), self.workspace.board());
        let subject = inspecting::subject(&self.rules, &self.test, &self.workspace);
        let question = self.inspector.question(self.workspace.board(), subject);
        self.workspace.ask(question);
    }

    /// For when the grammar has been opened, or saved under another name.
    fn take_up_name(&mut self) {
        let root = self.workspace.desk().map(|desk| desk.recipe().root.as_path());
        if let Some(path) = root.or(self.workspace.grammar().path()) {
            settings::note_recent(path);
        }
        self.renew_watch();
    }

    fn renew_watch(&mut self) {
        if let Err(why) = self.watch.renew(self.workspace.watched_paths()) {
            self.say(format!("Changes by other programs will be noticed only on saving: {why}."));
        }
    }

    fn suspend(&mut self) {
        if super::terminal::is_job() {
            self.wants_suspend = true;
        } else {
            self.say("No shell runs the workbench as a job, so nothing could bring it back.");
        }
    }
}
