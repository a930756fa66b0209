//! Opens the grammar and the lexicon that a command names, and reports on them.

use super::args::{Common, Reading};
use super::output::{self, Reported};
use crate::analysis::lints;
use crate::apply::Runner;
use crate::fsm::{Budget, Cancel};
use crate::lexicon::Lexicon;
use crate::plan::{Form, Plan, Planner};
use crate::source::{Diagnostic, Layout, Overrides, Severity, Source, count};
use crate::workspace::build::{self, BuildError};
use crate::workspace::{files, lexicon};
use anyhow::{Result, anyhow, bail};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// Past this many, errors are only counted: one slip can cause hundreds.
const MAX_ERRORS: usize = 20;

/// The process ends with the command, and freeing a grammar or a lexicon takes a tenth of a short run.
pub fn forever<T>(value: T) -> &'static mut T {
    Box::leak(Box::new(value))
}

pub fn source(name: &str, (text, layout): (String, Layout)) -> Source {
    layout.note.iter().for_each(|note| output::message(&format!("{name}: note: {note}")));
    Source::new(name, text)
}

/// A lexc file in the place of a grammar is taken as a lexicon with no rules.
pub fn is_lexicon(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == "lexc")
}

pub fn read(path: &Path, reading: &Reading) -> Result<&'static Arc<Plan>> {
    let (name, overrides): (String, Overrides) = (path.display().to_string(), reading.overrides()?);
    let decoded = match is_lexicon(path) {
        true => ("Alphabet ; Rules".into(), Layout::default()),
        false => files::read_text(path, reading.encoding).map_err(|why| anyhow!("cannot read {name}: {why}"))?,
    };
    let plan = forever(Planner::default()).plan(
        source(&name, decoded),
        &overrides,
        &files::beside_script(Some(path)),
        &Cancel::default(),
    )?;
    Ok(forever(Arc::new(plan)))
}

/// The lexicon, if the command has one. Its faults have not been printed.
pub fn read_lexicon(path: &Path, plan: &Plan, reading: &Reading) -> Result<Option<Arc<Lexicon>>> {
    let paths: Vec<PathBuf> =
        is_lexicon(path).then(|| path.into()).into_iter().chain(reading.lexicons.iter().cloned()).collect();
    if paths.is_empty() {
        return Ok(None);
    }
    if let Form::Tapes(..) = plan.form {
        bail!("a multi-tape grammar has its lexicons within it, so it takes no --lexicon");
    }
    let lexicon = lexicon::load(
        &paths,
        (reading.encoding, &plan.long_symbols()),
        plan.options(),
        &plan.budget(&Cancel::default()),
    )
    .map_err(anyhow::Error::msg)?;
    Ok(Some(forever(Arc::new(lexicon)).clone()))
}

fn print_first<'a>(errors: impl Iterator<Item = (&'a Diagnostic, &'a Source)>) {
    let errors: Vec<_> = errors.collect();
    errors.iter().take(MAX_ERRORS).for_each(|&(error, source)| output::diagnostics([error], source));
    if let Some((_, source)) = errors.get(MAX_ERRORS) {
        output::message(&format!("{}: and {}", source.name, count(errors.len() - MAX_ERRORS, "more error")));
    }
}

pub fn print_errors(plan: &Plan) {
    print_first(plan.errors().iter().map(|error| (error, plan.source())));
}

/// A grammar that can do what the command asks, with the rules to use.
pub struct Loaded {
    pub plan: &'static Arc<Plan>,
    pub rules: Vec<usize>,
    pub lexicon: Option<Arc<Lexicon>>,
    pub budget: Budget,
}

/// An error stops the command, unless it lies in a rule that `--rule` leaves out.
fn usable(plan: &'static Arc<Plan>, rules: Vec<usize>, common: &Common) -> Result<Loaded> {
    let is_left_out = |rule: usize| !common.rules.is_empty() && !rules.contains(&rule) && plan.rules[rule].is_broken;
    print_errors(plan);
    match plan.errors().iter().all(|error| plan.owner(error).is_some_and(is_left_out)) {
        true => Ok(Loaded { plan, rules, lexicon: None, budget: plan.budget(&Cancel::default()) }),
        false => Err(Reported.into()),
    }
}

