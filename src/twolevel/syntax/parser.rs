//! The parser's entry points, and its place in the tokens.

use super::lexer::{Keyword, Section};
use super::{Kind, Lexer, Syntax, Token};
use crate::source::{Diagnostic, Notation, Options, Source, Span, Symbols};

/// Always gives a tree. A rule or definition with a mistake has no body, and its neighbours are unharmed.
pub fn parse(source: &Source, options: &Options, problems: &mut Vec<Diagnostic>) -> Syntax {
    let mut symbols = Symbols::default();
    let tokens = tokens(source, source.whole(), &mut symbols, options);
    let has_alphabet = tokens.first().is_some_and(|token| token.kind == Kind::Section(Section::Alphabet));
    let has_rules = tokens.iter().any(|token| token.kind == Kind::Section(Section::Rules));
    if !has_alphabet
        && !has_rules
        && let Some(other) = Notation::of(source).filter(|other| other.notation != Notation::TwoLevel)
    {
        // Every further message would be about a notation that the author did not use.
        problems.push(other.error("two-level rules"));
        return Syntax { symbols, ..Syntax::default() };
    }
    parse_tokens(source, tokens, symbols, options, problems)
}

/// All but the comments.
pub fn tokens(source: &Source, span: Span, symbols: &mut Symbols, options: &Options) -> Vec<Token> {
    let mut tokens = Vec::with_capacity(span.range().len() / 6);
    tokens.extend(
        Lexer::new(source.get(span), span.start as usize, symbols, options).filter(|t| t.kind != Kind::Comment),
    );
    tokens
}

/// For a notation that has first taken its own parts out of the tokens.
pub fn parse_tokens(
    source: &Source,
    tokens: Vec<Token>,
    symbols: Symbols,
    options: &Options,
    problems: &mut Vec<Diagnostic>,
) -> Syntax {
    let mut syntax = Syntax { symbols, ..Syntax::default() };
    let mut parser = Parser::new(source, tokens, options);
    parser.sections(&mut syntax);
    problems.append(&mut parser.problems);
    syntax
}

/// A mistake that abandons the rule or definition in hand.
pub(super) type Parsed<T> = Result<T, Box<Diagnostic>>;

pub(super) struct Parser<'a> {
    pub source: &'a Source,
    pub options: &'a Options,
    /// The last is always [`Kind::End`].
    pub tokens: Vec<Token>,
    pub at: usize,
    /// How deeply the expression in hand is nested.
    pub depth: usize,
    pub problems: Vec<Diagnostic>,
}

impl<'a> Parser<'a> {
    fn new(source: &'a Source, mut tokens: Vec<Token>, options: &'a Options) -> Self {
        let end = tokens.last().map_or(0, |token| token.span.end);
        tokens.push(Token { kind: Kind::End, span: Span { start: end, end } });
        Parser { source, options, tokens, at: 0, depth: 0, problems: Vec::new() }
    }

    pub fn token(&self) -> &Token {
        self.ahead(0)
    }

    pub fn ahead(&self, distance: usize) -> &Token {
        &self.tokens[(self.at + distance).min(self.tokens.len() - 1)]
    }

    pub fn kind(&self) -> Kind {
        self.token().kind
    }

    pub fn span(&self) -> Span {
        self.token().span
    }

    pub fn text(&self) -> &'a str {
        self.source.get(self.span())
    }

    /// The span of the token last taken.
    pub fn previous(&self) -> Span {
        self.tokens[self.at.saturating_sub(1)].span
    }

    pub fn advance(&mut self) -> Span {
        let span = self.span();
        self.at = (self.at + 1).min(self.tokens.len() - 1);
        span
    }

    pub fn eat(&mut self, kind: Kind) -> bool {
        let is_there = self.kind() == kind;
        if is_there {
            self.advance();
        }
        is_there
    }

    pub fn eat_keyword(&mut self, keyword: Keyword) -> bool {
        self.eat(Kind::Keyword(keyword))
    }

    /// Takes one or more semicolons.
    pub fn eat_end(&mut self) -> bool {
        let is_there = self.eat(Kind::Sign(b';'));
        while self.eat(Kind::Sign(b';')) {}
        is_there
    }

    pub fn starts_line(&self, at: usize) -> bool {
        at == 0
            || self
                .source
                .get(Span { start: self.tokens[at - 1].span.end, end: self.tokens[at].span.start })
                .contains('\n')
    }

    /// The section that the next token names in the wrong case, if it stands alone at the start of a line.
    pub fn miscased_section(&self) -> Option<Section> {
        let is_word = matches!(self.kind(), Kind::Term(_)) && self.ahead(1).kind != Kind::Sign(b'=');
        let section = Section::ALL.iter().find(|(_, name)| name.eq_ignore_ascii_case(self.text()))?.0;
        (is_word && self.starts_line(self.at)).then_some(section)
    }

    /// The next token, as a message names it.
    pub fn found(&self) -> String {
        match self.kind() {
            Kind::End => "the end of the file".into(),
            Kind::RuleName | Kind::UnclosedName => "the next rule name".into(),
            Kind::Section(_) | Kind::Keyword(_) => format!("the keyword {}", self.text()),
            _ => format!("`{}`", self.text()),
        }
    }

    /// The message for a token that cannot stand `place`, for example "in the Alphabet".
    pub fn misplaced(&self, place: &str) -> Diagnostic {
        let text = self.text();
        let span = self.span();
        match self.kind() {
            Kind::Bad(why) => Diagnostic::syntax(span, why),
            Kind::UnclosedName => {
                Diagnostic::syntax(Span { end: span.start + 1, ..span }, "this double quote has no partner")
                    .help("remove it, or write %\" for the symbol")
            }
            Kind::Keyword(_) => {
                Diagnostic::syntax(span, format!("`{text}` is a keyword and cannot stand {place}")).escape_help(text)
            }
            Kind::Sign(b'{' | b'}') => {
                let problem = Diagnostic::syntax(span, format!("`{text}` is a bracket and cannot stand {place}"))
                    .help("an archiphoneme is written with escapes, as in %{A%}");
                let braced = span.to(self.ahead(2).span);
                match self.source.get(braced).strip_prefix('{').and_then(|rest| rest.strip_suffix('}')) {
                    Some(name) if name.chars().all(char::is_alphanumeric) => {
                        problem.fix(braced, format!("%{{{name}%}}"))
                    }
                    _ => problem,
                }
            }
            Kind::Sign(_) => {
                Diagnostic::syntax(span, format!("`{text}` is an operator and cannot stand {place}")).escape_help(text)
            }
            _ => Diagnostic::syntax(span, format!("{} cannot stand {place}", self.found())),
        }
    }

    /// The message for a `;` that should follow the token last taken.
    pub fn missing_end(&self, what: &str) -> Diagnostic {
        let last = self.previous();
        Diagnostic::syntax(last, format!("{what} has no closing `;` before {}", self.found()))
            .help("put the missing semicolon here")
            .semicolon_fix()
    }
}
