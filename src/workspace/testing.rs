//! The test inputs, which are re-run after each edit together with the grammar's own tests.

use super::panels::Compiled;
use super::worker::Ticket;
use super::{Id, Status, TestRun, Workspace};
use crate::analysis::cases::{self, Claim};
use crate::analysis::{answers, verdicts};
use crate::apply::{Check, CheckError, Checked, Found, Member, Runner, Side, WordError};
use crate::fsm::{Budget, Stopped};
use crate::plan::Plan;
use crate::project::files;
use crate::report::{Line, words};
use crate::source::{Source, count, list};
use crate::twolevel::Alphabet;
use serde::{Deserialize, Serialize};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Instant;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Mode {
    Generate,
    Check,
    Recognize,
}

pub struct Probe {
    pub mode: Mode,
    pub input: String,
    pub outcome: Option<Outcome>,
    /// The result before the text was edited, if it was another.
    pub before: Option<Vec<String>>,
    /// For `word => forms`, whether that line would fail as a test.
    pub fails: bool,
}

/// The rule or intersection behind a verdict, with its name.
pub type Owner = (Id, String);

pub enum Outcome {
    Verdicts(Check, Vec<Owner>, Arc<Alphabet>),
    /// With the lines that show how it came about.
    Found(Vec<Line>, Found),
    Judged(bool, Vec<Line>),
    Unreadable(String),
}

impl Outcome {
    pub fn is_accepted(&self) -> bool {
        matches!(self, Outcome::Judged(true, _)) || matches!(self, Outcome::Verdicts(check, ..) if check.is_accepted())
    }

    /// What is compared from edit to edit.
    pub fn gist(&self) -> Vec<String> {
        match self {
            Outcome::Found(_, found) => found.texts(),
            Outcome::Verdicts(..) | Outcome::Judged(..) => {
                vec![if self.is_accepted() { "accepted" } else { "rejected" }.into()]
            }
            Outcome::Unreadable(_) => Vec::new(),
        }
    }
}

impl Probe {
    pub(super) fn new(mode: Mode, input: &str) -> Self {
        Probe { mode, input: input.into(), outcome: None, before: None, fails: false }
    }

    /// `wolf-s => wolves` gives the word, and what the user wants for it.
    pub fn word_and_wish(&self) -> (&str, Option<&str>) {
        let wants_none = || Some((self.input.strip_suffix(" =>")?, ""));
        let split = self.input.split_once(" => ").or_else(wants_none).filter(|_| self.mode == Mode::Generate);
        split.map_or((&self.input, None), |(word, wish)| (word.trim(), Some(wish.trim())))
    }

    /// The forms after `=>`, read as in a test.
    pub fn wanted_forms(&self) -> Option<Vec<String>> {
        let line = format!("{} word => {}", cases::MARKER, self.word_and_wish().1?);
        match cases::read_forms_only(&Source::new("", line)).0.pop()?.claim {
            Claim::Forms { forms, .. } => Some(forms),
            Claim::Pairs { .. } => None,
        }
    }

    /// The test that gives the word these forms. A test has no spaces between symbols.
    pub fn test_line(&self, forms: &[String], spaced: bool) -> String {
        match &self.outcome {
            Some(Outcome::Found(_, Found { aligned: Some(aligned), .. })) if spaced => {
                cases::forms_line(&aligned.symbols.concat(), forms)
            }
            _ => cases::forms_line(self.word_and_wish().0, forms),
        }
    }
}

/// Kept for the steps that it remembers.
pub(super) type LastRunner = Arc<Mutex<Option<Runner>>>;

/// Some rules and intersections as they are compiled now, perhaps from several versions of the grammar.
pub(super) struct Bench {
    /// The one whose alphabet they are to be run over.
    pub grammar: Arc<Plan>,
    pub members: Vec<Member>,
    ids: Vec<Id>,
}

impl Bench {
    pub fn runner(&self, max_results: usize, budget: &Budget) -> Result<Runner, Stopped> {
        let mut runner = Runner::new(self.grammar.clone(), &self.members, budget)?;
        runner.set_limit(max_results);
        Ok(runner)
    }

    /// Gives a new probe its outcome, and judges its wish with the code that judges tests.
    fn run(&self, mut probe: Probe, spaced: bool, runner: &mut Runner) -> Probe {
        runner.set_spaced(spaced);
        let outcome = self.answer(probe.mode, probe.word_and_wish().0, runner);
        runner.set_spaced(false);
        probe.outcome = Some(outcome.unwrap_or_else(|why| Outcome::Unreadable(why.0)));
        if let Some(forms) = probe.wanted_forms() {
            let test = Source::new("", probe.test_line(&forms, spaced));
            probe.fails = verdicts::run(&test, runner, &Default::default()).passed() == 0;
        }
        probe
    }

    fn answer(&self, mode: Mode, word: &str, runner: &mut Runner) -> Result<Outcome, WordError> {
        if mode == Mode::Check {
            return self.check(word, runner);
        }
        let side = if mode == Mode::Recognize { Side::Surface } else { Side::Lexical };
        let found = runner.look_up_aligned(word, side)?;
        Ok(Outcome::Found(words::brief_details(&found, &answers::details(runner, word, side, &found)?), found))
    }

