//! What the tests say of each entry: the words through it that come out right, and those that do not.

use super::verdicts::Outcome;
use crate::apply::chain::{Passage, Walker};
use crate::fsm::Cancel;
use crate::lexicon::entries::EntryId;
use crate::suites::Demand;
use rustc_hash::{FxHashMap, FxHashSet};

/// The paths of one word that are looked into.
pub(super) const MAX_PATHS: usize = 6;

/// An analysis with a form that a test wants for it.
pub(super) struct Witness {
    pub analysis: String,
    pub form: String,
    pub holds: bool,
    /// If it holds, the paths that give the form. Else all paths of the analysis, or the ways to where those end.
    pub paths: Vec<Vec<Passage>>,
    pub is_listed: bool,
}

/// It is about one version of one chain.
#[derive(Default)]
pub struct Evidence {
    pub(super) witnesses: Vec<Witness>,
    by_entry: FxHashMap<EntryId, Vec<usize>>,
    numbers: FxHashMap<(String, String), usize>,
}

impl Evidence {
    /// Takes what the tests of one product want. Of the many lemma tests, only those that fail count.
    pub fn gather(outcomes: &[Outcome], product: usize, walker: &mut Walker, cancel: &Cancel) -> Evidence {
        let mut evidence = Evidence::default();
        for outcome in outcomes.iter().filter(|outcome| outcome.test().product == product) {
            if cancel.is_cancelled() {
                break;
            }
            let test = outcome.test();
            let wanted = match (&test.demand, &outcome.mismatch) {
                (Demand::Forms { results, .. }, _) => &results.wanted,
                (Demand::OneOf(crate::recipe::Role::Generator, sets), _) => &sets[0],
                (Demand::Lemma(_), Some(mismatch)) => {
                    evidence.add(&mismatch.input, &test.input, walker);
                    continue;
                }
                _ => continue,
            };
            for form in wanted {
                evidence.add(&test.input, form, walker);
            }
        }
        evidence
    }

    /// The number of this witness, which is added if it is new.
    pub(super) fn add(&mut self, analysis: &str, form: &str, walker: &mut Walker) -> usize {
        let number = self.witnesses.len();
        let known = *self.numbers.entry((analysis.into(), form.into())).or_insert(number);
        if known < number {
            return known;
        }
        let mut paths = walker.between(analysis, form);
        let holds = !paths.is_empty();
        if !holds {
            paths = walker.paths(analysis);
        }
        let is_listed = !paths.is_empty();
        if !is_listed {
            paths = super::gaps::ways(walker, analysis);
        }
        paths.truncate(MAX_PATHS);
        for entry in paths.iter().flatten().map(|passage| passage.entry).collect::<FxHashSet<_>>() {
            self.by_entry.entry(entry).or_default().push(number);
        }
        self.witnesses.push(Witness { analysis: analysis.into(), form: form.into(), holds, paths, is_listed });
        number
    }

    /// The numbers of the witnesses through an entry that hold, or that do not.
    pub(super) fn through(&self, entry: EntryId, holds: bool) -> Vec<usize> {
        let all = self.by_entry.get(&entry).into_iter().flatten().copied();
        all.filter(|&number| self.witnesses[number].holds == holds).collect()
    }
}
