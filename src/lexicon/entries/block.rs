//! A stretch of a lexc file, read with no knowledge of the others but their declarations.

use super::{Index, Level};
use crate::fsm::sparse::{EPSILON, Label, OTHER, UNKNOWN, Weight};
use crate::fsm::{Budget, Relation, State, is_flag};
use crate::lexicon::draft::LexiconDraft;
use crate::lexicon::lexc::cutter::FormCutter;
use crate::lexicon::lexc::slips::OneSidedFlags;
use crate::lexicon::lexc::statements::{self, EntryForm, Statement, WrittenEntry};
use crate::lexicon::lexc::{reader, tags};
use crate::rewrite::{Definitions, Resolver};
use crate::source::{Diagnostic, Source, Sources, Span, or_report, unescaped};
use rustc_hash::FxHashMap;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

/// Its spans count from its own start.
#[derive(Default)]
pub struct Block {
    /// Equal for blocks that were read from the same text after the same declarations.
    pub digest: u64,
    labels: Vec<Label>,
    pub entries: Vec<StoredEntry>,
    pub runs: Vec<Arc<Run>>,
    /// Number 0 is `#`.
    pub classes: Vec<LocalClass>,
    pub declarations: Vec<Declaration>,
    /// Each label once.
    pub used: Vec<Label>,
    pub problems: Vec<Diagnostic>,
    /// Whether it has an `END`.
    pub ends_file: bool,
    pub is_open: bool,
    /// Each with its stamp.
    pub named_files: Vec<(PathBuf, Option<u64>)>,
    pub included: Sources,
}

pub struct StoredEntry {
    upper: Range<u32>,
    lower: Range<u32>,
    pub next: u32,
    pub weight: Weight,
    pub has_flags: bool,
    pub span: Span,
}

#[derive(Default)]
pub struct LocalClass {
    /// Empty within an expression.
    pub name: String,
    pub first_use: Option<Span>,
    pub uses: usize,
}

pub struct Run {
    pub owner: Owner,
    pub entries: Range<u32>,
    /// The entries that have a `?`, each with the symbols that its expression knows.
    pub open: Vec<(u32, Arc<[Label]>)>,
    pub indexes: [OnceLock<Index>; 2],
}

#[derive(Clone, Copy)]
pub enum Owner {
    /// The `LEXICON` that runs on from before the block.
    Earlier,
    Heading(u32, Span),
    ExpressionState(u32),
}

#[derive(Hash)]
pub enum Declaration {
    Symbol { written: String, plain: String },
    Definition { name: String, body: String },
}

impl Block {
    #[inline]
    pub fn side(&self, entry: &StoredEntry, level: Level) -> &[Label] {
        let range = if level == Level::Upper { &entry.upper } else { &entry.lower };
        &self.labels[range.start as usize..range.end as usize]
    }

    pub fn named_files_are_current(&self, resolver: &dyn Resolver) -> bool {
        self.named_files.iter().all(|(path, stamp)| *stamp == resolver.stamp(path))
    }

    pub fn declared(&self) -> impl Iterator<Item = &str> {
        self.declarations.iter().filter_map(|declaration| match declaration {
            Declaration::Symbol { plain, .. } => Some(&**plain),
            Declaration::Definition { .. } => None,
        })
    }
}

/// What the declarations so far amount to.
pub struct Declared<'a> {
    cutter: FormCutter,
    /// It holds the symbols.
    pub definitions: Definitions<'a>,
}

impl<'a> Declared<'a> {
    pub fn new(definitions: Definitions<'a>) -> Self {
        Declared { cutter: FormCutter::new(), definitions }
    }

    /// Takes up the declarations of a block that need not be read again. Their errors are known from then.
    pub fn recall(&mut self, block: &Block, file: &str) {
        for declaration in &block.declarations {
            match declaration {
                Declaration::Symbol { written, .. } => self.cutter.declare(written, self.definitions.symbols()),
                Declaration::Definition { name, body } => {
                    let source = Source::new(file, body);
                    if let Ok(value) = self.definitions.read(&source, source.whole()) {
                        self.definitions.define(name, value);
                    }
                }
            }
        }
        self.definitions.take_remains();
    }

    pub fn read(&mut self, source: &Source, is_within: bool, budget: &Budget) -> Block {
        self.cutter.forget_reports();
        let mut reader = BlockReader {
            source,
            budget,
            declared: self,
            block: Block { classes: vec![LocalClass::default()], ..Block::default() },
            numbers: FxHashMap::from_iter([("#", 0)]),
            owner: Owner::Earlier,
            run_start: 0,
            expressions: Vec::new(),
            one_sided: OneSidedFlags::default(),
            notes: LexiconDraft::new(),
        };
        statements::read(source, is_within, &budget.cancel, |statement| reader.take(statement));
        reader.finish()
    }
}

struct BlockReader<'a, 'd> {
    source: &'a Source,
    budget: &'a Budget,
    declared: &'a mut Declared<'d>,
    block: Block,
    numbers: FxHashMap<&'a str, u32>,
    /// Of the run in hand, and its first entry.
    owner: Owner,
    run_start: u32,
    /// Their states are added last, so that they do not break a run.
    expressions: Vec<Expression>,
    one_sided: OneSidedFlags,
    /// Where the cutter leaves its warnings.
    notes: LexiconDraft,
}

struct Expression {
    relation: Arc<Relation>,
    /// The class of its first state.
    start: u32,
    next: u32,
    span: Span,
}