    fn check(&self, text: &str, runner: &mut Runner) -> Result<Outcome, WordError> {
        match runner.check(text) {
            Ok(Checked::ByRule(verdicts)) => {
                if let Some(hint) = verdicts.spacing_hint {
                    return Err(WordError(hint));
                }
                let owners = self.ids.iter().copied().zip(verdicts.names).collect();
                Ok(Outcome::Verdicts(verdicts.check, owners, verdicts.alphabet))
            }
            Ok(Checked::Whole { is_accepted }) => {
                // An engine that judges its rules together knows them by itself.
                let explained = answers::explain_check(runner, &[], text).map_err(|why| WordError(why.to_string()))?;
                Ok(Outcome::Judged(is_accepted, explained.why.report().lines))
            }
            Err(CheckError::Table(stopped)) => Err(WordError(format!("a rule that rejects it {stopped}"))),
            Err(CheckError::Word(why)) => Err(why),
        }
    }
}

impl Workspace {
    /// Those of `ids` that have an automaton.
    pub(super) fn bench(&self, ids: &[Id]) -> Option<Bench> {
        let current = self.grammar.as_ref()?;
        let wanted: rustc_hash::FxHashSet<Id> = ids.iter().copied().collect();
        let rules = self.panels.iter().filter(|panel| wanted.contains(&panel.id)).filter_map(|panel| {
            let Compiled { grammar, rule } = panel.compiled.as_ref()?;
            Some((panel.id, Member::of(grammar, *rule, &Budget::default()).ok()?.named(panel.name()), grammar))
        });
        let others = self.intersections.iter().filter(|one| wanted.contains(&one.id));
        let others = others.filter_map(|one| {
            one.built.as_ref().map(|built| (one.id, Member::whole(&one.name, built.whole.clone()), &built.grammar))
        });
        let mut all: Vec<(Id, Member, &Arc<Plan>)> = rules.chain(others).collect();
        if current.script().is_some() {
            all = self.in_order(ids).into_iter().filter_map(|id| all.iter().find(|one| one.0 == id).cloned()).collect();
        }
        // Stale automata that agree on an alphabet are run over it, so that they give what they gave.
        let alphabet = |plan: &'_ Arc<Plan>| plan.parallel().map(|grammar| grammar.alphabet.clone());
        let shared = all
            .first()
            .map(|first| first.2)
            .filter(|first| alphabet(first).is_some() && all.iter().all(|other| alphabet(other.2) == alphabet(first)));
        let grammar = shared.filter(|shared| alphabet(shared) != alphabet(current)).unwrap_or(current).clone();
        let (ids, members) = all.into_iter().map(|(id, member, _)| (id, member)).unzip();
        Some(Bench { grammar, members, ids })
    }

    /// Why automata for `ids` may not be what the text says.
    pub fn doubts(&self, ids: &[Id]) -> Option<String> {
        let mut doubts: [Vec<String>; 3] = Default::default();
        let rules = self
            .panels
            .iter()
            .map(|panel| (panel.id, panel.name(), &panel.status, panel.compiled.is_some(), panel.compiled.as_ref()));
        let others = self.intersections.iter().map(|one| (one.id, &*one.name, &one.status, one.built.is_some(), None));
        for (_, name, status, has_automaton, compiled) in
            rules.chain(others).filter(|(id, _, status, ..)| **status != Status::Ready && ids.contains(id))
        {
            let is_fresh = compiled
                .zip(self.grammar.as_ref())
                .is_some_and(|(compiled, grammar)| Arc::ptr_eq(&compiled.grammar, grammar));
            match (status, has_automaton) {
                (_, false) => doubts[2].push(name.into()),
                (Status::Failed(_), true) => doubts[1].push(name.into()),
                (Status::Compiling, true) if is_fresh => {}
                _ => doubts[0].push(name.into()),
            }
        }
        let is_held = self.latest.as_ref().is_some_and(|latest| latest.has_broken_declarations());
        let labelled = doubts
            .into_iter()
            .zip(["stale:", "last good version of", "without"])
            .filter(|(names, _)| !names.is_empty());
        let all: Vec<String> = (is_held
            .then(|| "last good version of the grammar, whose declarations have an error".to_string())
            .into_iter())
        .chain(labelled.map(|(names, label)| format!("{label} {}", list(names, 2))))
        .collect();
        (!all.is_empty()).then(|| all.join("; "))
    }

    /// Adds a test input. A word that is there already moves to the end.
    pub fn add_probe(&mut self, mode: Mode, input: &str) {
        let new = Probe::new(mode, input);
        self.probes.retain(|probe| (probe.mode, probe.word_and_wish().0) != (mode, new.word_and_wish().0));
        self.probes.push(new);
        self.remember();
        self.run_tests();
    }

