//! The files that a script or a lexicon names.

use super::environment::LoadedFile;
use super::evaluator::{Evaluated, Evaluator, Host};
use super::value::Value;
use crate::fsm::sparse::EPSILON;
use crate::fsm::{Relation, Stopped};
use crate::rewrite::embedded::Embedded;
use crate::rewrite::node::{Given, Node, Op};
use crate::rewrite::operation::Operation;
use crate::rewrite::resolver::{Network, Reading, Resolver};
use crate::rewrite::syntax::bare_union;
use crate::rewrite::syntax::operators::FileKind;
use crate::rewrite::text::MAX_FILES;
use crate::source::{Code, Diagnostic, Overrides, Severity, Source, Span};
use crate::twolevel;
use std::path::{Path, PathBuf};
use std::sync::Arc;

impl<'a> Evaluator<'a> {
    /// `@"FILE"` and the like. Of several networks it is the first.
    pub(super) fn file(&mut self, kind: FileKind, name: &str, span: Span) -> Evaluated<Value> {
        match kind {
            FileKind::TwoLevel => self.two_level(name, span),
            FileKind::Expression => self.expression_file(name, span),
            _ => Ok(self.networks(kind, name, span)?.swap_remove(0).1),
        }
    }

    /// The networks of a file, each with its name. There is at least one.
    pub(super) fn networks(&mut self, kind: FileKind, name: &str, span: Span) -> Evaluated<Vec<(String, Value)>> {
        // What is on the disk is at best from an earlier run.
        if let Some(saved) = self.environment.saved.get(name) {
            return Ok(saved.iter().map(|(name, value)| (name.clone(), self.used(value, span))).collect());
        }
        let (resolver, path) = self.locate(name, span)?;
        let key = (path, kind);
        let is_current = |file: &&Arc<LoadedFile>| {
            file.stamps.iter().all(|(path, stamp)| stamp.is_some() && *stamp == resolver.stamp(path))
        };
        let file = match self.environment.loaded.get(&key).filter(is_current) {
            Some(file) => file.clone(),
            None => Arc::new(self.load(resolver, &key.0, kind).map_err(|why| unread(name, span, &why))?),
        };
        self.environment.loaded.insert(key, file.clone());
        self.environment.files.extend(file.stamps[1..].iter().map(|(path, _)| path.clone()));
        for source in file.sources.iter() {
            self.include(source, name, span)?;
        }
        self.take_problems(&file.problems, span)?;
        if file.networks.is_empty() {
            return Err(unread(name, span, "it holds no network"));
        }
        let epsilon = self.environment.att_epsilon.as_ref().filter(|_| kind == FileKind::Lexicon);
        let epsilon = epsilon.and_then(|spelling| self.environment.symbols.find(spelling));
        let mut values = Vec::new();
        for (name, node) in &file.networks {
            let erasure = epsilon.map(|symbol| Operation::Rename { symbol: symbol.label(), others: vec![EPSILON] });
            let node =
                erasure.map_or_else(|| node.clone(), |erasure| self.make(Op::Apply(erasure, vec![node.clone()])));
            values.push((name.clone(), Value::new(node, span)));
        }
        Ok(values)
    }

    fn load(&mut self, resolver: &dyn Resolver, path: &Path, kind: FileKind) -> Result<LoadedFile, String> {
        let budget = self.surroundings.budget;
        let mut stamps = vec![(path.to_path_buf(), resolver.stamp(path))];
        let reading = Reading { kind, dialect: self.surroundings.dialect, options: self.surroundings.options, budget };
        let read = resolver.networks(path, reading)?;
        stamps.extend(read.named_files.iter().map(|path| (path.clone(), resolver.stamp(path))));
        let mut networks = Vec::new();
        if !read.problems.iter().any(Diagnostic::is_error) {
            for network in read.networks {
                networks.push(self.adopted(network).map_err(|why| format!("it {why}"))?);
            }
        }
        // A reading that was cut short must not be kept.
        budget.alive().map_err(|why| format!("it {why}"))?;
        Ok(LoadedFile { stamps, networks, problems: read.problems, sources: read.sources })
    }

