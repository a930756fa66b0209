//! Edits of whole lines: indenting, commenting, moving and duplicating.

use super::Editor;
use crate::source::Point;
use std::ops::RangeInclusive;

impl Editor {
    /// The rows that the selection touches, or else the cursor's.
    fn rows(&self) -> RangeInclusive<usize> {
        let range = self.buffer.selection().unwrap_or(self.buffer.cursor()..self.buffer.cursor());
        let ends_at_line_start = range.end.byte == 0 && range.end.row > range.start.row;
        range.start.row..=range.end.row - usize::from(ends_at_line_start)
    }

    /// Rewrites the current rows as one step of undoing.
    pub(super) fn rewrite_rows(&mut self, rewrite: impl Fn(&str) -> String) {
        let rows = self.rows();
        let had_selection = self.buffer.selection().is_some();
        let cursor = self.buffer.cursor();
        let from_end = self.buffer.line_end(cursor.row).byte - cursor.byte;
        let lines: Vec<String> = self.buffer.lines()[rows.clone()].iter().map(|line| rewrite(line)).collect();
        let start = Point { row: *rows.start(), byte: 0 };
        self.buffer.replace(start..self.buffer.line_end(*rows.end()), &lines.join("\n"));
        if had_selection {
            self.buffer.select(start..self.buffer.line_end(*rows.end()));
        } else {
            self.buffer.jump(Point { byte: lines[0].len().saturating_sub(from_end), ..cursor }, false);
        }
    }

    /// `sign` starts a comment.
    pub fn toggle_comment(&mut self, sign: char) {
        let [bare, spaced] = [sign.to_string(), format!("{sign} ")];
        let is_commented_out = |line: &str| line.trim_start().starts_with(&spaced) || line.trim() == bare;
        // A test is a comment too, but one to comment out.
        let is_prose =
            |line: &str| line.trim_start().starts_with(sign) && !line.contains("!!") && !line.contains("!test:");
        let lines =
            || self.buffer.lines()[self.rows()].iter().map(String::as_str).filter(|line| !line.trim().is_empty());
        if lines().all(is_commented_out) || lines().all(is_prose) {
            self.rewrite_rows(|line| {
                let mark = if is_commented_out(line) && line.trim() != bare { &spaced } else { &bare };
                line.replacen(mark, "", 1)
            });
        } else {
            self.rewrite_rows(|line| if line.trim().is_empty() { line.into() } else { format!("{spaced}{line}") });
        }
    }

    /// Swaps the current rows with the line below or above them.
    pub fn move_lines(&mut self, is_down: bool) {
        let (first, last) = self.rows().into_inner();
        let rows = match is_down {
            true if last + 1 < self.buffer.lines().len() => first..=last + 1,
            false if first > 0 => first - 1..=last,
            _ => return,
        };
        let mut lines = self.buffer.lines()[rows.clone()].to_vec();
        if is_down {
            lines.rotate_right(1);
        } else {
            lines.rotate_left(1);
        }
        self.put_rows(rows, &lines, if is_down { 1 } else { -1 });
    }

    /// The cursor goes with the copy.
    pub fn duplicate_lines(&mut self) {
        let rows = self.rows();
        let lines = &self.buffer.lines()[rows.clone()];
        self.put_rows(rows, &[lines, lines].concat(), lines.len() as isize);
    }

    /// Replaces some rows as one edit, and moves the cursor and the selection down by `shift` rows.
    fn put_rows(&mut self, rows: RangeInclusive<usize>, lines: &[String], shift: isize) {
        let cursor = self.buffer.cursor();
        let selection = self.buffer.selection().unwrap_or(cursor..cursor);
        self.buffer
            .replace(Point { row: *rows.start(), byte: 0 }..self.buffer.line_end(*rows.end()), &lines.join("\n"));
        let end = self.buffer.end();
        let moved = |at: Point| Point { row: at.row.saturating_add_signed(shift), ..at }.min(end);
        self.buffer.select(moved(selection.start)..moved(selection.end));
    }
}
