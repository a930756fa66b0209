//! Readers of transducers that other programs have saved.

pub mod att;
pub mod binary;
pub mod prolog;

use crate::fsm::sparse::Draft;
use crate::source::Symbols;

/// The transducer to which a reader adds its paths. They start at state 0.
pub struct Target<'a> {
    pub symbols: &'a mut Symbols,
    pub draft: &'a mut Draft,
}
