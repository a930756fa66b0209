//! Lexicons: transducers from analyses to lexical strings, and what they become together with rules.

mod file_kind;
mod join;
mod lexc;
mod select;
mod words;

pub use join::{JOIN_STEPS, Phonology, join};
pub use select::{Selection, Watcher, Word, select};

use crate::formats::reading::{Target, att, binary};
use crate::fsm::sparse::{Draft, EPSILON, Fst, Label, Move, OTHER, UNKNOWN};
use crate::fsm::{Budget, Flags, State};
use crate::source::{
    Code, Diagnostic, Encoding, FileId, Files, Options, Place, Prefixes, Source, Sources, Span, Symbols, decode,
};
use file_kind::TextKind;
use std::sync::Arc;

const GZIP: &[u8] = b"\x1f\x8b";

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
    /// For each label, where an entry first has it.
    origins: Vec<Place>,
    pub problems: Vec<Diagnostic>,
}

/// A file to be read as part of a lexicon.
pub enum Part {
    Bytes { name: String, bytes: Vec<u8>, encoding: Option<&'static Encoding> },
    Text(Arc<Source>),
}

/// What the readers fill in.
struct Reading {
    symbols: Symbols,
    draft: Draft,
    origins: Vec<Place>,
    problems: Vec<Diagnostic>,
}

impl Reading {
    fn target(&mut self) -> Target<'_> {
        Target { symbols: &mut self.symbols, draft: &mut self.draft }
    }

    /// Reads a binary file, and decodes any other. The flag says whether there is a text still to be read.
    fn open(&mut self, part: Part) -> (Arc<Source>, bool) {
        let (name, bytes, encoding) = match part {
            Part::Text(source) => return (source, true),
            Part::Bytes { name, bytes, encoding } => (name, bytes, encoding),
        };
        let error = |message: String| Diagnostic::syntax(Span::default(), message);
        let mut text = None;
        let problem = if binary::is_archive(&bytes) {
            binary::read(&bytes, &mut self.target()).err().map(error)
        } else {
            match decode(&bytes, encoding) {
                Ok((decoded, layout)) => {
                    text = Some(decoded);
                    layout.note.map(|note| Diagnostic::new(Code::GuessedEncoding, Span::default(), note))
                }
                Err(why) => {
                    let problem = error(format!("cannot read the lexicon: {why}"));
                    let help = "if foma saved it, use its `write att` instead; anything else must be unpacked first";
                    Some(if bytes.starts_with(GZIP) { problem.help(help) } else { problem })
                }
            }
        };
        let is_text = text.is_some();
        let source = Source::new(name, text.unwrap_or_default());
        self.problems.extend(problem.map(|problem| problem.in_file(source.id)));
        (Arc::new(source), is_text)
    }

    /// Reads a text of any kind but lexc, whose files are read together. Gives its kind, unless it has none.
    fn read_text(&mut self, source: &Source, long_symbols: &[String]) -> Option<TextKind> {
        let kind = TextKind::of(source);
        // The warning about the file, or the error that ended its reading.
        let outcome = kind.clone().and_then(|kind| match kind {
            TextKind::Lexc => Ok(None),
            TextKind::Att => att::read(source, &mut self.target()),
            TextKind::WordList => words::read(source, long_symbols, self),
            TextKind::Empty => {
                Ok(Some(Diagnostic::new(Code::EmptyFile, Span::default(), "the file is empty, so it adds no words")))
            }
        });
        let problem = outcome.unwrap_or_else(|error| Some(*error));
        self.problems.extend(problem.map(|problem| problem.in_file(source.id)));
        kind.ok()
    }
}

fn is_open(label: Label) -> bool {
    label == OTHER || label == UNKNOWN
}

