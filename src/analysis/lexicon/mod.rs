//! What a lexicon and rules say about each other: lost words, leaks, real conflicts, and the words that an edit changes.

mod changes;
mod lints;
mod obstacle;
mod watchers;

pub use changes::{WordChanges, word_changes};
pub use lints::{ListedConflict, lints};
pub use obstacle::{LexiconStop, Obstacle, obstacle};

/// A search of a lexicon stops at this many states, which takes a few seconds and some hundred MB.
const MAX_STATES: usize = 4_000_000;
