//! Rewrite-rule cascades in xfst's notation, after Kaplan and Kay (1994).
//!
//! [`Compiler::plan`] reads a script into shared expressions. Their transducers are built on demand.

mod commands;
mod embedded;
mod expression;
mod features;
mod files;
pub mod lexer;
mod node;
mod parser;
mod replace;
mod rule;
mod stack;
mod stage;
mod statement;
mod table;

pub use expression::unquoted;
pub use files::{ReadLexicon, Resolver};
pub use node::{Node, Op, Variant};
pub use parser::{Meaning, Parser, Scope, Step};
pub use replace::{CLOSE, OPEN};
pub use stage::Stage;

use crate::fsm::{Budget, Cancel, LetterSet, Limits, Relation, Stopped};
use crate::source::{Diagnostic, Options, Overrides, Source, Sources, Span, Symbols};
use crate::twolevel::{Alphabet, Pair};

pub struct Script {
    pub source: Source,
    pub options: Options,
    /// Every symbol of this and of earlier versions, so that their transducers can run together.
    pub symbols: Symbols,
    /// Each named relation and each unnamed operand of a cascade, in file order.
    pub rules: Vec<Rule>,
    /// The rules of the result in the order in which they apply. One may occur several times.
    pub cascade: Vec<usize>,
    /// Each name that is defined, with its whole statement.
    pub definitions: Vec<(Span, Span)>,
    /// The definitions that are plain sets of symbols.
    pub sets: Vec<(String, Node)>,
    /// Each word that was taken for a symbol, and each use of a name.
    pub words: Vec<Span>,
    pub uses: Vec<Span>,
    /// The two-level grammars and the lexicons that it names.
    pub files: Vec<String>,
    /// Those of them that could be read.
    pub included: Sources,
    /// Whether `set flag-is-epsilon ON` is in force at the end.
    pub skips_flags: bool,
    pub errors: Vec<Diagnostic>,
    pub warnings: Vec<Diagnostic>,
    /// Whether an error leaves it open what the cascade is.
    pub is_in_doubt: bool,
}

pub struct Rule {
    pub name: String,
    /// Empty, at the start of the rule, if it has no name of its own.
    pub name_span: Span,
    pub span: Span,
    /// What it is a composition of. Empty if it has an error.
    pub steps: Vec<Step>,
    pub whole: Node,
}

#[derive(Default)]
pub struct Compiler {
    scope: Scope,
    limits: Limits,
}

impl Compiler {
    /// Fails only if it is cancelled. The script's faults are in [`Script::errors`], and spare the statements around them.
    pub fn plan(
        &mut self,
        source: Source,
        overrides: &Overrides,
        resolver: &dyn Resolver,
        cancel: &Cancel,
    ) -> Result<Script, Stopped> {
        let mut errors = Vec::new();
        let options = overrides.resolve(&source, &mut errors);
        let Scope { symbols, mut nodes, mut lexicons, .. } = std::mem::take(&mut self.scope);
        // A node remembers having passed a limit.
        if std::mem::replace(&mut self.limits, options.limits) != options.limits {
            (nodes, lexicons) = Default::default();
        }
        nodes.turn_over();
        self.scope = Scope { symbols, nodes, lexicons, is_script: true, ..Scope::default() };
        let budget = Budget::new(options.limits, cancel);
        let script = statement::read(source, options, errors, &mut self.scope, resolver, &budget);
        budget.alive().map(|()| script)
    }
}

impl Script {
    /// The cascade's own order for these rules. Those that it does not use come last.
    pub fn in_order(&self, rules: &[usize]) -> Vec<usize> {
        let used = self.cascade.iter().filter(|rule| rules.contains(rule));
        used.chain(rules.iter().filter(|rule| !self.cascade.contains(rule))).copied().collect()
    }

    /// The name and the statement of the definition that is in force for the word at `span`.
    pub fn definition(&self, span: Span) -> Option<(Span, Span)> {
        self.definitions
            .iter()
            .rfind(|(name, whole)| whole.end <= span.start && self.source.get(*name) == self.source.get(span))
            .copied()
    }

    /// The symbols that the rules of the cascade spell.
    pub fn spellings(&self) -> Vec<String> {
        let labels = Node::labels(self.cascade.iter().map(|&rule| &self.rules[rule].whole).collect());
        Relation::string(&labels).sigma.into_iter().map(|label| self.symbols.spelling(label).into()).collect()
    }

    /// Each definition that is a plain set of symbols, with the letters of `alphabet` that copy them.
    pub fn named_letters(&self, alphabet: &Alphabet) -> Vec<(String, LetterSet)> {
        let copy = |&label: &u32| alphabet.letter(Pair::same(alphabet.symbols.find(self.symbols.spelling(label))?));
        let named =
            |(name, node): &(String, Node)| Some((name.clone(), node.as_symbols()?.iter().filter_map(copy).collect()));
        self.sets.iter().filter_map(named).collect()
    }

    /// Source text on one line, without its comments.
    pub fn quote(&self, span: Span) -> String {
        statement::quote(&self.source, span)
    }
}
