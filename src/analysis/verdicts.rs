//! Runs a grammar's tests.

use super::cases::{self, Case, Claim};
use crate::apply::{Ending, Given, Reader, Rules, Runner, Side, Tester, WordError};
use crate::fsm::is_flag;
use crate::lexicon::Lexicon;
use crate::plan::Form;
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

/// Runs the tests in `source` through the rules alone. With a lexicon, a test may start from an analysis instead.
/// A cancelled run leaves out the rest of the tests.
pub fn run(source: &Source, runner: &mut Runner, known_failures: &BTreeSet<String>) -> Verdicts {
    let mut verdicts = by_rules(source, runner, known_failures);
    for verdict in &mut verdicts.all {
        // The rules refuse most analyses, so a test that wants no form would pass by them whatever the lexicon has.
        if let Claim::Forms { lexical, forms } = &verdict.case.claim
            && (verdict.failure.is_some() || forms.is_empty())
            && is_analysis(runner, lexical)
        {
            verdict.failure = wrong_forms_of_analysis(runner, lexical, forms);
        }
    }
    verdicts
}

fn wrong_forms_of_analysis(runner: &mut Runner, analysis: &str, wanted: &[String]) -> Option<String> {
    let found = runner.look_up(analysis, Side::Lexical).map(|found| (found.texts(), found.ending));
    let failure = wrong_forms(found, wanted)?;
    Some(if is_listed(runner, analysis) { failure } else { "the lexicon has no such analysis".into() })
}

/// Whether the lexicon has this analysis, whatever the rules make of it.
pub fn is_listed(runner: &Runner, analysis: &str) -> bool {
    runner.reader.as_ref().is_some_and(|reader| {
        !Reader::alone(reader.lexicon.clone()).look_up(analysis, Side::Lexical, 1, &runner.budget.cancel).0.is_empty()
    })
}

/// Whether a test of `word` starts from an analysis, rather than from a lexical string: the lexicon gives it a form,
/// or it has a tag.
pub fn is_analysis(runner: &mut Runner, word: &str) -> bool {
    let Some(lexicon) = runner.reader.as_ref().map(|reader| reader.lexicon.clone()) else { return false };
    runner.look_up(word, Side::Lexical).is_ok_and(|found| !found.forms.is_empty()) || has_tag(word, &lexicon, runner)
}

/// A tag is a long symbol that the lexicon has on its upper side alone, or what starts as they do and is misspelt.
/// What a lexical string could spell as well is none.
fn has_tag(word: &str, lexicon: &Lexicon, runner: &Runner) -> bool {
    let lower: BTreeSet<&str> =
        lexicon.lexical_symbols().iter().map(|&label| lexicon.symbols.spelling(label)).collect();
    let is_tag = |text: &&str| text.chars().nth(1).is_some() && !lower.contains(text) && !is_flag(text);
    let tags: Vec<&str> = lexicon.symbols.ordinary().map(|symbol| lexicon.symbols.get(symbol)).filter(is_tag).collect();
    let is_lower = |c: char| lower.contains(&*c.to_string());
    if tags.iter().any(|tag| word.contains(tag) && !tag.chars().all(is_lower)) {
        return true;
    }
    let own = match &runner.rules {
        Rules::TwoLevel(tester) | Rules::Tapes(tester, _) => &tester.alphabet.symbols,
        Rules::Cascade(cascade) => &cascade.symbols,
    };
    let is_strange = |c: char| !is_lower(c) && !own.ordinary().any(|symbol| own.get(symbol).starts_with(c));
    word.chars().zip(word.chars().skip(1)).any(|(sign, next)| {
        let starts_tag = !sign.is_alphanumeric() && tags.iter().any(|tag| tag.starts_with(sign));
        starts_tag && (is_strange(sign) || (next.is_uppercase() && is_strange(next)))
    })
}

fn by_rules(source: &Source, runner: &mut Runner, known_failures: &BTreeSet<String>) -> Verdicts {
    if let Rules::TwoLevel(tester) = &mut runner.rules {
        return run_two_level(source, tester, known_failures);
    }
    let ((cases, problems), cancel) = (cases::read_forms_only(source), runner.budget.cancel.clone());
    let verdict = |case: Case| {
        // A word that cannot be read has no forms, but must not pass for a test that wants none.
        let readable = match &runner.plan.form {
            Form::Tapes(_, tapes) => Given::read(&case.lexical(), Side::Lexical, tapes).map(drop),
            _ => Ok(()),
        };
        let found = readable.and_then(|()| runner.by_rules(&case.lexical(), Side::Lexical));
        let found = found.map(|found| (found.texts(), found.ending));
        let failure = if let Claim::Forms { forms, .. } = &case.claim { wrong_forms(found, forms) } else { None };
        Verdict { is_known: known_failures.contains(&case.title), case, failure }
    };
    Verdicts { all: cases.into_iter().take_while(|_| !cancel.is_cancelled()).map(verdict).collect(), problems }
}

pub fn run_two_level(source: &Source, tester: &mut Tester, known_failures: &BTreeSet<String>) -> Verdicts {
    let (cases, mut problems) = cases::read(source, tester);
    let mut all = Vec::with_capacity(cases.len());
    for case in cases {
        if tester.cancel.is_cancelled() {
            break;
        }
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
            Claim::Forms { lexical, forms } => {
                wrong_forms(tester.generate(lexical).map(|lookup| (lookup.texts(), lookup.ending)), forms)
            }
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

fn wrong_forms(outcome: Result<(Vec<String>, Ending), WordError>, wanted: &[String]) -> Option<String> {
    let (found, ending) = match outcome {
        Ok(found) => found,
        Err(why) => return Some(why.to_string()),
    };
    let covers =
        |all: &[String], some: &[String]| some.iter().all(|form| all.iter().any(|other| is_same_word(form, other)));
    let is_right = ending == Ending::Complete && covers(&found, wanted) && covers(wanted, &found);
    (!is_right).then(|| format!("gives {}", super::forms_text(&found)))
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
