//! The inputs for which a transducer has several paths.
//!
//! - **Formula.** The transducer is run twice over one input. The input is ambiguous if the two runs can both end after
//!   they have taken different arcs.
//! - **Invariant.** Until they part, both runs are in one state.
//! - **Cost.** Quadratic in the states and in the arcs that share an input.
//! - **Source.** Béal, Carton, Prieur and Sakarovitch (2003), *Squaring transducers*.

use super::{Built, Relation, is_open};
use crate::fsm::sparse::{EPSILON, Fst, Label, Move, OTHER};
use crate::fsm::{Budget, State};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Runs {
    Together,
    /// The first has taken this arc of their state, which reads nothing. The second must do something else next.
    Parting(usize),
    Apart,
}

fn read(step: Move) -> Label {
    if is_open(step.input) { OTHER } else { step.input }
}

impl Relation {
    pub fn ambiguous_inputs(&self, budget: &Budget) -> Built {
        let plain = self.unweighted(budget)?;
        let fst = &plain.fst;
        let inputs = Fst::explore((0, 0, Runs::Together), budget, |(p, q, runs): (State, State, Runs), edges| {
            for (at, &(step, to)) in fst.edges(p).iter().enumerate() {
                let copy = Move::new(read(step), read(step));
                if step.input == EPSILON {
                    if runs == Runs::Together {
                        edges.push((copy, (to, to, runs)));
                    }
                    edges.push((copy, (to, q, if runs == Runs::Together { Runs::Parting(at) } else { runs })));
                    continue;
                }
                for &(other, next) in fst.edges(q).iter().filter(|&&(other, _)| read(other) == read(step)) {
                    let stay_together = runs == Runs::Together && other == step;
                    edges.push((copy, (to, next, if stay_together { runs } else { Runs::Apart })));
                }
            }
            for (at, &(_, next)) in fst.reading(q, EPSILON, EPSILON).iter().enumerate() {
                if runs != Runs::Together && runs != Runs::Parting(at) {
                    edges.push((Move::NONE, (p, next, Runs::Apart)));
                }
            }
            runs != Runs::Together && fst.is_final(p) && fst.is_final(q)
        })?;
        Relation::new(inputs, self.sigma.clone(), budget)
    }
}
