//! The commands that combine what is on a script's stack.

use super::node::{Kind, Op};
use super::parser::{Parsed, Parser, Value};
use crate::fsm::Combine;
use crate::source::Span;

/// Those that take the whole stack, and those that take its top.
pub const OF_ALL: [&str; 4] = ["compose", "union", "concatenate", "intersect"];
pub const OF_TOP: [&str; 7] = ["invert", "reverse", "negate", "upper-side", "lower-side", "zero-plus", "one-plus"];

impl Parser<'_> {
    /// `operands` start with the top of the stack, and are at least one.
    pub(super) fn stack_command(&mut self, command: &str, operands: Vec<Value>, span: Span) -> Parsed<Value> {
        if command == "compose" {
            return self.composition(operands, span);
        }
        let kind = match command {
            "intersect" => Kind::SameLength,
            "negate" => Kind::Language,
            _ => Kind::Relation,
        };
        let nodes = operands.iter().map(|value| self.operand_within(value, kind, &format!("`{command}`")));
        let nodes = nodes.collect::<Parsed<Vec<_>>>()?;
        let top = nodes[0].clone();
        let op = match command {
            "union" => Op::Union(nodes),
            "concatenate" => Op::Concat(nodes),
            "intersect" => {
                let both = |all: Value, node| self.value(Op::Product(Combine::Both, all.node, node), span);
                return nodes.into_iter().skip(1).try_fold(Value::new(top, span), both);
            }
            "invert" => Op::Inverse(top),
            "reverse" => Op::Reverse(top),
            "negate" => Op::Complement(top),
            "upper-side" => Op::Upper(top),
            "lower-side" => Op::Lower(top),
            _ => Op::Repeat(top, u32::from(command == "one-plus"), None),
        };
        self.value(op, span).map(|value| Value { span, ..value })
    }
}
