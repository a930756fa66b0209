//! What can be set for a grammar, and the comment in which a grammar sets it for itself.

use super::{Code, Diagnostic, Source, Span, nearest};
use crate::fsm::Limits;
use std::collections::BTreeMap;

/// The paper's three ways of treating one kind of conflict.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Handling {
    Ignore,
    Report,
    Resolve,
}

/// Whose reading holds where hfst-twolc and the 1987 paper differ.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    Hfst,
    Paper,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Options {
    pub left_conflicts: Handling,
    pub right_conflicts: Handling,
    pub dialect: Dialect,
    pub boundary: char,
    pub zero: char,
    pub limits: Limits,
    pub max_instances: usize,
    pub max_repeat: usize,
    pub max_results: usize,
    /// Whether a term may have any number of colons. A grammar sets this by having a `Tapes` section.
    pub has_tuples: bool,
}

impl Default for Options {
    fn default() -> Self {
        Options {
            left_conflicts: Handling::Report,
            right_conflicts: Handling::Resolve,
            dialect: Dialect::Hfst,
            boundary: '#',
            zero: '0',
            limits: Limits::default(),
            max_instances: 100_000,
            max_repeat: 10_000,
            max_results: 100,
            has_tuples: false,
        }
    }
}

/// One option, as users name it.
pub struct NamedOption {
    pub name: &'static str,
    /// The allowed values, where they can be listed.
    pub choices: &'static [&'static str],
    pub about: &'static str,
    pub get: fn(&Options) -> String,
    set: fn(&mut Options, &str) -> Result<(), String>,
}

const HANDLING: &[&str] = &["ignore", "report", "resolve"];
const DIALECTS: &[&str] = &["hfst", "1987"];

/// The first form takes a list of choices, in the order of the enum's variants. The second takes a reading function.
macro_rules! setting {
    ($name:literal, $($field:ident).+, $choices:ident => $values:expr, $about:literal) => {
        NamedOption {
            name: $name,
            choices: $choices,
            about: $about,
            get: |options| $choices[options.$($field).+ as usize].to_string(),
            set: |options, value| choice($choices, value).map(|at| options.$($field).+ = $values[at]),
        }
    };
    ($name:literal, $($field:ident).+, $read:ident, $about:literal) => {
        NamedOption {
            name: $name,
            choices: &[],
            about: $about,
            get: |options| options.$($field).+.to_string(),
            set: |options, value| $read(value).map(|value| options.$($field).+ = value),
        }
    };
}

const WAYS: [Handling; 3] = [Handling::Ignore, Handling::Report, Handling::Resolve];

pub const SETTINGS: &[NamedOption] = &[
    setting!("left-conflicts", left_conflicts, HANDLING => WAYS, "Two <= rules demand different pairs in one place"),
    setting!("right-conflicts", right_conflicts, HANDLING => WAYS, "Two => rules restrict the same pair"),
    setting!("dialect", dialect, DIALECTS => [Dialect::Hfst, Dialect::Paper], "Whose reading holds where they differ"),
    setting!("boundary", boundary, character, "The character for the word boundary"),
    setting!("zero", zero, character, "The character for nothing"),
    setting!("max-results", max_results, number, "The most forms listed for one word"),
    setting!("max-states", limits.states, number, "The most states in one automaton"),
    setting!("max-memory", limits.memory_mib, number, "The most MiB for one automaton"),
    setting!("max-instances", max_instances, number, "The most instances of one where clause"),
    setting!("max-repeat", max_repeat, number, "The highest count after ^"),
];

// Where these three refuse a value, they say what would do.

fn choice(choices: &[&str], value: &str) -> Result<usize, String> {
    choices.iter().position(|&choice| choice == value).ok_or_else(|| format!("one of {}", choices.join(", ")))
}

fn character(value: &str) -> Result<char, String> {
    let is_plain = |c: &char| !is_special(*c) && !c.is_control();
    value.parse().ok().filter(is_plain).ok_or_else(|| "one character that is not an operator".into())
}

