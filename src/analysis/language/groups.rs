//! Failing tests, grouped by their causes.

use super::causes::{Cause, Complaint, Diagnosis};
use super::diagnosing::Diagnoser;
use super::verdicts::Outcome;
use super::{Evidence, ProductSide, Transducers};
use crate::apply::Runner;
use crate::fsm::Cancel;
use crate::recipe::Role;
use crate::source::grouped;
use crate::suites::Demand;
use rustc_hash::FxHashMap;

/// The wrong words of one product that are looked into. Each takes a few milliseconds.
const MAX_EXAMINED: usize = 3000;
/// Beside one that a user asks about: those of its lemma, and those of others.
const MAX_BESIDE: usize = 60;

pub struct FailureGroup {
    /// That of its first test. Nothing for the tests that were not examined.
    pub cause: Option<Cause>,
    /// Indexes among the outcomes.
    pub members: Vec<usize>,
}

/// What has been found of the words that are wrong.
#[derive(Clone, Default)]
pub struct Diagnoses(FxHashMap<(usize, Complaint), Diagnosis>);

impl Complaint {
    pub fn lemma(&self) -> &str {
        let (Complaint::Lacks { analysis, .. } | Complaint::Has { analysis, .. }) = self;
        super::lemma_of(analysis)
    }
}

impl Outcome {
    /// The first thing that is wrong.
    pub fn complaint(&self) -> Option<Complaint> {
        let mismatch = self.mismatch.as_ref()?;
        let input = mismatch.input.clone();
        Some(match (self.test().role(), mismatch.missing.first().cloned()) {
            (Role::Generator, Some(form)) => Complaint::Lacks { analysis: input, form },
            (Role::Analyser, Some(analysis)) => Complaint::Lacks { analysis, form: input },
            (Role::Generator, None) => {
                let wanted = mismatch.found.iter().filter(|form| !mismatch.extra.contains(form)).cloned().collect();
                Complaint::Has { analysis: input, form: mismatch.extra.first()?.clone(), wanted }
            }
            (Role::Analyser, None) => {
                Complaint::Has { analysis: mismatch.extra.first()?.clone(), form: input, wanted: Vec::new() }
            }
        })
    }
}

impl Diagnoses {
    /// Looks into the failures of one product, in the order given. `asked` is a word that a user asks about besides.
    /// `runner` has the product's rules alone.
    pub fn examine(
        &mut self,
        product: usize,
        outcomes: &[Outcome],
        asked: Option<&Complaint>,
        transducers: &mut Transducers,
        mut runner: Option<&mut Runner>,
        cancel: &Cancel,
    ) {
        let mut failing: Vec<&Outcome> =
            outcomes.iter().filter(|outcome| outcome.test().product == product && outcome.mismatch.is_some()).collect();
        failing.sort_by_key(|outcome| matches!(outcome.test().demand, Demand::Lemma(_)));
        let complaints = asked.cloned().into_iter().chain(failing.iter().filter_map(|outcome| outcome.complaint()));
        let mut open: Vec<Complaint> =
            grouped(complaints.map(|complaint| (complaint, ()))).into_iter().map(|(complaint, _)| complaint).collect();
        if let Some(lemma) = asked.map(Complaint::lemma) {
            // Its own words say most about it, and some of the others show which rules spoil more.
            let (own, others): (Vec<_>, Vec<_>) = open.into_iter().partition(|complaint| complaint.lemma() == lemma);
            let stride = others.len().div_ceil(MAX_BESIDE).max(1);
            open = own.into_iter().take(MAX_BESIDE).chain(others.into_iter().step_by(stride)).collect();
        }
        open.truncate(MAX_EXAMINED);
        // What the generator does not show is put to the analyser.
        for role in [Role::Generator, Role::Analyser] {
            let Some(walker) = transducers.get((product, role)).walkers.first_mut().filter(|_| !open.is_empty()) else {
                continue;
            };
            let mut evidence = if role == Role::Generator {
                Evidence::gather(outcomes, product, walker, cancel)
            } else {
                Evidence::default()
            };
            let found = Diagnoser::new(walker, runner.as_deref_mut(), &mut evidence).diagnose(&open, cancel);
            for (complaint, diagnosis) in std::mem::take(&mut open).into_iter().zip(found) {
                if diagnosis.cause == Cause::Unclear {
                    open.push(complaint.clone());
                }
                self.0.insert((product, complaint), diagnosis);
            }
        }
    }

    /// Those that it has stay.
    pub fn add(&mut self, others: Diagnoses) {
        for (key, diagnosis) in others.0 {
            self.0.entry(key).or_insert(diagnosis);
        }
    }

    pub fn of(&self, product: usize, complaint: &Complaint) -> Option<&Diagnosis> {
        self.0.get(&(product, complaint.clone()))
    }

    pub fn of_outcome(&self, outcome: &Outcome) -> Option<&Diagnosis> {
        self.of(outcome.test().product, &outcome.complaint()?)
    }

    /// The failures that `is_wanted` holds for, the largest group first.
    pub fn groups(&self, outcomes: &[Outcome], is_wanted: impl Fn(usize) -> bool) -> Vec<FailureGroup> {
        let cause = |at: usize| self.of_outcome(&outcomes[at]).map(|diagnosis| &diagnosis.cause);
        let failing = (0..outcomes.len()).filter(|&at| outcomes[at].mismatch.is_some() && is_wanted(at));
        let groups = grouped(failing.map(|at| (cause(at).map(Cause::kinship), at)));
        let mut groups: Vec<FailureGroup> = groups
            .into_iter()
            .map(|(_, members)| FailureGroup { cause: cause(members[0]).cloned(), members })
            .collect();
        groups.sort_by_key(|group| (group.cause.is_none(), std::cmp::Reverse(group.members.len())));
        groups
    }
}

/// The sides that some tests need.
pub fn sides_of<'a>(tests: impl Iterator<Item = &'a crate::suites::Test>) -> std::collections::BTreeSet<ProductSide> {
    tests.map(|test| (test.product, test.role())).collect()
}
