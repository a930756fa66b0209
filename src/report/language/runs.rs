//! A run of a project's tests.

use super::super::layout::Link;
use super::super::{Line, Tone};
use super::quiet;
use crate::analysis::language::groups::{Diagnoses, FailureGroup};
use crate::analysis::language::verdicts::Outcome;
use crate::analysis::verdicts::Verdicts;
use crate::source::{count, forms_text, grouped};
use crate::suites::Demand;
use serde_json::{Value, json};
use std::path::Path;

const MAX_ROWS: usize = 60;
const MAX_ROWS_OF_GROUP: usize = 30;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize)]
pub struct Counts {
    pub passed: usize,
    /// Those that are not known to.
    pub failed: usize,
    pub known_failures: usize,
}

impl Counts {
    /// Of the tests in a grammar's comments.
    pub fn of(verdicts: &Verdicts) -> Counts {
        Counts { passed: verdicts.passed(), failed: verdicts.failed(), known_failures: verdicts.known() }
    }
}

impl std::ops::Add for Counts {
    type Output = Counts;

    fn add(self, other: Counts) -> Counts {
        Counts {
            passed: self.passed + other.passed,
            failed: self.failed + other.failed,
            known_failures: self.known_failures + other.known_failures,
        }
    }
}

impl std::fmt::Display for Counts {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(out, "{} passed, {} failed", self.passed, self.failed)?;
        if self.known_failures > 0 { write!(out, ", {} known to fail", self.known_failures) } else { Ok(()) }
    }
}

/// The name under which a failure is recorded. It has no line, so that it lasts through edits.
pub fn title_of(outcome: &Outcome, root: &Path) -> String {
    let file = Path::new(&outcome.source().name);
    let file = file.strip_prefix(root).unwrap_or(file).to_string_lossy().replace('\\', "/");
    format!("{file}: {} {}", outcome.test().verb(), outcome.test().input)
}

impl Outcome {
    /// `hábres+N+Sg+Gen gives hábbrá, not hábrrá`
    pub fn text(&self) -> String {
        let Some(mismatch) = &self.mismatch else { return format!("{} passes", self.test().input) };
        let verb = if self.test().verb() == "recognize" { "is" } else { "gives" };
        let found = if mismatch.found.is_empty() && verb == "is" {
            "not recognised".into()
        } else {
            forms_text(&mismatch.found)
        };
        let text = match &mismatch.missing[..] {
            [] => format!("{} {verb} {}, which is not wanted", mismatch.input, forms_text(&mismatch.extra)),
            missing if mismatch.found.is_empty() => {
                format!("{} {verb} {found}; wanted: {}", mismatch.input, forms_text(missing))
            }
            missing => format!("{} {verb} {found}, not {}", mismatch.input, forms_text(missing)),
        };
        // Two spellings that look alike on the screen would make nonsense of the message.
        let mut words = mismatch.missing.iter().chain(&mismatch.found).chain([&mismatch.input]);
        match words.find(|word| !unicode_normalization::is_nfc(word)) {
            Some(word) => format!("{text} ({word} is spelled with a combining mark)"),
            None => text,
        }
    }

    pub fn link(&self) -> Link {
        Link { file: self.source().id, line: self.test().line }
    }
}

impl FailureGroup {
    /// `84 tests: `l` is not in Cons (line 212)`
    pub fn heading(&self) -> Line {
        let cause = self.cause.as_ref().map_or("not examined".into(), |cause| cause.heading());
        let line = Line::new(Tone::Heading, format!("{}: {cause}", count(self.members.len(), "test")));
        self.cause.as_ref().map_or(line.clone(), |cause| cause.linked(line))
    }
}

pub struct TestRun<'a> {
    pub outcomes: &'a [Outcome],
    /// For each outcome, whether it is recorded as failing.
    pub is_known: &'a [bool],
    pub diagnoses: &'a Diagnoses,
}

