//! The lines in which the test pane shows an input and its result.

use crate::analysis::verdicts::is_same_word;
use crate::apply::{Ending, RuleVerdicts};
use crate::report::{Line, Tone, words};
use crate::workspace::{Gist, Probe, ProbeResult};

/// The forms that are listed for an input that is not open, and in a remark on it.
const MAX_FORMS: usize = 12;
const MAX_FORMS_IN_REMARK: usize = 3;

/// One line for an input, and its details if it is open.
pub fn describe(probe: &Probe, is_open: bool) -> Vec<Line> {
    let word = probe.word();
    let Some(result) = probe.result() else { return vec![Line::new(Tone::Quiet, format!("{word} …"))] };
    // A long list would push the note that it is cut off out of sight.
    let cut = if probe.found().is_some_and(|found| found.ending != Ending::Complete) { "(cut off) " } else { "" };
    let was = match probe.before() {
        None => String::new(),
        Some(Gist::Accepted) => "  (was accepted)".into(),
        Some(Gist::Rejected) => "  (was rejected)".into(),
        Some(Gist::Forms(forms)) => format!("  (was {})", listed(forms, MAX_FORMS_IN_REMARK)),
    };
    let verdict = verdict(probe, result, is_open);
    let mut lines = vec![Line::new(verdict.tone, format!("{word} {cut}{}{was}", verdict.text))];
    if is_open {
        lines.extend(details(result));
    }
    lines
}

fn listed(forms: &[String], most: usize) -> String {
    match forms.len() {
        0 => "nothing".into(),
        length if length > most => forms[..most].join(", ") + ", …",
        _ => forms.join(", "),
    }
}

fn verdict(probe: &Probe, result: &ProbeResult, is_open: bool) -> Line {
    if let ProbeResult::Unreadable(why) = result {
        return Line::new(Tone::Bad, format!("✗ {why}"));
    }
    match (result.gist(), probe.wanted_forms()) {
        (Gist::Accepted, _) => Line::new(Tone::Good, "✓ accepted"),
        (Gist::Rejected, _) => Line::new(Tone::Bad, "✗ rejected"),
        (Gist::Forms(forms), Some(wanted)) => {
            let tone = if probe.fails() { Tone::Bad } else { Tone::Good };
            Line::new(tone, format!("→ {} {}", listed(&forms, MAX_FORMS), wish_remark(&forms, &wanted, probe.fails())))
        }
        (Gist::Forms(forms), None) => {
            let forms = probe.found().filter(|found| found.is_weighted()).map_or(forms, words::with_weights);
            let tone = if forms.is_empty() { Tone::Bad } else { Tone::Heading };
            Line::new(tone, format!("→ {}", listed(&forms, if is_open { usize::MAX } else { MAX_FORMS })))
        }
    }
}

fn wish_remark(forms: &[String], wanted: &[String], fails: bool) -> String {
    let missing = lacking(wanted, forms);
    let extra = lacking(forms, wanted);
    match fails {
        false if missing.is_empty() && extra.is_empty() => "✓".into(),
        // With a lexicon, a test may still start from a lexical string.
        false => "✓ by the rules alone".into(),
        true if !missing.is_empty() => format!("✗ not {}", listed(&missing, MAX_FORMS)),
        true if !extra.is_empty() => format!("✗ unwanted: {}", listed(&extra, MAX_FORMS_IN_REMARK)),
        true => "✗".into(),
    }
}

/// Those of `forms` that `others` lacks.
fn lacking(forms: &[String], others: &[String]) -> Vec<String> {
    forms.iter().filter(|form| !others.iter().any(|other| is_same_word(form, other))).cloned().collect()
}

fn details(result: &ProbeResult) -> Vec<Line> {
    match result {
        ProbeResult::Found { found, details } => {
            let notes = found.notes.iter().map(|note| Line::new(Tone::Quiet, format!("  {note}")));
            notes.chain(details.iter().cloned()).collect()
        }
        ProbeResult::CheckedByRule(checked) => rule_verdicts(&checked.verdicts),
        // The first line only repeats the verdict, and the pane has no room for blank ones.
        ProbeResult::CheckedWhole { details, .. } => {
            details.iter().skip(1).filter(|line| !line.text.is_empty()).cloned().collect()
        }
        ProbeResult::Unreadable(_) => Vec::new(),
    }
}

/// The rules that reject the string come first.
fn rule_verdicts(verdicts: &RuleVerdicts) -> Vec<Line> {
    let RuleVerdicts { check, alphabet, names, .. } = verdicts;
    let notes = check.string.notes(alphabet);
    let mut lines: Vec<Line> = notes.iter().map(|note| Line::new(Tone::Plain, format!("  {note}"))).collect();
    let line = |tone, at: usize| Line::new(tone, format!("  {}: {}", names[at], check.verdict(at, alphabet)));
    let rejects = |at: &usize| check.failures[*at].is_some();
    lines.extend((0..names.len()).filter(rejects).map(|at| line(Tone::Bad, at)));
    lines.push(Line::new(Tone::Plain, "  ←→ step through it in the table"));
    lines.extend((0..names.len()).filter(|at| !rejects(at)).map(|at| line(Tone::Quiet, at)));
    lines
}
