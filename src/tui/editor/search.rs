//! What is being searched for. It is taken literally and with its case, since `a` and `A` are different symbols.

use super::buffer::TextBuffer;
use crate::source::Point;
use std::ops::Range;

#[derive(Default)]
pub struct TextSearch {
    needle: String,
    /// Whether its matches are marked in the text.
    is_shown: bool,
}

impl TextSearch {
    pub fn needle(&self) -> &str {
        &self.needle
    }

    pub(super) fn set_needle(&mut self, needle: &str) {
        self.needle = needle.into();
    }

    pub(super) fn is_shown(&self) -> bool {
        self.is_shown
    }

    pub(super) fn show(&mut self) {
        self.is_shown = true;
    }

    pub(super) fn hide(&mut self) {
        self.is_shown = false;
    }

    /// The bytes of `line` to mark.
    pub(super) fn marks(&self, line: &str) -> Vec<Range<usize>> {
        if self.is_shown { self.in_line(line) } else { Vec::new() }
    }

    pub fn matches(&self, buffer: &TextBuffer) -> Vec<Range<Point>> {
        let mut all = Vec::new();
        for (row, line) in buffer.lines().iter().enumerate() {
            for bytes in self.in_line(line) {
                all.push(Point { row, byte: bytes.start }..Point { row, byte: bytes.end });
            }
        }
        all
    }

    fn in_line(&self, line: &str) -> Vec<Range<usize>> {
        if self.needle.is_empty() {
            return Vec::new();
        }
        line.match_indices(&self.needle).map(|(at, found)| at..at + found.len()).collect()
    }
}
