//! What each operator makes of values. Those that have no node of their own are written with the others:
//!
//! ```text
//! \A      = ? - A
//! $A      = ?* A ?*
//! $?A     = ~Twice                where Twice = ?* [ [A ?* & ? ?* A ?*] | [A & A ? ?*] ] ?*
//! $.A     = $A - Twice
//! A .p. B = [A.i .P. B.i].i
//! ```
//!
//! - **Invariant.** Complement and cross product get only languages, and intersection and difference only relations
//!   that pair symbol with symbol, since regular relations in general are not closed under them.
//! - **Cost.** A fixed number of nodes for each operator. No transducer is built.
//! - **Source.** Kaplan and Kay (1994), sections 3.2 and 3.3, for the closure properties; Beesley and Karttunen (2003),
//!   *Finite State Morphology*, for the operators.

use super::evaluator::{Evaluated, Evaluator};
use super::value::{CascadeLink, Value};
use crate::fsm::Combine;
use crate::fsm::sparse::OTHER;
use crate::rewrite::node::{Node, Op, RelationClass};
use crate::rewrite::nodes::Nodes;
use crate::rewrite::stage::{Branches, RuleStep, Stage};
use crate::rewrite::syntax::operators::{Binary, Unary};
use crate::source::{Code, Diagnostic, Span};

/// The most stages in one cascade. Definitions that double each other could give it billions.
const MAX_STAGES: usize = 100_000;

