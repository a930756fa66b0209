//! `test`, `explain`, `lint` and `diff`.

use super::args::{Diff, Explain, Lint, Test};
use super::{YesOrNo, load, output};
use crate::analysis::diff::{self, Compared};
use crate::analysis::verdicts::Verdicts;
use crate::analysis::{answers, coverage, lints, verdicts};
use crate::fsm::Cancel;
use crate::project::{AllFiles, build, inspect};
use crate::report::problems;
use crate::report::tests::TestReport;
use crate::source::{Diagnostic, Files, Severity, Span, count, printable};
use crate::workspace::stored;
use anyhow::{Context, Result, anyhow, bail};
use std::io::{self, Write};
use std::path::Path;

/// Makes the tests that fail now the known failures, and no others.
fn record(grammar: &Path, verdicts: &mut Verdicts) -> Result<()> {
    for verdict in &mut verdicts.all {
        verdict.is_known = verdict.failure.is_some();
    }
    let titles = verdicts.all.iter().filter(|verdict| verdict.is_known).map(|verdict| verdict.case.title.clone());
    let path = stored::known_failures_path(grammar);
    stored::record_failures(grammar, titles.collect()).with_context(|| format!("cannot write {}", path.display()))?;
    output::message(&format!("{}: {} recorded", path.display(), count(verdicts.known(), "known failure")));
    Ok(())
}

pub fn test(args: &Test) -> Result<YesOrNo> {
    let path = &args.input.file;
    if !args.tests.is_empty() {
        bail!("only a project has files of tests; a grammar has its tests in its comments");
    }
    let loaded = load::open(path, &args.input.common)?;
    let plan = &**loaded.plan;
    let runner = loaded.runner()?;
    let mut verdicts = verdicts::run(plan.source(), runner, &stored::known_failures(path).map_err(anyhow::Error::msg)?);
    if args.record {
        record(path, &mut verdicts)?;
    }
    let gaps = coverage::gaps(runner, &loaded.rules, &verdicts).map_err(|stopped| anyhow!("a context {stopped}"))?;
    let problems = lints::ranked(plan, verdicts.problems.clone());
    let account = |verdict: &verdicts::Verdict| {
        verdict.is_new_failure().then(|| answers::explain_case(runner, &loaded.rules, &verdict.case).ok()).flatten()
    };
    let accounts: Vec<_> = verdicts.all.iter().map(account).collect();
    let report = TestReport { plan, verdicts: &verdicts, accounts: &accounts, gaps: &gaps, problems: &problems };
    let mut out = output::stdout();
    if args.input.common.json {
        output::json(&mut out, &report.json())?;
    } else {
        output::headlines(problems.iter().filter(|problem| problem.severity == Severity::Warning), plan);
        for line in report.lines(args.coverage) {
            writeln!(out, "{}", printable(&line))?;
        }
    }
    out.flush()?;
    Ok((verdicts.failed() == 0).into())
}

pub fn explain(args: &Explain) -> Result<YesOrNo> {
    let loaded = load::open(&args.input.file, &args.input.common)?;
    let runner = loaded.runner()?;
    runner.set_spaced(args.spaced);
    let report = answers::explain(runner, &loaded.rules, &args.lexical, args.surface.as_slice())?.report();
    output::report(args.input.common.json, &report.value, &report.lines)?;
    Ok(YesOrNo::Yes)
}

pub fn lint(args: &Lint) -> Result<YesOrNo> {
    let common = &args.input.common;
    let project = load::project(&args.input.file, &common.reading)?;
    let plan = load::plan(project)?;
    let rules = plan.select(&common.rules).map_err(anyhow::Error::msg)?;
    let budget = plan.budget(&Cancel::default());
    let mut inspection = inspect::inspect(plan, Default::default(), &budget)?;
    let lexicon = load::lexicon(project, plan)?;
    let mut findings = Vec::new();
    if let Some(lexicon) = &lexicon
        && !lexicon.has_errors()
        && !inspection.problems.iter().any(Diagnostic::is_error)
    {
        let outcome = inspection.add_lexicon(lexicon.clone(), &mut build::runner(plan, &rules, &budget)?, &rules);
        findings = outcome.map_err(|stopped| anyhow!("checking the lexicon {stopped}"))?;
    }
    let is_wanted = |span: Span| {
        common.rules.is_empty() || plan.rule_at(span.start as usize).is_some_and(|rule| rules.contains(&rule))
    };
    let mut found = inspection.problems;
    found.retain(|problem| {
        problem.spans_in(plan.source().id).any(is_wanted) || (problem.is_error() && plan.has_broken_declarations())
    });
    found.extend(lexicon.iter().flat_map(|lexicon| lints::of_lexicon(plan, lexicon, &findings)));
    found.sort_by_key(|problem| (problem.severity, problem.rank().1));

    let files = AllFiles { plan, lexicon: lexicon.as_deref() };
    let searched_length = if lexicon.is_some() { 0 } else { inspection.searched_length };
    print_problems(args, &found, &files, searched_length)
}

pub fn print_problems(
    args: &Lint,
    found: &[Diagnostic],
    files: &impl Files,
    searched_length: usize,
) -> Result<YesOrNo> {
    let mut out = output::stdout();
    if args.input.common.json {
        output::json(&mut out, &problems::json(found, files, searched_length))?;
    } else {
        output::diagnostics(found.iter().filter(|problem| args.notes || problem.severity != Severity::Note), files);
        writeln!(out, "{}", problems::summary(found, args.notes, searched_length))?;
    }
    // The exit code is the answer, whether or not anyone reads on.
    if let Err(error) = out.flush()
        && error.kind() != io::ErrorKind::BrokenPipe
    {
        return Err(error.into());
    }
    let worst_allowed = if args.strict { Severity::Note } else { Severity::Warning };
    Ok(found.iter().all(|problem| problem.severity >= worst_allowed).into())
}

pub fn diff(args: &Diff) -> Result<YesOrNo> {
    let Some(new) = &args.new else { bail!("--since is for a project: name its folder") };
    let (old, new) = load::open_both(&args.old, new, &args.common)?;
    let before = Compared { runner: old.quiet_runner()?, rules: &old.rules };
    let after = Compared { runner: new.quiet_runner()?, rules: &new.rules };
    if old.plan.has_own_lexicons() != new.plan.has_own_lexicons() {
        bail!("a multi-tape grammar can be compared only with another one");
    }
    let comparison =
        diff::compare_all(before, after, args.length).map_err(|stopped| anyhow!("the comparison {stopped}"))?;
    let report = comparison.report();
    output::report(args.common.json, &report.value, &report.lines)?;
    Ok(comparison.is_same.into())
}
