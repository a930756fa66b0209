//! Text with a cursor, a selection and undo. tui-textarea holds the first three; here they move by grapheme cluster.

use super::undo::{Splice, Stroke, UndoHistory, end_of};
use crate::source::Point;
use crate::tui::keys::Key;
use crate::tui::paint::glyphs;
use crossterm::event::{KeyCode, KeyModifiers};
use std::ops::Range;
use tui_textarea::{CursorMove, TextArea};
use unicode_segmentation::UnicodeSegmentation;

pub struct TextBuffer {
    area: TextArea<'static>,
    version: u64,
    /// The screen column that moving up and down aims for.
    goal: Option<usize>,
    history: UndoHistory,
}

impl TextBuffer {
    pub fn new(text: &str) -> Self {
        let mut area = TextArea::new(text.split('\n').map(String::from).collect());
        area.set_max_histories(0);
        TextBuffer { area, version: 0, goal: None, history: UndoHistory::default() }
    }

    /// Rises with each change.
    pub fn version(&self) -> u64 {
        self.version
    }

    pub fn lines(&self) -> &[String] {
        self.area.lines()
    }

    pub fn text(&self) -> String {
        self.lines().join("\n")
    }

    pub fn slice(&self, range: Range<Point>) -> String {
        let mut text = self.lines()[range.start.row..=range.end.row].join("\n");
        text.truncate(text.len() - (self.lines()[range.end.row].len() - range.end.byte));
        text.split_off(range.start.byte)
    }

    pub fn line_end(&self, row: usize) -> Point {
        Point { row, byte: self.lines()[row].len() }
    }

    pub fn end(&self) -> Point {
        self.line_end(self.lines().len() - 1)
    }

    pub fn offset(&self, at: Point) -> usize {
        self.lines()[..at.row].iter().map(|line| line.len() + 1).sum::<usize>() + at.byte
    }

    pub fn position(&self, mut offset: usize) -> Point {
        for (row, line) in self.lines().iter().enumerate() {
            match offset.checked_sub(line.len() + 1) {
                Some(rest) => offset = rest,
                None => return Point { row, byte: line.floor_char_boundary(offset) },
            }
        }
        self.end()
    }

    /// From a place as tui-textarea gives it.
    fn in_bytes(&self, (row, chars): (usize, usize)) -> Point {
        self.lines()[row].char_indices().nth(chars).map_or(self.line_end(row), |(byte, _)| Point { row, byte })
    }

    pub fn cursor(&self) -> Point {
        self.in_bytes(self.area.cursor())
    }

    pub fn cursor_offset(&self) -> usize {
        self.offset(self.cursor())
    }

    /// The cursor's line, up to the cursor.
    pub fn before_cursor(&self) -> &str {
        let cursor = self.cursor();
        &self.lines()[cursor.row][..cursor.byte]
    }

    /// In screen cells.
    pub fn column(&self, at: Point) -> usize {
        glyphs(&self.lines()[at.row]).take_while(|glyph| glyph.byte < at.byte).map(|glyph| glyph.width).sum()
    }

    pub fn at_column(&self, row: usize, column: usize) -> Point {
        glyphs(&self.lines()[row])
            .find(|glyph| column < glyph.column + glyph.width)
            .map_or(self.line_end(row), |glyph| Point { row, byte: glyph.byte })
    }

    pub fn selection(&self) -> Option<Range<Point>> {
        self.area
            .selection_range()
            .filter(|(start, end)| start != end)
            .map(|(start, end)| self.in_bytes(start)..self.in_bytes(end))
    }

    pub fn jump(&mut self, to: Point, extends: bool) {
        match (extends, self.area.is_selecting()) {
            (true, false) => self.area.start_selection(),
            (false, _) => self.area.cancel_selection(),
            (true, true) => {}
        }
        let row = to.row.min(self.lines().len() - 1);
        let chars = self.lines()[row].char_indices().take_while(|&(byte, _)| byte < to.byte).count();
        // A jump takes 16-bit numbers, so the rest of a longer way is walked.
        let near = |number: usize| number.min(u16::MAX.into());
        let column = if near(row) == row { near(chars) } else { 0 };
        self.area.move_cursor(CursorMove::Jump(near(row) as u16, column as u16));
        for _ in near(row)..row {
            self.area.move_cursor(CursorMove::Down);
        }
        for _ in self.area.cursor().1..chars {
            self.area.move_cursor(CursorMove::Forward);
        }
        self.goal = None;
    }

    pub fn select(&mut self, range: Range<Point>) {
        self.jump(range.start, false);
        self.jump(range.end, true);
    }

    pub fn select_all(&mut self) {
        self.select(Point::default()..self.end());
    }

    pub fn move_rows(&mut self, rows: isize, extends: bool) {
        let cursor = self.cursor();
        let last = self.lines().len() - 1;
        let goal = self.goal.unwrap_or_else(|| self.column(cursor));
        self.jump(self.at_column(cursor.row.saturating_add_signed(rows).min(last), goal), extends);
        self.goal = Some(goal);
    }

    /// Puts `text` over the selection, as one edit.
    pub fn insert(&mut self, text: &str) {
        self.change(text, Stroke::Whole);
    }

    fn change(&mut self, text: &str, stroke: Stroke) {
        let range = self.selection().unwrap_or(self.cursor()..self.cursor());
        let removed = self.slice(range.clone());
        self.put(text);
        // What went in may differ from `text` by its carriage returns.
        let inserted = self.slice(range.start..self.cursor());
        if !removed.is_empty() || !inserted.is_empty() {
            self.history.note(stroke, Splice { start: range.start, removed, inserted });
        }
    }