impl Evaluator<'_> {
    /// `name` is the sign or the command, for messages.
    pub(super) fn unary(&mut self, operator: Unary, name: &str, operand: &Value, span: Span) -> Evaluated<Value> {
        let class = match operator {
            Unary::Complement | Unary::OtherSymbol | Unary::ContainsOnce | Unary::ContainsAtMostOnce => {
                RelationClass::Language
            }
            _ => RelationClass::Any,
        };
        let node = self.operand_within(operand, class, format_args!("`{name}`"))?;
        let nodes = &mut self.environment.nodes;
        let op = match operator {
            Unary::Complement => Op::Complement(node),
            Unary::OtherSymbol => Op::Product(Combine::OnlyFirst, nodes.symbol(OTHER), node),
            Unary::Contains => containing(node, nodes),
            Unary::ContainsAtMostOnce => Op::Complement(containing_twice(node, nodes)),
            Unary::ContainsOnce => {
                let once = containing(node.clone(), nodes);
                Op::Product(Combine::OnlyFirst, nodes.make(once), containing_twice(node, nodes))
            }
            Unary::Repeat { least, most } => Op::Repeat { operand: node, least, most },
            Unary::Reverse => Op::Reverse(node),
            Unary::Inverse => Op::Inverse(node),
            Unary::Upper => Op::Upper(node),
            Unary::Lower => Op::Lower(node),
        };
        self.value(op, span)
    }

    /// `name` is the sign, for messages.
    pub(super) fn binary(
        &mut self,
        operator: Binary,
        name: &str,
        left: Value,
        right: Value,
        span: Span,
    ) -> Evaluated<Value> {
        let op = match operator {
            Binary::Compose => return self.composition(vec![left, right], span),
            Binary::Union => return self.union(vec![left, right], span),
            Binary::UpperPriority => {
                let whole = self.value(Op::Priority(self.operand(&left)?, self.operand(&right)?), span)?;
                return Ok(self.with_branches(whole, vec![left, right]));
            }
            Binary::LowerPriority => {
                let first = Op::Inverse(self.operand(&left)?);
                let second = Op::Inverse(self.operand(&right)?);
                let nodes = &mut self.environment.nodes;
                let inverted = Op::Priority(nodes.make(first), nodes.make(second));
                Op::Inverse(nodes.make(inverted))
            }
            Binary::Cross => Op::Cross(self.language(&left, name)?, self.language(&right, name)?),
            Binary::Pair => Op::Cross(self.language(&left, "`:`")?, self.language(&right, "`:`")?),
            Binary::Intersect => self.product(Combine::Both, name, &left, &right)?,
            Binary::Subtract => self.product(Combine::OnlyFirst, name, &left, &right)?,
            Binary::Ignore => Op::Ignore(self.operand(&left)?, self.operand(&right)?),
        };
        self.value(op, span)
    }

    fn product(&self, how: Combine, name: &str, left: &Value, right: &Value) -> Evaluated<Op> {
        // A broken definition on either side is the likelier cause, so it is reported first.
        self.operand(left)?;
        self.operand(right)?;
        let same_length = |value| self.operand_within(value, RelationClass::SameLength, format_args!("`{name}`"));
        Ok(Op::Product(how, same_length(left)?, same_length(right)?))
    }

    pub(super) fn concatenation(&mut self, operands: Vec<Value>, span: Span) -> Evaluated<Value> {
        let nodes = self.operands(&operands)?;
        if let Some(pair) = operands.windows(2).find(|pair| pair.iter().all(|value| value.node.rewrites())) {
            let message = "these rules are concatenated, so each takes a part of the word";
            let problem = Diagnostic::new(Code::MissingComposition, pair[0].span.to(pair[1].span), message);
            self.environment.warnings.push(problem.help("put .o. between them to apply one after the other"));
        }
        let items = operands.into_iter().flat_map(Value::into_items).collect();
        Ok(Value { items, ..self.value(Op::Concat(nodes), span)? })
    }

    pub(super) fn union(&mut self, operands: Vec<Value>, span: Span) -> Evaluated<Value> {
        let whole = self.value(Op::Union(self.operands(&operands)?), span)?;
        Ok(self.with_branches(whole, operands))
    }

    /// One operand is left as it is. A broken one is let through, so that the other rules of a cascade still run.
    pub(super) fn composition(&mut self, mut operands: Vec<Value>, span: Span) -> Evaluated<Value> {
        if operands.len() == 1 {
            return Ok(operands.remove(0));
        }
        if self.environment.skips_flags {
            for operand in &mut operands[1..] {
                self.skip_flags(operand);
            }
        }
        let value = self.value(Op::Compose(operands.iter().map(|operand| operand.node.clone()).collect()), span)?;
        let stages: usize = operands.iter().map(|operand| operand.links.len().max(1)).sum();
        if stages > MAX_STAGES {
            let message = format!("the cascade passes the limit of {MAX_STAGES} stages");
            return Err(Diagnostic::new(Code::Limit, span, message).into());
        }
        let broken = operands.iter().find_map(|operand| operand.broken);
        let links = operands.into_iter().flat_map(Value::into_links).collect();
        Ok(Value { links, broken, ..value })
    }

    pub(super) fn operands(&self, values: &[Value]) -> Evaluated<Vec<Node>> {
        values.iter().map(|value| self.operand(value)).collect()
    }

    /// Lets an operand of a composition pass over the flags of those before it.
    fn skip_flags(&mut self, operand: &mut Value) {
        operand.node = self.environment.past_flags(operand.node.clone());
        for link in &mut operand.links {
            match link {
                CascadeLink::Rule(rule) => {
                    self.environment.skipping.insert(*rule);
                }
                CascadeLink::Step(step) => step.node = self.environment.past_flags(step.node.clone()),
            }
        }
    }

    /// If `whole` is a choice among rules, lets it keep them for explanations.
    fn with_branches(&mut self, mut whole: Value, choices: Vec<Value>) -> Value {
        if whole.node.class() == RelationClass::Language || choices.iter().all(|choice| choice.links.is_empty()) {
            return whole;
        }
        // Rules learn to skip flags only at the end of the script, and their copies here would not.
        if !self.environment.skipping.is_empty() && self.environment.flags().next().is_some() {
            return whole;
        }
        let stages = |link: CascadeLink| match link {
            CascadeLink::Rule(rule) => self.environment.rules[rule].stages(self.source),
            CascadeLink::Step(step) => vec![Stage::new(&step.title(self.source), &step, self.source)],
        };
        let branch = |choice: Value| choice.into_links().into_iter().flat_map(stages).collect();
        let branches: Branches = choices.into_iter().map(branch).collect();
        self.environment.work += branches.iter().map(Vec::len).sum::<usize>();
        whole.links.push(CascadeLink::Step(RuleStep { branches, ..RuleStep::new(whole.node.clone(), whole.span) }));
        whole
    }
}

fn containing(node: Node, nodes: &mut Nodes) -> Op {
    let anything = nodes.anything();
    Op::Concat(vec![anything.clone(), node, anything])
}

/// Two occurrences start at different places, or start together and differ in length.
fn containing_twice(node: Node, nodes: &mut Nodes) -> Node {
    let any = nodes.symbol(OTHER);
    let anything = nodes.anything();
    let starting = nodes.make(Op::Concat(vec![node.clone(), anything.clone()]));
    let later = nodes.make(Op::Concat(vec![any.clone(), anything.clone(), starting.clone()]));
    let longer = nodes.make(Op::Concat(vec![node.clone(), any, anything]));
    let apart = nodes.make(Op::Product(Combine::Both, starting, later));
    let together = nodes.make(Op::Product(Combine::Both, node, longer));
    let two = nodes.make(Op::Union(vec![apart, together]));
    let twice = containing(two, nodes);
    nodes.make(twice)
}
