//! The two-level notation: tokens, the tree, and a parser that goes on after mistakes.

mod expression;
mod lexer;
mod parser;
mod rule;
mod section;
mod variables;

pub use lexer::{Keyword, Kind, Lexer, Section, Token, escape, miscased_keyword};
pub use parser::{parse, parse_tokens, tokens};

use crate::source::{Span, Symbol, Symbols};

/// A grammar as written.
#[derive(Clone, Debug, Default)]
pub struct Syntax {
    pub symbols: Symbols,
    pub alphabet: Vec<Term>,
    pub diacritics: Vec<Word>,
    pub sets: Vec<Set>,
    pub definitions: Vec<Definition>,
    pub rules: Vec<Rule>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Word {
    pub symbol: Symbol,
    /// The word with its escapes, by which names are recognized.
    pub spelling: Symbol,
    pub span: Span,
}

/// `a`, `a:b`, `a:`, `:b` or `:`. A lone word is both sides, and a missing side is `?` with an empty span.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Term {
    pub lexical: Word,
    pub surface: Word,
}

impl Term {
    pub fn span(&self) -> Span {
        self.lexical.span.to(self.surface.span)
    }

    pub fn is_lone(&self) -> bool {
        self.lexical.span == self.surface.span
    }
}

#[derive(Clone, Debug)]
pub struct Set {
    pub name: Word,
    pub members: Vec<Word>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Definition {
    pub name: Word,
    /// Missing if it has a syntax error.
    pub body: Option<Expr>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Rule {
    pub name: String,
    pub name_span: Span,
    pub span: Span,
    /// Missing if it has a syntax error.
    pub body: Option<Body>,
}

#[derive(Clone, Debug)]
pub struct Body {
    pub centre: Centre,
    pub centre_span: Span,
    pub arrow: Arrow,
    pub contexts: Vec<Context>,
    pub exceptions: Vec<Context>,
    pub blocks: Vec<Block>,
}

#[derive(Clone, Debug)]
pub enum Centre {
    Pairs(Vec<Term>),
    /// `<[ ]>`
    Strings(Expr),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arrow {
    Right,
    Left,
    Both,
    Never,
}

impl Arrow {
    /// Whether the centre may stand only in the contexts.
    pub fn restricts(self) -> bool {
        matches!(self, Arrow::Right | Arrow::Both)
    }

    /// Whether the contexts demand the centre.
    pub fn coerces(self) -> bool {
        matches!(self, Arrow::Left | Arrow::Both)
    }
}

#[derive(Clone, Debug)]
pub struct Context {
    pub left: Expr,
    pub right: Expr,
    pub span: Span,
}

/// The variables between one `where` or `and` and the next.
#[derive(Clone, Debug)]
pub struct Block {
    pub variables: Vec<Variable>,
    pub mode: Mode,
    pub span: Span,
}

/// In the order in which blocks vary: the first changes fastest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Mode {
    Freely,
    Matched,
    Mixed,
}

#[derive(Clone, Debug)]
pub struct Variable {
    pub name: Word,
    pub values: Vec<Word>,
    pub in_brackets: bool,
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub shape: Shape,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Shape {
    Term(Term),
    /// No items is the empty string.
    Sequence(Vec<Expr>),
    Unary(Unary, Box<Expr>),
    /// Operators of one level, grouping to the left.
    Chain(Box<Expr>, Vec<ChainLink>),
}

/// An operator, and the operand to its right.
#[derive(Clone, Debug)]
pub struct ChainLink {
    pub binary: Binary,
    pub sign: Span,
    pub operand: Expr,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unary {
    Group,
    Optional,
    Star,
    Plus,
    Repeat { least: u32, most: u32 },
    Complement,
    OtherLetter,
    Contains,
    ContainsOnce,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binary {
    Union,
    Intersection,
    Difference,
    Ignore,
}

impl Expr {
    /// Visits this expression and all within it, parents first and left to right.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Expr)) {
        visit(self);
        match &self.shape {
            Shape::Term(_) => {}
            Shape::Sequence(items) => {
                for item in items {
                    item.walk(visit);
                }
            }
            Shape::Unary(_, inner) => inner.walk(visit),
            Shape::Chain(first, rest) => {
                first.walk(visit);
                for link in rest {
                    link.operand.walk(visit);
                }
            }
        }
    }

    pub fn for_each_term<'a>(&'a self, visit: &mut impl FnMut(&'a Term)) {
        self.walk(&mut |expr| {
            if let Shape::Term(term) = &expr.shape {
                visit(term);
            }
        });
    }

    /// The items of a sequence, or else the expression alone.
    pub fn items(&self) -> &[Expr] {
        match &self.shape {
            Shape::Sequence(items) => items,
            _ => std::slice::from_ref(self),
        }
    }

    pub fn is_missing(&self) -> bool {
        self.items().is_empty()
    }
}

impl Body {
    /// Both sides of every context, `except` included.
    pub fn sides(&self) -> impl Iterator<Item = &Expr> {
        self.contexts.iter().chain(&self.exceptions).flat_map(|context| [&context.left, &context.right])
    }

    pub fn for_each_centre_term<'a>(&'a self, visit: &mut impl FnMut(&'a Term)) {
        match &self.centre {
            Centre::Pairs(terms) => {
                for term in terms {
                    visit(term);
                }
            }
            Centre::Strings(expr) => expr.for_each_term(visit),
        }
    }

    pub fn for_each_term<'a>(&'a self, visit: &mut impl FnMut(&'a Term)) {
        self.for_each_centre_term(visit);
        for side in self.sides() {
            side.for_each_term(visit);
        }
    }

    pub fn variables(&self) -> impl Iterator<Item = &Variable> {
        self.blocks.iter().flat_map(|block| &block.variables)
    }
}

impl Syntax {
    /// What a misspelt word may have been meant as: the names, then the symbols of the alphabet.
    pub fn known_words<'a>(&'a self, alphabet: &'a super::Alphabet) -> impl Iterator<Item = &'a str> {
        let names =
            self.sets.iter().map(|set| set.name).chain(self.definitions.iter().map(|definition| definition.name));
        let symbols = alphabet.symbols.ordinary().map(|symbol| alphabet.symbols.get(symbol));
        names.map(|name| self.symbols.get(name.spelling)).chain(symbols)
    }
}
