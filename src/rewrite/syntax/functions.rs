//! The functions of a script, which the parser must know: `F(a)` is a call if `F` is one, and otherwise a `F` and an
//! optional `a`.
//!
//! A body may call a function that is defined after it. So bodies are parsed last, when all functions are known.

use super::cursor::Spacing;
use super::expression::parse_tokens;
use super::lexer::Token;
use super::tree::{Expression, Function, FunctionId};
use crate::source::{Diagnostic, Options, Source, Span};
use rustc_hash::FxHashSet;

pub struct Functions<'a> {
    source: &'a Source,
    options: &'a Options,
    all: Vec<Declared<'a>>,
    /// The names that stand for a function at this point of the script.
    in_force: FxHashSet<&'a str>,
    /// As in foma, a name can stand for a network too. It is then called only with no space before the bracket.
    networks: FxHashSet<&'a str>,
}

struct Declared<'a> {
    name: &'a str,
    parameters: Vec<Span>,
    tokens: Vec<Token>,
}

impl<'a> Functions<'a> {
    pub fn new(source: &'a Source, options: &'a Options) -> Self {
        Functions { source, options, all: Vec::new(), in_force: FxHashSet::default(), networks: FxHashSet::default() }
    }

    pub fn declare(&mut self, name: Span, parameters: Vec<Span>, body: &[Token]) -> FunctionId {
        let name = self.source.get(name);
        self.all.push(Declared { name, parameters, tokens: body.to_vec() });
        self.in_force.insert(name);
        self.networks.remove(name);
        FunctionId(self.all.len() - 1)
    }

    pub fn note_network(&mut self, name: Span) {
        self.networks.insert(self.source.get(name));
    }

    pub fn forget(&mut self, name: Span) {
        self.in_force.remove(self.source.get(name));
    }

    pub fn parse(&self, tokens: &[Token], errors: &mut Vec<Diagnostic>) -> Expression {
        parse_tokens(self.source, tokens, self.options, &|word, spacing| self.is_call(word, spacing), errors)
    }

    fn is_call(&self, word: &str, spacing: Spacing) -> bool {
        self.in_force.contains(word) && (spacing == Spacing::Tight || !self.networks.contains(word))
    }

    /// All the functions, with their bodies parsed. A parameter hides a function of its name.
    pub fn finish(mut self, errors: &mut Vec<Diagnostic>) -> Vec<Function> {
        self.in_force.extend(self.all.iter().map(|declared| declared.name));
        let mut functions = Vec::new();
        for Declared { parameters, tokens, .. } in &self.all {
            let is_parameter = |word: &str| parameters.iter().any(|&parameter| self.source.get(parameter) == word);
            let is_call = |word: &str, spacing: Spacing| self.is_call(word, spacing) && !is_parameter(word);
            let body = parse_tokens(self.source, tokens, self.options, &is_call, errors);
            functions.push(Function { parameters: parameters.clone(), body });
        }
        functions
    }
}
