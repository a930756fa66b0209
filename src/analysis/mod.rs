//! What can be said about a grammar: its lints, its tests, the reasons for its results and what an edit changed.

pub mod cases;
mod classes;
pub mod coverage;
pub mod diff;
pub mod explain;
pub mod lints;
pub mod matching;
mod report;
pub mod verdicts;

pub use classes::{Class, ClassNames};
pub use report::{Line, Tone, aligned};
