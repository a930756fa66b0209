//! Runs a script's statements in their order. None writes a file or runs a program.

use super::evaluator::{Evaluated, Evaluator, follow_on};
use super::stack::{Outcome, StackMachine};
use super::value::{CascadeLink, Value};
use crate::rewrite::node::{Node, Op};
use crate::rewrite::operation::Operation;
use crate::rewrite::script::{Output, OutputKind, Rule};
use crate::rewrite::syntax::commands::Saved;
use crate::rewrite::syntax::operators::FileKind;
use crate::rewrite::syntax::tree::{Definiens, Expr, ExprKind, FeatureDeclaration, Setting, Statement, StatementKind};
use crate::rewrite::syntax::unquoted;
use crate::rewrite::text::ScriptText;
use crate::source::{Diagnostic, Span, unescaped};

/// The fields of a `Script` that the environment does not hold.
pub struct ScriptRun {
    pub cascade: Vec<usize>,
    pub closing: Vec<Operation>,
    pub definitions: Vec<(Span, Span)>,
    pub sets: Vec<(String, Node)>,
    pub stack: Vec<Node>,
    pub errors: Vec<Diagnostic>,
    pub is_in_doubt: bool,
    pub lacks_names: bool,
}

pub fn run(evaluator: Evaluator, text: &ScriptText, statements: &[Statement]) -> ScriptRun {
    let mut machine = StackMachine::new(evaluator);
    let mut definitions = Vec::new();
    let mut errors = Vec::new();
    let mut is_in_doubt = false;
    let mut lacks_names = false;
    for statement in statements {
        if let StatementKind::Define { name, .. } = statement.kind {
            definitions.push((name, statement.span));
        }
        let rules_before = machine.rule_count();
        let Err(error) = machine.execute(statement, text) else { continue };
        // An error that leaves a broken rule behind has a known place in the cascade.
        is_in_doubt |= machine.rule_count() == rules_before;
        let further = std::mem::take(&mut machine.evaluator.environment.further_errors);
        // Once a file of definitions is missing, only another such file is sure to be a fault of its own.
        let brings_names = matches!(statement.kind, StatementKind::Source { .. } | StatementKind::LoadDefined { .. });
        if error.is_error() && (brings_names || !lacks_names) {
            errors.push(*error);
            errors.extend(further);
        }
        lacks_names |= brings_names;
    }
    let sets = definitions.iter().filter_map(|&(name, _)| machine.set_named(name)).collect();
    let stack = machine.stack.iter().map(|value| value.node.clone()).collect();
    let Outcome { cascade, closing } = machine.finish();
    ScriptRun { cascade, closing, definitions, sets, stack, errors, is_in_doubt, lacks_names }
}

