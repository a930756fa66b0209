//! A lexicon once it is read, and what can be told of it without rules.

use crate::fsm::Flags;
use crate::fsm::sparse::{EPSILON, Fst, Label, Move, OTHER, UNKNOWN};
use crate::source::{Diagnostic, FileId, Files, Place, Prefixes, Source, Sources, Span, Symbols};
use std::path::PathBuf;

pub struct Lexicon {
    pub symbols: Symbols,
    /// Trimmed. Entries share their beginnings and ends, and an empty arc leads on to a continuation.
    pub fst: Fst,
    pub prefixes: Prefixes,
    pub flags: Flags,
    /// Whether some arc stands for the symbols that the lexicon does not know.
    pub is_open: bool,
    /// If it has a word list, the symbols by which that was cut.
    pub cut_by: Option<Vec<String>>,
    /// A binary file has no text here.
    pub sources: Sources,
    /// The further files that its expressions name.
    pub named_files: Vec<PathBuf>,
    /// For each label, where an entry first has it.
    pub(super) origins: Vec<Place>,
    pub problems: Vec<Diagnostic>,
}

/// Whether a label stands for the symbols that the lexicon does not know.
pub fn is_open(label: Label) -> bool {
    label == OTHER || label == UNKNOWN
}

/// Where to put a message about the files as a whole.
pub fn start_of(sources: &Sources) -> Place {
    sources.first().map(|first| first.at(Span::default())).unwrap_or_default()
}

impl Lexicon {
    pub fn has_errors(&self) -> bool {
        self.problems.iter().any(Diagnostic::is_error)
    }

    /// What an arc for unknown symbols is for each of the labels from the lexicon's own up to `labels`.
    /// Any other arc gives none.
    pub fn widened(&self, step: Move, labels: usize) -> impl Iterator<Item = Move> + use<> {
        let side = |own: Label, label: Label| if is_open(own) { label } else { own };
        let end = if is_open(step.input) || is_open(step.output) { labels } else { 0 };
        let each = move |label: Label| Move {
            input: side(step.input, label),
            // Such an arc does not copy, so its output is not the symbol that it reads.
            output: if step.input == UNKNOWN { step.output } else { side(step.output, label) },
            ..step
        };
        (self.symbols.len() as Label..end as Label).map(each)
    }

    /// Where to put a message about the lexicon as a whole.
    pub fn start(&self) -> Place {
        start_of(&self.sources)
    }

    pub fn origin(&self, label: Label) -> Place {
        self.origins[label as usize]
    }

    /// The symbols on the lower side of some arc, flags aside.
    pub fn lexical_symbols(&self) -> Vec<Label> {
        let mut is_used = vec![false; self.symbols.len()];
        for (step, _) in self.fst.all_edges() {
            is_used[step.output as usize] = true;
        }
        let labels = self.symbols.labels();
        labels.filter(|&label| is_used[label as usize] && !self.flags.is_flag(label)).collect()
    }

    /// Whether some loop reads nothing on one side, so that a word there has endless paths.
    pub fn has_empty_cycle(&self, side: fn(Move) -> Label) -> bool {
        self.fst.has_cycle(|step| side(step) == EPSILON || self.flags.is_flag(side(step)))
    }
}

impl Files for Lexicon {
    fn file(&self, id: FileId) -> Option<&Source> {
        self.sources.file(id)
    }
}
