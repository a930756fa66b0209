//! The commands that size and hide panes, and what the panes need of the screen.

use super::inspecting::subject;
use super::{App, KeyMode};
use crate::tui::inspector::{Inspector, Tab};
use crate::tui::keys::Key;
use crate::tui::layout::{Needs, Pane, Placed};
use crate::tui::rules_pane::{self, RulesPane};
use crate::tui::scene::Scene;
use crate::tui::test_pane::TestPane;
use crate::workspace::settings::Proportions;
use crossterm::event::KeyCode;
use ratatui::layout::Rect;

struct Contents<'a> {
    scene: Scene<'a>,
    is_grammar_on_show: bool,
    rules: &'a RulesPane,
    test: &'a TestPane,
    inspector: &'a mut Inspector,
}

impl Needs for Contents<'_> {
    fn is_empty(&self, pane: Pane) -> bool {
        let workspace = self.scene.workspace;
        let board = workspace.board();
        match pane {
            Pane::Editor => false,
            // Beside a lexicon or a test file, the rules matter only if some are selected.
            Pane::Rules => board.panels().is_empty() || (!self.is_grammar_on_show && board.selection().is_empty()),
            Pane::Test => self.test.is_empty(workspace),
            Pane::Inspector => !self.inspector.is_open(),
        }
    }

    fn rules_columns(&self) -> u16 {
        rules_pane::columns_needed(self.scene.workspace.board())
    }

    fn rows(&mut self, pane: Pane, columns: u16, most: u16) -> u16 {
        let rows = match pane {
            Pane::Test => self.test.rows_needed(self.scene, columns.into()),
            _ => {
                let subject = subject(self.rules, self.test, self.scene.workspace);
                self.inspector.rows_needed(self.scene, subject, columns.into(), most.into())
            }
        };
        rows.min(most.into()) as u16
    }

    fn is_explaining(&self) -> bool {
        matches!(self.inspector.tab(), Tab::Why | Tab::Paradigm)
    }
}

impl App {
    pub(super) fn arrange(&mut self, body: Rect) -> Vec<Placed> {
        let mut contents = Contents {
            scene: Scene::new(&self.workspace, &self.theme, &self.keymap),
            is_grammar_on_show: self.editors.current().is_grammar(),
            rules: &self.rules,
            test: &self.test,
            inspector: &mut self.inspector,
        };
        self.panes.arrange(body, &mut contents)
    }

    pub fn restore_layout(&mut self, stored: Result<Proportions, String>) {
        match stored {
            Ok(proportions) => self.panes.set_proportions(proportions),
            Err(why) => self.say(format!("{why}. The default layout is used.")),
        }
        self.stored_layout = self.panes.proportions().clone();
    }

    /// Gives the layout once after each change, when the user has finished making it.
    pub fn take_new_layout(&mut self) -> Option<&Proportions> {
        let is_new = self.stored_layout != *self.panes.proportions() && self.pointer.divider.is_none();
        is_new.then(|| {
            self.stored_layout = self.panes.proportions().clone();
            &self.stored_layout
        })
    }

    /// In the editor, it hides all the others, or brings them all back.
    pub(super) fn toggle_hidden(&mut self) {
        let focus = self.panes.focus();
        let panes = if focus == Pane::Editor { &Pane::ALL[1..] } else { &[focus] };
        let hides = !panes.iter().any(|&pane| self.panes.is_hidden(pane));
        for &pane in panes {
            self.panes.set_hidden(pane, hides);
        }
        let way = self.keymap.way_to("hide");
        self.say(match hides {
            true => format!(
                "Hidden. {} still reaches a hidden pane, and {way} brings it back.",
                self.keymap.way_to("next-pane")
            ),
            false => "No longer hidden.".into(),
        });
    }

    pub(super) fn resize_key(&mut self, key: Key) {
        match key.code {
            KeyCode::Left => self.panes.nudge(-1, 0),
            KeyCode::Right => self.panes.nudge(1, 0),
            KeyCode::Up => self.panes.nudge(0, -1),
            KeyCode::Down => self.panes.nudge(0, 1),
            KeyCode::Char('0') => self.panes.reset(),
            KeyCode::Enter | KeyCode::Esc => return,
            _ => return self.plain_key(key),
        }
        self.key_mode = KeyMode::Resize;
    }
}
