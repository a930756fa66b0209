//! Lists what a graph can spell, shortest first, however many paths or cycles it has.
//!
//! A plain depth-first walk answers ordinary words. If that runs long, nodes are merged and expanded in order of
//! the shortest output through them, so time grows with the nodes and never with the paths.

use crate::fsm::{Adjacency, Cancel};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};
use std::hash::Hash;

/// The search gives up past this many edges, which takes about a second and 100 MB.
const MAX_EDGES: usize = 3_000_000;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Step {
    /// The symbol written, or 0 for none.
    pub output: u32,
    /// For the graph's own use in explaining a path.
    pub tag: [u32; 2],
}

pub trait Graph {
    type Node: Copy + Eq + Hash;

    fn start(&mut self) -> Self::Node;
    fn is_final(&mut self, node: Self::Node) -> bool;
    fn edges(&mut self, node: Self::Node, edges: &mut Vec<(Step, Self::Node)>);
    /// At most the output that is left from `node`. It falls by at most one symbol for each symbol written.
    fn least_left(&mut self, _: Self::Node) -> u32 {
        0
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Ending {
    /// Every result is listed.
    #[default]
    Complete,
    /// There are more results than the limit.
    CutOff,
    /// The search grew too large, so there may be results that it did not find.
    GaveUp,
}

/// The depth-first walk's buffers, kept from word to word.
pub struct Walk<N> {
    edges: Vec<(Step, N)>,
    depths: Vec<u32>,
    path: Vec<Step>,
}

impl<N> Default for Walk<N> {
    fn default() -> Self {
        Walk { edges: Vec::new(), depths: Vec::new(), path: Vec::new() }
    }
}

impl<N: Copy> Walk<N> {
    /// Visits every path. It gives `false`, having visited only some, if that takes more than `steps` steps.
    pub fn all(&mut self, graph: &mut impl Graph<Node = N>, mut steps: usize, mut visit: impl FnMut(&[Step])) -> bool {
        self.edges.clear();
        self.depths.clear();
        self.path.clear();
        let mut node = graph.start();
        loop {
            if graph.is_final(node) {
                visit(&self.path);
                steps = steps.saturating_sub(self.path.len());
            }
            graph.edges(node, &mut self.edges);
            steps = steps.saturating_sub(self.edges.len() - self.depths.len());
            self.depths.resize(self.edges.len(), self.path.len() as u32);
            let (Some((step, next)), Some(depth)) = (self.edges.pop(), self.depths.pop()) else { return true };
            if steps == 0 {
                return false;
            }
            self.path.truncate(depth as usize);
            self.path.push(step);
            node = next;
        }
    }
}

/// Every path if they are few, and else one for each of the `limit` shortest outputs.
pub fn list<G: Graph>(
    graph: &mut G,
    walk: &mut Walk<G::Node>,
    steps: usize,
    limit: usize,
    cancel: &Cancel,
) -> (Vec<Vec<Step>>, Ending) {
    let mut paths = Vec::new();
    if walk.all(graph, steps, |path| paths.push(path.to_vec())) {
        (paths, Ending::Complete)
    } else {
        shortest(graph, limit, cancel)
    }
}

/// The part of a graph that has been expanded. Node 0 is the start.
#[derive(Default)]
struct Lattice {
    edges: Vec<(u32, Step, u32)>,
    is_final: Vec<bool>,
}

/// One path for each of the `limit` shortest outputs.
pub fn shortest<G: Graph>(graph: &mut G, limit: usize, cancel: &Cancel) -> (Vec<Vec<Step>>, Ending) {
    let start = graph.start();
    let mut lattice = Lattice { edges: Vec::new(), is_final: vec![false] };
    let mut numbers: FxHashMap<G::Node, u32> = FxHashMap::from_iter([(start, 0)]);
    // Each node with the least output that reaches it, and whether it has been expanded.
    let mut nodes: Vec<(G::Node, u32, bool)> = vec![(start, 0, false)];
    let mut waiting: BTreeMap<u32, Vec<u32>> = BTreeMap::from([(graph.least_left(start), vec![0])]);
    let (mut edges, mut next_look) = (Vec::new(), 0);
    while let Some((length, mut batch)) = waiting.pop_first() {
        while let Some(from) = batch.pop() {
            let (node, written, was_expanded) = nodes[from as usize];
            if was_expanded {
                continue;
            }
            if lattice.edges.len() > MAX_EDGES || cancel.is_cancelled() {
                let paths = lattice.spell(limit, u32::MAX);
                let ending = if paths.len() == limit { Ending::CutOff } else { Ending::GaveUp };
                return (paths, ending);
            }
            nodes[from as usize].2 = true;
            lattice.is_final[from as usize] = graph.is_final(node);
            graph.edges(node, &mut edges);
            for (step, target) in edges.drain(..) {
                let to = *numbers.entry(target).or_insert_with(|| {
                    nodes.push((target, u32::MAX, false));
                    lattice.is_final.push(false);
                    nodes.len() as u32 - 1
                });
                lattice.edges.push((from, step, to));
                let written = written + u32::from(step.output != 0);
                if written < nodes[to as usize].1 {
                    nodes[to as usize].1 = written;
                    match written.saturating_add(graph.least_left(target)) {
                        u32::MAX => {}
                        through if through <= length => batch.push(to),
                        through => waiting.entry(through).or_default().push(to),
                    }
                }
            }
        }
        // Every output up to this length is now in the lattice. Looking costs its size, so looks are spaced out.
        if lattice.edges.len() >= next_look && !waiting.is_empty() {
            next_look = lattice.edges.len() * 3 / 2;
            let mut paths = lattice.spell(limit + 1, length);
            if paths.len() > limit {
                paths.truncate(limit);
                return (paths, Ending::CutOff);
            }
        }
    }
    let mut paths = lattice.spell(limit + 1, u32::MAX);
    let ending = if paths.len() > limit { Ending::CutOff } else { Ending::Complete };
    paths.truncate(limit);
    (paths, ending)
}

impl Lattice {
    /// The least output from each node to an end.
    fn distances(&self) -> Vec<u32> {
        let sources = self.edges.iter().map(|&(from, step, to)| (to, (from, step.output != 0)));
        let sources = Adjacency::new(self.is_final.len(), sources);
        let mut left: Vec<u32> = self.is_final.iter().map(|&is_final| if is_final { 0 } else { u32::MAX }).collect();
        let mut queue: std::collections::VecDeque<u32> =
            (0..left.len() as u32).filter(|&n| left[n as usize] == 0).collect();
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

    /// Follows all paths with the same output together, so each output is met once.
    fn spell(&self, most: usize, longest: u32) -> Vec<Vec<Step>> {
        let left = self.distances();
        let useful = self.edges.iter().filter(|edge| left[edge.2 as usize] != u32::MAX);
        let edges = Adjacency::new(left.len(), useful.map(|&(from, step, to)| (from, (step, to))));
        // Each arrival at a node, with the arrival before it and the step between.
        let mut trail: Vec<(u32, usize, Step)> = vec![(0, 0, Step::default())];
        // Of prefixes that promise equal lengths the longest goes first, so that a result is reached at once.
        let mut prefixes: BinaryHeap<(Reverse<u32>, u32, Vec<usize>)> =
            BinaryHeap::from([(Reverse(left[0]), 0, vec![0])]);
        let mut paths = Vec::new();
        while let Some((Reverse(length), written, mut arrivals)) = prefixes.pop() {
            if length > longest || length == u32::MAX || paths.len() == most || trail.len() > 4 * MAX_EDGES {
                break;
            }
            let mut seen: FxHashSet<u32> = FxHashSet::default();
            let mut longer: BTreeMap<u32, Vec<usize>> = BTreeMap::new();
            let mut end = None;
            while let Some(at) = arrivals.pop() {
                let node = trail[at].0;
                if !seen.insert(node) {
                    continue;
                }
                end = end.or(self.is_final[node as usize].then_some(at));
                for &(step, to) in edges.of(node) {
                    trail.push((to, at, step));
                    (if step.output == 0 { &mut arrivals } else { longer.entry(step.output).or_default() })
                        .push(trail.len() - 1);
                }
            }
            if let Some(end) = end {
                let back = std::iter::successors(Some(end), |&at| Some(trail[at].1)).take_while(|&at| at != 0);
                let mut path: Vec<Step> = back.map(|at| trail[at].2).collect();
                path.reverse();
                paths.push(path);
            }
            for arrivals in longer.into_values().rev() {
                let least = arrivals.iter().map(|&at| left[trail[at].0 as usize]).min().unwrap_or_default();
                prefixes.push((Reverse(written + 1 + least), written + 1, arrivals));
            }
        }
        paths
    }
}
