//! Transducers as lists of arcs, for lexicons and rewrite rules, whose states use few of very many pairs.
//!
//! An arc's two labels and its weight count as one letter. So "deterministic" and "minimal" are meant as for
//! acceptors: they keep each path's alignment and weight, and always exist.

mod compose;
mod determinize;
mod minimize;
mod weights;
mod words;

pub use compose::compose;
pub use words::{WordList, paired};

use super::{Adjacency, Budget, State, Stopped};
use rustc_hash::FxHashMap;
use std::hash::Hash;

/// The number of a symbol.
pub type Label = u32;
pub const EPSILON: Label = 0;
/// The edge of the word, which only contexts hold.
pub const EDGE: Label = 1;
/// On both sides: any symbol that the transducer does not know, unchanged.
pub const OTHER: Label = 2;
/// Any symbol that it does not know. On both sides, two different ones.
pub const UNKNOWN: Label = 3;

/// A tropical weight, held as bits so that arcs can be sorted and hashed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Weight(u32);

impl Weight {
    pub fn new(value: f32) -> Self {
        // Adding zero turns -0 into 0.
        Weight((value + 0.0).to_bits())
    }

    pub fn value(self) -> f32 {
        f32::from_bits(self.0)
    }
}

/// What an arc reads, writes and costs. The default does nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Move {
    pub input: Label,
    pub output: Label,
    pub weight: Weight,
}

impl Move {
    pub const NONE: Move = Move::new(EPSILON, EPSILON);

    pub const fn new(input: Label, output: Label) -> Self {
        Move { input, output, weight: Weight(0) }
    }

    pub fn inverted(self) -> Self {
        Move { input: self.output, output: self.input, ..self }
    }

    #[inline]
    fn key(self) -> u64 {
        u64::from(self.input) << 32 | u64::from(self.output)
    }
}

pub type Edge = (Move, State);

/// It starts in state 0, which always exists. Each state's arcs are in order of their inputs.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fst {
    starts: Vec<u32>,
    edges: Vec<Edge>,
    finals: Vec<bool>,
}

impl Fst {
    fn blank() -> Self {
        Fst { starts: vec![0], edges: Vec::new(), finals: Vec::new() }
    }

    /// Ends the state whose arcs have just been pushed.
    #[inline]
    fn close_state(&mut self, is_final: bool) {
        let own = &mut self.edges[self.starts[self.finals.len()] as usize..];
        if !own.is_sorted_by_key(|edge| edge.0.input) {
            own.sort_unstable_by_key(|edge| edge.0.key());
        }
        self.starts.push(self.edges.len() as u32);
        self.finals.push(is_final);
    }

    /// Accepts nothing.
    pub fn empty() -> Self {
        Draft::new().finish()
    }

    /// One path.
    pub fn chain(moves: impl IntoIterator<Item = Move>) -> Self {
        let mut fst = Fst::blank();
        for step in moves {
            fst.edges.push((step, fst.states() as State + 1));
            fst.close_state(false);
        }
        fst.close_state(true);
        fst
    }

    /// One string, the same on both sides.
    pub fn string(labels: &[Label]) -> Self {
        Self::chain(labels.iter().map(|&label| Move::new(label, label)))
    }

    /// Builds what can be reached from `start`, breadth first. `expand` lists a node's arcs and says whether it is
    /// final. Past `most` nodes the rest become dead ends, and the flag is `false`.
    pub fn explore_some<N: Copy + Eq + Hash>(
        start: N,
        most: usize,
        budget: &Budget,
        mut expand: impl FnMut(N, &mut Vec<(Move, N)>) -> bool,
    ) -> Result<(Fst, bool), Stopped> {
        let (mut fst, mut nodes, mut found) = (Fst::blank(), vec![start], Vec::new());
        let mut numbers: FxHashMap<N, State> = FxHashMap::from_iter([(start, 0)]);
        while let Some(&node) = nodes.get(fst.states()) {
            budget.check(nodes.len(), fst.edges.len() * 4 + nodes.len() * 8)?;
            let is_final = fst.states() < most && expand(node, &mut found);
            let mut last = (start, 0);
            for (step, target) in found.drain(..) {
                if target != last.0 {
                    last = (target, *numbers.entry(target).or_insert(nodes.len() as State));
                    nodes.extend((last.1 as usize == nodes.len()).then_some(target));
                }
                fst.edges.push((step, last.1));
            }
            fst.close_state(is_final);
        }
        Ok((fst, nodes.len() <= most))
    }

    pub fn explore<N: Copy + Eq + Hash>(
        start: N,
        budget: &Budget,
        expand: impl FnMut(N, &mut Vec<(Move, N)>) -> bool,
    ) -> Result<Fst, Stopped> {
        Self::explore_some(start, usize::MAX, budget, expand).map(|(fst, _)| fst)
    }

    pub fn states(&self) -> usize {
        self.finals.len()
    }

    #[inline]
    pub fn is_final(&self, state: State) -> bool {
        self.finals[state as usize]
    }

    /// Whether a trimmed transducer accepts nothing.
    pub fn is_empty(&self) -> bool {
        self.edges.is_empty() && !self.finals[0]
    }

    pub fn all_edges(&self) -> &[Edge] {
        &self.edges
    }

    #[inline]
    pub fn edges(&self, state: State) -> &[Edge] {
        &self.edges[self.starts[state as usize] as usize..self.starts[state as usize + 1] as usize]
    }

