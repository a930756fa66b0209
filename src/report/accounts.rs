//! The whole story of a word.

use super::{Line, Report, Tone, cascades, not, tapes, two_level};
use crate::analysis::answers::{Account, Explained, LexiconAccount, Stray, Why};
use crate::analysis::lexicon::{LexiconStop, Obstacle};
use crate::analysis::lints::CitedLint;
use crate::source::{forms_text, list};
use serde_json::json;

impl Account {
    pub fn report(&self) -> Report {
        match self {
            Account::ByRules(explained) => explained.report(),
            Account::ThroughLexicon(account) => through_lexicon(account),
            Account::NotInLexicon(obstacle) => not_in_lexicon(obstacle),
        }
    }
}

impl Why {
    pub fn report(&self) -> Report {
        match self {
            Why::TwoLevel(explanation) => two_level::report(explanation),
            Why::Cascade(explanation) => cascades::report(explanation),
            Why::Tapes(explanation) => tapes::report(explanation),
        }
    }
}

impl Explained {
    /// The lints stand right after the reason that they bear on.
    pub fn report(&self) -> Report {
        let mut report = self.why.report();
        let Some(reason) = report.reasons.first().filter(|_| !self.lints.is_empty()) else { return report };
        let cited = |CitedLint { line, lint }: &CitedLint| {
            Line::new(Tone::Bad, format!("  see line {line}: {} [{}]", lint.summary(), lint.code.name())).linked(*line)
        };
        let at = report.lines.iter().position(|line| !line.is_aligned && line.link == reason.link);
        let after = at.map_or(report.lines.len(), |at| at + 1);
        report.lines.splice(after..after, self.lints.iter().map(cited));
        report.reasons.extend(self.lints.iter().map(cited));
        let value = |CitedLint { line, lint }: &CitedLint| json!({ "line": line, "code": lint.code.name(), "message": lint.message });
        report.value["lints"] = self.lints.iter().map(value).collect();
        report
    }
}

fn through_lexicon(account: &LexiconAccount) -> Report {
    let LexiconAccount { analysis, wanted, forms, .. } = account;
    let summary = format!(
        "{analysis} gives {}{}. The lexicon turns it into {}.",
        forms_text(forms),
        not(wanted.as_ref(), account.is_missing),
        forms_text(&account.lexical_strings)
    );
    let mut lines = vec![Line::new(Tone::Heading, &summary)];
    let mut reasons = Vec::new();
    if let Some(Stray { form, lexical }) = &account.stray {
        let text = format!("{form} is extra; it comes from {lexical}, which the lexicon also has for {analysis}.");
        reasons.push(Line::new(Tone::Bad, text));
        lines.extend(reasons.clone());
    }
    let mut values = Vec::new();
    for part in account.parts.iter().map(Explained::report) {
        if reasons.is_empty() {
            reasons = part.reasons;
        }
        lines.push(Line::default());
        lines.extend(part.lines);
        values.push(part.value);
    }
    let value = json!({
        "analysis": analysis, "wanted": wanted, "forms": forms, "summary": summary, "obstacle": null,
        "explanations": values,
    });
    Report { lines, value, reasons }
}

fn not_in_lexicon(obstacle: &Obstacle) -> Report {
    let Obstacle { analysis, wanted, stop, undefined } = obstacle;
    let (kind, why) = match stop {
        LexiconStop::Flag { flag, earlier, first_use } => {
            let state = earlier
                .as_ref()
                .map_or("nothing has set its feature".into(), |other| format!("{other} came before it"));
            let blocks = format!("The lexicon has a path for it, but the flag {flag} blocks it: {state}.");
            ("flag", format!("{blocks} That flag is first used at {first_use}."))
        }
        LexiconStop::NoWords => ("lexicon", format!("The lexicon has no words at all.{}", loose_ends(undefined))),
        LexiconStop::Path { read, expected } => {
            ("lexicon", dead_end(analysis, *read, expected) + &loose_ends(undefined))
        }
    };
    let summary = format!("{analysis} gives nothing, and no rule is the cause.");
    let value = json!({
        "analysis": analysis, "wanted": wanted, "forms": [], "summary": format!("{summary} {why}"), "obstacle": kind,
        "explanations": [],
    });
    let reason = Line::new(Tone::Bad, why);
    Report { lines: vec![Line::new(Tone::Heading, summary), reason.clone()], value, reasons: vec![reason] }
}

fn dead_end(analysis: &str, read: usize, expected: &[String]) -> String {
    let next = list(expected.iter().map(|symbol| format!("`{symbol}`")), 12);
    let onward =
        if expected.is_empty() { "the word must end there".into() } else { format!("it can go on with {next}") };
    match analysis.split_at(read) {
        ("", _) if expected.is_empty() => "The lexicon has only the empty word.".into(),
        ("", _) => format!("No word of the lexicon starts so; words start with {next}."),
        (_, "") => format!("The lexicon has it only as the start of a word: {onward}."),
        (read, rest) => format!("The lexicon has `{read}`, but not `{rest}` after it: {onward}."),
    }
}

fn loose_ends(undefined: &[String]) -> String {
    let verb = match undefined.len() {
        0 => return String::new(),
        1 => "is",
        _ => "are",
    };
    format!(" It goes on to {}, which {verb} not defined: a lexc file may be missing.", list(undefined.to_vec(), 4))
}
