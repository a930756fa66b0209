//! Errors, warnings and notes, as `lint` sums them up.

use crate::source::{Diagnostic, Files, Related, Severity, count};
use serde_json::{Value, json};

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

pub fn all_json(problems: &[Diagnostic], files: &impl Files) -> Value {
    problems.iter().filter_map(|problem| problem_json(problem, files)).collect()
}

pub fn number(problems: &[Diagnostic], severity: Severity) -> usize {
    problems.iter().filter(|problem| problem.severity == severity).count()
}

/// `searched_length` is how far lexical strings were tried for output, if at all.
pub fn json(problems: &[Diagnostic], files: &impl Files, searched_length: usize) -> Value {
    json!({
        "errors": number(problems, Severity::Error), "warnings": number(problems, Severity::Warning),
        "notes": number(problems, Severity::Note), "searched_length": searched_length,
        "problems": all_json(problems, files),
    })
}

/// `0 errors, 1 warning, 2 notes`, with what else the reader should know.
pub fn summary(problems: &[Diagnostic], shows_notes: bool, searched_length: usize) -> String {
    let [errors, warnings, notes] =
        [Severity::Error, Severity::Warning, Severity::Note].map(|one| count(number(problems, one), one.name()));
    let mut text = format!("{errors}, {warnings}, {notes}");
    if !shows_notes && number(problems, Severity::Note) > 0 {
        text += " (--notes shows them)";
    }
    if searched_length > 0 {
        text += &format!("; lexical strings of up to {} were tried for output", count(searched_length, "symbol"));
    }
    text
}
