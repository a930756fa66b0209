//! Everything that could lose the user's work, and the questions that keep it from doing so.

use super::app::App;
use super::dialog::{Action, Dialog, Item};
use crate::formats::Format;
use crate::project::files;
use crate::workspace::{Outside, SaveError, recovery};
use clap::ValueEnum;
use std::path::{Path, PathBuf};

/// A path as typed at a prompt, where no shell expands `~`.
pub fn typed_path(text: &str) -> PathBuf {
    let home = text.trim().strip_prefix("~/").zip(std::env::home_dir());
    home.map_or(text.trim().into(), |(rest, home)| home.join(rest))
}

/// An answer that goes on with `then`. Only one answer is ever taken, so they can share it.
fn sharing(then: Option<Action>) -> impl Fn(&str, fn(&mut App, Option<Action>)) -> Item {
    let then = std::rc::Rc::new(std::cell::Cell::new(then));
    move |label, answer| {
        let then = then.clone();
        Item::new(label, "", move |app| answer(app, then.take()))
    }
}

fn cancel() -> Item {
    Item::new("Cancel", "", |_| ())
}

impl App {
    /// Saves, and goes on with `then` only if that worked.
    pub fn save(&mut self, then: Option<Action>) {
        let outcome = self.workspace.save(false);
        self.after_save(outcome, then);
    }

    fn after_save(&mut self, outcome: Result<(), SaveError>, then: Option<Action>) {
        let name = self.workspace.document.name();
        let why = match outcome {
            Ok(()) => {
                self.recovery.clear();
                self.say(format!("Saved {name}."));
                return then.into_iter().for_each(|action| action(self));
            }
            Err(SaveError::Unnamed) => return self.save_as(then),
            Err(why) => why,
        };
        let answer = sharing(then);
        let first = match why {
            SaveError::ChangedOnDisk => vec![
                answer("Both: save mine as a copy, and load the file", |app, then| {
                    let is_kept =
                        app.workspace.document.outside().ok().flatten().is_some_and(|outside| app.keep_both(outside));
                    then.into_iter().filter(|_| is_kept).for_each(|action| action(app));
                }),
                answer("Overwrite the file", |app, then| {
                    let outcome = app.workspace.save(true);
                    app.after_save(outcome, then);
                }),
            ],
            SaveError::Unencodable(..) => vec![answer("UTF-8: save it in that encoding", |app, then| {
                app.workspace.document.switch_to_utf8();
                app.save(then);
            })],
            _ => Vec::new(),
        };
        let answers = first.into_iter().chain([answer("Save somewhere else", App::save_as), cancel()]).collect();
        self.dialog = Some(Dialog::question("Not saved", format!("Cannot save {name}: {why}."), answers));
    }

    pub fn save_as(&mut self, then: Option<Action>) {
        let document = &self.workspace.document;
        let suggestion = document.path().map_or(document.name(), |path| path.display().to_string());
        self.ask_path("Save the grammar as", &suggestion, document.path().map(Path::to_path_buf), move |app, path| {
            let text = app.workspace.text().to_string();
            let outcome = app.workspace.document.save_as(&text, &path);
            if outcome.is_ok() {
                app.workspace.after_saving();
                app.watch();
            }
            app.after_save(outcome, then);
        });
    }

    /// Asks where to write, and asks again before an existing file is replaced. Of the files in use, only `own` may be.
    fn ask_path(
        &mut self,
        title: &str,
        suggestion: &str,
        own: Option<PathBuf>,
        then: impl FnOnce(&mut App, PathBuf) + 'static,
    ) {
        let is_own = move |path: &Path| own.as_ref().is_some_and(|own| files::is_same_file(own, path));
        self.dialog = Some(Dialog::prompt(title, suggestion, move |app, text| match typed_path(text) {
            path if path.as_os_str().is_empty() => app.say("Nothing was saved: no name was given."),
            path if app.workspace.uses_file(&path) && !is_own(&path) => {
                app.say("That is the grammar or a file that it uses, so it will not be overwritten.")
            }
            path if path.is_file() => {
                let text = format!("{} exists already.", path.display());
                app.dialog = Some(Dialog::question(
                    "Replace?",
                    text,
                    vec![Item::new("Replace it", "", |app| then(app, path)), cancel()],
                ));
            }
            path => then(app, path),
        }));
    }

    /// Goes on once unsaved edits have been saved or given up.
    fn when_safe(&mut self, then: impl FnOnce(&mut App) + 'static) {
        if !self.workspace.is_modified() {
            return then(self);
        }
        let answer = sharing(Some(Box::new(then)));
        let answers = vec![
            answer("Save them", App::save),
            answer("Discard them", |app, then| then.into_iter().for_each(|action| action(app))),
            cancel(),
        ];
        self.dialog = Some(Dialog::question(
            "Unsaved edits",
            format!("{} has unsaved edits.", self.workspace.document.name()),
            answers,
        ));
    }

    pub fn quit(&mut self) {
        self.when_safe(|app| {
            app.recovery.clear();
            app.is_done = true;
        });
    }

    pub fn open_another(&mut self) {
        self.when_safe(App::show_start);
    }

