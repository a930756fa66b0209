//! The order of the sections, and all that comes before the rules.

use super::lexer::Section;
use super::parser::{Parsed, Parser};
use super::{Definition, Expr, Kind, Set, Syntax, Term, Word};
use crate::source::{Diagnostic, Symbol, or_report};

impl Parser<'_> {
    pub(super) fn sections(&mut self, syntax: &mut Syntax) {
        let mut seen: Vec<Section> = Vec::new();
        while self.kind() != Kind::End {
            let Some(section) = self.heading(&seen) else { continue };
            seen.push(section);
            match section {
                Section::Alphabet => syntax.alphabet.append(&mut self.alphabet()),
                Section::Diacritics => syntax.diacritics.append(&mut self.plain_symbols("the list of Diacritics")),
                Section::Variables => {
                    // A `where` clause declares its own variables, so this list is only checked.
                    self.plain_symbols("the list of Rule-variables");
                }
                Section::Sets => self.declarations("set", |parser, name| syntax.sets.push(parser.set(name))),
                Section::Definitions => {
                    self.declarations("definition", |parser, name| syntax.definitions.push(parser.definition(name)));
                }
                Section::Rules => {
                    while !matches!(self.kind(), Kind::End | Kind::Section(_)) {
                        syntax.rules.push(self.rule());
                    }
                }
            }
        }
        if !seen.contains(&Section::Rules) && self.problems.is_empty() {
            let message = if seen.is_empty() { "the grammar is empty" } else { "the grammar has no Rules section" };
            let help = "a grammar needs at least `Alphabet ;` and `Rules`";
            self.problems.push(Diagnostic::syntax(self.previous(), message).help(help));
        }
    }

    /// Takes a section's keyword. Without one, it reports that and moves on to where reading can resume.
    fn heading(&mut self, seen: &[Section]) -> Option<Section> {
        let span = self.span();
        let mut complain = |message: String| self.problems.push(Diagnostic::syntax(span, message));
        let section = match self.tokens[self.at].kind {
            Kind::Section(section) => {
                if seen.contains(&section) {
                    complain(format!("there is already a section {}; each may occur once", section.name()));
                } else if let Some(later) = seen.iter().find(|&&other| other > section) {
                    complain(format!("{} must come before {}", section.name(), later.name()));
                } else if seen.is_empty() && section != Section::Alphabet && self.at == 0 && !self.options.has_tuples {
                    complain("a grammar must start with its Alphabet; `Alphabet ;` is enough".into());
                }
                section
            }
            Kind::RuleName => {
                complain("the keyword Rules is missing before the first rule".into());
                return Some(Section::Rules);
            }
            _ => {
                let section = self.miscased_section();
                let message = match (section, seen.last()) {
                    (Some(section), _) => {
                        format!("keywords are case-sensitive: write {}, not {}", section.name(), self.text())
                    }
                    (_, Some(last)) => format!("{} stands after the `;` that ends the {}", self.found(), last.name()),
                    (_, None) if ["define", "regex", "read", "echo"].contains(&self.text()) => {
                        "this looks like a rewrite script, whose file name must end in .xfst, .xfscript or .foma".into()
                    }
                    (_, None) => format!("a grammar must start with the keyword Alphabet, not {}", self.found()),
                };
                self.problems.push(Diagnostic::syntax(span, message));
                while section.is_none() && !self.is_at_boundary() {
                    self.advance();
                }
                section?
            }
        };
        self.advance();
        Some(section)
    }

    fn is_at_boundary(&self) -> bool {
        matches!(self.kind(), Kind::End | Kind::Section(_))
            || (self.kind() == Kind::RuleName && self.starts_line(self.at))
    }

    fn is_at_declaration(&self) -> bool {
        matches!(self.kind(), Kind::Term(_)) && self.ahead(1).kind == Kind::Sign(b'=') && self.starts_line(self.at)
    }

    /// Terms up to a semicolon. Whatever else it meets is reported and passed over.
    fn terms(&mut self, what: &str, is_set: bool) -> Vec<Term> {
        let mut terms = Vec::new();
        // One message a line is enough.
        let mut reported_line = None;
        while !self.eat_end() {
            let starts_next_set =
                is_set && matches!(self.kind(), Kind::Term(_)) && self.ahead(1).kind == Kind::Sign(b'=');
            if self.is_at_boundary() || starts_next_set {
                let mut problem = self.missing_end(what);
                if starts_next_set {
                    problem = problem.related(self.span(), "the next set starts here");
                }
                self.problems.push(problem);
                break;
            }
            match self.kind() {
                Kind::Term(term) => terms.push(term),
                _ if reported_line == Some(self.source.line(self.span())) => {}
                _ => {
                    reported_line = Some(self.source.line(self.span()));
                    self.problems.push(self.misplaced(&format!("in {what}")));
                }
            }
            self.advance();
        }
        terms
    }

    fn alphabet(&mut self) -> Vec<Term> {
        let mut pairs = Vec::new();
        for term in self.terms("the Alphabet", false) {
            match fault_in_alphabet(&term) {
                Some(message) => self.problems.push(Diagnostic::syntax(term.span(), message)),
                None => pairs.push(term),
            }
        }
        pairs
    }

    fn plain_symbols(&mut self, what: &str) -> Vec<Word> {
        let is_plain =
            |term: &Term| term.is_lone() && !matches!(term.lexical.symbol, Symbol::ZERO | Symbol::EDGE | Symbol::ANY);
        let (plain, others): (Vec<Term>, Vec<Term>) = self.terms(what, false).into_iter().partition(is_plain);
        for term in others {
            let message = format!("{what} holds plain symbols, not `{}`", self.source.get(term.span()));
            self.problems.push(Diagnostic::syntax(term.span(), message));
        }
        plain.into_iter().map(|term| term.lexical).collect()
    }

    /// Any number of `name = ...`, each read on from the `=` by `read`.
    fn declarations(&mut self, noun: &str, mut read: impl FnMut(&mut Self, Word)) {
        while !self.is_at_boundary() && self.miscased_section().is_none() {
            let problem = match self.kind() {
                Kind::Term(term) if self.ahead(1).kind == Kind::Sign(b'=') => {
                    if term.is_lone()
                        && !term.lexical.symbol.is_special()
                        && !self.text().bytes().all(|b| b.is_ascii_digit())
                    {
                        self.at += 2;
                        read(self, term.lexical);
                        continue;
                    }
                    Diagnostic::syntax(self.span(), format!("`{}` cannot be the name of a {noun}", self.text()))
                }
                Kind::Term(_) => {
                    Diagnostic::syntax(self.span(), format!("`=` is missing after the {noun} name {}", self.text()))
                        .help(format!(
                            "if `{}` belongs to the {noun} before it, remove the `;` between them",
                            self.text()
                        ))
                }
                _ => self.misplaced(&format!("where the name of a {noun} should be")),
            };
            self.problems.push(problem);
            if !self.eat_end() {
                self.advance();
                self.skip_declaration();
            }
        }
    }

    fn skip_declaration(&mut self) {
        while !self.is_at_boundary() && !self.is_at_declaration() && !self.eat_end() {
            self.advance();
        }
    }

    fn set(&mut self, name: Word) -> Set {
        let mut members = Vec::new();
        for term in self.terms(&format!("the set {}", self.source.get(name.span)), true) {
            let text = self.source.get(term.span());
            if term.is_lone() && term.lexical.symbol != Symbol::ANY {
                members.push(term.lexical);
            } else {
                let kind = if term.is_lone() { "the wildcard" } else { "the pair" };
                let message = format!("a set holds single symbols, not {kind} {text}");
                self.problems.push(Diagnostic::syntax(term.span(), message).help("use a definition instead"));
            }
        }
        Set { name, members, span: name.span.to(self.previous()) }
    }

    fn definition(&mut self, name: Word) -> Definition {
        let what = format!("the definition {}", self.source.get(name.span));
        let body = or_report(self.definition_body(&what), &mut self.problems);
        if body.is_none() {
            self.skip_declaration();
        }
        Definition { name, body, span: name.span.to(self.previous()) }
    }

    fn definition_body(&mut self, what: &str) -> Parsed<Expr> {
        let body = self.expression()?;
        if self.eat_end() {
            Ok(body)
        } else if self.is_at_boundary() || self.ahead(1).kind == Kind::Sign(b'=') {
            Err(self.missing_end(what).into())
        } else {
            Err(self.stray("in a definition").into())
        }
    }
}

/// Why a term cannot stand in the Alphabet, if it cannot.
fn fault_in_alphabet(term: &Term) -> Option<&'static str> {
    let mut written =
        [term.lexical, term.surface].into_iter().filter(|word| word.span.start < word.span.end).peekable();
    if written.peek().is_none() {
        return Some("a pair in the Alphabet has no space around its colon; the colon itself is written %:");
    }
    written.find_map(|word| match word.spelling {
        Symbol::ANY => Some("`?` cannot stand in the Alphabet; write %? for the question mark"),
        Symbol::EDGE => Some("the word edge `.#.` cannot stand in the Alphabet; every grammar has it already"),
        _ => None,
    })
}
