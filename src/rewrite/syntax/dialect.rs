//! Whether a text is a script at all, and for which program it was written.

use super::commands::Command;
use crate::source::Source;

/// It decides only where the two programs read one text in two ways.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Dialect {
    #[default]
    Hfst,
    Foma,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layout {
    Statements,
    /// With no keywords, as hfst-regexp2fst reads them.
    Expressions,
}

const EXPRESSION_ENDINGS: [&str; 3] = ["regex", "regexp", "xre"];
/// A script has one of these, at the start of a line.
const TELLING_WORDS: [&str; 7] = ["define", "def", "regex", "re", "read", "source", "load"];
/// Signs of foma's that no alphabet has as letters.
const FOMA_SIGNS: [char; 8] = ['∪', '∩', '∘', '¬', '∥', '∃', '∀', '∅'];

fn ending(name: &str) -> String {
    name.rsplit_once('.').map_or("", |(_, ending)| ending).to_ascii_lowercase()
}

/// The lines that are no comments, each without its indentation.
fn code_lines(source: &Source) -> impl Iterator<Item = &str> {
    source.text().lines().map(str::trim_start).filter(|line| !line.is_empty() && !line.starts_with(['!', '#']))
}

fn first_word(line: &str) -> &str {
    line.split([' ', '\t', '[', ';']).next().unwrap_or_default()
}

/// Whether a text has the Greek letter that foma takes for the empty string, and no other that would make it Greek.
pub fn has_lone_epsilon(source: &Source) -> bool {
    let is_greek = |c: char| ('Ά'..='ώ').contains(&c) && c != 'ε' && c != 'Σ';
    source.text().contains('ε') && !source.text().contains(is_greek)
}

impl Dialect {
    pub fn by_name(name: &str) -> Option<Dialect> {
        match &*ending(name) {
            "foma" => Some(Dialect::Foma),
            "xfst" | "xfscript" => Some(Dialect::Hfst),
            other => EXPRESSION_ENDINGS.contains(&other).then_some(Dialect::Hfst),
        }
    }

    pub fn of(source: &Source) -> Dialect {
        Dialect::by_name(&source.name).unwrap_or_else(|| {
            let shows_foma = |line: &str| ["def", "re"].contains(&first_word(line)) || line.contains(FOMA_SIGNS);
            if code_lines(source).any(shows_foma) || has_lone_epsilon(source) { Dialect::Foma } else { Dialect::Hfst }
        })
    }
}

impl Layout {
    /// Nothing if it is no script. A text that starts with a command is one, whatever its name.
    pub fn of(source: &Source) -> Option<Layout> {
        let starts_with_command =
            code_lines(source).next().is_some_and(|line| Command::is_first_word(first_word(line)));
        if starts_with_command && code_lines(source).any(|line| TELLING_WORDS.contains(&first_word(line))) {
            return Some(Layout::Statements);
        }
        Layout::by_name(&source.name)
    }

    pub fn by_name(name: &str) -> Option<Layout> {
        if EXPRESSION_ENDINGS.contains(&&*ending(name)) {
            return Some(Layout::Expressions);
        }
        Dialect::by_name(name).map(|_| Layout::Statements)
    }
}
