//! Looks inside unions and priority unions, so that an explanation can name the rules of the branch taken.

use crate::apply::{Cascade, Side};
use crate::fsm::Stopped;
use crate::fsm::sparse::Fst;
use crate::rewrite::Op;

const MAX_WAYS: usize = 8;
/// Each unfolding builds a cascade anew, and definitions that double each other could ask for billions.
const MAX_UNFOLDINGS: usize = 64;

pub struct Way {
    pub cascade: Cascade,
    /// Where its last choice starts. A change before that might lead into another branch.
    pub settled: usize,
}

/// Cascades that together give `input` what `cascade` gives it, each with one branch in the place of every choice.
/// None if there is no choice, or too many.
pub fn ways(cascade: &Cascade, input: &Fst) -> Result<Vec<Way>, Stopped> {
    let mut pending = unfolded(cascade, input)?;
    let mut ways = Vec::new();
    for _ in 0..MAX_UNFOLDINGS {
        let Some(way) = pending.pop() else { return Ok(ways) };
        match unfolded(&way.cascade, input)? {
            inner if inner.is_empty() => ways.push(way),
            inner => pending.extend(inner),
        }
        if ways.len() > MAX_WAYS {
            break;
        }
    }
    Ok(Vec::new())
}

/// The cascade with each branch that `input` takes at its first choice, the last branch first.
fn unfolded(cascade: &Cascade, input: &Fst) -> Result<Vec<Way>, Stopped> {
    let Some(at) = cascade.stages.iter().position(|stage| !stage.branches.is_empty()) else { return Ok(Vec::new()) };
    let through = |way: &Cascade, end: usize| {
        (0..end).try_fold(input.clone(), |words, stage| way.through(&words, stage, Side::Lexical))
    };
    let has_priority = matches!(cascade.stages[at].node.op(), Op::Priority(..));
    // Of several strings, some might take the first branch and others the second.
    if has_priority && cascade.found(&through(cascade, at)?).forms.len() != 1 {
        return Ok(Vec::new());
    }
    let mut taken = Vec::new();
    for branch in cascade.stages[at].branches.iter() {
        let way = cascade.with_stages([&cascade.stages[..at], branch, &cascade.stages[at + 1..]].concat())?;
        if !through(&way, at + branch.len())?.is_empty() {
            taken.insert(0, Way { cascade: way, settled: at });
        }
        if (has_priority && !taken.is_empty()) || taken.len() > MAX_WAYS {
            break;
        }
    }
    Ok(taken)
}
