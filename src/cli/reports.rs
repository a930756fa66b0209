//! `test`, `explain`, `lint` and `diff`.

use super::args::{Diff, Explain, Lint, Test};
use super::{Verdict, load, output};
use crate::analysis::lexicon::word_changes;
use crate::analysis::{Line, Tone, answers, coverage, diff, equivalence, lints, verdicts};
use crate::apply::Rules;
use crate::fsm::Cancel;
use crate::plan::Form;
use crate::project::{AllFiles, build, inspect};
use crate::source::{Diagnostic, Files, Related, Severity, count, list, printable};
use crate::workspace::stored;
use anyhow::{Context, Result, anyhow, bail};
use serde_json::{Value, json};
use std::io::{self, Write};

/// A related place in another file names that file.
fn problem_json(problem: &Diagnostic, files: &impl Files) -> Option<Value> {
    let source = files.file(problem.file)?;
    let related = |Related { place, role }: &Related| {
        let own = files.file(place.file)?;
        let mut value = json!({ "line": own.line(place.span), "column": own.column(place.span), "message": role });
        if place.file != problem.file {
            value["file"] = own.name.clone().into();
        }
        Some(value)
    };
    Some(json!({
        "file": source.name, "line": source.line(problem.span), "column": source.column(problem.span),
        "severity": problem.severity, "code": problem.code.name(), "message": problem.message, "help": problem.help,
        "related": problem.related.iter().filter_map(related).collect::<Vec<_>>(),
    }))
}