impl TestRun<'_> {
    pub fn counts(&self, is_wanted: impl Fn(&Outcome) -> bool) -> Counts {
        self.counts_of((0..self.outcomes.len()).filter(|&at| is_wanted(&self.outcomes[at])))
    }

    fn counts_of(&self, members: impl Iterator<Item = usize>) -> Counts {
        let one = |at: usize| {
            let fails = self.outcomes[at].mismatch.is_some();
            Counts {
                passed: self.outcomes[at].passes,
                failed: usize::from(fails && !self.is_known[at]),
                known_failures: usize::from(fails && self.is_known[at]),
            }
        };
        members.map(one).fold(Counts::default(), |all, one| all + one)
    }

    /// Of the new failures, or of the known ones.
    pub fn groups(&self, are_known: bool) -> Vec<FailureGroup> {
        self.diagnoses.groups(self.outcomes, |at| self.is_known[at] == are_known)
    }

    /// The new failures by their causes, with at most so many of each.
    pub fn lines(&self, most: usize) -> Vec<Line> {
        let mut lines = Vec::new();
        for group in self.groups(false) {
            lines.push(group.heading());
            for outcome in group.members.iter().take(most).map(|&at| &self.outcomes[at]) {
                let text = format!("  {}:{}: FAILED {}", outcome.source().name, outcome.test().line, outcome.text());
                lines.push(Line::new(Tone::Plain, text));
            }
            lines.extend(
                (group.members.len() > most).then(|| quiet(format!("  and {} more", group.members.len() - most))),
            );
        }
        let mended = self
            .outcomes
            .iter()
            .zip(self.is_known)
            .filter(|(outcome, is_known)| **is_known && outcome.mismatch.is_none())
            .count();
        lines.extend((mended > 0).then(|| {
            Line::new(
                Tone::Good,
                format!("{} no longer fail; --record takes them off the list", count(mended, "known failure")),
            )
        }));
        lines
    }

    /// The new or the known failures for the workbench, each linked to its test. Until there are causes, they are one list.
    pub fn linked_lines(&self, are_known: bool, has_causes: bool) -> Vec<Line> {
        let mut lines = Vec::new();
        let groups = self.groups(are_known);
        // A few groups can be read whole, and many only by their headings.
        let most = (MAX_ROWS / groups.len().max(1)).clamp(3, MAX_ROWS_OF_GROUP);
        for group in groups {
            let waiting =
                || Line::new(Tone::Heading, format!("{}: seeking the causes…", count(group.members.len(), "test")));
            let heading = if has_causes { group.heading() } else { waiting() };
            lines.push(Line { tone: if are_known { Tone::Quiet } else { Tone::Heading }, ..heading });
            let (sign, tone) = if are_known { ('×', Tone::Quiet) } else { ('✗', Tone::Bad) };
            for outcome in group.members.iter().take(most).map(|&at| &self.outcomes[at]) {
                lines.push(Line {
                    link: Some(outcome.link()),
                    ..Line::new(tone, format!("  {sign} {}", outcome.text()))
                });
            }
            lines.extend(
                (group.members.len() > most).then(|| quiet(format!("    and {} more", group.members.len() - most))),
            );
        }
        lines
    }

    /// The counts of each file, each failure, and the groups of the new ones.
    pub fn json(&self) -> Value {
        let is_lemma = |outcome: &Outcome| matches!(outcome.test().demand, Demand::Lemma(_));
        let by_file = grouped(
            self.outcomes.iter().enumerate().map(|(at, outcome)| ((&outcome.source().name, is_lemma(outcome)), at)),
        );
        let file = |((name, is_lemma), members): ((&String, bool), Vec<usize>)| {
            let mut value = json!(self.counts_of(members.into_iter()));
            value["file"] = name.clone().into();
            value["lemmas"] = is_lemma.into();
            value
        };
        let failure = |(outcome, is_known): (&Outcome, &bool)| {
            let mismatch = outcome.mismatch.as_ref()?;
            Some(json!({
                "file": outcome.source().name, "line": outcome.test().line, "test": format!("{} {}", outcome.test().verb(), outcome.test().input),
                "passed": false, "known_failure": is_known, "failure": outcome.text(), "kind": outcome.test().verb(),
                "input": mismatch.input, "missing": mismatch.missing, "extra": mismatch.extra,
                "cause": self.diagnoses.of_outcome(outcome).map(|diagnosis| diagnosis.json()),
            }))
        };
        let group = |group: FailureGroup| json!({ "tests": group.members.len(), "message": group.heading().text, "cause": group.cause.map(|cause| cause.json()) });
        json!({
            "files": by_file.into_iter().map(file).collect::<Value>(),
            "tests": self.outcomes.iter().zip(self.is_known).filter_map(failure).collect::<Value>(),
            "groups": self.groups(false).into_iter().map(group).collect::<Value>(),
        })
    }
}
