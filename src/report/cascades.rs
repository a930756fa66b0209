//! A word's way through a cascade, one rule to a row.

use super::layout::grid;
use super::{Line, Report, Tone, not, note_line};
use crate::analysis::cascade::{CascadeExplanation, Change, Derivation, Directions, Match};
use crate::source::forms_text;
use serde_json::json;

pub(super) fn report(explanation: &CascadeExplanation) -> Report {
    let CascadeExplanation { lexical, wanted, is_missing, forms, causes, derivations, notes } = explanation;
    let summary = format!("{lexical} gives {}{}.", forms_text(forms), not(wanted.as_ref(), *is_missing));
    let mut lines = vec![Line::new(Tone::Heading, &summary)];
    lines.extend(causes.iter().map(|cause| Line::new(Tone::Bad, &cause.message).linked(cause.line)));
    let reasons = lines.get(1).cloned().into_iter().collect();
    for derivation in derivations {
        lines.push(Line::default());
        lines.extend(derivation_lines(derivation));
        if derivation.steps.is_empty() && !forms.is_empty() {
            lines.push(Line::new(Tone::Quiet, "  No rule changes it."));
        }
    }
    lines.extend(notes.iter().map(note_line));
    let value = json!({
        "lexical": lexical, "wanted": wanted, "forms": forms, "summary": summary, "rules": causes,
        "derivations": derivations, "notes": notes,
    });
    Report { lines, value, reasons }
}

pub(super) fn derivation_lines(derivation: &Derivation) -> Vec<Line> {
    let mut results = vec![format!("{} ", derivation.input)];
    let mut names = vec![" ".to_string()];
    let mut matches = vec![String::new()];
    let mut links = vec![None];
    for step in &derivation.steps {
        results.push(format!("{} ", step.result));
        names.push(format!("{} ", step.rule));
        matches.push(matches_text(step));
        links.push(step.line);
    }
    let rows = grid([results, names, matches]).rows.into_iter().zip(links);
    rows.map(|(row, link)| Line::aligned(Tone::Plain, format!("  {row}")).linked(link)).collect()
}

/// `N → m in _ p; 0 → e`
fn matches_text(step: &Change) -> String {
    let side = |text: &str| if text.is_empty() { "0".to_string() } else { text.into() };
    let text = |one: &Match| {
        let context = one.context.as_ref().map(|context| format!(" in {context}")).unwrap_or_default();
        format!("{} → {}{context}", side(&one.from), side(&one.to))
    };
    let mut texts: Vec<String> = step.matches.iter().map(text).collect();
    texts.dedup();
    texts.join("; ")
}

impl Directions {
    pub fn lines(&self) -> Vec<Line> {
        let rule = &self.rule;
        if self.stages.is_empty() {
            let text = format!("{rule} is not a replace rule of the cascade that is being tested.");
            return vec![Line::new(Tone::Quiet, text)];
        }
        let mut lines = Vec::new();
        for stage in &self.stages {
            lines.push(
                Line::new(Tone::Heading, format!("{rule} meets {}", forms_text(&stage.meets))).linked(stage.line),
            );
            let mut columns = [" ", " after it", " in the end"].map(|heading| vec![heading.to_string()]);
            for outcome in &stage.outcomes {
                columns[0].push(format!(" {}", outcome.direction));
                columns[1].push(format!(" {}", forms_text(&outcome.after_it)));
                columns[2].push(format!(" {}", forms_text(&outcome.in_the_end)));
            }
            lines.extend(grid(columns).rows.into_iter().map(|row| Line::aligned(Tone::Plain, row)));
        }
        lines
    }
}
