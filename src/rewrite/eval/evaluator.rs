//! The evaluator's state, its limits, and the checks that an operand must pass.

use super::environment::Environment;
use super::value::Value;
use crate::fsm::Budget;
use crate::rewrite::features::Variables;
use crate::rewrite::node::{Node, Op, RelationClass};
use crate::rewrite::resolver::Resolver;
use crate::rewrite::syntax::tree::{Checkpoint, ErrorId, Function};
use crate::rewrite::syntax::{MAX_NESTING, too_deep};
use crate::source::{Code, Diagnostic, Options, Source, Span};
use std::fmt::Display;

/// Building a transducer recurses for each level of its expression, with the definitions written out.
const MAX_DEPTH: u32 = 1000;
/// Functions and feature variables have a tree evaluated many times. This bounds that work, in tokens.
const MAX_WORK: usize = 20_000_000;

pub type Evaluated<T> = Result<T, Box<Diagnostic>>;

pub struct Evaluator<'a> {
    pub(super) source: &'a Source,
    pub(super) options: &'a Options,
    pub(super) budget: &'a Budget,
    pub(super) environment: &'a mut Environment,
    syntax_errors: &'a [Diagnostic],
    pub(super) functions: &'a [Function],
    /// An expression in a lexicon has none.
    pub(super) resolver: Option<&'a dyn Resolver>,
    pub(super) variables: Variables,
    /// The brackets, prefixes and calls that are open.
    nesting: usize,
}

impl<'a> Evaluator<'a> {
    /// For a tree that was parsed from `source`, with `syntax_errors`.
    pub fn new(
        source: &'a Source,
        options: &'a Options,
        budget: &'a Budget,
        syntax_errors: &'a [Diagnostic],
        environment: &'a mut Environment,
    ) -> Self {
        Evaluator {
            source,
            options,
            budget,
            environment,
            syntax_errors,
            functions: &[],
            resolver: None,
            variables: Variables::default(),
            nesting: 0,
        }
    }

    /// Adds what only a script has.
    pub fn in_script(self, functions: &'a [Function], resolver: &'a dyn Resolver) -> Self {
        Evaluator { functions, resolver: Some(resolver), ..self }
    }

    pub(super) fn is_in_script(&self) -> bool {
        self.resolver.is_some()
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
        if let Some(name) = value.broken {
            let message = format!("the definition {} has an error", self.source.get(name));
            return Err(Diagnostic::syntax(name, message).into());
        }
        Ok(value.node.clone())
    }

    /// The same, for an operator that is not defined on every relation. `role` says what needs it.
    pub(super) fn operand_within(&self, value: &Value, class: RelationClass, role: impl Display) -> Evaluated<Node> {
        let node = self.operand(value)?;
        if node.class() <= class {
            return Ok(node);
        }
        let wanted = match class {
            RelationClass::Language => "a language",
            _ => "languages, or relations made only of pairs such as a:b",
        };
        let message = format!("{role} needs {wanted}, and is not defined on relations in general");
        Err(Diagnostic::syntax(value.span, message).help("take one side of it with .u or .l").into())
    }

    pub(super) fn language(&self, value: &Value, role: impl Display) -> Evaluated<Node> {
        self.operand_within(value, RelationClass::Language, role)
    }
}

/// For a value that stands outside any context.
pub fn refuse_edge(value: &Value) -> Evaluated<()> {
    if value.node.has_edge() {
        return Err(Diagnostic::syntax(value.span, "the word edge `.#.` can stand only in a context").into());
    }
    Ok(())
}

fn too_much_work(span: Span) -> Box<Diagnostic> {
    let message =
        format!("with its functions and variables written out, the script passes the limit of {MAX_WORK} tokens");
    Diagnostic::new(Code::Limit, span, message).help("move its inner parts into definitions").into()
}
