//! A lexicon while its files are read.

use crate::formats::reading::Target;
use crate::fsm::sparse::Draft;
use crate::source::{Diagnostic, Place, Symbols};

/// What the readers fill in. All start from state 0, so the lexicon is the union of its files.
pub struct LexiconDraft {
    pub symbols: Symbols,
    pub fst: Draft,
    /// For each label, where an entry first has it.
    pub origins: Vec<Place>,
    pub problems: Vec<Diagnostic>,
}

impl LexiconDraft {
    pub fn new() -> Self {
        LexiconDraft { symbols: Symbols::default(), fst: Draft::new(), origins: Vec::new(), problems: Vec::new() }
    }

    pub fn target(&mut self) -> Target<'_> {
        Target { symbols: &mut self.symbols, draft: &mut self.fst }
    }
}