impl<'a> BlockReader<'a, '_> {
    fn take(&mut self, statement: Statement<'a>) {
        let Declared { cutter, definitions } = &mut *self.declared;
        match statement {
            Statement::Symbol(written) => {
                cutter.declare(written, definitions.symbols());
                self.notes.problems.extend(tags::valueless_flag(written, self.source));
                self.block
                    .declarations
                    .push(Declaration::Symbol { written: written.into(), plain: unescaped(written) });
            }
            Statement::Definition { name, body } => {
                let value = definitions.read(self.source, self.source.span_of(body));
                if let Some(value) = or_report(value, &mut self.notes.problems) {
                    definitions.define(name, value);
                }
                self.block.declarations.push(Declaration::Definition { name: name.into(), body: body.into() });
            }
            Statement::Lexicon(name) => {
                self.end_run(Vec::new());
                self.owner = Owner::Heading(self.number(name), self.source.span_of(name));
            }
            Statement::Entry(entry) => self.entry(entry),
            Statement::End => self.block.ends_file = true,
            Statement::Problem(problem) => self.notes.problems.push(*problem),
        }
    }

    fn number(&mut self, name: &'a str) -> u32 {
        let classes = &mut self.block.classes;
        *self.numbers.entry(name).or_insert_with(|| {
            classes.push(LocalClass { name: name.into(), ..LocalClass::default() });
            classes.len() as u32 - 1
        })
    }

    fn entry(&mut self, WrittenEntry { form, next: name, weight, span }: WrittenEntry<'a>) {
        let next = self.number(name);
        let class = &mut self.block.classes[next as usize];
        class.first_use.get_or_insert(self.source.span_of(name));
        class.uses += 1;
        let Declared { cutter, definitions } = &mut *self.declared;
        match form {
            EntryForm::Plain(form) => {
                let cut = cutter.cut(form, self.source, definitions.symbols(), &mut self.notes);
                self.notes.problems.extend(self.one_sided.check(form, &cut, definitions.symbols(), self.source, span));
                let upper = store(&mut self.block.labels, cut.upper);
                let lower = if form.lower.is_some() { store(&mut self.block.labels, cut.lower) } else { upper.clone() };
                let has_flags = self.source.get(span).contains('@');
                self.block.entries.push(StoredEntry { upper, lower, next, weight, has_flags, span });
            }
            EntryForm::Expression(text) => {
                let relation = reader::expression(text, self.source, definitions, self.budget);
                let Some(relation) = or_report(relation, &mut self.notes.problems) else { return };
                let start = self.block.classes.len() as u32;
                self.block.classes.resize_with(start as usize + relation.fst.states(), LocalClass::default);
                self.add_empty_entry(start, weight, span);
                self.expressions.push(Expression { relation, start, next, span });
            }
        }
    }

    fn add_empty_entry(&mut self, next: u32, weight: Weight, span: Span) {
        self.block.entries.push(StoredEntry { upper: 0..0, lower: 0..0, next, weight, has_flags: false, span });
    }

    fn end_run(&mut self, open: Vec<(u32, Arc<[Label]>)>) {
        let entries = self.run_start..self.block.entries.len() as u32;
        self.run_start = entries.end;
        self.block.is_open |= !open.is_empty();
        self.block.runs.push(Arc::new(Run { owner: self.owner, entries, open, indexes: Default::default() }));
    }

    fn add_states(&mut self, Expression { relation, start, next, span }: Expression) {
        let known: Arc<[Label]> = relation.sigma[..].into();
        for state in 0..relation.fst.states() as State {
            let mut open = Vec::new();
            for &(step, to) in relation.fst.edges(state) {
                let sides = [step.input, step.output];
                if sides.iter().any(|label| [OTHER, UNKNOWN].contains(label)) {
                    open.push((self.block.entries.len() as u32, known.clone()));
                }
                let symbols = self.declared.definitions.symbols();
                let has_flags = sides.iter().any(|&label| is_flag(symbols.spelling(label)));
                let [upper, lower] = sides.map(|label| store(&mut self.block.labels, &[label]));
                let next = start + to;
                self.block.entries.push(StoredEntry { upper, lower, next, weight: step.weight, has_flags, span });
            }
            if relation.fst.is_final(state) {
                self.add_empty_entry(next, Weight::default(), span);
            }
            self.owner = Owner::ExpressionState(start + state);
            self.end_run(open);
        }
    }

    fn finish(mut self) -> Block {
        self.end_run(Vec::new());
        for expression in std::mem::take(&mut self.expressions) {
            self.add_states(expression);
        }
        let definitions = &mut self.declared.definitions;
        let mut is_used = vec![false; definitions.symbols().len()];
        for &label in &self.block.labels {
            is_used[label as usize] = true;
        }
        let remains = definitions.take_remains();
        let problems = self.notes.problems.into_iter().chain(remains.problems);
        self.block.labels.shrink_to_fit();
        self.block.entries.shrink_to_fit();
        Block {
            used: (UNKNOWN + 1..is_used.len() as Label).filter(|&label| is_used[label as usize]).collect(),
            problems: problems.map(|problem| problem.in_file(self.source.id)).collect(),
            named_files: remains.named_files.into_iter().map(|path| (path, None)).collect(),
            included: remains.included,
            ..self.block
        }
    }
}

/// Adds a side without its zeros.
fn store(labels: &mut Vec<Label>, side: &[Label]) -> Range<u32> {
    let start = labels.len() as u32;
    labels.extend(side.iter().filter(|&&label| label != EPSILON));
    start..labels.len() as u32
}