fn number(value: &str) -> Result<usize, String> {
    let in_range = |number: &usize| (1..=1_000_000_000).contains(number);
    value.parse().ok().filter(in_range).ok_or_else(|| "a number from 1 to 1000000000".into())
}

impl Options {
    pub fn set(&mut self, name: &str, value: &str) -> Result<(), String> {
        let names = || SETTINGS.iter().map(|setting| setting.name);
        let Some(setting) = SETTINGS.iter().find(|setting| setting.name == name) else {
            return Err(match nearest(name, names()) {
                Some(near) => format!("there is no option `{name}`; did you mean {near}?"),
                None => {
                    format!("there is no option `{name}`; the options are {}", names().collect::<Vec<_>>().join(", "))
                }
            });
        };
        (setting.set)(self, value).map_err(|wanted| format!("{name} takes {wanted}, not `{value}`"))
    }
}

/// Options given from outside the grammar. They win over its own.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Overrides {
    values: BTreeMap<String, String>,
    /// Whether to pass over the grammar's own options, as hfst-twolc does.
    pub ignore_comments: bool,
}

impl Overrides {
    pub fn set(&mut self, name: &str, value: &str) -> Result<(), String> {
        Options::default().set(name, value)?;
        self.values.insert(name.into(), value.into());
        Ok(())
    }

    pub fn unset(&mut self, name: &str) {
        self.values.remove(name);
    }

    pub fn values(&self) -> &BTreeMap<String, String> {
        &self.values
    }

    /// The options in force for `source`.
    pub fn resolve(&self, source: &Source, problems: &mut Vec<Diagnostic>) -> Options {
        let mut options = Options::default();
        let mut last = Span::default();
        for (name, value) in directives(source).filter(|&(name, _)| !self.ignore_comments && name != "allow") {
            last = source.span_of(name).to(source.span_of(value));
            if name.is_empty() || value.is_empty() {
                // `zero = 0` comes in three pieces, and gets one message.
                let is_said = problems.last().is_some_and(|earlier| source.line(earlier.span) == source.line(last));
                if !is_said {
                    let why = "an option is written name=value, with no space in it";
                    problems.push(Diagnostic::new(Code::BadOption, last, why));
                }
            } else if let Err(why) = options.set(name, value) {
                problems.push(Diagnostic::new(Code::BadOption, last, why));
            }
        }
        for (name, value) in &self.values {
            options.set(name, value).expect("checked when it was set");
        }
        if options.zero == options.boundary {
            problems.push(Diagnostic::new(
                Code::BadOption,
                last,
                "the zero and the boundary must be different characters",
            ));
        }
        options
    }
}

/// Each `name=value` in a comment that starts `! twolab:`.
pub fn directives(source: &Source) -> impl Iterator<Item = (&str, &str)> {
    let text = source.text();
    let comments = text.match_indices("twolab:").filter(|&(at, _)| {
        let before = text[..at].trim_end_matches([' ', '\t']);
        let line = &before[before.rfind('\n').map_or(0, |end| end + 1)..];
        // In `!! twolab:` or `! ! twolab:` the directive is itself commented out.
        line.strip_suffix('!').is_some_and(|code| !code.ends_with('%') && !code.trim_start().starts_with('!'))
    });
    let lines = comments.filter_map(|(at, marker)| text[at + marker.len()..].split(['\n', '!']).next());
    // Prose that happens to start with the program's name is no directive.
    let lines = lines
        .filter(|line| line.split_whitespace().next().is_some_and(|first| first.contains('=')) || line.contains(" = "));
    // A missing value is an empty slice of the text, so that it too has a span.
    lines.flat_map(str::split_whitespace).map(|item| item.split_once('=').unwrap_or((item, &item[item.len()..])))
}

/// Whether a character needs `%` to be part of a symbol in two-level rules. No option may take one.
pub fn is_special(c: char) -> bool {
    matches!(c, ' ' | '\t' | '\r' | '\n' | '!' | '"' | '$'..='&' | '('..='+' | '-' | '/' | ':' | ';' | '=' | '?' | '['..='_' | '{'..='~')
}