pub fn test(args: &Test) -> Result<Verdict> {
    let (path, common) = (&args.input.file, &args.input.common);
    let loaded = load::open(path, common)?;
    let (grammar, runner) = (&**loaded.plan, loaded.runner()?);
    let source = grammar.source();
    let mut verdicts = verdicts::run(source, runner, &stored::known_failures(path).map_err(anyhow::Error::msg)?);
    if args.record {
        verdicts.all.iter_mut().for_each(|verdict| verdict.is_known = verdict.failure.is_some());
        let titles = verdicts.all.iter().filter(|verdict| verdict.is_known).map(|verdict| verdict.case.title.clone());
        let record = stored::known_failures_path(path);
        stored::record_failures(path, titles.collect())
            .with_context(|| format!("cannot write {}", record.display()))?;
        output::message(&format!("{}: {} recorded", record.display(), count(verdicts.known(), "known failure")));
    }
    let gaps = coverage::gaps(runner, &loaded.rules, &verdicts).map_err(|stopped| anyhow!("a context {stopped}"))?;
    let problems = lints::ranked(grammar, verdicts.problems.clone());

    let mut why = |verdict: &verdicts::Verdict| {
        verdict.is_new_failure().then(|| answers::explain_case(runner, &loaded.rules, &verdict.case).ok()).flatten()
    };
    let mut out = output::stdout();
    if common.json {
        let tests = verdicts.all.iter().map(|verdict| {
            let (line, passed) = (source.line(verdict.case.span), verdict.failure.is_none());
            json!({ "line": line, "test": verdict.case.title, "passed": passed, "known_failure": verdict.is_known, "failure": verdict.failure, "explanation": why(verdict).map(|report| report.value) })
        });
        let untested = gaps.iter().map(|gap| json!({ "rule": grammar.rules[gap.rule].name, "line": gap.line(grammar), "context": gap.context.map(|span| grammar.quote(span)) }));
        let report = json!({
            "passed": verdicts.passed(), "failed": verdicts.failed(), "known_failures": verdicts.known(), "tests": tests.collect::<Vec<_>>(),
            "untested": untested.collect::<Vec<_>>(), "problems": problems.iter().filter_map(|problem| problem_json(problem, source)).collect::<Vec<_>>(),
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
            for line in why(verdict).into_iter().flat_map(|report| report.reasons) {
                say(format!("    {}", line.text.trim_start()))?;
            }
        }
        gaps.iter()
            .filter(|_| args.coverage)
            .try_for_each(|gap| say(format!("{}:{}: {}", source.name, gap.line(grammar), gap.text(grammar))))?;
        let whole_rules = gaps.iter().filter(|gap| gap.context.is_none()).count();
        let kinds = [(whole_rules, "rule"), (gaps.len() - whole_rules, "context")]
            .into_iter()
            .filter(|&(number, _)| number > 0);
        let untested = format!("; untested: {}", list(kinds.map(|(number, noun)| count(number, noun)), 2));
        let hint = if args.coverage { "" } else { " (--coverage lists them)" };
        say(verdicts.summary() + &if gaps.is_empty() { String::new() } else { untested + hint })?;
    }
    out.flush()?;
    Ok((verdicts.failed() == 0).into())
}

pub fn explain(args: &Explain) -> Result<Verdict> {
    let loaded = load::open(&args.input.file, &args.input.common)?;
    let runner = loaded.runner()?;
    runner.set_spaced(args.spaced);
    let report = answers::explain(runner, &loaded.rules, &args.lexical, args.surface.as_slice())?;
    output::report(args.input.common.json, &report.value, &report.lines)?;
    Ok(Verdict::Yes)
}

pub fn lint(args: &Lint) -> Result<Verdict> {
    let common = &args.input.common;
    let project = load::project(&args.input.file, &common.reading)?;
    let plan = load::plan(project)?;
    let (rules, budget) = (plan.select(&common.rules).map_err(anyhow::Error::msg)?, plan.budget(&Cancel::default()));
    let (mut inspection, lexicon) =
        (inspect::inspect(plan, Default::default(), &budget)?, load::lexicon(project, plan)?);
    let mut findings = Vec::new();
    if let Some(lexicon) = lexicon
        .as_ref()
        .filter(|lexicon| !lexicon.has_errors() && !inspection.problems.iter().any(Diagnostic::is_error))
    {
        let outcome = inspection.add_lexicon(lexicon.clone(), &mut build::runner(plan, &rules, &budget)?, &rules);
        findings = outcome.map_err(|stopped| anyhow!("checking the lexicon {stopped}"))?;
    }
    let is_wanted = |span: crate::source::Span| {
        common.rules.is_empty() || plan.rule_at(span.start as usize).is_some_and(|rule| rules.contains(&rule))
    };
    let mut problems = inspection.problems;
    problems.retain(|problem| {
        problem.spans_in(plan.source().id).any(is_wanted) || (problem.is_error() && plan.has_broken_declarations())
    });
    problems.extend(lexicon.iter().flat_map(|lexicon| lints::of_lexicon(plan, lexicon, &findings)));
    problems.sort_by_key(|problem| (problem.severity, problem.rank().1));
    let files = AllFiles { plan, lexicon: lexicon.as_deref() };
    let searched_length = if lexicon.is_some() { 0 } else { inspection.searched_length };
    let [errors, warnings, notes] = [Severity::Error, Severity::Warning, Severity::Note]
        .map(|severity| problems.iter().filter(|problem| problem.severity == severity).count());
    let mut out = output::stdout();
    if common.json {
        let problems: Vec<Value> = problems.iter().filter_map(|problem| problem_json(problem, &files)).collect();
        output::json(
            &mut out,
            &json!({ "errors": errors, "warnings": warnings, "notes": notes, "searched_length": searched_length, "problems": problems }),
        )?;
    } else {
        let shown = problems.iter().filter(|problem| args.notes || problem.severity != Severity::Note);
        output::diagnostics(shown, &files);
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
    let (before, after) = (old.quiet_runner()?, new.quiet_runner()?);
    let stopped = |stopped| anyhow!("the comparison {stopped}");
    let is_one_kind = std::mem::discriminant(&old.plan.form) == std::mem::discriminant(&new.plan.form);
    if !is_one_kind && [&old, &new].iter().any(|side| matches!(side.plan.form, Form::Tapes(..))) {
        bail!("a multi-tape grammar can be compared only with another one");
    }
    let mut lines = Vec::new();
    let mut value = json!({});
    // The line that says why the two are the same, once that is shown.
    let mut proof = None;
    let mut has_example = false;
    let mut is_searchable = true;
    if is_one_kind {
        let changes = diff::changes((before, &old.rules), (after, &new.rules), &[]).map_err(stopped)?;
        lines = changes.details();
        value = serde_json::to_value(&changes)?;
        has_example = !changes.words.is_empty();
        is_searchable = changes.declaration.is_none() && changes.examples.is_empty();
        if changes.is_equivalent() {
            proof = Some(diff::nothing_differs());
        } else if let (Rules::TwoLevel(old), Rules::TwoLevel(new)) = (&before.rules, &after.rules)
            && !has_example
            && diff::add_up_to_the_same(old, new)
        {
            proof = Some(Line::new(Tone::Good, "Taken together, the rules allow just what they did."));
        }
    }
    let mut is_same = proof.is_some();
    match &new.lexicon {
        Some(lexicon) if is_one_kind => {
            let words = word_changes(lexicon, before, after, None).map_err(stopped)?;
            is_same = words.words.is_empty() && (is_same || (words.is_complete && !has_example));
            lines.extend(proof.filter(|_| is_same));
            lines.extend(words.lines());
            value["lexicon"] = serde_json::to_value(&words)?;
        }
        // Rewrite rules that differ may still add up to the same cascade.
        lexicon if !is_one_kind || (!is_same && is_searchable && new.plan.script().is_some()) => {
            let (is_equal, report) =
                equivalence::report([before, after], lexicon.as_deref(), args.length).map_err(stopped)?;
            is_same = is_equal && !has_example;
            lines.extend(report.lines);
            value["inputs"] = report.value;
        }
        _ => lines.extend(proof),
    }
    value["equivalent"] = is_same.into();
    output::report(args.common.json, &value, &lines)?;
    Ok(is_same.into())
}
