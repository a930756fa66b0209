//! `test`, `explain`, `lint` and `diff`.

use super::args::{Diff, Explain, Lint, Test};
use super::{Verdict, load, output};
use crate::analysis::diff::{self, Version};
use crate::analysis::explain::Explainer;
use crate::analysis::{coverage, lints, verdicts};
use crate::source::{Diagnostic, Severity, Source, count, printable};
use crate::workspace::build::Build;
use crate::workspace::{inspect, stored};
use anyhow::{Context, Result, anyhow};
use serde_json::{Value, json};
use std::io::{self, Write};

pub fn problem_json(problem: &Diagnostic, source: &Source) -> Value {
    let related = problem
        .related
        .iter()
        .map(|&(span, ref role)| json!({ "line": source.line(span), "column": source.column(span), "message": role }));
    json!({
        "file": source.name, "line": source.line(problem.span), "column": source.column(problem.span),
        "severity": problem.severity, "code": problem.code.name(), "message": problem.message, "help": problem.help,
        "related": related.collect::<Vec<_>>(),
    })
}

pub fn test(args: &Test) -> Result<Verdict> {
    let (path, common) = (&args.input.file, &args.input.common);
    let loaded = load::open(path, common)?;
    let (grammar, budget, mut tester) = (loaded.build.grammar, &loaded.build.budget, loaded.tester()?);
    let source = &grammar.source;
    let mut verdicts = verdicts::run(source, &mut tester, &stored::known_failures(path).map_err(anyhow::Error::msg)?);
    if args.record {
        verdicts.all.iter_mut().for_each(|verdict| verdict.is_known = verdict.failure.is_some());
        let titles = verdicts.all.iter().filter(|verdict| verdict.is_known).map(|verdict| verdict.case.title.clone());
        let record = stored::known_failures_path(path);
        stored::record_failures(path, titles.collect())
            .with_context(|| format!("cannot write {}", record.display()))?;
        output::message(&format!("{}: {} recorded", record.display(), count(verdicts.known(), "known failure")));
    }
    let gaps = coverage::gaps(grammar, &loaded.rules, &verdicts, &mut tester, budget)
        .map_err(|stopped| anyhow!("a context {stopped}"))?;
    let problems = lints::ranked(grammar, verdicts.problems.clone());
    let mut explainer = Explainer { grammar, rules: &loaded.rules, tester: &mut tester, budget, home: None };
    let mut why = |verdict: &verdicts::Verdict| {
        verdict.is_new_failure().then(|| explainer.explain_case(&verdict.case).ok()).flatten()
    };
    let mut out = output::stdout();
    if common.json {
        let tests = verdicts.all.iter().map(|verdict| {
            let (line, passed) = (source.line(verdict.case.span), verdict.failure.is_none());
            json!({ "line": line, "test": verdict.case.title, "passed": passed, "known_failure": verdict.is_known, "failure": verdict.failure, "explanation": why(verdict) })
        });
        let untested = gaps.iter().map(|gap| json!({ "rule": grammar.rules[gap.rule].name, "line": gap.line(grammar), "context": gap.context.map(|span| grammar.quote(span)) }));
        let report = json!({
            "passed": verdicts.passed(), "failed": verdicts.failed(), "known_failures": verdicts.known(), "tests": tests.collect::<Vec<_>>(),
            "untested": untested.collect::<Vec<_>>(), "problems": problems.iter().map(|problem| problem_json(problem, source)).collect::<Vec<_>>(),
        });
        output::json(&mut out, &report)?;
    } else {
        output::headlines(problems.iter().filter(|problem| problem.severity == Severity::Warning), source);
        let mut say = |text: String| writeln!(out, "{}", printable(&text));
        for verdict in &verdicts.all {
            let (place, title) = (source.place(verdict.case.span), &verdict.case.title);
            match (&verdict.failure, verdict.is_known) {
                (Some(failure), false) => say(format!("{place}: FAILED {title}: {failure}"))?,
                (None, true) => say(format!("{place}: {title} passes now; --record takes it off the known failures"))?,
                _ => {}
            }
            let first = why(verdict).and_then(|explanation| {
                explanation.candidates.into_iter().flat_map(|candidate| candidate.findings).next()
            });
            first.map(|finding| say(format!("    {}", finding.message))).transpose()?;
        }
        gaps.iter()
            .filter(|_| args.coverage)
            .try_for_each(|gap| say(format!("{}:{}: {}", source.name, gap.line(grammar), gap.text(grammar))))?;
        let whole_rules = gaps.iter().filter(|gap| gap.context.is_none()).count();
        let untested = format!(
            "; untested: {} and {}",
            count(whole_rules, "rule"),
            count(gaps.len() - whole_rules, "further context")
        );
        let hint = if args.coverage { "" } else { " (--coverage lists them)" };
        say(verdicts.summary() + &if gaps.is_empty() { String::new() } else { untested + hint })?;
    }
    out.flush()?;
    Ok((verdicts.failed() == 0).into())
}

