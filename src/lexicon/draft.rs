//! A lexicon while its files are read.

use super::pairing::Pairing;
use crate::formats::reading::Target;
use crate::fsm::sparse::Draft;
use crate::source::{Diagnostic, Place, Sources, Symbols};
use std::path::PathBuf;

/// What the readers fill in. All start from state 0, so the lexicon is the union of its files.
pub struct LexiconDraft {
    pub symbols: Symbols,
    pub fst: Draft,
    pub pairing: Pairing,
    /// For each label, where an entry first has it.
    pub origins: Vec<Place>,
    pub problems: Vec<Diagnostic>,
    /// The files that its expressions name, and the texts of those.
    pub named_files: Vec<PathBuf>,
    pub included: Sources,
}

impl LexiconDraft {
    pub fn new() -> Self {
        LexiconDraft {
            symbols: Symbols::default(),
            fst: Draft::new(),
            pairing: Pairing::default(),
            origins: Vec::new(),
            problems: Vec::new(),
            named_files: Vec::new(),
            included: Sources::default(),
        }
    }

    pub fn target(&mut self) -> Target<'_> {
        Target { symbols: &mut self.symbols, draft: &mut self.fst }
    }
}
