//! The inputs that a relation changes.
//!
//! - **Formula.** `{ x : x:y is in A for some y ≠ x }`.
//! - **Invariant.** A state holds what one side has spelled beyond the other, until the two sides disagree.
//! - **Cost.** A state for each such remainder. The set need not be regular: where loops could still make up any
//!   difference in length, a side that leads by more than [`MAX_LEAD`] symbols counts as different. An identity has no
//!   such loops, so the set is empty exactly for identities.
//! - **Source.** Hulden (2009), *Finite-state machine construction methods and algorithms for phonology and morphology*.

use super::{Built, Relation};
use crate::fsm::sparse::{EPSILON, Fst, Label, Move, OTHER, UNKNOWN};
use crate::fsm::{Adjacency, Budget, State, Stopped, Tuples};
use std::collections::VecDeque;

const MAX_LEAD: usize = 3;
/// A side that can gain this many symbols is taken to have a loop that gains.
const ENDLESS: i32 = 256;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Sides {
    /// The number of the symbols by which one side leads, among the remainders.
    Agreeing {
        remainder: State,
        upper_leads: bool,
    },
    Different,
}

const LEVEL: Sides = Sides::Agreeing { remainder: 0, upper_leads: false };

/// For each state, the most symbols that `gain` can add up to on the way to an end.
fn most_gained(fst: &Fst, gain: fn(Move) -> i32, budget: &Budget) -> Result<Vec<i32>, Stopped> {
    let entering = Adjacency::new(fst.states(), fst.with_sources().map(|(from, (step, to))| (to, (from, gain(step)))));
    let mut most = vec![i32::MIN; fst.states()];
    let mut pending: VecDeque<State> = (0..fst.states() as State).filter(|&state| fst.is_final(state)).collect();
    for &state in &pending {
        most[state as usize] = 0;
    }
    while let Some(state) = pending.pop_front() {
        budget.alive()?;
        for &(from, gained) in entering.of(state) {
            let after = most[state as usize];
            let total = if after == ENDLESS { ENDLESS } else { after + gained };
            if total > most[from as usize] {
                most[from as usize] = total;
                pending.push_back(from);
            }
        }
    }
    Ok(most)
}

fn lower_gain(step: Move) -> i32 {
    i32::from(step.output != EPSILON) - i32::from(step.input != EPSILON)
}

impl Relation {
    pub fn changed_inputs(&self, budget: &Budget) -> Built {
        let fst = &self.fst;
        let lower_gains = most_gained(fst, lower_gain, budget)?;
        let upper_gains = most_gained(fst, |step| -lower_gain(step), budget)?;
        let mut remainders = Tuples::new();
        let mut after = |sides: Sides, step: Move, to: State| -> Sides {
            let Sides::Agreeing { remainder, upper_leads } = sides else { return sides };
            let spelled = |leads: bool, label: Label| -> Vec<Label> {
                let lead = if leads { remainders.get(remainder as usize) } else { &[] };
                lead.iter().copied().chain((label != EPSILON).then_some(label)).collect()
            };
            let upper = spelled(upper_leads, step.input);
            let lower = spelled(!upper_leads, step.output);
            let shared = upper.len().min(lower.len());
            if step.input == UNKNOWN || step.output == UNKNOWN || upper[..shared] != lower[..shared] {
                return Sides::Different;
            }
            let upper_leads = upper.len() > shared;
            let (lead, gains) =
                if upper_leads { (&upper[shared..], &lower_gains) } else { (&lower[shared..], &upper_gains) };
            let most = gains[to as usize];
            if lead.len() as i32 > most || (most == ENDLESS && lead.len() > MAX_LEAD) {
                return Sides::Different;
            }
            Sides::Agreeing { remainder: remainders.number(lead), upper_leads }
        };
        let inputs = Fst::explore((0, LEVEL), budget, |(state, sides): (State, Sides), edges| {
            for &(step, to) in fst.edges(state) {
                let read = if step.input == UNKNOWN { OTHER } else { step.input };
                edges.push((Move::new(read, read), (to, after(sides, step, to))));
            }
            fst.is_final(state) && sides != LEVEL
        })?;
        Relation::new(inputs, self.sigma.clone(), budget)
    }
}
