//! The sections and entries of a lexc file, as they are written. After an error, reading goes on at the next entry.

use super::forms::{self, WrittenForm};
use super::slips;
use super::tokens::{Kind, Token, Tokens};
use crate::fsm::Cancel;
use crate::fsm::sparse::Weight;
use crate::rewrite::syntax::Dialect;
use crate::rewrite::syntax::lexer::Lexer;
use crate::rewrite::syntax::operators::Sign;
use crate::source::{Diagnostic, Severity, Source, Span, split_unescaped};
use rustc_hash::FxHashSet;
use std::cell::OnceCell;
use std::mem::replace;

pub const KEYWORDS: [&str; 8] =
    ["LEXICON", "Multichar_Symbols", "MULTICHAR_SYMBOLS", "Definitions", "Declarations", "END", "NOFLAGS", "Alphabets"];
/// Those that no other kind of lexicon would start a line with.
const TELLING_KEYWORDS: [&str; 3] = ["LEXICON", "Multichar_Symbols", "MULTICHAR_SYMBOLS"];

type Parsed<T> = Result<T, Box<Diagnostic>>;

/// Its texts are slices of the source.
pub enum Statement<'a> {
    /// A declared symbol, with its escapes.
    Symbol(&'a str),
    Definition {
        name: &'a str,
        body: &'a str,
    },
    Lexicon(&'a str),
    Entry(WrittenEntry<'a>),
    /// The rest of the file is not read.
    End,
    Problem(Box<Diagnostic>),
}

pub struct WrittenEntry<'a> {
    pub form: EntryForm<'a>,
    pub next: &'a str,
    pub weight: Weight,
    /// From its first token through its continuation.
    pub span: Span,
}

pub enum EntryForm<'a> {
    Plain(WrittenForm<'a>),
    Expression(&'a str),
}

pub fn is_lexc(source: &Source) -> bool {
    let starts_section = |line: &str| TELLING_KEYWORDS.iter().any(|keyword| line.trim_start().starts_with(keyword));
    source.name.ends_with(".lexc") || source.text().lines().any(starts_section)
}

/// Visits each statement. A lexicon may run on from an earlier file, and `is_within` says whether one does.
pub fn read<'a>(source: &'a Source, is_within: bool, cancel: &Cancel, visit: impl FnMut(Statement<'a>)) {
    StatementReader { source, tokens: Tokens::new(source), is_within, names_with_colon: OnceCell::new(), visit }
        .read_file(cancel);
}

struct StatementReader<'a, V> {
    source: &'a Source,
    tokens: Tokens<'a>,
    is_within: bool,
    names_with_colon: OnceCell<FxHashSet<&'a str>>,
    visit: V,
}

impl<'a, V: FnMut(Statement<'a>)> StatementReader<'a, V> {
    fn read_file(&mut self, cancel: &Cancel) {
        let mut entry: Vec<Token> = Vec::new();
        let mut has_hash_comment = false;
        while let Some(token) = self.tokens.next()
            && !cancel.is_cancelled()
        {
            let result = match token {
                Ok(Token { kind: Kind::Word, text: "END" })
                    if entry.is_empty() && self.tokens.is_heading(usize::MAX) =>
                {
                    return (self.visit)(Statement::End);
                }
                Ok(Token { kind: Kind::Word, text: word @ "Lexicon" })
                    if entry.is_empty() && self.tokens.is_heading(1) =>
                {
                    let problem = self.error(word, "keywords are case-sensitive: write LEXICON, not Lexicon");
                    // hfst-lexc takes this one spelling, so lexicons in use may have it.
                    let problem = problem.fix(self.source.span_of(word), "LEXICON");
                    self.report(Diagnostic { severity: Severity::Warning, ..problem }.into());
                    self.start_lexicon(word)
                }
                Ok(Token { kind: Kind::Word, text }) if self.starts_section(text) => {
                    self.refuse_unfinished(&entry);
                    if text == "LEXICON" {
                        self.start_lexicon(text)
                    } else {
                        self.preamble(text);
                        Ok(())
                    }
                }
                Ok(first @ Token { kind: Kind::Word, text })
                    if entry.is_empty()
                        && text.starts_with('#')
                        && !slips::starts_entry(first, &self.tokens, self.source) =>
                {
                    self.tokens.skip_line();
                    if !replace(&mut has_hash_comment, true) {
                        self.report(slips::hash_comment(self.source.span_of(text)).into());
                    }
                    continue;
                }
                Ok(Token { kind: Kind::Semicolon, text }) => {
                    let stray = if self.is_within { slips::stray_tokens(&entry, self.source) } else { 0 };
                    self.refuse_unfinished(&entry[..stray]);
                    self.entry(&entry[stray..], text)
                }
                Ok(token) => {
                    entry.push(token);
                    continue;
                }
                Err(problem) => Err(problem),
            };
            entry.clear();
            if let Err(problem) = result {
                self.report(problem);
            }
        }
        self.refuse_unfinished(&entry);
    }

    /// Within a lexicon, most keywords are ordinary words.
    fn starts_section(&self, word: &str) -> bool {
        let is_heading = || word == "Definitions" && self.tokens.is_heading(0) && self.tokens.is_before_definition();
        TELLING_KEYWORDS.contains(&word) || (!self.is_within && KEYWORDS.contains(&word)) || is_heading()
    }

    /// A section of declarations, which runs to the next keyword. As in foma, it may follow a `LEXICON`, and holds from
    /// there on.
    fn preamble(&mut self, keyword: &'a str) {
        while !is_at_keyword(&mut self.tokens) {
            if matches!(keyword, "Definitions" | "Declarations") {
                self.definition();
            } else if let Some(symbol) = self.tokens.symbol()
                && keyword != "NOFLAGS"
            {
                (self.visit)(Statement::Symbol(symbol));
            }
        }
    }

    /// `Name = expression ;`
    fn definition(&mut self) {
        let text = self.source.text();
        let start = self.source.span_of(self.tokens.rest).start as usize;
        // Only the lexer of expressions knows which `;` is quoted.
        let semicolon = Lexer::new(text, start, Dialect::Hfst).find(|token| token.sign == Some(Sign::Semicolon));
        let end = semicolon.map_or(text.len(), |token| token.span.start as usize);
        self.tokens.rest = &text[(end + 1).min(text.len())..];
        let statement = &text[start..end];
        match statement.split_once('=') {
            Some((name, body)) => (self.visit)(Statement::Definition { name: name.trim(), body }),
            None => self.report(self.error(statement, "a definition is written `Name = expression ;`")),
        }
    }

    fn start_lexicon(&mut self, keyword: &'a str) -> Parsed<()> {
        let name = self.tokens.symbol().ok_or_else(|| self.error(keyword, "LEXICON must be followed by a name"))?;
        self.is_within = true;
        (self.visit)(Statement::Lexicon(name));
        Ok(())
    }

    /// `form Continuation "gloss" ;`, where the form and the gloss may be left out.
    fn entry(&mut self, mut entry: &[Token<'a>], semicolon: &'a str) -> Parsed<()> {
        if !self.is_within {
            return Err(self.before_lexicon(entry.first().map_or(semicolon, |first| first.text)));
        }
        let mut weight = Weight::default();
        if let [rest @ .., Token { kind: Kind::Gloss, text: gloss }] = entry {
            weight = forms::weight(gloss).ok_or_else(|| self.error(gloss, "`weight:` must be followed by a number"))?;
            entry = rest;
        }
        let [form @ .., Token { kind: Kind::Word, text: next }] = entry else {
            let problem = self.error(semicolon, "the entry has no continuation");
            return Err(problem.help("end it with a lexicon's name, or with # for the end of the word").into());
        };
        let parted = self.parted_at_colon(form, next);
        let (form, next) = parted.as_ref().map_or((form, *next), |(form, next)| (form, next));
        let form = match form {
            [Token { kind: Kind::Regex, text }] => EntryForm::Expression(text),
            _ => EntryForm::Plain(forms::sides(form, self.source)?),
        };
        let mut span = self.source.span_of(entry[0].text).to(self.source.span_of(next));
        span.start -= u32::from(matches!(form, EntryForm::Expression(_)));
        (self.visit)(Statement::Entry(WrittenEntry { form, next, weight, span }));
        Ok(())
    }

    /// hfst-lexc reads `+Sg:Next ;` as `+Sg: Next ;`. For foma, the name of a lexicon may have a colon.
    fn parted_at_colon(&self, form: &[Token<'a>], last: &'a str) -> Option<(Vec<Token<'a>>, &'a str)> {
        if !last.contains(':') {
            return None;
        }
        let [upper, next] = split_unescaped(last, |c| c == ':')[..] else { return None };
        let lacks_colon =
            |token: &Token| token.kind == Kind::Word && split_unescaped(token.text, |c| c == ':').len() == 1;
        let ends_form = form.is_empty() || (upper.is_empty() && form.iter().all(lacks_colon));
        let names = self.names_with_colon.get_or_init(|| {
            let name = |line: &'a str| line.trim_start().strip_prefix("LEXICON")?.split_whitespace().next();
            self.source.text().lines().filter_map(name).filter(|name| name.contains(':')).collect()
        });
        let colon = Token { kind: Kind::Word, text: &last[..=upper.len()] };
        (ends_form && !next.is_empty() && !names.contains(last)).then(|| ([form, &[colon]].concat(), next))
    }

    /// Reports the tokens, if there are any, that no `;` has ended.
    fn refuse_unfinished(&mut self, entry: &[Token]) {
        let Some(first) = entry.first() else { return };
        let last = slips::lines(entry, self.source).next().and_then(<[Token]>::last).unwrap_or(first);
        if self.is_within {
            let problem = self.error(last.text, "the entry has no closing `;`");
            // The text of a gloss or an expression is without its closing sign.
            let end = problem.span.range().end + usize::from(last.kind != Kind::Word);
            self.report(problem.titled_fix("add the semicolon", Span::new(end, end), " ;").into());
        } else {
            self.report(self.before_lexicon(first.text));
        }
    }

    fn before_lexicon(&self, word: &str) -> Box<Diagnostic> {
        match KEYWORDS.iter().find(|keyword| keyword.eq_ignore_ascii_case(word)) {
            Some(keyword) => {
                let problem = self.error(word, format!("keywords are case-sensitive: write {keyword}, not {word}"));
                problem.fix(self.source.span_of(word), *keyword).into()
            }
            None => self.error(word, format!("`{word}` stands before the first LEXICON")),
        }
    }

    /// `at` is a slice of the file.
    fn error(&self, at: &str, message: impl Into<String>) -> Box<Diagnostic> {
        Diagnostic::syntax(self.source.span_of(at), message).into()
    }

    fn report(&mut self, problem: Box<Diagnostic>) {
        (self.visit)(Statement::Problem(problem));
    }
}

/// The end of the file counts too.
fn is_at_keyword(tokens: &mut Tokens) -> bool {
    tokens.skip_blanks();
    tokens.rest.split_ascii_whitespace().next().is_none_or(|word| KEYWORDS.contains(&word) || word == "Lexicon")
}
