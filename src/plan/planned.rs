//! What each notation must tell about a text that it has read.

use super::{Heading, Whole};
use crate::fsm::{Budget, Lang, LetterSet, Stopped};
use crate::rewrite::syntax::quote;
use crate::rewrite::{Node, Script};
use crate::source::{Diagnostic, Options, RuleId, Source, Sources, Span};
use crate::twolevel::{Alphabet, Grammar};
use std::path::PathBuf;

/// A rule's shared expression. Two are equal only if they are one node, and so have one automaton.
#[derive(PartialEq)]
pub(super) enum Expression<'a> {
    Dense(&'a Lang),
    Sparse(&'a Node),
}

/// The methods are described where [`super::Plan`] passes them on.
pub(super) trait Planned {
    fn source(&self) -> &Source;
    fn options(&self) -> &Options;
    fn errors(&self) -> &[Diagnostic];
    fn has_broken_declarations(&self) -> bool;
    fn quote(&self, span: Span) -> String;
    fn body_text(&self, rule: RuleId) -> String;
    fn headings(&self) -> Vec<Heading>;
    fn is_serial(&self) -> bool;
    fn all_rules(&self) -> Vec<RuleId>;
    fn in_order(&self, rules: &[RuleId]) -> Vec<RuleId>;
    fn expression(&self, rule: RuleId) -> Expression<'_>;
    fn has_parts(&self, rule: RuleId) -> bool;
    fn build_parts(&self, rule: RuleId, budget: &Budget) -> Result<(), Stopped>;
    fn build_whole(&self, rule: RuleId, budget: &Budget) -> Result<Whole, Stopped>;
    /// The symbols that the rules can read.
    fn read_symbols(&self) -> Vec<String>;
    fn named_letters(&self, alphabet: &Alphabet) -> Vec<(String, LetterSet)>;

    fn named_files(&self) -> &[PathBuf] {
        &[]
    }

    fn included(&self) -> Option<&Sources> {
        None
    }
}

/// It serves multi-tape grammars too, whose rules are lowered onto two-level ones.
impl Planned for Grammar {
    fn source(&self) -> &Source {
        &self.source
    }

    fn options(&self) -> &Options {
        &self.options
    }

    fn errors(&self) -> &[Diagnostic] {
        &self.errors
    }

    fn has_broken_declarations(&self) -> bool {
        Grammar::has_broken_declarations(self)
    }

    fn quote(&self, span: Span) -> String {
        Grammar::quote(self, span)
    }

    fn body_text(&self, rule: RuleId) -> String {
        let written = &self.syntax.rules[rule];
        self.quote(Span { start: written.name_span.end, end: written.span.end })
    }

    fn headings(&self) -> Vec<Heading> {
        let rules = self.syntax.rules.iter().zip(&self.rules);
        rules
            .map(|(written, rule)| Heading {
                name: rule.name.clone(),
                name_span: written.name_span,
                span: written.span,
                is_broken: rule.is_broken(),
            })
            .collect()
    }

    fn is_serial(&self) -> bool {
        false
    }

    fn all_rules(&self) -> Vec<RuleId> {
        RuleId::all(&self.rules).collect()
    }

    fn in_order(&self, rules: &[RuleId]) -> Vec<RuleId> {
        rules.to_vec()
    }

    fn expression(&self, rule: RuleId) -> Expression<'_> {
        Expression::Dense(&self.rules[rule].whole)
    }

    fn has_parts(&self, rule: RuleId) -> bool {
        self.rules[rule].parts.iter().all(|part| part.built().is_some())
    }

    fn build_parts(&self, rule: RuleId, budget: &Budget) -> Result<(), Stopped> {
        for part in &self.rules[rule].parts {
            part.dfa(budget)?;
        }
        Ok(())
    }

    fn build_whole(&self, rule: RuleId, budget: &Budget) -> Result<Whole, Stopped> {
        Ok(Whole::Dense(self.rules[rule].whole.dfa(budget)?.clone(), self.alphabet.clone()))
    }

    fn read_symbols(&self) -> Vec<String> {
        let symbols = &self.alphabet.symbols;
        let read = symbols.ordinary().filter(|&symbol| !self.alphabet.with_lexical(symbol).is_empty());
        read.map(|symbol| symbols.get(symbol).into()).collect()
    }

    fn named_letters(&self, _: &Alphabet) -> Vec<(String, LetterSet)> {
        // A set of symbols says nothing about a letter that is a whole tuple.
        if self.options.has_tuples { Vec::new() } else { Grammar::named_letters(self) }
    }
}

impl Planned for Script {
    fn source(&self) -> &Source {
        &self.text.main
    }

    fn options(&self) -> &Options {
        &self.options
    }

    fn errors(&self) -> &[Diagnostic] {
        &self.errors
    }

    fn has_broken_declarations(&self) -> bool {
        self.is_in_doubt
    }

    fn quote(&self, span: Span) -> String {
        quote(&self.text.main, span)
    }

    fn body_text(&self, rule: RuleId) -> String {
        self.quote(Span { start: self.rules[rule].name_span.end, end: self.rules[rule].span.end })
    }

    fn headings(&self) -> Vec<Heading> {
        self.rules
            .iter()
            .map(|rule| Heading {
                name: rule.name.clone(),
                name_span: self.text.in_main(rule.name_span),
                span: self.text.in_main(rule.span),
                is_broken: rule.steps.is_empty(),
            })
            .collect()
    }

    fn is_serial(&self) -> bool {
        true
    }

    fn all_rules(&self) -> Vec<RuleId> {
        self.cascade.iter().copied().map(RuleId::new).collect()
    }

    fn in_order(&self, rules: &[RuleId]) -> Vec<RuleId> {
        let chosen: Vec<usize> = rules.iter().map(|rule| rule.index()).collect();
        Script::in_order(self, &chosen).into_iter().map(RuleId::new).collect()
    }

    fn expression(&self, rule: RuleId) -> Expression<'_> {
        Expression::Sparse(&self.rules[rule].whole)
    }

    fn has_parts(&self, rule: RuleId) -> bool {
        self.rules[rule].steps.iter().all(|step| step.node.built().is_some())
    }

    fn build_parts(&self, rule: RuleId, budget: &Budget) -> Result<(), Stopped> {
        for step in &self.rules[rule].steps {
            step.node.relation(budget)?;
        }
        Ok(())
    }

    fn build_whole(&self, rule: RuleId, budget: &Budget) -> Result<Whole, Stopped> {
        Whole::sparse(self.rules[rule].whole.clone(), self, budget)
    }

    fn read_symbols(&self) -> Vec<String> {
        self.spellings()
    }

    fn named_letters(&self, alphabet: &Alphabet) -> Vec<(String, LetterSet)> {
        Script::named_letters(self, alphabet)
    }

    fn named_files(&self) -> &[PathBuf] {
        &self.files
    }

    fn included(&self) -> Option<&Sources> {
        Some(&self.included)
    }
}
