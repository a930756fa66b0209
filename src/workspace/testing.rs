//! The test inputs, which are re-run after each edit together with the grammar's own tests.

use super::files;
use super::worker::Ticket;
use super::{Id, Status, TestRun, Workspace};
use crate::analysis::verdicts;
use crate::apply::{Check, Constraint, Lookup, Side, Tester};
use crate::fsm::{Budget, Dfa, Stopped, intersect_all};
use crate::source::{count, list};
use crate::twolevel::{Alphabet, Grammar};
use serde::{Deserialize, Serialize};
use std::sync::Arc;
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
    /// The last result, and the alphabet that it is in.
    pub outcome: Option<(Outcome, Arc<Alphabet>)>,
    /// The result before the text was edited, if it was another.
    pub before: Option<Vec<String>>,
}

pub enum Outcome {
    Forms(Lookup),
    /// With the rule or intersection behind each verdict.
    Verdicts(Check, Vec<(Id, String)>),
    Unreadable(String),
}

impl Outcome {
    /// What is compared from edit to edit.
    pub fn gist(&self) -> Vec<String> {
        match self {
            Outcome::Forms(lookup) => lookup.texts(),
            Outcome::Verdicts(check, _) => vec![if check.is_accepted() { "accepted" } else { "rejected" }.into()],
            Outcome::Unreadable(_) => Vec::new(),
        }
    }
}

impl Probe {
    /// `wolf-s => wolves` gives the word, and the form that the user wants for it.
    pub fn word_and_wish(&self) -> (&str, Option<&str>) {
        let split = self.input.split_once(" => ").filter(|_| self.mode == Mode::Generate);
        split.map_or((&self.input, None), |(word, wish)| (word.trim(), Some(wish.trim())))
    }
}

/// Some rules and intersections as they are compiled now, perhaps from several versions of the grammar.
pub(super) struct Bench {
    /// The one whose alphabet they are to be run over.
    pub grammar: Arc<Grammar>,
    pub members: Vec<(Id, Constraint, Arc<Alphabet>)>,
}

impl Bench {
    fn constraints(&self, budget: &Budget) -> Result<Vec<Constraint>, Stopped> {
        let alphabet = &self.grammar.alphabet;
        let adapted = |(_, constraint, own): &(Id, Constraint, Arc<Alphabet>)| {
            if own == alphabet {
                return Ok(constraint.clone());
            }
            let source = alphabet.as_read_by(own);
            let parts = constraint
                .parts
                .iter()
                .map(|part| part.translated(&source, budget).map(Arc::new))
                .collect::<Result<_, _>>()?;
            Ok(Constraint { name: constraint.name.clone(), parts, whole: None })
        };
        self.members.iter().map(adapted).collect()
    }

    pub fn machines(&self, budget: &Budget) -> Result<Vec<(String, Arc<Dfa>)>, Stopped> {
        let whole = |one: Constraint| {
            Ok((
                one.name,
                one.whole.map_or_else(|| intersect_all(&one.parts, self.grammar.alphabet.len(), budget), Ok)?,
            ))
        };
        self.constraints(budget)?.into_iter().map(whole).collect()
    }

    fn tester(&self, max_results: usize, budget: &Budget) -> Result<Tester, Stopped> {
        let mut tester = Tester::new(self.grammar.alphabet.clone(), self.constraints(budget)?, max_results);
        tester.cancel = budget.cancel.clone();
        Ok(tester)
    }

    fn answer(&self, mode: Mode, word: &str, tester: &mut Tester, budget: &Budget) -> Outcome {
        let outcome = match mode {
            Mode::Generate => tester.look_up(word, Side::Lexical).map(Outcome::Forms),
            Mode::Recognize => tester.look_up(word, Side::Surface).map(Outcome::Forms),
            Mode::Check => tester.pair_string(word).map(|string| match tester.check(string, budget) {
                Ok(check) => Outcome::Verdicts(
                    check,
                    self.members.iter().map(|(id, constraint, _)| (*id, constraint.name.clone())).collect(),
                ),
                Err(stopped) => Outcome::Unreadable(format!("a rule that rejects it {stopped}")),
            }),
        };
        outcome.unwrap_or_else(|why| Outcome::Unreadable(why.to_string()))
    }
}

