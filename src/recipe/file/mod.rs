//! `twolab.toml`, format version 1. `docs/projects.md` describes it.

mod reading;
mod values;
mod writing;

pub use reading::read;
pub use writing::write;

/// The newest format that this program reads, and the one that it writes.
const VERSION: i64 = 1;
