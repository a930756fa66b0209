//! Runs a grammar's tests.

use super::cases::{self, Case, Claim};
use super::kinds::analyst;
use crate::apply::{Ending, LexiconWalker, PairString, Runner, Side, Tester, WordError};
use crate::fsm::is_flag;
use crate::lexicon::Lexicon;
use crate::source::{Code, Diagnostic, Source};
use std::collections::BTreeSet;
use unicode_normalization::UnicodeNormalization;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Verdict {
    pub case: Case,
    /// What went wrong, if anything did.
    pub failure: Option<Failure>,
    /// Whether the test is recorded as a known failure.
    pub is_known: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Failure {
    /// A negative test.
    Accepted,
    /// The names of the rules.
    RejectedBy(Vec<String>),
    Infeasible {
        pair: String,
    },
    /// The forms that the word does have.
    Gives(Vec<String>),
    NotInLexicon,
    Unreadable(WordError),
}

impl Failure {
    /// Nothing if `outcome` is just the wanted forms.
    pub fn of_forms(outcome: Result<(Vec<String>, Ending), WordError>, wanted: &[String]) -> Option<Failure> {
        let (found, ending) = match outcome {
            Ok(found) => found,
            Err(why) => return Some(Failure::Unreadable(why)),
        };
        let covers =
            |all: &[String], some: &[String]| some.iter().all(|form| all.iter().any(|other| is_same_word(form, other)));
        let is_right = ending == Ending::Complete && covers(&found, wanted) && covers(wanted, &found);
        (!is_right).then_some(Failure::Gives(found))
    }

    fn of_rejected(string: &PairString, tester: &Tester) -> Failure {
        let Some(letters) = string.letters() else {
            let column = string.inner().iter().find(|column| column.letter.is_none());
            return Failure::Infeasible {
                pair: column.map(|column| column.text(&tester.alphabet)).unwrap_or_default(),
            };
        };
        let rejecting = tester.constraints.iter().filter(|constraint| !constraint.accepts(&letters));
        Failure::RejectedBy(rejecting.map(|constraint| constraint.name.clone()).collect())
    }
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

    pub(super) fn passing_words(&self) -> impl Iterator<Item = String> {
        self.all.iter().filter(|verdict| verdict.failure.is_none()).map(|verdict| verdict.case.lexical())
    }
}

/// Runs the tests in `source` through the rules alone. With a lexicon, a test may start from an analysis instead.
/// A cancelled run leaves out the rest of the tests.
pub fn run(source: &Source, runner: &mut Runner, known_failures: &BTreeSet<String>) -> Verdicts {
    let mut verdicts = analyst(&mut runner.engines).run_tests(source, known_failures, &runner.budget.cancel);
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

fn wrong_forms_of_analysis(runner: &mut Runner, analysis: &str, wanted: &[String]) -> Option<Failure> {
    let found = runner.look_up(analysis, Side::Lexical).map(|found| (found.texts(), found.ending));
    let failure = Failure::of_forms(found, wanted)?;
    Some(if is_listed(runner, analysis) { failure } else { Failure::NotInLexicon })
}

/// Whether the lexicon has this analysis, whatever the rules make of it.
pub fn is_listed(runner: &Runner, analysis: &str) -> bool {
    runner.reader.as_ref().is_some_and(|reader| {
        !LexiconWalker::alone(reader.lexicon.clone())
            .look_up(analysis, Side::Lexical, 1, &runner.budget.cancel)
            .0
            .is_empty()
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
    let own = runner.engine().symbols();
    let is_strange = |c: char| !is_lower(c) && !own.ordinary().any(|symbol| own.get(symbol).starts_with(c));
    word.chars().zip(word.chars().skip(1)).any(|(sign, next)| {
        let starts_tag = !sign.is_alphanumeric() && tags.iter().any(|tag| tag.starts_with(sign));
        starts_tag && (is_strange(sign) || (next.is_uppercase() && is_strange(next)))
    })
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
                (true, false) => Some(Failure::Accepted),
                (false, true) => Some(Failure::of_rejected(string, tester)),
                (false, false) => {
                    problems.extend(misalignment(&case, string, *lengths, tester));
                    None
                }
            },
            Claim::Forms { lexical, forms } => {
                Failure::of_forms(tester.generate(lexical).map(|lookup| (lookup.texts(), lookup.ending)), forms)
            }
        };
        all.push(Verdict { is_known: known_failures.contains(&case.title), case, failure });
    }
    Verdicts { all, problems }
}

/// Whether two spellings are one word. A user need not type a form in the grammar's Unicode normalization.
pub fn is_same_word(a: &str, b: &str) -> bool {
    a == b || (!a.is_ascii() && a.nfc().eq(b.nfc()))
}

fn misalignment(case: &Case, string: &PairString, lengths: [usize; 2], tester: &mut Tester) -> Option<Diagnostic> {
    let lexical = string.lexical();
    let surface = string.surface();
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
