//! The evaluator's state, its limits, and the checks that an operand must pass.

use super::environment::Environment;
use super::value::Value;
use crate::fsm::sparse::Label;
use crate::fsm::{Budget, Relation};
use crate::rewrite::features::Variables;
use crate::rewrite::node::{Node, Op};
use crate::rewrite::operation::Operation;
use crate::rewrite::resolver::Resolver;
use crate::rewrite::syntax::tree::{Checkpoint, ErrorId, Expression, Function};
use crate::rewrite::syntax::{Dialect, MAX_NESTING, too_deep};
use crate::rewrite::text::ScriptText;
use crate::source::{Code, Diagnostic, Options, Source, Span};
use std::fmt::Display;
use std::mem::{replace, take};

/// Building a transducer recurses for each level of its expression, with the definitions written out.
const MAX_DEPTH: u32 = 1000;
/// Functions and feature variables have a tree evaluated many times. This bounds that work, in tokens.
const MAX_WORK: usize = 20_000_000;

pub type Evaluated<T> = Result<T, Box<Diagnostic>>;

/// What stays the same for all the expressions of a script or a lexicon.
#[derive(Clone, Copy)]
pub struct Surroundings<'a> {
    pub dialect: Dialect,
    pub options: &'a Options,
    pub budget: &'a Budget,
    pub resolver: Option<&'a dyn Resolver>,
}

/// What an expression stands in.
#[derive(Clone, Copy)]
pub enum Host<'a> {
    Script {
        text: &'a ScriptText,
        functions: &'a [Function],
    },
    Lexicon,
    /// A file or a string that another expression has called for.
    Other,
}

pub struct Evaluator<'a> {
    pub(super) source: &'a Source,
    pub(super) host: Host<'a>,
    pub(super) surroundings: Surroundings<'a>,
    pub(super) environment: &'a mut Environment,
    syntax_errors: &'a [Diagnostic],
    pub(super) variables: Variables,
    /// The marks of the quantifiers that are open.
    pub(super) bound: Vec<Label>,
    /// The texts of the expressions that have called for this one.
    pub(super) callers: Vec<&'a Source>,
    /// The brackets, prefixes and calls that are open.
    nesting: usize,
}

impl<'a> Evaluator<'a> {
    /// For a tree that was parsed from `source`, with `syntax_errors`.
    pub fn new(
        source: &'a Source,
        host: Host<'a>,
        surroundings: Surroundings<'a>,
        syntax_errors: &'a [Diagnostic],
        environment: &'a mut Environment,
    ) -> Self {
        let variables = Variables::default();
        Evaluator {
            source,
            host,
            surroundings,
            environment,
            syntax_errors,
            variables,
            bound: Vec::new(),
            callers: Vec::new(),
            nesting: 0,
        }
    }

    /// The node of an expression in another text, which sees the names of this one. Its warnings come with it.
    pub(super) fn foreign(
        &mut self,
        source: &Source,
        expression: &Expression,
        errors: &[Diagnostic],
    ) -> (Evaluated<Node>, Vec<Diagnostic>) {
        let words = take(&mut self.environment.words);
        let uses = take(&mut self.environment.uses);
        let warnings = take(&mut self.environment.warnings);
        let mut inner = Evaluator::new(source, Host::Other, self.surroundings, errors, self.environment);
        inner.callers = [&self.callers[..], &[self.source]].concat();
        inner.nesting = self.nesting;
        let result = inner.nested(Checkpoint { span: expression.root.span, tokens_before: 0 }, |inner| {
            let value = inner.expression(expression)?;
            inner.operand(&value)
        });
        self.environment.words = words;
        self.environment.uses = uses;
        (result, replace(&mut self.environment.warnings, warnings))
    }

    pub(super) fn warn(&mut self, code: Code, span: Span, message: impl Into<String>, help: &str) {
        self.environment.warnings.push(Diagnostic::new(code, span, message).help(help));
    }

    pub(super) fn make(&mut self, op: Op) -> Node {
        self.environment.nodes.make(op)
    }

    pub(super) fn syntax_error(&self, id: ErrorId) -> Box<Diagnostic> {
        Box::new(self.syntax_errors[id.0].clone())
    }

