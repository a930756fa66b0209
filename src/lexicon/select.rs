//! The words of a lexicon that have some property. Lexicons are cyclic, so they are found as an automaton, from
//! which examples are then drawn.
//!
//! - **Formula.** `Lexicon .o. Watcher`, less the paths that the lexicon's flags forbid.
//! - **Invariant.** A state is one of the lexicon with one of the watcher, which has read the lexicon's output so far.
//!   In a second pass it is one of that result with the settings of the flags.
//! - **Cost.** Linear in the states that are reached and in their arcs. The caller bounds those of each pass.
//! - **Source.** The product construction of Rabin and Scott (1959), *Finite Automata and Their Decision Problems*.

use super::transducer::Lexicon;
use crate::fsm::sparse::{EPSILON, Fst, Label, Move};
use crate::fsm::{Budget, Flags, State, Stopped};
use rustc_hash::FxHashSet;
use std::hash::Hash;

/// A tag is a symbol of at least this many characters. What comes before the first one is the stem.
const TAG_LENGTH: usize = 2;
/// A selection may be cyclic, so listing it gives up after so many arcs for each word wanted, or on so long a path.
const ARCS_PER_WORD: usize = 200;
const LONGEST_PATH: usize = 2000;
/// Random walks often repeat a stem, so more are taken than words are wanted.
const WALKS_PER_WORD: usize = 8;
/// After so many arcs a walk takes the shortest way to an end.
const LONGEST_WANDER: usize = 40;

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
pub struct LexiconWord {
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
    let mut targets = Vec::new();
    let start = (0, watcher.start());
    let (found, is_found_whole) = Fst::explore_some(start, most, budget, |(word, state): (State, W::State), edges| {
        for &(step, to) in within.edges(word) {
            if step.output == EPSILON {
                targets.push(state);
            } else {
                watcher.step(state, step.output, &mut targets);
            }
            edges.extend(targets.drain(..).map(|target| (step, (to, target))));
        }
        watcher.step(state, EPSILON, &mut targets);
        edges.extend(targets.drain(..).map(|target| (Move::NONE, (word, target))));
        within.is_final(word) && watcher.is_goal(state)
    })?;
    // Flags would multiply the search, so they are obeyed only in what it has left.
    let found = found.trimmed();
    let mut flags = lexicon.flags.clone();
    let (obeyed, is_obeyed_whole) = Fst::explore_some((0, Flags::UNSET), most, budget, |(state, settings), edges| {
        for &(step, to) in found.edges(state) {
            if let Some(settings) = flags.step(settings, step.input) {
                edges.push((step, (to, settings)));
            }
        }
        found.is_final(state)
    })?;
    Ok(Selection { fst: obeyed.trimmed(), is_complete: is_found_whole && is_obeyed_whole })
}

impl LexiconWord {
    pub(super) fn along(path: &[Move], lexicon: &Lexicon) -> LexiconWord {
        let inputs = path.iter().map(|step| step.input).filter(|&label| !lexicon.flags.is_flag(label));
        let lexical = path.iter().map(|step| step.output).filter(|&label| label != EPSILON).collect();
        LexiconWord { analysis: lexicon.symbols.spell(inputs), lexical }
    }
}

/// An arc that a depth-first search has still to take.
struct PendingArc {
    /// The length of the path before it.
    depth: usize,
    step: Move,
    to: State,
}

impl Selection {
    /// Every word, if there are at most `most`.
    pub fn all(&self, lexicon: &Lexicon, most: usize) -> Option<Vec<LexiconWord>> {
        let mut words = Vec::new();
        let mut seen = FxHashSet::default();
        let mut path = Vec::new();
        let mut pending = vec![PendingArc { depth: 0, step: Move::NONE, to: 0 }];
        for _ in 0..most * ARCS_PER_WORD {
            let Some(PendingArc { depth, step, to: state }) = pending.pop() else { return Some(words) };
            path.truncate(depth);
            path.push(step);
            if self.fst.is_final(state) {
                let word = LexiconWord::along(&path, lexicon);
                if seen.insert(word.clone()) {
                    words.push(word);
                }
            }
            if words.len() > most || depth > LONGEST_PATH {
                break;
            }
            for &(step, to) in self.fst.edges(state).iter().rev() {
                pending.push(PendingArc { depth: depth + 1, step, to });
            }
        }
        None
    }

    /// Up to `count` short words with different stems, and then other words if the stems are few. The walks are
    /// seeded, so the same selection gives the same words.
    pub fn spread(&self, lexicon: &Lexicon, count: usize) -> Vec<LexiconWord> {
        if self.fst.is_empty() {
            return Vec::new();
        }
        let distances = self.fst.distances();
        let mut walker = RandomWalker { fst: &self.fst, distances, lexicon, random: fastrand::Rng::with_seed(1) };
        let mut stems = FxHashSet::default();
        let mut seen = FxHashSet::default();
        let mut first_of_stem = Vec::new();
        let mut further = Vec::new();
        for walk in 0..count * WALKS_PER_WORD {
            let path = walker.walk(walk > count);
            let word = LexiconWord::along(&path, lexicon);
            if seen.insert(word.clone()) {
                let stem = path.iter().take_while(|step| !is_tag(step.input, lexicon)).count();
                if stems.insert(LexiconWord::along(&path[..stem], lexicon).analysis) {
                    first_of_stem.push(word);
                } else {
                    further.push(word);
                }
            }
            if first_of_stem.len() == count {
                break;
            }
        }
        first_of_stem.sort_by_key(|word| word.lexical.len());
        further.sort_by_key(|word| word.lexical.len());
        first_of_stem.into_iter().chain(further).take(count).collect()
    }
}

struct RandomWalker<'a> {
    fst: &'a Fst,
    /// From each state to the nearest end.
    distances: Vec<u32>,
    lexicon: &'a Lexicon,
    random: fastrand::Rng,
}

impl RandomWalker<'_> {
    /// A stem is chosen freely. Its endings take the shortest way, unless stems have proved scarce.
    fn walk(&mut self, are_stems_scarce: bool) -> Vec<Move> {
        let mut state = 0;
        let mut path = Vec::new();
        let mut is_in_stem = true;
        loop {
            let wanders = path.len() < LONGEST_WANDER && (is_in_stem || (are_stems_scarce && self.random.u8(..4) == 0));
            let edges = self.fst.edges(state);
            if self.fst.is_final(state) && (!wanders || edges.is_empty() || self.random.bool()) {
                return path;
            }
            let is_nearer = |to: State| self.distances[to as usize] < self.distances[state as usize];
            let onward: Vec<_> = edges.iter().filter(|&&(_, to)| wanders || is_nearer(to)).collect();
            let &(step, to) = onward[self.random.usize(..onward.len())];
            is_in_stem = is_in_stem && !is_tag(step.input, self.lexicon);
            path.push(step);
            state = to;
        }
    }
}

fn is_tag(label: Label, lexicon: &Lexicon) -> bool {
    !lexicon.flags.is_flag(label) && lexicon.symbols.spelling(label).chars().count() >= TAG_LENGTH
}
