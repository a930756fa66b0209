//! The files that a script names.

use super::embedded::Embedded;
use super::node::{Node, Op};
use super::parser::{Parsed, Parser, Value};
use crate::fsm::sparse::{Fst, Move};
use crate::fsm::{Budget, Relation};
use crate::source::{Diagnostic, Options, Overrides, Severity, Source, Span, Symbols};
use crate::twolevel::Compiler;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

/// A script's only way to other files.
pub trait Resolver {
    /// The text of a file, by the name that the script gives it.
    fn text(&self, name: &str) -> Result<Arc<Source>, String>;

    /// Reads a text as a lexicon. That needs this module, so it cannot be done here.
    fn lexicon(&self, source: &Arc<Source>, options: &Options, budget: &Budget) -> ReadLexicon;
}

pub struct ReadLexicon {
    pub fst: Fst,
    pub symbols: Symbols,
    pub problems: Vec<Diagnostic>,
}

/// A relation that is read rather than built. Two are equal when they are one reading.
#[derive(Clone)]
pub struct Given(pub Arc<Relation>);

impl PartialEq for Given {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for Given {}

impl Hash for Given {
    fn hash<H: Hasher>(&self, state: &mut H) {
        Arc::as_ptr(&self.0).hash(state);
    }
}

/// A lexicon is read again only when its text changes.
pub struct Reading {
    source: Arc<Source>,
    node: Node,
    warnings: Vec<Diagnostic>,
}

impl Parser<'_> {
    fn open(&mut self, name: &str, span: Span) -> Parsed<Arc<Source>> {
        self.scope.files.push(name.into());
        let unread = |why: String| Diagnostic::syntax(span, format!("cannot read {name}: {why}"));
        let resolver = self.resolver.ok_or_else(|| unread("a lexicon cannot name other files".into()))?;
        let source = resolver.text(name).map_err(unread)?;
        self.scope.included.add(source.clone());
        Ok(source)
    }

    /// A problem in another file, with the statement that reads that file.
    fn included(&self, problem: &Diagnostic, source: &Source, span: Span) -> Diagnostic {
        problem.clone().in_file(source.id).related_place(self.source.at(span), "read here")
    }

    /// Fails with the first of `problems` that is an error, and keeps the other errors for the script.
    fn refuse_errors(&mut self, problems: &[Diagnostic], source: &Source, span: Span) -> Parsed<()> {
        let errors = problems.iter().filter(|problem| problem.is_error());
        let mut errors: Vec<Diagnostic> = errors.map(|error| self.included(error, source, span)).collect();
        if errors.is_empty() {
            return Ok(());
        }
        self.scope.further_errors.extend(errors.drain(1..));
        Err(errors.remove(0).into())
    }

    /// `read lexc FILE`. Weights are dropped.
    pub(super) fn lexicon(&mut self, name: &str, span: Span) -> Parsed<Value> {
        let (options, budget) = (self.options, self.budget);
        let is_known =
            |known: &Reading, source: &Source| known.source.id == source.id && known.source.text() == source.text();
        let source = self.open(name, span)?;
        if let Some(resolver) = self.resolver
            && !self.scope.lexicons.get(name).is_some_and(|known| is_known(known, &source))
        {
            let read = resolver.lexicon(&source, options, budget);
            let stopped = |stopped| Diagnostic::syntax(span, format!("{name} {stopped}"));
            // A reading that was cut short must not be kept.
            budget.alive().map_err(stopped)?;
            self.refuse_errors(&read.problems, &source, span)?;
            let labels = self.scope.symbols.adopt_all(&read.symbols);
            let fst = read.fst.relabelled(|step| Move::new(labels[step.input as usize], labels[step.output as usize]));
            let relation = Relation::new(fst, Relation::string(&labels).sigma, &budget.roomier()).map_err(stopped)?;
            let node = Node::new(Op::Given(Given(Arc::new(relation))));
            let warnings = read.problems.into_iter().filter(|problem| problem.severity == Severity::Warning).collect();
            self.scope.lexicons.insert(name.into(), Reading { source: source.clone(), node, warnings });
        }
        let Reading { node, warnings, .. } = &self.scope.lexicons[name];
        let value = Value::new(node.clone(), span);
        let warnings: Vec<Diagnostic> = warnings.iter().map(|warning| self.included(warning, &source, span)).collect();
        self.scope.warnings.extend(warnings);
        Ok(value)
    }

    /// `@twolc"FILE"`
    pub(super) fn two_level(&mut self, name: &str, span: Span) -> Parsed<Value> {
        let source = self.open(name, span)?;
        let planned = Compiler::default().plan(Source::clone(&source), &Overrides::default(), &self.budget.cancel);
        let grammar = planned.map_err(|stopped| Diagnostic::syntax(span, format!("{name} {stopped}")))?;
        self.refuse_errors(&grammar.errors, &source, span)?;
        let stage = Embedded::new(grammar, &mut self.scope.symbols);
        self.value(Op::TwoLevel(stage), span)
    }
}
