//! What can be said about a grammar: its lints, its tests, the reasons for its results and what an edit changed.

pub mod answers;
pub mod cascade;
pub mod cases;
pub mod coverage;
pub mod diff;
pub mod equivalence;
pub mod explain;
pub mod lexicon;
pub mod lints;
pub mod matching;
mod report;
pub mod tapes;
pub mod verdicts;
mod wish;

pub use report::{Line, Report, Tone, aligned, forms_text, grid};
pub use wish::Wish;
