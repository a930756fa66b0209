//! Opens the grammar and the lexicon that a command names, and reports on them.

use super::args::{Common, ReadingArgs};
use super::output::{self, Reported};
use crate::analysis::lints;
use crate::apply::Runner;
use crate::fsm::{Budget, Cancel};
use crate::lexicon::Lexicon;
use crate::plan::Plan;
use crate::project::build::{self, BuildError};
use crate::project::{OpenError, Opened, Project, is_lexicon};
use crate::recipe::is_project;
use crate::source::{Diagnostic, Files, Layout, RuleId, Severity, Source, count};
use anyhow::{Result, anyhow, bail};
use std::path::Path;
use std::sync::Arc;

/// Past this many, errors are only counted: one slip can cause hundreds.
const MAX_ERRORS: usize = 20;

/// The process ends with the command, and freeing a grammar or a lexicon takes a tenth of a short run.
pub fn forever<T>(value: T) -> &'static mut T {
    Box::leak(Box::new(value))
}

pub fn source(name: &str, (text, layout): (String, Layout)) -> Source {
    if let Some(note) = &layout.note {
        output::message(&format!("{name}: note: {note}"));
    }
    Source::new(name, text)
}

/// The project that a command names. A lexc file in the place of a grammar is a lexicon with no rules.
pub fn project(path: &Path, reading: &ReadingArgs) -> Result<&'static Project> {
    if is_project(path) {
        bail!("{} is a project, and this command is about one grammar; name its rule file", path.display());
    }
    let mut lexicons = reading.lexicon_files()?;
    let grammar = if is_lexicon(path) {
        lexicons.insert(0, path.into());
        None
    } else {
        Some(path.into())
    };
    let project = forever(Project::new(grammar, lexicons, reading.overrides()?));
    project.encoding = reading.encoding;
    Ok(project)
}

pub fn plan(project: &Project) -> Result<&'static Arc<Plan>> {
    let Opened { plan, note } = project.plan(&Cancel::default())?;
    if let Some(note) = note {
        output::message(&format!("{}: note: {note}", plan.source().name));
    }
    Ok(forever(Arc::new(plan)))
}

/// The lexicon, if the command has one. Its faults have not been printed.
pub fn lexicon(project: &Project, plan: &Plan) -> Result<Option<Arc<Lexicon>>> {
    project.lexicon_for(plan, &Cancel::default()).map_err(|error| match error {
        OpenError::HasOwnLexicons => {
            anyhow!("a multi-tape grammar has its lexicons within it, so it takes no --lexicon")
        }
        other => other.into(),
    })
}

pub fn print_errors(problems: &[Diagnostic], files: &impl Files) {
    let errors: Vec<&Diagnostic> = problems.iter().filter(|problem| problem.is_error()).collect();
    output::diagnostics(errors.iter().copied().take(MAX_ERRORS), files);
    if let Some(source) = errors.get(MAX_ERRORS).and_then(|error| files.file(error.file)) {
        output::message(&format!("{}: and {}", source.name, count(errors.len() - MAX_ERRORS, "more error")));
    }
}

/// A grammar that can do what the command asks, with the rules to use.
pub struct Loaded {
    pub plan: &'static Arc<Plan>,
    pub rules: Vec<RuleId>,
    pub lexicon: Option<Arc<Lexicon>>,
    pub budget: Budget,
}

/// An error stops the command, unless it lies in a rule that `--rule` leaves out.
fn usable(plan: &'static Arc<Plan>, rules: Vec<RuleId>, common: &Common) -> Result<Loaded> {
    let is_left_out = |rule: RuleId| !common.rules.is_empty() && !rules.contains(&rule) && plan.rules[rule].is_broken;
    print_errors(plan.errors(), &**plan);
    let is_sound = rules.iter().all(|&rule| !plan.rules[rule].is_broken);
    match is_sound && plan.errors().iter().all(|error| plan.owner(error).is_some_and(is_left_out)) {
        true => Ok(Loaded { plan, rules, lexicon: None, budget: plan.budget(&Cancel::default()) }),
        false => Err(Reported.into()),
    }
}

