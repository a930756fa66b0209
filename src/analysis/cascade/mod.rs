//! What can be said about a cascade: how it derives a form, where it loses one, and what looks like a slip.

mod branches;
mod built_lints;
mod derivation;
mod explain;
mod lints;

pub use built_lints::built_lints;
pub use derivation::{Change, Derivation, Directions, Match, derivation_of, derivations, directions};
pub use explain::{CascadeExplanation, explain};
pub use lints::lints;
