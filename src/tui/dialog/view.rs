//! Draws a dialog.

use super::{Dialog, DialogBody, MenuItem, Placement};
use crate::source::width;
use crate::tui::paint::{Pen, reveal, wrap};
use crate::tui::theme::Theme;
use ratatui::buffer::Buffer;
use ratatui::layout::{Margin, Position, Rect};
use ratatui::style::Style;
use ratatui::widgets::{Block, BorderType, Clear, Widget};

impl<C> Dialog<C> {
    /// Gives the place for the terminal's cursor. `cursor` is where that would be without the dialog.
    pub fn draw(
        &mut self,
        within: Rect,
        cursor: Option<Position>,
        theme: &Theme,
        screen: &mut Buffer,
    ) -> Option<Position> {
        let columns = within.width.min(self.widest());
        let text_width = usize::from(columns.saturating_sub(4));
        let intro = self.intro(text_width);
        let height = (intro.len() + self.body_rows() + 2).min(within.height.into()) as u16;
        let area = self.placement.area(columns, height, within, cursor);
        Clear.render(area, screen);
        Block::bordered().border_type(BorderType::Double).border_style(theme.accent).render(area, screen);
        Pen::new(screen, area.inner(Margin::new(1, 0)), 0).fit(&format!(" {} ", self.title), usize::MAX, theme.accent);

        let inner = area.inner(Margin::new(2, 1));
        self.height = usize::from(inner.height).saturating_sub(intro.len());
        for (row, text) in intro.iter().enumerate() {
            Pen::new(screen, inner, row).put(text, Style::new());
        }
        if let DialogBody::Picker { choices, .. } | DialogBody::Question { choices, .. } = &self.body {
            self.top = reveal(self.top, self.at..self.at + 1, self.height);
            for (at, index) in self.offered.iter().copied().enumerate().skip(self.top).take(self.height) {
                let MenuItem { label, detail, .. } = &choices[index];
                let room = text_width.saturating_sub(4 + width(detail).min(text_width / 2));
                let mut pen = Pen::new(screen, inner, intro.len() + at - self.top);
                pen.put(if at == self.at { "› " } else { "  " }, theme.accent).fit(label, room, Style::new());
                pen.align_right(detail).fit(detail, usize::MAX, theme.quiet).shade(theme.row(at == self.at));
            }
        }
        match &self.body {
            DialogBody::Prompt { field, .. } | DialogBody::Picker { field, .. } | DialogBody::Search { field, .. } => {
                return field.draw("> ", inner, theme, screen);
            }
            DialogBody::Page(lines) | DialogBody::Preview { lines, .. } => {
                self.at = self.at.min(lines.len().saturating_sub(self.height));
                for (row, line) in lines[self.at..].iter().enumerate() {
                    Pen::new(screen, inner, row).fit(&line.text, usize::MAX, theme.tone(line.tone));
                }
            }
            DialogBody::Options { form, .. } => form.draw(inner, theme, screen),
            DialogBody::Question { .. } => {}
        }
        None
    }

    fn widest(&self) -> u16 {
        match (&self.body, self.placement) {
            (_, Placement::AtCursor) => 48,
            (DialogBody::Page(_) | DialogBody::Preview { .. }, _) => 96,
            _ => 78,
        }
    }

    /// The rows above the list. An input field is drawn over an empty one.
    fn intro(&self, columns: usize) -> Vec<String> {
        match &self.body {
            DialogBody::Prompt { .. } if !self.beside.is_empty() => {
                [String::new()].into_iter().chain(wrap(&self.beside.join("  "), columns).into_iter().take(4)).collect()
            }
            DialogBody::Prompt { .. } | DialogBody::Picker { .. } => vec![String::new()],
            DialogBody::Question { text, .. } => {
                wrap(text, columns).iter().map(|row| row.trim_start().into()).chain([String::new()]).collect()
            }
            DialogBody::Search { needle, .. } => {
                let [whole, case] =
                    [needle.is_whole_word, needle.ignores_case].map(|is_on| if is_on { 'x' } else { ' ' });
                vec![String::new(), format!("[{whole}] whole words (Tab)   [{case}] any case (Shift+Tab)")]
            }
            DialogBody::Page(_) | DialogBody::Preview { .. } | DialogBody::Options { .. } => Vec::new(),
        }
    }

    fn body_rows(&self) -> usize {
        match &self.body {
            DialogBody::Prompt { .. } | DialogBody::Search { .. } => 0,
            DialogBody::Picker { choices, .. } if self.placement == Placement::AtCursor => choices.len().min(8),
            DialogBody::Picker { choices, .. } => choices.len().min(16),
            DialogBody::Question { choices, .. } => choices.len(),
            DialogBody::Page(lines) | DialogBody::Preview { lines, .. } => lines.len(),
            DialogBody::Options { form, .. } => form.height(),
        }
    }
}

impl Placement {
    fn area(self, width: u16, height: u16, within: Rect, cursor: Option<Position>) -> Rect {
        let spare_x = within.width - width;
        let spare_y = within.height - height;
        let offset = match (self, cursor) {
            (Placement::AtCursor, Some(at)) => {
                let row = at.y - within.y;
                let fits_below = at.y + height < within.bottom();
                Position::new(at.x.min(spare_x), if fits_below { row + 1 } else { row.saturating_sub(height) })
            }
            (Placement::Bottom, _) => Position::new(spare_x / 2, spare_y),
            _ => Position::new(spare_x / 2, spare_y / 3),
        };
        Rect::new(within.x + offset.x, within.y + offset.y, width, height)
    }
}
