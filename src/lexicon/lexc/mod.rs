//! The lexc notation. Each `LEXICON` becomes a graph in which its entries share their beginnings and ends.
//!
//! - **Formula.** A lexicon `N` with the entries `fᵢ Cᵢ ;` is `N = f₁ C₁ | … | fₙ Cₙ`, where `#` is the empty string.
//!   The whole is `Root`. These equations are right-linear, so they are a transducer even if they have cycles.
//! - **Invariant.** Each name has one state from its first mention on, and an entry ends with an empty arc to the state
//!   of its continuation. So no entry waits for a later one.
//! - **Cost.** Linear in the text, plus the sorting of each lexicon's entries and the building of the expressions in
//!   `< >`. Nothing is determinized.
//! - **Source.** The continuation classes of Koskenniemi (1983), *Two-level Morphology*, in the notation of Beesley and
//!   Karttunen (2003), *Finite State Morphology*.

pub(super) mod classes;
pub(super) mod cutter;
pub mod forms;
pub(super) mod reader;
pub(super) mod slips;
pub mod statements;
pub(super) mod tags;
mod tokens;

pub use reader::read;
pub use statements::is_lexc;
