//! The automata by which the lints pick words out of a lexicon.

use crate::fsm::sparse::{EPSILON, Label};
use crate::fsm::{DEAD, Dfa, Letter, State, Tuples};
use crate::lexicon::{Phonology, Watcher};
use crate::twolevel::Direction;
use rustc_hash::FxHashMap;

/// Accepts the lexical strings that have no output. Its state is the set of all states that the rules can be in.
pub(super) struct Silent {
    pub rules: Phonology,
    sets: Tuples,
    steps: FxHashMap<(State, Label), State>,
}

impl Silent {
    pub fn new(rules: Phonology) -> Self {
        Silent { rules, sets: Tuples::new(), steps: FxHashMap::default() }
    }

    fn closed(&mut self, mut states: Vec<State>) -> State {
        let mut at = 0;
        while let Some(&state) = states.get(at) {
            self.rules.insert(
                state,
                true,
                |_| true,
                |_, next, _| {
                    if !states.contains(&next) {
                        states.push(next);
                    }
                },
            );
            at += 1;
        }
        states.sort_unstable();
        states.dedup();
        self.sets.number(&states)
    }
}

impl Watcher for Silent {
    type State = State;

    fn start(&mut self) -> State {
        self.closed(vec![self.rules.start])
    }

    fn step(&mut self, set: State, label: Label, next: &mut Vec<State>) {
        if label == EPSILON {
            return;
        } else if let Some(&target) = self.steps.get(&(set, label)) {
            return next.push(target);
        }
        let mut states = Vec::new();
        for &state in self.sets.get(set as usize) {
            self.rules.read(state, label, |_| true, |_, next, _| states.push(next));
        }
        let target = self.closed(states);
        self.steps.insert((set, label), target);
        next.push(target);
    }

    fn is_goal(&mut self, set: State) -> bool {
        !self.sets.get(set as usize).iter().any(|&state| self.rules.is_final(state))
    }
}

/// Accepts the strings that hold a symbol.
pub(super) struct Holding(pub Label);

impl Watcher for Holding {
    type State = bool;

    fn start(&mut self) -> bool {
        false
    }

    fn step(&mut self, is_met: bool, label: Label, next: &mut Vec<bool>) {
        if label != EPSILON {
            next.push(is_met || label == self.0);
        }
    }

    fn is_goal(&mut self, is_met: bool) -> bool {
        is_met
    }
}

/// Accepts the lexical strings in which, under some choice of pairs, two rules disagree about one place.
pub(super) struct Clashing<'a> {
    pub places: [&'a Dfa; 2],
    /// For each label its letters, or nothing if the rules do not see it.
    pub letters: Vec<Option<&'a [Letter]>>,
    pub insertions: &'a [Letter],
    pub centre: Letter,
    pub direction: Direction,
    pub edge: Letter,
}

impl Watcher for Clashing<'_> {
    type State = ([State; 2], bool);

    fn start(&mut self) -> Self::State {
        (self.places.map(|dfa| dfa.step(dfa.start(), self.edge)), false)
    }

    fn step(&mut self, (states, is_marked): Self::State, label: Label, next: &mut Vec<Self::State>) {
        let Some(letters) = (if label == EPSILON { Some(self.insertions) } else { self.letters[label as usize] })
        else {
            return next.push((states, is_marked));
        };
        let marker = (!is_marked && letters.contains(&self.centre)).then_some(self.edge + 1);
        for letter in letters.iter().copied().chain(marker) {
            let state =
                ([0, 1].map(|at| self.places[at].step(states[at], letter)), is_marked || Some(letter) == marker);
            let is_alive =
                if self.direction == Direction::Coerce { !state.0.contains(&DEAD) } else { state.0 != [DEAD; 2] };
            if is_alive && !next.contains(&state) {
                next.push(state);
            }
        }
    }

    fn is_goal(&mut self, (states, _): Self::State) -> bool {
        let [a, b] = [0, 1].map(|at| self.places[at].is_final(self.places[at].step(states[at], self.edge)));
        if self.direction == Direction::Coerce { a && b } else { a != b }
    }
}
