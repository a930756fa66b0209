//! Sends keys, pastes and the mouse to where they belong.

use super::app::{App, Pane, Target};
use super::keys::Key;
use crossterm::event::{Event, KeyCode, KeyEventKind, MouseButton, MouseEvent, MouseEventKind};
use ratatui::layout::Position;

const WHEEL_ROWS: isize = 3;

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
        let text = text.replace("\r\n", "\n").replace('\r', "\n");
        for (at, c) in text.char_indices() {
            if self.is_done {
                return;
            }
            self.message = None;
            let pane = self.dialog.is_none().then_some(self.focus);
            let code = match (pane, c) {
                (Some(Pane::Editor), _) => return self.paste(&text[at..]),
                // Enter on a blank line would take up the last input, and the next line would be added to it.
                (Some(Pane::Test), '\n') if text[..at].trim_end_matches(' ').ends_with('\n') => continue,
                (_, '\n') => KeyCode::Enter,
                (_, '\t') => KeyCode::Tab,
                _ => KeyCode::Char(c),
            };
            self.key(crossterm::event::KeyEvent::from(code).into());
        }
    }

    fn key(&mut self, key: Key) {
        if self.dialog.is_some() {
            self.sync();
            return self.dialog_key(key);
        }
        match (self.keymap.find(key, self.focus), self.focus) {
            (Some(command), _) => {
                self.sync();
                (command.run)(self);
            }
            (_, Pane::Editor) => self.editor_key(key),
            (_, Pane::Rules) => self.rules_key(key),
            (_, Pane::Test) => self.test_key(key),
            (_, Pane::Inspector) => self.inspector.key(key),
        }
    }

    pub fn paste(&mut self, text: &str) {
        let text = text.replace("\r\n", "\n").replace('\r', "\n").replace('\0', "");
        match (&mut self.dialog, self.focus) {
            (Some(dialog), _) => dialog.paste(text.lines().next().unwrap_or_default()),
            (_, Pane::Editor) => self.editor.buffer.insert(&text),
            (_, Pane::Test) => self.paste_inputs(&text),
            _ => {}
        }
    }

    fn mouse(&mut self, mouse: MouseEvent) {
        let at = Position::new(mouse.column, mouse.row);
        let pane = self.areas.iter().find(|(area, _)| area.contains(at)).map(|&(_, pane)| pane);
        let title = self.titles.iter().find(|(area, _)| area.contains(at)).map(|&(_, target)| target);
        let scroll = |rows: isize| (0, rows * WHEEL_ROWS);
        let (columns, rows) = match mouse.kind {
            MouseEventKind::Down(MouseButton::Left) => {
                self.message = None;
                return self.click(pane, title, at);
            }
            MouseEventKind::Drag(MouseButton::Left) if self.focus == Pane::Editor => {
                return self.editor.click(at, true);
            }
            MouseEventKind::ScrollDown => scroll(1),
            MouseEventKind::ScrollUp => scroll(-1),
            MouseEventKind::ScrollRight => (1, 0),
            MouseEventKind::ScrollLeft => (-1, 0),
            _ => return,
        };
        match pane {
            Some(Pane::Editor) => self.editor.scroll(columns * WHEEL_ROWS, rows),
            Some(Pane::Rules) => self.rules.top = self.rules.top.saturating_add_signed(rows),
            Some(Pane::Test) => self.test.top = self.test.top.saturating_add_signed(rows),
            Some(Pane::Inspector) => self.inspector.scroll(columns, rows),
            None => {}
        }
    }

    fn click(&mut self, pane: Option<Pane>, title: Option<Target>, at: Position) {
        match (title, pane) {
            (Some(Target::Pane(pane)), _) => self.focus_on(pane),
            (Some(Target::Mode(mode)), _) => self.test_in(mode),
            (Some(Target::Tab(tab)), _) => self.inspect(tab),
            (None, Some(pane)) => {
                self.focus_on(pane);
                match pane {
                    Pane::Editor if self.editor.area.contains(at) => self.editor.click(at, false),
                    Pane::Editor if at.x < self.editor.area.x => {
                        self.editor.click(at, false);
                        self.explain_failure_at_cursor();
                    }
                    Pane::Editor => {}
                    Pane::Rules => self.click_rules(at),
                    Pane::Test => self.test.click(at),
                    Pane::Inspector => self.click_inspector(at),
                }
            }
            (None, None) => {}
        }
    }
}
