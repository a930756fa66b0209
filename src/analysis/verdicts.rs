//! Runs a grammar's tests.

use super::cases::{self, Case, Claim};
use crate::apply::{Ending, Tester};
use crate::source::{Code, Diagnostic, Source, list};
use std::collections::BTreeSet;
use unicode_normalization::UnicodeNormalization;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Verdict {
    pub case: Case,
    /// What went wrong, if anything did.
    pub failure: Option<String>,
    /// Whether the test is recorded as a known failure.
    pub is_known: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Verdicts {
    pub all: Vec<Verdict>,
    /// Stray lines, and negative tests that test nothing.
    pub problems: Vec<Diagnostic>,
}

impl Verdict {
    pub fn is_new_failure(&self) -> bool {
        self.failure.is_some() && !self.is_known
    }
}

impl Verdicts {
    pub fn passed(&self) -> usize {
        self.all.iter().filter(|verdict| verdict.failure.is_none()).count()
    }

    pub fn failed(&self) -> usize {
        self.all.iter().filter(|verdict| verdict.is_new_failure()).count()
    }

    pub fn known(&self) -> usize {
        self.all.len() - self.passed() - self.failed()
    }

    /// `41 passed, 1 failed, 2 known to fail`
    pub fn summary(&self) -> String {
        let known = if self.known() > 0 { format!(", {} known to fail", self.known()) } else { String::new() };
        format!("{} passed, {} failed{known}", self.passed(), self.failed())
    }
}

pub fn run(source: &Source, tester: &mut Tester, known_failures: &BTreeSet<String>) -> Verdicts {
    let (cases, mut problems) = cases::read(source, tester);
    let mut all = Vec::with_capacity(cases.len());
    for case in cases {
        let failure = match &case.claim {
            Claim::Pairs { string, accepted, lengths } => match (tester.accepts(string), accepted) {
                (true, true) => None,
                (true, false) => Some("accepted, but should be rejected".into()),
                (false, true) => Some(rejection(string, tester)),
                (false, false) => {
                    problems.extend(misalignment(&case, string, *lengths, tester));
                    None
                }
            },
            Claim::Forms { lexical, forms } => wrong_forms(lexical, forms, tester),
        };
        all.push(Verdict { is_known: known_failures.contains(&case.title), case, failure });
    }
    Verdicts { all, problems }
}

fn rejection(string: &crate::apply::PairString, tester: &Tester) -> String {
    match (string.letters(), string.inner().iter().find(|column| column.letter.is_none())) {
        (Some(letters), _) => {
            let rejecting = tester.constraints.iter().filter(|constraint| !constraint.accepts(&letters));
            format!("rejected by {}", list(rejecting.map(|constraint| format!("\"{}\"", constraint.name)), 3))
        }
        (_, column) => {
            format!("{} is not a feasible pair", column.map(|column| column.text(&tester.alphabet)).unwrap_or_default())
        }
    }
}

/// Whether two spellings are one word. A user need not type a form in the grammar's Unicode normalization.
pub fn is_same_word(a: &str, b: &str) -> bool {
    a == b || (!a.is_ascii() && a.nfc().eq(b.nfc()))
}

fn wrong_forms(lexical: &str, wanted: &[String], tester: &mut Tester) -> Option<String> {
    let lookup = match tester.generate(lexical) {
        Ok(lookup) => lookup,
        Err(why) => return Some(why.to_string()),
    };
    let found = lookup.texts();
    let covers =
        |all: &[String], some: &[String]| some.iter().all(|form| all.iter().any(|other| is_same_word(form, other)));
    let is_right = lookup.ending == Ending::Complete && covers(&found, wanted) && covers(wanted, &found);
    (!is_right).then(|| format!("gives {}", if found.is_empty() { "nothing".into() } else { list(found, 5) }))
}

fn misalignment(
    case: &Case,
    string: &crate::apply::PairString,
    lengths: [usize; 2],
    tester: &mut Tester,
) -> Option<Diagnostic> {
    let (lexical, surface) = (string.lexical(), string.surface());
    let is_generated = tester.generate(&lexical).is_ok_and(|lookup| lookup.texts().contains(&surface));
    let cause = match (lengths[0] != lengths[1], is_generated) {
        (true, _) if is_generated || string.letters().is_none() => {
            format!("its two lines differ in length ({} and {} symbols)", lengths[0], lengths[1])
        }
        (false, true) => "its zeros are misplaced".into(),
        _ => return None,
    };
    let effect = if is_generated { format!("; the rules do give {surface}") } else { String::new() };
    let message = format!("this negative test is rejected only because {cause}, so it tests nothing{effect}");
    Some(
        Diagnostic::new(Code::MisalignedTest, case.span, message)
            .help("put a 0 opposite each deleted or inserted symbol, or use !test:, which needs none"),
    )
}