impl StackMachine<'_> {
    fn execute(&mut self, statement: &Statement, text: &ScriptText) -> Evaluated<()> {
        let span = statement.span;
        match &statement.kind {
            StatementKind::Define { name, meaning } => self.define(*name, meaning, span)?,
            StatementKind::Undefine(names) => {
                for name in names.iter().map(|&name| self.evaluator.source.get(name)) {
                    self.evaluator.environment.names.remove(name);
                    self.evaluator.environment.functions.remove(name);
                }
            }
            StatementKind::Regex(expression) => {
                let result = self.evaluator.expression(expression);
                self.push(result, span)?;
            }
            StatementKind::Load { kind, file } => match self.evaluator.networks(*kind, file, span) {
                Ok(networks) => networks.into_iter().try_for_each(|(_, value)| self.push(Ok(value), span))?,
                Err(error) => self.push(Err(error), span)?,
            },
            StatementKind::LoadDefined { file } => self.load_defined(file, span)?,
            StatementKind::Save { command, what, file } => {
                let networks = self.save(*what, file);
                self.note_output(command, span, OutputKind::Save { what: *what, file: file.clone() }, networks);
            }
            StatementKind::Output { command, words } => {
                let top = self.stack.last().map(|top| (String::new(), top.node.clone()));
                self.note_output(command, span, OutputKind::Other { words: *words }, top.into_iter().collect());
            }
            StatementKind::Source { .. } => {
                if let Some(error) = text.errors.iter().find(|error| error.span.start == span.start) {
                    return Err(error.clone().into());
                }
            }
            StatementKind::Segment { symbols, features } => self.declare_segments(symbols, features)?,
            StatementKind::Set(setting) => self.set(setting),
            StatementKind::Push { name } => self.push(self.evaluator.defined(name, span), span)?,
            StatementKind::Pop => self.discard(self.stack.len().saturating_sub(1)),
            StatementKind::Clear => self.discard(0),
            StatementKind::Turn => self.stack.reverse(),
            StatementKind::Rotate => self.rotate(),
            StatementKind::Eliminate { feature } => {
                self.change_flags("eliminate", span, |evaluator, node| {
                    Some(evaluator.elimination(node, feature.as_deref()))
                })?;
            }
            StatementKind::Substitute { target, new, old } => {
                self.change_top("substitute", span, |evaluator, top| {
                    evaluator.substitute(top, *target, new, *old, span)
                })?;
            }
            StatementKind::List { name, symbols } => self.evaluator.declare_list(*name, symbols),
            StatementKind::Unlist(names) => {
                for &name in names {
                    let label = self.evaluator.written_at(name);
                    self.evaluator.environment.lists.remove(&label);
                }
            }
            StatementKind::CompileReplace { is_upper } => {
                self.change_top("compile", span, |evaluator, top| evaluator.compile_replace(top, *is_upper, span))?;
            }
            StatementKind::Combine { command, how } => self.combine(command, *how, span)?,
            StatementKind::Transform { command, how } => self.transform(command, *how, span)?,
            StatementKind::Ignored(warning) => self.evaluator.environment.warnings.push(Diagnostic::clone(warning)),
            StatementKind::Nothing => {}
        }
        match statement.error {
            Some(error) => Err(self.evaluator.syntax_error(error)),
            None => Ok(()),
        }
    }

    fn set(&mut self, setting: &Setting) {
        let environment = &mut *self.evaluator.environment;
        match setting {
            Setting::SkipsFlags(is_on) => environment.skips_flags = *is_on,
            Setting::FlagsAreSymbols(is_on) => environment.hides_flags = !is_on,
            Setting::Retokenizes(is_on) => environment.spaces_symbols = !is_on,
            Setting::AttEpsilon(spelling) => environment.att_epsilon = Some(spelling.clone()),
        }
    }

    fn note_output(&mut self, command: &'static str, span: Span, kind: OutputKind, networks: Vec<(String, Node)>) {
        self.evaluator.environment.outputs.push(Output { command, span, kind, networks });
    }

    /// Only remembers what would be written, and gives that.
    fn save(&mut self, what: Saved, file: &str) -> Vec<(String, Node)> {
        let unnamed = |value: &Value| (String::new(), value.clone());
        let networks: Vec<(String, Value)> = match what {
            Saved::Stack => self.stack.iter().map(unnamed).collect(),
            Saved::Top => self.stack.last().map(unnamed).into_iter().collect(),
            Saved::Defined => self.evaluator.environment.names.clone().into_iter().collect(),
        };
        for (_, value) in networks.iter().filter(|_| what != Saved::Defined) {
            self.note_operand(value);
        }
        let mut nodes: Vec<_> = networks.iter().map(|(name, value)| (name.clone(), value.node.clone())).collect();
        nodes.sort_by(|(a, _), (b, _)| a.cmp(b));
        if !networks.is_empty() {
            self.evaluator.environment.saved.insert(file.into(), networks);
        }
        nodes
    }

    fn load_defined(&mut self, file: &str, span: Span) -> Evaluated<()> {
        let networks = self.evaluator.networks(FileKind::Saved, file, span)?;
        if networks.iter().any(|(name, _)| name.is_empty()) {
            let problem = Diagnostic::syntax(span, format!("{file} has a network with no name"));
            return Err(problem.help("read it with `load stack`").into());
        }
        self.evaluator.environment.names.extend(networks);
        Ok(())
    }

    fn define(&mut self, name: Span, definiens: &Definiens, span: Span) -> Evaluated<()> {
        let result = match definiens {
            Definiens::Expression(expression) => self.evaluator.expression(expression),
            Definiens::Top { if_empty } => match self.pop_unnamed() {
                Some(top) if top.links.is_empty() => Err(follow_on(span)),
                Some(top) => Ok(top),
                None => Err(if_empty.clone()),
            },
            Definiens::Function(function) => {
                let name = self.evaluator.source.get(name);
                self.evaluator.environment.functions.entry(name.into()).or_default().push(*function);
                return Ok(());
            }
            Definiens::Unreadable => return Ok(()),
        };
        let mut value = result.inspect_err(|_| self.define_broken(name, span))?;
        // A restriction is a language, but it is written as a rule and works as one.
        if !value.node.is_language() || matches!(value.node.op(), Op::Restrict(..)) {
            self.name_rules(&mut value, name, span);
        } else if value.broken.is_none() {
            value = Value { items: value.items, ..Value::new(value.node, value.span) };
        }
        self.bind(name, value);
        Ok(())
    }

    /// A definition with an error is a rule with no steps, so that a cascade that names it keeps its other rules.
    fn define_broken(&mut self, name: Span, span: Span) {
        let links = vec![CascadeLink::Rule(self.rule_count())];
        let whole = self.evaluator.environment.nodes.anything();
        let value = Value { links, broken: Some(span), ..Value::new(whole.clone(), span) };
        let rule = Rule {
            name: self.evaluator.source.get(name).into(),
            name_span: name,
            span,
            steps: Vec::new(),
            whole,
            is_operand: false,
            is_superseded: false,
        };
        self.evaluator.environment.rules.push(rule);
        self.bind(name, value);
    }

    fn bind(&mut self, name: Span, value: Value) {
        self.evaluator.environment.names.insert(self.evaluator.source.get(name).into(), value);
    }

    fn declare_segments(&mut self, symbols: &[Expr], features: &[FeatureDeclaration]) -> Evaluated<()> {
        let source = self.evaluator.source;
        let environment = &mut *self.evaluator.environment;
        for feature in features {
            let name = source.get(feature.name);
            for symbol in symbols {
                let text = source.get(symbol.span);
                let spelling = if matches!(symbol.kind, ExprKind::Quoted) { unquoted(text) } else { unescaped(text) };
                let label = environment.symbols.label(&spelling);
                if !environment.segments.declare(label, name, feature.is_plus) {
                    let message = format!("{text} is declared both +{name} and -{name}");
                    return Err(Diagnostic::syntax(feature.name, message).into());
                }
            }
        }
        Ok(())
    }

    /// The name with its node, if it now stands for a plain set of symbols.
    fn set_named(&self, name: Span) -> Option<(String, Node)> {
        let name = self.evaluator.source.get(name);
        let node = &self.evaluator.environment.names.get(name)?.node;
        node.as_symbols().map(|_| (name.into(), node.clone()))
    }
}
