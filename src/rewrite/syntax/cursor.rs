//! A place in the tokens of one expression, and what to say of a token that cannot stand there.

use super::lexer::{Kind, TYPOGRAPHIC_ARROW, Token};
use super::operators::{Binary, Bracket, Precedence, Predicate, Sign};
use super::tree::{Checkpoint, ErrorId};
use crate::source::{Diagnostic, Source, Span};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Spacing {
    Tight,
    Spaced,
}

pub struct TokenCursor<'a> {
    pub source: &'a Source,
    /// The last one is [`Kind::End`], which is never passed.
    tokens: &'a [Token],
    at: usize,
    errors: &'a mut Vec<Diagnostic>,
    first_error: Option<ErrorId>,
    /// Within a formula of foma's logic, `=` is an operator and no symbol.
    pub is_in_formula: bool,
}

impl<'a> TokenCursor<'a> {
    pub fn new(source: &'a Source, tokens: &'a [Token], errors: &'a mut Vec<Diagnostic>) -> Self {
        TokenCursor { source, tokens, at: 0, errors, first_error: None, is_in_formula: false }
    }

    pub fn kind(&self) -> Kind {
        self.tokens[self.at].kind
    }

    pub fn sign(&self) -> Option<Sign> {
        if self.is_in_formula && self.text() == "=" {
            return Some(Sign::Infix(Precedence::Order, Binary::Predicate(Predicate::Same)));
        }
        self.tokens[self.at].sign
    }

    /// Whether the next token is a round bracket, and if so, whether it follows the one in hand at once.
    pub fn bracket_after(&self) -> Option<Spacing> {
        let next = self.tokens.get(self.at + 1).filter(|next| next.sign == Some(Sign::Open(Bracket::Round)))?;
        Some(if next.span.start == self.span().end { Spacing::Tight } else { Spacing::Spaced })
    }

    /// The arrow or the `_` of the part that follows the comma in hand, which tells what the comma separates.
    pub fn mark_of_next_part(&self) -> Option<Sign> {
        let mut depth = 0usize;
        for sign in self.tokens[self.at + 1..].iter().filter_map(|token| token.sign) {
            match sign {
                Sign::Open(_) | Sign::Substitution | Sign::Builtin(_) | Sign::Quantifier { .. } => depth += 1,
                Sign::Close(_) => depth = depth.checked_sub(1)?,
                _ if depth > 0 => {}
                Sign::Replace(_) | Sign::Focus => return Some(sign),
                Sign::Comma | Sign::DoubleComma | Sign::Infix(Precedence::Composition, _) => return None,
                _ => {}
            }
        }
        None
    }

    pub fn span(&self) -> Span {
        self.tokens[self.at].span
    }

    pub fn text(&self) -> &'a str {
        self.source.get(self.span())
    }

    pub fn checkpoint(&self) -> Checkpoint {
        Checkpoint { span: self.span(), tokens_before: self.at }
    }

    /// From the start of `first` to the end of the token last taken.
    pub fn since(&self, first: Span) -> Span {
        let last = self.tokens[self.at.saturating_sub(1)].span;
        Span { start: first.start, end: last.end.max(first.start) }
    }

    pub fn advance(&mut self) -> Span {
        let span = self.span();
        self.at = (self.at + 1).min(self.tokens.len() - 1);
        span
    }

    /// Takes the next token if it is `sign`.
    pub fn take(&mut self, sign: Sign) -> bool {
        let is_next = self.sign() == Some(sign);
        if is_next {
            self.advance();
        }
        is_next
    }

    pub fn is_at_operand(&self) -> bool {
        match self.sign() {
            Some(Sign::Open(bracket)) => bracket != Bracket::Dotted,
            Some(Sign::Prefix(_) | Sign::TermPrefix(_) | Sign::Substitution | Sign::Builtin(_)) => true,
            Some(Sign::Any | Sign::Edge | Sign::EmptyString | Sign::EmptyLanguage | Sign::File(_)) => true,
            Some(sign) => matches!(sign, Sign::Quantifier { .. }),
            None => !matches!(self.kind(), Kind::End | Kind::Count | Kind::Weight),
        }
    }

    /// Notes an error and skips to the end, so that each construct that is open ends at once. The errors that those
    /// then find only follow from the first, and are dropped.
    pub fn fail(&mut self, error: Diagnostic) -> ErrorId {
        self.at = self.tokens.len() - 1;
        *self.first_error.get_or_insert_with(|| ErrorId::add(self.errors, error))
    }

    /// Takes the bracket that closes `opener`.
    pub fn close(&mut self, opener: Span, bracket: Bracket) -> Result<(), ErrorId> {
        if self.take(Sign::Close(bracket)) {
            return Ok(());
        }
        let opening = self.source.get(opener);
        let error = if self.kind() == Kind::End {
            Diagnostic::syntax(opener, format!("this `{opening}` is never closed"))
        } else if let Some(Sign::Close(Bracket::Square | Bracket::Round)) = self.sign() {
            let message = format!("`{opening}` is closed by `{}`", self.text());
            Diagnostic::syntax(self.span(), message).related(opener, "opened here")
        } else {
            self.unexpected()
        };
        Err(self.fail(error))
    }

    pub fn unexpected(&self) -> Diagnostic {
        let text = self.text();
        let span = self.span();
        let before = &self.source.text()[..span.start as usize];
        match (self.kind(), self.sign()) {
            (Kind::Bad(_), _) if text == "." => {
                let is_half = before.ends_with(" o") || self.source.text()[span.end as usize..].starts_with('o');
                let help = if is_half { "composition is written .o." } else { "write %. for the symbol" };
                let problem = Diagnostic::syntax(span, "no operator starts with `.` here").help(help);
                if is_half { problem } else { problem.fix(span, "%.") }
            }
            (Kind::Bad(why @ TYPOGRAPHIC_ARROW), _) => Diagnostic::syntax(span, why).help("write it with a plain -"),
            (Kind::Bad(why), _) if text == "^" => Diagnostic::syntax(span, why).fix(span, "%^"),
            (Kind::Bad(why), _) => Diagnostic::syntax(span, why),
            (Kind::End, _) => missing_operand(span),
            (_, Some(Sign::Close(Bracket::Square | Bracket::Round))) => {
                Diagnostic::syntax(span, format!("this `{text}` has no operand before it, or closes no bracket"))
            }
            (_, Some(Sign::Focus)) => Diagnostic::syntax(span, "`_` stands outside a context")
                .help("contexts follow ||, and are separated by commas"),
            (_, Some(Sign::DoubleComma)) => {
                Diagnostic::syntax(span, "`,,` follows something that is no rule of a batch").help(
                    "put one pair of brackets round the whole batch and none round its rules; foma drops such a part",
                )
            }
            (_, Some(Sign::TwoLevelArrow)) => {
                Diagnostic::syntax(span, format!("{text} is an arrow of two-level rules")).help(
                    "a script has -> to replace and => to restrict, and reads two-level rules with @twolc\"file\"",
                )
            }
            _ => Diagnostic::syntax(span, format!("`{text}` cannot stand here"))
                .help("put % before a sign to use it as a symbol")
                .fix(span, super::lexer::escape(text)),
        }
    }
}

pub fn missing_operand(end: Span) -> Diagnostic {
    Diagnostic::syntax(end, "the expression ends where an operand should be")
}
