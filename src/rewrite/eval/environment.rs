//! Everything that outlasts one expression.

use super::value::Value;
use crate::fsm::is_flag;
use crate::fsm::sparse::Label;
use crate::rewrite::features::Segments;
use crate::rewrite::node::{Node, Op};
use crate::rewrite::nodes::Nodes;
use crate::rewrite::script::Rule;
use crate::rewrite::syntax::tree::FunctionId;
use crate::source::{Diagnostic, Source, Sources, Span, Symbols};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;
use std::sync::Arc;

#[derive(Default)]
pub struct Environment {
    // These three outlast a version of the script too.
    pub symbols: Symbols,
    pub nodes: Nodes,
    pub lexicons: FxHashMap<String, CachedLexicon>,

    pub names: FxHashMap<String, Meaning>,
    pub segments: Segments,
    pub rules: Vec<Rule>,
    /// Whether `set flag-is-epsilon ON` is in force.
    pub skips_flags: bool,
    /// The rules that were composed or defined while it was.
    pub skipping: BTreeSet<usize>,
    /// The tokens evaluated so far, less those of the expression in hand that are evaluated for the first time.
    pub work: usize,

    /// Each word that was taken for a symbol.
    pub words: Vec<Span>,
    /// Each use of a name.
    pub uses: Vec<Span>,
    /// The files that were asked for.
    pub files: Vec<String>,
    /// Those of them that could be read.
    pub included: Sources,
    pub warnings: Vec<Diagnostic>,
    /// The errors in an included file after its first, which ends the statement.
    pub further_errors: Vec<Diagnostic>,
}

/// What a name stands for.
#[derive(Clone)]
pub enum Meaning {
    Value(Value),
    Function(FunctionId),
}

/// A lexicon is read again only when its text changes.
pub struct CachedLexicon {
    pub source: Arc<Source>,
    pub node: Node,
    pub warnings: Vec<Diagnostic>,
}

impl Environment {
    /// The flag diacritics so far, with their spellings.
    pub fn flags(&self) -> impl Iterator<Item = (Label, &str)> {
        let all = self.symbols.ordinary().map(|symbol| (symbol.label(), self.symbols.get(symbol)));
        all.filter(|(_, text)| is_flag(text))
    }

    /// `node` as it passes over the flags so far.
    pub fn past_flags(&mut self, node: Node) -> Node {
        let flags: Vec<Label> = self.flags().map(|(label, _)| label).collect();
        if flags.is_empty() { node } else { self.nodes.make(Op::Skip(node, flags)) }
    }
}
