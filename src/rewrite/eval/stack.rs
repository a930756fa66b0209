//! A script's stack: the commands that work on it, and how what it holds becomes rules.
//!
//! Every operand of a cascade on the stack is a rule, so that it has a row in the workbench and a line in a derivation.

use super::evaluator::{Evaluated, Evaluator, refuse_edge};
use super::value::{CascadeLink, Value};
use crate::fsm::Combine;
use crate::rewrite::node::{Node, Op, RelationClass};
use crate::rewrite::script::Rule;
use crate::rewrite::stage::RuleStep;
use crate::rewrite::syntax::commands::Combination;
use crate::rewrite::syntax::operators::Unary;
use crate::source::{Diagnostic, Span};

pub struct StackMachine<'a> {
    pub evaluator: Evaluator<'a>,
    /// The top is last.
    pub stack: Vec<Value>,
    last_built: Option<LastBuilt>,
}

/// The last value that was put on the stack or composed of rules.
struct LastBuilt {
    value: Value,
    /// The number of rules at that time.
    rules: usize,
}

impl<'a> StackMachine<'a> {
    pub fn new(evaluator: Evaluator<'a>) -> Self {
        StackMachine { evaluator, stack: Vec::new(), last_built: None }
    }

    pub fn rule_count(&self) -> usize {
        self.evaluator.environment.rules.len()
    }

    pub fn push(&mut self, mut value: Value) -> Evaluated<()> {
        refuse_edge(&value)?;
        value.links = self.make_rules(value.clone().into_links());
        self.note_built(&value);
        self.stack.push(value);
        Ok(())
    }

    /// Takes the top off, and takes back the rule that was made for it, since it is about to get a name.
    pub fn pop_unnamed(&mut self) -> Option<Value> {
        let mut top = self.stack.pop()?;
        let is_last_rule = matches!(top.links[..], [CascadeLink::Rule(rule)] if rule + 1 == self.rule_count());
        let environment = &mut *self.evaluator.environment;
        if let Some(rule) = environment.rules.pop_if(|rule| is_last_rule && rule.name_span.range().is_empty()) {
            environment.skipping.remove(&environment.rules.len());
            top.links = rule.steps.into_iter().map(CascadeLink::Step).collect();
            self.last_built = None;
        }
        Some(top)
    }

    /// Replaces the whole stack by one relation. The top is the first operand.
    pub fn combine(&mut self, command: &str, how: Combination, span: Span) -> Evaluated<()> {
        if self.stack.is_empty() {
            return Err(nothing_to(command, span));
        }
        let operands: Vec<Value> = self.stack.drain(..).rev().collect();
        let evaluator = &mut self.evaluator;
        let value = match how {
            Combination::Compose => evaluator.composition(operands, span)?,
            Combination::Union => evaluator.value(Op::Union(evaluator.operands(&operands)?), span)?,
            Combination::Concatenate => evaluator.value(Op::Concat(evaluator.operands(&operands)?), span)?,
            Combination::Intersect => self.intersection(command, &operands, span)?,
        };
        self.push(value)
    }

    fn intersection(&mut self, command: &str, operands: &[Value], span: Span) -> Evaluated<Value> {
        let same_length =
            |value| self.evaluator.operand_within(value, RelationClass::SameLength, format_args!("`{command}`"));
        let nodes: Vec<Node> = operands.iter().map(same_length).collect::<Evaluated<_>>()?;
        let mut all = Value::new(nodes[0].clone(), span);
        for node in nodes.into_iter().skip(1) {
            all = self.evaluator.value(Op::Product(Combine::Both, all.node, node), span)?;
        }
        Ok(all)
    }

    pub fn transform(&mut self, command: &str, how: Unary, span: Span) -> Evaluated<()> {
        let top = self.stack.pop().ok_or_else(|| nothing_to(command, span))?;
        let value = self.evaluator.unary(how, command, &top, span)?;
        self.push(value)
    }

