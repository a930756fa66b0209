//! From the evaluated parts of a replace rule to its node. The construction in `replace` seeks matches on the upper
//! side and from the left, and the other arrows are written with that:
//!
//! ```text
//! A -> B ... C        has the mapping  [0 .x. B] A [0 .x. C]
//! B <- A || L _ R     = [A -> B || L _ R].i
//! A ->@ B || L _ R    = [A.r @-> B.r || R.r _ L.r].r
//! A <-> B || L _ R    = A -> B || L _ R, where no B may be left over in that context either
//! ```
//!
//! - **Invariant.** All members of a batch work in one direction, and no two are equal.
//! - **Cost.** Quadratic in the members, for finding equal ones. No transducer is built.
//! - **Source.** Karttunen (1996), *Directed Replacement*; Kempe and Karttunen (1996), *Parallel Replacement in Finite
//!   State Calculus*.

use super::evaluator::{Evaluated, Evaluator};
use super::value::{CascadeLink, SequenceItem, Value};
use crate::fsm::sparse::{EPSILON, Label};
use crate::rewrite::features::Matrix;
use crate::rewrite::node::{Node, Op};
use crate::rewrite::replace::BatchMember;
use crate::rewrite::stage::RuleStep;
use crate::rewrite::syntax::Dialect;
use crate::rewrite::syntax::operators::{Choice, Orientation, ReplaceArrow};
use crate::source::{Code, Diagnostic, Span};

/// A member of a batch, with its arrow and its contexts as they are written.
pub struct WrittenMember {
    pub member: BatchMember<Node>,
    pub arrow: ReplaceArrow,
    pub contexts: Vec<Option<Span>>,
}

impl WrittenMember {
    /// An insertion that feeds itself through its right context works from the right too.
    fn is_from_right(&self) -> bool {
        self.arrow.is_from_right || (self.member.repeats && self.member.orientation == Orientation::LEFTWARD)
    }
}

