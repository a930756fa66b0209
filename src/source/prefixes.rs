//! Finds the spellings with which a text starts.

use crate::fsm::sparse::{EPSILON, Label};
use rustc_hash::FxHashMap;

/// A tree of characters. Node 0 is the root.
#[derive(Clone, Default)]
pub struct Prefixes {
    next: FxHashMap<(u32, char), Branch>,
}

#[derive(Clone, Copy)]
struct Branch {
    node: u32,
    /// Of the spelling that ends here. [`EPSILON`], which has no spelling, if none does.
    label: Label,
}

impl Prefixes {
    pub fn insert(&mut self, spelling: &str, label: Label) {
        let mut node = 0;
        for (at, c) in spelling.char_indices() {
            let fresh = self.next.len() as u32 + 1;
            let branch = self.next.entry((node, c)).or_insert(Branch { node: fresh, label: EPSILON });
            if at + c.len_utf8() == spelling.len() {
                branch.label = label;
            }
            node = branch.node;
        }
    }

    /// The length in bytes and the label of each spelling at the start of `text`, shortest first.
    #[inline]
    pub fn of<'a>(&'a self, text: &'a str) -> impl Iterator<Item = (usize, Label)> + 'a {
        let steps = text.char_indices().scan(0, |node, (at, c)| {
            let branch = self.next.get(&(*node, c))?;
            *node = branch.node;
            Some((at + c.len_utf8(), branch.label))
        });
        steps.filter(|&(_, label)| label != EPSILON)
    }

    /// Cuts by longest match. A character that starts no spelling is a piece with no label.
    pub fn cut<'a>(&'a self, mut text: &'a str) -> impl Iterator<Item = (&'a str, Option<Label>)> + 'a {
        std::iter::from_fn(move || {
            let first = text.chars().next()?;
            let known = self.of(text).last();
            let (piece, rest) = text.split_at(known.map_or(first.len_utf8(), |(length, _)| length));
            text = rest;
            Some((piece, known.map(|(_, label)| label)))
        })
    }
}
