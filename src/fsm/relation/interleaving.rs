//! Operations that put the symbols of one relation among those of another.
//!
//! - **Formula.** Each operation has its own beside it.
//! - **Invariant.** A state is one state of each operand.
//! - **Cost.** The product of their sizes.
//! - **Source.** Beesley and Karttunen (2000), *Finite-state non-concatenative morphotactics*, for merging.

use super::{Built, Relation, joint_sigma};
use crate::fsm::sparse::{Draft, EPSILON, Fst, Label, Move};
use crate::fsm::{Budget, State};

impl Relation {
    /// `A <> B`: a path of each, their arcs mixed in every way.
    pub fn shuffle(&self, other: &Relation, budget: &Budget) -> Built {
        let sigma = joint_sigma([self, other]);
        let a = self.over(&sigma);
        let b = other.over(&sigma);
        let fst = Fst::explore((0, 0), budget, |(p, q): (State, State), edges| {
            edges.extend(a.edges(p).iter().map(|&(step, to)| (step, (to, q))));
            edges.extend(b.edges(q).iter().map(|&(step, to)| (step, (p, to))));
            a.is_final(p) && b.is_final(q)
        })?;
        Relation::new(fst, sigma, budget)
    }

    /// `A ./. filler`: with strings of `filler` between its symbols, but not at its ends.
    pub fn ignore_inside(&self, filler: &Relation, budget: &Budget) -> Built {
        Self::drawn(&[self, filler], budget, |draft: &mut Draft, parts| {
            let fst = &parts[0];
            // Three copies of the states: before the first symbol, just after a symbol, and after a filler.
            let [before, after, filled] = [(); 3].map(|()| draft.add_states(fst.states()));
            let end = draft.add_states(1);
            draft.add(0, Move::NONE, before);
            for (from, (step, to)) in fst.with_sources() {
                for copy in [before, after, filled] {
                    draft.add(copy + from, step, if step.is_empty() { copy + to } else { after + to });
                }
            }
            for state in 0..fst.states() as State {
                draft.add(after + state, Move::NONE, filled + state);
                draft.embed(filled + state, &parts[1], filled + state);
                if fst.is_final(state) {
                    draft.add(before + state, Move::NONE, end);
                    draft.add(after + state, Move::NONE, end);
                }
                draft.check(budget)?;
            }
            Ok(end)
        })
    }

    /// `self .<m. filler`. Each of `lists` is a symbol with those that it stands for. Such a symbol takes the filler's
    /// next one if that is in its list, and otherwise stays. All of the filler must be used.
    pub fn merged(&self, filler: &Relation, lists: &[(Label, Vec<Label>)], budget: &Budget) -> Built {
        let sigma = joint_sigma([self, filler]);
        let template = self.over(&sigma);
        let filler = filler.over(&sigma);
        let fst = Fst::explore((0, 0), budget, |(p, q): (State, State), edges| {
            let weights = filler.reading(q, EPSILON, EPSILON);
            edges.extend(weights.iter().map(|&(step, next)| (step, (p, next))));
            for &(step, to) in template.edges(p) {
                let members = lists.iter().find(|list| list.0 == step.input).map_or(&[][..], |list| &list.1);
                let before = edges.len();
                for &(filling, next) in filler.edges(q).iter().filter(|(filling, _)| members.contains(&filling.input)) {
                    edges.push((filling.heavier(step.weight), (to, next)));
                }
                if edges.len() == before {
                    edges.push((step, (to, q)));
                }
            }
            template.is_final(p) && filler.is_final(q)
        })?;
        Relation::new(fst, sigma, budget)
    }
}
