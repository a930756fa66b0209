//! A test input that the user has typed, and its result.

use super::board::{Automaton, Bench, Id};
use crate::analysis::cases::{self, Claim};
use crate::analysis::{answers, verdicts};
use crate::apply::{CheckError, Checked, Ending, Found, ResultOrder, RuleVerdicts, Runner, Side, WordError};
use crate::fsm::State;
use crate::report::{Line, words};
use crate::source::Source;
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum TestMode {
    Generate,
    Check,
    Recognize,
}

pub struct Probe {
    mode: TestMode,
    input: String,
    result: Option<ProbeResult>,
    /// The result before the text was edited, if it was another.
    before: Option<Gist>,
    /// For `word => forms`, whether that line would fail as a test.
    fails: bool,
}

pub enum ProbeResult {
    /// `details` show how the forms came about.
    Found {
        found: Found,
        details: Vec<Line>,
    },
    CheckedByRule(CheckedPairs),
    /// For rules that can only be judged together.
    CheckedWhole {
        is_accepted: bool,
        details: Vec<Line>,
    },
    Unreadable(String),
}

/// What is compared from edit to edit.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Gist {
    Forms(Vec<String>),
    Accepted,
    Rejected,
}

/// A pair string with the verdict of each rule.
pub struct CheckedPairs {
    pub verdicts: Box<RuleVerdicts>,
    /// The rule or intersection behind each verdict.
    ids: Vec<Id>,
}

pub struct Rejection {
    pub by: Id,
    /// The pair at which the string fails.
    pub step: usize,
}

/// One step of a pair string through an automaton.
pub struct Trace {
    pub pairs: Vec<String>,
    pub step: usize,
    pub from: State,
    pub to: Option<State>,
    /// The class of the pair, if the automaton knows it.
    pub class: Option<usize>,
}

impl CheckedPairs {
    /// The word edges count as pairs.
    pub fn last_step(&self) -> usize {
        self.verdicts.check.string.columns.len() - 1
    }

    pub fn rejections(&self) -> Vec<Rejection> {
        let failures = self.ids.iter().zip(&self.verdicts.check.failures);
        failures.filter_map(|(&by, failure)| Some(Rejection { by, step: failure.as_ref()?.at })).collect()
    }

    /// A step past the one at which the automaton halts gives that one.
    pub fn trace(&self, automaton: &Automaton, step: usize) -> Option<Trace> {
        let (dfa, alphabet) = automaton.whole.table()?;
        // The automaton may be from a version of the grammar with other letters.
        let its_letters = self.verdicts.alphabet.as_read_by(alphabet);
        let mut string = self.verdicts.check.string.clone();
        for column in &mut string.columns {
            column.letter = column.letter.and_then(|letter| its_letters[letter]);
        }
        let states = string.trace(dfa);
        let step = step.min(self.last_step()).min(states.len() - 1);
        Some(Trace {
            pairs: string.columns.iter().map(|column| column.text(alphabet)).collect(),
            step,
            from: states[step],
            to: states.get(step + 1).copied(),
            class: string.columns[step].letter.map(|letter| dfa.classes().class(letter)),
        })
    }
}

impl ProbeResult {
    pub fn gist(&self) -> Gist {
        let verdict = |is_accepted| if is_accepted { Gist::Accepted } else { Gist::Rejected };
        match self {
            ProbeResult::Found { found, .. } => Gist::Forms(found.texts()),
            ProbeResult::CheckedByRule(checked) => verdict(checked.verdicts.check.is_accepted()),
            ProbeResult::CheckedWhole { is_accepted, .. } => verdict(*is_accepted),
            ProbeResult::Unreadable(_) => Gist::Forms(Vec::new()),
        }
    }
}

impl Probe {
    pub(super) fn new(mode: TestMode, input: &str) -> Self {
        Probe { mode, input: input.into(), result: None, before: None, fails: false }
    }

    pub fn mode(&self) -> TestMode {
        self.mode
    }

    pub fn input(&self) -> &str {
        &self.input
    }

    pub fn result(&self) -> Option<&ProbeResult> {
        self.result.as_ref()
    }

    pub fn found(&self) -> Option<&Found> {
        if let ProbeResult::Found { found, .. } = self.result()? { Some(found) } else { None }
    }

    /// Its forms, if all of them are known.
    pub fn complete_forms(&self) -> Option<Vec<String>> {
        self.found().filter(|found| found.ending == Ending::Complete).map(Found::texts)
    }

    pub fn checked_pairs(&self) -> Option<&CheckedPairs> {
        if let ProbeResult::CheckedByRule(checked) = self.result()? { Some(checked) } else { None }
    }

    pub fn before(&self) -> Option<&Gist> {
        self.before.as_ref()
    }

    pub fn fails(&self) -> bool {
        self.fails
    }

    /// `wolf-s` of `wolf-s => wolves`, or else the whole input.
    pub fn word(&self) -> &str {
        self.split().map_or(&self.input, |(word, _)| word.trim())
    }

