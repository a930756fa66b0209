//! The bottom line: the keys that matter most where the focus is.

use super::{App, KeyMode};
use crate::source::width;
use crate::tui::inspector::Tab;
use crate::tui::keymap::KeyCommand;
use crate::tui::layout::Pane;
use crate::tui::paint::Pen;
use ratatui::style::Style;

/// After the pane's main command, these get room first.
const ESSENTIAL: [&str; 3] = ["keys", "next-pane", "quit"];

struct Hint {
    key: String,
    word: &'static str,
    /// Those of a lower rank get room first.
    rank: usize,
}

impl Hint {
    fn width(&self) -> usize {
        width(&self.key) + self.word.len() + 3
    }
}

impl App {
    pub(super) fn draw_hints(&self, pen: &mut Pen) {
        let text = match (&self.dialog, self.key_mode) {
            (Some(dialog), _) => dialog.hint(),
            (None, KeyMode::Menu) => "Press a command's letter   Esc cancel   Ctrl+P says what each does",
            (None, KeyMode::Resize) => "←→↑↓ move the pane's borders   0 the default layout   Enter done",
            (None, KeyMode::Plain) => "",
        };
        if !text.is_empty() {
            pen.put(" ", Style::new()).put(text, self.theme.quiet);
            return;
        }
        let mut hints = self.hints();
        while hints.len() > 1 && hints.iter().map(Hint::width).sum::<usize>() > pen.room() + 1 {
            let least = (0..hints.len()).max_by_key(|&at| hints[at].rank).unwrap_or_default();
            hints.remove(least);
        }
        for Hint { key, word, .. } in hints {
            pen.put(&format!(" {key}"), self.theme.accent).put(&format!(" {word} "), self.theme.quiet);
        }
    }

    /// The pane's own commands, and then the general ones.
    fn hints(&self) -> Vec<Hint> {
        let focus = self.panes.focus();
        let commands = self.keymap.bindings().iter().map(|binding| binding.command);
        let mut usable: Vec<&KeyCommand> = commands
            .filter(|command| !command.hint.is_empty() && command.pane.is_none_or(|pane| pane == focus))
            .collect();
        usable.sort_by_key(|command| command.pane.is_none());
        let hint = |(at, command): (usize, &KeyCommand)| {
            let rank = match command.id {
                _ if at == 0 => 0,
                id if ESSENTIAL.contains(&id) => 1,
                "test-pane" | "why" if matches!(focus, Pane::Editor | Pane::Test) => 2,
                "palette" if focus == Pane::Editor => 2,
                "save" if focus == Pane::Editor => 3,
                _ if command.pane.is_some() => 4,
                _ => 5,
            };
            Hint { key: self.keymap.way_to(command.id).replace("Ctrl+", "^"), word: self.hint_word(command), rank }
        };
        usable.into_iter().enumerate().map(hint).collect()
    }

    fn hint_word(&self, command: &KeyCommand) -> &'static str {
        match command.id {
            "test-pane" if self.panes.focus() == Pane::Test => "mode",
            "follow" if self.inspector.tab() == Tab::Proposals => "apply",
            "intersect" if self.workspace.board().plan().is_some_and(|plan| plan.is_serial()) => "compose",
            _ => command.hint,
        }
    }
}
