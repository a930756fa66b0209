//! The functions of a script, which the parser must know: `F(a)` is a call if `F` is one, and otherwise a `F` and an
//! optional `a`.
//!
//! A body may call a function that is defined after it. So it is parsed not where it stands but at its first call, with
//! the functions that are known there.

use super::expression::parse_tokens;
use super::lexer::Token;
use super::tree::{Expression, Function, FunctionId};
use crate::source::{Diagnostic, Options, Source, Span};
use rustc_hash::FxHashMap;

pub struct Functions<'a> {
    source: &'a Source,
    options: &'a Options,
    all: Vec<Declared>,
    /// The names that stand for a function at this point of the script.
    in_force: FxHashMap<&'a str, FunctionId>,
}

struct Declared {
    parameters: Vec<Span>,
    tokens: Vec<Token>,
    body: Option<Expression>,
}

/// A function that is called, with the names of functions that the parameters of its callers hide from it.
struct Called<'a> {
    function: FunctionId,
    hidden: Vec<&'a str>,
}

impl<'a> Functions<'a> {
    pub fn new(source: &'a Source, options: &'a Options) -> Self {
        Functions { source, options, all: Vec::new(), in_force: FxHashMap::default() }
    }

    pub fn declare(&mut self, name: Span, parameters: Vec<Span>, body: &[Token]) -> FunctionId {
        let id = FunctionId(self.all.len());
        self.all.push(Declared { parameters, tokens: body.to_vec(), body: None });
        self.in_force.insert(self.source.get(name), id);
        id
    }

    /// The name now stands for something else, or for nothing.
    pub fn forget(&mut self, name: Span) {
        self.in_force.remove(self.source.get(name));
    }

    /// Parses an expression, and the bodies that it is the first to call.
    pub fn parse(&mut self, tokens: &[Token], errors: &mut Vec<Diagnostic>) -> Expression {
        let mut called = Vec::new();
        let expression = self.parse_noting_calls(tokens, &[], &mut called, errors);
        self.parse_bodies(called, errors);
        expression
    }

    /// All the functions, with the bodies of those that nothing calls parsed too.
    pub fn finish(mut self, errors: &mut Vec<Diagnostic>) -> Vec<Function> {
        let all = (0..self.all.len()).rev().map(|at| Called { function: FunctionId(at), hidden: Vec::new() });
        self.parse_bodies(all.collect(), errors);
        let finished = |one: Declared| Function { parameters: one.parameters, body: one.body.expect("just parsed") };
        self.all.into_iter().map(finished).collect()
    }

    fn parse_bodies(&mut self, mut pending: Vec<Called<'a>>, errors: &mut Vec<Diagnostic>) {
        while let Some(Called { function, mut hidden }) = pending.pop() {
            let declared = &self.all[function.0];
            if declared.body.is_some() {
                continue;
            }
            for &parameter in &declared.parameters {
                let name = self.source.get(parameter);
                if self.in_force.contains_key(name) && !hidden.contains(&name) {
                    hidden.push(name);
                }
            }
            let body = self.parse_noting_calls(&declared.tokens, &hidden, &mut pending, errors);
            self.all[function.0].body = Some(body);
        }
    }

    fn parse_noting_calls(
        &self,
        tokens: &[Token],
        hidden: &[&'a str],
        called: &mut Vec<Called<'a>>,
        errors: &mut Vec<Diagnostic>,
    ) -> Expression {
        let mut arity = |word: &str| {
            let function = *self.in_force.get(word).filter(|_| !hidden.contains(&word))?;
            called.push(Called { function, hidden: hidden.to_vec() });
            Some(self.all[function.0].parameters.len())
        };
        parse_tokens(self.source, tokens, self.options, &mut arity, errors)
    }
}
