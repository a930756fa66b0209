//! What each operator makes of values. Those that have no node of their own are written with the others:
//!
//! ```text
//! \A        = ? - A
//! $A        = ?* A ?*
//! $?A       = $.A | ~$A.u
//! $.A       = $A - Twice        where Twice = ?* [ [A ?* & ? ?* A ?*] | [A & A ? ?*] ] ?*
//! A .p. B   = [A.i .P. B.i].i
//! A .O. B   = [A .o. B] .P. A
//! A < B     = ~[?* B ?* A ?*]
//! A \\\ B   = [B .o. A:0 ?*].l  and likewise A /// B with ?* B:0, and A /\/ B with ?* <> B:0
//! A .-u. B  = ~B.u .o. A
//! A → B     = ~A | B
//! ```
//!
//! - **Invariant.** Complement and cross product get only languages, since regular relations in general are not closed
//!   under them. Intersection and difference take relations path by path.
//! - **Cost.** A fixed number of nodes for each operator. No transducer is built.
//! - **Source.** Kaplan and Kay (1994), sections 3.2 and 3.3, for the closure properties; Beesley and Karttunen (2003),
//!   *Finite State Morphology*, for the operators.

use super::evaluator::{Evaluated, Evaluator, Host};
use super::value::{CascadeLink, Value};
use crate::fsm::Combine;
use crate::fsm::sparse::{EPSILON, OTHER};
use crate::rewrite::node::{Node, Op};
use crate::rewrite::nodes::Nodes;
use crate::rewrite::operation::Operation;
use crate::rewrite::replace::BatchMember;
use crate::rewrite::stage::{Branches, RuleStep, Stage};
use crate::rewrite::syntax::Dialect;
use crate::rewrite::syntax::operators::{Binary, Builtin, Choice, Orientation, Unary};
use crate::source::{Code, Diagnostic, Span};

