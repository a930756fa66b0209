//! lexc files as one transducer.

use super::classes::{self, Continuations};
use super::cutter::FormCutter;
use super::slips::OneSidedFlags;
use super::statements::{self, EntryForm, Statement, WrittenEntry};
use super::tags;
use crate::fsm::sparse::{Label, Move, OTHER, UNKNOWN, Weight, WordList};
use crate::fsm::{Budget, Relation, State, flag_length};
use crate::lexicon::draft::LexiconDraft;
use crate::lexicon::pairing::Pairer;
use crate::rewrite::{Definitions, Resolver};
use crate::source::{Code, Diagnostic, Options, Source, Span};
use std::sync::Arc;

type Parsed<T> = Result<T, Box<Diagnostic>>;

/// The files share their names, and a lexicon may run on into the next file.
pub fn read(
    sources: &[Arc<Source>],
    options: &Options,
    budget: &Budget,
    resolver: Option<&dyn Resolver>,
    draft: &mut LexiconDraft,
) {
    let Some(source) = sources.first() else { return };
    let mut reader = LexcReader {
        sources,
        source,
        budget,
        definitions: Definitions::new(std::mem::take(&mut draft.symbols), options, budget, resolver),
        cutter: FormCutter::new(),
        one_sided: OneSidedFlags::default(),
        classes: Continuations::default(),
        current: None,
        pairer: Pairer::new(draft.pairing),
        words: WordList::default(),
        regexes: Vec::new(),
        end: draft.fst.add_states(1),
        draft,
    };
    for source in sources {
        reader.source = source;
        statements::read(source, reader.current.is_some(), &budget.cancel, |statement| {
            if let Err(problem) = reader.take(statement) {
                reader.report(*problem);
            }
        });
    }
    reader.finish();
}

struct LexcReader<'a> {
    sources: &'a [Arc<Source>],
    /// The one in hand.
    source: &'a Source,
    budget: &'a Budget,
    draft: &'a mut LexiconDraft,
    /// It holds the draft's symbols while lexc is read.
    definitions: Definitions<'a>,
    cutter: FormCutter,
    one_sided: OneSidedFlags,
    classes: Continuations<'a>,
    /// The state of the `LEXICON` in hand.
    current: Option<State>,
    pairer: Pairer,
    /// Its plain entries so far.
    words: WordList,
    /// They are added last, when all the symbols that `?` stands for are known.
    regexes: Vec<RegexEntry>,
    /// The state of `#`.
    end: State,
}

struct RegexEntry {
    from: State,
    relation: Arc<Relation>,
    weight: Weight,
    to: State,
}

impl<'a> LexcReader<'a> {
    fn take(&mut self, statement: Statement<'a>) -> Parsed<()> {
        match statement {
            Statement::Symbol(symbol) => self.declare(symbol),
            Statement::Definition { name, body } => {
                let value = self.definitions.read(self.source, self.source.span_of(body))?;
                self.definitions.define(name, value);
            }
            Statement::Lexicon(name) => self.start_lexicon(name),
            Statement::Entry(entry) => self.entry(entry)?,
            Statement::End => {}
            Statement::Problem(problem) => return Err(problem),
        }
        Ok(())
    }

    fn declare(&mut self, symbol: &str) {
        self.cutter.declare(symbol, self.definitions.symbols());
        if let Some(problem) = tags::valueless_flag(symbol, self.source) {
            self.report(problem);
        }
    }

    fn start_lexicon(&mut self, name: &'a str) {
        self.add_words();
        let place = self.source.at(self.source.span_of(name));
        self.current = Some(self.classes.define(name, place, &mut self.draft.fst));
        if let Some(first) = self.classes.definition(name).filter(|&first| first != place) {
            let file = self.sources.iter().find(|source| source.id == first.file).map_or(self.source, |source| source);
            self.report(classes::defined_twice(name, &file.place(first.span), place));
        }
    }

    fn entry(&mut self, WrittenEntry { form, next, weight, span }: WrittenEntry<'a>) -> Parsed<()> {
        let Some(from) = self.current else { return Ok(()) };
        let place = self.source.at(self.source.span_of(next));
        let to = if next == "#" { self.end } else { self.classes.continue_to(next, place, &mut self.draft.fst) };
        match form {
            EntryForm::Expression(text) => {
                let relation = expression(text, self.source, &mut self.definitions, self.budget)?;
                self.regexes.push(RegexEntry { from, relation, weight, to });
            }
            EntryForm::Plain(form) => {
                let cut = self.cutter.cut(form, self.source, self.definitions.symbols(), self.draft);
                let warning = self.one_sided.check(form, &cut, self.definitions.symbols(), self.source, span);
                self.draft.problems.extend(warning);
                let moves = self.pairer.pair(cut.upper, cut.lower).iter().copied();
                self.words.push(moves.chain([Move { weight, ..Move::NONE }]), to);
            }
        }
        // The symbols of an expression get no places of their own.
        self.draft.origins.resize(self.definitions.symbols().len(), place);
        Ok(())
    }

    /// Adds the plain entries of the lexicon in hand to the draft.
    fn add_words(&mut self) {
        if let Some(state) = self.current {
            self.words.drain_into(&mut self.draft.fst, state);
        }
    }

    fn add_regexes(&mut self) {
        let symbols = &self.draft.symbols;
        let labels = symbols.labels();
        // `?` stands for no flag.
        let all: Vec<Label> = labels.filter(|&label| flag_length(symbols.spelling(label)).is_none()).collect();
        let fst = &mut self.draft.fst;
        for RegexEntry { from, relation, weight, to } in self.regexes.drain(..) {
            let is_open = relation.has(OTHER) || relation.has(UNKNOWN);
            let last = fst.add_states(1);
            fst.embed(from, &relation.over(if is_open { &all } else { &[] }), last);
            fst.add(last, Move { weight, ..Move::NONE }, to);
        }
    }

    fn finish(mut self) {
        let remains = self.definitions.finish();
        self.draft.symbols = remains.symbols;
        self.draft.named_files = remains.named_files;
        self.draft.included = remains.included;
        self.draft.problems.extend(remains.problems);
        self.add_words();
        self.draft.fst.make_final(self.end);
        self.add_regexes();
        if let Some(root) = self.classes.root() {
            self.draft.fst.add(0, Move::NONE, root);
        } else if self.draft.problems.is_empty() {
            self.report(Diagnostic::syntax(Span::default(), "the file has no LEXICON"));
        }
        self.draft.problems.extend(self.classes.problems());
    }

    fn report(&mut self, problem: Diagnostic) {
        self.draft.problems.push(problem.in_file(self.source.id));
    }
}

/// What stands between the `<` and `>` of an entry.
pub fn expression(
    text: &str,
    source: &Source,
    definitions: &mut Definitions,
    budget: &Budget,
) -> Parsed<Arc<Relation>> {
    let value = definitions.read(source, source.span_of(text))?;
    match value.node.relation(budget) {
        Ok(relation) => Ok(relation.clone()),
        Err(stopped) => Err(Diagnostic::new(Code::Limit, value.span, format!("the expression {stopped}")).into()),
    }
}
