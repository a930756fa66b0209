//! What an expression evaluates to: a node, and what must be remembered of how it was written.

use crate::rewrite::features::Matrix;
use crate::rewrite::node::Node;
use crate::rewrite::operation::Operation;
use crate::rewrite::script::Rule;
use crate::rewrite::stage::RuleStep;
use crate::source::Span;

#[derive(Clone)]
pub struct Value {
    pub node: Node,
    pub span: Span,
    /// What it is a composition of, so that a cascade can be run rule by rule. Empty if it is just its node.
    pub(super) links: Vec<CascadeLink>,
    /// What it is a concatenation of, so that a matrix can find the segment in its position. Empty if it is neither a
    /// concatenation nor a matrix.
    pub(super) items: Vec<SequenceItem>,
    /// What commands have done to the flags of that composition. Its node has that in it, and its links have not.
    pub(super) closing: Vec<Operation>,
    /// The use of a name whose definition has an error. It can still stand in a cascade.
    pub(super) broken: Option<Span>,
}

#[derive(Clone)]
pub enum CascadeLink {
    /// By its index among the script's rules.
    Rule(usize),
    /// An operand that is no rule yet.
    Step(RuleStep),
}

#[derive(Clone)]
pub struct SequenceItem {
    pub node: Node,
    pub matrix: Option<Matrix>,
}

impl Value {
    pub(super) fn new(node: Node, span: Span) -> Self {
        Value { node, span, links: Vec::new(), items: Vec::new(), closing: Vec::new(), broken: None }
    }

    /// For use at `span` of another text, in which its own spans mean nothing.
    pub fn detached(&self, span: Span) -> Value {
        Value { broken: self.broken.map(|_| span), ..Value::new(self.node.clone(), span) }
    }

    /// At least one.
    pub(super) fn into_links(self) -> Vec<CascadeLink> {
        if self.links.is_empty() || !self.closing.is_empty() {
            vec![CascadeLink::Step(RuleStep::new(self.node, self.span))]
        } else {
            self.links
        }
    }

    /// At least one.
    pub(super) fn into_items(self) -> Vec<SequenceItem> {
        if self.items.is_empty() { vec![SequenceItem { node: self.node, matrix: None }] } else { self.items }
    }
}

impl CascadeLink {
    pub fn rule(&self) -> Option<usize> {
        match self {
            CascadeLink::Rule(rule) => Some(*rule),
            CascadeLink::Step(_) => None,
        }
    }

    pub fn steps<'a>(&'a self, rules: &'a [Rule]) -> &'a [RuleStep] {
        match self {
            CascadeLink::Rule(rule) => &rules[*rule].steps,
            CascadeLink::Step(step) => std::slice::from_ref(step),
        }
    }

    pub fn step(&self) -> Option<&RuleStep> {
        match self {
            CascadeLink::Rule(_) => None,
            CascadeLink::Step(step) => Some(step),
        }
    }
}