impl Evaluator<'_> {
    /// `name` is the sign or the command, for messages.
    pub(super) fn unary(&mut self, operator: Unary, name: &str, operand: &Value, span: Span) -> Evaluated<Value> {
        let node = match operator {
            Unary::Complement | Unary::OtherSymbol | Unary::ContainsWeighted(_) => {
                self.language(operand, format_args!("`{name}`"))?
            }
            _ => self.operand(operand)?,
        };
        let op = match self.operation(operator, &node) {
            Some(operation) => Op::Apply(operation, vec![node]),
            None => formula(operator, node, &mut self.environment.nodes),
        };
        self.value(op, span)
    }

    /// What an operator is that works on the transducer itself.
    pub(super) fn operation(&mut self, operator: Unary, node: &Node) -> Option<Operation> {
        Some(match operator {
            Unary::Weighted(weight) => Operation::Weighted(weight),
            Unary::WithoutFlags => self.elimination(node, None),
            Unary::TwoSidedFlags => Operation::TwoSided(self.environment.flags_of(node)),
            Unary::ChangedInputs => Operation::ChangedInputs,
            Unary::AmbiguousInputs => Operation::AmbiguousInputs,
            Unary::Letters => self.spelling_out(node),
            Unary::Beginnings => Operation::Beginnings,
            Unary::Closed { keeps_copies } => Operation::Closed { keeps_copies },
            Unary::AnySymbol if self.surroundings.dialect == Dialect::Foma => Operation::AnyKnownSymbol,
            Unary::AnySymbol => Operation::AnyUsedSymbol,
            Unary::AnyPair => Operation::AnyPair,
            _ => return None,
        })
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
        let role = format!("`{name}`");
        let (a, b) = match operator {
            Binary::Compose => return self.composition(vec![left, right], span),
            Binary::Union => return self.union(vec![left, right], span),
            Binary::Cross | Binary::Pair => {
                (self.language_or_side(&left, true, &role)?, self.language_or_side(&right, false, &role)?)
            }
            _ if needs_languages(operator) => (self.language(&left, &role)?, self.language(&right, &role)?),
            _ => (self.operand(&left)?, self.operand(&right)?),
        };
        let op = match operator {
            Binary::UpperPriority => {
                let whole = self.value(Op::Priority(a, b), span)?;
                return Ok(self.with_branches(whole, vec![left, right]));
            }
            Binary::Lenient => Op::Priority(self.composition(vec![left, right], span)?.node, a),
            Binary::MergeIntoLeft => self.merge(a, b),
            Binary::MergeIntoRight => self.merge(b, a),
            Binary::Flatten => Op::Apply(Operation::Flatten(self.one_symbol(&right)?), vec![a]),
            Binary::Predicate(predicate) => self.predicate(predicate, a, b, span)?,
            _ => {
                if operator == Binary::Implies && self.bound.is_empty() {
                    let message = "to foma → means `implies`, and is no arrow of a rule";
                    self.warn(Code::BareOperator, span, message, "write -> to replace");
                }
                binary_formula(operator, a, b, &mut self.environment.nodes)
            }
        };
        self.value(op, span)
    }

    pub(super) fn builtin(
        &mut self,
        function: Builtin,
        name: &str,
        arguments: Vec<Value>,
        span: Span,
    ) -> Evaluated<Value> {
        let op = match (function, &arguments[..]) {
            (Builtin::Unary(operator), [only]) => return self.unary(operator, name, only, span),
            (Builtin::Binary(operator), [a, b]) => return self.binary(operator, name, a.clone(), b.clone(), span),
            (Builtin::EqualParts, [whole, left, right]) => {
                let role = "a bracket of _eq";
                Op::Apply(
                    Operation::EqualParts,
                    vec![self.operand(whole)?, self.language(left, role)?, self.language(right, role)?],
                )
            }
            (Builtin::Substitute, [whole, symbol, other]) => Op::Apply(
                Operation::Substitute(self.one_symbol(symbol)?),
                vec![self.operand(whole)?, self.operand(other)?],
            ),
            _ => unreachable!("the parser counts the arguments"),
        };
        self.value(op, span)
    }

    pub(super) fn concatenation(&mut self, operands: Vec<Value>, span: Span) -> Evaluated<Value> {
        let nodes = self.operands(&operands)?;
        if let Some(pair) = operands.windows(2).find(|pair| pair.iter().all(|value| value.node.rewrites())) {
            let message = "these rules are concatenated, so each takes a part of the word";
            let problem = Diagnostic::new(Code::MissingComposition, pair[0].span.to(pair[1].span), message);
            self.environment.warnings.push(problem.help("put .o. between them to apply one after the other"));
        }
        for row in operands.windows(3).filter(|row| ["o", "O"].contains(&self.source.get(row[1].span))) {
            if row[0].node.has_rule() || row[2].node.has_rule() {
                let problem = Diagnostic::new(
                    Code::MissingComposition,
                    row[1].span,
                    "this letter stands between rules, and is read as a symbol",
                );
                self.environment
                    .warnings
                    .push(problem.help("write .o. to apply one after the other").fix(row[1].span, ".o."));
            }
        }
        let items = operands.into_iter().flat_map(Value::into_items).collect();
        Ok(Value { items, ..self.value(Op::Concat(nodes), span)? })
    }

    pub(super) fn union(&mut self, operands: Vec<Value>, span: Span) -> Evaluated<Value> {
        let whole = self.value(Op::Union(self.operands(&operands)?), span)?;
        Ok(self.with_branches(whole, operands))
    }

    /// If `whole` is a choice among rules, lets it keep them for explanations.
    fn with_branches(&mut self, mut whole: Value, choices: Vec<Value>) -> Value {
        let Host::Script { text, .. } = self.host else { return whole };
        if whole.node.is_language() || choices.iter().all(|choice| choice.links.is_empty()) {
            return whole;
        }
        // Rules learn to skip flags only at the end of the script, and their copies here would not.
        if !self.environment.skipping.is_empty() && self.environment.flags().next().is_some() {
            return whole;
        }
        let stages = |link: CascadeLink| match link {
            CascadeLink::Rule(rule) => self.environment.rules[rule].stages(text),
            CascadeLink::Step(step) => vec![Stage::new(&step.title(self.source), &step, text)],
        };
        let branch = |choice: Value| choice.into_links().into_iter().flat_map(stages).collect();
        let branches: Branches = choices.into_iter().map(branch).collect();
        self.environment.work += branches.iter().map(Vec::len).sum::<usize>();
        whole.links.push(CascadeLink::Step(RuleStep { branches, ..RuleStep::new(whole.node.clone(), whole.span) }));
        whole
    }
}

fn needs_languages(operator: Binary) -> bool {
    use Binary::*;
    matches!(
        operator,
        Before
            | After
            | LeftQuotient
            | RightQuotient
            | MixedQuotient
            | MergeIntoLeft
            | MergeIntoRight
            | Implies
            | Equivalent
            | Predicate(_)
    )
}

