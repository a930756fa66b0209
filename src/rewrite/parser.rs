//! What the reader of expressions knows: the names so far, and its place in the tokens.

use super::Rule;
use super::features::{Matrix, Segments, Variables};
use super::files::{Reading, Resolver};
use super::lexer::{Kind, Token};
use super::node::{self, Node, Nodes, Op};
use super::stage::Branches;
use super::statement::quote;
use crate::fsm::sparse::Label;
use crate::fsm::{Budget, is_flag};
use crate::source::{Code, Diagnostic, Options, Source, Sources, Span, Symbols};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

/// Reading recurses for each bracket, and building for each level with the definitions written out.
const MAX_NESTING: usize = 100;
const MAX_DEPTH: u32 = 1000;
const LONGEST_NAME: usize = 48;
/// Functions and feature variables make the reader go over tokens again. This bounds that work.
const MAX_TOKENS_TAKEN: usize = 20_000_000;

pub type Parsed<T> = Result<T, Box<Diagnostic>>;

/// One operand of a composition.
#[derive(Clone)]
pub struct Step {
    pub node: Node,
    pub span: Span,
    /// For a replace rule, each context as written, in the order of its members.
    pub contexts: Vec<Option<Span>>,
    pub branches: Branches,
}

impl Step {
    pub fn new(node: Node, span: Span) -> Step {
        Step { node, span, contexts: Vec::new(), branches: Branches::default() }
    }

    /// What it is called if it has no name.
    pub fn title(&self, source: &Source) -> String {
        let text = quote(source, self.span);
        if text.chars().count() > LONGEST_NAME {
            text.chars().take(LONGEST_NAME).chain(['…']).collect()
        } else {
            text
        }
    }
}

#[derive(Clone)]
pub enum Link {
    Rule(usize),
    Step(Step),
}

/// An expression that has been read.
#[derive(Clone)]
pub struct Value {
    pub node: Node,
    pub span: Span,
    /// What it is a composition of. Empty if it is just its node.
    pub links: Vec<Link>,
    /// For a sequence that holds a feature matrix, its items.
    pub items: Vec<(Node, Option<Matrix>)>,
    /// The use of a name whose definition has an error. It can still stand in a cascade.
    pub broken: Option<Span>,
}

impl Value {
    pub fn new(node: Node, span: Span) -> Self {
        Value { node, span, links: Vec::new(), items: Vec::new(), broken: None }
    }

    pub fn into_links(self) -> Vec<Link> {
        if self.links.is_empty() { vec![Link::Step(Step::new(self.node, self.span))] } else { self.links }
    }
}

#[derive(Clone)]
pub enum Meaning {
    Value(Value),
    /// Its parameters and its body.
    Function(Vec<String>, Vec<Token>),
}

/// Everything that outlasts one expression.
#[derive(Default)]
pub struct Scope {
    pub symbols: Symbols,
    pub nodes: Nodes,
    pub names: FxHashMap<String, Meaning>,
    pub segments: Segments,
    /// Each word that was taken for a symbol, and each name that was used.
    pub words: Vec<Span>,
    pub uses: Vec<Span>,
    /// The files that were asked for.
    pub files: Vec<String>,
    pub included: Sources,
    /// The errors in an included file after its first, which ends the statement.
    pub further_errors: Vec<Diagnostic>,
    pub lexicons: FxHashMap<String, Reading>,
    pub rules: Vec<Rule>,
    pub warnings: Vec<Diagnostic>,
    pub tokens_taken: usize,
    /// Whether this is a script, and not an expression in a lexicon.
    pub is_script: bool,
    /// Whether `set flag-is-epsilon ON` is in force, and the rules that were composed or defined while it was.
    pub skips_flags: bool,
    pub skipping: BTreeSet<usize>,
}

impl Scope {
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

pub struct Parser<'a> {
    pub source: &'a Source,
    pub options: &'a Options,
    pub scope: &'a mut Scope,
    /// An expression in a lexicon has none.
    pub resolver: Option<&'a dyn Resolver>,
    pub budget: &'a Budget,
    /// The last one is [`Kind::End`].
    pub tokens: &'a [Token],
    pub at: usize,
    pub depth: usize,
    pub variables: Variables,
}

impl<'a> Parser<'a> {
    pub fn kind(&self) -> Kind {
        self.tokens[self.at].kind
    }

    pub fn span(&self) -> Span {
        self.tokens[self.at].span
    }