    fn adopted(&mut self, Network { name, fst, symbols }: Network) -> Result<(String, Node), Stopped> {
        let labels = self.environment.symbols.adopt_all(&symbols);
        let own = fst.relabelled(|step| step.with(labels[step.input as usize], labels[step.output as usize]));
        drop(fst);
        let relation = Relation::new(own, Relation::string(&labels).sigma, &self.surroundings.budget.roomier())?;
        Ok((name, Node::new(Op::Given(Given(Arc::new(relation))))))
    }

    /// `@twolc"FILE"`
    fn two_level(&mut self, name: &str, span: Span) -> Evaluated<Value> {
        let source = self.open(name, span)?;
        let cancel = &self.surroundings.budget.cancel;
        let planned = twolevel::Compiler::default().plan(Source::clone(&source), &Overrides::default(), cancel);
        let grammar = planned.map_err(|why| unread(name, span, &format!("it {why}")))?;
        let errors: Vec<Diagnostic> = grammar.errors.iter().map(|error| error.clone().in_file(source.id)).collect();
        self.take_problems(&errors, span)?;
        let stage = Embedded::new(grammar, &mut self.environment.symbols);
        self.value(Op::TwoLevel(stage), span)
    }

    /// `@re"FILE"`
    fn expression_file(&mut self, name: &str, span: Span) -> Evaluated<Value> {
        let source = self.open(name, span)?;
        let mut errors = Vec::new();
        let expression = bare_union(&source, self.surroundings.dialect, self.surroundings.options, &mut errors);
        let expression = expression.ok_or_else(|| unread(name, span, "it holds no expression"))?;
        let (result, warnings) = self.foreign(&source, &expression, &errors);
        for warning in warnings {
            self.environment.warnings.push(self.read_here(warning.in_file(source.id), span));
        }
        let node = result.map_err(|error| self.read_here(error.in_file(source.id), span))?;
        Ok(Value::new(node, span))
    }

    fn open(&mut self, name: &str, span: Span) -> Evaluated<Arc<Source>> {
        let (resolver, path) = self.locate(name, span)?;
        let source = resolver.text(&path).map_err(|why| unread(name, span, &why))?;
        self.include(&source, name, span)?;
        Ok(source)
    }

    fn locate(&mut self, name: &str, span: Span) -> Evaluated<(&'a dyn Resolver, PathBuf)> {
        let resolver = self.surroundings.resolver.ok_or_else(|| unread(name, span, "no file can be read from here"))?;
        if self.environment.files.len() >= MAX_FILES {
            return Err(
                Diagnostic::new(Code::Limit, span, format!("reading passes the limit of {MAX_FILES} files")).into()
            );
        }
        let holder = if let Host::Script { text, .. } = self.host { text.holder(span) } else { Some(self.source) };
        let path = resolver.locate(name, holder);
        self.environment.files.push(path.clone());
        Ok((resolver, path))
    }

    fn include(&mut self, source: &Arc<Source>, name: &str, span: Span) -> Evaluated<()> {
        // One file can go by many paths.
        let is_same = |open: &&Source| open.id == source.id || open.text() == source.text();
        if self.callers.iter().chain([&self.source]).any(is_same) {
            return Err(unread(name, span, "it is being read already, so the files form a cycle"));
        }
        self.environment.include(source);
        Ok(())
    }

    /// A problem in another file, with the statement that reads that file.
    fn read_here(&self, problem: Diagnostic, span: Span) -> Diagnostic {
        problem.related_place(self.source.at(span), "read here")
    }

    /// Fails with the first of `problems` that is an error, and keeps the other errors and the warnings.
    fn take_problems(&mut self, problems: &[Diagnostic], span: Span) -> Evaluated<()> {
        let of = |severity: Severity| -> Vec<Diagnostic> {
            let wanted = problems.iter().filter(|problem| problem.severity == severity);
            wanted.map(|problem| self.read_here(problem.clone(), span)).collect()
        };
        let warnings = of(Severity::Warning);
        let mut errors = of(Severity::Error).into_iter();
        let Some(first) = errors.next() else {
            self.environment.warnings.extend(warnings);
            return Ok(());
        };
        self.environment.further_errors.extend(errors);
        Err(first.into())
    }
}

fn unread(name: &str, span: Span, why: &str) -> Box<Diagnostic> {
    Diagnostic::syntax(span, format!("cannot read {name}: {why}")).into()
}
