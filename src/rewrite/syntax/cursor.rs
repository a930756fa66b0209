//! A place in the tokens of one expression, and what to say of a token that cannot stand there.

use super::lexer::{Kind, Token};
use super::operators::{Binary, Bracket, Sign};
use super::tree::{Checkpoint, ErrorId};
use crate::source::{Diagnostic, Source, Span};

pub struct TokenCursor<'a> {
    pub source: &'a Source,
    /// The last one is [`Kind::End`], which is never passed.
    tokens: &'a [Token],
    at: usize,
    errors: &'a mut Vec<Diagnostic>,
    first_error: Option<ErrorId>,
}

impl<'a> TokenCursor<'a> {
    pub fn new(source: &'a Source, tokens: &'a [Token], errors: &'a mut Vec<Diagnostic>) -> Self {
        TokenCursor { source, tokens, at: 0, errors, first_error: None }
    }

    pub fn kind(&self) -> Kind {
        self.tokens[self.at].kind
    }

    pub fn sign(&self) -> Option<Sign> {
        self.tokens[self.at].sign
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
            Some(sign) => matches!(sign, Sign::Prefix(_) | Sign::TermPrefix(_) | Sign::Any | Sign::Edge),
            None => !matches!(self.kind(), Kind::End | Kind::Count),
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
            (Kind::Bad(_), _) if before.ends_with(['–', '—', '−', '‐', '‑']) => {
                Diagnostic::syntax(span, "the arrow has a typographic dash").help("write it with a plain -")
            }
            (Kind::Bad(_), _) if matches!(text, "<" | ">" | ".") => {
                Diagnostic::syntax(span, format!("no operator that twolab has starts with `{text}` here"))
                    .help(format!("write %{text} for the symbol; the operators < > <> and ./. are not supported"))
            }
            (Kind::Bad(why), _) => Diagnostic::syntax(span, why),
            (Kind::End, _) => missing_operand(span),
            (_, Some(Sign::Infix(_, Binary::Pair))) if before.ends_with(':') => {
                Diagnostic::syntax(span, "weights are not supported in expressions")
            }
            (_, Some(Sign::Close(Bracket::Square | Bracket::Round))) => {
                Diagnostic::syntax(span, format!("this `{text}` has no operand before it, or closes no bracket"))
            }
            (_, Some(Sign::Focus)) => Diagnostic::syntax(span, "`_` stands outside a context")
                .help("contexts follow ||, and are separated by commas"),
            (_, Some(Sign::Unsupported)) => Diagnostic::syntax(span, format!("the operator {text} is not supported")),
            _ => Diagnostic::syntax(span, format!("`{text}` cannot stand here"))
                .help("put % before a sign to use it as a symbol"),
        }
    }
}

pub fn missing_operand(end: Span) -> Diagnostic {
    Diagnostic::syntax(end, "the expression ends where an operand should be")
}