    /// What the user wants for the word: `wolves`.
    pub fn wish(&self) -> Option<&str> {
        self.split().map(|(_, wish)| wish.trim())
    }

    fn split(&self) -> Option<(&str, &str)> {
        let wants_none = || Some((self.input.strip_suffix(" =>")?, ""));
        self.input.split_once(" => ").or_else(wants_none).filter(|_| self.mode == TestMode::Generate)
    }

    /// The forms of the wish, read as in a test.
    pub fn wanted_forms(&self) -> Option<Vec<String>> {
        let line = format!("{} word => {}", cases::MARKER, self.wish()?);
        match cases::read_forms_only(&Source::new("", line)).0.pop()?.claim {
            Claim::Forms { forms, .. } => Some(forms),
            Claim::Pairs { .. } => None,
        }
    }

    /// The line that states the wish, or else the result, as a test. Not every result can be one.
    pub fn as_test(&self, is_spaced: bool) -> Option<String> {
        let result = self.result()?;
        if let Some(forms) = self.wanted_forms() {
            return Some(self.forms_test(&forms, is_spaced));
        }
        match result {
            ProbeResult::Found { found, .. } if self.mode == TestMode::Generate && found.ending == Ending::Complete => {
                Some(self.forms_test(&found.texts(), is_spaced))
            }
            ProbeResult::CheckedByRule(CheckedPairs { verdicts, .. }) => {
                let marker = if verdicts.check.is_accepted() { "!@" } else { "!$" };
                Some(format!("{marker} {} ", verdicts.check.string.text(&verdicts.alphabet)))
            }
            _ => None,
        }
    }

    /// A test has no spaces between symbols.
    fn forms_test(&self, forms: &[String], is_spaced: bool) -> String {
        match self.found().and_then(|found| found.aligned.as_ref()) {
            Some(aligned) if is_spaced => cases::forms_line(&aligned.symbols.concat(), forms),
            _ => cases::forms_line(self.word(), forms),
        }
    }

    /// Finds the result, and judges the wish with the code that judges tests. `runner` is that of `bench`.
    pub(super) fn run(&mut self, bench: &Bench, runner: &mut Runner, is_spaced: bool) {
        runner.set_spaced(is_spaced);
        let result = match self.mode {
            TestMode::Generate => look_up(self.word(), Side::Lexical, runner),
            TestMode::Recognize => look_up(self.word(), Side::Surface, runner),
            TestMode::Check => check(self.word(), bench, runner),
        };
        runner.set_spaced(false);
        self.result = Some(result.unwrap_or_else(|why| ProbeResult::Unreadable(why.0)));
        if let Some(forms) = self.wanted_forms() {
            let test = Source::new("", self.forms_test(&forms, is_spaced));
            self.fails = verdicts::run(&test, runner, &Default::default()).passed() == 0;
        }
    }

    /// Takes a project's result, by which a wish must be met to the letter.
    pub(super) fn take_found(&mut self, found: Found, details: Vec<Line>) {
        let forms = found.texts();
        let differs = |wanted: Vec<String>| {
            wanted.iter().any(|form| !forms.contains(form)) || forms.iter().any(|form| !wanted.contains(form))
        };
        self.fails = self.wanted_forms().is_some_and(differs);
        self.result = Some(ProbeResult::Found { found, details });
    }

    /// Takes the result of a newer run of the same input.
    pub(super) fn update(&mut self, newer: Probe) {
        let earlier = self.before.take().or(self.result().map(ProbeResult::gist));
        let before = earlier.filter(|earlier| newer.result().is_some_and(|now| *earlier != now.gist()));
        *self = Probe { before, ..newer };
    }

    pub(super) fn forget_before(&mut self) {
        self.before = None;
    }

    pub(super) fn forget_results(&mut self) {
        self.result = None;
        self.before = None;
    }
}

fn look_up(word: &str, side: Side, runner: &mut Runner) -> Result<ProbeResult, WordError> {
    runner.set_order(ResultOrder::LightestFirst);
    let found = runner.look_up_aligned(word, side);
    runner.set_order(ResultOrder::default());
    let found = found?;
    let details = words::brief_details(&found, &answers::details(runner, word, side, &found)?);
    Ok(ProbeResult::Found { found, details })
}

fn check(text: &str, bench: &Bench, runner: &mut Runner) -> Result<ProbeResult, WordError> {
    match runner.check(text) {
        Ok(Checked::ByRule(verdicts)) => match verdicts.spacing_hint {
            Some(hint) => Err(WordError(hint)),
            None => Ok(ProbeResult::CheckedByRule(CheckedPairs { verdicts, ids: bench.ids.clone() })),
        },
        Ok(Checked::Whole { is_accepted }) => {
            // An engine that judges its rules together knows them by itself.
            let explained = answers::explain_check(runner, &[], text).map_err(|why| WordError(why.to_string()))?;
            Ok(ProbeResult::CheckedWhole { is_accepted, details: explained.why.report().lines })
        }
        Err(CheckError::Table(stopped)) => Err(WordError(format!("a rule that rejects it {stopped}"))),
        Err(CheckError::Word(why)) => Err(why),
    }
}
