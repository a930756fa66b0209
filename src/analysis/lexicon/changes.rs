//! Which words of a lexicon an edit changes.
//!
//! The lexicon is searched for alignments that one version of the rules accepts and the other does not. Every
//! changed word has one. Examples are drawn from that automaton, and each is confirmed by looking it up.

use super::MAX_STATES;
use crate::analysis::diff::WordChange;
use crate::apply::Runner;
use crate::fsm::sparse::{EPSILON, Label};
use crate::fsm::{State, Stopped};
use crate::lexicon::{Lexicon, Phonology, Watcher, select, stumble_on};
use rustc_hash::FxHashSet;
use std::sync::Arc;

/// A first search of this many states gives the short words within a fraction of a second.
const FIRST_STATES: usize = 250_000;
const MAX_LISTED: usize = 200;
const MAX_DRAWN: usize = 60;
const GONE: State = State::MAX;

#[derive(Default, serde::Serialize)]
pub struct WordChanges {
    pub words: Vec<WordChange>,
    /// Whether these are all the changed words.
    #[serde(rename = "complete")]
    pub is_complete: bool,
    /// Whether the whole lexicon was searched, even if only a sample is listed.
    #[serde(rename = "searched_all")]
    pub is_searched: bool,
}

struct Both {
    sides: [Phonology; 2],
    moves: [Vec<(Label, State)>; 2],
}

impl Watcher for Both {
    type State = [State; 2];

    fn start(&mut self) -> [State; 2] {
        [self.sides[0].start, self.sides[1].start]
    }

    #[inline]
    fn step(&mut self, states: [State; 2], label: Label, next: &mut Vec<[State; 2]>) {
        for ((side, moves), state) in self.sides.iter_mut().zip(&mut self.moves).zip(states) {
            moves.clear();
            match (state, label) {
                (GONE, _) => {}
                (_, EPSILON) => side.insert(state, true, |_| true, |surface, state, _| moves.push((surface, state))),
                _ => side.read(state, label, |_| true, |surface, state, _| moves.push((surface, state))),
            }
        }
        let [old, new] = &self.moves;
        let partner = |moves: &[(Label, State)], surface: Label| {
            moves.iter().find(|other| other.0 == surface).map_or(GONE, |other| other.1)
        };
        next.extend(old.iter().map(|&(surface, state)| [state, partner(new, surface)]));
        next.extend(
            new.iter()
                .filter(|&&(surface, state)| partner(old, surface) == GONE || partner(new, surface) != state)
                .map(|&(surface, state)| [partner(old, surface), state]),
        );
    }

    fn is_goal(&mut self, states: [State; 2]) -> bool {
        let [old, new] = [0, 1].map(|side| states[side] != GONE && self.sides[side].is_final(states[side]));
        old != new
    }
}

/// Both runners have `lexicon` attached. `early` gets first answers if the full one will take longer.
pub fn word_changes(
    lexicon: &Lexicon,
    old: &mut Runner,
    new: &mut Runner,
    early: Option<&dyn Fn(&WordChanges)>,
) -> Result<WordChanges, Stopped> {
    let mut symbols = lexicon.symbols.clone();
    let budget = new.budget.roomier();
    let mut both =
        Both { sides: [old.phonology(&mut symbols)?, new.phonology(&mut symbols)?], moves: Default::default() };
    let mut changes = WordChanges::default();
    let recut = cut_otherwise(lexicon, old);
    if let Some(early) = early {
        for analysis in stumble_on(lexicon, &mut both, &budget) {
            changes.words.extend(WordChange::of(analysis, [old, new]));
        }
        if !changes.words.is_empty() {
            early(&changes);
        }
    }
    for most in early.map(|_| FIRST_STATES).into_iter().chain([MAX_STATES]) {
        let selection = select(lexicon, &lexicon.fst, &mut both, most, &budget)?;
        let all = selection.all(lexicon, MAX_LISTED);
        changes = WordChanges {
            words: Vec::new(),
            is_complete: selection.is_complete && all.is_some(),
            is_searched: selection.is_complete,
        };
        let mut seen = FxHashSet::default();
        let drawn = all.unwrap_or_else(|| selection.spread(lexicon, MAX_DRAWN)).into_iter().map(|word| word.analysis);
        for analysis in drawn.chain(recut.iter().cloned()).filter(|analysis| seen.insert(analysis.clone())) {
            budget.alive()?;
            changes.words.extend(WordChange::of(analysis, [old, new]));
        }
        if selection.is_complete {
            break;
        }
        if let Some(early) = early.filter(|_| most < MAX_STATES && !changes.words.is_empty()) {
            early(&changes);
        }
    }
    Ok(changes)
}

/// Gives the `old` rules their own cut of a word list, and gives the words that the two cuts may differ on.
fn cut_otherwise(lexicon: &Lexicon, old: &mut Runner) -> Vec<String> {
    let theirs = old.plan.long_symbols();
    let ours = lexicon.cut_by.as_deref().unwrap_or_default();
    let Some(own) = lexicon.recut(&theirs, old.plan.options(), &old.budget) else { return Vec::new() };
    old.attach(Arc::new(own));
    let odd: Vec<&String> =
        theirs.iter().chain(ours).filter(|one| theirs.contains(one) != ours.contains(one)).collect();
    let lines = lexicon.sources.iter().flat_map(|source| source.text().lines());
    let holding = lines.filter(|line| odd.iter().any(|symbol| line.contains(*symbol)));
    holding.filter_map(|line| line.trim().split('\t').next()).map(String::from).collect()
}
