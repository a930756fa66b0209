//! A window on a list whose items may each take several rows.

use super::paint::reveal;
use ratatui::layout::{Position, Rect};
use std::ops::Range;

/// One row of the screen, and the item that it is part of.
pub struct ItemRow<T> {
    pub item: usize,
    pub content: T,
}

#[derive(Default)]
pub struct Scroller {
    top: usize,
    /// The item that was last brought into view. Until another is chosen, the user may scroll away from it.
    revealed: usize,
    area: Rect,
    /// The item of each row on show.
    items: Vec<usize>,
}

impl Scroller {
    pub fn top(&self) -> usize {
        self.top
    }

    pub fn rewind(&mut self) {
        self.top = 0;
        self.revealed = 0;
    }

    pub fn scroll(&mut self, rows: isize) {
        self.top = self.top.saturating_add_signed(rows);
    }

    pub fn height(&self) -> u16 {
        self.area.height
    }

    /// How many items a page key passes.
    pub fn page(&self) -> usize {
        self.items.last().map_or(1, |last| last - self.items[0])
    }

    pub fn item_at(&self, at: Position) -> Option<usize> {
        if !self.area.contains(at) {
            return None;
        }
        self.items.get(usize::from(at.y - self.area.y)).copied()
    }

    /// Gives the rows to draw in `area`.
    pub fn window<T>(&mut self, rows: &[ItemRow<T>], current: usize, area: Rect) -> Range<usize> {
        let height = usize::from(area.height);
        if self.revealed != current || self.area.as_size() != area.as_size() {
            self.revealed = current;
            let first = rows.iter().position(|row| row.item == current).unwrap_or_default();
            let length = rows.iter().filter(|row| row.item == current).count();
            self.top = reveal(self.top, first..first + length, height);
        }
        self.area = area;
        self.top = self.top.min(rows.len().saturating_sub(height));
        let window = self.top..rows.len().min(self.top + height);
        self.items = rows[window.clone()].iter().map(|row| row.item).collect();
        window
    }
}
