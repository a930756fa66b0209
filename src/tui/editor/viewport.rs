//! The part of a text that is on show.

use super::buffer::TextBuffer;
use crate::source::Point;
use crate::tui::paint::reveal;
use ratatui::layout::{Position, Rect};
use std::ops::Range;

/// Rows kept on show above and below the cursor.
const MARGIN: usize = 2;

#[derive(Default)]
pub struct Viewport {
    top: usize,
    left: usize,
    /// Where the text was drawn last.
    area: Rect,
    /// Until this changes, the user may scroll away from the cursor.
    revealed: Option<Revealed>,
}

#[derive(Clone, Copy, PartialEq)]
struct Revealed {
    cursor: Point,
    version: u64,
}

impl Viewport {
    pub fn area(&self) -> Rect {
        self.area
    }

    /// They may go past the end of the text.
    pub fn rows(&self) -> Range<usize> {
        self.top..self.top + usize::from(self.area.height)
    }

    pub fn columns(&self) -> Range<usize> {
        self.left..self.left + usize::from(self.area.width)
    }

    pub fn page(&self) -> isize {
        self.area.height.max(2) as isize - 1
    }

    pub fn scroll(&mut self, columns: isize, rows: isize, buffer: &TextBuffer) {
        self.left = self.left.saturating_add_signed(columns);
        self.top = self.top.saturating_add_signed(rows).min(buffer.lines().len() - 1);
    }

    /// Brings a row to the upper part of the pane, unless it is well on show.
    pub fn bring_up(&mut self, row: usize) {
        let height = usize::from(self.area.height);
        if !(self.top..self.top + height.saturating_sub(3)).contains(&row) {
            self.top = row.saturating_sub(height / 3);
        }
    }

    /// Takes up `area`, and scrolls to the cursor if that, the text or the area has changed.
    pub fn follow(&mut self, buffer: &TextBuffer, area: Rect) {
        let cursor = buffer.cursor();
        let revealed = Some(Revealed { cursor, version: buffer.version() });
        if self.revealed == revealed && self.area == area {
            return;
        }
        self.revealed = revealed;
        self.area = area;
        let height = usize::from(area.height);
        let margin = MARGIN.min(height / 4);
        let wanted = cursor.row.saturating_sub(margin)..(cursor.row + margin + 1).min(buffer.lines().len());
        self.top = reveal(self.top, wanted, height);
        let column = buffer.column(cursor);
        let width = usize::from(area.width);
        // The cells at both edges may hold the marks of a line that goes on.
        let wanted = column.saturating_sub(usize::from(width > 2))..column + 2;
        self.left = if wanted.end <= width { 0 } else { reveal(self.left, wanted, width) };
    }

    /// The place in the text that is nearest to a cell of the screen.
    pub fn point_at(&self, at: Position, buffer: &TextBuffer) -> Point {
        let row = (self.top + usize::from(at.y)).saturating_sub(self.area.y.into());
        let column = (self.left + usize::from(at.x)).saturating_sub(self.area.x.into());
        buffer.at_column(row.min(buffer.lines().len() - 1), column)
    }

    /// The cursor's cell, if it is on show.
    pub fn cursor_position(&self, buffer: &TextBuffer) -> Option<Position> {
        let cursor = buffer.cursor();
        let column = buffer.column(cursor);
        if !self.rows().contains(&cursor.row) || !self.columns().contains(&column) {
            return None;
        }
        Some(Position::new(self.area.x + (column - self.left) as u16, self.area.y + (cursor.row - self.top) as u16))
    }
}
