//! A named text, and places in it.

use super::{FileId, Place};
use std::ops::Range;

/// A range of bytes in a [`Source`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn new(start: usize, end: usize) -> Self {
        Span { start: start as u32, end: end as u32 }
    }

    pub fn to(self, last: Span) -> Span {
        Span { start: self.start, end: last.end }
    }

    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    /// Whether a cursor at `offset` touches the span.
    pub fn touches(self, offset: usize) -> bool {
        (self.start as usize..=self.end as usize).contains(&offset)
    }
}

/// A place in a text that is kept as lines. Both count from 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Point {
    pub row: usize,
    pub byte: usize,
}

/// Decoded text whose lines end in `\n`.
#[derive(Clone, Debug)]
pub struct Source {
    pub name: String,
    pub id: FileId,
    text: String,
    line_starts: Vec<u32>,
}

impl Source {
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Self {
        let text: String = text.into();
        let line_starts = std::iter::once(0).chain(text.match_indices('\n').map(|(at, _)| at as u32 + 1)).collect();
        let name: String = name.into();
        Source { id: FileId::of(&name), name, text, line_starts }
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn whole(&self) -> Span {
        Span::new(0, self.text.len())
    }

    pub fn get(&self, span: Span) -> &str {
        &self.text[span.range()]
    }

    /// The line on which `span` starts, from 1.
    pub fn line(&self, span: Span) -> usize {
        self.line_starts.partition_point(|&start| start <= span.start)
    }

    /// The column at which `span` starts, in code points from 1.
    pub fn column(&self, span: Span) -> usize {
        self.text[self.line_span(self.line(span)).start as usize..span.start as usize].chars().count() + 1
    }

    /// A line, counted from 1, without its line break.
    pub fn line_span(&self, line: usize) -> Span {
        let end = self.line_starts.get(line).map_or(self.text.len(), |&next| next as usize - 1);
        Span::new(self.line_starts[line - 1] as usize, end)
    }

    pub fn line_count(&self) -> usize {
        self.line_starts.len()
    }

    pub fn lines(&self) -> impl Iterator<Item = (Span, &str)> {
        (1..=self.line_starts.len()).map(|line| self.line_span(line)).map(|span| (span, self.get(span)))
    }

    /// The span of `part`, which must be a slice of this text.
    pub fn span_of(&self, part: &str) -> Span {
        let start = part.as_ptr() as usize - self.text.as_ptr() as usize;
        Span::new(start, start + part.len())
    }

    /// The text of these tokens on one line, with one space wherever anything stood between two.
    pub fn joined(&self, tokens: impl Iterator<Item = Span>) -> String {
        let mut text = String::new();
        let mut last_end = None;
        for span in tokens {
            if last_end.is_some_and(|end| span.start > end) {
                text.push(' ');
            }
            text.push_str(self.get(span));
            last_end = Some(span.end);
        }
        text
    }

    pub fn at(&self, span: Span) -> Place {
        Place { file: self.id, span }
    }

    /// `file:line:column`
    pub fn place(&self, span: Span) -> String {
        format!("{}:{}:{}", self.name, self.line(span), self.column(span))
    }
}
