//! Everything that could lose the user's work, and the questions that keep it from doing so.

use super::{App, Callback, Dialog, MenuItem, Phase};
use crate::project::files;
use crate::source::list;
use crate::tui::own_editor::Errand;
use crate::tui::paths::typed_path;
use crate::workspace::recovery::{self, Orphan};
use crate::workspace::{DocumentId, Outside, SaveError};
use std::cell::Cell;
use std::path::{Path, PathBuf};
use std::rc::Rc;

const KEEP_BOTH: &str = "Both: save mine as a copy, and load the file";

pub(super) fn cancel() -> MenuItem {
    MenuItem::new("Cancel", "", |_| ())
}

/// What to go on with once the text is safe, such as quitting. Only one answer to a question is ever taken, so all
/// can share it.
#[derive(Clone, Default)]
struct Sequel(Rc<Cell<Option<Callback>>>);

impl Sequel {
    fn new(action: impl FnOnce(&mut App) + 'static) -> Self {
        Sequel(Rc::new(Cell::new(Some(Box::new(action)))))
    }

    fn run(self, app: &mut App) {
        if let Some(action) = self.0.take() {
            action(app);
        }
    }

    fn answer(&self, label: &str, action: fn(&mut App, Sequel)) -> MenuItem {
        let sequel = self.clone();
        MenuItem::new(label, "", move |app| action(app, sequel))
    }
}

impl App {
    pub(super) fn save(&mut self) {
        self.save_then(Sequel::default());
    }

    pub(super) fn save_all(&mut self) {
        if self.unsaved().is_empty() {
            return self.say("Nothing is unsaved.");
        }
        let shown = self.editor().document();
        let files = self.unsaved().len();
        self.save_all_then(Sequel::new(move |app| {
            app.editors.show(shown, &app.workspace);
            if files > 1 {
                app.say(format!("Saved {files} files."));
            }
        }));
    }

    fn unsaved(&self) -> Vec<DocumentId> {
        self.workspace.document_ids().filter(|&id| self.workspace.document(id).is_modified()).collect()
    }

    /// Each is on show while it is saved, so that a question about it can be answered.
    fn save_all_then(&mut self, sequel: Sequel) {
        let Some(&first) = self.unsaved().first() else { return sequel.run(self) };
        self.editors.show(first, &self.workspace);
        self.save_then(Sequel::new(|app| app.save_all_then(sequel)));
    }

    pub(super) fn save_as(&mut self) {
        self.save_as_then(Sequel::default());
    }

    fn save_then(&mut self, sequel: Sequel) {
        let outcome = self.workspace.save(self.editor().document());
        self.after_save(outcome, sequel);
    }

    fn save_as_then(&mut self, sequel: Sequel) {
        let own = self.document().path().map(Path::to_path_buf);
        let suggestion = own.as_ref().map_or(self.document().name(), |path| path.display().to_string());
        self.ask_path("Save the grammar as", &suggestion, own, move |app, path| {
            let outcome = app.workspace.save_as(app.editor().document(), &path);
            if outcome.is_ok() {
                app.take_up_name();
            }
            app.after_save(outcome, sequel);
        });
    }

    /// Goes on with `sequel` only if saving worked.
    fn after_save(&mut self, outcome: Result<(), SaveError>, sequel: Sequel) {
        match outcome {
            Ok(()) => {
                self.backups.clear(self.editor().document());
                self.say(format!("Saved {}.", self.document().name()));
                sequel.run(self);
            }
            Err(SaveError::Unnamed) => self.save_as_then(sequel),
            Err(why) => self.offer_other_ways(why, sequel),
        }
    }

