//! Composition, which keeps its operands apart as the stages of a cascade, and treats flags as the script has set.

use super::environment::Skipped;
use super::evaluator::{Evaluated, Evaluator};
use super::value::{CascadeLink, Value};
use crate::fsm::Relation;
use crate::fsm::sparse::Label;
use crate::rewrite::node::{Node, Op};
use crate::rewrite::operation::Operation;
use crate::rewrite::script::Rule;
use crate::rewrite::stage::RuleStep;
use crate::source::{Code, Diagnostic, Span};

/// The most stages in one cascade. Definitions that double each other could give it billions.
const MAX_STAGES: usize = 100_000;

impl Evaluator<'_> {
    /// One operand is left as it is. A broken one is let through, so that the other rules of a cascade still run.
    pub(super) fn composition(&mut self, mut operands: Vec<Value>, span: Span) -> Evaluated<Value> {
        if operands.len() == 1 {
            return Ok(operands.remove(0));
        }
        let stages: usize = operands.iter().map(|operand| operand.links.len().max(1)).sum();
        if stages > MAX_STAGES {
            let message = format!("the cascade passes the limit of {MAX_STAGES} stages");
            return Err(Diagnostic::new(Code::Limit, span, message).into());
        }
        if self.environment.skips_flags || self.environment.hides_flags {
            self.settle_flags(&mut operands);
        }
        let mut above: Vec<Node> = Vec::new();
        for operand in &mut operands {
            if above.iter().any(Node::has_lexicon) {
                self.confine_two_level_rules(operand, &above);
            }
            above.push(operand.node.clone());
        }
        let value = self.value(Op::Compose(above), span)?;
        let broken = operands.iter().find_map(|operand| operand.broken);
        let links = operands.into_iter().flat_map(Value::into_links).collect();
        Ok(Value { links, broken, ..value })
    }

    /// Lets each operand pass over the flags of the others or, if they are hidden, keeps its `?` from matching them.
    fn settle_flags(&mut self, operands: &mut [Value]) {
        let named: Vec<Vec<Label>> = operands.iter().map(|operand| self.environment.flags_of(&operand.node)).collect();
        let all = Relation::string(&named.concat()).sigma;
        for (operand, own) in operands.iter_mut().zip(named) {
            let others: Vec<Label> = all.iter().copied().filter(|flag| !own.contains(flag)).collect();
            if self.environment.skips_flags {
                // A rule may also be tested alone, and then meets the flags of the typed word.
                self.skip_flags(operand, if operand.node.rewrites() { Skipped::All } else { Skipped::Only(others) });
            } else if !others.is_empty() {
                let node = self.make(Op::Apply(Operation::Knowing(others), vec![operand.node.clone()]));
                *operand = Value { broken: operand.broken, ..Value::new(node, operand.span) };
            }
        }
    }

    fn skip_flags(&mut self, operand: &mut Value, skipped: Skipped) {
        let environment = &mut *self.environment;
        operand.node = environment.past_flags(operand.node.clone(), &skipped);
        for link in &mut operand.links {
            match link {
                CascadeLink::Rule(rule) => {
                    let joint = match (environment.skipping.remove(rule), &skipped) {
                        (None, _) | (_, Skipped::All) => skipped.clone(),
                        (Some(Skipped::All), _) => Skipped::All,
                        (Some(Skipped::Only(old)), Skipped::Only(new)) => {
                            Skipped::Only(Relation::string(&[&old[..], new].concat()).sigma)
                        }
                    };
                    environment.skipping.insert(*rule, joint);
                }
                CascadeLink::Step(step) => step.node = environment.past_flags(step.node.clone(), &skipped),
            }
        }
    }

    /// Has the two-level grammars in `operand` built only for what comes down from a lexicon `above`. Their whole
    /// intersection can be far larger.
    fn confine_two_level_rules(&mut self, operand: &mut Value, above: &[Node]) {
        let mut links = operand.clone().into_links();
        let has_grammar =
            |steps: &[RuleStep]| steps.iter().any(|step| matches!(unskipped(&step.node).op(), Op::TwoLevel(_)));
        if operand.broken.is_some() || !links.iter().any(|link| has_grammar(link.steps(&self.environment.rules))) {
            return;
        }
        let mut before = above.to_vec();
        for link in &mut links {
            let mut steps = link.steps(&self.environment.rules).to_vec();
            let is_changed = has_grammar(&steps);
            let first = before.len();
            for step in &mut steps {
                step.node = self.confined(&step.node, &before);
                before.push(step.node.clone());
            }
            match *link {
                CascadeLink::Step(_) => *link = CascadeLink::Step(steps.remove(0)),
                CascadeLink::Rule(rule) if is_changed => {
                    // The rule may also stand below something else, so this is a copy of it.
                    let whole = self.make(Op::Compose(before[first..].to_vec()));
                    let rules = &mut self.environment.rules;
                    let copy =
                        Rule { name: rules[rule].name.clone(), steps, whole, is_superseded: false, ..rules[rule] };
                    rules[rule].is_superseded = true;
                    *link = CascadeLink::Rule(rules.len());
                    rules.push(copy);
                }
                CascadeLink::Rule(_) => {}
            }
        }
        let node = self.make(Op::Compose(before.split_off(above.len())));
        *operand = Value { links, ..Value::new(node, operand.span) };
    }

    fn confined(&mut self, node: &Node, before: &[Node]) -> Node {
        let skips_flags = self.environment.skips_flags;
        match unskipped(node).op() {
            Op::TwoLevel(grammar) => {
                let above = self.make(Op::Compose(before.to_vec()));
                let flags = if skips_flags { self.environment.flags_of(&above) } else { Vec::new() };
                self.make(Op::TwoLevelBelow { grammar: grammar.clone(), above, flags })
            }
            _ if skips_flags => self.environment.past_flags(node.clone(), &Skipped::All),
            _ => node.clone(),
        }
    }
}

fn unskipped(mut node: &Node) -> &Node {
    while let Op::Skip(inner, _) = node.op() {
        node = inner;
    }
    node
}
