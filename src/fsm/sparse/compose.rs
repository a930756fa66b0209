//! Composition.

use super::{EPSILON, Fst, Label, Move, OTHER, UNKNOWN};
use crate::fsm::{Budget, State, Stopped};

/// What `b` makes of the output of `a`, neither trimmed nor deterministic. `b`'s weights are not added.
///
/// `knows` tells which symbols `b` knows; the others take its [`OTHER`] arcs. If `a` has such arcs too, it must know
/// every symbol that `b` does, and if `b` has [`UNKNOWN`] arcs, it must know every symbol that `a` does.
pub fn compose(a: &Fst, b: &Fst, knows: impl Fn(Label) -> bool, budget: &Budget) -> Result<Fst, Stopped> {
    let deletes: Vec<bool> =
        (0..a.states() as State).map(|state| a.edges(state).iter().any(|edge| edge.0.output == EPSILON)).collect();
    // Between two shared symbols `a` deletes before `b` inserts, so that each alignment is made once.
    const HAS_INSERTED: u64 = 1 << 63;
    let node = |p: State, q: State| u64::from(p) << 32 | u64::from(q);
    Fst::explore(0, budget, |both: u64, edges| {
        let (p, q) = (((both & !HAS_INSERTED) >> 32) as State, both as State);
        let barred = if deletes[p as usize] { HAS_INSERTED } else { 0 };
        edges.extend(b.reading(q, EPSILON, EPSILON).iter().map(|&(step, to)| (step, node(p, to) | barred)));
        let (theirs, open) = (b.edges(q), b.reading(q, OTHER, UNKNOWN));
        let mut at = 0;
        for &(first, next) in a.edges(p) {
            let joined = |input: Label, output: Label, to: State| (Move { input, output, ..first }, node(next, to));
            let middle = first.output;
            if middle == EPSILON {
                edges.extend((both & HAS_INSERTED == 0).then_some((first, node(next, q))));
                continue;
            }
            let is_open = middle == OTHER || middle == UNKNOWN;
            let matching = if is_open || !knows(middle) {
                open
            } else {
                // Most arcs leave their symbol as it is, so the last match is usually just before this one.
                if at == 0 || at >= theirs.len() || theirs[at].0.input != middle || theirs[at - 1].0.input == middle {
                    at = theirs.partition_point(|edge| edge.0.input < middle);
                }
                let start = at;
                at += theirs[at..].iter().take_while(|edge| edge.0.input == middle).count();
                &theirs[start..at]
            };
            for &(second, to) in matching {
                match (first.input, second.output) {
                    (input, OTHER) => edges.push(joined(input, middle, to)),
                    (OTHER, output) => edges.push(joined(UNKNOWN, output, to)),
                    (UNKNOWN, UNKNOWN) => edges.extend([joined(OTHER, OTHER, to), joined(UNKNOWN, UNKNOWN, to)]),
                    (input, output) => edges.push(joined(input, output, to)),
                }
            }
        }
        a.is_final(p) && b.is_final(q)
    })
}
