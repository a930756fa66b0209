//! A file of expressions with no keywords. Each ends in `;` or, if the file has none, at the end of its line.

use super::dialect::Dialect;
use super::expression::parse_tokens;
use super::lexer::{Token, tokens_in};
use super::operators::{Binary, Sign};
use super::tree::{BinaryOperation, Expr, ExprKind, Expression, ScriptTree, Statement, StatementKind};
use crate::source::{Diagnostic, Options, Source};

/// The union of the expressions, as the one statement of a script.
pub fn parse_bare(source: &Source, options: &Options) -> ScriptTree {
    let mut errors = Vec::new();
    let statement = |expression: Expression| Statement {
        span: expression.root.span,
        kind: StatementKind::Regex(expression),
        error: None,
    };
    let statements = bare_union(source, Dialect::Hfst, options, &mut errors).map(statement).into_iter().collect();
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
    let is_semicolon = |token: &Token| token.sign == Some(Sign::Semicolon);
    let parts: Vec<&[Token]> = if tokens.iter().any(is_semicolon) {
        tokens.split(is_semicolon).filter(|part| !part.is_empty()).collect()
    } else {
        tokens.chunk_by(|a, b| source.line(a.span) == source.line(b.span) || goes_on(a, b)).collect()
    };
    let mut roots = parts.into_iter().map(|part| {
        let ended: Vec<Token> = part.iter().copied().chain([Token::end(part[part.len() - 1].span)]).collect();
        parse_tokens(source, &ended, options, &|_, _| false, errors).root
    });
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

/// Whether no expression could end with `last`, or none start with `next`.
fn goes_on(last: &Token, next: &Token) -> bool {
    let joins = |token: &Token| {
        matches!(token.sign, Some(Sign::Infix(..) | Sign::Comma | Sign::DoubleComma | Sign::Contexts(_)))
    };
    joins(last) || joins(next) || matches!(last.sign, Some(Sign::Open(_))) || matches!(next.sign, Some(Sign::Close(_)))
}