    /// Evaluates something one level deeper. The parser bounds the levels of one expression, but calls add theirs up.
    pub(super) fn nested<T>(&mut self, at: Checkpoint, inner: impl FnOnce(&mut Self) -> Evaluated<T>) -> Evaluated<T> {
        if self.nesting >= MAX_NESTING {
            return Err(too_deep(at.span).into());
        }
        if self.environment.work + at.tokens_before > MAX_WORK {
            return Err(too_much_work(at.span));
        }
        self.nesting += 1;
        let result = inner(self);
        self.nesting -= 1;
        result
    }

    /// The value of `op`, which is written at `span`.
    pub(super) fn value(&mut self, op: Op, span: Span) -> Evaluated<Value> {
        let node = self.environment.nodes.make(op);
        if node.depth() > MAX_DEPTH {
            let message = format!(
                "with its definitions written out, the expression is nested more deeply than the limit of {MAX_DEPTH} levels"
            );
            return Err(Diagnostic::new(Code::Limit, span, message).into());
        }
        Ok(Value::new(node, span))
    }

    /// The node of a value that is to be an operand.
    pub(super) fn operand(&self, value: &Value) -> Evaluated<Node> {
        if value.broken.is_some() { Err(follow_on(value.span)) } else { Ok(value.node.clone()) }
    }

    pub(super) fn operands(&self, values: &[Value]) -> Evaluated<Vec<Node>> {
        values.iter().map(|value| self.operand(value)).collect()
    }

    /// The same, for an operator that is defined only on languages. `role` says what needs it.
    pub(super) fn language(&mut self, value: &Value, role: impl Display) -> Evaluated<Node> {
        self.as_language(value)?.ok_or_else(|| {
            let message = format!("{role} needs a language, and is not defined on relations in general");
            Diagnostic::syntax(value.span, message).help("take one side of it with .u or .l").into()
        })
    }

    /// A composition, for one, can be a language without looking like one. Only its transducer tells.
    pub(super) fn as_language(&mut self, value: &Value) -> Evaluated<Option<Node>> {
        let node = self.operand(value)?;
        if node.is_language() {
            return Ok(Some(node));
        }
        Ok(self.built(&node, value.span)?.is_language().then(|| self.make(Op::Upper(node))))
    }

    /// The same, except that in foma's files a relation stands for one of its sides.
    pub(super) fn language_or_side(&mut self, value: &Value, is_upper: bool, role: impl Display) -> Evaluated<Node> {
        if self.surroundings.dialect != Dialect::Foma || self.as_language(value)?.is_some() {
            return self.language(value, role);
        }
        let (side, op) = if is_upper { ("upper", Op::Upper as fn(Node) -> Op) } else { ("lower", Op::Lower as _) };
        let message = format!("this is a relation, and {role} takes only its {side} side");
        self.warn(Code::LostSide, value.span, message, "write .u or .l after it to say so");
        Ok(self.make(op(value.node.clone())))
    }

    pub(super) fn built<'n>(&self, node: &'n Node, span: Span) -> Evaluated<&'n Relation> {
        match node.relation(self.surroundings.budget) {
            Ok(relation) => Ok(relation),
            Err(why) => Err(Diagnostic::new(Code::Limit, span, format!("the expression {why}")).into()),
        }
    }

    /// For a value that stands outside any context, where no word has an edge to match.
    pub(super) fn without_edge(&mut self, value: &Value) -> Value {
        if !value.node.has_edge() {
            return value.clone();
        }
        let message = "the word edge `.#.` matches only in a context, so what holds it here matches nothing";
        self.warn(Code::StrayEdge, value.span, message, "move it into a context");
        let node = self.make(Op::Apply(Operation::WITHOUT_EDGE, vec![value.node.clone()]));
        Value { broken: value.broken, ..Value::new(node, value.span) }
    }
}

/// Ends a statement that builds on one with an error. Being no error itself, it is never shown.
pub fn follow_on(span: Span) -> Box<Diagnostic> {
    Diagnostic::syntax(span, "it builds on something that has an error").harmless_if(true).into()
}

fn too_much_work(span: Span) -> Box<Diagnostic> {
    let message =
        format!("with its functions and variables written out, the script passes the limit of {MAX_WORK} tokens");
    Diagnostic::new(Code::Limit, span, message).help("move its inner parts into definitions").into()
}
