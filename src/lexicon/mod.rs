//! Lexicons: transducers from analyses to lexical strings, and what they become together with rules.
//!
//! Each module imports only from those above it here:
//!
//! | Module | Job |
//! |---|---|
//! | `pairing`, `draft` | An entry as pairs, and what the readers fill in |
//! | `words`, `lexc`, `file_kind` | The readers of text, and the choice among them |
//! | `transducer` | A [`Lexicon`] once it is read |
//! | `reading` | Files to a lexicon |
//! | `entries` | lexc files with their entries kept apart, as a project has them |
//! | `phonology`, `join` | Rules as a lexicon meets them, and the two as one transducer |
//! | `select` | The words that have some property |

mod draft;
pub mod entries;
mod file_kind;
mod join;
pub mod lexc;
mod networks;
mod pairing;
mod phonology;
mod reading;
mod sampling;
mod select;
mod transducer;
mod words;

pub use join::{JOIN_STEPS, join, join_words};
pub use networks::read_networks;
pub use pairing::Pairing;
pub use phonology::Phonology;
pub use reading::Part;
pub use sampling::stumble_on;
pub use select::{LexiconWord, Selection, Watcher, select};
pub use transducer::Lexicon;
