//! The part of a word's graph that has been expanded, and the outputs that it spells.
//!
//! All paths with the same output are followed together, so each output is met once. For each prefix of an output and
//! each node, only the lightest arrival goes on.

use super::paths::{Ending, PathStep};
use crate::fsm::Adjacency;
use rustc_hash::FxHashMap;
use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap, VecDeque};

/// Spelling gives up past this many arrivals.
const MAX_ARRIVALS: usize = 12_000_000;

/// Node 0 is the start.
pub struct Lattice {
    pub edges: Vec<(u32, PathStep, u32)>,
    pub is_final: Vec<bool>,
    pub weight: fn(PathStep) -> f32,
}

/// The last step of a path.
#[derive(Clone, Copy, Default)]
struct Arrival {
    node: u32,
    /// The arrival before it, by its index. Arrival 0 is the empty path.
    previous: u32,
    step: PathStep,
    /// Of the whole path.
    weight: f32,
    /// The steps since the last one that wrote a symbol.
    silent_steps: u32,
}

struct Enumerator<'a> {
    lattice: &'a Lattice,
    /// Those from which an end can be reached.
    edges: Adjacency<(PathStep, u32)>,
    arrivals: Vec<Arrival>,
}

/// What can follow one prefix of an output.
#[derive(Default)]
struct Continuations {
    /// The lightest arrival at a final node.
    end: Option<u32>,
    /// The arrivals for each next symbol.
    longer: BTreeMap<u32, Vec<u32>>,
}

impl Lattice {
    pub fn is_weighted(&self) -> bool {
        self.edges.iter().any(|&(_, step, _)| (self.weight)(step) != 0.0)
    }

    /// The least output from each node to an end.
    fn distances(&self) -> Vec<u32> {
        let sources = self.edges.iter().map(|&(from, step, to)| (to, (from, step.output != 0)));
        let sources = Adjacency::new(self.is_final.len(), sources);
        let mut left: Vec<u32> = self.is_final.iter().map(|&is_final| if is_final { 0 } else { u32::MAX }).collect();
        let mut queue: VecDeque<u32> = (0..left.len() as u32).filter(|&n| left[n as usize] == 0).collect();
        while let Some(node) = queue.pop_front() {
            for &(from, writes) in sources.of(node) {
                let through = left[node as usize] + u32::from(writes);
                if through < left[from as usize] {
                    left[from as usize] = through;
                    if writes { queue.push_back(from) } else { queue.push_front(from) }
                }
            }
        }
        left
    }

    /// The lightest path for each of the `limit` shortest outputs that have at most `longest` symbols.
    pub fn spell(&self, limit: usize, longest: u32) -> (Vec<Vec<PathStep>>, Ending) {
        let left = self.distances();
        let useful = self.edges.iter().filter(|&&(_, _, to)| left[to as usize] != u32::MAX);
        let edges = Adjacency::new(left.len(), useful.map(|&(from, step, to)| (from, (step, to))));
        let mut speller = Enumerator { lattice: self, edges, arrivals: vec![Arrival::default()] };
        // Of prefixes that promise equal lengths the longest goes first, so that a result is reached at once.
        let mut prefixes: BinaryHeap<(Reverse<u32>, u32, Vec<u32>)> =
            BinaryHeap::from([(Reverse(left[0]), 0, vec![0])]);
        let mut paths = Vec::new();
        while let Some((Reverse(length), written, arrivals)) = prefixes.pop() {
            if length > longest || length == u32::MAX {
                break;
            }
            if speller.arrivals.len() > MAX_ARRIVALS {
                return (paths, Ending::GaveUp);
            }
            let Continuations { end, longer } = speller.extend(arrivals);
            if let Some(end) = end {
                if paths.len() == limit {
                    return (paths, Ending::CutOff);
                }
                paths.push(speller.path(end));
            }
            for arrivals in longer.into_values().rev() {
                let nodes = arrivals.iter().map(|&at| speller.arrivals[at as usize].node);
                let least = nodes.map(|node| left[node as usize]).min().unwrap_or_default();
                prefixes.push((Reverse(written + 1 + least), written + 1, arrivals));
            }
        }
        (paths, Ending::Complete)
    }
}

impl Enumerator<'_> {
    /// Takes the steps that write nothing, and then one that writes. As weights may be negative, a node is visited
    /// again whenever it is reached by a lighter path, as in Bellman and Ford's method.
    fn extend(&mut self, arrivals: Vec<u32>) -> Continuations {
        let mut pending = VecDeque::from(arrivals);
        let mut lightest: FxHashMap<u32, f32> = FxHashMap::default();
        let mut onward = Continuations::default();
        while let Some(at) = pending.pop_front() {
            let Arrival { node, weight, silent_steps, .. } = self.arrivals[at as usize];
            // More silent steps than nodes have gone round a cycle, which a negative weight would make endless.
            let has_looped = silent_steps as usize >= lightest.len();
            if lightest.get(&node).is_some_and(|&known| known <= weight || has_looped) {
                continue;
            }
            lightest.insert(node, weight);
            if self.lattice.is_final[node as usize]
                && onward.end.is_none_or(|end| weight < self.arrivals[end as usize].weight)
            {
                onward.end = Some(at);
            }
            for &(step, to) in self.edges.of(node) {
                let next = self.arrivals.len() as u32;
                let is_silent = step.output == 0;
                self.arrivals.push(Arrival {
                    node: to,
                    previous: at,
                    step,
                    weight: weight + (self.lattice.weight)(step),
                    silent_steps: if is_silent { silent_steps + 1 } else { 0 },
                });
                if is_silent {
                    pending.push_back(next);
                } else {
                    onward.longer.entry(step.output).or_default().push(next);
                }
            }
        }
        onward
    }

    fn path(&self, mut at: u32) -> Vec<PathStep> {
        let mut path = Vec::new();
        while at != 0 {
            path.push(self.arrivals[at as usize].step);
            at = self.arrivals[at as usize].previous;
        }
        path.reverse();
        path
    }
}