    fn offer_other_ways(&mut self, why: SaveError, sequel: Sequel) {
        let mut answers = Vec::new();
        match why {
            SaveError::ChangedOnDisk => {
                answers.push(sequel.answer(KEEP_BOTH, App::keep_both));
                answers.push(sequel.answer("Overwrite the file", |app, sequel| {
                    let outcome = app.workspace.overwrite(app.editor().document());
                    app.after_save(outcome, sequel);
                }));
            }
            SaveError::Unencodable(..) => {
                answers.push(sequel.answer("UTF-8: save it in that encoding", |app, sequel| {
                    app.workspace.switch_to_utf8(app.editor().document());
                    app.save_then(sequel);
                }));
            }
            SaveError::Unnamed | SaveError::Io(_) => {}
        }
        answers.extend([sequel.answer("Save somewhere else", App::save_as_then), cancel()]);
        let text = format!("Cannot save {}: {why}.", self.document().name());
        self.dialog = Some(Dialog::question("Not saved", text, answers));
    }

    /// Asks where to write, and asks again before an existing file is replaced. Of the files in use, only `own` may be.
    pub(super) fn ask_path(
        &mut self,
        title: &str,
        suggestion: &str,
        own: Option<PathBuf>,
        then: impl FnOnce(&mut App, PathBuf) + 'static,
    ) {
        self.dialog = Some(Dialog::prompt(title, suggestion, move |app, text| {
            let path = typed_path(text);
            if path.as_os_str().is_empty() {
                app.say("Nothing was saved: no name was given.");
            } else if app.workspace.uses_file(&path) && !own.is_some_and(|own| files::is_same_file(&own, &path)) {
                app.say("That is the grammar or a file that it uses, so it will not be overwritten.");
            } else if path.is_file() {
                let text = format!("{} exists already.", path.display());
                let answers = vec![MenuItem::new("Replace it", "", |app| then(app, path)), cancel()];
                app.dialog = Some(Dialog::question("Replace?", text, answers));
            } else {
                then(app, path);
            }
        }));
    }

    /// Goes on once unsaved edits have been saved or given up.
    fn when_safe(&mut self, sequel: Sequel) {
        let names: Vec<String> = self.unsaved().into_iter().map(|id| self.workspace.document(id).name()).collect();
        if names.is_empty() {
            return sequel.run(self);
        }
        let answers = vec![
            sequel.answer("Save them", App::save_all_then),
            sequel.answer("Discard them", |app, sequel| sequel.run(app)),
            cancel(),
        ];
        let verb = if names.len() == 1 { "has" } else { "have" };
        let text = format!("{} {verb} unsaved edits.", list(names, 20));
        self.dialog = Some(Dialog::question("Unsaved edits", text, answers));
    }

    pub(super) fn quit(&mut self) {
        self.when_safe(Sequel::new(|app| {
            app.backups.clear_all();
            app.phase = Phase::Done;
        }));
    }

    pub(super) fn open_another(&mut self) {
        self.when_safe(Sequel::new(App::show_start));
    }

    /// The other editor reads the file, so that must be saved first.
    pub(super) fn open_own_editor(&mut self) {
        let open = Sequel::new(|app| {
            let buffer = app.editor().buffer();
            let (line, column) = (buffer.cursor().row + 1, buffer.before_cursor().chars().count() + 1);
            app.errand = app.document().path().map(|path| Errand { path: path.into(), line, column });
        });
        if self.document().exists() && !self.document().is_modified() {
            return open.run(self);
        }
        let text = format!("{} must be saved before another editor can open it.", self.document().name());
        self.dialog =
            Some(Dialog::question("Unsaved edits", text, vec![open.answer("Save it", App::save_then), cancel()]));
    }

    /// Takes up what another program has done to the files.
    pub(super) fn reload(&mut self) {
        self.workspace.reload_companions();
        let shown = self.editor().document();
        for id in self.workspace.document_ids() {
            self.editors.show(id, &self.workspace);
            self.reload_document();
            // Its file stays on show. The others are looked at again with the next change, and before they are saved.
            if self.dialog.is_some() {
                return;
            }
        }
        self.editors.show(shown, &self.workspace);
    }