impl Evaluator<'_> {
    /// The node of one side of an arrow.
    pub(super) fn side(&mut self, value: &Value) -> Evaluated<Node> {
        let value = self.without_edge(value);
        self.language(&value, "each side of an arrow")
    }

    /// `T ->`, with nothing after the arrow: the relation is the mapping.
    pub(super) fn relation_alone(&mut self, value: &Value, arrow: ReplaceArrow) -> Evaluated<Node> {
        if self.operand(value)?.is_language() {
            let message = "nothing follows the arrow, and what is before it changes nothing";
            let help = "write what it becomes, or 0 to delete it";
            if self.surroundings.dialect != Dialect::Foma {
                return Err(Diagnostic::syntax(value.span, message).help(help).into());
            }
            self.warn(Code::MissingOperand, value.span, message, help);
        }
        let node = self.without_edge(value).node;
        Ok(if arrow.is_upward { self.make(Op::Inverse(node)) } else { node })
    }

    /// `upper -> lower`. A feature matrix in `lower` changes the segment in its position, and keeps its other features.
    pub(super) fn change(&mut self, upper: &Value, lower: &Value) -> Evaluated<Node> {
        let above = self.side(upper)?;
        let below = self.without_edge(lower);
        let below = self.language_or_side(&below, false, "each side of an arrow")?;
        if lower.items.iter().all(|item| item.matrix.is_none()) || above.is_empty_string() {
            return Ok(self.environment.nodes.make(Op::Cross(above, below)));
        }
        let misfit = || {
            let message = "a feature matrix changes the one segment in its position, and the left side has none there";
            Diagnostic::syntax(lower.span, message).help("give both sides the same number of items, with 0 for nothing")
        };
        let inputs = upper.clone().into_items();
        if inputs.len() != lower.items.len() {
            return Err(misfit().into());
        }
        let mut parts = Vec::new();
        for (SequenceItem { node: input, .. }, output) in inputs.into_iter().zip(&lower.items) {
            let op = match &output.matrix {
                Some(matrix) if !input.is_empty_string() => {
                    let segments = input.as_symbols().ok_or_else(misfit)?;
                    Op::Union(segments.iter().map(|&segment| self.segment_change(segment, matrix)).collect())
                }
                _ => Op::Cross(input, output.node.clone()),
            };
            parts.push(self.environment.nodes.make(op));
        }
        Ok(self.environment.nodes.make(Op::Concat(parts)))
    }

    fn segment_change(&mut self, segment: Label, matrix: &Matrix) -> Node {
        let nodes = &mut self.environment.nodes;
        let input = nodes.symbol(segment);
        let outputs = nodes.make(Op::Symbols(self.environment.segments.changed(segment, matrix)));
        nodes.make(Op::Cross(input, outputs))
    }

    /// `matched -> before ... after`
    pub(super) fn markup(&mut self, matched: &Value, before: &Value, after: &Value) -> Evaluated<Node> {
        let nothing = Value::new(self.environment.nodes.symbol(EPSILON), matched.span);
        let parts = vec![self.change(&nothing, before)?, self.side(matched)?, self.change(&nothing, after)?];
        Ok(self.environment.nodes.make(Op::Concat(parts)))
    }

    /// The rule at `span`, which applies all these members at once.
    pub(super) fn assemble(&mut self, batch: Vec<WrittenMember>, span: Span) -> Evaluated<Value> {
        let is_upward = batch.iter().all(|one| one.arrow.is_upward);
        let is_from_right = batch.iter().any(WrittenMember::is_from_right);
        let is_against = |one: &WrittenMember| {
            let is_directed = one.arrow.is_from_left() || one.arrow.is_from_right;
            (is_directed && one.arrow.is_upward != is_upward) || (is_from_right && one.arrow.is_from_left())
        };
        if batch.iter().any(is_against) {
            return Err(Diagnostic::syntax(span, "the arrows of one batch must all work in the same direction").into());
        }
        let batch: Vec<WrittenMember> = batch.into_iter().flat_map(|one| self.downward(one, is_upward)).collect();
        let mut members = Vec::new();
        let mut contexts = Vec::new();
        for written in batch {
            let member = if is_from_right { self.mirrored(written.member) } else { written.member };
            if !members.contains(&member) {
                members.push(member);
                contexts.extend(written.contexts);
            }
        }
        let mut value = self.value(Op::Replace(members), span)?;
        if is_from_right {
            value = self.value(Op::Reverse(value.node), span)?;
        }
        if is_upward {
            value = self.value(Op::Inverse(value.node), span)?;
        }
        value.links.push(CascadeLink::Step(RuleStep { contexts, ..RuleStep::new(value.node.clone(), span) }));
        Ok(value)
    }

    /// A member that also speaks of the side that its batch writes, as members that speak only of the other.
    fn downward(&mut self, mut written: WrittenMember, is_batch_upward: bool) -> Vec<WrittenMember> {
        let is_turned = written.arrow.is_upward && !is_batch_upward;
        let forbids = written.arrow.is_mutual || (is_turned && written.member.choice == Choice::Obligatory);
        if is_turned {
            written.member.mapping = self.make(Op::Inverse(written.member.mapping));
            written.member.choice = Choice::Optional;
        }
        if !forbids {
            return vec![written];
        }
        let mapping = self.make(Op::Lower(written.member.mapping.clone()));
        let member = BatchMember { mapping, choice: Choice::Forbidden, ..written.member.clone() };
        let forbidden = WrittenMember { member, arrow: written.arrow, contexts: written.contexts.clone() };
        vec![written, forbidden]
    }

    fn mirrored(&mut self, member: BatchMember<Node>) -> BatchMember<Node> {
        let mut reversed = |node: Node| self.environment.nodes.make(Op::Reverse(node));
        BatchMember {
            mapping: reversed(member.mapping),
            contexts: member.contexts.into_iter().map(|[left, right]| [reversed(right), reversed(left)]).collect(),
            orientation: member.orientation.mirrored(),
            ..member
        }
    }
}
