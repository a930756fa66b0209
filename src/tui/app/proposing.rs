//! The commands that have twolab write something: a repair, a new word, or a whole grammar.

use super::{App, Dialog, MenuItem};
use crate::ide::{Text, Texts};
use crate::project::files;
use crate::repair::Request;
use crate::source::Source;
use crate::tui::inspector::Tab;
use crate::tui::layout::Pane;
use crate::tui::paths::typed_path;
use crate::workspace::Document;

const LEARNING: &str = "Learning";

impl App {
    /// The fix of a problem at the cursor comes first, since a repair needs files that compile.
    pub(super) fn fix(&mut self) {
        let question = match self.panes.focus() {
            Pane::Editor if self.has_quick_fix() => None,
            Pane::Editor => self.test_at_cursor().filter(|(_, fails)| *fails).map(|(question, _)| question),
            Pane::Test => match self.wish_of_input() {
                None => return self.say("Type `word => form` in Generate first, to say what the word should give."),
                wish => wish,
            },
            Pane::Inspector if self.inspector.tab() == Tab::Why => self.inspector.why().cloned(),
            Pane::Inspector => self.question_of_line().or_else(|| self.test_of_line()),
            Pane::Rules => None,
        };
        match question.and_then(|question| question.request()) {
            Some(request) => self.show_proposals(request),
            None => self.quick_fix(),
        }
    }

    fn show_proposals(&mut self, request: Request) {
        self.inspector.show_proposals(request);
        self.inspect(Tab::Proposals);
    }

    pub(super) fn ask_for_new_word(&mut self) {
        if self.desk_or_say().is_none() {
            return;
        }
        self.dialog = Some(Dialog::prompt(
            "A new word: its lemma and a form or two, with spaces or commas between",
            "",
            |app, text| {
                // Commas let a lemma have spaces.
                let words = text.split(if text.contains(',') { ',' } else { ' ' }).map(str::trim);
                let words: Vec<String> = words.filter(|word| !word.is_empty()).map(String::from).collect();
                let Some((lemma, forms)) = words.split_first() else { return };
                match Request::new_word(lemma, forms) {
                    Ok(request) => app.show_proposals(request),
                    Err(why) => app.say(format!("No word was sought: {why}.")),
                }
            },
        ));
    }

    pub(super) fn apply_proposal(&mut self) {
        let Some(offer) = self.inspector.offer(&self.workspace).cloned() else { return };
        let Some(first) = offer.edits.first().map(|edit| edit.place) else { return };
        if !self.apply_edits(&offer.edits, &Texts(vec![Text::new(offer.source.clone())])) {
            return;
        }
        self.inspector.drop_proposals();
        self.sync();
        self.go_to_link(crate::report::Link { file: first.file, line: offer.source.line(first.span) });
        let (save, undo) = (self.keymap.way_to("save"), self.keymap.way_to("undo"));
        self.say(format!("Done. {undo} takes it back, and {save} saves it."));
    }

    pub(super) fn ask_for_examples(&mut self) {
        let title = "Paste lines of a lexical string and its form, or name a file of them";
        let dialog = Dialog::prompt(title, "", |app, text| {
            let is_example = text.trim().contains([' ', '\t', ',']) && !typed_path(text).exists();
            let source = match text.contains('\n') || is_example {
                true => Ok(Source::new("the pasted list", text)),
                false => {
                    let read = files::read_text(&typed_path(text), app.launch.encoding);
                    read.map(|(own, _)| Source::new(text, own)).map_err(|why| format!("cannot read {text}: {why}"))
                }
            };
            match source.and_then(|source| app.workspace.learn(&source)) {
                Ok(()) => app.wait_for_learning(),
                Err(why) => app.say(format!("Nothing was learnt: {why}.")),
            }
        });
        self.dialog = Some(dialog.for_paths().for_lists());
    }

    /// An Enter that follows a paste must not stop it.
    fn wait_for_learning(&mut self) {
        let choices = vec![MenuItem::new("Wait", "", App::wait_for_learning), MenuItem::new("Stop", "", |_| ())];
        self.dialog = Some(Dialog::question(LEARNING, "Seeking rules for the examples…", choices));
    }

    /// Learning goes on for as long as its box is open.
    pub(super) fn follow_learning(&mut self) {
        if self.dialog.as_ref().is_none_or(|dialog| dialog.title() != LEARNING) {
            self.workspace.take_lesson();
            return self.workspace.stop_learning();
        }
        let Some(lesson) = self.workspace.take_lesson() else { return };
        self.dialog = None;
        match lesson {
            Ok(lesson) => {
                // As an edit, it counts as unsaved.
                self.open(Document::unnamed("learnt.twolc", ""));
                let buffer = self.editor_mut().buffer_mut();
                buffer.set_text(&lesson.learnt.text);
                buffer.jump(Default::default(), false);
                self.sync();
                let notes: String = lesson.notes.iter().map(|note| format!(" Note: {note}.")).collect();
                self.say(format!("Learnt {}.{notes}", lesson.learnt.summary()));
            }
            Err(why) => self.say(format!("Nothing was learnt: {why}.")),
        }
        self.return_to_start();
    }
}
