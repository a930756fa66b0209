//! Composition.
//!
//! - **Formula.** `A .o. B` has `x:z` where `A` has `x:y` and `B` has `y:z`, with the sum of their weights.
//! - **Invariant.** A state is a state of each, reached by the same middle string. Between two shared symbols `A`
//!   deletes before `B` inserts, so that each alignment is made once.
//! - **Cost.** For each reachable pair of states, a search among `B`'s arcs for each arc of `A`, plus the arcs made.
//! - **Source.** Kaplan and Kay (1994), *Regular models of phonological rule systems*, section 3.2. On the redundant
//!   paths that empty arcs make, Mohri, Pereira and Riley (1996), *Weighted automata in text and speech processing*.

use super::{EPSILON, Edge, Fst, Label, Move, OTHER, UNKNOWN};
use crate::fsm::{Budget, State, Stopped};

/// A state of each transducer, and whether the second has just inserted. One word hashes faster than three fields.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct ComposedState(u64);

impl ComposedState {
    const HAS_INSERTED: u64 = 1 << 63;

    #[inline]
    pub fn new(upper: State, lower: State, has_inserted: bool) -> Self {
        ComposedState(u64::from(upper) << 32 | u64::from(lower) | if has_inserted { Self::HAS_INSERTED } else { 0 })
    }

    #[inline]
    pub fn upper(self) -> State {
        ((self.0 & !Self::HAS_INSERTED) >> 32) as State
    }

    #[inline]
    pub fn lower(self) -> State {
        self.0 as State
    }

    #[inline]
    pub fn has_inserted(self) -> bool {
        self.0 & Self::HAS_INSERTED != 0
    }
}

/// What `b` makes of the output of `a`, neither trimmed nor deterministic.
///
/// `knows` tells which symbols `b` knows; the others take its [`OTHER`] arcs. If `a` has such arcs too, it must know
/// every symbol that `b` does, and if `b` has [`UNKNOWN`] arcs, it must know every symbol that `a` does.
pub fn compose(a: &Fst, b: &Fst, knows: impl Fn(Label) -> bool, budget: &Budget) -> Result<Fst, Stopped> {
    let deletes: Vec<bool> =
        (0..a.states() as State).map(|state| a.edges(state).iter().any(|(step, _)| step.output == EPSILON)).collect();
    Fst::explore(ComposedState::new(0, 0, false), budget, |joint: ComposedState, edges| {
        let p = joint.upper();
        let q = joint.lower();
        // An insertion is noted only where it bars a deletion, so that no state is doubled for nothing.
        let bars = deletes[p as usize];
        edges.extend(b.reading(q, EPSILON, EPSILON).iter().map(|&(step, to)| (step, ComposedState::new(p, to, bars))));
        let theirs = b.edges(q);
        let open = b.reading(q, OTHER, UNKNOWN);
        let mut at = 0;
        for &(first, next) in a.edges(p) {
            let middle = first.output;
            if middle == EPSILON {
                if !joint.has_inserted() {
                    edges.push((first, ComposedState::new(next, q, false)));
                }
                continue;
            }
            let is_open = middle == OTHER || middle == UNKNOWN;
            let matching = if is_open || !knows(middle) {
                open
            } else {
                // Most arcs leave their symbol as it is, so the last match is usually just before this one.
                let reads_middle = |(step, _): &Edge| step.input == middle;
                if at == 0 || at >= theirs.len() || !reads_middle(&theirs[at]) || reads_middle(&theirs[at - 1]) {
                    at = theirs.partition_point(|(step, _)| step.input < middle);
                }
                let start = at;
                at += theirs[at..].iter().take_while(|edge| reads_middle(edge)).count();
                &theirs[start..at]
            };
            for &(second, to) in matching {
                let weight = first.weight.plus(second.weight);
                let joined =
                    |input: Label, output: Label| (Move { input, output, weight }, ComposedState::new(next, to, false));
                match (first.input, second.output) {
                    (input, OTHER) => edges.push(joined(input, middle)),
                    (OTHER, output) => edges.push(joined(UNKNOWN, output)),
                    // Two changes may or may not lead back to the first symbol.
                    (UNKNOWN, UNKNOWN) => edges.extend([joined(OTHER, OTHER), joined(UNKNOWN, UNKNOWN)]),
                    (input, output) => edges.push(joined(input, output)),
                }
            }
        }
        a.is_final(p) && b.is_final(q)
    })
}
