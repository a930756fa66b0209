//! The workbench's state, and what keeps its parts in step.

use super::commands::Keymap;
use super::dialog::Dialog;
use super::editor::Editor;
use super::inspector::{Inspector, Tab};
use super::rules_pane::RulesPane;
use super::test_pane::TestPane;
use super::theme::Theme;
use crate::plan::Plan;
use crate::project::files;
use crate::source::{Encoding, Overrides};
use crate::workspace::recovery::Recovery;
use crate::workspace::settings::{self, Settings};
use crate::workspace::{Document, Watcher, Workspace};
use crossbeam_channel::{Receiver, Sender};
use ratatui::layout::Rect;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

const RECOVERY_DELAY: Duration = Duration::from_millis(800);
/// An editor that saves in several steps is given this long to finish.
const RELOAD_DELAY: Duration = Duration::from_millis(40);
const PROGRESS_INTERVAL: Duration = Duration::from_millis(100);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pane {
    Editor,
    Rules,
    Test,
    Inspector,
}

impl Pane {
    pub const ALL: [Pane; 4] = [Pane::Editor, Pane::Rules, Pane::Test, Pane::Inspector];
}

/// What a click on a title does.
#[derive(Clone, Copy)]
pub enum Target {
    Pane(Pane),
    Mode(crate::workspace::Mode),
    Tab(Tab),
}

pub struct App {
    pub workspace: Workspace,
    pub editor: Editor,
    pub rules: RulesPane,
    pub test: TestPane,
    pub inspector: Inspector,
    pub dialog: Option<Dialog>,
    pub focus: Pane,
    /// On a small screen, the pane on show in the upper and in the lower half.
    pub shown: [Pane; 2],
    pub is_zoomed: bool,
    /// Whether no grammar has been chosen yet.
    pub is_starting: bool,
    /// Shown in place of the hints until the next key.
    pub message: Option<String>,
    pub theme: Theme,
    pub keymap: Keymap,
    /// Where things were drawn last, for the mouse.
    pub areas: Vec<(Rect, Pane)>,
    pub titles: Vec<(Rect, Target)>,
    pub clipboard: String,
    /// Text for the system's clipboard.
    pub copied: Option<String>,
    pub overrides: Overrides,
    pub encoding: Option<&'static Encoding>,
    pub file_changes: (Sender<()>, Receiver<()>),
    watcher: Option<Watcher>,
    watched: Vec<PathBuf>,
    /// The one in which the workbench was started.
    working_folder: Option<PathBuf>,
    pub recovery: Recovery,
    recover_at: Option<Instant>,
    reload_at: Option<Instant>,
    /// The version of the editor's text that the workspace has.
    synced: u64,
    pub wants_suspend: bool,
    pub is_done: bool,
}

impl App {
    pub fn new(overrides: Overrides, encoding: Option<&'static Encoding>, settings: Result<Settings, String>) -> Self {
        let mut problems: Vec<String> = Vec::new();
        let settings =
            settings.map_err(|why| problems.push(format!("{why}. The default settings are used."))).unwrap_or_default();
        App {
            workspace: Workspace::new(Document::unnamed("", ""), overrides.clone()),
            editor: Editor::new(""),
            rules: RulesPane::default(),
            test: TestPane::new(),
            inspector: Inspector::default(),
            dialog: None,
            focus: Pane::Editor,
            shown: [Pane::Editor, Pane::Test],
            is_zoomed: false,
            is_starting: true,
            theme: Theme::new(settings.theme),
            keymap: Keymap::new(&settings.keys, &mut problems),
            message: (!problems.is_empty()).then(|| problems.join(" ")),
            areas: Vec::new(),
            titles: Vec::new(),
            clipboard: String::new(),
            copied: None,
            overrides,
            encoding,
            file_changes: crossbeam_channel::unbounded(),
            watcher: None,
            watched: Vec::new(),
            working_folder: std::env::current_dir().ok(),
            recovery: Recovery::default(),
            recover_at: None,
            reload_at: None,
            synced: 0,
            wants_suspend: false,
            is_done: false,
        }
    }

    pub fn open(&mut self, document: Document) {
        self.recovery.clear();
        (self.editor, self.synced, self.is_starting) = (Editor::new(document.saved_text()), 0, false);
        (self.rules, self.test, self.inspector) = (RulesPane::default(), TestPane::new(), Inspector::default());
        self.workspace = Workspace::new(document, self.overrides.clone());
        self.focus_on(Pane::Editor);
        self.watch();
        self.offer_recovery();
    }

