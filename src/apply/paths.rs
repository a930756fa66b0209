//! Lists what a graph can spell, shortest first, however many paths or cycles it has.
//!
//! A plain depth-first walk answers ordinary words. If that runs long, nodes are merged and expanded in order of
//! the shortest output through them, so time grows with the nodes and never with the paths.

use super::lattice::Lattice;
use crate::fsm::Cancel;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use std::hash::Hash;

/// The search gives up past this many edges, which takes about a second and 100 MB.
const MAX_EDGES: usize = 3_000_000;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct PathStep {
    /// The symbol written, or 0 for none.
    pub output: u32,
    /// For the graph's own use in explaining a path.
    pub tag: [u32; 2],
}

pub trait Graph {
    type Node: Copy + Eq + Hash;

    fn start(&mut self) -> Self::Node;
    fn is_final(&mut self, node: Self::Node) -> bool;
    fn edges(&mut self, node: Self::Node, edges: &mut Vec<(PathStep, Self::Node)>);
    /// At most the output that is left from `node`. It falls by at most one symbol for each symbol written.
    fn least_left(&mut self, _: Self::Node) -> u32 {
        0
    }
    /// What a step costs. Of several paths with one output, the lightest is listed.
    fn weight(_: PathStep) -> f32 {
        0.0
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
    edges: Vec<(PathStep, N)>,
    depths: Vec<u32>,
    path: Vec<PathStep>,
}

impl<N> Default for Walk<N> {
    fn default() -> Self {
        Walk { edges: Vec::new(), depths: Vec::new(), path: Vec::new() }
    }
}

impl<N: Copy> Walk<N> {
    /// Visits every path. It gives `false`, having visited only some, if that takes more than `steps` steps.
    pub fn all(
        &mut self,
        graph: &mut impl Graph<Node = N>,
        mut steps: usize,
        mut visit: impl FnMut(&[PathStep]),
    ) -> bool {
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
) -> (Vec<Vec<PathStep>>, Ending) {
    let mut paths = Vec::new();
    if walk.all(graph, steps, |path| paths.push(path.to_vec())) {
        (paths, Ending::Complete)
    } else {
        shortest(graph, limit, cancel)
    }
}

#[derive(Clone, Copy)]
struct Visit<N> {
    node: N,
    /// The least output with which it has been reached.
    written: u32,
    is_expanded: bool,
}

/// The lightest path for each of the `limit` shortest outputs.
pub fn shortest<G: Graph>(graph: &mut G, limit: usize, cancel: &Cancel) -> (Vec<Vec<PathStep>>, Ending) {
    let start = graph.start();
    let mut lattice = Lattice { edges: Vec::new(), is_final: vec![false], weight: G::weight };
    let mut numbers: FxHashMap<G::Node, u32> = FxHashMap::from_iter([(start, 0)]);
    let mut nodes = vec![Visit { node: start, written: 0, is_expanded: false }];
    let mut waiting: BTreeMap<u32, Vec<u32>> = BTreeMap::from([(graph.least_left(start), vec![0])]);
    let mut edges = Vec::new();
    let mut next_look = 0;
    while let Some((length, mut batch)) = waiting.pop_first() {
        while let Some(from) = batch.pop() {
            let Visit { node, written, is_expanded } = nodes[from as usize];
            if is_expanded {
                continue;
            }
            if lattice.edges.len() > MAX_EDGES || cancel.is_cancelled() {
                let (paths, _) = lattice.spell(limit, u32::MAX);
                // A lighter path for one of these outputs may lie in the part that is missing.
                let is_sure = paths.len() == limit && !lattice.is_weighted();
                let ending = if is_sure { Ending::CutOff } else { Ending::GaveUp };
                return (paths, ending);
            }
            nodes[from as usize].is_expanded = true;
            lattice.is_final[from as usize] = graph.is_final(node);
            graph.edges(node, &mut edges);
            for (step, target) in edges.drain(..) {
                let to = *numbers.entry(target).or_insert_with(|| {
                    nodes.push(Visit { node: target, written: u32::MAX, is_expanded: false });
                    lattice.is_final.push(false);
                    nodes.len() as u32 - 1
                });
                lattice.edges.push((from, step, to));
                let written = written + u32::from(step.output != 0);
                if written < nodes[to as usize].written {
                    nodes[to as usize].written = written;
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
            if let (paths, Ending::CutOff) = lattice.spell(limit, length) {
                return (paths, Ending::CutOff);
            }
        }
    }
    lattice.spell(limit, u32::MAX)
}