    fn reload_document(&mut self) {
        let name = self.document().name();
        let outside = match self.document().outside() {
            Ok(Some(outside)) => outside,
            Ok(None) => return,
            Err(why) => return self.say(format!("{name} has changed on disk, but cannot be read: {why}.")),
        };
        if !self.document().is_modified() || outside.text == self.document().text() {
            self.load(outside);
            self.message = Some(format!("Reloaded {name}."));
            return;
        }
        // The file is read again after the answer, since it may have changed once more meanwhile.
        let answers = vec![
            MenuItem::new("Keep mine; saving will ask again", "", |_| ()),
            MenuItem::new(KEEP_BOTH, "", |app| app.keep_both(Sequel::default())),
            MenuItem::new("Load the file; undo brings mine back", "", |app| {
                if let Ok(Some(outside)) = app.document().outside() {
                    app.load(outside);
                }
            }),
        ];
        let text = format!("Another program has changed {name}, and you have unsaved edits.");
        self.dialog = Some(Dialog::question("Changed on disk", text, answers));
    }

    fn load(&mut self, outside: Outside) {
        self.workspace.end_typing();
        self.editor_mut().buffer_mut().set_text(&outside.text);
        self.workspace.accept(self.editor().document(), outside);
        self.sync();
    }

    fn keep_both(&mut self, sequel: Sequel) {
        let Ok(Some(outside)) = self.document().outside() else { return };
        match self.document().save_copy() {
            Ok(path) => {
                self.load(outside);
                self.say(format!("Your version is in {}.", path.display()));
                sequel.run(self);
            }
            Err(why) => self.say(format!("Cannot save a copy, so nothing was loaded: {why}.")),
        }
    }

    /// Offers the newest copy that differs from the file.
    pub(super) fn offer_recovery(&mut self) {
        for orphan in recovery::orphans() {
            let Some(id) = self.document_of(&orphan) else { continue };
            if orphan.text != self.workspace.document(id).text() {
                // Of several copies of one file, the older ones wait for the next start.
                if self.workspace.document(id).is_modified() {
                    continue;
                }
                self.editors.show(id, &self.workspace);
                return self.ask_about(orphan);
            }
            orphan.discard();
        }
    }

    /// A file of the project is opened for it.
    fn document_of(&mut self, orphan: &Orphan) -> Option<DocumentId> {
        let open = self.workspace.document_ids().find(|&id| orphan.belongs_to(self.workspace.document(id)));
        open.or_else(|| {
            let path = orphan.path.as_ref()?;
            self.workspace.desk()?.files().iter().find(|own| files::is_same_file(own, path))?;
            self.workspace.open_document(path).ok()
        })
    }

    fn ask_about(&mut self, orphan: Orphan) {
        let wanted = Rc::new(orphan);
        let unwanted = wanted.clone();
        let answers = vec![
            MenuItem::new("Recover them", "", move |app| {
                app.recover(&wanted);
                app.offer_other_recoveries();
            }),
            MenuItem::new("Later: ask at the next start", "", |_| ()),
            MenuItem::new("Discard them", "", move |app| {
                unwanted.discard();
                app.offer_other_recoveries();
            }),
        ];
        let text = format!("The workbench ended with unsaved edits to {}.", self.document().name());
        self.dialog = Some(Dialog::question("Unsaved edits", text, answers));
    }

    fn offer_other_recoveries(&mut self) {
        if self.workspace.desk().is_some() {
            self.sync();
            self.offer_recovery();
        }
    }

    /// The old copy goes only once there is a new one.
    fn recover(&mut self, orphan: &Orphan) {
        self.editor_mut().buffer_mut().set_text(&orphan.text);
        if self.backups.keep(self.editor().document(), &orphan.text, &self.workspace).is_ok() {
            orphan.discard();
        }
        self.say("Recovered. The file is unchanged until you save; undo shows its text.");
    }
}
