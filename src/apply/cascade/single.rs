//! The common case of a stage: one string in, and one out.
//!
//! A walk through the stage finds that string in a tenth of the time that composing and minimizing take.

use crate::fsm::sparse::{EPSILON, Fst, Label, OTHER, UNKNOWN};
use crate::fsm::{Relation, State};

/// For each symbol of the input. A walk that takes longer has met a loop or many choices.
const STEPS_PER_SYMBOL: usize = 16;

/// The output of a transducer that is one path with no weight.
pub fn only_string(words: &Fst) -> Option<Vec<Label>> {
    let mut labels = Vec::with_capacity(words.states());
    let mut state = 0;
    while labels.len() < words.states() {
        match (words.edges(state), words.is_final(state)) {
            ([], true) => return Some(labels),
            (&[(step, to)], false) if step.output > UNKNOWN && step.weight.is_zero() => {
                labels.push(step.output);
                state = to;
            }
            _ => break,
        }
    }
    None
}

/// A place in the walk that is yet to be left.
struct Pending {
    state: State,
    read: usize,
    /// The length of the output before the arc that led here, and what that arc wrote.
    written: usize,
    output: Label,
}

/// What `relation` makes of a string, if that is plainly one string.
pub fn through(input: &[Label], relation: &Relation) -> Option<Vec<Label>> {
    let fst = &relation.fst;
    let mut found: Option<Vec<Label>> = None;
    let mut written = Vec::with_capacity(input.len() + 4);
    let mut pending = vec![Pending { state: 0, read: 0, written: 0, output: EPSILON }];
    for _ in 0..STEPS_PER_SYMBOL * (input.len() + 1) {
        let Some(here) = pending.pop() else { return found };
        written.truncate(here.written);
        written.extend((here.output != EPSILON).then_some(here.output));
        if here.read == input.len()
            && fst.is_final(here.state)
            && *found.get_or_insert_with(|| written.clone()) != written
        {
            return None;
        }
        let next = input.get(here.read).copied();
        let reading = match next {
            Some(label) if relation.knows(label) => fst.reading(here.state, label, label),
            Some(_) => fst.reading(here.state, OTHER, UNKNOWN),
            None => &[],
        };
        for &(step, state) in fst.reading(here.state, EPSILON, EPSILON).iter().chain(reading) {
            if !step.weight.is_zero() || step.output == UNKNOWN {
                return None;
            }
            let output = if step.output == OTHER { next? } else { step.output };
            pending.push(Pending {
                state,
                read: here.read + usize::from(step.input != EPSILON),
                written: written.len(),
                output,
            });
        }
    }
    None
}
