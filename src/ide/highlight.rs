//! One line's tokens, as far as colours and brackets need them.
//!
//! Lines are read one by one, so that the cost is that of the lines on show. The plan only tells which words are
//! names, and may be of an earlier text.

use super::lexicons::{keyed_line, lexc_line};
use crate::plan::{Layout, Plan};
use crate::rewrite::syntax::commands::Command;
use crate::rewrite::{Script, lexer as xfst};
use crate::source::{Options, Symbols};
use crate::twolevel::syntax::{Kind, Lexer, Word};
use crate::twolevel::{Grammar, Operand};
use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TokenRole {
    Comment,
    RuleName,
    Keyword,
    Name,
    ChangedPair,
    Operator,
    Opener,
    Closer,
    Semicolon,
    Bad,
}

pub struct Highlight {
    /// Within the line.
    pub bytes: Range<usize>,
    pub role: TokenRole,
}

/// The notation of a file.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum FileKind {
    TwoLevel,
    Script,
    Lexc,
    /// YAML or TOML.
    Keyed,
    Plain,
}

impl FileKind {
    /// Of a file that has no plan.
    pub fn by_name(name: &str) -> FileKind {
        match name.rsplit('.').next() {
            _ if Layout::by_name(name).is_some() => FileKind::Script,
            Some("lexc") => FileKind::Lexc,
            Some("yaml" | "yml" | "toml") => FileKind::Keyed,
            Some("txt" | "tsv" | "json" | "in" | "pl" | "am" | "sed" | "sh" | "att" | "strings") => FileKind::Plain,
            _ => FileKind::TwoLevel,
        }
    }

    pub fn comment_sign(self) -> char {
        if matches!(self, FileKind::Keyed | FileKind::Plain) { '#' } else { '!' }
    }
}

pub struct Highlighter<'a> {
    plan: Option<&'a Plan>,
    kind: FileKind,
    /// Scratch space for the two-level lexer.
    symbols: Symbols,
}

impl<'a> Highlighter<'a> {
    /// Until there is a plan, the file's name tells the notation.
    pub fn new(plan: Option<&'a Plan>, file_name: &str) -> Self {
        let of_plan = |plan: &Plan| if plan.script().is_some() { FileKind::Script } else { FileKind::TwoLevel };
        Highlighter::of_kind(plan, plan.map_or_else(|| FileKind::by_name(file_name), of_plan))
    }

    pub fn of_kind(plan: Option<&'a Plan>, kind: FileKind) -> Self {
        Highlighter { plan, kind, symbols: Symbols::default() }
    }

    pub fn kind(&self) -> FileKind {
        self.kind
    }

    /// Later ones lie over earlier ones. Plain symbols are left out.
    pub fn line(&mut self, line: &str) -> Vec<Highlight> {
        match self.kind {
            FileKind::Script => return script_line(line, self.plan.and_then(Plan::script)),
            FileKind::Lexc => return lexc_line(line),
            FileKind::Keyed => return keyed_line(line),
            FileKind::Plain => return Vec::new(),
            FileKind::TwoLevel => {}
        }
        let plain = Options::default();
        let options = self.plan.map_or(&plain, Plan::options);
        two_level_line(line, self.plan.and_then(Plan::parallel), options, &mut self.symbols)
    }
}

fn two_level_line(line: &str, grammar: Option<&Grammar>, options: &Options, symbols: &mut Symbols) -> Vec<Highlight> {
    let mut highlights = Vec::new();
    for token in Lexer::new(line, 0, symbols, options) {
        let mut bytes = token.span.range();
        if let Some(role) = two_level_role(token.kind, &line[bytes.clone()], options) {
            // The bracket is the second byte of this token.
            bytes.start += usize::from(token.kind == Kind::OpenCentre);
            highlights.push(Highlight { bytes, role });
        }
        if let (Kind::Term(term), Some(grammar)) = (token.kind, grammar) {
            for word in [term.lexical, term.surface] {
                if is_two_level_name(grammar, word, &line[word.span.range()]) {
                    highlights.push(Highlight { bytes: word.span.range(), role: TokenRole::Name });
                }
            }
        }
    }
    highlights
}

