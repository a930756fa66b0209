//! `test`.

use super::load::{self, Opened};
use crate::analysis::language::verdicts::Outcome;
use crate::analysis::verdicts::Verdicts;
use crate::cli::args::Test;
use crate::cli::{YesOrNo, output};
use crate::fsm::jobs;
use crate::project::files;
use crate::project::language::Batch;
use crate::report::language::{Counts, TestRun, title_of};
use crate::report::{Line, Tone, problems};
use crate::source::{Diagnostic, Severity, Source, Sources, count};
use crate::suites::{Demand, Suite};
use crate::workspace::stored;
use anyhow::{Context, Result, anyhow, bail};
use serde_json::json;
use std::collections::BTreeSet;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// Of each group, unless the user has named the files.
const MAX_LISTED: usize = 5;

fn is_within(file: &Path, named: &Path) -> bool {
    matches!((file.canonicalize(), named.canonicalize()), (Ok(file), Ok(named)) if file.starts_with(&named))
}

/// The suites of the files that the user names, which need not be among the project's, or else all.
fn suites(opened: &Opened, named: &[PathBuf]) -> Result<Vec<Arc<Suite>>> {
    let language = &opened.session.language;
    let own = [Batch::Quick, Batch::Slow].map(|batch| language.test_files(batch)).concat();
    let mut chosen = if named.is_empty() { own.clone() } else { Vec::new() };
    for name in named {
        let name = &if name.exists() { name.clone() } else { language.recipe.path(name) };
        let fitting: Vec<PathBuf> = own.iter().filter(|file| is_within(file, name)).cloned().collect();
        match &fitting[..] {
            [] if language.recipe.rules().is_some_and(|rules| files::is_same_file(&rules, name)) => {}
            [] if name.is_file() => chosen.push(name.clone()),
            [] => bail!("the project has no tests in {}", name.display()),
            _ => chosen.extend(fitting.into_iter().filter(|file| !chosen.contains(file)).collect::<Vec<_>>()),
        }
    }
    Ok(chosen.iter().map(|file| language.suite(file)).collect())
}

/// The tests in the comments of the rules, with their text.
fn of_rules(opened: &mut Opened, named: &[PathBuf]) -> Result<Option<(Source, Verdicts)>> {
    let recipe = opened.session.language.recipe.clone();
    let is_named = |rules: &PathBuf| {
        named.is_empty() || named.iter().any(|name| is_within(rules, name) || is_within(rules, &recipe.path(name)))
    };
    let Some(rules) = recipe.rules().filter(is_named) else { return Ok(None) };
    let Some(mut runner) = opened.session.runner(0)? else { return Ok(None) };
    let known = stored::known_failures(&rules).map_err(|why| anyhow!(why))?;
    let source = runner.plan.source().clone();
    let mut verdicts = crate::analysis::verdicts::run(&source, &mut runner, &known);
    opened.session.judge_analyses(&mut verdicts)?;
    Ok(Some((source, verdicts)))
}

/// Makes the tests that fail now the known failures. Those of files that were not run stay as they are.
fn record(file: &Path, known: &mut BTreeSet<String>, run: Vec<(String, bool)>, is_whole: bool) -> Result<()> {
    if is_whole {
        known.clear();
    }
    for (title, _) in &run {
        known.remove(title);
    }
    known.extend(run.into_iter().filter(|(_, fails)| *fails).map(|(title, _)| title));
    let path = stored::known_failures_path(file);
    stored::record_failures(file, known.clone()).with_context(|| format!("cannot write {}", path.display()))?;
    output::message(&format!("{}: {} recorded", path.display(), count(known.len(), "known failure")));
    Ok(())
}

