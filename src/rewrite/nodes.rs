//! The pool that gives equal expressions one node, within a script and from one version of it to the next.
//!
//! - **Invariant.** Within a version, two nodes from the pool are one exactly when their operators are equal and their
//!   operands are one. So a rule is stale exactly when its node has changed.
//! - **Cost.** One hash of the operator and its operands' addresses; for a new node, one more for each version kept.
//! - **Source.** Hash consing.

use super::node::{Node, Op};
use crate::fsm::sparse::{EPSILON, Label, OTHER};
use rustc_hash::FxHashMap;
use std::collections::VecDeque;

/// An edit that is undone within so many versions finds its transducers again.
const VERSIONS_KEPT: usize = 40;
/// Strings longer than this are not written out, since definitions that double each other would fill the memory.
const LONGEST_FOLDED: usize = 1000;

#[derive(Default)]
pub struct Nodes {
    current: FxHashMap<Op, Node>,
    /// Those of earlier versions of the text, the newest first.
    earlier: VecDeque<FxHashMap<Op, Node>>,
}

impl Nodes {
    /// Call before each version of the text.
    pub fn turn_over(&mut self) {
        self.earlier.push_front(std::mem::take(&mut self.current));
        self.earlier.truncate(VERSIONS_KEPT);
    }

    /// Plain strings and plain sets of symbols are folded into one node, however they are written.
    pub fn make(&mut self, op: Op) -> Node {
        let op = match op {
            Op::Concat(mut all) | Op::Union(mut all) | Op::Compose(mut all) if all.len() == 1 => return all.remove(0),
            Op::String(labels) if labels.len() == 1 => Op::Symbols(labels),
            Op::Concat(all) => plain_string(&all).map_or(Op::Concat(all), Op::String),
            Op::Union(all) => plain_set(&all).map_or(Op::Union(all), Op::Symbols),
            other => other,
        };
        if let Some(node) = self.current.get(&op) {
            return node.clone();
        }
        let revived = self.earlier.iter_mut().find_map(|nodes| nodes.remove(&op));
        let node = revived.unwrap_or_else(|| Node::new(op.clone()));
        self.current.insert(op, node.clone());
        node
    }

    pub fn symbol(&mut self, label: Label) -> Node {
        self.make(if label == EPSILON { Op::String(Vec::new()) } else { Op::Symbols(vec![label]) })
    }

    /// `?*`
    pub fn anything(&mut self) -> Node {
        let any = self.symbol(OTHER);
        self.make(Op::Repeat { operand: any, least: 0, most: None })
    }
}

fn plain_string(all: &[Node]) -> Option<Vec<Label>> {
    let mut labels = Vec::new();
    for node in all {
        match (node.op(), node.as_symbols()) {
            (Op::String(more), _) if labels.len() < LONGEST_FOLDED => labels.extend(more),
            (_, Some(&[only])) => labels.push(only),
            _ => return None,
        }
    }
    Some(labels)
}

fn plain_set(all: &[Node]) -> Option<Vec<Label>> {
    let mut labels = Vec::new();
    for node in all {
        labels.extend(node.as_symbols()?);
    }
    labels.sort_unstable();
    labels.dedup();
    Some(labels)
}