    /// Takes up what another program has done to the file.
    pub fn reload(&mut self) {
        self.workspace.reload_companions();
        let name = self.workspace.document.name();
        let outside = match self.workspace.document.outside() {
            Ok(Some(outside)) => outside,
            Ok(None) => return,
            Err(why) => return self.say(format!("{name} has changed on disk, but cannot be read: {why}.")),
        };
        if !self.workspace.is_modified() || outside.text == self.workspace.text() {
            self.load(outside);
            self.message = Some(format!("Reloaded {name}."));
            return;
        }
        // The file is read again after the answer, since it may have changed once more meanwhile.
        let with_file = |label: &str, answer: fn(&mut App, Outside)| {
            Item::new(label, "", move |app| {
                app.workspace.document.outside().ok().flatten().into_iter().for_each(|outside| answer(app, outside))
            })
        };
        let answers = vec![
            Item::new("Keep mine; saving will ask again", "", |_| ()),
            with_file("Both: save mine as a copy, and load the file", |app, outside| _ = app.keep_both(outside)),
            with_file("Load the file; undo brings mine back", App::load),
        ];
        self.dialog = Some(Dialog::question(
            "Changed on disk",
            format!("Another program has changed {name}, and you have unsaved edits."),
            answers,
        ));
    }

    fn load(&mut self, outside: Outside) {
        self.workspace.end_typing();
        self.editor.buffer.set_text(&outside.text);
        self.workspace.accept(outside);
        self.sync();
    }

    fn keep_both(&mut self, outside: Outside) -> bool {
        let copy = self.workspace.document.save_copy(self.workspace.text());
        match &copy {
            Ok(path) => {
                self.load(outside);
                self.say(format!("Your version is in {}.", path.display()));
            }
            Err(why) => self.say(format!("Cannot save a copy, so nothing was loaded: {why}.")),
        }
        copy.is_ok()
    }

    pub fn offer_recovery(&mut self) {
        let Some(orphan) = recovery::orphans().into_iter().find(|orphan| orphan.belongs_to(&self.workspace.document))
        else {
            return;
        };
        if orphan.text == self.workspace.text() {
            orphan.discard();
            return self.offer_recovery();
        }
        let (orphan, text) = (
            std::rc::Rc::new(orphan),
            format!("The workbench ended with unsaved edits to {}.", self.workspace.document.name()),
        );
        let unwanted = orphan.clone();
        let recover = move |app: &mut App| {
            app.editor.buffer.set_text(&orphan.text);
            if app.recovery.keep(&app.workspace.document, &orphan.text).is_ok() {
                orphan.discard();
            }
            app.say("Recovered. The file is unchanged until you save; undo shows its text.");
        };
        let answers = vec![
            Item::new("Recover them", "", recover),
            Item::new("Later: ask at the next start", "", |_| ()),
            Item::new("Discard them", "", move |_| unwanted.discard()),
        ];
        self.dialog = Some(Dialog::question("Unsaved edits", text, answers));
    }

    pub fn export(&mut self) {
        let Some(doubts) = self.workspace.doubts(&self.workspace.in_use()) else { return self.choose_format() };
        let text = format!("The automata are not those of the text ({doubts}).");
        self.dialog = Some(Dialog::question(
            "Save them anyway?",
            text,
            vec![Item::new("Save them as they are", "", App::choose_format), cancel()],
        ));
    }

    fn choose_format(&mut self) {
        let document = &self.workspace.document;
        let base = document.path().map_or(document.name().into(), Path::to_path_buf);
        let item = |(format, joined): (Format, Option<bool>)| {
            let (value, role) =
                (format.to_possible_value()?, joined.map(|inverts| if inverts { "analyser" } else { "generator" }));
            let suggestion = base
                .with_extension(role.map_or(format.extension().into(), |role| format!("{role}.{}", format.extension())))
                .display()
                .to_string();
            let write = move |app: &mut App, path: PathBuf| {
                let folder = files::folder(&path).to_path_buf();
                let outcome = if folder.is_dir() {
                    app.workspace.export(path, format, joined)
                } else {
                    Err(format!("There is no folder {}.", folder.display()))
                };
                outcome.unwrap_or_else(|why| app.say(why));
            };
            let about =
                role.map_or(value.get_help()?.to_string(), |role| format!("The whole {role}, with the lexicon"));
            Some(Item::new(format!("{:<7}{about}", value.get_name()), "", move |app| {
                app.ask_path("Save the automata as", &suggestion, None, write)
            }))
        };
        let title = match self.workspace.selection().len() {
            0 => "Save all rules as".into(),
            count => format!("Save the {count} selected as"),
        };
        let (formats, is_two_level) = (
            Format::value_variants().iter().copied(),
            self.workspace.grammar.as_ref().is_none_or(|plan| plan.two_level().is_some()),
        );
        let fitting = formats.clone().filter(|&format| {
            is_two_level
                || (format != Format::Kimmo && (format != Format::Lisp || self.combination() == "intersection"))
        });
        let joinable = formats.filter(|format| format.holds_transducers() && self.workspace.lexicon.in_use().is_some());
        let all = fitting
            .map(|format| (format, None))
            .chain(joinable.flat_map(|format| [(format, Some(false)), (format, Some(true))]));
        self.dialog = Some(Dialog::picker(&title, all.filter_map(item).collect(), None));
    }
}