pub fn open(path: &Path, common: &Common) -> Result<Loaded> {
    let plan = read(path, &common.reading)?;
    let rules = plan.select(&common.rules).map_err(|why| {
        print_errors(plan);
        anyhow!(why)
    })?;
    usable(plan, rules, common)?.with_lexicon(path, common)
}

/// Two versions of a grammar. A name after `--rule` need be in only one of them.
pub fn open_both(old: &Path, new: &Path, common: &Common) -> Result<(Loaded, Loaded)> {
    if is_lexicon(old) || is_lexicon(new) {
        bail!("diff compares two grammars, not two lexicons; one lexicon for both comes after --lexicon");
    }
    let plans = [read(old, &common.reading)?, read(new, &common.reading)?];
    if let Some(why) =
        common.rules.iter().find_map(|name| plans[0].select(&[name]).err().and(plans[1].select(&[name]).err()))
    {
        bail!(why);
    }
    let [old_rules, new_rules] = plans.map(|plan| {
        let own: Vec<&String> = common.rules.iter().filter(|name| plan.select(&[name]).is_ok()).collect();
        plan.select(&own).ok().filter(|_| !own.is_empty() || common.rules.is_empty()).unwrap_or_default()
    });
    let (before, after) =
        (usable(plans[0], old_rules, common)?, usable(plans[1], new_rules, common)?.with_lexicon(new, common)?);
    Ok((Loaded { lexicon: after.lexicon.clone(), ..before }, after))
}

/// Prints an error that has a place with that place.
pub fn placed(error: BuildError, plan: &Plan) -> anyhow::Error {
    let BuildError::Rule(problem) = error else { return error.into() };
    output::diagnostics([&*problem], plan.source());
    Reported.into()
}

/// Counts the warnings, and shows the one most likely to be a bug.
fn mention<'a>(problems: impl Iterator<Item = (&'a Diagnostic, &'a Source)>) {
    let warnings: Vec<_> = problems.filter(|(problem, _)| problem.severity == Severity::Warning).collect();
    if let Some((first, source)) = warnings.first() {
        output::message(&first.headline(source));
        output::message(&format!(
            "{}: {} in all; `twolab lint` lists them and looks for more",
            source.name,
            count(warnings.len(), "warning")
        ));
    }
}

pub fn mention_warnings(plan: &Plan, found: Vec<Diagnostic>) {
    mention(lints::ranked(plan, found).iter().map(|problem| (problem, plan.source())));
}

impl Loaded {
    fn with_lexicon(self, path: &Path, common: &Common) -> Result<Loaded> {
        let lexicon = read_lexicon(path, self.plan, &common.reading)?;
        if let Some(lexicon) = lexicon.as_ref().filter(|lexicon| lexicon.has_errors()) {
            print_first(lexicon.placed_problems().filter(|(problem, _)| problem.is_error()));
            return Err(Reported.into());
        }
        Ok(Loaded { lexicon, ..self })
    }

    pub fn mention_warnings(&self) {
        mention_warnings(self.plan, build::warnings(self.plan));
        mention(self.lexicon.iter().flat_map(|lexicon| lexicon.placed_problems()));
    }

    pub fn quiet_runner(&self) -> Result<&'static mut Runner> {
        let mut runner =
            build::runner(self.plan, &self.rules, &self.budget).map_err(|error| placed(error, self.plan))?;
        self.lexicon.iter().for_each(|lexicon| runner.attach(lexicon.clone()));
        Ok(forever(runner))
    }

    pub fn runner(&self) -> Result<&'static mut Runner> {
        self.quiet_runner().inspect(|_| self.mention_warnings())
    }
}
