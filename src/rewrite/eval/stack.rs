//! A script's stack: the commands that work on it, and how what it holds becomes rules.
//!
//! Every operand of a cascade on the stack is a rule, so that it has a row in the workbench and a line in a derivation.

use super::environment::Skipped;
use super::evaluator::{Evaluated, Evaluator};
use super::value::{CascadeLink, Value};
use crate::rewrite::node::{Node, Op};
use crate::rewrite::operation::Operation;
use crate::rewrite::script::Rule;
use crate::rewrite::stage::RuleStep;
use crate::rewrite::syntax::Dialect;
use crate::rewrite::syntax::commands::Combination;
use crate::rewrite::syntax::operators::{Binary, Unary};
use crate::source::{Code, Diagnostic, Span};

pub struct StackMachine<'a> {
    pub evaluator: Evaluator<'a>,
    /// The top is last.
    pub stack: Vec<Value>,
    last_built: Option<LastBuilt>,
    /// The unnamed rules of what has been popped or cleared.
    discarded: Vec<usize>,
}

pub struct Outcome {
    pub cascade: Vec<usize>,
    pub closing: Vec<Operation>,
}

/// The last value that was put on the stack or composed of rules.
struct LastBuilt {
    value: Value,
    /// The number of rules at that time.
    rules: usize,
}

impl<'a> StackMachine<'a> {
    pub fn new(evaluator: Evaluator<'a>) -> Self {
        StackMachine { evaluator, stack: Vec::new(), last_built: None, discarded: Vec::new() }
    }

    pub fn rule_count(&self) -> usize {
        self.evaluator.environment.rules.len()
    }

    /// An error leaves a stand-in on the stack, so that the commands after it have nothing to complain of.
    pub fn push(&mut self, result: Evaluated<Value>, span: Span) -> Evaluated<()> {
        let value = result.inspect_err(|_| {
            let anything = self.evaluator.environment.nodes.anything();
            self.stack.push(Value { broken: Some(span), ..Value::new(anything, span) });
        })?;
        let mut value = self.evaluator.without_edge(&value);
        let links = if value.closing.is_empty() { value.clone().into_links() } else { value.links.clone() };
        value.links = self.make_rules(links);
        self.note_built(&value);
        self.stack.push(value);
        Ok(())
    }

    /// Keeps the rules of a value from being taken back, and from counting as unused.
    pub fn note_operand(&mut self, value: &Value) {
        for rule in value.links.iter().filter_map(CascadeLink::rule) {
            self.evaluator.environment.rules[rule].is_operand = true;
        }
    }

    /// Throws away all but the lowest `kept` values.
    pub fn discard(&mut self, kept: usize) {
        let rules = &self.evaluator.environment.rules;
        for value in self.stack.split_off(kept) {
            let own = value.links.iter().filter_map(CascadeLink::rule);
            self.discarded.extend(own.filter(|&rule| rules[rule].name_span.range().is_empty()));
        }
    }

    fn pop_operand(&mut self, command: &str, span: Span) -> Evaluated<Value> {
        let top = self.stack.pop().ok_or_else(|| nothing_for(command, span))?;
        self.note_operand(&top);
        Ok(top)
    }

    /// Takes the top off, and takes back the rule that was made for it, since it is about to get a name.
    pub fn pop_unnamed(&mut self) -> Option<Value> {
        let mut top = self.stack.pop()?;
        let is_last_rule = matches!(top.links[..], [CascadeLink::Rule(rule)] if rule + 1 == self.rule_count());
        let environment = &mut *self.evaluator.environment;
        if let Some(rule) =
            environment.rules.pop_if(|rule| is_last_rule && !rule.is_operand && rule.name_span.range().is_empty())
        {
            environment.skipping.remove(&environment.rules.len());
            top.links = rule.steps.into_iter().map(CascadeLink::Step).collect();
            self.last_built = None;
        }
        Some(top)
    }

    /// The top is the first operand.
    pub fn combine(&mut self, command: &str, how: Combination, span: Span) -> Evaluated<()> {
        let result = self.combination(command, how, span);
        self.push(result, span)
    }

    fn combination(&mut self, command: &str, how: Combination, span: Span) -> Evaluated<Value> {
        let mut operands = vec![self.pop_operand(command, span)?];
        let more = if let Combination::TopTwo(_) = how { 1 } else { self.stack.len() };
        if more > self.stack.len() {
            return Err(
                Diagnostic::syntax(span, format!("`{command}` needs two networks, and the stack has one")).into()
            );
        }
        for _ in 0..more {
            operands.push(self.pop_operand(command, span)?);
        }
        let evaluator = &mut self.evaluator;
        match how {
            Combination::All(Binary::Compose) => evaluator.composition(operands, span),
            Combination::All(Binary::Union) => evaluator.value(Op::Union(evaluator.operands(&operands)?), span),
            Combination::Concatenation => evaluator.value(Op::Concat(evaluator.operands(&operands)?), span),
            Combination::All(operator) | Combination::TopTwo(operator) => {
                let first = operands.remove(0);
                operands
                    .into_iter()
                    .try_fold(first, |left, right| evaluator.binary(operator, command, left, right, span))
            }
        }
    }