pub fn open(path: &Path, common: &Common) -> Result<Loaded> {
    if common.product.is_some() && !is_project(path) {
        bail!("only a project has products; name its folder in the place of {}", path.display());
    }
    let project = project(path, &common.reading)?;
    let plan = plan(project)?;
    let rules = plan.select(&common.rules).map_err(|why| {
        print_errors(plan.errors(), &**plan);
        anyhow!(why)
    })?;
    usable(plan, rules, common)?.with_lexicon(project)
}

/// Two versions of a grammar. A name after `--rule` need be in only one of them.
pub fn open_both(old: &Path, new: &Path, common: &Common) -> Result<(Loaded, Loaded)> {
    if is_lexicon(old) || is_lexicon(new) {
        bail!("diff compares two grammars, not two lexicons; one lexicon for both comes after --lexicon");
    }
    let projects = [project(old, &common.reading)?, project(new, &common.reading)?];
    let plans = [plan(projects[0])?, plan(projects[1])?];
    if let Some(why) =
        common.rules.iter().find_map(|name| plans[0].select(&[name]).err().and(plans[1].select(&[name]).err()))
    {
        bail!(why);
    }
    let [old_rules, new_rules] = plans.map(|plan| {
        let own: Vec<&String> = common.rules.iter().filter(|name| plan.select(&[name]).is_ok()).collect();
        plan.select(&own).ok().filter(|_| !own.is_empty() || common.rules.is_empty()).unwrap_or_default()
    });
    let before = usable(plans[0], old_rules, common)?;
    let after = usable(plans[1], new_rules, common)?.with_lexicon(projects[1])?;
    Ok((Loaded { lexicon: after.lexicon.clone(), ..before }, after))
}

/// Prints an error that has a place with that place.
pub fn placed(error: BuildError, plan: &Plan) -> anyhow::Error {
    let BuildError::Rule(problem) = error else { return error.into() };
    output::diagnostics([&*problem], plan);
    Reported.into()
}

/// Counts the warnings, and shows the one most likely to be a bug.
pub fn mention(problems: &[Diagnostic], files: &impl Files) {
    let warnings: Vec<_> = problems.iter().filter(|problem| problem.severity == Severity::Warning).collect();
    if let Some(first) = warnings.first()
        && let Some(source) = files.file(first.file)
    {
        output::message(&first.headline(files));
        output::message(&format!(
            "{}: {} in all; `twolab lint` lists them and looks for more",
            source.name,
            count(warnings.len(), "warning")
        ));
    }
}

pub fn mention_warnings(plan: &Plan, found: Vec<Diagnostic>) {
    mention(&lints::ranked(plan, found), plan);
}

impl Loaded {
    fn with_lexicon(self, project: &Project) -> Result<Loaded> {
        let lexicon = lexicon(project, self.plan)?;
        if let Some(lexicon) = lexicon.as_ref().filter(|lexicon| lexicon.has_errors()) {
            print_errors(&lexicon.problems, &**lexicon);
            return Err(Reported.into());
        }
        Ok(Loaded { lexicon, ..self })
    }

    pub fn mention_warnings(&self) {
        let mut found = build::warnings(self.plan);
        let Some(lexicon) = &self.lexicon else { return mention_warnings(self.plan, found) };
        found.retain(|problem| !lints::is_symbol_of(lexicon, self.plan, problem));
        mention_warnings(self.plan, found);
        mention(&lexicon.problems, &**lexicon);
    }

    pub fn quiet_runner(&self) -> Result<&'static mut Runner> {
        let mut runner =
            build::runner(self.plan, &self.rules, &self.budget).map_err(|error| placed(error, self.plan))?;
        if let Some(lexicon) = &self.lexicon {
            runner.attach(lexicon.clone());
        }
        Ok(forever(runner))
    }

    pub fn runner(&self) -> Result<&'static mut Runner> {
        self.quiet_runner().inspect(|_| self.mention_warnings())
    }
}
