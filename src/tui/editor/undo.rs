//! Groups tui-textarea's steps, one for each character, into what a writer thinks of as one edit.

use crate::source::Point;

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

#[derive(Default)]
pub struct UndoGroups {
    /// The number of steps in each group, the newest last.
    done: Vec<usize>,
    undone: Vec<usize>,
    /// The last change, and where it left the cursor.
    open: Option<(Stroke, Point)>,
}

impl UndoGroups {
    /// Notes a change of `steps` steps that took the cursor from `from` to `to`.
    pub fn note(&mut self, stroke: Stroke, steps: usize, from: Point, to: Point) {
        if steps == 0 {
            return;
        }
        let goes_on = self.open.is_some_and(|(earlier, end)| end == from && stroke.goes_on_from(earlier));
        match self.done.last_mut() {
            Some(group) if goes_on => *group += steps,
            _ => self.done.push(steps),
        }
        self.undone.clear();
        self.open = Some((stroke, to));
    }

    /// The next change starts a group of its own.
    pub fn close(&mut self) {
        self.open = None;
    }

    /// The number of steps to take back.
    pub fn undo(&mut self) -> usize {
        self.close();
        self.undone.extend(self.done.last());
        self.done.pop().unwrap_or_default()
    }

    /// The number of steps to take again.
    pub fn redo(&mut self) -> usize {
        self.close();
        self.done.extend(self.undone.last());
        self.undone.pop().unwrap_or_default()
    }
}
