//! One rule: its name, centre, arrow and contexts.

use super::lexer::{ArrowLength, Keyword, miscased_keyword};
use super::parser::{Parsed, Parser};
use super::{Arrow, Body, Centre, Context, Kind, Rule, Term};
use crate::source::{Diagnostic, Span};

const TYPOGRAPHIC_QUOTES: [char; 9] = ['“', '”', '„', '‟', '«', '»', '‘', '’', '\''];

impl Parser<'_> {
    /// Takes at least one token, and after a mistake all of them up to the next rule.
    pub(super) fn rule(&mut self) -> Rule {
        let first = self.at;
        let name_span = self.span();
        let name = match self.kind() {
            Kind::RuleName | Kind::UnclosedName => without_escapes(self.text().trim_matches('"')),
            _ => String::new(),
        };
        let body = match self.name().and_then(|()| self.body()) {
            Ok(body) => Some(body),
            Err(problem) => {
                self.problems.push(self.miscased_since(first).unwrap_or(*problem));
                while self.at == first || !(self.kind() == Kind::End || self.is_at_name()) {
                    self.advance();
                }
                None
            }
        };
        Rule { name, name_span, span: name_span.to(self.previous()), body }
    }

    /// A keyword in the wrong case just before a mistake, which is then the likely cause.
    fn miscased_since(&self, first: usize) -> Option<Diagnostic> {
        self.tokens[first.max(self.at.saturating_sub(2))..self.at].iter().find_map(|token| {
            let word = self.source.get(token.span);
            let message = format!("keywords are case-sensitive: write {}, not {word}", miscased_keyword(word)?);
            Some(Diagnostic::syntax(token.span, message))
        })
    }

    fn is_at_name(&self) -> bool {
        self.kind() == Kind::RuleName || (self.kind() == Kind::UnclosedName && self.starts_line(self.at))
    }

    fn is_at_typographic_name(&self) -> bool {
        let line = self.source.line(self.span());
        let rest = Span { start: self.span().start, end: self.source.line_span(line).end.max(self.span().end) };
        self.text().starts_with(TYPOGRAPHIC_QUOTES) && self.source.get(rest).matches(TYPOGRAPHIC_QUOTES).count() > 1
    }

    fn name(&mut self) -> Parsed<()> {
        let (message, help) = match self.kind() {
            Kind::RuleName if self.text().len() > 2 => {
                self.advance();
                return Ok(());
            }
            Kind::RuleName => ("a rule's name cannot be empty", "write a name between the quotes"),
            Kind::UnclosedName => {
                ("the rule name that starts here has no closing quote", "end it with a plain \" on the same line")
            }
            _ if self.is_at_typographic_name() => {
                ("the rule name is in typographic quotes", "it needs plain \" characters")
            }
            _ if self.is_at_nameless_rule() => {
                ("a new rule starts here without a quoted name", "put a name such as \"my rule\" before it")
            }
            _ => ("this text belongs to no rule", "a rule starts with a quoted name, and a comment with !"),
        };
        Err(Diagnostic::syntax(self.span(), message).help(help).into())
    }

    /// Whether an arrow comes before the next `_` or `;`.
    fn is_at_nameless_rule(&self) -> bool {
        let is_decisive = |kind: &Kind| {
            matches!(kind, Kind::Arrow(..) | Kind::Sign(b'_' | b';') | Kind::RuleName | Kind::UnclosedName)
        };
        matches!(self.tokens[self.at..].iter().map(|token| token.kind).find(is_decisive), Some(Kind::Arrow(..)))
    }

    fn body(&mut self) -> Parsed<Body> {
        let start = self.span();
        let centre = self.centre()?;
        let centre_span = start.to(self.previous());
        let length = match centre {
            Centre::Strings(_) if !self.options.has_tuples => ArrowLength::Long,
            _ => ArrowLength::Short,
        };
        let arrow = self.arrow(length, centre_span)?;
        let contexts = self.contexts()?;
        let exceptions = if self.eat_keyword(Keyword::Except) { self.contexts()? } else { Vec::new() };
        let blocks = if self.eat_keyword(Keyword::Where) { self.blocks()? } else { Vec::new() };
        let fail = |span: Span, message: &str| Err(Diagnostic::syntax(span, message).into());
        match (self.kind(), &centre, blocks.first()) {
            (Kind::Keyword(Keyword::Except), _, Some(_)) => {
                fail(self.span(), "`except` must come before the `where` clause")
            }
            (Kind::Keyword(Keyword::Except), ..) => {
                fail(self.span(), "a rule has one `except`; list all its contexts after the first")
            }
            (Kind::Keyword(Keyword::Where), ..) => {
                fail(self.span(), "a rule has one `where`; join its parts with `and`")
            }
            (_, Centre::Strings(_), Some(block)) if !self.options.has_tuples => {
                fail(block.span, "a rule with a `<[ ]>` centre takes no `where`")
            }
            _ => Ok(Body { centre, centre_span, arrow, contexts, exceptions, blocks }),
        }
    }

    fn centre(&mut self) -> Parsed<Centre> {
        let opener = self.span();
        if self.eat(Kind::OpenCentre) {
            let strings = self.expression()?;
            return if self.eat(Kind::CloseCentre) {
                Ok(Centre::Strings(strings))
            } else {
                Err(self.unclosed(opener).into())
            };
        }
        if self.options.has_tuples
            && let tuples = self.expression()?
            && !tuples.is_missing()
        {
            return Ok(Centre::Strings(tuples));
        }
        let mut terms = Vec::new();
        let closer = match self.kind() {
            Kind::Sign(b'[') => Some(b']'),
            Kind::Sign(b'{') => Some(b'}'),
            _ => None,
        };
        if let Some(closer) = closer {
            self.advance();
            terms.push(self.centre_term()?);
            self.more_centre_terms(&mut terms)?;
            if !self.eat(Kind::Sign(closer)) {
                return Err(self.long_centre().unwrap_or_else(|| self.unclosed(opener)).into());
            }
        } else {
            terms.push(self.centre_term()?);
        }
        self.more_centre_terms(&mut terms)?;
        Ok(Centre::Pairs(terms))
    }

    fn more_centre_terms(&mut self, terms: &mut Vec<Term>) -> Parsed<()> {
        while self.eat(Kind::Sign(b'|')) {
            terms.push(self.centre_term()?);
        }
        Ok(())
    }

    fn centre_term(&mut self) -> Parsed<Term> {
        match self.kind() {
            Kind::Term(term) => {
                self.advance();
                Ok(term)
            }
            _ if self.is_at_rule_end() => Err(Diagnostic::syntax(self.previous(), "the rule ends before its centre")
                .help("a rule looks like `a:b <=> c _ d ;`")
                .into()),
            _ => Err(self.misplaced("where the rule's centre should be").into()),
        }
    }

    fn long_centre(&self) -> Option<Diagnostic> {
        let message = format!("the centre is one pair, so an arrow should stand here, not {}", self.found());
        let help =
            "the arrows are => <= <=> /<=; a centre of several pairs is written <[ a:b c:d ]> with ==> <== <==> /<==";
        matches!(self.kind(), Kind::Term(_)).then(|| Diagnostic::syntax(self.span(), message).help(help))
    }

    fn arrow(&mut self, wanted: ArrowLength, centre: Span) -> Parsed<Arrow> {
        const ARROWS: &str = "the arrows are => <= <=> /<=";
        let span = self.span();
        let centre_text = self.source.get(centre);
        // What stands here may be meant as an arrow, and be cut into several tokens.
        let rest = self.source.get(Span { start: span.start, end: self.ahead(3).span.end });
        let sign = &rest[..rest.find(|c| !"<>-=/–—−→←↔⇒⇐⇔≤".contains(c)).unwrap_or(rest.len())];
        let problem = match self.kind() {
            Kind::Arrow(arrow, length) if length == wanted => {
                self.advance();
                return Ok(arrow);
            }
            Kind::Arrow(..) if wanted == ArrowLength::Long => {
                Diagnostic::syntax(span, "a `<[ ]>` centre takes the long arrows ==> <== <==> /<==")
            }
            Kind::Arrow(..) => {
                Diagnostic::syntax(span, format!("`{}` is for a `<[ ]>` centre", self.text())).help(ARROWS)
            }
            _ if self.is_at_rule_end() => {
                Diagnostic::syntax(centre, "the rule has no arrow after its centre").help(ARROWS)
            }
            _ if centre_text.ends_with('<') => {
                Diagnostic::syntax(centre, "the `<` of the arrow is read as part of the symbol")
                    .help("put a space before the arrow")
                    .titled_fix("put in the space", Span { start: centre.end - 1, ..centre }, " <")
            }
            _ if !sign.is_empty() => {
                Diagnostic::syntax(self.source.span_of(sign), format!("`{sign}` is not a two-level arrow")).help(ARROWS)
            }
            _ if centre_text.starts_with('{') && span.start == centre.end => {
                let meant = centre_text.replace('{', "%{").replace('}', "%}");
                Diagnostic::syntax(centre, "`{` and `}` are brackets")
                    .help(format!("the archiphoneme is written {meant}"))
                    .fix(centre, meant)
            }
            _ => self.long_centre().unwrap_or_else(|| self.misplaced("where the rule's arrow should be")),
        };
        Err(problem.into())
    }

    pub(super) fn is_at_rule_end(&self) -> bool {
        self.is_at_name()
            || matches!(self.kind(), Kind::End | Kind::Section(_) | Kind::Keyword(Keyword::Where | Keyword::Except))
    }

    fn contexts(&mut self) -> Parsed<Vec<Context>> {
        let mut contexts = Vec::new();
        while !self.is_at_rule_end() && !self.is_at_nameless_rule() {
            contexts.push(self.context()?);
        }
        Ok(contexts)
    }

    fn context(&mut self) -> Parsed<Context> {
        let start = self.span();
        let left = self.expression()?;
        let bar = self.at;
        if !self.eat(Kind::Sign(b'_')) {
            if self.kind() != Kind::Sign(b';') && !self.is_at_rule_end() {
                return Err(self.stray("in a context").into());
            }
            let span = if left.is_missing() { start } else { left.span };
            let problem = Diagnostic::syntax(span, "the context has no `_` to mark the place of the centre");
            return Err(problem.help("write `left _ right ;`, or put ! before text that is a comment").into());
        }
        let right = self.expression()?;
        let span = start.to(self.previous());
        if self.eat_end() {
            return Ok(Context { left, right, span });
        }
        let last_line_start = (bar + 1..=self.at).rev().find(|&at| self.starts_line(at));
        Err(Box::new(match (self.kind(), last_line_start) {
            (Kind::Sign(b'_'), Some(next)) => Diagnostic::syntax(
                self.tokens[next - 1].span,
                "no `;` after this context, so it runs into the next one and has two `_`",
            )
            .help("put the missing semicolon here")
            .semicolon_fix(),
            (Kind::Sign(b'_'), None) => Diagnostic::syntax(self.span(), "the context has a second `_`")
                .help("put `;` between two contexts, or write %_ for the symbol"),
            _ if self.is_at_rule_end() => self.missing_end("the context"),
            _ => self.stray("in a context"),
        }))
    }
}

/// In a name, `%%` is a percent sign and a single `%` is dropped.
fn without_escapes(name: &str) -> String {
    name.split("%%").map(|part| part.replace('%', "")).collect::<Vec<_>>().join("%")
}
