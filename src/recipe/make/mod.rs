//! The part of automake and GNU make that the projects' makefiles use: variables, conditionals, includes, functions of
//! text, and explicit and pattern rules. `$(shell …)` gives nothing.

mod expanding;
mod reading;

pub use expanding::Automatic;

use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::Cell;
use std::path::PathBuf;

/// What a configure script would have settled.
#[derive(Clone, Default)]
pub struct Configuration {
    pub variables: FxHashMap<String, String>,
    /// The conditionals that hold.
    pub conditions: FxHashSet<String>,
}

#[derive(Default)]
pub struct Makefile {
    variables: FxHashMap<String, String>,
    /// Those that hold only while a target that fits the pattern is made.
    local_variables: Vec<LocalVariable>,
    rules: Vec<Rule>,
    /// The files that it was read from, and those that it includes and that are missing.
    pub files: Vec<PathBuf>,
    pub missing: Vec<PathBuf>,
    /// The bytes that expansion has made so far.
    spent: Cell<usize>,
}

struct LocalVariable {
    pattern: String,
    name: String,
    value: String,
}

struct Rule {
    /// It has a `%` in a pattern rule.
    target: String,
    /// Of a static pattern rule.
    stem: String,
    prerequisites: Vec<String>,
    commands: Vec<String>,
}

/// A rule as it applies to one target.
#[derive(Clone)]
pub struct Application<'a> {
    pub automatic: Automatic,
    pub commands: &'a [String],
}

/// What `%` stands for if `text` fits the pattern.
fn stem<'a>(pattern: &str, text: &'a str) -> Option<&'a str> {
    let Some((before, after)) = pattern.split_once('%') else { return (pattern == text).then_some("") };
    text.strip_prefix(before)?.strip_suffix(after)
}

/// Make takes `./a` and `a` for one file.
fn plain_name(name: &str) -> String {
    name.trim_start_matches("./").into()
}

impl Makefile {
    /// The words of a variable.
    pub fn words(&self, name: &str) -> Vec<String> {
        self.expand(&format!("$({name})"), &Automatic::default()).split_whitespace().map(plain_name).collect()
    }

    /// The last rule with commands that names this very target.
    pub fn explicit_rule(&self, target: &str) -> Option<Application<'_>> {
        let own = || self.rules.iter().filter(|rule| rule.target == target);
        let rule = own().rfind(|rule| !rule.commands.is_empty())?;
        let further = own().filter(|rule| rule.commands.is_empty());
        let prerequisites = std::iter::once(rule).chain(further).flat_map(|rule| rule.prerequisites.clone()).collect();
        let automatic = Automatic { target: target.into(), stem: rule.stem.clone(), prerequisites };
        Some(Application { automatic, commands: &rule.commands })
    }

    /// The pattern rules that fit, each with its number, in the order in which make tries them.
    pub fn pattern_rules(&self, target: &str) -> Vec<(usize, Application<'_>)> {
        let mut found = Vec::new();
        for (number, rule) in self.rules.iter().enumerate() {
            // A pattern with no folder is about the file's name alone.
            let name_start = if rule.target.contains('/') { 0 } else { target.rfind('/').map_or(0, |at| at + 1) };
            let (folder, name) = target.split_at(name_start);
            let Some(stem) = stem(&rule.target, name).filter(|stem| !stem.is_empty() && !rule.commands.is_empty())
            else {
                continue;
            };
            let filled = |name: &String| match name.contains('%') {
                true => format!("{folder}{}", name.replacen('%', stem, 1)),
                false => name.clone(),
            };
            let prerequisites = rule.prerequisites.iter().map(filled).collect();
            let automatic = Automatic { target: target.into(), stem: format!("{folder}{stem}"), prerequisites };
            found.push((number, Application { automatic, commands: &rule.commands }));
        }
        found.sort_by_key(|(_, application)| application.automatic.stem.len());
        found
    }
}
