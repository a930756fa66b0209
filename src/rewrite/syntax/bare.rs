//! A file of expressions with no keywords. Each ends in `;` or, if the file has none, at the end of its line.

use super::dialect::Dialect;
use super::expression::parse_tokens;
use super::lexer::{Token, tokens_in};
use super::operators::{Binary, Sign, Unary};
use super::tree::{BinaryOperation, Expr, ExprKind, Expression, ScriptTree, Statement, StatementKind, UnaryOperation};
use crate::fsm::sparse::Weight;
use crate::source::{Diagnostic, Options, Source, Span};

/// What ends an expression.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Separator {
    Semicolon,
    /// Unless an operator or a bracket shows that it goes on.
    Line,
}

fn statement(expression: Expression) -> Statement {
    Statement { span: expression.root.span, kind: StatementKind::Regex(expression), error: None }
}

/// The union of the expressions, as the one statement of a script.
pub fn parse_bare(source: &Source, options: &Options) -> ScriptTree {
    let mut errors = Vec::new();
    let statements = bare_union(source, Dialect::Hfst, options, &mut errors).map(statement).into_iter().collect();
    ScriptTree { statements, functions: Vec::new(), errors }
}

/// Each expression as a statement of its own.
pub fn parse_separately(source: &Source, separator: Separator, options: &Options) -> ScriptTree {
    let mut errors = Vec::new();
    let tokens: Vec<Token> = tokens_in(source, source.whole(), Dialect::Hfst).collect();
    let statements = expressions(source, &tokens, separator, options, &mut errors).into_iter().map(statement).collect();
    ScriptTree { statements, functions: Vec::new(), errors }
}

/// Nothing if the file has no expression.
pub fn bare_union(
    source: &Source,
    dialect: Dialect,
    options: &Options,
    errors: &mut Vec<Diagnostic>,
) -> Option<Expression> {
    let tokens: Vec<Token> = tokens_in(source, source.whole(), dialect).collect();
    let separator = if tokens.iter().any(is_semicolon) { Separator::Semicolon } else { Separator::Line };
    let mut roots =
        expressions(source, &tokens, separator, options, errors).into_iter().map(|expression| expression.root);
    let first = roots.next()?;
    let start = first.span;
    let rest: Vec<BinaryOperation> = roots
        .map(|right| BinaryOperation { operator: Binary::Union, sign: right.span, span: start.to(right.span), right })
        .collect();
    let root = match rest.last() {
        Some(last) => Expr { span: last.span, kind: ExprKind::Chain { first: Box::new(first), rest } },
        None => first,
    };
    Some(Expression { root, tokens: tokens.len() })
}

fn is_semicolon(token: &Token) -> bool {
    token.sign == Some(Sign::Semicolon)
}

fn expressions(
    source: &Source,
    tokens: &[Token],
    separator: Separator,
    options: &Options,
    errors: &mut Vec<Diagnostic>,
) -> Vec<Expression> {
    let parts: Vec<&[Token]> = match separator {
        Separator::Semicolon => tokens.split_inclusive(is_semicolon).collect(),
        Separator::Line => {
            tokens.chunk_by(|a, b| source.line(a.span) == source.line(b.span) || goes_on(a, b)).collect()
        }
    };
    // The end of the last weight, whose tokens start the next part.
    let mut taken = 0;
    let roots = parts.into_iter().filter_map(|part| {
        let mut own: Vec<Token> = part.iter().copied().filter(|token| token.span.start >= taken).collect();
        let semicolon = own.pop_if(|last| is_semicolon(last));
        own.push(Token::end(semicolon.unwrap_or(*own.last()?).span));
        let root = parse_tokens(source, &own, options, &|_, _| false, errors).root;
        let Some((sign, weight)) = semicolon.and_then(|token| weight_after(source, token.span)) else {
            return Some(Expression { root, tokens: own.len() });
        };
        taken = sign.end;
        let operations = vec![UnaryOperation { operator: Unary::Weighted(weight), sign, span: root.span }];
        let root = Expr { span: root.span, kind: ExprKind::Unary { operand: Box::new(root), operations } };
        Some(Expression { root, tokens: own.len() })
    });
    roots.collect()
}

/// The number that ends a line after a `;`, which older files have as the weight of the expression before it.
fn weight_after(source: &Source, semicolon: Span) -> Option<(Span, Weight)> {
    let rest = &source.text()[semicolon.end as usize..];
    let end = rest.find(['\n', '!', '#', ';']).unwrap_or(rest.len());
    let number = Some(rest[..end].trim()).filter(|_| !rest[end..].starts_with(';'))?;
    let is_number = number.trim_start_matches('-').starts_with(|c: char| c.is_ascii_digit());
    let weight: f32 = number.parse().ok().filter(|weight: &f32| is_number && weight.abs() < 1e20)?;
    Some((source.span_of(number), Weight::new(weight)))
}

/// Whether no expression could end with `last`, or none start with `next`.
fn goes_on(last: &Token, next: &Token) -> bool {
    let joins = |token: &Token| {
        matches!(token.sign, Some(Sign::Infix(..) | Sign::Comma | Sign::DoubleComma | Sign::Contexts(_)))
    };
    joins(last) || joins(next) || matches!(last.sign, Some(Sign::Open(_))) || matches!(next.sign, Some(Sign::Close(_)))
}
