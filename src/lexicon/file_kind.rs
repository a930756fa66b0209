//! Tells the kinds of lexicon file apart.

use super::{lexc, words};
use crate::formats::reading::att;
use crate::source::{Diagnostic, Notation, Source, Span};

/// The kinds that are text. A binary file is told by its first bytes, before it is decoded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum TextKind {
    Lexc,
    Att,
    Prolog,
    WordList,
    Empty,
}

impl TextKind {
    /// An ending says what the author meant, so it comes before the content.
    pub(super) fn of(source: &Source) -> Result<TextKind, Box<Diagnostic>> {
        let ending = source.name.rsplit_once('.').map_or("", |(_, ending)| ending);
        if ending == "lexc" {
            return Ok(TextKind::Lexc);
        }
        if ["hfst", "hfstol"].contains(&ending) && !att::is_att(source) {
            let what = if source.text().is_empty() { "empty" } else { "text" };
            let problem = Diagnostic::syntax(Span::default(), format!("this file is {what}, and no saved transducer"));
            return Err(problem.help("build it again").into());
        }
        if source.text().trim().is_empty() {
            return Ok(TextKind::Empty);
        }
        if words::is_named_so(source) {
            return Ok(TextKind::WordList);
        }
        match Notation::of(source) {
            // These two have sections called LEXICON as well.
            Some(other) if matches!(other.notation, Notation::KimmoLexicon | Notation::Lexd) => {
                Err(other.error("a lexicon").into())
            }
            Some(other) if other.notation == Notation::Prolog => Ok(TextKind::Prolog),
            _ if lexc::is_lexc(source) => Ok(TextKind::Lexc),
            _ if att::is_att(source) => Ok(TextKind::Att),
            Some(other) => Err(other.error("a lexicon").into()),
            None if ["twolc", "twol", "xfst", "xfscript", "foma", "lexd", "json"].contains(&ending) => {
                let help = "a lexicon is lexc, an HFST archive, AT&T text or a word list; lexd writes AT&T text";
                Err(Diagnostic::syntax(Span::default(), "this kind of file is not read as a lexicon").help(help).into())
            }
            None => Ok(TextKind::WordList),
        }
    }
}