impl Lexicon {
    /// Reads files as one lexicon. A word list is cut by `long_symbols`. Faults are in [`Lexicon::problems`].
    pub fn read(parts: Vec<Part>, long_symbols: &[String], options: &Options, budget: &Budget) -> Lexicon {
        let mut reading =
            Reading { symbols: Symbols::default(), draft: Draft::new(), origins: Vec::new(), problems: Vec::new() };
        let mut sources = Sources::default();
        let mut lexc_files = Vec::new();
        let mut cut_by = None;
        for part in parts {
            let (source, is_text) = reading.open(part);
            match is_text.then(|| reading.read_text(&source, long_symbols)).flatten() {
                Some(TextKind::Lexc) => lexc_files.push(source.clone()),
                Some(TextKind::WordList) => cut_by = Some(long_symbols.into()),
                _ => {}
            }
            reading.origins.resize(reading.symbols.len(), source.at(Span::default()));
            sources.add(source);
        }
        lexc::read(&lexc_files, options, &budget.roomier(), &mut reading);
        let Reading { symbols, draft, mut origins, mut problems } = reading;
        origins.resize(symbols.len(), sources.first().map(|first| first.at(Span::default())).unwrap_or_default());
        let fst = draft.finish().trimmed();
        let mut prefixes = Prefixes::default();
        for symbol in symbols.ordinary() {
            prefixes.insert(symbols.get(symbol), symbol.label());
        }
        problems
            .sort_by_key(|problem| (problem.severity, problem.rank().1, sources.position(problem.file), problem.span));
        let is_open = fst.all_edges().iter().any(|edge| is_open(edge.0.input) || is_open(edge.0.output));
        Lexicon { flags: symbols.flags(), is_open, cut_by, symbols, fst, prefixes, sources, origins, problems }
    }

    /// The same lexicon for rules that cut its word list otherwise. A binary file has no text to read again.
    pub fn recut(&self, long_symbols: &[String], options: &Options, budget: &Budget) -> Option<Lexicon> {
        self.cut_by
            .as_ref()
            .filter(|own| *own != long_symbols && self.sources.iter().all(|one| !one.text().is_empty()))?;
        Some(Lexicon::read(self.sources.iter().cloned().map(Part::Text).collect(), long_symbols, options, budget))
    }

    pub fn has_errors(&self) -> bool {
        self.problems.iter().any(Diagnostic::is_error)
    }

    /// What an arc for unknown symbols is for each of the labels from the lexicon's own up to `labels`.
    pub fn widened(&self, step: Move, labels: usize) -> impl Iterator<Item = Move> + use<> {
        let side = |own: Label, label: Label| if is_open(own) { label } else { own };
        let count = if is_open(step.input) || is_open(step.output) { labels } else { 0 };
        let each = move |label: Label| Move {
            input: side(step.input, label),
            output: if step.input == UNKNOWN { step.output } else { side(step.output, label) },
            ..step
        };
        (self.symbols.len() as Label..count as Label).map(each)
    }

    /// Where to put a message about the lexicon as a whole.
    pub fn start(&self) -> Place {
        self.sources.first().map(|first| first.at(Span::default())).unwrap_or_default()
    }

    pub fn origin(&self, label: Label) -> Place {
        self.origins[label as usize]
    }

    /// The symbols on the lower side of some arc, flags aside.
    pub fn lexical_symbols(&self) -> Vec<Label> {
        let mut is_used = vec![false; self.symbols.len()];
        self.fst.all_edges().iter().for_each(|(step, _)| is_used[step.output as usize] = true);
        let labels = self.symbols.ordinary().map(|symbol| symbol.label());
        labels.filter(|&label| is_used[label as usize] && !self.flags.is_flag(label)).collect()
    }

    /// Whether some loop reads nothing on one side, so that a word there has endless paths.
    pub fn has_empty_cycle(&self, side: fn(Move) -> Label) -> bool {
        let is_silent = |step: Move| side(step) == EPSILON || self.flags.is_flag(side(step));
        let silent = |state: State| {
            self.fst.edges(state).iter().filter(move |edge| is_silent(edge.0)).map(|edge| edge.1 as usize)
        };
        let mut entering = vec![0u32; self.fst.states()];
        (0..self.fst.states() as State).flat_map(silent).for_each(|to| entering[to] += 1);
        let mut free: Vec<usize> = (0..entering.len()).filter(|&state| entering[state] == 0).collect();
        while let Some(state) = free.pop() {
            for to in silent(state as State) {
                entering[to] -= 1;
                free.extend((entering[to] == 0).then_some(to));
            }
        }
        entering.iter().any(|&count| count > 0)
    }
}

impl Files for Lexicon {
    fn file(&self, id: FileId) -> Option<&Source> {
        self.sources.file(id)
    }
}
