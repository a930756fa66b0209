//! What an editor asks about a text: its colours, its outline, where a name is defined and used, what a term matches,
//! how a word may go on, and which edits rename something or mend a problem.
//!
//! Each answer is a function of a [`Plan`](crate::plan::Plan) or of [`Texts`], and a place. Nothing here knows a terminal,
//! a thread or the disk, and this is the only module through which a view reads a notation. Offsets are in bytes.

mod brackets;
mod completion;
mod fixes;
pub mod fuzzy;
mod highlight;
mod lexicons;
mod mentions;
mod names;
mod outline;
mod renaming;
mod texts;
mod words;

pub use brackets::matching_brackets;
pub use completion::{Completion, Completions, complete_pairs, complete_source, complete_word};
pub use fixes::{QuickFix, quick_fixes};
pub use highlight::{FileKind, Highlighter, TokenRole};
pub use lexicons::{class_hover, complete_lexc, lemma_on, lemmas};
pub use mentions::{Index, Name, Sort};
pub use names::{definition, hover};
pub use outline::{Declared, declarations, outline};
pub use renaming::{Renaming, brief, rename};
pub use texts::{Cursor, Text, Texts, applied};
pub use words::{Needle, word_around};

#[cfg(test)]
mod tests;
