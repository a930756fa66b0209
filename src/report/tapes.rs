//! An explanation by multi-tape rules: each candidate as a diagram of its tapes.

use super::layout::grid;
use super::{Line, Report, Tone, not};
use crate::analysis::tapes::{Diagram, Subject, TapesExplanation, TapesFinding};
use crate::source::forms_text;
use serde_json::json;

pub(super) fn report(explanation: &TapesExplanation) -> Report {
    let TapesExplanation { subject, obstacles, partings, candidates } = explanation;
    let findings = if partings.is_empty() { obstacles } else { partings };
    let mut value = json!({ "findings": findings, "candidates": candidates });
    let summary = match subject {
        Subject::Tuples(text) => text.clone(),
        Subject::Word { lexical, wanted, is_missing, forms } => {
            value["lexical"] = json!(lexical);
            value["wanted"] = json!(wanted);
            value["forms"] = json!(forms);
            format!("{lexical} gives {}{}.", forms_text(forms), not(wanted.as_ref(), *is_missing))
        }
    };
    value["summary"] = json!(summary);
    let mut lines = vec![Line::new(Tone::Heading, summary)];
    lines.extend(findings.iter().map(finding_line));
    for candidate in candidates {
        let (tone, sign) = if candidate.accepted { (Tone::Good, '✓') } else { (Tone::Bad, '✗') };
        lines.extend([Line::default(), Line::new(tone, format!("{sign} {}", candidate.surface))]);
        lines.extend(diagram_lines(&candidate.diagram));
        lines.extend(candidate.findings.iter().map(finding_line));
    }
    Report { lines, value, reasons: explanation.reason().map(finding_line).into_iter().collect() }
}

fn finding_line(finding: &TapesFinding) -> Line {
    Line::new(Tone::Plain, format!("  {}", finding.message)).linked(finding.line)
}

pub(super) fn diagram_lines(diagram: &Diagram) -> Vec<Line> {
    let rows = grid(diagram.columns.iter().cloned()).rows;
    rows.into_iter().map(|row| Line::aligned(Tone::Plain, format!("  {row}"))).collect()
}