    pub fn remove_probes(&mut self, is_unwanted: impl Fn(&Probe) -> bool) {
        self.probes.retain(|probe| !is_unwanted(probe));
        self.remember();
    }

    pub fn set_spaced(&mut self, spaced: bool) {
        self.spaced = spaced;
        self.remember();
        self.restart_probes();
    }

    /// Runs the inputs anew, with no comparison to what they gave.
    pub(super) fn restart_probes(&mut self) {
        self.probes.iter_mut().for_each(|probe| (probe.outcome, probe.before) = (None, None));
        self.run_tests();
    }

    pub(super) fn run_tests(&mut self) {
        let (ids, rules): (Vec<Id>, Vec<Id>) = (self.in_use(), self.all_rules());
        let is_first_build = self.panels.iter().all(|panel| panel.compiled.is_none())
            && self.panels.iter().any(|panel| panel.status == Status::Compiling);
        let (Some(bench), Some(draft), false) = (self.bench(&ids), self.draft.clone(), is_first_build) else {
            return;
        };
        let latest = draft.working;
        // The grammar's own tests have all rules and the lexicon, whatever the test pane is set to.
        let lexicon_of_tests = self.lexicon.good.clone();
        let all_rules = (ids != rules || self.lexicon.is_off).then(|| self.bench(&rules)).flatten();
        let mut inputs: Vec<Probe> =
            self.probes.iter().rev().map(|probe| Probe::new(probe.mode, &probe.input)).collect();
        // Recognizing is much the slowest, so the rest is shown without waiting for it.
        let slow: Vec<_> = inputs.extract_if(.., |probe| probe.mode == Mode::Recognize).collect();
        let (caveat, spaced, known) = (self.doubts(&ids), self.spaced, self.known_failures.clone());
        let (edited_at, lexicon) = (self.edited_at.filter(|_| self.has_parts), self.lexicon.in_use());
        let last_runner = self.last_runner.clone();
        self.tester.start(move |ticket: &Ticket| {
            let (budget, max_results) = (latest.budget(&ticket.cancel), latest.options().max_results);
            let Ok(mut runner) = bench.runner(max_results, &budget) else { return };
            let mut last_runner = last_runner.lock().unwrap_or_else(PoisonError::into_inner);
            let mut earlier = last_runner.take();
            runner
                .tester()
                .zip(earlier.as_mut().and_then(Runner::tester))
                .into_iter()
                .for_each(|(new, old)| new.inherit(old));
            lexicon.into_iter().for_each(|lexicon| runner.attach(lexicon));
            let answer = |inputs: Vec<Probe>, runner: &mut Runner| {
                let answered = inputs.into_iter().map(|probe| bench.run(probe, spaced, runner)).collect();
                let caveat = caveat.clone();
                ticket.report(move |workspace| workspace.take_outcomes(answered, caveat, edited_at));
            };
            answer(inputs, &mut runner);
            let Ok(mut other) = all_rules.map(|bench| bench.runner(max_results, &budget)).transpose() else { return };
            if let (Some(other), Some(lexicon)) = (&mut other, lexicon_of_tests) {
                other.attach(lexicon);
            }
            let verdicts = verdicts::run(latest.source(), other.as_mut().unwrap_or(&mut runner), &known);
            ticket.report(move |workspace| {
                let gaps =
                    workspace.tests.take().filter(|run| Arc::ptr_eq(&run.grammar, &latest)).and_then(|run| run.gaps);
                workspace.tests = Some(TestRun { grammar: latest, verdicts, gaps });
            });
            for probe in slow {
                answer(vec![probe], &mut runner);
            }
            *last_runner = Some(runner);
        });
    }

    fn take_outcomes(&mut self, answered: Vec<Probe>, caveat: Option<String>, edited_at: Option<Instant>) {
        for new in answered {
            let Some(probe) = self.probes.iter_mut().find(|probe| probe.mode == new.mode && probe.input == new.input)
            else {
                continue;
            };
            let earlier = probe.before.take().or(probe.outcome.as_ref().map(Outcome::gist));
            let before = earlier.filter(|earlier| new.outcome.as_ref().is_some_and(|now| *earlier != now.gist()));
            *probe = Probe { before, ..new };
        }
        self.caveat = caveat;
        if let Some(start) = self.edited_at.take_if(|start| Some(*start) == edited_at) {
            self.latency = Some(start.elapsed());
        }
    }

    /// Records the tests that fail now as known failures.
    pub fn record_failures(&mut self) -> Result<String, String> {
        let (path, run) = self.document.path().zip(self.tests.as_ref()).ok_or("Save the grammar first.")?;
        let failing = run
            .verdicts
            .all
            .iter()
            .filter(|verdict| verdict.failure.is_some())
            .map(|verdict| verdict.case.title.clone())
            .collect();
        super::stored::known_failures(path)?;
        super::stored::record_failures(path, Clone::clone(&failing))
            .map_err(|why| format!("Cannot record them: {}.", files::plain(&why)))?;
        self.known_failures = failing;
        self.run_tests();
        Ok(format!("Recorded {}.", count(self.known_failures.len(), "known failure")))
    }
}