    pub fn text(&self) -> &'a str {
        self.source.get(self.span())
    }

    /// From the start of `first` to the end of the token last taken.
    pub fn since(&self, first: Span) -> Span {
        Span { start: first.start, end: self.tokens[self.at.saturating_sub(1)].span.end.max(first.start) }
    }

    pub fn advance(&mut self) -> Span {
        let span = self.span();
        self.at = (self.at + 1).min(self.tokens.len() - 1);
        self.scope.tokens_taken += 1;
        span
    }

    /// Takes the next token if it is one of `signs`.
    pub fn take(&mut self, signs: &[&str]) -> Option<&'static str> {
        let Kind::Sign(sign) = self.kind() else { return None };
        signs.contains(&sign).then(|| (self.advance(), sign).1)
    }

    /// Reads a whole expression, up to the end of the tokens.
    pub fn whole(&mut self) -> Parsed<Value> {
        let value = self.expression()?;
        if self.kind() != Kind::End {
            return Err(self.unexpected().into());
        }
        if self.variables.met != 0 {
            return Err(
                Diagnostic::syntax(value.span, "a feature variable such as α can stand only within a rule").into()
            );
        }
        Ok(value)
    }

    pub fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let limit = |message: String| {
            Err(Diagnostic::new(Code::Limit, self.span(), message).help("move its inner parts into definitions").into())
        };
        if self.depth >= MAX_NESTING {
            return limit(format!("the expression is nested more deeply than the limit of {MAX_NESTING} levels"));
        }
        if self.scope.tokens_taken > MAX_TOKENS_TAKEN {
            return limit(format!(
                "with its functions and variables written out, the script passes the limit of {MAX_TOKENS_TAKEN} tokens"
            ));
        }
        self.depth += 1;
        let inner = read(self);
        self.depth -= 1;
        inner
    }

    /// The value of `op`, which was written from `first` on.
    pub fn value(&mut self, op: Op, first: Span) -> Parsed<Value> {
        let value = Value::new(self.scope.nodes.make(op), self.since(first));
        if value.node.depth() > MAX_DEPTH {
            let message = format!(
                "with its definitions written out, the expression is nested more deeply than the limit of {MAX_DEPTH} levels"
            );
            return Err(Diagnostic::new(Code::Limit, value.span, message).into());
        }
        Ok(value)
    }

    /// The node of a value that is to be an operand.
    pub fn operand(&self, value: &Value) -> Parsed<Node> {
        match value.broken {
            Some(name) => {
                Err(Diagnostic::syntax(name, format!("the definition {} has an error", self.source.get(name))).into())
            }
            None => Ok(value.node.clone()),
        }
    }

    /// The same, for an operator that is not defined on every relation. `role` says what needs it.
    pub fn operand_within(&self, value: &Value, kind: node::Kind, role: &str) -> Parsed<Node> {
        let node = self.operand(value)?;
        if node.kind() <= kind {
            return Ok(node);
        }
        let wanted = if kind == node::Kind::Language {
            "a language"
        } else {
            "languages, or relations made only of pairs such as a:b"
        };
        let problem = Diagnostic::syntax(
            value.span,
            format!("{role} needs {wanted}, and is not defined on relations in general"),
        );
        Err(problem.help("take one side of it with .u or .l").into())
    }

    pub fn language(&self, value: &Value, role: &str) -> Parsed<Node> {
        self.operand_within(value, node::Kind::Language, role)
    }

    pub fn unexpected(&self) -> Diagnostic {
        let (text, span) = (self.text(), self.span());
        match self.kind() {
            Kind::Bad(_) if self.source.text()[..span.start as usize].ends_with(['–', '—', '−', '‐', '‑']) => {
                Diagnostic::syntax(span, "the arrow has a typographic dash").help("write it with a plain -")
            }
            Kind::Bad(_) if matches!(text, "<" | ">" | ".") => {
                Diagnostic::syntax(span, format!("no operator that twolab has starts with `{text}` here"))
                    .help(format!("write %{text} for the symbol; the operators < > <> and ./. are not supported"))
            }
            Kind::Sign(":") if self.source.text()[..span.start as usize].ends_with(':') => {
                Diagnostic::syntax(span, "weights are not supported in expressions")
            }
            Kind::Bad(why) => Diagnostic::syntax(span, why),
            Kind::End => Diagnostic::syntax(span, "the expression ends where an operand should be"),
            Kind::Sign("]" | ")") => {
                Diagnostic::syntax(span, format!("this `{text}` has no operand before it, or closes no bracket"))
            }
            Kind::Sign("_") => Diagnostic::syntax(span, "`_` stands outside a context")
                .help("contexts follow ||, and are separated by commas"),
            Kind::Sign("<->" | "(<->)" | ".O." | "(@->)" | "(->@)" | "(@>)" | "(>@)") => {
                Diagnostic::syntax(span, format!("the operator {text} is not supported"))
            }
            _ => Diagnostic::syntax(span, format!("`{text}` cannot stand here"))
                .help("put % before a sign to use it as a symbol"),
        }
    }
}
