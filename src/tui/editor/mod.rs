//! The grammar editor.

mod buffer;
mod completion;
mod field;
mod navigation;
mod search;
mod tokens;
mod view;

pub use field::Field;

use super::app::{App, Pane};
use super::keys::Key;
use super::paint::glyphs;
use buffer::{Buffer, Pos};
use crossterm::event::{KeyCode, KeyModifiers};
use ratatui::layout::{Position, Rect};

pub struct Editor {
    pub buffer: Buffer,
    top: usize,
    left: usize,
    /// Where the text was drawn last.
    pub area: Rect,
    /// The cursor and the text's version when they were last scrolled into view.
    revealed: Option<(Pos, u64)>,
    /// What is being searched for.
    needle: String,
    is_finding: bool,
}

impl Editor {
    pub fn new(text: &str) -> Self {
        Editor {
            buffer: Buffer::new(text),
            top: 0,
            left: 0,
            area: Rect::ZERO,
            revealed: None,
            needle: String::new(),
            is_finding: false,
        }
    }

    pub fn insert_line_after(&mut self, row: usize, line: &str) {
        let end = self.buffer.line_end(row);
        self.buffer.replace(end..end, &format!("\n{line}"));
    }

    pub fn scroll(&mut self, columns: isize, rows: isize) {
        (self.left, self.top) = (
            self.left.saturating_add_signed(columns),
            self.top.saturating_add_signed(rows).min(self.buffer.lines().len() - 1),
        );
    }

    pub fn click(&mut self, at: Position, extends: bool) {
        let row = (self.top + usize::from(at.y)).saturating_sub(self.area.y.into()).min(self.buffer.lines().len() - 1);
        self.buffer.jump(
            self.buffer.at_column(row, (self.left + usize::from(at.x)).saturating_sub(self.area.x.into())),
            extends,
        );
    }

    /// Moves the cursor, and brings it to the upper part of the pane if it was not on show.
    fn show(&mut self, at: Pos) {
        let height = usize::from(self.area.height);
        self.buffer.jump(at, false);
        if !(self.top..self.top + height.saturating_sub(3)).contains(&at.row) {
            self.top = at.row.saturating_sub(height / 3);
        }
    }

    /// The rows that the selection touches, or else the cursor's.
    fn rows(&self) -> std::ops::RangeInclusive<usize> {
        let range = self.buffer.selection().unwrap_or(self.buffer.cursor()..self.buffer.cursor());
        range.start.row..=range.end.row - usize::from(range.end.byte == 0 && range.end.row > range.start.row)
    }

    /// Rewrites the current rows as one step of undoing.
    fn rewrite_rows(&mut self, rewrite: impl Fn(&str) -> String) {
        let (rows, had_selection, cursor) = (self.rows(), self.buffer.selection().is_some(), self.buffer.cursor());
        let lines: Vec<String> = self.buffer.lines()[rows.clone()].iter().map(|line| rewrite(line)).collect();
        let (start, from_end) =
            (Pos { row: *rows.start(), byte: 0 }, self.buffer.line_end(cursor.row).byte - cursor.byte);
        self.buffer.replace(start..self.buffer.line_end(*rows.end()), &lines.join("\n"));
        match had_selection {
            true => self.buffer.select(start..self.buffer.line_end(*rows.end())),
            false => self.buffer.jump(Pos { byte: lines[0].len().saturating_sub(from_end), ..cursor }, false),
        }
    }

    pub fn toggle_comment(&mut self) {
        let is_commented = |line: &str| line.trim_start().starts_with("! ") || line.trim() == "!";
        let mut lines = self.buffer.lines()[self.rows()].iter().filter(|line| !line.trim().is_empty());
        if lines.clone().all(|line| is_commented(line))
            || lines.all(|line| line.trim_start().starts_with('!') && !line.contains("!!") && !line.contains("!test:"))
        {
            self.rewrite_rows(|line| {
                if is_commented(line) && line.trim() != "!" {
                    line.replacen("! ", "", 1)
                } else {
                    line.replacen('!', "", 1)
                }
            });
        } else {
            self.rewrite_rows(|line| if line.trim().is_empty() { line.into() } else { format!("! {line}") });
        }
    }
}

impl App {
    pub fn editor_key(&mut self, key: Key) {
        let (editor, shift) = (&mut self.editor, key.modifiers.contains(KeyModifiers::SHIFT));
        let (cursor, page) = (editor.buffer.cursor(), editor.area.height.max(2) as isize - 1);
        let before = &editor.buffer.lines()[cursor.row][..cursor.byte];
        match key.code {
            KeyCode::Enter => {
                let indent = before[..before.len() - before.trim_start_matches([' ', '\t']).len()].to_string();
                editor.buffer.insert(&format!("\n{indent}"));
            }
            KeyCode::Tab if shift => editor.rewrite_rows(|line| {
                ["  ", " ", "\t"].iter().find_map(|unit| line.strip_prefix(unit)).unwrap_or(line).into()
            }),
            KeyCode::Tab if editor.buffer.selection().is_some() => editor.rewrite_rows(|line| format!("  {line}")),
            KeyCode::Tab if before.is_empty() || before.ends_with([' ', '\t', ';']) => {
                let column = glyphs(before).map(|glyph| glyph.width).sum::<usize>();
                editor.buffer.insert(&"  "[column % 2..]);
            }
            KeyCode::Tab => self.complete(),
            KeyCode::PageUp | KeyCode::PageDown => {
                let rows = if key.code == KeyCode::PageUp { -page } else { page };
                editor.scroll(0, rows);
                editor.buffer.move_rows(rows, shift);
            }
            _ => editor.buffer.key(key),
        }
    }

    pub fn back_to_editor(&mut self) {
        self.editor.buffer.jump(self.editor.buffer.cursor(), false);
        self.editor.is_finding = false;
        self.focus_on(Pane::Editor);
    }

    pub fn copy(&mut self, removes: bool) {
        let buffer = &mut self.editor.buffer;
        let row = buffer.cursor().row;
        let line_end =
            if row + 1 < buffer.lines().len() { Pos { row: row + 1, byte: 0 } } else { buffer.line_end(row) };
        let range = buffer.selection().unwrap_or(Pos { row, byte: 0 }..line_end);
        self.clipboard = buffer.slice(range.clone());
        self.copied = Some(self.clipboard.clone());
        if removes {
            buffer.replace(range, "");
        }
    }
}
