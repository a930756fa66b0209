//! What can be said about a grammar: its lints, its tests, the reasons for its results and what an edit changed.

mod classes;
pub mod lints;

pub use classes::{Class, ClassNames};
