//! A step of a cascade as it is run and explained, with no need of the text that it came from.

use super::statement::quote;
use super::{Node, Op, Rule, Step};
use crate::source::Source;
use std::sync::Arc;

/// The cascades that a union or a priority union chooses between.
pub type Branches = Arc<[Vec<Stage>]>;

#[derive(Clone)]
pub struct Stage {
    pub name: String,
    pub line: Option<usize>,
    pub node: Node,
    pub contexts: Vec<Option<String>>,
    pub branches: Branches,
}

impl Stage {
    pub fn new(name: &str, step: &Step, source: &Source) -> Stage {
        Stage {
            name: name.into(),
            line: Some(source.line(step.span)),
            node: step.node.clone(),
            contexts: step.contexts.iter().map(|span| span.map(|span| quote(source, span))).collect(),
            branches: if matches!(step.node.op(), Op::Skip(..)) { Branches::default() } else { step.branches.clone() },
        }
    }

    /// One that has no text of its own.
    pub fn whole(name: &str, node: Node) -> Stage {
        Stage { name: name.into(), line: None, node, contexts: Vec::new(), branches: Branches::default() }
    }
}

impl Rule {
    pub fn stages(&self, source: &Source) -> Vec<Stage> {
        self.steps.iter().map(|step| Stage::new(&self.name, step, source)).collect()
    }
}
