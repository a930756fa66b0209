//! The commands that change text: copying, commenting and completing.

use super::{App, Dialog, MenuItem};
use crate::ide::{self, Completion, Completions};
use crate::tui::dialog::Placement;
use crate::tui::editor::TextBuffer;
use crate::tui::layout::Pane;
use crate::workspace::TestMode;

impl App {
    /// In the editor, it drops the selection, or else closes the inspector.
    pub(super) fn back_to_editor(&mut self) {
        if self.workspace.is_proposing() {
            self.inspector.drop_proposals();
            self.say("The search was stopped.");
        }
        if self.panes.focus() == Pane::Editor && !self.editor().has_marks() {
            self.inspector.close();
            self.panes.fit_anew();
        }
        self.editor_mut().calm();
        self.panes.focus_on(Pane::Editor);
    }

    pub(super) fn copy(&mut self) {
        self.clipboard.set(self.editor().buffer().slice(self.editor().range_to_copy()));
    }

    pub(super) fn cut(&mut self) {
        self.copy();
        let range = self.editor().range_to_copy();
        self.editor_mut().buffer_mut().replace(range, "");
    }

    pub(super) fn toggle_comment(&mut self) {
        let sign = self.editor().kind(&self.workspace).comment_sign();
        self.editor_mut().toggle_comment(sign);
    }

    pub(super) fn paste_clipboard(&mut self) {
        let text = self.clipboard.text().to_string();
        self.paste(&text);
    }

    /// The text that the user is typing in.
    fn typed_text(&mut self) -> &mut TextBuffer {
        if self.panes.focus() == Pane::Test { self.test.field_mut() } else { self.editor_mut().buffer_mut() }
    }

    fn completions(&self, before: &str) -> Option<Completions> {
        let plan = self.workspace.board().plan();
        Some(match (self.panes.focus(), self.editor().kind(&self.workspace)) {
            (Pane::Editor, kind) => self.workspace.complete(kind, before)?,
            (Pane::Test, _) if self.test.mode() == TestMode::Check => ide::complete_pairs(plan?, before),
            (Pane::Test, _) if self.test.mode() == TestMode::Generate && self.workspace.is_project_in_use() => {
                self.workspace.complete_analysis(before, 0)
            }
            (Pane::Test, _) => ide::complete_word(plan?, self.workspace.lexicon().in_use().as_deref(), before),
            (Pane::Rules | Pane::Inspector, _) => return None,
        })
    }

    pub(super) fn complete(&mut self) {
        let before = self.typed_text().before_cursor().to_string();
        let Some(Completions { start, candidates }) = self.completions(&before) else { return };
        match &candidates[..] {
            [] => self.say(format!("No name or symbol starts with `{}`.", &before[start..])),
            [only] => self.typed_text().replace_before_cursor(start, &only.spelling),
            _ => {
                let choice = |Completion { spelling, detail }| {
                    MenuItem::new(spelling.clone(), detail, move |app| {
                        app.typed_text().replace_before_cursor(start, &spelling)
                    })
                };
                let picker = Dialog::picker("Complete", candidates.into_iter().map(choice).collect(), None);
                self.dialog = Some(picker.placed(Placement::AtCursor));
            }
        }
    }
}