fn two_level_role(kind: Kind, text: &str, options: &Options) -> Option<TokenRole> {
    Some(match kind {
        Kind::Comment => TokenRole::Comment,
        Kind::RuleName | Kind::UnclosedName => TokenRole::RuleName,
        Kind::Section(_) | Kind::Keyword(_) | Kind::Arrow(..) | Kind::Sign(b'_') => TokenRole::Keyword,
        Kind::Term(_) if options.has_tuples && ["Tapes", "Features", "Lexicon", "with"].contains(&text) => {
            TokenRole::Keyword
        }
        Kind::Term(term) if !term.is_lone() || (options.has_tuples && text.contains(':')) => TokenRole::ChangedPair,
        Kind::Term(_) => return None,
        Kind::OpenCentre | Kind::Sign(b'[' | b'(' | b'{') => TokenRole::Opener,
        Kind::CloseCentre | Kind::Sign(b']' | b')' | b'}') => TokenRole::Closer,
        Kind::Sign(b';') => TokenRole::Semicolon,
        Kind::Bad(_) => TokenRole::Bad,
        _ => TokenRole::Operator,
    })
}

fn is_two_level_name(grammar: &Grammar, word: Word, text: &str) -> bool {
    // The word was numbered in the scratch table, and not in the grammar's.
    let Some(spelling) = grammar.syntax.symbols.find(text) else { return false };
    !matches!(grammar.names.in_rule(&[]).word(&Word { spelling, ..word }), Operand::Symbol(_))
}

fn script_line(line: &str, script: Option<&Script>) -> Vec<Highlight> {
    let mut highlights = Vec::new();
    let mut previous = "";
    for token in xfst::Lexer::new(line, 0, script.map(|script| script.dialect).unwrap_or_default()) {
        let text = &line[token.span.range()];
        if token.kind == xfst::Kind::Word && previous.is_empty() && text == "echo" {
            return vec![Highlight { bytes: 0..line.len(), role: TokenRole::Comment }];
        }
        if let Some(role) = script_role(token.kind, text, previous, script) {
            highlights.push(Highlight { bytes: token.span.range(), role });
        }
        previous = text;
    }
    highlights
}

fn script_role(kind: xfst::Kind, text: &str, previous: &str, script: Option<&Script>) -> Option<TokenRole> {
    let is_command = ["", "read"].contains(&previous) && Command::named(text).is_some_and(|command| command.is_keyword);
    Some(match kind {
        xfst::Kind::Word if is_command => TokenRole::Keyword,
        xfst::Kind::Word if ["define", "def"].contains(&previous) => TokenRole::RuleName,
        xfst::Kind::Word if script.is_some_and(|script| is_script_name(script, text)) => TokenRole::Name,
        xfst::Kind::Word => return None,
        xfst::Kind::Comment => TokenRole::Comment,
        xfst::Kind::Quoted | xfst::Kind::Braced | xfst::Kind::Matrix | xfst::Kind::File => TokenRole::ChangedPair,
        xfst::Kind::Sign(sign) if sign.ends_with(['[', '(', '∀', '∃']) => TokenRole::Opener,
        xfst::Kind::Sign("]" | ")") => TokenRole::Closer,
        xfst::Kind::Sign(";") => TokenRole::Semicolon,
        xfst::Kind::Sign("_" | "||" | "//" | "\\\\" | "\\/" | ".o." | ",,") => TokenRole::Keyword,
        xfst::Kind::Sign(arrow) if arrow.contains(['>', '<']) => TokenRole::Keyword,
        xfst::Kind::Bad(_) => TokenRole::Bad,
        _ => TokenRole::Operator,
    })
}

fn is_script_name(script: &Script, text: &str) -> bool {
    script.definitions.iter().any(|&(name, _)| script.text.whole.get(name) == text)
}
