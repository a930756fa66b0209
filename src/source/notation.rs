//! Tells which program a text was written for, so that a file given to the wrong reader is named and not misread.

use super::{Diagnostic, Source, Span};

/// Each notation shows itself early, so only so many lines with text are looked at.
const LINES_SEARCHED: usize = 400;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notation {
    KimmoRules,
    KimmoLexicon,
    TwolComp,
    TwoLevel,
    Script,
    Lexd,
    Lexc,
    FomaNetwork,
    Prolog,
    Xml,
}

/// A notation, and the line that gave it away.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Recognised {
    pub notation: Notation,
    pub span: Span,
}

impl Notation {
    /// Where two share a keyword, the one with further marks of its own comes first.
    const ALL: [Notation; 10] = [
        Notation::FomaNetwork,
        Notation::Xml,
        Notation::Prolog,
        Notation::KimmoRules,
        Notation::KimmoLexicon,
        Notation::Lexd,
        Notation::Lexc,
        Notation::TwoLevel,
        Notation::Script,
        Notation::TwolComp,
    ];

    pub fn of(source: &Source) -> Option<Recognised> {
        let lines = source.text().lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('!'));
        let lines: Vec<&str> = lines.take(LINES_SEARCHED).collect();
        Notation::ALL.into_iter().find_map(|notation| {
            let line = lines.iter().find(|line| notation.is_marked_by(line))?;
            Some(Recognised { notation, span: source.span_of(line) })
        })
    }

    /// A keyword alone on its line could be a word of a word list, so most marks need what follows it too.
    fn is_marked_by(self, line: &str) -> bool {
        let (first, rest) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        let starts = |keywords: &[&str]| keywords.contains(&first) && !rest.is_empty() && rest.trim() != first;
        let is_unclosed = !line.contains(';');
        match self {
            Notation::KimmoRules => {
                (starts(&["RULE"]) && rest.trim_start().starts_with('"'))
                    || (starts(&["NULL", "ANY", "BOUNDARY"]) && rest.trim().chars().count() == 1)
                    || (starts(&["SUBSET"]) && is_unclosed)
            }
            Notation::KimmoLexicon => {
                (starts(&["ALTERNATION", "FIELDCODE"]) && is_unclosed) || starts(&["\\lf", "\\lx", "\\alt"])
            }
            Notation::TwolComp => {
                let has_arrow = ["=>", "<=", "<--"].iter().any(|arrow| line.contains(arrow));
                has_arrow && line.starts_with('{') && line.contains("}:")
            }
            Notation::TwoLevel => {
                let is_rule =
                    line.starts_with('"') && line.contains('_') && (line.contains("=>") || line.contains("<="));
                is_rule || (starts(&["Alphabet"]) && rest.split_whitespace().count() > 2)
            }
            Notation::Script => {
                (starts(&["define", "regex"]) && rest.contains([';', '[']))
                    || line.starts_with("read regex")
                    || line.starts_with("read lexc")
            }
            Notation::Lexd => line == "PATTERNS" || (starts(&["PATTERN"]) && is_unclosed),
            Notation::Lexc => starts(&["LEXICON"]) || first == "Multichar_Symbols",
            Notation::FomaNetwork => line.starts_with("##foma-net"),
            Notation::Prolog => (line.starts_with("network(") || line.starts_with("arc(")) && line.ends_with(")."),
            Notation::Xml => ["<?xml", "<!DOCTYPE", "<dictionary>"].iter().any(|mark| line.starts_with(mark)),
        }
    }

    fn name(self) -> &'static str {
        match self {
            Notation::KimmoRules => "a rules file for PC-KIMMO",
            Notation::KimmoLexicon => "a lexicon for PC-KIMMO",
            Notation::TwolComp => "the simplified notation of twol-comp",
            Notation::TwoLevel => "a grammar of two-level rules",
            Notation::Script => "a rewrite script",
            Notation::Lexd => "a lexicon for lexd",
            Notation::Lexc => "a lexc lexicon",
            Notation::FomaNetwork => "a network saved by foma",
            Notation::Prolog => "a network in xfst's Prolog format",
            Notation::Xml => "XML, such as a dictionary for lttoolbox",
        }
    }

    /// How twolab can be given such a file.
    fn advice(self) -> &'static str {
        match self {
            Notation::KimmoRules => {
                "twolab writes such tables with `compile -f kimmo`, but reads only rules as written for hfst-twolc"
            }
            Notation::KimmoLexicon => "rewrite it in lexc, where each ALTERNATION is a LEXICON of empty entries",
            Notation::TwolComp => {
                "its pairs come from a file of examples; for twolab, list them after `Alphabet`, write {A} as %{A%}, \
                 and put a name in double quotes before each rule"
            }
            Notation::TwoLevel => "give it as the grammar",
            Notation::Script => "give it as the grammar, with nothing but comments before its first statement",
            Notation::Lexd => "compile it with lexd, and give the AT&T text that lexd writes with --lexicon",
            Notation::Lexc | Notation::FomaNetwork | Notation::Prolog => "give it with --lexicon",
            Notation::Xml => "compile it with lt-comp, and give what lt-print writes with --lexicon",
        }
    }
}

impl Recognised {
    /// The error for a file that was given as `wanted`, such as "a lexicon".
    pub fn error(self, wanted: &str) -> Diagnostic {
        let message = format!("this looks like {}, which twolab cannot read as {wanted}", self.notation.name());
        Diagnostic::syntax(self.span, message).help(self.notation.advice())
    }
}
