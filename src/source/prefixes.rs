//! Finds the spellings with which a text starts.

use crate::fsm::sparse::Label;
use rustc_hash::FxHashMap;

/// A tree of characters. Node 0 is the root.
#[derive(Clone, Default)]
pub struct Prefixes {
    /// The next node, and the label that ends there or 0.
    next: FxHashMap<(u32, char), (u32, Label)>,
}

impl Prefixes {
    pub fn insert(&mut self, spelling: &str, label: Label) {
        let mut node = 0;
        for (at, c) in spelling.char_indices() {
            let fresh = self.next.len() as u32 + 1;
            let entry = self.next.entry((node, c)).or_insert((fresh, 0));
            if at + c.len_utf8() == spelling.len() {
                entry.1 = label;
            }
            node = entry.0;
        }
    }

    /// The length in bytes and the label of each spelling at the start of `text`, shortest first.
    #[inline]
    pub fn of<'a>(&'a self, text: &'a str) -> impl Iterator<Item = (usize, Label)> + 'a {
        let steps = text.char_indices().scan(0, |node, (at, c)| {
            let &(next, label) = self.next.get(&(*node, c))?;
            *node = next;
            Some((at + c.len_utf8(), label))
        });
        steps.filter(|&(_, label)| label != 0)
    }

    /// Cuts by longest match. A character that starts no spelling is a piece with no label.
    pub fn cut<'a>(&'a self, mut text: &'a str) -> impl Iterator<Item = (&'a str, Option<Label>)> + 'a {
        std::iter::from_fn(move || {
            let (first, known) = (text.chars().next()?, self.of(text).last());
            let piece;
            (piece, text) = text.split_at(known.map_or(first.len_utf8(), |(length, _)| length));
            Some((piece, known.map(|(_, label)| label)))
        })
    }
}
