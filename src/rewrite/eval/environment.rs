//! Everything that outlasts one expression.

use super::value::Value;
use crate::fsm::is_flag;
use crate::fsm::sparse::Label;
use crate::rewrite::features::Segments;
use crate::rewrite::node::{Node, Op};
use crate::rewrite::nodes::Nodes;
use crate::rewrite::script::{Output, Rule};
use crate::rewrite::syntax::operators::FileKind;
use crate::rewrite::syntax::tree::FunctionId;
use crate::source::{Diagnostic, Source, Sources, Span, Symbols};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

#[derive(Default)]
pub struct Environment {
    // These three outlast a version of the script too.
    pub symbols: Symbols,
    pub nodes: Nodes,
    pub loaded: FxHashMap<(PathBuf, FileKind), Arc<LoadedFile>>,

    pub names: FxHashMap<String, Value>,
    /// Each name's functions, which differ in their number of parameters.
    pub functions: FxHashMap<String, Vec<FunctionId>>,
    pub lists: BTreeMap<Label, Vec<Label>>,
    /// What the script would have written, by the name of the file. A stack has no names.
    pub saved: FxHashMap<String, Vec<(String, Value)>>,
    pub outputs: Vec<Output>,
    pub segments: Segments,
    pub rules: Vec<Rule>,
    /// Whether `set flag-is-epsilon ON` is in force.
    pub skips_flags: bool,
    /// The rules that were composed or defined while it was, and the flags that each passes over.
    pub skipping: BTreeMap<usize, Skipped>,
    /// Whether `set xerox-composition OFF` is in force.
    pub hides_flags: bool,
    /// Whether `set retokenize OFF` is.
    pub spaces_symbols: bool,
    pub att_epsilon: Option<String>,
    /// The tokens evaluated so far, less those of the expression in hand that are evaluated for the first time.
    pub work: usize,

    /// Each word that was taken for a symbol.
    pub words: Vec<Span>,
    /// Each use of a name.
    pub uses: Vec<Span>,
    /// The files that were asked for.
    pub files: Vec<PathBuf>,
    /// Those of them that could be read.
    pub included: Sources,
    pub warnings: Vec<Diagnostic>,
    /// The errors in an included file after its first, which ends the statement.
    pub further_errors: Vec<Diagnostic>,
}

#[derive(Clone)]
pub enum Skipped {
    All,
    /// In rising order.
    Only(Vec<Label>),
}

/// A file is read again only when it, or one that it names, has changed.
pub struct LoadedFile {
    pub stamps: Vec<(PathBuf, Option<u64>)>,
    /// Each with its name.
    pub networks: Vec<(String, Node)>,
    pub problems: Vec<Diagnostic>,
    pub sources: Sources,
}

impl Environment {
    /// The flag diacritics so far, with their spellings.
    pub fn flags(&self) -> impl Iterator<Item = (Label, &str)> {
        let all = self.symbols.ordinary().map(|symbol| (symbol.label(), self.symbols.get(symbol)));
        all.filter(|(_, text)| is_flag(text))
    }

    pub fn flags_of(&self, node: &Node) -> Vec<Label> {
        node.sigma().into_iter().filter(|&label| is_flag(self.symbols.spelling(label))).collect()
    }

    /// `node` as it passes over some of the flags so far.
    pub fn past_flags(&mut self, node: Node, skipped: &Skipped) -> Node {
        let flags: Vec<Label> = match skipped {
            Skipped::All => self.flags().map(|(label, _)| label).collect(),
            Skipped::Only(flags) => flags.clone(),
        };
        if flags.is_empty() { node } else { self.nodes.make(Op::Skip(node, flags)) }
    }

    pub fn include(&mut self, source: &Arc<Source>) {
        if self.included.position(source.id).is_none() {
            self.included.add(source.clone());
        }
    }
}
