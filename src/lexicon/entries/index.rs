//! The entries of a run as a tree of the symbols on one side.

use super::Level;
use super::block::{Block, Run};
use crate::fsm::sparse::{EPSILON, Label};
use std::ops::Range;

pub struct Index {
    /// The root first. The children of a node stand together.
    nodes: Vec<IndexNode>,
    /// The numbers of the entries, in the order of their symbols.
    order: Vec<u32>,
}

#[derive(Clone)]
pub struct IndexNode {
    pub label: Label,
    children: Range<u32>,
    /// Within the order.
    entries: Range<u32>,
}

impl Index {
    pub(super) fn new(block: &Block, run: &Run, level: Level) -> Index {
        let side = |entry: u32| block.side(&block.entries[entry as usize], level);
        let is_open = |entry: &u32| run.open.binary_search_by_key(entry, |(open, _)| *open).is_ok();
        let mut order: Vec<u32> = run.entries.clone().filter(|entry| !is_open(entry)).collect();
        order.sort_by_key(|&entry| side(entry));

        // Until a node is reached here, its entries are all that start with its symbols.
        let mut nodes = vec![IndexNode { label: EPSILON, children: 0..0, entries: 0..order.len() as u32 }];
        let mut depths = vec![0];
        let mut at = 0;
        while let Some(IndexNode { entries: Range { start, end }, .. }) = nodes.get(at).cloned() {
            let depth = depths[at];
            let symbol = |place: u32| side(order[place as usize]).get(depth).copied();
            let is_tail = start == end || side(order[start as usize]) == side(order[end as usize - 1]);
            let mut first = if is_tail { end } else { (start..end).find(|&at| symbol(at).is_some()).unwrap_or(end) };
            nodes[at].entries.end = first;
            nodes[at].children.start = nodes.len() as u32;
            while first < end {
                let after = (first..end).find(|&at| symbol(at) != symbol(first)).unwrap_or(end);
                nodes.push(IndexNode {
                    label: symbol(first).unwrap_or(EPSILON),
                    children: 0..0,
                    entries: first..after,
                });
                depths.push(depth + 1);
                first = after;
            }
            nodes[at].children.end = nodes.len() as u32;
            at += 1;
        }
        nodes.shrink_to_fit();
        Index { nodes, order }
    }

    pub fn root(&self) -> &IndexNode {
        &self.nodes[0]
    }

    #[inline]
    pub fn children(&self, node: &IndexNode) -> &[IndexNode] {
        &self.nodes[node.children.start as usize..node.children.end as usize]
    }

    /// They all have the same symbols. At a node with no children, those may go on past it.
    #[inline]
    pub fn entries(&self, node: &IndexNode) -> &[u32] {
        &self.order[node.entries.start as usize..node.entries.end as usize]
    }
}
