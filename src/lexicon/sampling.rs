//! A few words with some property, found soon.
//!
//! A search in breadth passes through every stem before it ends any word. One in depth meets the endings at once, and
//! later stems share them. It proves nothing if it finds none.

use super::Lexicon;
use super::select::{LexiconWord, Watcher};
use crate::fsm::sparse::{EPSILON, Move};
use crate::fsm::{Budget, State};
use rustc_hash::FxHashSet;

const MAX_STATES: usize = 200_000;
/// Without a bound, the search would string compounds and clitics together.
const MAX_ARCS: usize = 24;
const ENOUGH_WORDS: usize = 8;
/// Once there is a word to show, more are not worth waiting for past so many states.
const FURTHER_STATES: usize = 2_000;

struct Pending<S> {
    /// The length of the path before `step`.
    depth: usize,
    step: Move,
    to: (State, S),
}

/// The analyses of a few words that `watcher` accepts. Flags are not tested.
pub fn stumble_on<W: Watcher>(lexicon: &Lexicon, watcher: &mut W, budget: &Budget) -> Vec<String> {
    let mut random = fastrand::Rng::with_seed(1);
    let mut found: Vec<String> = Vec::new();
    let mut path = Vec::new();
    let mut targets = Vec::new();
    let mut seen = FxHashSet::with_capacity_and_hasher(MAX_STATES / 4, Default::default());
    let mut pending = vec![Pending { depth: 0, step: Move::NONE, to: (0, watcher.start()) }];
    let mut most = MAX_STATES;
    while let Some(Pending { depth, step, to: (place, state) }) = pending.pop()
        && seen.len() < most
        && found.len() < ENOUGH_WORDS
        && budget.alive().is_ok()
    {
        if depth > MAX_ARCS || !seen.insert((place, state)) {
            continue;
        }
        path.truncate(depth);
        path.push(step);
        if lexicon.fst.is_final(place) && watcher.is_goal(state) {
            let analysis = LexiconWord::along(&path, lexicon).analysis;
            found.extend((!found.contains(&analysis)).then_some(analysis));
            most = most.min(seen.len() + FURTHER_STATES);
        }
        let first = pending.len();
        for &(step, to) in lexicon.fst.edges(place) {
            if step.output == EPSILON {
                targets.push(state);
            } else {
                watcher.step(state, step.output, &mut targets);
            }
            let depth = depth + 1;
            pending.extend(targets.drain(..).map(|target| Pending { depth, step, to: (to, target) }));
        }
        watcher.step(state, EPSILON, &mut targets);
        pending.extend(targets.drain(..).map(|target| Pending {
            depth: depth + 1,
            step: Move::NONE,
            to: (place, target),
        }));
        random.shuffle(&mut pending[first..]);
    }
    found
}
