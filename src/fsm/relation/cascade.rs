//! The order in which a cascade is composed.

use super::{Built, Relation};
use crate::fsm::Budget;
use std::borrow::Cow;

/// Composes a cascade. Neighbours are joined smallest first, so that the large transducers are met only a few
/// times and not once for each rule.
pub fn compose_all(stages: &[&Relation], budget: &Budget) -> Built {
    let mut stages: Vec<Cow<Relation>> = stages.iter().map(|&stage| Cow::Borrowed(stage)).collect();
    let cost = |at: usize, stages: &[Cow<Relation>]| stages[at].fst.states() * stages[at + 1].fst.states();
    while let Some(at) = (0..stages.len().saturating_sub(1)).min_by_key(|&at| cost(at, &stages)) {
        let lower = stages.remove(at + 1);
        stages[at] = Cow::Owned(stages[at].compose(&lower, budget)?);
        budget.finish_step();
    }
    stages.pop().map_or_else(|| Relation::anything(budget), |whole| Ok(whole.into_owned()))
}
