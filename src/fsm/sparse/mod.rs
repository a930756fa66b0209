//! Transducers as lists of arcs, for lexicons and rewrite rules, whose states use few of very many pairs.
//!
//! An arc's two labels and its weight count as one letter. So "deterministic" and "minimal" are meant as for
//! acceptors: they keep each path's alignment and weight, and always exist. Weights are tropical: they add up along a
//! path, and the lightest path counts. A final weight is an empty arc to an end.

mod best;
mod compose;
mod determinize;
mod draft;
mod lightest;
mod minimize;
mod packed;
mod walking;
mod weights;
mod words;

pub use compose::{ComposedState, compose};
pub use draft::Draft;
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

    #[inline]
    pub fn is_zero(self) -> bool {
        self.0 == 0
    }

    /// The weight of one step after the other.
    #[inline]
    pub fn plus(self, other: Weight) -> Weight {
        if other.is_zero() { self } else { Weight::new(self.value() + other.value()) }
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
    pub fn heavier(self, weight: Weight) -> Self {
        Move { weight: self.weight.plus(weight), ..self }
    }

    /// The same weight on other labels.
    #[inline]
    pub fn with(self, input: Label, output: Label) -> Self {
        Move { input, output, ..self }
    }

    /// Whether it reads and writes nothing. It may still have a weight.
    #[inline]
    pub fn is_empty(self) -> bool {
        self.input == EPSILON && self.output == EPSILON
    }

    #[inline]
    fn key(self) -> u64 {
        u64::from(self.input) << 32 | u64::from(self.output)
    }
}

/// An arc, and the state to which it leads.
pub type Edge = (Move, State);

/// The distance of a state from which no end can be reached.
const NO_WAY: u32 = u32::MAX;

/// It starts in state 0, which always exists. Each state's arcs are in order of their inputs.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fst {
    /// Where each state's arcs start in `edges`, and last of all where they end.
    starts: Vec<u32>,
    edges: Vec<Edge>,
    finals: Vec<bool>,
}

impl Fst {
    /// No state yet. Push each state's arcs and close it, in the order of the states.
    fn blank() -> Self {
        Fst { starts: vec![0], edges: Vec::new(), finals: Vec::new() }
    }

    /// Ends the state whose arcs have just been pushed.
    #[inline]
    fn close_state(&mut self, is_final: bool) {
        let own = &mut self.edges[self.starts[self.finals.len()] as usize..];
        if !own.is_sorted_by_key(|(step, _)| step.input) {
            own.sort_unstable_by_key(|(step, _)| step.key());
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
        let mut fst = Fst::blank();
        let mut nodes = vec![start];
        let mut found = Vec::new();
        let mut numbers: FxHashMap<N, State> = FxHashMap::from_iter([(start, 0)]);
        while let Some(&node) = nodes.get(fst.states()) {
            budget.check(nodes.len(), fst.edges.len() * 4 + nodes.len() * 8)?;
            let is_final = fst.states() < most && expand(node, &mut found);
            // Neighbouring arcs mostly share a target, which is then looked up once.
            let mut last_target = start;
            let mut number = 0;
            for (step, target) in found.drain(..) {
                if target != last_target {
                    last_target = target;
                    number = *numbers.entry(target).or_insert(nodes.len() as State);
                    if number as usize == nodes.len() {
                        nodes.push(target);
                    }
                }
                fst.edges.push((step, number));
            }
            fst.close_state(is_final);
        }
        Ok((fst, nodes.len() <= most))
    }

    /// The same with no bound but the budget.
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
        let start = if first == EPSILON { 0 } else { edges.partition_point(|(step, _)| step.input < first) };
        let rest = &edges[start..];
        &rest[..rest.iter().take_while(|(step, _)| step.input <= last).count()]
    }

    /// The same states, with each arc replaced by those that `change` pushes.
    pub fn rewritten(&self, mut change: impl FnMut(Edge, &mut Vec<Edge>)) -> Fst {
        let mut fst = Fst::blank();
        fst.edges.reserve(self.edges.len());
        for state in 0..self.states() as State {
            for &edge in self.edges(state) {
                change(edge, &mut fst.edges);
            }
            fst.close_state(self.is_final(state));
        }
        fst
    }

    pub fn relabelled(&self, change: impl Fn(Move) -> Move) -> Fst {
        self.rewritten(|(step, to), edges| edges.push((change(step), to)))
    }

    /// Every arc, with the state that it leaves.
    pub fn with_sources(&self) -> impl DoubleEndedIterator<Item = (State, Edge)> + Clone {
        (0..self.states() as State).flat_map(|from| self.edges(from).iter().map(move |&edge| (from, edge)))
    }