    /// Puts `text` over the selection, and leaves the history alone.
    fn put(&mut self, text: &str) {
        if self.selection().is_some() {
            self.area.delete_str(0);
        }
        self.area.cancel_selection();
        if !text.is_empty() {
            self.area.insert_str(text);
        }
        self.version += 1;
        self.goal = None;
    }

    pub fn replace(&mut self, range: Range<Point>, text: &str) {
        self.select(range);
        self.insert(text);
    }

    /// Replaces the cursor's line from byte `start` to the cursor.
    pub fn replace_before_cursor(&mut self, start: usize, text: &str) {
        let cursor = self.cursor();
        self.replace(Point { byte: start, ..cursor }..cursor, text);
    }

    /// Becomes `text` by one change that can be undone. The cursor ends where the change starts.
    pub fn set_text(&mut self, text: &str) {
        let old = self.text();
        let prefix = old.floor_char_boundary(old.bytes().zip(text.bytes()).take_while(|(a, b)| a == b).count());
        let same_tail = old[prefix..].chars().rev().zip(text[prefix..].chars().rev()).take_while(|(a, b)| a == b);
        let suffix: usize = same_tail.map(|(c, _)| c.len_utf8()).sum();
        if old != text {
            self.replace(self.position(prefix)..self.position(old.len() - suffix), &text[prefix..text.len() - suffix]);
            self.jump(self.position(prefix), false);
        }
    }

    pub fn undo(&mut self) {
        if let Some(splice) = self.history.undo() {
            self.replay(&splice);
        }
    }

    pub fn redo(&mut self) {
        if let Some(splice) = self.history.redo() {
            self.replay(&splice);
        }
    }

    fn replay(&mut self, Splice { start, removed, inserted }: &Splice) {
        self.select(*start..end_of(removed, *start));
        self.put(inserted);
    }

    /// One cluster or one word away from the cursor.
    fn neighbour(&self, forward: bool, by_word: bool) -> Point {
        let Point { row, byte } = self.cursor();
        let (before, after) = self.lines()[row].split_at(byte);
        let clusters: Vec<&str> =
            if forward { after.graphemes(true).collect() } else { before.graphemes(true).rev().collect() };
        let kind = |cluster: &str| cluster.chars().next().map(|c| (c.is_whitespace(), c.is_alphanumeric()));
        let blanks = clusters.iter().take_while(|cluster| cluster.trim().is_empty()).count();
        let word = clusters[blanks..].iter().take_while(|cluster| kind(cluster) == kind(clusters[blanks])).count();
        let distance: usize =
            clusters.iter().take(if by_word { blanks + word } else { 1 }).map(|cluster| cluster.len()).sum();
        match (forward, distance) {
            (true, 0) if row + 1 < self.lines().len() => Point { row: row + 1, byte: 0 },
            (false, 0) if row > 0 => self.line_end(row - 1),
            _ => Point { row, byte: if forward { byte + distance } else { byte - distance } },
        }
    }

    fn delete(&mut self, forward: bool, by_word: bool) {
        let cursor = self.cursor();
        let other = self.neighbour(forward, by_word);
        let range = cursor.min(other)..cursor.max(other);
        if self.selection().is_some() {
            return self.insert("");
        }
        let first = self.lines()[range.start.row][range.start.byte..].chars().next().unwrap_or('\n');
        self.select(range);
        self.change("", if by_word { Stroke::Whole } else { Stroke::Deleted(first) });
    }

    /// Typing, deleting and moving.
    pub fn key(&mut self, key: Key) {
        let shift = key.modifiers.contains(KeyModifiers::SHIFT);
        let by_word = key.modifiers.intersects(KeyModifiers::CONTROL | KeyModifiers::ALT);
        let cursor = self.cursor();
        let selection = self.selection().filter(|_| !shift);
        let line = &self.lines()[cursor.row];
        let indent = line.len() - line.trim_start_matches([' ', '\t']).len();
        match key.code {
            KeyCode::Left => self.jump(selection.map_or(self.neighbour(false, by_word), |range| range.start), shift),
            KeyCode::Right => self.jump(selection.map_or(self.neighbour(true, by_word), |range| range.end), shift),
            KeyCode::Up => self.move_rows(-1, shift),
            KeyCode::Down => self.move_rows(1, shift),
            KeyCode::Home if by_word => self.jump(Point::default(), shift),
            KeyCode::End if by_word => self.jump(self.end(), shift),
            KeyCode::Home => self.jump(Point { byte: if cursor.byte == indent { 0 } else { indent }, ..cursor }, shift),
            KeyCode::End => self.jump(self.line_end(cursor.row), shift),
            KeyCode::Backspace => self.delete(false, by_word),
            // Some terminals send this for Backspace.
            KeyCode::Char('h') if key.modifiers == KeyModifiers::CONTROL => self.delete(false, false),
            KeyCode::Char('u') if key.modifiers == KeyModifiers::CONTROL => self.replace_before_cursor(0, ""),
            KeyCode::Delete => self.delete(true, by_word),
            _ => {
                if let Some(c) = key.typed() {
                    self.change(c.encode_utf8(&mut [0; 4]), Stroke::Typed(c));
                }
            }
        }
    }
}
