//! The lines in which the test pane shows an input and its result.

use crate::analysis::verdicts::is_same_word;
use crate::apply::{Check, Ending, Found};
use crate::report::{Line, Tone};
use crate::twolevel::Alphabet;
use crate::workspace::{Id, Outcome, Probe};

/// One line for an input, and its details if it is open.
pub fn describe(probe: &Probe, is_open: bool) -> Vec<Line> {
    let word = probe.word_and_wish().0;
    let shown = |forms: &[String], most: usize| {
        if forms.is_empty() {
            "nothing".into()
        } else {
            forms[..most.min(forms.len())].join(", ") + if forms.len() > most { ", …" } else { "" }
        }
    };
    let was = probe.before.as_ref().map(|forms| format!("  (was {})", shown(forms, 3))).unwrap_or_default();
    let Some(outcome) = &probe.outcome else { return vec![Line::new(Tone::Quiet, format!("{word} …"))] };
    let gist = outcome.gist();
    let (tone, verdict) = match (outcome, probe.wanted_forms()) {
        (Outcome::Unreadable(why), _) => (Tone::Bad, format!("✗ {why}")),
        _ if outcome.is_accepted() => (Tone::Good, "✓ accepted".into()),
        (Outcome::Verdicts(..) | Outcome::Judged(..), _) => (Tone::Bad, "✗ rejected".into()),
        (_, Some(wanted)) => {
            let missing = lacking(&wanted, &gist);
            let extra = lacking(&gist, &wanted);
            let remark = match probe.fails {
                false if missing.is_empty() && extra.is_empty() => "✓".into(),
                // With a lexicon, a test may still start from a lexical string.
                false => "✓ by the rules alone".into(),
                true if !missing.is_empty() => format!("✗ not {}", shown(&missing, 12)),
                true if !extra.is_empty() => format!("✗ unwanted: {}", shown(&extra, 3)),
                true => "✗".into(),
            };
            (if probe.fails { Tone::Bad } else { Tone::Good }, format!("→ {} {remark}", shown(&gist, 12)))
        }
        _ => (
            if gist.is_empty() { Tone::Bad } else { Tone::Heading },
            format!("→ {}", shown(&gist, if is_open { usize::MAX } else { 12 })),
        ),
    };
    // A long list would push the note that it is cut off out of sight.
    let ending = match outcome {
        Outcome::Found(_, Found { ending, .. }) => *ending,
        _ => Ending::Complete,
    };
    let cut = if ending == Ending::Complete { "" } else { "(cut off) " };
    let mut lines = vec![Line::new(tone, format!("{word} {cut}{verdict}{was}"))];
    match outcome {
        Outcome::Verdicts(check, owners, alphabet) if is_open => lines.extend(verdict_details(check, owners, alphabet)),
        Outcome::Found(details, found) if is_open => {
            lines.extend(
                found
                    .notes
                    .iter()
                    .map(|note| Line::new(Tone::Quiet, format!("  {note}")))
                    .chain(details.iter().cloned()),
            );
        }
        Outcome::Judged(_, details) if is_open => {
            lines.extend(details.iter().skip(1).filter(|line| !line.text.is_empty()).cloned())
        }
        _ => {}
    }
    lines
}

/// Those of `forms` that `others` lacks.
fn lacking(forms: &[String], others: &[String]) -> Vec<String> {
    forms.iter().filter(|form| !others.iter().any(|other| is_same_word(form, other))).cloned().collect()
}

fn verdict_details(check: &Check, owners: &[(Id, String)], alphabet: &Alphabet) -> Vec<Line> {
    let mut lines: Vec<Line> =
        check.string.notes(alphabet).into_iter().map(|note| Line::new(Tone::Plain, format!("  {note}"))).collect();
    for (tone, fails) in [(Tone::Bad, true), (Tone::Quiet, false)] {
        let chosen = owners.iter().enumerate().filter(|&(at, _)| check.failures[at].is_some() == fails);
        lines.extend(
            chosen.map(|(at, (_, name))| Line::new(tone, format!("  {name}: {}", check.verdict(at, alphabet)))),
        );
        lines.extend(fails.then(|| Line::new(Tone::Plain, "  ←→ step through it in the table")));
    }
    lines
}
