//! The files that a script names.

use super::environment::CachedLexicon;
use super::evaluator::{Evaluated, Evaluator};
use super::value::Value;
use crate::fsm::sparse::Move;
use crate::fsm::{Relation, Stopped};
use crate::rewrite::embedded::Embedded;
use crate::rewrite::node::{Given, Node, Op};
use crate::rewrite::resolver::Resolver;
use crate::source::{Diagnostic, Overrides, Severity, Source, Span};
use crate::twolevel;
use std::sync::Arc;

impl<'a> Evaluator<'a> {
    /// `read lexc FILE`. Weights are dropped.
    pub(super) fn lexicon(&mut self, name: &str, span: Span) -> Evaluated<Value> {
        let source = self.open(name, span)?;
        let is_current =
            |cached: &CachedLexicon| cached.source.id == source.id && cached.source.text() == source.text();
        if !self.environment.lexicons.get(name).is_some_and(is_current) {
            let lexicon = self.read_lexicon(&source, name, span)?;
            self.environment.lexicons.insert(name.into(), lexicon);
        }
        let CachedLexicon { node, warnings, .. } = &self.environment.lexicons[name];
        let value = Value::new(node.clone(), span);
        let warnings: Vec<Diagnostic> = warnings.iter().map(|warning| self.included(warning, &source, span)).collect();
        self.environment.warnings.extend(warnings);
        Ok(value)
    }

    /// `@twolc"FILE"`
    pub(super) fn two_level(&mut self, name: &str, span: Span) -> Evaluated<Value> {
        let source = self.open(name, span)?;
        let mut compiler = twolevel::Compiler::default();
        let planned = compiler.plan(Source::clone(&source), &Overrides::default(), &self.budget.cancel);
        let grammar = planned.map_err(|why| stopped(name, span, why))?;
        self.refuse_errors(&grammar.errors, &source, span)?;
        let stage = Embedded::new(grammar, &mut self.environment.symbols);
        self.value(Op::TwoLevel(stage), span)
    }

    fn read_lexicon(&mut self, source: &Arc<Source>, name: &str, span: Span) -> Evaluated<CachedLexicon> {
        let read = self.resolver(name, span)?.lexicon(source, self.options, self.budget);
        // A reading that was cut short must not be kept.
        self.budget.alive().map_err(|why| stopped(name, span, why))?;
        self.refuse_errors(&read.problems, source, span)?;
        let labels = self.environment.symbols.adopt_all(&read.symbols);
        let fst = read.fst.relabelled(|step| Move::new(labels[step.input as usize], labels[step.output as usize]));
        let sigma = Relation::string(&labels).sigma;
        let relation = Relation::new(fst, sigma, &self.budget.roomier()).map_err(|why| stopped(name, span, why))?;
        Ok(CachedLexicon {
            source: source.clone(),
            node: Node::new(Op::Given(Given(Arc::new(relation)))),
            warnings: read.problems.into_iter().filter(|problem| problem.severity == Severity::Warning).collect(),
        })
    }

    fn open(&mut self, name: &str, span: Span) -> Evaluated<Arc<Source>> {
        self.environment.files.push(name.into());
        let source = self.resolver(name, span)?.text(name).map_err(|why| unread(name, span, &why))?;
        self.environment.included.add(source.clone());
        Ok(source)
    }

    fn resolver(&self, name: &str, span: Span) -> Evaluated<&'a dyn Resolver> {
        self.resolver.ok_or_else(|| unread(name, span, "a lexicon cannot name other files"))
    }

    /// A problem in another file, with the statement that reads that file.
    fn included(&self, problem: &Diagnostic, source: &Source, span: Span) -> Diagnostic {
        problem.clone().in_file(source.id).related_place(self.source.at(span), "read here")
    }

    /// Fails with the first of `problems` that is an error, and keeps the other errors for the script.
    fn refuse_errors(&mut self, problems: &[Diagnostic], source: &Source, span: Span) -> Evaluated<()> {
        let mut errors = problems.iter().filter(|problem| problem.is_error());
        let Some(first) = errors.next() else { return Ok(()) };
        for error in errors {
            let error = self.included(error, source, span);
            self.environment.further_errors.push(error);
        }
        Err(self.included(first, source, span).into())
    }
}

fn unread(name: &str, span: Span, why: &str) -> Box<Diagnostic> {
    Diagnostic::syntax(span, format!("cannot read {name}: {why}")).into()
}

fn stopped(name: &str, span: Span, why: Stopped) -> Box<Diagnostic> {
    Diagnostic::syntax(span, format!("{name} {why}")).into()
}
