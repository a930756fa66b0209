//! The menu of keys: each command behind one letter, for terminals that have no function keys and no Alt.

use super::keymap::{KeyCommand, Keymap};
use super::layout::Pane;
use super::paint::Pen;
use super::theme::Theme;
use ratatui::buffer::Buffer;
use ratatui::layout::{Margin, Rect};
use ratatui::style::Style;
use ratatui::widgets::{Block, BorderType, Clear, Widget};

const COLUMN_WIDTH: u16 = 19;

/// Lists the general commands, and those of the pane with the focus.
pub fn draw(keymap: &Keymap, focus: Pane, within: Rect, theme: &Theme, screen: &mut Buffer) {
    let commands = keymap.bindings().iter().map(|binding| binding.command);
    let usable = commands.filter(|command| command.pane.is_none_or(|pane| pane == focus));
    let entries: Vec<(char, &KeyCommand)> = usable.filter_map(|command| Some((command.letter?, command))).collect();
    let columns = (within.width.saturating_sub(3) / COLUMN_WIDTH).max(1);
    let rows = entries.len().div_ceil(columns.into());
    let height = (rows as u16 + 2).min(within.height);
    let area = Rect { y: within.bottom() - height, height, ..within };
    Clear.render(area, screen);
    Block::bordered().border_type(BorderType::Double).border_style(theme.accent).title(" Keys ").render(area, screen);
    let inner = area.inner(Margin::new(2, 1));
    for (at, (letter, command)) in entries.into_iter().enumerate() {
        let mut pen = Pen::new(screen, inner, at % rows);
        pen.skip(at / rows * usize::from(COLUMN_WIDTH)).put(&format!("{letter} "), theme.accent);
        pen.put(command.id, Style::new());
    }
}
