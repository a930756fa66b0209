//! The words of a lexicon that have some property. Lexicons are cyclic, so they are found as an automaton, from
//! which examples are then drawn.

use super::{Flags, Lexicon};
use crate::fsm::sparse::{EPSILON, Fst, Label, Move};
use crate::fsm::{Budget, State, Stopped};
use rustc_hash::FxHashSet;
use std::hash::Hash;

/// A tag is a symbol of at least this many characters. What comes before the first one is the stem.
const TAG_LENGTH: usize = 2;

/// An automaton over lexical strings.
pub trait Watcher {
    type State: Copy + Eq + Hash;

    fn start(&mut self) -> Self::State;
    /// Pushes each state after `label`. For [`EPSILON`], those after a move that reads nothing.
    fn step(&mut self, state: Self::State, label: Label, next: &mut Vec<Self::State>);
    fn is_goal(&mut self, state: Self::State) -> bool;
}

/// A part of a lexicon, whose flags have been obeyed.
pub struct Selection {
    pub fst: Fst,
    /// If not, the search stopped at its limit, and there may be longer words.
    pub is_complete: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Word {
    pub analysis: String,
    /// With its flags.
    pub lexical: Vec<Label>,
}

/// The words of `within` that `watcher` accepts, as far as they lie within `most` states of the search.
pub fn select<W: Watcher>(
    lexicon: &Lexicon,
    within: &Fst,
    watcher: &mut W,
    most: usize,
    budget: &Budget,
) -> Result<Selection, Stopped> {
    let mut next = Vec::new();
    let (found, is_whole) =
        Fst::explore_some((0, watcher.start()), most, budget, |(word, state): (State, W::State), edges| {
            for &(step, to) in within.edges(word) {
                if step.output == EPSILON {
                    next.push(state)
                } else {
                    watcher.step(state, step.output, &mut next)
                }
                edges.extend(next.drain(..).map(|next| (step, (to, next))));
            }
            watcher.step(state, EPSILON, &mut next);
            edges.extend(next.drain(..).map(|next| (Move::NONE, (word, next))));
            within.is_final(word) && watcher.is_goal(state)
        })?;
    // Flags would multiply the search, so they are obeyed only in what it has left.
    let (found, mut flags) = (found.trimmed(), lexicon.flags.clone());
    let (obeyed, is_obeyed_whole) =
        Fst::explore_some((0, Flags::UNSET), most, budget, |(state, settings): (State, State), edges| {
            edges.extend(
                found
                    .edges(state)
                    .iter()
                    .filter_map(|&(step, to)| Some((step, (to, flags.step(settings, step.input)?)))),
            );
            found.is_final(state)
        })?;
    Ok(Selection { fst: obeyed.trimmed(), is_complete: is_whole && is_obeyed_whole })
}

impl Selection {
    fn word(lexicon: &Lexicon, path: &[Move]) -> Word {
        let analysis =
            lexicon.symbols.spell(path.iter().map(|step| step.input).filter(|&label| !lexicon.flags.is_flag(label)));
        Word { analysis, lexical: path.iter().map(|step| step.output).filter(|&label| label != EPSILON).collect() }
    }

    /// Every word, if there are at most `most`.
    pub fn all(&self, lexicon: &Lexicon, most: usize) -> Option<Vec<Word>> {
        let (mut words, mut seen, mut path) = (Vec::new(), FxHashSet::default(), Vec::new());
        let mut pending: Vec<(usize, Move, State)> = vec![(0, Move::NONE, 0)];
        for _ in 0..most * 200 {
            let Some((depth, step, state)) = pending.pop() else { return Some(words) };
            path.truncate(depth);
            path.push(step);
            words.extend(
                self.fst.is_final(state).then(|| Self::word(lexicon, &path)).filter(|word| seen.insert(word.clone())),
            );
            if words.len() > most || depth > 2000 {
                break;
            }
            pending.extend(self.fst.edges(state).iter().rev().map(|&(step, to)| (depth + 1, step, to)));
        }
        None
    }

    /// Up to `count` short words with different stems, and then other words if the stems are few. The walks are
    /// seeded, so the same selection gives the same words.
    pub fn spread(&self, lexicon: &Lexicon, count: usize) -> Vec<Word> {
        let (left, mut random) = (self.fst.distances(), fastrand::Rng::with_seed(1));
        let is_tag = |label: Label| {
            !lexicon.flags.is_flag(label) && lexicon.symbols.spelling(label).chars().count() >= TAG_LENGTH
        };
        let (mut stems, mut seen, mut first, mut further) =
            (FxHashSet::default(), FxHashSet::default(), Vec::new(), Vec::new());
        for walk in 0..if self.fst.is_empty() { 0 } else { count * 8 } {
            let (mut state, mut path, mut stem) = (0, Vec::new(), None);
            loop {
                // A stem is chosen freely. Its endings take the shortest way, unless stems have proved scarce.
                let wanders = path.len() < 40 && (stem.is_none() || (walk > count && random.u8(..4) == 0));
                let edges = self.fst.edges(state);
                if self.fst.is_final(state) && (!wanders || edges.is_empty() || random.bool()) {
                    break;
                }
                let onward: Vec<_> =
                    edges.iter().filter(|edge| wanders || left[edge.1 as usize] < left[state as usize]).collect();
                let (step, to) = *onward[random.usize(..onward.len())];
                stem = stem.or(is_tag(step.input).then_some(path.len()));
                path.push(step);
                state = to;
            }
            let word = Self::word(lexicon, &path);
            if seen.insert(word.clone()) {
                let is_new = stems.insert(Self::word(lexicon, &path[..stem.unwrap_or(path.len())]).analysis);
                (if is_new { &mut first } else { &mut further }).push(word);
            }
            if first.len() == count {
                break;
            }
        }
        for words in [&mut first, &mut further] {
            words.sort_by_key(|word| word.lexical.len());
        }
        first.into_iter().chain(further).take(count).collect()
    }
}
