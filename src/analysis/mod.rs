//! What can be said about a grammar: its lints, its tests, the reasons for its results and what an edit changed.
//!
//! All of it is data, which `report` lays out. A finding carries its one sentence, as a diagnostic does.

pub mod answers;
pub mod cascade;
pub mod cases;
pub mod coverage;
pub mod diff;
pub mod equivalence;
pub mod explain;
mod kinds;
pub mod language;
pub mod lexicon;
pub mod lints;
pub mod matching;
pub mod tapes;
pub mod verdicts;
mod wish;

pub use wish::Wish;
