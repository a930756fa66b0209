//! Regular expressions and rules, by recursive descent from the loosest operator to the tightest.
//!
//! ```text
//! composition = rule { (".o." | ".x.") rule }
//! rule        = side [ "=>" contexts ]  |  group { ",," group }
//! group       = mapping { "," mapping } [ ("||" | "//" | "\\" | "\/") contexts ]
//! mapping     = side ARROW side  |  side ARROW [ side ] "..." [ union ]
//! contexts    = [ union ] "_" [ union ] { "," [ union ] "_" [ union ] }
//! side        = union  |  "[..]"  |  "[.+.]"  |  "[." [ union ] ".]"
//! union       = sequence { ("|" | "&" | "-" | ".P." | ".p.") sequence }
//! sequence    = ignoring { ignoring }
//! ignoring    = prefixed { "/" prefixed }
//! prefixed    = PREFIX prefixed  |  pair { POSTFIX | COUNT }
//! pair        = term [ ":" term ]
//! term        = "\" term  |  "[" [ composition ] "]"  |  "(" [ composition ] ")"  |  call  |  ATOM
//! ```
//!
//! The notation and its precedences are those of Beesley and Karttunen (2003), *Finite State Morphology*.

use super::atoms;
use super::cursor::TokenCursor;
use super::lexer::{GRAMMAR_PREFIX, Kind, Token, tokens_in};
use super::operators::{Bracket, Orientation, Precedence, ReplaceArrow, Sign, Unary};
use super::tree::{
    BinaryOperation, Call, ErrorId, Expr, ExprKind, Expression, Mapping, MappingGroup, ReplaceRule, RuleContext,
    UnaryOperation,
};
use crate::source::{Code, Diagnostic, Options, Source, Span, count};

/// Parsing and evaluating both recurse for each level.
pub const MAX_NESTING: usize = 100;

pub fn too_deep(span: Span) -> Diagnostic {
    let message = format!("the expression is nested more deeply than the limit of {MAX_NESTING} levels");
    Diagnostic::new(Code::Limit, span, message).help("move its inner parts into definitions")
}

pub fn wrong_arity(name: &str, parameters: usize, call: Span) -> Diagnostic {
    Diagnostic::syntax(call, format!("the function {name} takes {}", count(parameters, "argument")))
}

/// Parses the text at `span` as one expression outside any script. Its error, if it has one, is added to `errors`.
pub fn parse_expression(source: &Source, span: Span, options: &Options, errors: &mut Vec<Diagnostic>) -> Expression {
    let end = Token::end(Span { start: span.end, end: span.end });
    let tokens: Vec<Token> = tokens_in(source, span).chain([end]).collect();
    parse_tokens(source, &tokens, options, &mut |_| None, errors)
}

/// `tokens` end in [`Kind::End`]. `arity` is asked of each word whether it names a function, and of how many parameters.
pub fn parse_tokens<'a>(
    source: &'a Source,
    tokens: &'a [Token],
    options: &Options,
    arity: &'a mut dyn FnMut(&str) -> Option<usize>,
    errors: &'a mut Vec<Diagnostic>,
) -> Expression {
    let cursor = TokenCursor::new(source, tokens, errors);
    let mut parser = ExpressionParser { cursor, arity, max_repeat: options.max_repeat, depth: 0 };
    let mut root = parser.composition();
    if parser.cursor.kind() != Kind::End {
        root = parser.fail_after(root, parser.cursor.unexpected());
    }
    Expression { root, tokens: tokens.len() - 1 }
}

struct ExpressionParser<'a> {
    cursor: TokenCursor<'a>,
    arity: &'a mut dyn FnMut(&str) -> Option<usize>,
    max_repeat: usize,
    depth: usize,
}

