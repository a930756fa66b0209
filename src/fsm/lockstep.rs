//! Many automata run side by side, as one automaton whose states are made when first reached.
//!
//! The automata are grouped into a tree, and each node remembers the steps that it has taken. A step that is new
//! to the whole is seldom new to a group, so it costs a few look-ups rather than one for each automaton.

use super::tuples::Tuples;
use super::{ClassMap, DEAD, Dfa, Letter, State};
use rustc_hash::FxHashSet;
use std::collections::VecDeque;
use std::sync::Arc;

const GROUP: usize = 12;
const UNKNOWN: State = State::MAX;

pub struct Lockstep {
    members: Vec<Member>,
    classes: ClassMap,
    states: Tuples,
    next: Vec<State>,
    finals: Vec<bool>,
    scratch: Vec<State>,
    start: State,
}

enum Member {
    One(Arc<Dfa>),
    Group(Box<Lockstep>),
}

impl Lockstep {
    pub fn new(automata: &[Arc<Dfa>], letters: usize) -> Self {
        let members: Vec<Member> = match automata.len() {
            0 => vec![Member::One(Arc::new(Dfa::everything(letters)))],
            1..=GROUP => automata.iter().cloned().map(Member::One).collect(),
            count => {
                let groups = automata.chunks(count.div_ceil(GROUP).max(GROUP));
                groups.map(|group| Member::Group(Box::new(Lockstep::new(group, letters)))).collect()
            }
        };
        let classes = members.iter().fold(ClassMap::single(letters), |classes, member| match member {
            Member::One(dfa) => classes.joint(dfa.classes()),
            Member::Group(group) => classes.joint(&group.classes),
        });
        let (states, next, finals, scratch) = (Tuples::new(), Vec::new(), Vec::new(), Vec::new());
        let mut lockstep = Lockstep { members, classes, states, next, finals, scratch, start: DEAD };
        lockstep.forget();
        lockstep
    }

    /// Drops every remembered step. State numbers from before mean nothing afterwards.
    pub fn forget(&mut self) {
        self.states = Tuples::new();
        self.next = vec![DEAD; self.classes.len()];
        self.finals = vec![false];
        self.scratch.clear();
        for member in &mut self.members {
            self.scratch.push(match member {
                Member::One(dfa) => dfa.start(),
                Member::Group(group) => {
                    group.forget();
                    group.start
                }
            });
        }
        self.start = if self.scratch.contains(&DEAD) { DEAD } else { self.number() };
    }

    /// Takes over the steps that `earlier` remembers for the groups that both have. No step may have been taken yet.
    pub fn inherit(&mut self, earlier: &mut Lockstep) {
        if self.has_automata_of(earlier) {
            return std::mem::swap(self, earlier);
        }
        for pair in self.members.iter_mut().zip(&mut earlier.members) {
            if let (Member::Group(own), Member::Group(other)) = pair {
                own.inherit(other);
            }
        }
    }

    fn has_automata_of(&self, other: &Lockstep) -> bool {
        self.members.len() == other.members.len()
            && self.members.iter().zip(&other.members).all(|pair| match pair {
                (Member::One(own), Member::One(other)) => Arc::ptr_eq(own, other),
                (Member::Group(own), Member::Group(other)) => own.has_automata_of(other),
                _ => false,
            })
    }

    /// Whether `steps` suffice to show that the two accept the same strings of `letters` between two edges.
    pub fn accepts_the_same(&mut self, other: &mut Lockstep, edge: Letter, letters: &[Letter], steps: usize) -> bool {
        let start = (self.step(self.start, edge), other.step(other.start, edge));
        let (mut pending, mut seen) = (VecDeque::from([start]), FxHashSet::from_iter([start, (DEAD, DEAD)]));
        for _ in 0..steps / letters.len().max(1) {
            let Some((a, b)) = pending.pop_front() else { return true };
            let ends = (self.step(a, edge), other.step(b, edge));
            if self.is_final(ends.0) != other.is_final(ends.1) {
                return false;
            }
            let next = letters.iter().map(|&letter| (self.step(a, letter), other.step(b, letter)));
            pending.extend(next.filter(|&pair| seen.insert(pair)));
        }
        false
    }

    pub fn bytes(&self) -> usize {
        let below = self.members.iter().map(|member| match member {
            Member::One(_) => 0,
            Member::Group(group) => group.bytes(),
        });
        (self.next.len() + self.states.cells()) * size_of::<State>() + below.sum::<usize>()
    }

    /// The letters that no automaton tells apart.
    pub fn classes(&self) -> &ClassMap {
        &self.classes
    }

    pub fn start(&self) -> State {
        self.start
    }

    #[inline]
    pub fn is_final(&self, state: State) -> bool {
        self.finals[state as usize]
    }

    #[inline]
    pub fn step(&mut self, state: State, letter: Letter) -> State {
        let cell = state as usize * self.classes.len() + self.classes.class(letter);
        if self.next[cell] == UNKNOWN {
            self.next[cell] = self.first_step(state, letter);
        }
        self.next[cell]
    }

    fn first_step(&mut self, state: State, letter: Letter) -> State {
        self.scratch.clear();
        for (member, &from) in self.members.iter_mut().zip(self.states.get(state as usize)) {
            let to = match member {
                Member::One(dfa) => dfa.step(from, letter),
                Member::Group(group) => group.step(from, letter),
            };
            if to == DEAD {
                return DEAD;
            }
            self.scratch.push(to);
        }
        self.number()
    }

    /// The state for the members' states in `scratch`.
    fn number(&mut self) -> State {
        let state = self.states.number(&self.scratch);
        if state as usize == self.finals.len() {
            self.next.resize(self.next.len() + self.classes.len(), UNKNOWN);
            self.finals.push(self.members.iter().zip(&self.scratch).all(|(member, &state)| match member {
                Member::One(dfa) => dfa.is_final(state),
                Member::Group(group) => group.is_final(state),
            }));
        }
        state
    }
}
