//! The insertions of a stack that can come to something.
//!
//! A filter that moves a tag forward writes each of hundreds of tags in every state, and only then looks whether that
//! one comes. One symbol of lookahead rules nearly all of those guesses out.

use super::stack::{Output, Stack};
use crate::fsm::State;
use crate::fsm::sparse::{EPSILON, Label};
use rustc_hash::{FxHashMap, FxHashSet};

/// Here [`EPSILON`] as the next symbol is the end of the word.
#[derive(Default)]
pub struct Insertions {
    useful: FxHashMap<(State, Label), Box<[Output]>>,
    found: Vec<Output>,
}

impl Insertions {
    /// Those after which, perhaps with further ones, the stack can read one of `next`.
    pub fn before(&mut self, next: impl Iterator<Item = Label>, state: State, stack: &mut Stack) -> &[Output] {
        self.found.clear();
        if stack.read(state, EPSILON).is_empty() {
            return &self.found;
        }
        for label in next {
            self.found.extend_from_slice(self.useful.entry((state, label)).or_insert_with(|| {
                let all = stack.read(state, EPSILON).to_vec();
                all.into_iter().filter(|output| goes_on(output.to, label, stack)).collect()
            }));
        }
        self.found.sort_unstable();
        self.found.dedup();
        &self.found
    }
}

fn goes_on(start: State, label: Label, stack: &mut Stack) -> bool {
    /// Past so many states it is taken to.
    const MAX_STATES: usize = 1000;
    let mut pending = vec![start];
    let mut seen = FxHashSet::default();
    while let Some(state) = pending.pop() {
        let takes_it = if label == EPSILON { stack.is_final(state) } else { !stack.read(state, label).is_empty() };
        if takes_it || seen.len() > MAX_STATES {
            return true;
        }
        pending.extend(stack.read(state, EPSILON).iter().map(|output| output.to).filter(|&to| seen.insert(to)));
    }
    false
}