    /// Takes up the grammar's present name.
    pub fn watch(&mut self) {
        self.workspace.document.path().and_then(settings::note_recent);
        self.renew_watcher();
    }

    fn renew_watcher(&mut self) {
        self.watched = self.workspace.watched_paths();
        let mut paths = self.watched.clone();
        if let Some(folder) = &self.working_folder {
            paths.extend(self.watched.iter().map(|path| folder.join(path)));
        }
        self.watcher = None;
        if !paths.is_empty() {
            match Watcher::new(&paths, self.file_changes.0.clone()) {
                Ok(watcher) => self.watcher = Some(watcher),
                Err(why) => self.say(format!("Changes by other programs will be noticed only on saving: {why}.")),
            }
        }
    }

    /// If the working folder has been removed and made again, relative paths still lead into the old one.
    fn enter_working_folder(&self) {
        if let Some(folder) = &self.working_folder
            && !files::is_same_folder(folder, ".".as_ref())
        {
            // It may not be back yet, in which case the watcher tells when it is.
            let _ = std::env::set_current_dir(folder);
        }
    }

    pub fn say(&mut self, message: impl Into<String>) {
        let message = message.into();
        self.message = Some(
            self.message
                .take()
                .filter(|earlier| earlier.len() < 400)
                .map_or(message.clone(), |earlier| format!("{earlier} {message}")),
        );
    }

    pub fn focus_on(&mut self, pane: Pane) {
        self.focus = pane;
        self.shown[usize::from(matches!(pane, Pane::Test | Pane::Inspector))] = pane;
    }

    pub fn suspend(&mut self) {
        if super::terminal::is_job() {
            self.wants_suspend = true;
        } else {
            self.say("No shell runs the workbench as a job, so nothing could bring it back.");
        }
    }

    pub fn cycle_focus(&mut self, steps: usize) {
        self.focus_on(Pane::ALL[(self.focus as usize + steps) % Pane::ALL.len()]);
    }

    /// The newest plan, if it is of the very text in the editor.
    pub fn plan(&self) -> Option<&Arc<Plan>> {
        self.workspace.current_plan()
    }

    /// Passes the editor's text on to the workspace.
    pub fn sync(&mut self) {
        let buffer = &self.editor.buffer;
        if std::mem::replace(&mut self.synced, buffer.version()) != buffer.version() {
            self.workspace.edit(buffer.text(), buffer.offset(buffer.cursor()));
            self.recover_at.get_or_insert(Instant::now() + RECOVERY_DELAY);
        }
    }

    /// Does all that has become due, before the screen is drawn.
    pub fn settle(&mut self) {
        self.sync();
        while let Ok(event) = self.workspace.events.try_recv() {
            self.workspace.apply(event);
        }
        std::mem::take(&mut self.workspace.notices).into_iter().for_each(|notice| self.say(notice));
        if self.recover_at.take_if(|due| *due <= Instant::now()).is_some() {
            self.keep_recovery();
        }
        if self.dialog.is_none() && self.reload_at.take_if(|due| *due <= Instant::now()).is_some() {
            // Watching comes before reading, so that no change falls between them.
            self.renew_watcher();
            self.enter_working_folder();
            self.reload();
            self.sync();
        }
        if self.watched != self.workspace.watched_paths() {
            self.renew_watcher();
        }
        self.follow_cursor();
        self.workspace.ask(self.question());
    }

    /// When to wake without an event. An idle workbench has no such time.
    pub fn next_deadline(&self) -> Option<Instant> {
        let is_building = self.workspace.intersections.iter().any(|one| one.progress().is_some());
        let reload = self.reload_at.filter(|_| self.dialog.is_none());
        [self.recover_at, reload, is_building.then(|| Instant::now() + PROGRESS_INTERVAL)].into_iter().flatten().min()
    }

    pub fn notice_file_change(&mut self) {
        self.reload_at = Some(Instant::now() + RELOAD_DELAY);
    }

    pub fn keep_recovery(&mut self) {
        let text = self.editor.buffer.text();
        if text == self.workspace.document.saved_text() {
            self.recovery.clear();
        } else if let Err(why) = self.recovery.keep(&self.workspace.document, &text) {
            self.message = Some(format!("Cannot keep a recovery copy: {}. Save soon.", files::plain(&why)));
        }
    }
}
