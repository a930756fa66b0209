//! Sends keys and pastes to where they belong, and carries out what the panes ask for.

use super::{App, Dialog, KeyMode, commands};
use crate::tui::dialog::Reply;
use crate::tui::editor::EditorRequest;
use crate::tui::inspector::Tab;
use crate::tui::keys::Key;
use crate::tui::layout::Pane;
use crate::tui::test_pane::TestRequest;
use crossterm::event::{Event, KeyCode, KeyEvent, KeyEventKind, KeyModifiers};

fn with_plain_line_breaks(text: &str) -> String {
    text.replace("\r\n", "\n").replace('\r', "\n")
}

impl App {
    pub fn handle(&mut self, event: Event) {
        match event {
            Event::Key(key) if key.kind != KeyEventKind::Release => {
                self.message = None;
                self.key(key.into());
            }
            Event::Paste(text) => self.paste(&text),
            Event::Mouse(mouse) if self.dialog.is_none() => self.mouse(mouse),
            _ => {}
        }
    }

    /// The editor takes a burst as a paste, with no indenting or completing. Elsewhere it may as well be typing
    /// that has piled up, so it stays keys.
    pub fn handle_burst(&mut self, text: &str) {
        let text = with_plain_line_breaks(text);
        if self.dialog.as_ref().is_some_and(|dialog| dialog.wants_list(&text)) {
            return self.paste(&text);
        }
        for (at, c) in text.char_indices() {
            if self.is_done() {
                return;
            }
            self.message = None;
            let pane = (self.dialog.is_none() && self.key_mode == KeyMode::Plain).then_some(self.panes.focus());
            let code = match (pane, c) {
                (Some(Pane::Editor), _) => return self.paste(&text[at..]),
                // Enter on a blank line would take up the last input, and the next line would be added to it.
                (Some(Pane::Test), '\n') if text[..at].trim_end_matches(' ').ends_with('\n') => continue,
                (_, '\n') => KeyCode::Enter,
                (_, '\t') => KeyCode::Tab,
                _ => KeyCode::Char(c),
            };
            self.key(KeyEvent::from(code).into());
        }
    }

    fn key(&mut self, key: Key) {
        match std::mem::take(&mut self.key_mode) {
            KeyMode::Plain => self.plain_key(key),
            KeyMode::Menu => self.menu_key(key),
            KeyMode::Resize => self.resize_key(key),
        }
    }

    fn menu_key(&mut self, key: Key) {
        if let Some(command) = self.keymap.by_letter(key) {
            self.sync();
            commands::run(command.id, self);
        } else if key.typed().is_some() {
            self.say(format!("The menu of keys has no {}.", key.name()));
        } else if key.modifiers.contains(KeyModifiers::CONTROL) && !key.is_control('j') {
            self.plain_key(key);
        }
    }

    pub(super) fn plain_key(&mut self, key: Key) {
        let command = self.keymap.find(key, self.panes.focus()).map(|command| command.id);
        // Plain typing is passed on only before the next drawing, but a command must see all of it.
        if self.dialog.is_some() || command.is_some() {
            self.sync();
        }
        if let Some(dialog) = self.dialog.take() {
            self.dialog_key(dialog, key, command);
        } else if let Some(id) = command {
            commands::run(id, self);
        } else {
            self.pane_key(key);
        }
    }

    fn dialog_key(&mut self, dialog: Dialog, key: Key, command: Option<&str>) {
        if command == Some("quit") && !dialog.is_question() {
            return self.quit();
        }
        match dialog.key(key, command, self.clipboard.text()) {
            Reply::StillOpen(dialog) => self.dialog = Some(dialog),
            Reply::Closed => {}
            Reply::Answered(action) => action(self),
        }
        self.return_to_start();
    }

    fn pane_key(&mut self, key: Key) {
        match self.panes.focus() {
            // In 0.1.0 these two keys had a second meaning, which hands may remember.
            Pane::Editor if key.is_control('k') => {
                self.say(format!("{} comments lines out. Ctrl+K is for the test pane.", self.keymap.way_to("comment")));
            }
            Pane::Test if key.is_control('d') => commands::run("forget", self),
            Pane::Editor => {
                let request = self.editor_mut().key(key);
                self.serve_editor(request);
            }
            Pane::Rules => self.rules.key(key, self.workspace.board()),
            Pane::Test => {
                // On a small screen, a view may have covered the pane.
                self.panes.bring_forward(Pane::Test);
                let request = self.test.key(key, &self.workspace, self.rules.current());
                self.serve_test_pane(request);
            }
            Pane::Inspector => self.inspector.key(key),
        }
    }

    pub(super) fn serve_editor(&mut self, request: Option<EditorRequest>) {
        match request {
            Some(EditorRequest::Complete) => self.complete(),
            Some(EditorRequest::ExplainLine) => self.explain_failure_at_cursor(),
            None => {}
        }
    }

    fn serve_test_pane(&mut self, request: Option<TestRequest>) {
        match request {
            Some(TestRequest::Complete) => self.complete(),
            Some(TestRequest::ShowStep { turn_to }) => {
                if let Some(id) = turn_to {
                    self.rules.choose(id);
                }
                self.inspector.show(Tab::Table);
                self.reveal_inspector();
            }
            None => {}
        }
    }

    pub(super) fn paste(&mut self, text: &str) {
        let text = with_plain_line_breaks(text).replace('\0', "");
        if let Some(dialog) = self.dialog.take_if(|dialog| dialog.wants_list(&text)) {
            dialog.answered_with(text)(self);
            return self.return_to_start();
        }
        match (&mut self.dialog, self.panes.focus()) {
            (Some(dialog), _) => dialog.paste(&text),
            (None, Pane::Editor) => self.editor_mut().buffer_mut().insert(&text),
            (None, Pane::Test) => self.paste_inputs(&text),
            (None, Pane::Rules | Pane::Inspector) => {}
        }
    }
}
