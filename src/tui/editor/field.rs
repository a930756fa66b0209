//! A one-line input.

use super::buffer::TextBuffer;
use crate::tui::paint::{Pen, glyphs};
use crate::tui::theme::Theme;
use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::style::Style;

pub struct Field {
    /// Boxed, since it is far larger than whatever else a dialog holds.
    buffer: Box<TextBuffer>,
}

impl Field {
    pub fn new(text: &str) -> Self {
        let mut buffer = Box::new(TextBuffer::new(&text.replace('\n', " ")));
        buffer.jump(buffer.end(), false);
        Field { buffer }
    }

    pub fn text(&self) -> String {
        self.buffer.text()
    }

    pub fn buffer_mut(&mut self) -> &mut TextBuffer {
        &mut self.buffer
    }

    /// Draws on the first row of `area`, and gives the place for the terminal's cursor.
    pub fn draw(&self, prompt: &str, area: Rect, theme: &Theme, screen: &mut Buffer) -> Option<Position> {
        let used = Pen::new(screen, area, 0).put(prompt, theme.accent).used();
        let area = Rect { x: area.x + used, width: area.width.saturating_sub(used), ..area };
        let column = self.buffer.column(self.buffer.cursor());
        let selection = self.buffer.selection().unwrap_or_default();
        let left = (column + 1).saturating_sub(area.width.into());
        let mut pen = Pen::new(screen, area, 0).scrolled(left);
        for glyph in glyphs(&self.buffer.lines()[0]) {
            let is_selected = (selection.start.byte..selection.end.byte).contains(&glyph.byte);
            pen.glyph(&glyph, if is_selected { theme.selection } else { Style::new() });
        }
        (!area.is_empty()).then(|| Position::new(area.x + (column - left) as u16, area.y))
    }
}