impl ExpressionParser<'_> {
    fn composition(&mut self) -> Expr {
        self.chain(Precedence::Composition, Self::rule)
    }

    /// A rule, or else an expression with no arrow.
    fn rule(&mut self) -> Expr {
        let start = self.cursor.checkpoint();
        let left = self.side();
        if self.cursor.take(Sign::Restrict) {
            let contexts = self.contexts();
            return self.since(start.span, ExprKind::Restriction { centre: Box::new(left), contexts });
        }
        if !matches!(self.cursor.sign(), Some(Sign::Replace(_))) {
            return left;
        }
        let mut groups = vec![self.group(left)];
        while self.cursor.take(Sign::DoubleComma) {
            let left = self.side();
            groups.push(self.group(left));
        }
        let tokens = self.cursor.checkpoint().tokens_before - start.tokens_before;
        self.since(start.span, ExprKind::Replace(Box::new(ReplaceRule { groups, start, tokens })))
    }

    fn group(&mut self, left: Expr) -> MappingGroup {
        let mut mappings = vec![self.mapping(left)];
        while self.cursor.take(Sign::Comma) {
            let left = self.side();
            mappings.push(self.mapping(left));
        }
        let Some(Sign::Contexts(orientation)) = self.cursor.sign() else {
            return MappingGroup { mappings, orientation: Orientation::SIMULTANEOUS, contexts: Vec::new() };
        };
        self.cursor.advance();
        MappingGroup { mappings, orientation, contexts: self.contexts() }
    }

    fn mapping(&mut self, left: Expr) -> Mapping {
        let Some(Sign::Replace(arrow)) = self.cursor.sign() else {
            let error = Diagnostic::syntax(left.span, "this part of the rule has no arrow")
                .help("a context needs `_`, and a mapping `->`");
            let left = self.fail_after(left, error);
            return Mapping { left, arrow: ReplaceArrow::PLAIN, right: self.left_out(), after: None };
        };
        self.cursor.advance();
        if arrow.is_upward {
            return Mapping { left, arrow, right: self.side(), after: None };
        }
        let right = if self.cursor.sign() == Some(Sign::Markup) { self.left_out() } else { self.side() };
        let after = if self.cursor.take(Sign::Markup) { Some(self.optional_union()) } else { None };
        Mapping { left, arrow, right, after }
    }

    fn contexts(&mut self) -> Vec<RuleContext> {
        let mut contexts = vec![self.context()];
        while self.cursor.take(Sign::Comma) {
            contexts.push(self.context());
        }
        contexts
    }

    fn context(&mut self) -> RuleContext {
        let first = self.cursor.span();
        let mut left = self.optional_union();
        if !self.cursor.take(Sign::Focus) {
            let message = "the context has no `_` to mark the place of the match";
            let help = "write `left _ right`; a further mapping with its own context follows `,,`";
            left = self.fail_after(left, Diagnostic::syntax(self.cursor.since(first), message).help(help));
        }
        let right = self.optional_union();
        RuleContext { left, right, span: self.cursor.since(first) }
    }

    /// What can stand on one side of an arrow.
    fn side(&mut self) -> Expr {
        match self.cursor.sign() {
            Some(Sign::Gap { repeats }) => self.atom(ExprKind::Gap { repeats }),
            Some(Sign::Open(Bracket::Dotted)) => {
                let opener = self.cursor.advance();
                let inner = self.nested(Self::optional_union);
                self.closed(inner, opener, Bracket::Dotted)
            }
            _ => self.union(),
        }
    }

    fn optional_union(&mut self) -> Expr {
        if self.cursor.is_at_operand() { self.union() } else { self.left_out() }
    }

    fn union(&mut self) -> Expr {
        self.chain(Precedence::Union, Self::sequence)
    }

    fn sequence(&mut self) -> Expr {
        let start = self.cursor.span();
        let first = self.ignoring();
        if !self.cursor.is_at_operand() {
            return first;
        }
        let mut items = vec![first];
        while self.cursor.is_at_operand() {
            items.push(self.ignoring());
        }
        self.since(start, ExprKind::Sequence(items))
    }

    fn ignoring(&mut self) -> Expr {
        self.chain(Precedence::Ignore, Self::prefixed)
    }

    fn prefixed(&mut self) -> Expr {
        match self.cursor.sign() {
            Some(Sign::Prefix(operator)) => self.prefix(operator, Self::prefixed),
            _ => self.postfixed(),
        }
    }

    fn postfixed(&mut self) -> Expr {
        let start = self.cursor.span();
        let operand = self.chain(Precedence::Pair, Self::term);
        let mut operations = Vec::new();
        loop {
            let sign = self.cursor.span();
            let operator = if let Some(Sign::Postfix(operator)) = self.cursor.sign() {
                operator
            } else if self.cursor.kind() == Kind::Count {
                match atoms::repetition(self.cursor.source, sign, self.max_repeat) {
                    Ok(operator) => operator,
                    Err(error) => return self.fail_after(applied(operand, operations), *error),
                }
            } else {
                return applied(operand, operations);
            };
            self.cursor.advance();
            operations.push(UnaryOperation { operator, sign, span: self.cursor.since(start) });
        }
    }

    fn term(&mut self) -> Expr {
        match (self.cursor.kind(), self.cursor.sign()) {
            (_, Some(Sign::TermPrefix(operator))) => self.prefix(operator, Self::term),
            (_, Some(Sign::Open(bracket @ (Bracket::Square | Bracket::Round)))) => self.bracketed(bracket),
            (_, Some(Sign::Any)) => self.atom(ExprKind::Any),
            (_, Some(Sign::Edge)) => self.atom(ExprKind::Edge),
            (Kind::Quoted, _) => self.atom(ExprKind::Quoted),
            (Kind::Braced, _) => self.atom(ExprKind::Braced),
            (Kind::Matrix, _) => self.matrix(),
            (Kind::Grammar, _) => {
                let file = self.cursor.text()[GRAMMAR_PREFIX.len()..].trim_end_matches('"');
                self.atom(ExprKind::Grammar { file: self.cursor.source.span_of(file) })
            }
            (Kind::Word, _) => match (self.arity)(self.cursor.text()) {
                Some(parameters) => self.call(parameters),
                None => self.atom(ExprKind::Word),
            },
            _ => self.fail(self.cursor.unexpected()),
        }
    }

    fn bracketed(&mut self, bracket: Bracket) -> Expr {
        let opener = self.cursor.advance();
        let inner = if self.cursor.sign() == Some(Sign::Close(bracket)) {
            Expr { kind: ExprKind::Empty, span: opener }
        } else {
            self.nested(Self::composition)
        };
        let inner = self.closed(inner, opener, bracket);
        if bracket == Bracket::Square {
            return inner;
        }
        let span = self.cursor.since(opener);
        applied(inner, vec![UnaryOperation { operator: Unary::OPTIONAL, sign: opener, span }])
    }

    fn matrix(&mut self) -> Expr {
        let span = self.cursor.advance();
        let mut items = Vec::new();
        for item in atoms::matrix_items(self.cursor.source, span) {
            match item {
                Ok(item) => items.push(item),
                Err(error) => return self.fail_after(Expr { kind: ExprKind::Matrix(items), span }, *error),
            }
        }
        Expr { kind: ExprKind::Matrix(items), span }
    }

    fn call(&mut self, parameters: usize) -> Expr {
        let name = self.cursor.advance();
        let opener = self.cursor.span();
        // Among several arguments, a rule's commas could not be told from theirs.
        let argument = if parameters == 1 { Self::composition } else { Self::union };
        let mut arguments = Vec::new();
        if self.cursor.take(Sign::Open(Bracket::Round)) {
            arguments.push(self.nested(argument));
            while self.cursor.take(Sign::Comma) {
                arguments.push(self.nested(argument));
            }
        }
        let error = if arguments.len() == parameters {
            self.cursor.close(opener, Bracket::Round).err()
        } else {
            let error = wrong_arity(self.cursor.source.get(name), parameters, self.cursor.since(name));
            Some(self.cursor.fail(error))
        };
        let end = self.cursor.checkpoint();
        self.since(name, ExprKind::Call(Box::new(Call { name, arguments, error, end })))
    }

    /// Operands with the operators of one precedence between them.
    fn chain(&mut self, precedence: Precedence, operand: fn(&mut Self) -> Expr) -> Expr {
        let start = self.cursor.span();
        let first = operand(self);
        let mut rest = Vec::new();
        while let Some(Sign::Infix(own, operator)) = self.cursor.sign()
            && own == precedence
        {
            let sign = self.cursor.advance();
            let right = operand(self);
            rest.push(BinaryOperation { operator, sign, right, span: self.cursor.since(start) });
            // `a:b:c` means nothing.
            if precedence == Precedence::Pair {
                break;
            }
        }
        if rest.is_empty() { first } else { self.since(start, ExprKind::Chain { first: Box::new(first), rest }) }
    }

    fn prefix(&mut self, operator: Unary, operand: fn(&mut Self) -> Expr) -> Expr {
        let sign = self.cursor.advance();
        let operand = self.nested(operand);
        applied(operand, vec![UnaryOperation { operator, sign, span: self.cursor.since(sign) }])
    }

    /// All recursion goes through here.
    fn nested(&mut self, inner: fn(&mut Self) -> Expr) -> Expr {
        let start = self.cursor.checkpoint();
        if self.depth >= MAX_NESTING {
            return self.fail(too_deep(start.span));
        }
        self.depth += 1;
        let inner = inner(self);
        self.depth -= 1;
        Expr { span: inner.span, kind: ExprKind::Nested { start, inner: Box::new(inner) } }
    }

    fn closed(&mut self, inner: Expr, opener: Span, bracket: Bracket) -> Expr {
        match self.cursor.close(opener, bracket) {
            Ok(()) => inner,
            Err(error) => broken_after(inner, error),
        }
    }

    /// Takes one token.
    fn atom(&mut self, kind: ExprKind) -> Expr {
        Expr { kind, span: self.cursor.advance() }
    }

    /// Takes none.
    fn left_out(&self) -> Expr {
        Expr { kind: ExprKind::Empty, span: self.cursor.span() }
    }

    fn since(&self, first: Span, kind: ExprKind) -> Expr {
        Expr { kind, span: self.cursor.since(first) }
    }

    fn fail(&mut self, error: Diagnostic) -> Expr {
        Expr { span: error.span, kind: ExprKind::Broken { read: None, error: self.cursor.fail(error) } }
    }

    fn fail_after(&mut self, read: Expr, error: Diagnostic) -> Expr {
        broken_after(read, self.cursor.fail(error))
    }
}

fn applied(operand: Expr, operations: Vec<UnaryOperation>) -> Expr {
    match operations.last() {
        Some(last) => Expr { span: last.span, kind: ExprKind::Unary { operand: Box::new(operand), operations } },
        None => operand,
    }
}

fn broken_after(read: Expr, error: ErrorId) -> Expr {
    Expr { span: read.span, kind: ExprKind::Broken { read: Some(Box::new(read)), error } }
}
