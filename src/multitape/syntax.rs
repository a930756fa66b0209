//! What the multi-tape notation adds to the two-level one. It is taken out of the tokens, and the two-level parser
//! reads the rest.

use super::MAX_TAPES;
use crate::source::{Diagnostic, Source, Span, or_report};
use crate::twolevel::Lowered;
use crate::twolevel::syntax::{Kind, Token};

/// The keyword of a section that only this notation has.
#[derive(Clone, Copy, PartialEq, Eq)]
enum ExtraSection {
    Tapes,
    Features,
    Lexicon,
}

impl ExtraSection {
    const ALL: [ExtraSection; 3] = [ExtraSection::Tapes, ExtraSection::Features, ExtraSection::Lexicon];

    fn name(self) -> &'static str {
        match self {
            ExtraSection::Tapes => "Tapes",
            ExtraSection::Features => "Features",
            ExtraSection::Lexicon => "Lexicon",
        }
    }
}

pub fn has_tapes(source: &Source) -> bool {
    let is_heading = |line: &str| {
        let mut words = line.split_ascii_whitespace();
        words.next().is_some_and(|first| first.eq_ignore_ascii_case("Tapes")) && !line.contains(['=', ':'])
    };
    source.text().lines().take_while(|line| !line.starts_with("Rules")).any(is_heading)
}

/// `measure=pael`, `measure=(pal pael)` or `measure=$m`
pub struct Feature {
    pub attribute: Span,
    pub values: Vec<Span>,
    pub variable: Option<Span>,
}

/// `measure = pal pael ;`
pub struct WrittenAttribute {
    pub name: Span,
    pub values: Vec<Span>,
}

/// `root[measure=pael]`
pub struct WrittenStructure {
    pub tape: Option<Span>,
    pub features: Vec<Feature>,
}

pub struct WrittenEntry {
    pub tape: Span,
    pub words: Vec<Span>,
    pub features: Vec<Feature>,
    pub span: Span,
}

/// `with root[measure=pael]` at the end of a context. With one lexical tape, the tape need not be named.
pub struct With {
    pub span: Span,
    /// The end of the token before it, which is the end of its context.
    pub after: u32,
    pub structures: Lowered<Vec<WrittenStructure>>,
}

#[derive(Default)]
pub struct Additions {
    pub tapes: Vec<Span>,
    pub attributes: Vec<WrittenAttribute>,
    pub entries: Vec<WrittenEntry>,
    pub withs: Vec<With>,
}

struct TokenCursor<'a> {
    source: &'a Source,
    tokens: &'a [Token],
    /// Where a message points once the tokens have run out.
    last: Span,
}

/// Gives the additions, and the tokens that are left.
pub fn split(source: &Source, tokens: &[Token], errors: &mut Vec<Diagnostic>) -> (Additions, Vec<Token>) {
    let starts_line = |token: &Token| {
        source.text()[..token.span.start as usize]
            .trim_end_matches([' ', '\t'])
            .chars()
            .next_back()
            .is_none_or(|c| c == '\n')
    };
    let first_rule = tokens.iter().find(|token| token.kind == Kind::RuleName);
    let heading = |token: &Token| {
        let word = source.get(token.span);
        let heading =
            ExtraSection::ALL.into_iter().find(|one| one.name().eq_ignore_ascii_case(word) && starts_line(token))?;
        // In the wrong case it counts only where it could be nothing else.
        let is_name = source.text()[token.span.end as usize..].trim_start().starts_with(['=', ';', '[']);
        let is_before_rules = first_rule.is_none_or(|rule| token.span.start < rule.span.start);
        (heading.name() == word || (!is_name && is_before_rules)).then_some(heading)
    };
    let mut additions = Additions::default();
    let mut left = Vec::new();
    let mut rest = tokens;
    while let Some((first, after)) = rest.split_first() {
        let until = |ends: &dyn Fn(&Token) -> bool| after.split_at(after.iter().position(ends).unwrap_or(after.len()));
        if let Some(section) = heading(first) {
            let word = source.get(first.span);
            if section.name() != word {
                let message = format!("keywords are case-sensitive: write {}, not {word}", section.name());
                errors.push(Diagnostic::syntax(first.span, message));
            }
            let (own, later) =
                until(&|token| heading(token).is_some() || matches!(token.kind, Kind::Section(_) | Kind::RuleName));
            rest = later;
            additions.read_section(section, TokenCursor { source, tokens: own, last: first.span }, errors);
        } else if source.get(first.span) == "with" {
            let (own, later) = until(&|token| is_end(token) || token.kind == Kind::RuleName);
            rest = later;
            let span = first.span.to(own.last().unwrap_or(first).span);
            let structures = TokenCursor { source, tokens: own, last: span }.structures();
            additions.withs.push(With {
                span,
                after: tokens[..tokens.len() - after.len() - 1].last().map_or(0, |token| token.span.end),
                structures,
            });
        } else {
            left.push(*first);
            rest = after;
        }
    }
    if !(2..=MAX_TAPES).contains(&additions.tapes.len()) {
        let message = format!("`Tapes` names a surface tape and from 1 to {} lexical ones", MAX_TAPES - 1);
        let span = tokens
            .iter()
            .find(|token| heading(token) == Some(ExtraSection::Tapes))
            .map(|token| token.span)
            .unwrap_or_default();
        errors.push(
            Diagnostic::syntax(span, message).help("write, for example, `Tapes surface pattern root vocalism ;`"),
        );
    }
    (additions, left)
}