    fn predecessors(&self) -> Adjacency<State> {
        Adjacency::of_targets(self.states(), |from| self.edges(from).iter().map(|&(_, to)| to))
    }

    /// The fewest arcs from each state to an end, or `u32::MAX`.
    pub fn distances(&self) -> Vec<u32> {
        let before = self.predecessors();
        let mut left: Vec<u32> = self.finals.iter().map(|&is_final| if is_final { 0 } else { NO_WAY }).collect();
        let mut queue: Vec<State> = (0..self.states() as State).filter(|&state| self.is_final(state)).collect();
        let mut at = 0;
        while let Some(&state) = queue.get(at) {
            for &from in before.of(state) {
                if left[from as usize] == NO_WAY {
                    left[from as usize] = left[state as usize] + 1;
                    queue.push(from);
                }
            }
            at += 1;
        }
        left
    }

    /// Whether the arcs that `counts` holds for form a loop.
    ///
    /// States that no such arc enters are taken away until none is left, or only those on or after a loop: the
    /// topological sort of Kahn (1962), in time linear in the arcs.
    pub fn has_cycle(&self, counts: impl Fn(Move) -> bool) -> bool {
        let targets = |state: usize| {
            self.edges(state as State).iter().filter(|&&(step, _)| counts(step)).map(|&(_, to)| to as usize)
        };
        let mut entering = vec![0u32; self.states()];
        for to in (0..self.states()).flat_map(targets) {
            entering[to] += 1;
        }
        let mut free: Vec<usize> = (0..entering.len()).filter(|&state| entering[state] == 0).collect();
        while let Some(state) = free.pop() {
            for to in targets(state) {
                entering[to] -= 1;
                if entering[to] == 0 {
                    free.push(to);
                }
            }
        }
        entering.iter().any(|&count| count > 0)
    }

    /// For each state, [`NO_WAY`] if no end can be reached from it.
    ///
    /// Arcs mostly lead to later states or to ends, so a few sweeps backwards settle it without a list of predecessors.
    fn ways_to_ends(&self) -> Vec<u32> {
        const MAX_SWEEPS: usize = 8;
        let mut ways: Vec<u32> = self.finals.iter().map(|&is_final| if is_final { 0 } else { NO_WAY }).collect();
        let mut open: Vec<State> = (0..self.states() as State).rev().filter(|&state| !self.is_final(state)).collect();
        for _ in 0..MAX_SWEEPS {
            let before = open.len();
            open.retain(|&state| {
                let has_way = self.edges(state).iter().any(|&(_, to)| ways[to as usize] != NO_WAY);
                ways[state as usize] = if has_way { 0 } else { NO_WAY };
                !has_way
            });
            if open.len() == before {
                return ways;
            }
        }
        self.distances()
    }

    /// Without the states from which no end can be reached.
    pub fn trimmed(mut self) -> Fst {
        // The marks make way for the new numbers of the states that stay.
        let mut numbers = self.ways_to_ends();
        if !numbers.contains(&NO_WAY) {
            return self;
        }
        if numbers[0] == NO_WAY {
            return Fst::empty();
        }
        for (slot, number) in numbers.iter_mut().filter(|left| **left != NO_WAY).zip(0..) {
            *slot = number;
        }
        // What stays moves to the front, in place. These count it.
        let mut states = 0;
        let mut edges = 0;
        for state in (0..self.states()).filter(|&state| numbers[state] != NO_WAY) {
            let own = self.starts[state] as usize..self.starts[state + 1] as usize;
            self.starts[states] = edges as u32;
            self.finals[states] = self.finals[state];
            for at in own {
                let (step, to) = self.edges[at];
                self.edges[edges] = (step, numbers[to as usize]);
                edges += usize::from(numbers[to as usize] != NO_WAY);
            }
            states += 1;
        }
        self.starts.truncate(states);
        self.starts.push(edges as u32);
        self.finals.truncate(states);
        self.edges.truncate(edges);
        self
    }

    /// Every path backwards. State 0 is a new start, with an empty arc to each old end.
    pub fn reversed(&self) -> Fst {
        let mut draft = Draft::new();
        draft.add_states(self.states());
        for (from, (step, to)) in self.with_sources() {
            draft.add(to + 1, step, from + 1);
        }
        for state in (0..self.states() as State).filter(|&state| self.is_final(state)) {
            draft.add(0, Move::NONE, state + 1);
        }
        draft.make_final(1);
        draft.finish()
    }

    /// Trimmed, deterministic and minimal, with states numbered breadth first.
    pub fn normalized(self, budget: &Budget) -> Result<Fst, Stopped> {
        self.trimmed().determinized(budget)?.minimized(budget)
    }
}