    /// The arcs of `state` whose inputs are from `first` to `last`.
    #[inline]
    pub fn reading(&self, state: State, first: Label, last: Label) -> &[Edge] {
        let edges = self.edges(state);
        let rest = &edges[if first == EPSILON { 0 } else { edges.partition_point(|edge| edge.0.input < first) }..];
        &rest[..rest.iter().take_while(|edge| edge.0.input <= last).count()]
    }

    /// The same states, with each arc replaced by those that `change` pushes.
    pub fn rewritten(&self, mut change: impl FnMut(Edge, &mut Vec<Edge>)) -> Fst {
        let mut fst = Fst::blank();
        fst.edges.reserve(self.edges.len());
        for state in 0..self.states() as State {
            self.edges(state).iter().for_each(|&edge| change(edge, &mut fst.edges));
            fst.close_state(self.is_final(state));
        }
        fst
    }

    pub fn relabelled(&self, change: impl Fn(Move) -> Move) -> Fst {
        self.rewritten(|(step, to), edges| edges.push((change(step), to)))
    }

    fn with_sources(&self) -> impl DoubleEndedIterator<Item = (State, Edge)> + Clone {
        (0..self.states() as State).flat_map(|from| self.edges(from).iter().map(move |&edge| (from, edge)))
    }

    fn predecessors(&self) -> Adjacency<State> {
        // Neighbouring arcs mostly share a target, which need be listed only once.
        let runs = |from: State| self.edges(from).chunk_by(|a, b| a.1 == b.1).map(move |run| (run[0].1, from));
        let links: Vec<(State, State)> = (0..self.states() as State).flat_map(runs).collect();
        Adjacency::new(self.states(), links.iter().copied())
    }

    /// The fewest arcs from each state to an end, or `u32::MAX`.
    pub fn distances(&self) -> Vec<u32> {
        let before = self.predecessors();
        let mut left: Vec<u32> = self.finals.iter().map(|&is_final| if is_final { 0 } else { u32::MAX }).collect();
        let mut queue: Vec<State> = (0..self.states() as State).filter(|&state| self.is_final(state)).collect();
        let mut at = 0;
        while let Some(&state) = queue.get(at) {
            for &from in before.of(state) {
                if left[from as usize] == u32::MAX {
                    left[from as usize] = left[state as usize] + 1;
                    queue.push(from);
                }
            }
            at += 1;
        }
        left
    }

    /// Without the states from which no end can be reached.
    pub fn trimmed(mut self) -> Fst {
        let mut numbers = self.distances();
        if numbers[0] == u32::MAX {
            return Fst::empty();
        }
        numbers.iter_mut().filter(|left| **left != u32::MAX).zip(0..).for_each(|(left, number)| *left = number);
        let (mut states, mut edges) = (0, 0);
        for state in (0..self.states()).filter(|&state| numbers[state] != u32::MAX) {
            let own = self.starts[state] as usize..self.starts[state + 1] as usize;
            (self.starts[states], self.finals[states]) = (edges as u32, self.finals[state]);
            for at in own {
                let (step, to) = self.edges[at];
                self.edges[edges] = (step, numbers[to as usize]);
                edges += usize::from(numbers[to as usize] != u32::MAX);
            }
            states += 1;
        }
        self.starts.truncate(states);
        self.starts.push(edges as u32);
        self.finals.truncate(states);
        self.edges.truncate(edges);
        self
    }

    pub fn reversed(&self) -> Fst {
        let mut draft = Draft::new();
        draft.add_states(self.states());
        draft.edges.extend(self.with_sources().map(|(from, (step, to))| (to + 1, (step, from + 1))));
        let ends = (0..self.states() as State).filter(|&state| self.is_final(state));
        ends.for_each(|state| draft.add(0, Move::NONE, state + 1));
        draft.make_final(1);
        draft.finish()
    }

    /// Trimmed, deterministic and minimal, with states numbered breadth first.
    pub fn normalized(self, budget: &Budget) -> Result<Fst, Stopped> {
        self.trimmed().determinized(budget)?.minimized(budget)
    }
}

/// A transducer whose arcs can be added in any order.
pub struct Draft {
    edges: Vec<(State, Edge)>,
    finals: Vec<bool>,
}

impl Draft {
    /// It has the start state.
    pub fn new() -> Self {
        Draft { edges: Vec::new(), finals: vec![false] }
    }

    pub fn states(&self) -> usize {
        self.finals.len()
    }

    pub fn check(&self, budget: &Budget) -> Result<(), Stopped> {
        budget.check(self.states(), self.edges.len() * 9)
    }

    /// Gives the first of them.
    pub fn add_states(&mut self, count: usize) -> State {
        self.finals.resize(self.states() + count, false);
        (self.states() - count) as State
    }

    pub fn add(&mut self, from: State, step: Move, to: State) {
        self.edges.push((from, (step, to)));
    }

    pub fn make_final(&mut self, state: State) {
        self.finals[state as usize] = true;
    }

    /// Copies `fst` in between two states.
    pub fn embed(&mut self, from: State, fst: &Fst, to: State) {
        let base = self.add_states(fst.states());
        self.add(from, Move::NONE, base);
        self.edges.extend(fst.with_sources().map(|(state, (step, next))| (base + state, (step, base + next))));
        let ends = (0..fst.states() as State).filter(|&state| fst.is_final(state));
        ends.for_each(|state| self.add(base + state, Move::NONE, to));
    }

    pub fn finish(self) -> Fst {
        let (starts, mut edges) = Adjacency::new(self.states(), self.edges.iter().copied()).into_parts();
        starts
            .windows(2)
            .for_each(|own| edges[own[0] as usize..own[1] as usize].sort_unstable_by_key(|edge| edge.0.key()));
        Fst { starts, edges, finals: self.finals }
    }
}
