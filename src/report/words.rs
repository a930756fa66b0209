//! The results of Generate, Recognize and Check Pairs.

use super::layout::aligned;
use super::{Line, Report, Tone, cascades, tapes};
use crate::analysis::answers::{Detail, Why};
use crate::apply::{Column, Found, RuleVerdicts};
use serde_json::{Value, json};

/// The test pane has room for so many.
const MAX_ALIGNMENTS: usize = 4;

fn alignment_lines(columns: &[Column], zero: char) -> [Line; 2] {
    let rows = aligned(columns, zero);
    [Line::aligned(Tone::Quiet, format!("  {}", rows.upper)), Line::aligned(Tone::Plain, format!("  {}", rows.lower))]
}

fn detail_lines(details: &[Detail]) -> Vec<Line> {
    let quiet = |text: &str| Line::new(Tone::Quiet, format!("  {text}"));
    let mut lines = Vec::new();
    for detail in details {
        match detail {
            Detail::Blocked => lines.push(quiet("the lexicon has it, so the rules block it")),
            Detail::NotListed => lines.push(quiet("the lexicon has no such analysis")),
            Detail::Path { upper, lexical, lower, weight } => {
                let weight = if *weight == 0.0 { String::new() } else { format!("  (weight {weight})") };
                lines.push(quiet(&format!("{upper} → {lexical} → {lower}{weight}")));
            }
            Detail::Weight { form, weight } => lines.push(quiet(&format!("{form}  (weight {weight})"))),
            Detail::Alignment { columns, zero } => lines.extend(alignment_lines(columns, *zero)),
            Detail::Derivation(derivation) => lines.extend(cascades::derivation_lines(derivation)),
            Detail::Diagram(diagram) => {
                if !lines.is_empty() {
                    lines.push(Line::default());
                }
                lines.extend(tapes::diagram_lines(diagram));
            }
        }
    }
    lines
}

/// `ada (1.5)` for each form.
pub fn with_weights(found: &Found) -> Vec<String> {
    found.forms.iter().map(|form| format!("{} ({})", form.text, form.weight.unwrap_or_default())).collect()
}

/// How all results come about, for `--details`.
pub fn all_details(found: &Found, details: &[Detail]) -> Vec<Line> {
    match &found.aligned {
        Some(pairs) => pairs.alignments.iter().flat_map(|columns| alignment_lines(columns, pairs.zero)).collect(),
        None => detail_lines(details),
    }
}

/// The same for the test pane, which also says how a word with no form was read.
pub fn brief_details(found: &Found, details: &[Detail]) -> Vec<Line> {
    let Some(pairs) = &found.aligned else { return detail_lines(details) };
    let mut lines = Vec::new();
    if found.forms.is_empty() && !pairs.symbols.is_empty() {
        lines.push(Line::new(Tone::Quiet, format!("  read as {}", pairs.symbols.join(" "))));
    }
    for (at, columns) in pairs.alignments.iter().take(MAX_ALIGNMENTS).enumerate() {
        if at > 0 {
            lines.push(Line::default());
        }
        lines.extend(alignment_lines(columns, pairs.zero));
    }
    lines
}

pub fn found_json(word: &str, found: &Found, details: &[Detail]) -> Value {
    let mut value = json!({ "input": word, "ending": found.ending, "notes": found.notes });
    match &found.aligned {
        Some(pairs) => {
            let results = found.forms.iter().zip(&pairs.alignments);
            value["results"] =
                results.map(|(form, columns)| json!({ "output": form.text, "alignment": columns })).collect();
        }
        None => {
            value["results"] = json!(found.forms);
            value["details"] = detail_lines(details).into_iter().map(|line| line.text).collect();
        }
    }
    value
}

/// Check Pairs, where the rules can only be judged together.
pub fn whole_check(text: &str, is_accepted: bool, why: &Why) -> Report {
    let mut report = why.report();
    let verdict = if is_accepted { Line::new(Tone::Good, "accepted") } else { Line::new(Tone::Bad, "FAILED") };
    report.lines.insert(0, verdict);
    report.value["input"] = text.into();
    report.value["accepted"] = is_accepted.into();
    report
}

/// Check Pairs rule by rule. `lines` has the line of each rule.
pub fn rule_check(text: &str, verdicts: &RuleVerdicts, lines: &[usize]) -> Report {
    let RuleVerdicts { check, alphabet, names, .. } = verdicts;
    let mut shown = vec![Line::new(Tone::Plain, text)];
    let mut rules = Vec::new();
    for (at, (name, line)) in names.iter().zip(lines).enumerate() {
        shown.push(Line::new(Tone::Plain, format!("  {name}: {}", check.verdict(at, alphabet))));
        let failure = check.failures[at].map(|failure| {
            let pair = check.string.columns[failure.at].text(alphabet);
            json!({ "state": failure.state, "position": failure.at, "pair": pair })
        });
        rules.push(json!({ "name": name, "line": line, "accepted": failure.is_none(), "failure": failure }));
    }
    let value = json!({ "input": text, "accepted": check.is_accepted(), "rules": rules, "notes": check.string.notes(alphabet) });
    Report { lines: shown, value, reasons: Vec::new() }
}
