//! What is being searched for in one text.

use super::buffer::TextBuffer;
use crate::ide::Needle;
use crate::source::Point;
use std::ops::Range;

type Finder = Box<dyn Fn(&str) -> Vec<Range<usize>>>;

pub struct TextSearch {
    finder: Finder,
    /// Whether its matches are marked in the text.
    is_shown: bool,
}

impl TextSearch {
    pub(super) fn new(needle: Needle) -> Self {
        TextSearch { finder: Box::new(needle.finder()), is_shown: false }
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
        if self.is_shown { (self.finder)(line) } else { Vec::new() }
    }

    pub fn matches(&self, buffer: &TextBuffer) -> Vec<Range<Point>> {
        let mut all = Vec::new();
        for (row, line) in buffer.lines().iter().enumerate() {
            for bytes in (self.finder)(line) {
                all.push(Point { row, byte: bytes.start }..Point { row, byte: bytes.end });
            }
        }
        all
    }

    /// `text` with `with` for each match that starts at byte `from` or later.
    pub fn replaced(&self, text: &str, from: usize, with: &str) -> String {
        let mut new = String::new();
        let mut copied = 0;
        for bytes in (self.finder)(text).into_iter().filter(|bytes| bytes.start >= from) {
            new += &text[copied..bytes.start];
            new += with;
            copied = bytes.end;
        }
        new + &text[copied..]
    }
}
