//! An explanation by two-level rules: each candidate's two rows, with marks under the places that matter.

use super::layout::aligned;
use super::{Line, Report, Tone, note_line};
use crate::analysis::explain::{Candidate, Explanation, Finding};
use std::ops::Range;

pub(super) fn report(explanation: &Explanation) -> Report {
    let mut lines = vec![Line::new(Tone::Heading, &explanation.summary)];
    for candidate in explanation.by_urgency() {
        lines.push(Line::default());
        lines.extend(candidate_lines(candidate, explanation.zero));
    }
    lines.extend(explanation.notes.iter().map(note_line));
    let reason = explanation.reason().map(|(candidate, finding)| {
        let lead = if candidate.is_extra { format!("{} is extra; ", candidate.surface) } else { String::new() };
        Line::new(Tone::Plain, lead + &finding.message).linked(finding.line)
    });
    Report { lines, value: serde_json::json!(explanation), reasons: reason.into_iter().collect() }
}

fn candidate_lines(candidate: &Candidate, zero: char) -> Vec<Line> {
    let rows = aligned(&candidate.alignment, zero);
    let (tone, sign) = match candidate {
        Candidate { is_extra: true, .. } => (Tone::Bad, "extra:"),
        Candidate { accepted: true, .. } => (Tone::Good, "✓"),
        _ => (Tone::Bad, "✗"),
    };
    let word = [&rows.upper, &rows.lower].map(|row| Line::aligned(Tone::Plain, format!("    {row}")));
    let mut lines = vec![Line::new(tone, format!("{sign} {}", candidate.surface))];
    lines.extend(word.clone());
    for (at, finding) in candidate.findings.iter().enumerate() {
        // Each fault gets the word again, so that its marks stand right under it.
        if at > 0 && !candidate.accepted {
            lines.extend(word.clone());
        }
        lines.push(Line::aligned(tone, format!("    {}", marks(finding, &rows.places))).linked(finding.line));
        lines.push(Line::new(Tone::Plain, format!("  {}", finding.message)).linked(finding.line));
    }
    lines
}

/// `^` under the place, `~` under what the context matches and `!` where it fails.
fn marks(finding: &Finding, columns: &[Range<usize>]) -> String {
    let mut marks = vec![' '; columns.last().map_or(0, |last| last.end + 1)];
    let mut draw = |range: &Range<usize>, mark: char| match columns.get(range.start) {
        Some(next) if range.is_empty() => marks[next.start.saturating_sub(1)] = mark,
        Some(first) => marks[first.start..columns[range.end - 1].end].fill(mark),
        None => {}
    };
    draw(&finding.stretch, '~');
    if let Some(at) = finding.mismatch {
        draw(&(at..at + 1), '!');
    }
    draw(&finding.place, '^');
    marks.into_iter().collect::<String>().trim_end().into()
}
