//! What an editor asks about a text: its colours, its outline, where a name is defined, what a term matches, and how
//! a word may go on.
//!
//! Each answer is a function of a [`Plan`](crate::plan::Plan) and a place. Nothing here knows a terminal, a thread or
//! the disk, and this is the only module through which a view reads a notation. Offsets are in bytes.

mod brackets;
mod completion;
pub mod fuzzy;
mod highlight;
mod lexicons;
mod names;
mod outline;
mod words;

pub use brackets::matching_brackets;
pub use completion::{Completion, Completions, complete_pairs, complete_source, complete_word};
pub use highlight::{FileKind, Highlighter, TokenRole};
pub use lexicons::{class_definition, class_hover, complete_lexc, lemma_on, lemmas};
pub use names::{Cursor, definition, hover};
pub use outline::outline;
pub use words::word_around;