fn is_end(token: &Token) -> bool {
    token.kind == Kind::Sign(b';')
}

impl Additions {
    /// From after the heading. A mistake costs only the statement that it is in.
    fn read_section(&mut self, heading: ExtraSection, mut section: TokenCursor, errors: &mut Vec<Diagnostic>) {
        let tape =
            if heading == ExtraSection::Lexicon { or_report(section.word("the name of a tape"), errors) } else { None };
        for tokens in section.tokens.split_inclusive(is_end) {
            let mut cursor = TokenCursor { tokens, ..section };
            let mut statement = || {
                match (heading, tape) {
                    (ExtraSection::Tapes, _) => self.tapes.extend(cursor.words()?),
                    (ExtraSection::Features, _) => self.attributes.push(cursor.attribute()?),
                    (ExtraSection::Lexicon, Some(tape)) => self.entries.push(cursor.entry(tape)?),
                    (ExtraSection::Lexicon, None) => return Ok(()),
                }
                cursor.sign(b';')
            };
            or_report(statement(), errors);
        }
    }
}

impl TokenCursor<'_> {
    fn take(&mut self, is_wanted: impl Fn(Kind) -> bool) -> Option<Span> {
        let (token, rest) = self.tokens.split_first().filter(|(token, _)| is_wanted(token.kind))?;
        self.tokens = rest;
        self.last = token.span;
        Some(token.span)
    }

    fn eat(&mut self, sign: u8) -> bool {
        self.take(|kind| kind == Kind::Sign(sign)).is_some()
    }

    fn expected(&self, what: &str) -> Box<Diagnostic> {
        Box::new(match self.tokens.first() {
            Some(token) => {
                let text = self.source.get(token.span);
                let problem = Diagnostic::syntax(token.span, format!("{what} should stand here, not `{text}`"));
                match token.kind {
                    Kind::Sign(b';' | b'[' | b']' | b'(' | b')' | b'=') => problem,
                    Kind::Keyword(_) | Kind::Sign(_) => problem.help(format!("write %{text} to use it in a word")),
                    _ => problem,
                }
            }
            None => Diagnostic::syntax(self.last, format!("{what} is missing after this")),
        })
    }

    fn sign(&mut self, sign: u8) -> Lowered<()> {
        if self.eat(sign) { Ok(()) } else { Err(self.expected(&format!("`{}`", sign as char))) }
    }

    fn any_word(&mut self) -> Option<Span> {
        self.take(|kind| matches!(kind, Kind::Term(_)))
    }

    fn word(&mut self, what: &str) -> Lowered<Span> {
        self.any_word().ok_or_else(|| self.expected(what))
    }

    fn words(&mut self) -> Lowered<Vec<Span>> {
        Ok(std::iter::successors(Some(self.word("a word")?), |_| self.any_word()).collect())
    }

    fn attribute(&mut self) -> Lowered<WrittenAttribute> {
        let name = self.word("the name of an attribute")?;
        self.sign(b'=')?;
        Ok(WrittenAttribute { name, values: self.words()? })
    }

    fn entry(&mut self, tape: Span) -> Lowered<WrittenEntry> {
        let words = self.words()?;
        if let Some(pair) = words.windows(2).find(|pair| self.source.line(pair[0]) != self.source.line(pair[1])) {
            let problem = Diagnostic::syntax(pair[0], "no `;` after this entry, so it runs into the next line");
            return Err(problem.help("put the missing semicolon here").semicolon_fix().into());
        }
        let features = if self.eat(b'[') { self.features()? } else { Vec::new() };
        Ok(WrittenEntry { tape, span: words[0].to(self.last), words, features })
    }

    /// From after the `[`.
    fn features(&mut self) -> Lowered<Vec<Feature>> {
        let mut features = Vec::new();
        while !self.eat(b']') {
            let attribute = self.word("an attribute or `]`")?;
            self.sign(b'=')?;
            let mut feature = Feature { attribute, values: Vec::new(), variable: None };
            if self.eat(b'$') {
                feature.variable = Some(self.word("the name of a variable")?);
            } else if self.eat(b'(') {
                feature.values = self.words()?;
                self.sign(b')')?;
            } else {
                feature.values = vec![self.word("a value")?];
            }
            features.push(feature);
        }
        Ok(features)
    }

    fn structures(&mut self) -> Lowered<Vec<WrittenStructure>> {
        let mut structures = Vec::new();
        while structures.is_empty() || !self.tokens.is_empty() {
            let tape = self.any_word();
            self.sign(b'[')?;
            structures.push(WrittenStructure { tape, features: self.features()? });
        }
        Ok(structures)
    }
}
