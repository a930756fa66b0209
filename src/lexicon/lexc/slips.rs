//! Slips in the layout of entries, and flags that work in one direction only.

use super::cutter::CutForm;
use super::forms::{self, WrittenForm};
use super::tokens::{Kind, Token, Tokens};
use crate::fsm::is_flag;
use crate::fsm::sparse::Label;
use crate::source::{Code, Diagnostic, Source, Span, Symbols};
use rustc_hash::FxHashSet;

/// A form in three parts, a continuation and a gloss.
const LONGEST_ENTRY: usize = 5;
const MAX_ONE_SIDED: usize = 10;

pub fn lines<'t, 'a>(tokens: &'t [Token<'a>], source: &Source) -> impl Iterator<Item = &'t [Token<'a>]> {
    let line = |token: &Token| source.line(source.span_of(token.text));
    tokens.chunk_by(move |a, b| line(a) == line(b))
}

/// Whether these tokens and a `;` have the shape of an entry.
fn is_entry(tokens: &[Token], source: &Source) -> bool {
    let tokens = if let [rest @ .., Token { kind: Kind::Gloss, .. }] = tokens { rest } else { tokens };
    match tokens {
        [Token { kind: Kind::Word, .. }]
        | [Token { kind: Kind::Word | Kind::Regex, .. }, Token { kind: Kind::Word, .. }] => true,
        [form @ .., Token { kind: Kind::Word, .. }] => forms::sides(form, source).is_ok(),
        _ => false,
    }
}

/// How many of the tokens before a `;` are on earlier lines that lack their own, if the last line is sound alone.
pub fn stray_tokens(tokens: &[Token], source: &Source) -> usize {
    if is_entry(tokens, source) {
        return 0;
    }
    lines(tokens, source).last().filter(|last| is_entry(last, source)).map_or(0, |last| tokens.len() - last.len())
}

/// Whether `first`, which starts with `#`, starts an entry rather than one of foma's comments.
pub fn starts_entry<'a>(first: Token<'a>, later: &Tokens<'a>, source: &Source) -> bool {
    let mut tokens = vec![first];
    for token in later.clone().take(LONGEST_ENTRY).map_while(Result::ok) {
        if token.kind == Kind::Semicolon {
            let is_ruled_line = first.text.starts_with("##") && lines(&tokens, source).count() > 1;
            return is_entry(&tokens, source) && !is_ruled_line;
        }
        tokens.push(token);
    }
    false
}

pub fn hash_comment(span: Span) -> Diagnostic {
    let message = "this line and others like it are passed over, as in foma, but `#` starts no comment in lexc";
    Diagnostic::new(Code::HashComment, span, message)
        .help("start a comment with `!`, or hfst-lexc will refuse the file")
}

/// Those that have been reported.
#[derive(Default)]
pub struct OneSidedFlags(FxHashSet<Label>);

impl OneSidedFlags {
    /// `entry` is the span of the entry that has the form.
    pub fn check(
        &mut self,
        form: WrittenForm,
        cut: &CutForm,
        symbols: &Symbols,
        source: &Source,
        entry: Span,
    ) -> Option<Diagnostic> {
        form.lower.filter(|lower| lower.contains('@') || form.upper.contains('@'))?;
        let CutForm { upper, lower } = *cut;
        let span = source.span_of(source.get(entry).split_ascii_whitespace().next()?);
        let lacking = |own: &[Label], other: &[Label]| {
            own.iter().copied().find(|label| is_flag(symbols.spelling(*label)) && !other.contains(label))
        };
        let (flag, side, direction) = match (lacking(upper, lower), lacking(lower, upper)) {
            (Some(flag), _) => (flag, "upper", "generating"),
            (_, Some(flag)) => (flag, "lower", "recognizing"),
            _ => return None,
        };
        let flag_text = symbols.spelling(flag);
        let message = format!("{flag_text} stands on the {side} side only, so it counts only in {direction}");
        let problem = Diagnostic::new(Code::OneSidedFlag, span, message).help("write it on both sides of the colon");
        (self.0.len() < MAX_ONE_SIDED && self.0.insert(flag)).then_some(problem.in_file(source.id))
    }
}
