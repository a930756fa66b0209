//! Opens the grammar that a command names, and reports on it.

use super::args::{Common, Reading};
use super::output::{self, Reported};
use crate::analysis::lints;
use crate::apply::Tester;
use crate::fsm::Cancel;
use crate::source::{Diagnostic, Layout, Severity, Source, count};
use crate::twolevel::{Compiler, Grammar, Overrides};
use crate::workspace::build::{Build, BuildError};
use crate::workspace::files;
use anyhow::{Result, anyhow};
use std::path::Path;

/// Past this many, errors are only counted: one slip can cause hundreds.
const MAX_ERRORS: usize = 20;

/// The grammar is never freed: the process ends with the command, and freeing it takes a tenth of a short run.
pub fn plan(name: &str, (text, layout): (String, Layout), overrides: &Overrides) -> Result<&'static Grammar> {
    if let Some(note) = &layout.note {
        output::message(&format!("{name}: note: {note}"));
    }
    let compiler = Box::leak(Box::<Compiler>::default());
    Ok(Box::leak(Box::new(compiler.plan(Source::new(name, text), overrides, &Cancel::default())?)))
}

pub fn read(path: &Path, reading: &Reading) -> Result<&'static Grammar> {
    let name = path.display().to_string();
    let decoded = files::read_text(path, reading.encoding).map_err(|why| anyhow!("cannot read {name}: {why}"))?;
    plan(&name, decoded, &reading.overrides()?)
}

pub fn print_errors(grammar: &Grammar) {
    output::diagnostics(grammar.errors.iter().take(MAX_ERRORS), &grammar.source);
    if grammar.errors.len() > MAX_ERRORS {
        output::message(&format!(
            "{}: and {}",
            grammar.source.name,
            count(grammar.errors.len() - MAX_ERRORS, "more error")
        ));
    }
}

/// A grammar that can do what the command asks, with the rules to use.
pub struct Loaded {
    pub build: Build<'static>,
    pub rules: Vec<usize>,
}

/// An error stops the command, unless it lies in a rule that `--rule` leaves out.
fn usable(grammar: &'static Grammar, rules: Vec<usize>, common: &Common) -> Result<Loaded> {
    let is_left_out =
        |rule: usize| !common.rules.is_empty() && !rules.contains(&rule) && grammar.rules[rule].is_broken();
    print_errors(grammar);
    match grammar.errors.iter().all(|error| grammar.rule_at(error.span.start as usize).is_some_and(is_left_out)) {
        true => Ok(Loaded { build: Build::new(grammar), rules }),
        false => Err(Reported.into()),
    }
}

pub fn open(path: &Path, common: &Common) -> Result<Loaded> {
    let grammar = read(path, &common.reading)?;
    let rules = Build::new(grammar).select(&common.rules).map_err(|why| {
        print_errors(grammar);
        anyhow!(why)
    })?;
    usable(grammar, rules, common)
}

/// Two versions of a grammar. A name after `--rule` need be in only one of them.
pub fn open_both(old: &Path, new: &Path, common: &Common) -> Result<(Loaded, Loaded)> {
    let grammars = [read(old, &common.reading)?, read(new, &common.reading)?];
    let mut rules =
        grammars.map(|grammar| (0..grammar.rules.len()).filter(|_| common.rules.is_empty()).collect::<Vec<_>>());
    for name in &common.rules {
        match grammars.map(|grammar| Build::new(grammar).select(&[name])) {
            [Err(_), Err(why)] => return Err(anyhow!(why)),
            found => rules.iter_mut().zip(found).for_each(|(rules, found)| rules.extend(found.unwrap_or_default())),
        }
    }
    let [old_rules, new_rules] = rules;
    Ok((usable(grammars[0], old_rules, common)?, usable(grammars[1], new_rules, common)?))
}

/// Prints an error that has a place with that place.
pub fn placed(error: BuildError, grammar: &Grammar) -> anyhow::Error {
    let BuildError::Rule(problem) = error else { return error.into() };
    output::diagnostics([&*problem], &grammar.source);
    Reported.into()
}

/// Counts the warnings, and shows the one most likely to be a bug.
pub fn mention_warnings(grammar: &Grammar, found: Vec<Diagnostic>) {
    let mut warnings = lints::ranked(grammar, found);
    warnings.retain(|problem| problem.severity == Severity::Warning);
    if let Some(first) = warnings.first() {
        output::message(&first.headline(&grammar.source));
        output::message(&format!(
            "{}: {} in all; `twolab lint` lists them and looks for more",
            grammar.source.name,
            count(warnings.len(), "warning")
        ));
    }
}

impl Loaded {
    pub fn mention_warnings(&self) {
        mention_warnings(self.build.grammar, self.build.warnings());
    }

    pub fn quiet_tester(&self) -> Result<Tester> {
        self.build.tester(&self.rules).map_err(|error| placed(error, self.build.grammar))
    }

    pub fn tester(&self) -> Result<Tester> {
        self.quiet_tester().inspect(|_| self.mention_warnings())
    }
}
