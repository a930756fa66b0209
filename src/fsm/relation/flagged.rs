//! What a relation can do with flag diacritics.
//!
//! - **Formula.** Each operation has its own beside it.
//! - **Cost.** Elimination makes a state for each setting with which a state is reached. The rest are linear.
//! - **Source.** Beesley and Karttunen (2003), *Finite State Morphology*.

use super::{Built, Relation, alone, joint_sigma};
use crate::fsm::sparse::{EPSILON, Fst, Label, Move};
use crate::fsm::{Budget, Flags, State};

impl Relation {
    /// The paths that `flags` allow, without those flags.
    pub fn eliminating(&self, mut flags: Flags, budget: &Budget) -> Built {
        let fst = Fst::explore((0, Flags::UNSET), budget, |(state, settings): (State, State), edges| {
            for &(step, to) in self.fst.edges(state) {
                let after = flags.step(settings, step.input).and_then(|settings| flags.step(settings, step.output));
                let unflagged = |label: Label| if flags.is_flag(label) { EPSILON } else { label };
                if let Some(settings) = after {
                    edges.push((step.with(unflagged(step.input), unflagged(step.output)), (to, settings)));
                }
            }
            self.fst.is_final(state)
        })?;
        Relation::new(fst, self.sigma.iter().copied().filter(|&label| !flags.is_flag(label)).collect(), budget)
    }

    /// The same, except that it passes over those of `flags` that it does not know.
    pub fn skipping(&self, flags: &[Label], budget: &Budget) -> Built {
        let flags: Vec<Label> = flags.iter().copied().filter(|&flag| !self.knows(flag)).collect();
        if flags.is_empty() {
            return Ok(self.clone());
        }
        let passed = Relation::one_of(&flags);
        Relation { fst: self.fst.clone(), sigma: joint_sigma([self, &passed]) }.ignore(&passed, budget)
    }

    /// The same, except that `?` does not stand for these symbols, which are in rising order.
    pub fn knowing(&self, labels: &[Label]) -> Relation {
        Relation { fst: self.fst.clone(), sigma: joint_sigma([self, &Relation::one_of(labels)]) }
    }

    /// With each of `flags`, which are in rising order, paired only with itself. The upper side of a pair comes first.
    pub fn with_two_sided(&self, flags: &[Label], budget: &Budget) -> Built {
        let is_flag = |label: Label| flags.binary_search(&label).is_ok();
        self.with_chains(self.sigma.clone(), budget, |step| {
            if step.input == step.output || !(is_flag(step.input) || is_flag(step.output)) {
                return vec![step];
            }
            let upper = if is_flag(step.input) { step.input } else { EPSILON };
            let lower = if is_flag(step.output) { step.output } else { EPSILON };
            vec![step.with(step.input, upper), Move::new(lower, alone(step.output))]
        })
    }
}
