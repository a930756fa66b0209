//! Many automata run side by side, as one automaton whose states are made when first reached.
//!
//! The automata are grouped into a tree, and each node remembers the steps that it has taken. A step that is new
//! to the whole is seldom new to a group, so it costs a few look-ups rather than one for each automaton.
//!
//! - **Formula.** `A₁ & … & Aₘ`, never built in full.
//! - **Invariant.** A state is the list of its members' states, none of them dead.
//! - **Cost.** One look-up for a step that has been taken before, and at worst `O(m)` for a new one.
//! - **Source.** The parallel automata of Koskenniemi (1983), *Two-level morphology*.

use super::tuples::Tuples;
use super::{ClassMap, DEAD, Dfa, Letter, State};
use rustc_hash::FxHashSet;
use std::collections::VecDeque;
use std::sync::Arc;

/// The most members of one node of the tree.
const GROUP: usize = 12;
/// In the table, a step that is yet to be worked out. A plain number keeps a cell at 32 bits.
const NOT_TAKEN: State = State::MAX;

pub struct Lockstep {
    members: Vec<Component>,
    classes: ClassMap,
    states: Tuples,
    next: Vec<State>,
    finals: Vec<bool>,
    scratch: Vec<State>,
    start: State,
}

enum Component {
    One(Arc<Dfa>),
    Group(Box<Lockstep>),
}

impl Lockstep {
    pub fn new(automata: &[Arc<Dfa>], letters: usize) -> Self {
        let members: Vec<Component> = match automata.len() {
            0 => vec![Component::One(Arc::new(Dfa::everything(letters)))],
            1..=GROUP => automata.iter().cloned().map(Component::One).collect(),
            count => {
                let groups = automata.chunks(count.div_ceil(GROUP).max(GROUP));
                groups.map(|group| Component::Group(Box::new(Lockstep::new(group, letters)))).collect()
            }
        };
        let classes = members.iter().fold(ClassMap::single(letters), |classes, member| match member {
            Component::One(dfa) => classes.joint(dfa.classes()),
            Component::Group(group) => classes.joint(&group.classes),
        });
        let mut lockstep = Lockstep {
            members,
            classes,
            states: Tuples::new(),
            next: Vec::new(),
            finals: Vec::new(),
            scratch: Vec::new(),
            start: DEAD,
        };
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
                Component::One(dfa) => dfa.start(),
                Component::Group(group) => {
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
            std::mem::swap(self, earlier);
            return;
        }
        for pair in self.members.iter_mut().zip(&mut earlier.members) {
            if let (Component::Group(own), Component::Group(other)) = pair {
                own.inherit(other);
            }
        }
    }

    fn has_automata_of(&self, other: &Lockstep) -> bool {
        self.members.len() == other.members.len()
            && self.members.iter().zip(&other.members).all(|pair| match pair {
                (Component::One(own), Component::One(other)) => Arc::ptr_eq(own, other),
                (Component::Group(own), Component::Group(other)) => own.has_automata_of(other),
                _ => false,
            })
    }

    /// Whether `steps` suffice to show that the two accept the same strings of `letters` between two edges.
    pub fn accepts_the_same(&mut self, other: &mut Lockstep, edge: Letter, letters: &[Letter], steps: usize) -> bool {
        let start = (self.step(self.start, edge), other.step(other.start, edge));
        let mut pending = VecDeque::from([start]);
        let mut seen = FxHashSet::from_iter([start, (DEAD, DEAD)]);
        for _ in 0..steps / letters.len().max(1) {
            let Some((a, b)) = pending.pop_front() else { return true };
            let own_end = self.step(a, edge);
            let other_end = other.step(b, edge);
            if self.is_final(own_end) != other.is_final(other_end) {
                return false;
            }
            for &letter in letters {
                let pair = (self.step(a, letter), other.step(b, letter));
                if seen.insert(pair) {
                    pending.push_back(pair);
                }
            }
        }
        false
    }

    pub fn bytes(&self) -> usize {
        let below = self.members.iter().map(|member| match member {
            Component::One(_) => 0,
            Component::Group(group) => group.bytes(),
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
        if self.next[cell] == NOT_TAKEN {
            self.next[cell] = self.first_step(state, letter);
        }
        self.next[cell]
    }

    fn first_step(&mut self, state: State, letter: Letter) -> State {
        self.scratch.clear();
        for (member, &from) in self.members.iter_mut().zip(self.states.get(state as usize)) {
            let to = match member {
                Component::One(dfa) => dfa.step(from, letter),
                Component::Group(group) => group.step(from, letter),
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
            self.next.resize(self.next.len() + self.classes.len(), NOT_TAKEN);
            self.finals.push(self.members.iter().zip(&self.scratch).all(|(member, &state)| match member {
                Component::One(dfa) => dfa.is_final(state),
                Component::Group(group) => group.is_final(state),
            }));
        }
        state
    }
}
