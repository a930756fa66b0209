//! Keeps the paths whose bracketed parts are equal, which is how reduplication is described.
//!
//! - **Formula.** With `N = ~$[L | R]` and `Several = [N L N R]^>1 N`, the result is `A .o. [~Several | Equal]`.
//!   `Equal` is the union of `[N L s R]^>1 N` for each `s` that stands both in the first brackets of some lower string
//!   and in the second of some.
//! - **Invariant.** A string with one pair of brackets, with none, or with unmatched ones is kept.
//! - **Cost.** Linear in the total length of those `s`. If they are endless, the result is not regular.
//! - **Source.** Hulden and Bischoff (2009), *A simple formalism for capturing reduplication in finite-state
//!   morphology*.

use super::{Built, Relation};
use crate::fsm::sparse::{Label, OTHER};
use crate::fsm::{Budget, Combine, State, Stopped};

const ENDLESS: Stopped = Stopped::Undefined("compares endlessly many strings with _eq, which no transducer can do");

impl Relation {
    pub fn with_equal_parts(&self, left: &Relation, right: &Relation, budget: &Budget) -> Built {
        let concat = |parts: &[&Relation]| Relation::concat(parts, budget);
        let anything = Relation::anything(budget)?;
        let bracket = Relation::union(&[left, right], budget)?;
        let plain = concat(&[&anything, &bracket, &anything])?.complement(budget)?;
        let opening = concat(&[&plain, left])?;
        let one = concat(&[&opening, &plain, right])?;
        let several = concat(&[&one.repeat(2, None, budget)?, &plain])?;

        let lower = self.side(false, budget)?;
        let lower = lower.unweighted(budget)?.product(Combine::Both, &several, budget)?;
        let erased = |language: &Relation| language.cross(&Relation::string(&[]), budget);
        let rest = erased(&concat(&[right, &anything])?)?;
        let part_after = |before: &Relation| {
            lower.compose(&concat(&[&erased(before)?, &plain, &rest])?, budget)?.side(false, budget)
        };
        let parts = part_after(&opening)?.product(Combine::Both, &part_after(&concat(&[&one, &opening])?)?, budget)?;

        let mut repetitions = Vec::new();
        for labels in parts.strings(budget)? {
            let part = concat(&[&Relation::string(&labels), right])?;
            repetitions.push(concat(&[&part, &concat(&[&opening, &part])?.repeat(1, None, budget)?])?);
        }
        let any_repetition = Relation::union(&repetitions.iter().collect::<Vec<_>>(), budget)?;
        let equal = concat(&[&opening, &any_repetition, &plain])?;
        self.compose(&Relation::union(&[&several.complement(budget)?, &equal], budget)?, budget)
    }

    /// All strings of a language that has no weights.
    fn strings(&self, budget: &Budget) -> Result<Vec<Vec<Label>>, Stopped> {
        if self.has(OTHER) || self.fst.has_cycle(|_| true) {
            return Err(ENDLESS);
        }
        let mut strings = Vec::new();
        let mut length = 0;
        let mut pending: Vec<(State, Vec<Label>)> = vec![(0, Vec::new())];
        while let Some((state, labels)) = pending.pop() {
            for &(step, to) in self.fst.edges(state) {
                pending.push((to, [&labels[..], &[step.input]].concat()));
            }
            if self.fst.is_final(state) {
                length += labels.len();
                strings.push(labels);
            }
            budget.check(length, length + pending.len() * 8)?;
        }
        Ok(strings)
    }
}
