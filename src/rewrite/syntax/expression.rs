//! Regular expressions and rules, by recursive descent from the loosest operator to the tightest.
//!
//! ```text
//! composition = shuffle { (".o." | ".x." | ".O." | MERGE) shuffle }
//! shuffle     = rule { "<>" rule }
//! rule        = side [ "=>" contexts ]  |  group { ",," group }
//! group       = mapping { "," mapping } [ ("||" | "//" | "\\" | "\/") contexts ]
//! mapping     = side ARROW [ side ] [ "..." [ union ] ]
//! contexts    = context { ("," | ",,") context }
//! context     = [ union ] "_" [ union ]
//! side        = union  |  "[..]"  |  "[.+.]"  |  "[." [ union ] ".]"
//! union       = order { ("|" | "&" | "-" | ".P." | ".p.") order }
//! order       = sequence { ("<" | ">") sequence }
//! sequence    = ignoring { ignoring }
//! ignoring    = prefixed { ("/" | "./." | QUOTIENT) prefixed }
//! prefixed    = PREFIX prefixed  |  term { ":" term | POSTFIX | COUNT | WEIGHT }
//! term        = "\" term  |  "[" [ composition ] "]"  |  "(" [ composition ] ")"  |  call  |  ATOM
//! ```
//!
//! The notation and its precedences are those of Beesley and Karttunen (2003), *Finite State Morphology*.

use super::atoms;
use super::cursor::{Spacing, TokenCursor};
use super::dialect::Dialect;
use super::lexer::{Kind, Token, tokens_in};
use super::operators::{Bracket, Orientation, Precedence, ReplaceArrow, Sign, Unary};
use super::tree::{
    BinaryOperation, ErrorId, Expr, ExprKind, Expression, Mapping, MappingGroup, ReplaceRule, RuleContext,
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
pub fn parse_expression(
    source: &Source,
    span: Span,
    dialect: Dialect,
    options: &Options,
    errors: &mut Vec<Diagnostic>,
) -> Expression {
    let mut tokens: Vec<Token> = tokens_in(source, span, dialect).collect();
    tokens.pop_if(|last| last.sign == Some(Sign::Semicolon));
    tokens.push(Token::end(Span { start: span.end, end: span.end }));
    parse_tokens(source, &tokens, options, &|_, _| false, errors)
}

/// Whether a word and the bracket after it start a call.
pub type IsCall<'a> = &'a dyn Fn(&str, Spacing) -> bool;

/// `tokens` end in [`Kind::End`].
pub fn parse_tokens<'a>(
    source: &'a Source,
    tokens: &'a [Token],
    options: &Options,
    is_call: IsCall<'a>,
    errors: &'a mut Vec<Diagnostic>,
) -> Expression {
    let cursor = TokenCursor::new(source, tokens, errors);
    let mut parser = ExpressionParser { cursor, is_call, max_repeat: options.max_repeat, depth: 0, is_argument: false };
    let mut root = parser.composition();
    if parser.cursor.kind() != Kind::End {
        root = parser.fail_after(root, parser.cursor.unexpected());
    }
    Expression { root, tokens: tokens.len() - 1 }
}

pub(super) struct ExpressionParser<'a> {
    pub cursor: TokenCursor<'a>,
    is_call: IsCall<'a>,
    max_repeat: usize,
    depth: usize,
    /// Whether a comma may end the rule in hand, rather than add to it.
    pub is_argument: bool,
}

