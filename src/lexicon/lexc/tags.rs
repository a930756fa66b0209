//! Warnings about symbols that are not what they look like: tags that nothing declares, and flags with no value.

use crate::fsm::{flag_shape_length, is_flag};
use crate::source::{Code, Diagnostic, Fix, Source, Span, lexc_spelling, nearest, unescaped};
use rustc_hash::FxHashSet;

/// Undeclared tags are reported up to this many different ones.
const MAX_UNDECLARED: usize = 200;

#[derive(Default)]
pub struct Tags {
    declared: Vec<String>,
    reported: FxHashSet<String>,
}

/// A character of a form that is part of no declared symbol.
#[derive(Clone, Copy)]
pub struct LoneCharacter<'a> {
    /// One side of the form, without its escapes.
    pub side: &'a str,
    pub at: usize,
    /// The start of the symbol before it, if that is a declared one such as `+N` and this is a letter.
    pub after_tag: Option<usize>,
    /// The upper side as it is written, if the form has two.
    pub upper: Option<&'a str>,
    /// Whether the side is the lower one of two.
    pub is_lower: bool,
}

impl Tags {
    pub fn declare(&mut self, symbol: String) {
        self.declared.push(symbol);
    }

    pub fn forget_reports(&mut self) {
        self.reported.clear();
    }

    /// The undeclared tag that the character shows, unless that has been reported.
    #[inline]
    pub fn undeclared<'a>(&self, lone: LoneCharacter<'a>) -> Option<&'a str> {
        let tag = match lone.after_tag {
            // With +N declared and +Nom not, the tag is cut into +N, o and m.
            Some(start) => tag(&lone.side[start..]).filter(|tag| !self.declared.iter().any(|name| name == tag))?,
            None => tag(&lone.side[lone.at..])?,
        };
        let is_new = self.reported.len() < MAX_UNDECLARED && !self.reported.contains(tag);
        // Below, `+A` is a boundary and an archiphoneme.
        let is_suffix = lone.is_lower && tag.starts_with('+');
        (is_new && !is_suffix && !is_mark_in_stem(tag, &lone.side[..lone.at], lone.upper)).then_some(tag)
    }

    /// `span` is that of the character that showed the tag, in `source`.
    pub fn report(&mut self, tag: &str, span: Span, source: &Source) -> Diagnostic {
        self.reported.insert(tag.into());
        let message = format!("{tag} is not declared, so it is read as several symbols");
        let mut problem = Diagnostic::new(Code::UndeclaredTag, span, message).help("add it to Multichar_Symbols");
        problem.fixes.push(Fix::DeclareTag(tag.into()));
        let Some(near) = nearest(tag, self.declared.iter().map(String::as_str)) else { return problem };
        let problem = problem.help(format!("add it to Multichar_Symbols, or did you mean {near}?"));
        match written_around(span, &lexc_spelling(tag), source) {
            Some(whole) => problem.fix(whole, lexc_spelling(near)),
            None => problem,
        }
    }
}

/// The span of `spelling`, if that stands in the text and takes in the start of `part`.
fn written_around(part: Span, spelling: &str, source: &Source) -> Option<Span> {
    let at = part.start as usize;
    let is_there = |&start: &usize| source.text().as_bytes()[start..].starts_with(spelling.as_bytes());
    let start = (at.saturating_sub(spelling.len() - 1)..=at).rfind(is_there)?;
    Some(Span::new(start, start + spelling.len()))
}

/// What looks like a tag, an archiphoneme, a trigger or a flag at the start of `text`.
fn tag(text: &str) -> Option<&str> {
    let name = || text[1..].find(|c: char| !c.is_alphanumeric() && !"_/-".contains(c)).map_or(text.len(), |at| at + 1);
    let length = match text.as_bytes().first()? {
        b'+' | b'^' if text[1..].starts_with(char::is_uppercase) => name(),
        b'<' if text[name()..].starts_with('>') => name() + 1,
        b'{' if text[name()..].starts_with('}') => name() + 1,
        _ => flag_shape_length(text)?,
    };
    Some(&text[..length]).filter(|tag| tag.contains(char::is_alphabetic))
}

/// Whether what looks like a trigger is a hyphenation mark before letters of the stem, as in `ABCD:AB^CD`.
fn is_mark_in_stem(tag: &str, before: &str, upper: Option<&str>) -> bool {
    let Some(letters) = tag.strip_prefix('^') else { return false };
    match upper {
        Some(upper) => upper.split(['+', '<', '%', '@']).next().is_some_and(|lemma| lemma.contains(letters)),
        None => before.ends_with(char::is_uppercase),
    }
}

/// The warning for a declared symbol such as `@P.Case@`, which looks like a flag and is none.
pub fn valueless_flag(written: &str, source: &Source) -> Option<Diagnostic> {
    let symbol = unescaped(written);
    if flag_shape_length(&symbol) != Some(symbol.len()) || is_flag(&symbol) {
        return None;
    }
    let message = format!("{symbol} has no value, so it is an ordinary symbol and no flag");
    let help = format!("write {}.Value@", symbol.trim_end_matches('@'));
    Some(Diagnostic::new(Code::ValuelessFlag, source.span_of(written), message).help(help))
}
