//! A script's stack: the commands that work on it, and how what it holds becomes rules.

use super::Rule;
use super::lexer::{self, Lexer, Token};
use super::node::{Kind, Op};
use super::parser::{Link, Parsed, Parser, Step, Value};
use super::statement::Reader;
use crate::fsm::Combine;
use crate::fsm::sparse::Label;
use crate::source::{Diagnostic, Span};

/// Those that take the whole stack, and those that take its top.
pub const OF_ALL: [&str; 4] = ["compose", "union", "concatenate", "intersect"];
pub const OF_TOP: [&str; 7] = ["invert", "reverse", "negate", "upper-side", "lower-side", "zero-plus", "one-plus"];

fn rules_of(value: &Value) -> impl Iterator<Item = usize> {
    value.links.iter().filter_map(|link| if let Link::Rule(rule) = link { Some(*rule) } else { None })
}

impl Reader<'_> {
    /// The rules of the top of the stack. A script that has emptied it means what it built last, and one that is
    /// still adding rules has them tried in the order in which they are written.
    pub(super) fn result(&mut self) -> Vec<usize> {
        let count = self.scope.rules.len();
        let last = self.last.take().filter(|last| last.1 == count).map(|last| last.0);
        self.stack.pop().or(last).map_or_else(|| (0..count).collect(), |value| rules_of(&value).collect())
    }

    /// Lets rules pass over flags. That waits for the end of the script, when all flags are known.
    pub(super) fn skip_flags(&mut self) {
        for at in std::mem::take(&mut self.scope.skipping) {
            let mut steps = std::mem::take(&mut self.scope.rules[at].steps);
            steps.iter_mut().for_each(|step| step.node = self.scope.past_flags(step.node.clone()));
            if !steps.is_empty() {
                self.scope.rules[at].whole =
                    self.scope.nodes.make(Op::Compose(steps.iter().map(|step| step.node.clone()).collect()));
            }
            self.scope.rules[at].steps = steps;
        }
    }

    /// Takes back the rule that was made for the top of the stack, which is about to get a name.
    pub(super) fn unnamed(&mut self, mut top: Value) -> Value {
        let is_last = matches!(top.links[..], [Link::Rule(rule)] if rule + 1 == self.scope.rules.len());
        if let Some(rule) = self.scope.rules.pop_if(|rule| is_last && rule.name_span.range().is_empty()) {
            self.scope.skipping.remove(&self.scope.rules.len());
            (top.links, self.last) = (rule.steps.into_iter().map(Link::Step).collect(), None);
        }
        top
    }

    pub(super) fn note_built(&mut self, value: &Value) {
        self.last = Some((value.clone(), self.scope.rules.len()));
    }

    pub(super) fn push(&mut self, mut value: Value) -> Parsed<()> {
        if value.node.has_edge() {
            return Err(Diagnostic::syntax(value.span, "the word edge `.#.` can stand only in a context").into());
        }
        value.links = self.adopt(value.clone(), None);
        self.note_built(&value);
        self.stack.push(value);
        Ok(())
    }

    /// Makes rules of the operands that are none yet. A definition that is built of no other rules is one rule.
    pub(super) fn adopt(&mut self, value: Value, definition: Option<(Span, Span)>) -> Vec<Link> {
        let links = value.into_links();
        let steps: Vec<Step> = links
            .iter()
            .filter_map(|link| if let Link::Step(step) = link { Some(step.clone()) } else { None })
            .collect();
        if let Some((name_span, span)) = definition.filter(|_| steps.len() == links.len()) {
            return vec![self.add_rule(self.source.get(name_span).into(), name_span, span, steps)];
        }
        let each = |link: Link| match link {
            Link::Step(step) => self.add_rule(
                step.title(self.source),
                Span { end: step.span.start, ..step.span },
                step.span,
                vec![step],
            ),
            rule => rule,
        };
        links.into_iter().map(each).collect()
    }

    fn add_rule(&mut self, name: String, name_span: Span, span: Span, steps: Vec<Step>) -> Link {
        // It may come first, or be tested alone, and then meets the flags of the typed word.
        if self.scope.skips_flags && steps.first().is_some_and(|step| step.node.rewrites()) {
            self.scope.skipping.insert(self.scope.rules.len());
        }
        let whole = self.scope.nodes.make(Op::Compose(steps.iter().map(|step| step.node.clone()).collect()));
        self.scope.rules.push(Rule { name, name_span, span, steps, whole });
        Link::Rule(self.scope.rules.len() - 1)
    }

    /// Takes from the stack what a command works on, the top first.
    fn operands(&mut self, command: &str, span: Span) -> Parsed<Vec<Value>> {
        let operands: Vec<Value> = self
            .stack
            .drain(if OF_ALL.contains(&command) { 0 } else { self.stack.len().saturating_sub(1) }..)
            .rev()
            .collect();
        if operands.is_empty() {
            return Err(
                Diagnostic::syntax(span, format!("there is nothing to {command}: no `regex` comes before it")).into()
            );
        }
        Ok(operands)
    }

    pub(super) fn transform(&mut self, command: &str, span: Span) -> Parsed<()> {
        let (operands, tokens) = (self.operands(command, span)?, [Token { kind: lexer::Kind::End, span }]);
        let value = self.parser(&tokens).stack_command(command, operands, span)?;
        self.push(value)
    }

    /// Takes the flags of one feature, or of all, out of the top of the stack.
    pub(super) fn eliminate(&mut self, feature: Option<&str>, span: Span) -> Parsed<()> {
        // A finished cascade gives the same forms with its flags, and stays a cascade of rules.
        let mut rest = Lexer::new(self.source.text(), self.lexer.at).map(|token| self.source.get(token.span));
        let is_finished =
            !rest.any(|word| ["define", "def", "regex", "read", "push"].contains(&word) || OF_ALL.contains(&word));
        if is_finished && self.stack.last().is_some_and(|top| top.links.len() > 1) {
            return Ok(());
        }
        let is_wanted =
            |(_, text): &(Label, &str)| feature.is_none_or(|name| text[3..].split(['.', '@']).next() == Some(name));
        let flags = self.scope.flags().filter(is_wanted).map(|(label, text)| (label, text.into())).collect();
        let top = self.operands("eliminate", span)?.remove(0);
        let (top, tokens) = (self.unnamed(top), [Token { kind: lexer::Kind::End, span }]);
        let mut parser = self.parser(&tokens);
        let value = parser.value(Op::Eliminate(parser.operand(&top)?, flags), span)?;
        self.push(Value { span, ..value })
    }
}

impl Parser<'_> {
    /// `operands` start with the top of the stack, and are at least one.
    fn stack_command(&mut self, command: &str, operands: Vec<Value>, span: Span) -> Parsed<Value> {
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
