//! The edits that can be undone, each as much as a writer thinks of as one.
//!
//! tui-textarea's own history ends a step at each sign, and lays the whole text out again for each step taken back.

use crate::source::Point;

const MAX_EDITS: usize = 5000;

/// What one change was, as far as grouping goes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stroke {
    Typed(char),
    Deleted(char),
    /// A paste, a replacement, or anything else that stands alone.
    Whole,
}

impl Stroke {
    /// A word goes with the blanks after it, and only blanks part words: `%{A%}:e` is one.
    fn goes_on_from(self, earlier: Stroke) -> bool {
        match (earlier, self) {
            (Stroke::Typed(before), Stroke::Typed(next)) | (Stroke::Deleted(before), Stroke::Deleted(next)) => {
                before != '\n' && (next.is_whitespace() || !before.is_whitespace())
            }
            _ => false,
        }
    }
}

/// At `start`, one text took the place of another.
#[derive(Clone)]
pub struct Splice {
    pub start: Point,
    pub removed: String,
    pub inserted: String,
}

impl Splice {
    fn inverse(&self) -> Splice {
        Splice { start: self.start, removed: self.inserted.clone(), inserted: self.removed.clone() }
    }

    /// Takes in the next change, if that touches this one's end, or for a deletion its start.
    fn absorb(&mut self, next: &Splice) -> bool {
        if next.removed.is_empty() && next.start == end_of(&self.inserted, self.start) {
            self.inserted += &next.inserted;
        } else if !self.inserted.is_empty() || !next.inserted.is_empty() {
            return false;
        } else if next.start == self.start {
            self.removed += &next.removed;
        } else if end_of(&next.removed, next.start) == self.start {
            self.start = next.start;
            self.removed.insert_str(0, &next.removed);
        } else {
            return false;
        }
        true
    }
}

/// Where a text ends that starts at `start`.
pub fn end_of(text: &str, start: Point) -> Point {
    match text.rfind('\n') {
        Some(last) => Point { row: start.row + text.matches('\n').count(), byte: text.len() - last - 1 },
        None => Point { byte: start.byte + text.len(), ..start },
    }
}

#[derive(Default)]
pub struct UndoHistory {
    /// The newest last.
    done: Vec<Splice>,
    undone: Vec<Splice>,
    /// The last change, unless the next one must not join it.
    last: Option<Stroke>,
}

impl UndoHistory {
    pub fn note(&mut self, stroke: Stroke, splice: Splice) {
        let may_join = self.last.is_some_and(|earlier| stroke.goes_on_from(earlier));
        if !(may_join && self.done.last_mut().is_some_and(|last| last.absorb(&splice))) {
            self.done.drain(..self.done.len().saturating_sub(MAX_EDITS));
            self.done.push(splice);
        }
        self.undone.clear();
        self.last = Some(stroke);
    }

    /// The change that takes the last edit back.
    pub fn undo(&mut self) -> Option<Splice> {
        self.last = None;
        self.undone.push(self.done.pop()?);
        self.undone.last().map(Splice::inverse)
    }

    pub fn redo(&mut self) -> Option<Splice> {
        self.last = None;
        self.done.push(self.undone.pop()?);
        self.done.last().cloned()
    }
}
