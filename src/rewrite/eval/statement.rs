//! Runs a script's statements in their order. None writes a file or runs a program.

use super::environment::Meaning;
use super::evaluator::{Evaluated, Evaluator};
use super::stack::StackMachine;
use super::value::{CascadeLink, Value};
use crate::rewrite::node::{Node, Op, RelationClass};
use crate::rewrite::script::Rule;
use crate::rewrite::syntax::tree::{Definiens, Expr, ExprKind, FeatureDeclaration, Statement, StatementKind};
use crate::rewrite::syntax::unquoted;
use crate::source::{Code, Diagnostic, Span, unescaped};

/// The fields of a `Script` that the environment does not hold.
pub struct ScriptRun {
    pub cascade: Vec<usize>,
    pub definitions: Vec<(Span, Span)>,
    pub sets: Vec<(String, Node)>,
    pub errors: Vec<Diagnostic>,
    pub is_in_doubt: bool,
}

pub fn run(evaluator: Evaluator, statements: &[Statement]) -> ScriptRun {
    let mut machine = StackMachine::new(evaluator);
    let mut definitions = Vec::new();
    let mut errors = Vec::new();
    let mut is_in_doubt = false;
    for statement in statements {
        if let StatementKind::Define { name, .. } = statement.kind {
            definitions.push((name, statement.span));
        }
        let rules_before = machine.rule_count();
        if let Err(error) = machine.execute(statement) {
            // An error that leaves a broken rule behind has a known place in the cascade.
            is_in_doubt |= machine.rule_count() == rules_before;
            errors.push(*error);
            errors.append(&mut machine.evaluator.environment.further_errors);
        }
    }
    let sets = definitions.iter().filter_map(|&(name, _)| machine.set_named(name)).collect();
    ScriptRun { cascade: machine.finish(), definitions, sets, errors, is_in_doubt }
}

impl StackMachine<'_> {
    fn execute(&mut self, statement: &Statement) -> Evaluated<()> {
        let span = statement.span;
        match &statement.kind {
            StatementKind::Define { name, meaning } => self.define(*name, meaning, span)?,
            StatementKind::Undefine(names) => {
                for &name in names {
                    self.evaluator.environment.names.remove(self.evaluator.source.get(name));
                }
            }
            StatementKind::Regex(expression) => {
                let value = self.evaluator.expression(expression)?;
                self.push(value)?;
            }
            StatementKind::ReadLexicon { file } => {
                let value = self.evaluator.lexicon(file, span)?;
                self.push(value)?;
            }
            StatementKind::Segment { symbols, features } => self.declare_segments(symbols, features)?,
            StatementKind::SkipFlags(is_on) => self.evaluator.environment.skips_flags = *is_on,
            StatementKind::Push { name } => self.push_defined(name, span)?,
            StatementKind::Pop => {
                self.stack.pop();
            }
            StatementKind::Clear => self.stack.clear(),
            StatementKind::Turn => self.stack.reverse(),
            StatementKind::Eliminate { feature, is_last } => self.eliminate(feature.as_deref(), *is_last, span)?,
            StatementKind::Combine { command, how } => self.combine(command, *how, span)?,
            StatementKind::Transform { command, how } => self.transform(command, *how, span)?,
            StatementKind::System => {
                let message = "a script never runs a shell command here, so this line is passed over";
                let problem = Diagnostic::new(Code::IgnoredCommand, span, message);
                self.evaluator.environment.warnings.push(problem.help("run it from the build instead"));
            }
            StatementKind::Nothing => {}
        }
        match statement.error {
            Some(error) => Err(self.evaluator.syntax_error(error)),
            None => Ok(()),
        }
    }

    fn define(&mut self, name: Span, definiens: &Definiens, span: Span) -> Evaluated<()> {
        let result = match definiens {
            Definiens::Expression(expression) => self.evaluator.expression(expression),
            Definiens::Top { if_empty } => self.pop_unnamed().ok_or_else(|| if_empty.clone()),
            Definiens::Function(function) => {
                self.bind(name, Meaning::Function(*function));
                return Ok(());
            }
            Definiens::Unreadable => return Ok(()),
        };
        let mut value = result.inspect_err(|_| self.define_broken(name, span))?;
        // A restriction is a language, but it is written as a rule and works as one.
        if value.node.class() != RelationClass::Language || matches!(value.node.op(), Op::Restrict(..)) {
            self.name_rules(&mut value, name, span);
        } else if value.broken.is_none() {
            value.links.clear();
        }
        self.bind(name, Meaning::Value(value));
        Ok(())
    }

    /// A definition with an error is a rule with no steps, so that a cascade that names it keeps its other rules.
    fn define_broken(&mut self, name: Span, span: Span) {
        let links = vec![CascadeLink::Rule(self.rule_count())];
        let whole = self.evaluator.environment.nodes.anything();
        let value = Value { links, broken: Some(span), ..Value::new(whole.clone(), span) };
        let rule =
            Rule { name: self.evaluator.source.get(name).into(), name_span: name, span, steps: Vec::new(), whole };
        self.evaluator.environment.rules.push(rule);
        self.bind(name, Meaning::Value(value));
    }

    fn bind(&mut self, name: Span, meaning: Meaning) {
        self.evaluator.environment.names.insert(self.evaluator.source.get(name).into(), meaning);
    }

    fn push_defined(&mut self, name: &str, span: Span) -> Evaluated<()> {
        match self.evaluator.environment.names.get(name) {
            Some(Meaning::Value(value)) => self.push(value.clone()),
            _ => Err(Diagnostic::syntax(span, format!("`{name}` is not defined")).into()),
        }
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
        match self.evaluator.environment.names.get(name)? {
            Meaning::Value(value) if value.node.as_symbols().is_some() => Some((name.into(), value.node.clone())),
            _ => None,
        }
    }
}
