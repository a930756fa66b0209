//! Files of any kinds as one lexicon.

use super::draft::LexiconDraft;
use super::file_kind::TextKind;
use super::pairing::Pairing;
use super::transducer::{Lexicon, is_open, start_of};
use super::{lexc, words};
use crate::formats::reading::{att, binary, prolog};
use crate::fsm::Budget;
use crate::rewrite::Resolver;
use crate::source::{Code, Diagnostic, Encoding, Options, Prefixes, Source, Sources, Span, decode};
use std::sync::Arc;

/// A file to be read as part of a lexicon.
pub enum Part {
    Bytes { name: String, bytes: Vec<u8>, encoding: Option<&'static Encoding> },
    Text(Arc<Source>),
}

impl Lexicon {
    /// Reads files as one lexicon. A word list is cut by `long_symbols`. Faults are in [`Lexicon::problems`].
    pub fn read(
        parts: Vec<Part>,
        long_symbols: &[String],
        options: &Options,
        budget: &Budget,
        resolver: Option<&dyn Resolver>,
    ) -> Lexicon {
        let mut draft = LexiconDraft::new();
        let mut sources = Sources::default();
        let mut lexc_files = Vec::new();
        let mut cut_by = None;
        for part in parts {
            let Opened { source, is_text } = open(part, &mut draft);
            if is_text {
                match read_text(&source, long_symbols, &mut draft) {
                    Some(TextKind::Lexc) => lexc_files.push(source.clone()),
                    Some(TextKind::WordList) => cut_by = Some(long_symbols.into()),
                    _ => {}
                }
            }
            // Only lexc gives a symbol a place of its own. Any other file gives its start.
            draft.origins.resize(draft.symbols.len(), source.at(Span::default()));
            sources.add(source);
        }
        lexc::read(&lexc_files, options, &budget.roomier(), resolver, &mut draft);
        finish(draft, sources, cut_by)
    }

    /// Reads lexc files alone.
    pub fn of_lexc(
        files: &[Arc<Source>],
        pairing: Pairing,
        options: &Options,
        budget: &Budget,
        resolver: &dyn Resolver,
    ) -> Lexicon {
        let mut draft = LexiconDraft { pairing, ..LexiconDraft::new() };
        let mut sources = Sources::default();
        for file in files {
            sources.add(file.clone());
        }
        lexc::read(files, options, &budget.roomier(), Some(resolver), &mut draft);
        finish(draft, sources, None)
    }

    /// The same lexicon for rules that cut its word list otherwise. A binary file has no text to read again.
    pub fn recut(&self, long_symbols: &[String], options: &Options, budget: &Budget) -> Option<Lexicon> {
        if self.cut_by.as_ref()? == long_symbols
            || !self.named_files.is_empty()
            || self.sources.iter().any(|source| source.text().is_empty())
        {
            return None;
        }
        Some(Lexicon::read(self.sources.iter().cloned().map(Part::Text).collect(), long_symbols, options, budget, None))
    }
}

pub(super) struct Opened {
    pub source: Arc<Source>,
    /// If not, the source is empty, and there is nothing more to read.
    pub is_text: bool,
}

/// Reads a binary file into the draft, and decodes any other.
pub(super) fn open(part: Part, draft: &mut LexiconDraft) -> Opened {
    let (name, bytes, encoding) = match part {
        Part::Text(source) => return Opened { source, is_text: true },
        Part::Bytes { name, bytes, encoding } => (name, bytes, encoding),
    };
    let error = |message: String| Diagnostic::syntax(Span::default(), message);
    let mut text = None;
    let problem = match binary::unzipped(bytes) {
        Err(why) => Some(error(format!("cannot read the lexicon: {why}"))),
        Ok(bytes) if binary::is_archive(&bytes) => binary::read(&bytes, &mut draft.target()).err().map(error),
        Ok(bytes) => match decode(&bytes, encoding) {
            Ok((decoded, layout)) => {
                text = Some(decoded);
                layout.note.map(|note| Diagnostic::new(Code::GuessedEncoding, Span::default(), note))
            }
            Err(why) => Some(error(format!("cannot read the lexicon: {why}"))),
        },
    };
    let is_text = text.is_some();
    let source = Arc::new(Source::new(name, text.unwrap_or_default()));
    if let Some(problem) = problem {
        draft.problems.push(problem.in_file(source.id));
    }
    Opened { source, is_text }
}

/// Reads a text of any kind but lexc, whose files are read together. Gives its kind, unless it has none.
fn read_text(source: &Source, long_symbols: &[String], draft: &mut LexiconDraft) -> Option<TextKind> {
    let kind = TextKind::of(source);
    let warning = match &kind {
        Ok(TextKind::Lexc) => Ok(None),
        Ok(TextKind::Att) => att::read(source, &mut draft.target()),
        Ok(TextKind::Prolog) => prolog::read(source, &mut draft.target()).map(|()| None),
        Ok(TextKind::WordList) => words::read(source, long_symbols, draft),
        Ok(TextKind::Empty) => {
            Ok(Some(Diagnostic::new(Code::EmptyFile, Span::default(), "the file is empty, so it adds no words")))
        }
        Err(error) => Err(error.clone()),
    };
    match warning {
        Ok(None) => {}
        Ok(Some(warning)) => draft.problems.push(warning.in_file(source.id)),
        Err(error) => draft.problems.push(error.in_file(source.id)),
    }
    kind.ok()
}

fn finish(draft: LexiconDraft, mut sources: Sources, cut_by: Option<Vec<String>>) -> Lexicon {
    let LexiconDraft { symbols, fst, mut origins, mut problems, named_files, included, .. } = draft;
    for source in included.iter() {
        sources.add(source.clone());
    }
    origins.resize(symbols.len(), start_of(&sources));
    let fst = fst.finish().trimmed();
    let mut prefixes = Prefixes::default();
    for symbol in symbols.ordinary() {
        prefixes.insert(symbols.get(symbol), symbol.label());
    }
    problems.sort_by_key(|problem| {
        let (severity, code, span) = problem.rank();
        (severity, code, sources.position(problem.file), span)
    });
    let is_open = fst.all_edges().iter().any(|(step, _)| is_open(step.input) || is_open(step.output));
    Lexicon { flags: symbols.flags(), is_open, cut_by, symbols, fst, prefixes, sources, named_files, origins, problems }
}
