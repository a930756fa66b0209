//! Runs the tests of a language. As GiellaLT's runner does, it counts a pass for each form and a failure for each input.

use super::Transducers;
use crate::apply::chain::Transducer;
use crate::apply::{Ending, Side};
use crate::fsm::{Cancel, jobs};
use crate::recipe::Role;
use crate::source::Source;
use crate::suites::{Demand, Results, Suite, Test};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};

/// An input with more results fails any test that wants just some.
const MAX_RESULTS: usize = 2000;
/// The tests that a core takes at a time. Neighbours share their paths, and so what is remembered of them.
const BATCH: usize = 64;

#[derive(Clone)]
pub struct Outcome {
    pub suite: Arc<Suite>,
    pub number: usize,
    pub passes: usize,
    pub mismatch: Option<Box<Mismatch>>,
}

/// How the results of an input differ from what a test demands.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Mismatch {
    /// For a lemma, the analysis that came nearest.
    pub input: String,
    pub missing: Vec<String>,
    pub extra: Vec<String>,
    pub found: Vec<String>,
}

impl Outcome {
    pub fn test(&self) -> &Test {
        &self.suite.tests[self.number]
    }

    pub fn source(&self) -> &Source {
        &self.suite.sources[self.test().source]
    }
}

/// Runs all tests of the suites, with one core for each of `transducers`. A cancelled run gives only some.
pub fn run(suites: &[Arc<Suite>], transducers: &mut [Transducers], cancel: &Cancel) -> Vec<Outcome> {
    let batches: Vec<(&Arc<Suite>, usize)> = suites
        .iter()
        .flat_map(|suite| (0..suite.tests.len()).step_by(BATCH).map(move |first| (suite, first)))
        .collect();
    let next = AtomicUsize::new(0);
    let cores: Vec<Mutex<&mut Transducers>> = transducers.iter_mut().map(Mutex::new).collect();
    let done = jobs::map(&cores, |own| {
        let mut own = own.lock().unwrap_or_else(PoisonError::into_inner);
        let mut done = Vec::new();
        loop {
            let at = next.fetch_add(1, Relaxed);
            let Some(&(suite, first)) = batches.get(at).filter(|_| !cancel.is_cancelled()) else { return done };
            let outcome = |(number, test): (usize, &Test)| {
                let (passes, mismatch) = judge(test, own.get((test.product, test.role())));
                Outcome { suite: suite.clone(), number, passes, mismatch: mismatch.map(Box::new) }
            };
            done.push((at, suite.tests.iter().enumerate().skip(first).take(BATCH).map(outcome).collect::<Vec<_>>()));
        }
    });
    let mut done: Vec<_> = done.into_iter().flatten().collect();
    done.sort_by_key(|(at, _)| *at);
    done.into_iter().flat_map(|(_, outcomes)| outcomes).collect()
}

fn without(all: &[String], others: &[String]) -> Vec<String> {
    all.iter().filter(|one| !others.contains(one)).cloned().collect()
}

/// The passes of a test, and what is wrong if it fails.
pub fn judge(test: &Test, transducer: &mut Transducer) -> (usize, Option<Mismatch>) {
    let mut mismatch = Mismatch { input: test.input.clone(), ..Mismatch::default() };
    let passes = match &test.demand {
        Demand::Forms { results, may_have_more } => {
            let found = transducer.look_up(&test.input, Side::Lexical, MAX_RESULTS);
            mismatch.found = found.texts();
            mismatch.missing = without(&results.wanted, &mismatch.found);
            mismatch.extra = without(&mismatch.found, &results.wanted);
            mismatch.extra.retain(|form| !may_have_more || results.unwanted.contains(form));
            if found.ending == Ending::GaveUp && mismatch.missing.is_empty() && mismatch.extra.is_empty() {
                mismatch.extra.push("…".into());
            }
            passes(results, &mismatch, mismatch.found.is_empty())
        }
        Demand::Analyses(results) => {
            let mut has = |analysis: &&String| transducer.relates(analysis, &test.input);
            mismatch.missing = results.wanted.iter().filter(|analysis| !has(analysis)).cloned().collect();
            mismatch.extra = results.unwanted.iter().filter(has).cloned().collect();
            if results.wanted.is_empty() || !mismatch.missing.is_empty() || !mismatch.extra.is_empty() {
                mismatch.found = transducer.look_up(&test.input, Side::Surface, MAX_RESULTS).texts();
            }
            passes(results, &mismatch, mismatch.found.is_empty())
        }
        Demand::OneOf(role, sets) => {
            mismatch.found = as_lt_proc(&test.input, *role, transducer);
            let differences = |set: &Vec<String>| (without(set, &mismatch.found), without(&mismatch.found, set));
            let nearest = sets.iter().map(differences).min_by_key(|(missing, extra)| missing.len() + extra.len());
            (mismatch.missing, mismatch.extra) = nearest.unwrap_or_default();
            usize::from(mismatch.missing.is_empty() && mismatch.extra.is_empty())
        }
        Demand::Lemma(tags) => {
            for (at, tags) in tags.iter().enumerate() {
                let analysis = format!("{}{tags}", test.input);
                let forms = transducer.look_up(&analysis, Side::Lexical, MAX_RESULTS).texts();
                if forms.contains(&test.input) {
                    return (1, None);
                }
                if at == 0 || (mismatch.found.is_empty() && !forms.is_empty()) {
                    mismatch = Mismatch {
                        input: analysis,
                        missing: vec![test.input.clone()],
                        extra: Vec::new(),
                        found: forms,
                    };
                }
            }
            0
        }
    };
    (passes, (!mismatch.missing.is_empty() || !mismatch.extra.is_empty()).then_some(mismatch))
}

/// Each wanted result that is there counts, and beside those each unwanted one that is not.
fn passes(results: &Results, mismatch: &Mismatch, has_no_result: bool) -> usize {
    if results.wanted.is_empty() {
        return usize::from(has_no_result);
    }
    results.wanted.len() - mismatch.missing.len() + without(&results.unwanted, &mismatch.extra).len()
}

/// lt-proc lets a capital stand for its small letter, and gives a generated form the capital of its analysis.
fn as_lt_proc(input: &str, role: Role, transducer: &mut Transducer) -> Vec<String> {
    let (first, rest) = input.split_at(input.chars().next().map_or(0, char::len_utf8));
    let mut spellings = vec![input.to_string(), first.to_lowercase() + rest];
    if role == Role::Analyser {
        spellings.extend([input.to_lowercase(), format!("{first}{}", rest.to_lowercase())]);
    }
    let mut all: Vec<String> = Vec::new();
    for (at, spelling) in spellings.iter().enumerate().filter(|&(at, spelling)| !spellings[..at].contains(spelling)) {
        let side = if role == Role::Analyser { Side::Surface } else { Side::Lexical };
        let mut results = transducer.look_up(spelling, side, MAX_RESULTS).texts();
        for form in results.iter_mut().filter(|_| at > 0 && role == Role::Generator) {
            *form = form.chars().take(1).flat_map(char::to_uppercase).chain(form.chars().skip(1)).collect();
        }
        all.extend(without(&results, &all));
    }
    all
}