    /// Takes the flags of one feature, or of all, out of the top of the stack.
    pub fn eliminate(&mut self, feature: Option<&str>, is_last: bool, span: Span) -> Evaluated<()> {
        // A finished cascade gives the same forms with its flags, and stays a cascade of rules.
        if is_last && self.stack.last().is_some_and(|top| top.links.len() > 1) {
            return Ok(());
        }
        let top = self.pop_unnamed().ok_or_else(|| nothing_to("eliminate", span))?;
        let all = self.evaluator.environment.flags();
        let wanted = all.filter(|(_, flag)| feature.is_none_or(|name| feature_of(flag) == name));
        let flags = wanted.map(|(label, flag)| (label, flag.into())).collect();
        let value = self.evaluator.value(Op::Eliminate(self.evaluator.operand(&top)?, flags), span)?;
        self.push(value)
    }

    /// Makes rules of a relation that is given a name by the statement at `span`. If it is built of no other rules,
    /// it is one rule of that name.
    pub fn name_rules(&mut self, value: &mut Value, name: Span, span: Span) {
        let links = value.clone().into_links();
        let steps: Option<Vec<RuleStep>> = links.iter().map(|link| link.step().cloned()).collect();
        value.links = match steps {
            Some(steps) => vec![self.add_rule(self.evaluator.source.get(name).into(), name, span, steps)],
            None => self.make_rules(links),
        };
        if value.links.len() > 1 {
            self.note_built(value);
        }
    }

    /// Makes a rule of each link that is none yet, named by its text.
    fn make_rules(&mut self, links: Vec<CascadeLink>) -> Vec<CascadeLink> {
        let as_rule = |link: CascadeLink| match link {
            CascadeLink::Step(step) => {
                let no_name = Span { start: step.span.start, end: step.span.start };
                self.add_rule(step.title(self.evaluator.source), no_name, step.span, vec![step])
            }
            CascadeLink::Rule(_) => link,
        };
        links.into_iter().map(as_rule).collect()
    }

    fn add_rule(&mut self, name: String, name_span: Span, span: Span, steps: Vec<RuleStep>) -> CascadeLink {
        let at = self.rule_count();
        let environment = &mut *self.evaluator.environment;
        // It may come first, or be tested alone, and then meets the flags of the typed word.
        if environment.skips_flags && steps.first().is_some_and(|step| step.node.rewrites()) {
            environment.skipping.insert(at);
        }
        let whole = environment.nodes.make(composed(&steps));
        environment.rules.push(Rule { name, name_span, span, steps, whole });
        CascadeLink::Rule(at)
    }

    fn note_built(&mut self, value: &Value) {
        self.last_built = Some(LastBuilt { value: value.clone(), rules: self.rule_count() });
    }

    /// Ends the script, and gives the rules of the top of the stack. A script that has emptied it means what it built
    /// last, and one that is still adding rules has them tried in the order in which they are written.
    pub fn finish(mut self) -> Vec<usize> {
        self.skip_flags();
        let count = self.rule_count();
        let last_built = self.last_built.filter(|last| last.rules == count).map(|last| last.value);
        match self.stack.pop().or(last_built) {
            Some(result) => result.links.iter().filter_map(CascadeLink::rule).collect(),
            None => (0..count).collect(),
        }
    }

    /// Lets rules pass over flags. That waits for the end of the script, when all flags are known.
    fn skip_flags(&mut self) {
        let environment = &mut *self.evaluator.environment;
        for at in std::mem::take(&mut environment.skipping) {
            let mut steps = std::mem::take(&mut environment.rules[at].steps);
            for step in &mut steps {
                step.node = environment.past_flags(step.node.clone());
            }
            if !steps.is_empty() {
                environment.rules[at].whole = environment.nodes.make(composed(&steps));
            }
            environment.rules[at].steps = steps;
        }
    }
}

fn composed(steps: &[RuleStep]) -> Op {
    Op::Compose(steps.iter().map(|step| step.node.clone()).collect())
}

/// `Case` in `@P.Case.Nom@`.
fn feature_of(flag: &str) -> &str {
    flag["@P.".len()..].split(['.', '@']).next().unwrap_or_default()
}

fn nothing_to(command: &str, span: Span) -> Box<Diagnostic> {
    Diagnostic::syntax(span, format!("there is nothing to {command}: no `regex` comes before it")).into()
}