impl Workspace {
    /// Those of `ids` that have an automaton.
    pub(super) fn bench(&self, ids: &[Id]) -> Option<Bench> {
        let current = self.grammar.as_ref()?;
        let mut grammars: Vec<&Arc<Grammar>> = Vec::new();
        let mut members = Vec::new();
        let ids: rustc_hash::FxHashSet<Id> = ids.iter().copied().collect();
        for panel in self.panels.iter().filter(|panel| ids.contains(&panel.id)) {
            let Some(compiled) = &panel.compiled else { continue };
            members.push((panel.id, compiled.constraint(panel.name()), compiled.grammar.alphabet.clone()));
            grammars.push(&compiled.grammar);
        }
        for one in self.intersections.iter().filter(|one| ids.contains(&one.id)) {
            let Some(built) = &one.built else { continue };
            let constraint =
                Constraint { name: one.name.clone(), parts: vec![built.dfa.clone()], whole: Some(built.dfa.clone()) };
            members.push((one.id, constraint, built.grammar.alphabet.clone()));
            grammars.push(&built.grammar);
        }
        // Stale automata that agree on an alphabet are run over it, so that they give what they gave.
        let shared = grammars.first().filter(|first| grammars.iter().all(|other| other.alphabet == first.alphabet));
        Some(Bench { grammar: shared.map_or(current, |grammar| grammar).clone(), members })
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

    /// Adds a test input. One that is there already moves to the end.
    pub fn add_probe(&mut self, mode: Mode, input: &str) {
        self.probes.retain(|probe| (probe.mode, &*probe.input) != (mode, input));
        self.probes.push(Probe { mode, input: input.into(), outcome: None, before: None });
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
        let (ids, rules): (Vec<Id>, Vec<Id>) = (self.in_use(), self.panels.iter().map(|panel| panel.id).collect());
        let is_first_build = self.panels.iter().all(|panel| panel.compiled.is_none())
            && self.panels.iter().any(|panel| panel.status == Status::Compiling);
        let (Some(bench), Some(latest), false) = (self.bench(&ids), self.latest.clone(), is_first_build) else {
            return;
        };
        let all_rules = (ids != rules).then(|| self.bench(&rules)).flatten();
        let mut inputs: Vec<(Mode, String, String)> =
            self.probes.iter().rev().map(|p| (p.mode, p.input.clone(), p.word_and_wish().0.into())).collect();
        // Recognizing is much the slowest, so the rest is shown without waiting for it.
        let slow: Vec<_> = inputs.extract_if(.., |(mode, ..)| *mode == Mode::Recognize).collect();
        let (caveat, spaced, known) = (self.doubts(&ids), self.spaced, self.known_failures.clone());
        let edited_at = self.edited_at.filter(|_| self.has_parts);
        self.tester.start(move |ticket: &Ticket| {
            let (budget, max_results) =
                (Budget::new(latest.options.limits, &ticket.cancel), latest.options.max_results);
            let Ok(mut tester) = bench.tester(max_results, &budget) else { return };
            let answer = |inputs: &[(Mode, String, String)], tester: &mut Tester| {
                tester.spaced = spaced;
                let outcomes: Vec<_> = inputs
                    .iter()
                    .map(|(mode, input, word)| (*mode, input.clone(), bench.answer(*mode, word, tester, &budget)))
                    .collect();
                let (alphabet, caveat) = (tester.alphabet.clone(), caveat.clone());
                ticket.report(move |workspace| workspace.take_outcomes(outcomes, &alphabet, caveat, edited_at));
                tester.spaced = false;
            };
            answer(&inputs, &mut tester);
            let Ok(mut other) = all_rules.map(|bench| bench.tester(max_results, &budget)).transpose() else { return };
            let verdicts = verdicts::run(&latest.source, other.as_mut().unwrap_or(&mut tester), &known);
            ticket.report(move |workspace| {
                let gaps =
                    workspace.tests.take().filter(|run| Arc::ptr_eq(&run.grammar, &latest)).and_then(|run| run.gaps);
                workspace.tests = Some(TestRun { grammar: latest, verdicts, gaps });
            });
            slow.chunks(1).for_each(|one| answer(one, &mut tester));
        });
    }

    fn take_outcomes(
        &mut self,
        outcomes: Vec<(Mode, String, Outcome)>,
        alphabet: &Arc<Alphabet>,
        caveat: Option<String>,
        edited_at: Option<Instant>,
    ) {
        for (mode, input, outcome) in outcomes {
            let Some(probe) = self.probes.iter_mut().find(|probe| (probe.mode, &probe.input) == (mode, &input)) else {
                continue;
            };
            let earlier = probe.before.take().or(probe.outcome.as_ref().map(|(old, _)| old.gist()));
            probe.before = earlier.filter(|earlier| *earlier != outcome.gist());
            probe.outcome = Some((outcome, alphabet.clone()));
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
