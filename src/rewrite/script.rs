//! A script once it has been evaluated: its rules, their order, and what editors and lints need to know of its text.

use super::node::Node;
use super::operation::Operation;
use super::stage::{RuleStep, Stage};
use super::syntax::commands::Saved;
use super::syntax::{Dialect, quote};
use super::text::ScriptText;
use crate::fsm::LetterSet;
use crate::fsm::sparse::Label;
use crate::source::{Diagnostic, FileId, Files, Options, Source, Sources, Span, Symbols, unescaped};
use crate::twolevel::{Alphabet, Pair};
use std::path::PathBuf;

/// Its spans are in the whole text, except those of `errors`.
pub struct Script {
    pub text: ScriptText,
    pub dialect: Dialect,
    pub options: Options,
    /// Every symbol of this and of earlier versions, so that their transducers can run together.
    pub symbols: Symbols,
    /// Each named relation and each unnamed operand of a cascade, in file order.
    pub rules: Vec<Rule>,
    /// The rules of the result in the order in which they apply. One may occur several times.
    pub cascade: Vec<usize>,
    /// What the last commands do to the flags of that cascade.
    pub closing: Vec<Operation>,
    /// Each name that is defined, with its whole statement.
    pub definitions: Vec<(Span, Span)>,
    /// The definitions that are plain sets of symbols.
    pub sets: Vec<(String, Node)>,
    /// What the stack holds at the end, with the top last.
    pub stack: Vec<Node>,
    /// Only the stand-in for hfst-xfst carries these out.
    pub outputs: Vec<Output>,
    /// Each word that was taken for a symbol.
    pub words: Vec<Span>,
    /// Each use of a name.
    pub uses: Vec<Span>,
    /// The files that it names, and those that they name.
    pub files: Vec<PathBuf>,
    /// Those of them that could be read.
    pub included: Sources,
    /// Whether `set flag-is-epsilon ON` is in force at the end.
    pub skips_flags: bool,
    pub errors: Vec<Diagnostic>,
    pub warnings: Vec<Diagnostic>,
    /// Whether an error leaves it open what the cascade is.
    pub is_in_doubt: bool,
    /// Whether a file of definitions could not be read.
    pub lacks_names: bool,
}

/// A command that prints, tests or writes.
pub struct Output {
    /// As the table of commands has it.
    pub command: &'static str,
    /// Of its line.
    pub span: Span,
    pub kind: OutputKind,
    /// What it is about, each with its name if it has one. Unless it saves, that is the top of the stack.
    pub networks: Vec<(String, Node)>,
}

pub enum OutputKind {
    /// An empty name is standard output.
    Save { what: Saved, file: String },
    /// With the lines of words that follow it.
    Other { words: Option<Span> },
}

pub struct Rule {
    pub name: String,
    /// Empty, at the start of the rule, if it has no name of its own.
    pub name_span: Span,
    pub span: Span,
    /// What it is a composition of. Empty if it has an error.
    pub steps: Vec<RuleStep>,
    pub whole: Node,
    /// Whether a command has built on it, or saved it.
    pub is_operand: bool,
    /// Whether a copy that is confined to a lexicon has taken its place.
    pub is_superseded: bool,
}

impl Rule {
    pub fn stages(&self, text: &ScriptText) -> Vec<Stage> {
        self.steps.iter().map(|step| Stage::new(&self.name, step, text)).collect()
    }
}

impl Script {
    /// The cascade's own order for these rules. Those that it does not use come last.
    pub fn in_order(&self, rules: &[usize]) -> Vec<usize> {
        let used = self.cascade.iter().filter(|rule| rules.contains(rule));
        let unused = rules.iter().filter(|rule| !self.cascade.contains(rule));
        used.chain(unused).copied().collect()
    }

    /// The name and the statement of the definition that is in force for the word at `span`.
    pub fn definition(&self, span: Span) -> Option<(Span, Span)> {
        let word = unescaped(self.text.whole.get(span));
        self.definitions
            .iter()
            .copied()
            .rfind(|&(name, whole)| whole.end <= span.start && unescaped(self.text.whole.get(name)) == word)
    }

    /// The symbols that the rules of the cascade spell.
    pub fn spellings(&self) -> Vec<String> {
        let labels = Node::spelled(self.cascade.iter().map(|&rule| &self.rules[rule].whole).collect());
        labels.into_iter().map(|label| self.symbols.spelling(label).into()).collect()
    }

    /// The symbols of the files that the cascade reads.
    pub fn given_symbols(&self) -> impl Iterator<Item = &str> {
        let labels = Node::given(self.cascade.iter().map(|&rule| &self.rules[rule].whole).collect());
        labels.into_iter().map(|label| self.symbols.spelling(label))
    }

    /// Each definition that is a plain set of symbols, with the letters of `alphabet` that copy them.
    pub fn named_letters(&self, alphabet: &Alphabet) -> Vec<(String, LetterSet)> {
        let copy = |&label: &Label| {
            let symbol = alphabet.symbols.find(self.symbols.spelling(label))?;
            alphabet.letter(Pair::same(symbol))
        };
        let mut named = Vec::new();
        for (name, node) in &self.sets {
            if let Some(labels) = node.as_symbols() {
                named.push((name.clone(), labels.iter().filter_map(copy).collect()));
            }
        }
        named
    }

    /// Source text on one line, without its comments.
    pub fn quote(&self, span: Span) -> String {
        quote(&self.text.whole, span)
    }
}

impl Files for Script {
    fn file(&self, id: FileId) -> Option<&Source> {
        self.text.main.file(id).or_else(|| self.included.file(id))
    }
}