fn formula(operator: Unary, node: Node, nodes: &mut Nodes) -> Op {
    let is_empty = |operation: Operation, node: Node, nodes: &mut Nodes| {
        Op::Apply(Operation::IsEmpty, vec![nodes.make(Op::Apply(operation, vec![node]))])
    };
    match operator {
        Unary::Complement => Op::Complement(node),
        Unary::OtherSymbol => Op::Product(Combine::OnlyFirst, nodes.symbol(OTHER), node),
        // As in HFST, `$A` does not weigh what it finds.
        Unary::Contains if node.is_language() && node.has_weight() => {
            let plain = nodes.make(Op::Apply(Operation::Unweighted, vec![node]));
            containing(plain, nodes)
        }
        Unary::Contains => containing(node, nodes),
        Unary::ContainsWeighted(weight) => {
            let nothing = nodes.symbol(EPSILON);
            let member = BatchMember {
                mapping: nodes.make(Op::Apply(Operation::Weighted(weight), vec![nothing.clone()])),
                choice: Choice::Obligatory,
                repeats: false,
                orientation: Orientation::SIMULTANEOUS,
                contexts: vec![[nothing, node.clone()]],
            };
            let found = formula(Unary::Contains, node, nodes);
            let weighed = Op::Compose(vec![nodes.make(found), nodes.make(Op::Replace(vec![member]))]);
            Op::Upper(nodes.make(weighed))
        }
        Unary::ContainsAtMostOnce if node.is_language() => Op::Complement(containing_twice(node, nodes)),
        Unary::ContainsAtMostOnce => {
            let once = formula(Unary::ContainsOnce, node.clone(), nodes);
            let found = containing(nodes.make(Op::Upper(node)), nodes);
            let never = Op::Complement(nodes.make(found));
            Op::Union(vec![nodes.make(once), nodes.make(never)])
        }
        Unary::ContainsOnce => {
            let once = formula(Unary::Contains, node.clone(), nodes);
            Op::Product(Combine::OnlyFirst, nodes.make(once), containing_twice(node, nodes))
        }
        Unary::Repeat { least, most } => Op::Repeat { operand: node, least, most },
        Unary::Reverse => Op::Reverse(node),
        Unary::Inverse => Op::Inverse(node),
        Unary::Upper => Op::Upper(node),
        Unary::Lower => Op::Lower(node),
        Unary::AmbiguousPart | Unary::UnambiguousPart => {
            let mut inputs = nodes.make(Op::Apply(Operation::AmbiguousInputs, vec![node.clone()]));
            if operator == Unary::UnambiguousPart {
                inputs = nodes.make(Op::Complement(inputs));
            }
            Op::Compose(vec![inputs, node])
        }
        Unary::IsUnambiguous => is_empty(Operation::AmbiguousInputs, node, nodes),
        Unary::IsIdentity => is_empty(Operation::ChangedInputs, node, nodes),
        Unary::IsFunctional => {
            let there_and_back = Op::Compose(vec![nodes.make(Op::Inverse(node.clone())), node]);
            is_empty(Operation::ChangedInputs, nodes.make(there_and_back), nodes)
        }
        _ => unreachable!("the others are operations"),
    }
}

fn binary_formula(operator: Binary, a: Node, b: Node, nodes: &mut Nodes) -> Op {
    let anything = nodes.anything();
    let nothing = nodes.symbol(EPSILON);
    let lower_side = |whole: Node, change: Op, nodes: &mut Nodes| {
        let changed = Op::Compose(vec![whole, nodes.make(change)]);
        Op::Lower(nodes.make(changed))
    };
    match operator {
        Binary::Cross | Binary::Pair => Op::Cross(a, b),
        Binary::Intersect => Op::Product(Combine::Both, a, b),
        Binary::Subtract => Op::Product(Combine::OnlyFirst, a, b),
        Binary::Ignore => Op::Ignore(a, b),
        Binary::IgnoreInside => Op::Apply(Operation::IgnoreInside, vec![a, b]),
        Binary::Shuffle => Op::Apply(Operation::Shuffle, vec![a, b]),
        Binary::Loops(among) => Op::Apply(Operation::Loops(among), vec![a, b]),
        Binary::MarkEnds => Op::Apply(Operation::MarkEnds, vec![a, b]),
        Binary::LowerPriority => {
            let inverted = Op::Priority(nodes.make(Op::Inverse(a)), nodes.make(Op::Inverse(b)));
            Op::Inverse(nodes.make(inverted))
        }
        Binary::Before => {
            Op::Complement(nodes.make(Op::Concat(vec![anything.clone(), b, anything.clone(), a, anything])))
        }
        Binary::After => binary_formula(Binary::Before, b, a, nodes),
        Binary::LeftQuotient => lower_side(b, Op::Concat(vec![nodes.make(Op::Cross(a, nothing)), anything]), nodes),
        Binary::RightQuotient => lower_side(a, Op::Concat(vec![anything, nodes.make(Op::Cross(b, nothing))]), nodes),
        Binary::MixedQuotient => {
            lower_side(a, Op::Apply(Operation::Shuffle, vec![anything, nodes.make(Op::Cross(b, nothing))]), nodes)
        }
        Binary::UpperMinus => {
            let taken = nodes.make(Op::Upper(b));
            Op::Compose(vec![nodes.make(Op::Complement(taken)), a])
        }
        Binary::LowerMinus => {
            let taken = nodes.make(Op::Lower(b));
            Op::Compose(vec![a, nodes.make(Op::Complement(taken))])
        }
        Binary::Implies => Op::Union(vec![nodes.make(Op::Complement(a)), b]),
        Binary::Equivalent => {
            let forth = binary_formula(Binary::Implies, a.clone(), b.clone(), nodes);
            let back = binary_formula(Binary::Implies, b, a, nodes);
            Op::Product(Combine::Both, nodes.make(forth), nodes.make(back))
        }
        _ => unreachable!("the others need more than their operands' nodes"),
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