pub fn test(args: &Test) -> Result<YesOrNo> {
    if args.coverage {
        bail!("--coverage is about one rule file; name that in the place of the project");
    }
    let mut opened = load::open(&args.input.file, &args.input.common, jobs::cores())?;
    let recipe = opened.session.language.recipe.clone();
    let mut known = stored::known_failures(&recipe.file()).map_err(|why| anyhow!(why))?;
    let mut suites = suites(&opened, &args.tests)?;
    if args.input.common.product.is_some() {
        suites.retain(|suite| suite.tests.is_empty() || suite.tests.iter().any(|test| test.product == opened.product));
    }
    opened.session.prepare(&suites)?;
    let mut in_rules = of_rules(&mut opened, &args.tests)?;
    opened.refuse_errors()?;
    let outcomes = opened.session.run(&suites)?;

    let titles: Vec<String> = outcomes.iter().map(|outcome| title_of(outcome, &recipe.root)).collect();
    let rule_verdicts = in_rules.as_mut().map_or(&mut [][..], |(_, verdicts)| &mut verdicts.all);
    if args.record {
        let own = titles.iter().cloned().zip(outcomes.iter().map(|outcome| outcome.mismatch.is_some()));
        let run =
            own.chain(rule_verdicts.iter().map(|verdict| (verdict.case.title.clone(), verdict.failure.is_some())));
        record(
            &recipe.file(),
            &mut known,
            run.collect(),
            args.tests.is_empty() && args.input.common.product.is_none(),
        )?;
    }
    for verdict in rule_verdicts {
        verdict.is_known |= known.contains(&verdict.case.title);
    }
    let is_known: Vec<bool> = titles.iter().map(|title| known.contains(title)).collect();
    // The new failures are looked into first, and if there is none, nothing is.
    let mut ordered: Vec<(&Outcome, bool)> = outcomes.iter().zip(is_known.iter().copied()).collect();
    ordered.sort_by_key(|&(_, is_known)| is_known);
    let has_new = ordered.iter().any(|(outcome, is_known)| outcome.mismatch.is_some() && !is_known);
    let evidence: Vec<Outcome> = ordered.into_iter().filter(|_| has_new).map(|(outcome, _)| outcome.clone()).collect();
    let diagnoses = opened.session.diagnose(&evidence, None)?;
    let run = TestRun { outcomes: &outcomes, is_known: &is_known, diagnoses: &diagnoses };
    let total = print(args, &run, &suites, in_rules.as_ref())?;
    Ok((total.failed == 0).into())
}

/// Gives the counts of all.
fn print(args: &Test, run: &TestRun, suites: &[Arc<Suite>], in_rules: Option<&(Source, Verdicts)>) -> Result<Counts> {
    let is_lemma = |outcome: &Outcome| matches!(outcome.test().demand, Demand::Lemma(_));
    let of_rules = in_rules.map(|(_, verdicts)| Counts::of(verdicts));
    let kinds = [
        ("words", run.counts(|outcome| !is_lemma(outcome))),
        ("lemmas", run.counts(is_lemma)),
        ("pairs", of_rules.unwrap_or_default()),
    ];
    let total = kinds.iter().fold(Counts::default(), |all, (_, counts)| all + *counts);
    let failing_pairs = in_rules.iter().flat_map(|(source, verdicts)| {
        verdicts.all.iter().filter_map(move |verdict| Some((source, verdict, verdict.failure.as_ref()?)))
    });
    let mut sources = Sources::default();
    suites.iter().flat_map(|suite| suite.sources.iter()).for_each(|source| sources.add(source.clone()));
    let found: Vec<Diagnostic> = suites.iter().flat_map(|suite| suite.problems.clone()).collect();
    let notes: Vec<String> = suites.iter().flat_map(|suite| suite.notes.clone()).collect();

    let mut out = output::stdout();
    if args.input.common.json {
        let mut value = run.json();
        value["passed"] = total.passed.into();
        value["failed"] = total.failed.into();
        value["known_failures"] = total.known_failures.into();
        value["kinds"] = kinds.iter().map(|(name, counts)| (*name, json!(counts))).collect();
        value["problems"] = problems::all_json(&found, &sources);
        value["notes"] = notes.into();
        if let Some(tests) = value["tests"].as_array_mut() {
            tests.extend(failing_pairs.map(|(source, verdict, failure)| {
                json!({
                    "file": source.name, "line": source.line(verdict.case.span), "test": verdict.case.title, "passed": false,
                    "known_failure": verdict.is_known, "failure": failure.to_string(), "kind": "pairs",
                })
            }));
        }
        output::json(&mut out, &value)?;
    } else {
        output::headlines(found.iter().filter(|problem| problem.severity != Severity::Note), &sources);
        load::print_notes(&notes);
        let mut lines = run.lines(if args.tests.is_empty() { MAX_LISTED } else { usize::MAX });
        for (source, verdict, failure) in failing_pairs.filter(|(_, verdict, _)| !verdict.is_known) {
            lines.push(Line::new(
                Tone::Plain,
                format!("{}: FAILED {}: {failure}", source.place(verdict.case.span), verdict.case.title),
            ));
        }
        let present: Vec<_> = kinds.iter().filter(|(_, counts)| *counts != Counts::default()).collect();
        lines.extend(
            present
                .iter()
                .filter(|_| present.len() > 1)
                .map(|(name, counts)| Line::new(Tone::Plain, format!("{name}: {counts}"))),
        );
        lines.push(Line::new(Tone::Plain, total.to_string()));
        output::write_lines(&mut out, &lines)?;
    }
    out.flush()?;
    Ok(total)
}
