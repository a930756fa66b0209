//! A script's only way to other files.

use crate::fsm::Budget;
use crate::fsm::sparse::Fst;
use crate::source::{Diagnostic, Options, Source, Symbols};
use std::sync::Arc;

pub trait Resolver {
    /// The text of a file, by the name that the script gives it.
    fn text(&self, name: &str) -> Result<Arc<Source>, String>;

    /// Reads a text as a lexicon. lexc needs this module for its expressions, so that cannot be done here.
    fn lexicon(&self, source: &Arc<Source>, options: &Options, budget: &Budget) -> ReadLexicon;
}

pub struct ReadLexicon {
    pub fst: Fst,
    pub symbols: Symbols,
    pub problems: Vec<Diagnostic>,
}
