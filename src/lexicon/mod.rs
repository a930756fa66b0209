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
use crate::fsm::{Budget, Flags, Limits, Relation, State};
use crate::source::{Code, Diagnostic, Encoding, Options, Prefixes, Severity, Source, Span, Symbols, decode};
use file_kind::TextKind;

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
    pub sources: Vec<Source>,
    /// For each label, where an entry first has it.
    origins: Vec<Place>,
    pub problems: Vec<Problem>,
}

/// A file, by its index, and a span in it.
pub type Place = (usize, Span);
pub type Problem = (usize, Diagnostic);

/// What the readers fill in.
struct Reading {
    symbols: Symbols,
    draft: Draft,
    origins: Vec<Place>,
    problems: Vec<Problem>,
}

impl Reading {
    fn target(&mut self) -> Target<'_> {
        Target { symbols: &mut self.symbols, draft: &mut self.draft }
    }
}

fn is_open(label: Label) -> bool {
    label == OTHER || label == UNKNOWN
}

/// Lexicons are far larger than rules, so they get a multiple of the limits.
pub fn roomier(budget: &Budget) -> Budget {
    let Limits { states, memory_mib } = budget.limits;
    Budget::new(Limits { states: states * 50, memory_mib: memory_mib * 8 }, &budget.cancel)
}

impl Lexicon {
    /// Reads files, given by name and content, as one lexicon. A word list is cut by `long_symbols`. Faults are in
    /// [`Lexicon::problems`].
    pub fn read(
        files: Vec<(String, Vec<u8>)>,
        (encoding, long_symbols): (Option<&'static Encoding>, &[String]),
        options: &Options,
        budget: &Budget,
    ) -> Lexicon {
        let mut reading =
            Reading { symbols: Symbols::default(), draft: Draft::new(), origins: Vec::new(), problems: Vec::new() };
        let (mut sources, mut lexc_files, mut cut_by) = (Vec::new(), Vec::new(), None);
        for (file, (name, bytes)) in files.into_iter().enumerate() {
            let decoded = if binary::is_archive(&bytes) { Ok(Default::default()) } else { decode(&bytes, encoding) };
            let (text, layout) = decoded.unwrap_or_else(|why| {
                let problem = Diagnostic::syntax(Span::default(), format!("cannot read the lexicon: {why}"));
                let help = "if foma saved it, use its `write att` instead; anything else must be unpacked first";
                reading.problems.push((file, if bytes.starts_with(GZIP) { problem.help(help) } else { problem }));
                Default::default()
            });
            let note = layout.note.map(|note| (file, Diagnostic::new(Code::GuessedEncoding, Span::default(), note)));
            reading.problems.extend(note);
            let source = Source::new(name, text);
            let is_decoded = reading.problems.last().is_none_or(|problem| problem.0 != file);
            // The warning about the file, or the error that ended its reading.
            let outcome = if binary::is_archive(&bytes) {
                let damaged = |why| Box::new(Diagnostic::syntax(Span::default(), why));
                binary::read(&bytes, &mut reading.target()).map(|()| None).map_err(damaged)
            } else {
                TextKind::of(&source).and_then(|kind| match kind {
                    TextKind::Lexc => {
                        lexc_files.push(file);
                        Ok(None)
                    }
                    TextKind::Att => att::read(&source, &mut reading.target()),
                    TextKind::WordList => {
                        cut_by = Some(long_symbols.into());
                        words::read(&source, long_symbols, &mut reading)
                    }
                    TextKind::Empty => {
                        let message = "the file is empty, so it adds no words";
                        Ok(is_decoded.then(|| Diagnostic::new(Code::EmptyFile, Span::default(), message)))
                    }
                })
            };
            if let Some(problem) = outcome.unwrap_or_else(|error| Some(*error)) {
                reading.problems.push((file, problem));
            }
            reading.origins.resize(reading.symbols.len(), (file, Span::default()));
            sources.push(source);
        }
        lexc::read(&sources, &lexc_files, options, &roomier(budget), &mut reading);
        let Reading { symbols, draft, mut origins, mut problems } = reading;
        origins.resize(symbols.len(), Place::default());
        let (fst, mut prefixes) = (draft.finish().trimmed(), Prefixes::default());
        symbols.ordinary().for_each(|symbol| prefixes.insert(symbols.get(symbol), symbol.label()));
        problems.sort_by_key(|(file, problem)| (problem.severity, problem.rank().1, *file, problem.span));
        let is_open = fst.all_edges().iter().any(|edge| is_open(edge.0.input) || is_open(edge.0.output));
        Lexicon { flags: symbols.flags(), is_open, cut_by, symbols, fst, prefixes, sources, origins, problems }
    }

    /// The same lexicon for rules that cut its word list otherwise. A binary file has no text to read again.
    pub fn recut(&self, long_symbols: &[String], options: &Options, budget: &Budget) -> Option<Lexicon> {
        self.cut_by
            .as_ref()
            .filter(|own| *own != long_symbols && self.sources.iter().all(|one| !one.text().is_empty()))?;
        let files = self.sources.iter().map(|source| (source.name.clone(), source.text().into())).collect();
        Some(Lexicon::read(files, (None, long_symbols), options, budget))
    }

    pub fn has_errors(&self) -> bool {
        self.problems.iter().any(|(_, problem)| problem.is_error())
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

    /// Each problem with the file that it is in.
    pub fn placed_problems(&self) -> impl Iterator<Item = (&Diagnostic, &Source)> {
        self.problems.iter().map(|(file, problem)| (problem, &self.sources[*file]))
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

/// A lexicon as the relation that a script's `read` puts on the stack. Weights are dropped.
pub fn for_script(
    (name, text): (&str, &str),
    symbols: &mut Symbols,
    options: &Options,
    budget: &Budget,
) -> Result<(Relation, Option<Diagnostic>), String> {
    let lexicon = Lexicon::read(vec![(name.into(), text.into())], (None, &[]), options, budget);
    let first = lexicon.placed_problems().next().filter(|(problem, _)| problem.severity != Severity::Note);
    if let Some((error, source)) = first.filter(|_| lexicon.has_errors()) {
        return Err(format!("the lexicon has an error: {}", error.headline(source)));
    }
    let placed = |(problem, source): (&Diagnostic, &Source)| Diagnostic {
        message: format!("at {}, {}", source.place(problem.span), problem.message),
        related: Vec::new(),
        ..problem.clone()
    };
    let labels = symbols.adopt_all(&lexicon.symbols);
    let fst = lexicon.fst.relabelled(|step| Move::new(labels[step.input as usize], labels[step.output as usize]));
    let relation = Relation::new(fst, Relation::string(&labels).sigma, &roomier(budget));
    Ok((relation.map_err(|stopped| format!("{name} {stopped}"))?, first.map(placed)))
}
