//! Multi-tape rules with features, lowered onto the two-level machinery.
//!
//! A word is a sequence of centres, and each centre is one letter. So a rule restricts a whole centre and never a
//! part of another, and the paper's partition marks are not needed. Contexts are written over tuples and then read
//! through each centre's spelling. After the centres of its entries comes one letter for each lexical tape, which
//! is that entry's feature structure; a rule's features are part of its right context.
//!
//! The paper is Kiraz (1997), *Compiling regular formalisms with rule features into finite-state automata*.

mod centres;
mod clauses;
mod export;
mod features;
mod planning;
mod structure;
mod syntax;

pub use clauses::Clause;
pub use features::Structure;
pub use planning::plan;
pub use syntax::has_tapes;

use crate::fsm::{Dfa, Lang, Letter, Memo};
use crate::source::Span;
use std::sync::Arc;

/// A word is followed on all tapes at once, in a fixed array.
pub const MAX_TAPES: usize = 8;

/// What a multi-tape grammar has besides its rules.
pub struct Tapes {
    pub names: Vec<String>,
    pub surface: usize,
    /// By letter, all but the last two.
    pub letters: Vec<Content>,
    pub entries: Vec<Entry>,
    pub attributes: Vec<Attribute>,
    pub clauses: Vec<Clause>,
    /// The order of centres, features and edges in a word.
    shape: Lang,
    constraints: Memo<Constraints>,
}

/// A name in the Features section, and the values that it can have.
pub struct Attribute {
    pub name: String,
    pub values: Vec<String>,
}

/// One symbol of an analysis.
pub struct AnalysisSymbol {
    pub text: String,
    /// Whether it is a feature, such as `[measure=pael]`.
    pub is_tag: bool,
}

/// What a letter stands for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Content {
    /// Its tuples, each with a symbol or the empty string for every tape. A tuple that only occurs within longer
    /// centres is a letter for the sake of contexts, but cannot stand in a word.
    Centre {
        tuples: Vec<Vec<String>>,
        stands_alone: bool,
    },
    Features {
        tape: usize,
        structure: Structure,
    },
}

pub struct Entry {
    pub tape: usize,
    pub symbols: Vec<String>,
    /// The letter of each structure that it can have.
    pub features: Vec<Letter>,
    pub span: Span,
}

/// What every word must satisfy, whichever rules are in use.
pub struct Constraints {
    pub shape: Arc<Dfa>,
    /// One for each attribute.
    pub agreement: Vec<Arc<Dfa>>,
    /// One for each lexical tape.
    pub lexicons: Vec<Arc<Dfa>>,
}

impl Constraints {
    pub fn all(&self) -> Vec<Arc<Dfa>> {
        self.agreement.iter().chain([&self.shape]).chain(&self.lexicons).cloned().collect()
    }
}

impl Content {
    /// Its symbols on one tape, without zeros.
    pub fn on(&self, tape: usize) -> impl Iterator<Item = &str> {
        let tuples = if let Content::Centre { tuples, .. } = self { &tuples[..] } else { &[] };
        tuples.iter().map(move |tuple| &*tuple[tape]).filter(|symbol| !symbol.is_empty())
    }

    pub fn structure(&self) -> Option<&Structure> {
        if let Content::Features { structure, .. } = self { Some(structure) } else { None }
    }
}

impl Tapes {
    pub fn lexical(&self) -> impl DoubleEndedIterator<Item = usize> + Clone + use<> {
        let surface = self.surface;
        (0..self.names.len()).filter(move |&tape| tape != surface)
    }

    /// With one lexical tape a word is any sequence of entries. With more, it has one entry on each.
    pub fn is_linear(&self) -> bool {
        self.names.len() == 2
    }

    pub fn has_symbol(&self, tape: usize, symbol: &str) -> bool {
        self.letters.iter().any(|content| content.on(tape).any(|own| own == symbol))
    }

    /// Whether an entry can hold a space. With several lexical tapes none can.
    pub fn has_space(&self) -> bool {
        self.is_linear() && self.has_symbol(1 - self.surface, " ")
    }

    pub fn text_on(&self, letters: &[Letter], tape: usize) -> String {
        letters.iter().filter_map(|&letter| self.letters.get(letter)).flat_map(|content| content.on(tape)).collect()
    }

    /// The symbols of an analysis: `c1vc2vc3+ktb+ae[measure=pael]`, or with one lexical tape each entry followed by
    /// its own features.
    pub fn analysis(&self, letters: &[Letter]) -> Vec<AnalysisSymbol> {
        let contents = || letters.iter().filter_map(|&letter| self.letters.get(letter));
        let plain = |text: &str| AnalysisSymbol { text: text.into(), is_tag: false };
        let tag = |text: String| AnalysisSymbol { text, is_tag: true };
        let mut symbols = Vec::new();
        for (at, tape) in self.lexical().enumerate() {
            if at > 0 {
                symbols.push(plain("+"));
            }
            for content in contents() {
                symbols.extend(content.on(tape).map(plain));
                if self.is_linear()
                    && let Some(structure) = content.structure()
                {
                    symbols.extend(features::tags(structure).map(tag));
                }
            }
        }
        if !self.is_linear() {
            let all: Structure = contents().filter_map(Content::structure).flat_map(Structure::clone).collect();
            symbols.extend(features::tags(&all).map(tag));
        }
        symbols
    }

    /// Each entry with each of its structures: `ktb root[measure=pael]`.
    pub fn entry_texts(&self) -> std::collections::BTreeSet<String> {
        let texts = self.entries.iter().flat_map(|entry| entry.features.iter().map(move |&letter| (entry, letter)));
        texts
            .filter_map(|(entry, letter)| Some(format!("{} {}", entry.symbols.concat(), self.feature_text(letter)?)))
            .collect()
    }

    /// `root[measure=pael]`
    pub fn feature_text(&self, letter: Letter) -> Option<String> {
        let Some(Content::Features { tape, structure }) = self.letters.get(letter) else { return None };
        Some(features::text(&self.names[*tape], structure))
    }
}
