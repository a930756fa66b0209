//! The order in which a cascade is composed. Each intermediate result is minimized.
//!
//! Rules alone are joined smallest neighbours first, so that the large transducers are met only a few times and not once
//! for each rule. But rules multiply each other's states for contexts that no word of a lexicon has. So where there is a
//! lexicon, they are joined only into small groups, which it then meets one by one.

use super::{Built, Relation};
use crate::fsm::Budget;
use std::borrow::Cow;

/// The most that the states of two rules may multiply to, if there is a lexicon.
const LARGEST_GROUP: usize = 32;

struct Stage<'a> {
    relation: Cow<'a, Relation>,
    is_lexicon: bool,
}

/// Where the two stages start that are to be composed next.
fn next_pair(stages: &[Stage]) -> Option<usize> {
    let has_lexicon = stages.iter().any(|stage| stage.is_lexicon);
    let cost = |&at: &usize| {
        let [upper, lower] = [&stages[at], &stages[at + 1]];
        let size = upper.relation.fst.states().saturating_mul(lower.relation.fst.states());
        let must_wait = has_lexicon && !upper.is_lexicon && !lower.is_lexicon && size > LARGEST_GROUP;
        (must_wait, size)
    };
    (0..stages.len().saturating_sub(1)).min_by_key(cost)
}

pub fn compose_all(stages: &[&Relation], budget: &Budget) -> Built {
    let mut stages: Vec<Stage> =
        stages.iter().map(|&stage| Stage { relation: Cow::Borrowed(stage), is_lexicon: stage.is_closed() }).collect();
    while let Some(at) = next_pair(&stages) {
        let lower = stages.remove(at + 1);
        let upper = &mut stages[at];
        upper.relation = Cow::Owned(upper.relation.compose(&lower.relation, budget)?);
        upper.is_lexicon |= lower.is_lexicon;
        budget.finish_step();
    }
    stages.pop().map_or_else(|| Relation::anything(budget), |whole| Ok(whole.relation.into_owned()))
}
