//! Regular expressions, from the loosest operator to the tightest.

use super::parser::{Parsed, Parser};
use super::{Binary, ChainLink, Expr, Kind, Shape, Unary};
use crate::source::{Code, Diagnostic, Span};

/// Everything that walks an expression recurses, so its depth is bounded here.
const MAX_NESTING: usize = 100;

impl Parser<'_> {
    /// `|`, `&` and `-`. Any operand may be missing, and is then the empty string.
    pub(super) fn expression(&mut self) -> Parsed<Expr> {
        self.chain(Self::sequence, |sign| match sign {
            b'|' => Some(Binary::Union),
            b'&' => Some(Binary::Intersection),
            b'-' => Some(Binary::Difference),
            _ => None,
        })
    }

    fn chain(&mut self, operand: fn(&mut Self) -> Parsed<Expr>, operator: fn(u8) -> Option<Binary>) -> Parsed<Expr> {
        let first = operand(self)?;
        let mut rest = Vec::new();
        while let Kind::Sign(sign) = self.kind()
            && let Some(binary) = operator(sign)
        {
            let sign = self.advance();
            rest.push(ChainLink { binary, sign, operand: operand(self)? });
        }
        if rest.is_empty() {
            return Ok(first);
        }
        Ok(Expr { span: first.span.to(self.previous()), shape: Shape::Chain(Box::new(first), rest) })
    }

    fn sequence(&mut self) -> Parsed<Expr> {
        let start = self.span().start;
        let mut items = Vec::new();
        while self.starts_operand() {
            let item = self.chain(Self::repetition, |sign| (sign == b'/').then_some(Binary::Ignore))?;
            if items.is_empty() && !self.starts_operand() {
                return Ok(item);
            }
            items.push(item);
        }
        let end = items.last().map_or(start, |last| last.span.end);
        Ok(Expr { shape: Shape::Sequence(items), span: Span { start, end } })
    }

    fn starts_operand(&self) -> bool {
        match self.kind() {
            // A word before `=` names the next definition, which tells that a `;` is missing.
            Kind::Term(_) => self.ahead(1).kind != Kind::Sign(b'='),
            kind => matches!(kind, Kind::ContainsOnce | Kind::Sign(b'[' | b'{' | b'(' | b'~' | b'\\' | b'$')),
        }
    }

    /// `*` and `+`, and a `^` that follows one of them.
    fn repetition(&mut self) -> Parsed<Expr> {
        let operand = self.prefixed()?;
        self.postfixed(operand, b"*+^")
    }

    fn postfixed(&mut self, mut expr: Expr, signs: &[u8]) -> Parsed<Expr> {
        let mut stacked = 0;
        while let Kind::Sign(sign) = self.kind()
            && signs.contains(&sign)
        {
            stacked += 1;
            self.check_depth(self.depth + stacked * 10)?;
            self.advance();
            let unary = match sign {
                b'*' => Unary::Star,
                b'+' => Unary::Plus,
                _ => self.count()?,
            };
            expr = Expr { span: expr.span.to(self.previous()), shape: Shape::Unary(unary, Box::new(expr)) };
        }
        Ok(expr)
    }

    fn count(&mut self) -> Parsed<Unary> {
        let text = self.text();
        let span = self.span();
        let (least, most) = text.split_once(',').unwrap_or((text, text));
        if [least, most].iter().any(|digits| digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit())) {
            let message = format!("`^` must be followed by a count such as 2 or 1,3, not {}", self.found());
            return Err(Diagnostic::syntax(self.previous(), message)
                .help("write %^ to use it in a symbol")
                .fix(self.previous(), "%^")
                .into());
        }
        let [least, most] = [least, most].map(|digits| digits.parse::<usize>().unwrap_or(usize::MAX));
        if least > most {
            return Err(Diagnostic::syntax(span, format!("the count {text} runs backwards"))
                .help("put the lower number first")
                .into());
        }
        if most > self.options.max_repeat {
            let message = format!("the count {text} is above the limit of {}", self.options.max_repeat);
            return Err(Diagnostic::new(Code::Limit, span, message).help("raise it with the option max-repeat").into());
        }
        self.advance();
        Ok(Unary::Repeat { least: least as u32, most: most as u32 })
    }

    fn prefixed(&mut self) -> Parsed<Expr> {
        let unary = match self.kind() {
            Kind::Sign(b'~') => Unary::Complement,
            Kind::Sign(b'\\') => Unary::OtherLetter,
            Kind::Sign(b'$') => Unary::Contains,
            Kind::ContainsOnce => Unary::ContainsOnce,
            _ => {
                let atom = self.atom()?;
                return self.postfixed(atom, b"^");
            }
        };
        let start = self.advance();
        let inner = self.nested(Self::prefixed)?;
        Ok(Expr { span: start.to(inner.span), shape: Shape::Unary(unary, Box::new(inner)) })
    }

    fn atom(&mut self) -> Parsed<Expr> {
        let (closer, unary) = match self.kind() {
            Kind::Term(term) => return Ok(Expr { shape: Shape::Term(term), span: self.advance() }),
            Kind::Sign(b'[') => (b']', Unary::Group),
            Kind::Sign(b'{') => (b'}', Unary::Group),
            Kind::Sign(b'(') => (b')', Unary::Optional),
            _ => {
                let sign = self.source.get(self.previous());
                let problem = Diagnostic::syntax(self.previous(), format!("`{sign}` has nothing after it to apply to"));
                return Err(problem.escape_help(sign).into());
            }
        };
        let opener = self.advance();
        let inner = self.nested(Self::expression)?;
        if !self.eat(Kind::Sign(closer)) {
            return Err(self.unclosed(opener).into());
        }
        Ok(Expr { shape: Shape::Unary(unary, Box::new(inner)), span: opener.to(self.previous()) })
    }

    fn nested(&mut self, read: fn(&mut Self) -> Parsed<Expr>) -> Parsed<Expr> {
        self.check_depth(self.depth + 1)?;
        self.depth += 1;
        let inner = read(self);
        self.depth -= 1;
        inner
    }

    fn check_depth(&self, depth: usize) -> Parsed<()> {
        if depth <= MAX_NESTING {
            return Ok(());
        }
        let message = format!("the expression is nested more deeply than the limit of {MAX_NESTING} levels");
        Err(Diagnostic::new(Code::Limit, self.span(), message).help("move its inner parts into definitions").into())
    }

    /// Why the bracket at `opener` does not close at the next token.
    pub(super) fn unclosed(&self, opener: Span) -> Diagnostic {
        let sign = self.source.get(opener);
        match self.kind() {
            Kind::Sign(b']' | b')' | b'}') => {
                Diagnostic::syntax(self.span(), format!("`{sign}` is closed by `{}`", self.text()))
                    .help("the two brackets must be of one kind")
                    .related(opener, "opened here")
            }
            Kind::CloseCentre => self.stray(""),
            Kind::Bad(_) | Kind::Sign(b'*' | b'+' | b'^' | b'/') => self.stray("here"),
            _ => Diagnostic::syntax(opener, format!("this `{sign}` is never closed"))
                .related(self.span(), "still open here"),
        }
    }

    /// Why an expression cannot go on with the next token.
    pub(super) fn stray(&self, place: &str) -> Diagnostic {
        let text = self.text();
        let span = self.span();
        match self.kind() {
            Kind::Sign(b']' | b')' | b'}') => Diagnostic::syntax(span, format!("this `{text}` closes no bracket")),
            Kind::CloseCentre => Diagnostic::syntax(span, "`]>` only ends a centre that starts with `<[`")
                .help("for a bracket and the symbol >, write `] >`"),
            Kind::Sign(b'*' | b'+' | b'^' | b'/') => {
                Diagnostic::syntax(span, format!("`{text}` has nothing before it to apply to")).escape_help(text)
            }
            Kind::Term(_) => Diagnostic::syntax(self.ahead(1).span, format!("`=` cannot stand {place}"))
                .help("write %= to use it as a symbol, or `?` for any pair")
                .fix(self.ahead(1).span, "%="),
            _ => self.misplaced(place),
        }
    }
}