impl ExpressionParser<'_> {
    pub fn composition(&mut self) -> Expr {
        self.chain(Precedence::Composition, |this| this.chain(Precedence::Shuffle, Self::rule))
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
        while self.takes_comma(|mark| matches!(mark, Sign::Replace(_))) {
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
            return Mapping { left, arrow: ReplaceArrow::PLAIN, right: None, after: None };
        };
        self.cursor.advance();
        let has_right =
            self.cursor.is_at_operand() || matches!(self.cursor.sign(), Some(Sign::Gap { .. } | Sign::Open(_)));
        let right = has_right.then(|| self.side());
        let after = (!arrow.is_upward && self.cursor.take(Sign::Markup)).then(|| self.optional_union());
        Mapping { left, arrow, right, after }
    }

    fn contexts(&mut self) -> Vec<RuleContext> {
        let mut contexts = vec![self.context()];
        loop {
            let is_double = self.cursor.sign() == Some(Sign::DoubleComma);
            if is_double && self.cursor.mark_of_next_part() == Some(Sign::Focus) {
                self.cursor.advance();
            } else if !self.takes_comma(|mark| mark == Sign::Focus) {
                return contexts;
            }
            contexts.push(self.context());
        }
    }

    /// Takes a comma within a rule. Among arguments, it is one only if the part after it has a mark that `fits`.
    fn takes_comma(&mut self, fits: fn(Sign) -> bool) -> bool {
        self.cursor.sign() == Some(Sign::Comma)
            && (!self.is_argument || self.cursor.mark_of_next_part().is_some_and(fits))
            && self.cursor.take(Sign::Comma)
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
        self.chain(Precedence::Union, |this| this.chain(Precedence::Order, Self::sequence))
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
        let depth = self.depth;
        let mut operand = self.term();
        let mut operations = Vec::new();
        loop {
            let sign = self.cursor.span();
            let operator = match (self.cursor.kind(), self.cursor.sign()) {
                (_, Some(Sign::Postfix(operator))) => Ok(operator),
                (Kind::Count, _) => atoms::repetition(self.cursor.source, sign, self.max_repeat),
                (Kind::Weight, _) => atoms::weight(self.cursor.source, sign).map(Unary::Weighted),
                (_, Some(Sign::Infix(Precedence::Pair, _))) if self.depth >= MAX_NESTING => Err(too_deep(sign).into()),
                (_, Some(Sign::Infix(Precedence::Pair, operator))) => {
                    // Each pair holds all that stands before it.
                    self.depth += 1;
                    self.cursor.advance();
                    let first = Box::new(applied(operand, std::mem::take(&mut operations)));
                    let right = self.term();
                    let rest = vec![BinaryOperation { operator, sign, right, span: self.cursor.since(start) }];
                    operand = self.since(start, ExprKind::Chain { first, rest });
                    continue;
                }
                _ => {
                    self.depth = depth;
                    return applied(operand, operations);
                }
            };
            match operator {
                Ok(operator) => {
                    self.cursor.advance();
                    operations.push(UnaryOperation { operator, sign, span: self.cursor.since(start) });
                }
                Err(error) => return self.fail_after(applied(operand, operations), *error),
            }
        }
    }

    pub fn term(&mut self) -> Expr {
        match (self.cursor.kind(), self.cursor.sign()) {
            (_, Some(Sign::TermPrefix(operator))) => self.prefix(operator, Self::term),
            (_, Some(Sign::Open(bracket @ (Bracket::Square | Bracket::Round)))) => self.bracketed(bracket),
            (_, Some(Sign::Any)) => self.atom(ExprKind::Any),
            (_, Some(Sign::Edge)) => self.atom(ExprKind::Edge),
            (_, Some(Sign::EmptyString)) => self.atom(ExprKind::Empty),
            (_, Some(Sign::EmptyLanguage)) => self.atom(ExprKind::EmptyLanguage),
            (_, Some(Sign::Substitution)) => self.substitution(),
            (_, Some(Sign::Builtin(function))) => self.builtin(function),
            (_, Some(Sign::Quantifier { is_universal })) => self.quantified(is_universal),
            (_, Some(Sign::File(kind))) => {
                let name = self.cursor.text().split('"').nth(1).unwrap_or_default();
                self.atom(ExprKind::File { kind, name: name.into() })
            }
            (Kind::Quoted, _) => self.atom(ExprKind::Quoted),
            (Kind::Braced, _) => self.atom(ExprKind::Braced),
            (Kind::Matrix, _) => self.matrix(),
            (Kind::Word, None) => match self.cursor.bracket_after() {
                Some(spacing) if (self.is_call)(self.cursor.text(), spacing) => self.call(),
                _ => self.atom(ExprKind::Word),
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
        // In a formula, round brackets only group.
        if bracket == Bracket::Square || self.cursor.is_in_formula {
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
        }
        if rest.is_empty() { first } else { self.since(start, ExprKind::Chain { first: Box::new(first), rest }) }
    }

    fn prefix(&mut self, mut operator: Unary, operand: fn(&mut Self) -> Expr) -> Expr {
        let sign = self.cursor.advance();
        if operator == Unary::Contains && self.cursor.kind() == Kind::Weight {
            match atoms::weight(self.cursor.source, self.cursor.advance()) {
                Ok(weight) => operator = Unary::ContainsWeighted(weight),
                Err(error) => return self.fail(*error),
            }
        }
        let operand = self.nested(operand);
        applied(operand, vec![UnaryOperation { operator, sign, span: self.cursor.since(sign) }])
    }

    /// All recursion goes through here.
    pub fn nested(&mut self, inner: fn(&mut Self) -> Expr) -> Expr {
        let start = self.cursor.checkpoint();
        if self.depth >= MAX_NESTING {
            return self.fail(too_deep(start.span));
        }
        self.depth += 1;
        let inner = inner(self);
        self.depth -= 1;
        Expr { span: inner.span, kind: ExprKind::Nested { start, inner: Box::new(inner) } }
    }

    pub fn closed(&mut self, inner: Expr, opener: Span, bracket: Bracket) -> Expr {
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

    pub fn since(&self, first: Span, kind: ExprKind) -> Expr {
        Expr { kind, span: self.cursor.since(first) }
    }

    pub fn fail(&mut self, error: Diagnostic) -> Expr {
        Expr { span: error.span, kind: ExprKind::Broken { read: None, error: self.cursor.fail(error) } }
    }

    pub fn fail_after(&mut self, read: Expr, error: Diagnostic) -> Expr {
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