    /// Replaces the top by what `change` makes of it.
    pub fn change_top(
        &mut self,
        command: &str,
        span: Span,
        change: impl FnOnce(&mut Evaluator<'a>, &Value) -> Evaluated<Value>,
    ) -> Evaluated<()> {
        let result = self.pop_operand(command, span).and_then(|top| change(&mut self.evaluator, &top));
        self.push(result, span)
    }

    pub fn transform(&mut self, command: &str, how: Unary, span: Span) -> Evaluated<()> {
        if let Unary::WithoutFlags | Unary::TwoSidedFlags = how {
            return self.change_flags(command, span, |evaluator, node| evaluator.operation(how, node));
        }
        // hfst-xfst leaves the network under its alphabet.
        if how == Unary::AnySymbol && self.evaluator.surroundings.dialect == Dialect::Hfst {
            self.stack.extend(self.stack.last().cloned());
        }
        self.change_top(command, span, |evaluator, top| evaluator.unary(how, command, top, span))
    }

    /// A cascade keeps its rules, in case it is the result. Words can then still be run and explained rule by rule.
    pub fn change_flags(
        &mut self,
        command: &str,
        span: Span,
        operation: impl FnOnce(&mut Evaluator<'a>, &Node) -> Option<Operation>,
    ) -> Evaluated<()> {
        let result = self.pop_unnamed().ok_or_else(|| nothing_for(command, span)).and_then(|top| {
            self.note_operand(&top);
            let node = self.evaluator.operand(&top)?;
            let Some(operation) = operation(&mut self.evaluator, &node) else { return Ok(top) };
            let value = self.evaluator.value(Op::Apply(operation.clone(), vec![node]), span)?;
            let closing = [top.closing, vec![operation]].concat();
            Ok(if top.links.len() > 1 { Value { links: top.links, closing, ..value } } else { value })
        });
        self.push(result, span)
    }

    /// hfst-xfst turns the stack over, and foma has its top and its bottom change places.
    pub fn rotate(&mut self) {
        match (self.evaluator.surroundings.dialect, &mut self.stack[..]) {
            (Dialect::Foma, [bottom, .., top]) => std::mem::swap(bottom, top),
            (_, stack) => stack.reverse(),
        }
    }

    /// Makes rules of a relation that is given a name by the statement at `span`. If it is built of no other rules,
    /// it is one rule of that name.
    pub fn name_rules(&mut self, value: &mut Value, name: Span, span: Span) {
        let links = value.clone().into_links();
        value.closing.clear();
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
            environment.skipping.insert(at, Skipped::All);
        }
        let whole = environment.nodes.make(composed(&steps));
        environment.rules.push(Rule { name, name_span, span, steps, whole, is_operand: false, is_superseded: false });
        CascadeLink::Rule(at)
    }

    fn note_built(&mut self, value: &Value) {
        self.last_built = Some(LastBuilt { value: value.clone(), rules: self.rule_count() });
    }

    /// Ends the script, and gives the rules of the top of the stack. A script that has emptied it means what it built
    /// last, and one that is still adding rules has them tried in the order in which they are written.
    pub fn finish(mut self) -> Outcome {
        self.skip_flags();
        let count = self.rule_count();
        self.stack.retain(|value| !value.links.is_empty());
        self.warn_of_file_order();
        let last_built = self.last_built.filter(|last| last.rules == count).map(|last| last.value);
        let discarded = self.discarded;
        let rules = &mut self.evaluator.environment.rules;
        let (cascade, closing): (Vec<usize>, _) = match self.stack.pop().or(last_built) {
            Some(result) => (result.links.iter().filter_map(CascadeLink::rule).collect(), result.closing),
            None => {
                ((0..count).filter(|at| !rules[*at].is_superseded && !discarded.contains(at)).collect(), Vec::new())
            }
        };
        let dropped: Vec<usize> = (0..count).filter(|at| rules[*at].is_superseded && !cascade.contains(at)).collect();
        for &at in dropped.iter().rev() {
            rules.remove(at);
        }
        let renumbered = |rule: usize| rule - dropped.partition_point(|&at| at < rule);
        Outcome { cascade: cascade.into_iter().map(renumbered).collect(), closing }
    }

    /// The script has written an order of its own, and that is not the one in which its rules will apply.
    fn warn_of_file_order(&mut self) {
        let Some(last) = self.last_built.as_ref().filter(|last| self.stack.is_empty() && last.value.links.len() > 1)
        else {
            return;
        };
        let Some(later) = self.evaluator.environment.rules.get(last.rules) else { return };
        let message = format!(
            "the stack ends empty and {} comes after the last composition, so all rules apply in file order",
            later.name
        );
        self.evaluator.warn(
            Code::MissingComposition,
            later.span,
            message,
            "end the script with `regex` and its result",
        );
    }

    /// Lets rules pass over flags. That waits for the end of the script, when all flags are known.
    fn skip_flags(&mut self) {
        let environment = &mut *self.evaluator.environment;
        for (at, skipped) in std::mem::take(&mut environment.skipping) {
            let mut steps = std::mem::take(&mut environment.rules[at].steps);
            for step in &mut steps {
                step.node = environment.past_flags(step.node.clone(), &skipped);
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

fn nothing_for(command: &str, span: Span) -> Box<Diagnostic> {
    Diagnostic::syntax(span, format!("there is nothing to {command}: no `regex` comes before it")).into()
}