pub fn explain(args: &Explain) -> Result<Verdict> {
    let loaded = load::open(&args.input.file, &args.input.common)?;
    let (grammar, mut tester) = (loaded.build.grammar, loaded.tester()?);
    tester.spaced = args.spaced;
    let mut explainer =
        Explainer { grammar, rules: &loaded.rules, tester: &mut tester, budget: &loaded.build.budget, home: None };
    explainer.find_home(&args.lexical);
    let explanation = explainer.explain(&args.lexical, args.surface.as_deref())?;
    output::report(args.input.common.json, &explanation, &explanation.lines(grammar.options.zero))?;
    Ok(Verdict::Yes)
}

pub fn lint(args: &Lint) -> Result<Verdict> {
    let common = &args.input.common;
    let grammar = load::read(&args.input.file, &common.reading)?;
    let build = Build::new(grammar);
    let rules = build.select(&common.rules).map_err(anyhow::Error::msg)?;
    let inspect::Inspection { mut problems, searched_length } = inspect::inspect(&build)?;
    let is_wanted = |span: crate::source::Span| {
        common.rules.is_empty() || grammar.rule_at(span.start as usize).is_some_and(|rule| rules.contains(&rule))
    };
    problems.retain(|problem| {
        is_wanted(problem.span)
            || problem.related.iter().any(|(span, _)| is_wanted(*span))
            || (problem.is_error() && grammar.has_broken_declarations())
    });
    let [errors, warnings, notes] = [Severity::Error, Severity::Warning, Severity::Note]
        .map(|severity| problems.iter().filter(|p| p.severity == severity).count());
    let mut out = output::stdout();
    if common.json {
        let problems: Vec<Value> = problems.iter().map(|problem| problem_json(problem, &grammar.source)).collect();
        output::json(
            &mut out,
            &json!({ "errors": errors, "warnings": warnings, "notes": notes, "searched_length": searched_length, "problems": problems }),
        )?;
    } else {
        output::diagnostics(
            problems.iter().filter(|problem| args.notes || problem.severity != Severity::Note),
            &grammar.source,
        );
        let hint = if notes > 0 && !args.notes { " (--notes shows them)" } else { "" };
        let bound = if searched_length > 0 {
            format!("; lexical strings of up to {} were tried for output", count(searched_length, "symbol"))
        } else {
            String::new()
        };
        writeln!(
            out,
            "{}, {}, {}{hint}{bound}",
            count(errors, "error"),
            count(warnings, "warning"),
            count(notes, "note")
        )?;
    }
    out.flush().or_else(|error| if error.kind() == io::ErrorKind::BrokenPipe { Ok(()) } else { Err(error) })?;
    Ok((errors == 0 && (warnings == 0 || !args.strict)).into())
}

pub fn diff(args: &Diff) -> Result<Verdict> {
    let (old, new) = load::open_both(&args.old, &args.new, &args.common)?;
    let (mut before, mut after) = (old.quiet_tester()?, new.quiet_tester()?);
    let (old_version, new_version) = (
        Version { grammar: old.build.grammar, rules: &old.rules, tester: &mut before },
        Version { grammar: new.build.grammar, rules: &new.rules, tester: &mut after },
    );
    let changes = diff::changes(old_version, new_version, &[], &new.build.budget)
        .map_err(|stopped| anyhow!("comparing a rule {stopped}"))?;
    let mut value = serde_json::to_value(&changes)?;
    value["equivalent"] = changes.is_equivalent().into();
    output::report(args.common.json, &value, &changes.lines())?;
    Ok(changes.is_equivalent().into())
}
