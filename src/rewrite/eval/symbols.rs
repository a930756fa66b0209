//! The operators and commands that name symbols rather than expressions: substitution, lists, flags and letters.

use super::evaluator::{Evaluated, Evaluator};
use super::value::Value;
use crate::fsm::is_flag;
use crate::fsm::sparse::{EPSILON, Label, Move};
use crate::rewrite::node::{Node, Op};
use crate::rewrite::operation::Operation;
use crate::rewrite::syntax::commands::Target;
use crate::rewrite::syntax::tree::{Substitution, WrittenPair};
use crate::rewrite::syntax::{Dialect, unquoted};
use crate::source::{Code, Diagnostic, Span, split_unescaped, unescaped};

/// A range such as `a-z` in a list has at most so many letters.
const LONGEST_RANGE: usize = 10_000;

impl Evaluator<'_> {
    /// The symbol that is written so, even if a definition has that name.
    fn written(&mut self, text: &str) -> Label {
        match text {
            "0" => EPSILON,
            _ if text.len() > 1 && text.starts_with('"') && text.ends_with('"') => self.label(&unquoted(text)),
            "%" => self.label(text),
            _ => self.label(&unescaped(text)),
        }
    }

    pub(super) fn written_at(&mut self, span: Span) -> Label {
        self.written(self.source.get(span))
    }

    /// `a:b` in a command.
    fn pair_at(&mut self, span: Span) -> Move {
        let text = self.source.get(span);
        match split_unescaped(text, |c| c == ':')[..] {
            [upper, lower] if upper.matches('"').count() % 2 == 0 && !upper.is_empty() && !lower.is_empty() => {
                Move::new(self.written(upper), self.written(lower))
            }
            _ => Move::new(self.written(text), self.written(text)),
        }
    }

    pub(super) fn one_symbol(&self, value: &Value) -> Evaluated<Label> {
        match self.operand(value)?.as_symbols() {
            Some(&[only]) => Ok(only),
            _ => Err(Diagnostic::syntax(value.span, "this must be one symbol").into()),
        }
    }

    /// `` `[ A , old , new … ] ``
    pub(super) fn backquote(&mut self, operand: &Value, substitution: &Substitution, span: Span) -> Evaluated<Value> {
        let mut pair = |written: &WrittenPair| {
            Move::new(self.written_at(written.upper), self.written_at(written.lower.unwrap_or(written.upper)))
        };
        let old = pair(&substitution.old);
        let others: Vec<Move> = substitution.new.iter().map(pair).collect();
        let has_pairs = substitution.new.iter().chain([&substitution.old]).any(|written| written.lower.is_some());
        let operation = if has_pairs {
            Operation::ReplacePair { pair: old, others }
        } else {
            Operation::Rename { symbol: old.input, others: others.iter().map(|other| other.input).collect() }
        };
        self.substitution(operation, old, substitution.old.upper, vec![self.operand(operand)?], span)
    }

    /// `substitute symbol new … for old`, or `label`, or `defined`.
    pub(super) fn substitute(
        &mut self,
        operand: &Value,
        target: Target,
        new: &[Span],
        old: Span,
        span: Span,
    ) -> Evaluated<Value> {
        let mut operands = vec![self.operand(operand)?];
        let symbol = self.written_at(old);
        let pair = if target == Target::Pairs { self.pair_at(old) } else { Move::new(symbol, symbol) };
        let listed = if self.source.get(new[0]) == "NOTHING" { &[] } else { new };
        let operation = match target {
            Target::Symbols => {
                Operation::Rename { symbol, others: listed.iter().map(|&one| self.written_at(one)).collect() }
            }
            Target::Pairs => {
                Operation::ReplacePair { pair, others: listed.iter().map(|&one| self.pair_at(one)).collect() }
            }
            Target::Definition => {
                let name = new[0].to(new[new.len() - 1]);
                operands.push(self.operand(&self.defined(self.source.get(name), name)?)?);
                self.environment.uses.push(name);
                // To hfst-xfst, `?` stands for the new symbols only where it stood for the old one.
                if self.surroundings.dialect == Dialect::Hfst {
                    operands[0] =
                        self.make(Op::Apply(Operation::Knowing(operands[1].sigma()), vec![operands[0].clone()]));
                }
                Operation::Substitute(symbol)
            }
        };
        self.substitution(operation, pair, old, operands, span)
    }

    fn substitution(
        &mut self,
        operation: Operation,
        old: Move,
        at: Span,
        operands: Vec<Node>,
        span: Span,
    ) -> Evaluated<Value> {
        if old.is_empty() {
            return Err(Diagnostic::syntax(at, "nothing can be substituted for the empty string").into());
        }
        let sigma = operands[0].sigma();
        if [old.input, old.output].iter().any(|label| *label != EPSILON && !sigma.contains(label)) {
            let message = format!("the network has no {}, so nothing is substituted", self.source.get(at));
            self.warn(Code::IgnoredCommand, at, message, "check its spelling");
            return Ok(Value::new(operands[0].clone(), span));
        }
        // The symbol only holds a place, so it is no misspelt name.
        let source = self.source;
        self.environment.words.retain(|&word| source.get(word) != source.get(at));
        self.value(Op::Apply(operation, operands), span)
    }

    pub(super) fn defined(&self, name: &str, span: Span) -> Evaluated<Value> {
        let names = &self.environment.names;
        let value = names.get(name).or_else(|| names.get(name.trim_matches('"')));
        value.cloned().ok_or_else(|| Diagnostic::syntax(span, format!("`{name}` is not defined")).into())
    }

    /// `list name a b c-f ;`
    pub(super) fn declare_list(&mut self, name: Span, symbols: &[Span]) {
        let mut members = Vec::new();
        for &span in symbols {
            match self.source.get(span).chars().collect::<Vec<_>>()[..] {
                [first, '-', last]
                    if first != '%' && first != '"' && first < last && (first..=last).count() <= LONGEST_RANGE =>
                {
                    members.extend((first..=last).map(|letter| self.label(&letter.to_string())));
                }
                _ => members.push(self.written_at(span)),
            }
        }
        let name = self.written_at(name);
        self.environment.lists.insert(name, members);
    }

    pub(super) fn merge(&mut self, template: Node, filler: Node) -> Op {
        Op::Apply(Operation::Merge(self.environment.lists.clone().into_iter().collect()), vec![template, filler])
    }

    /// Of the flags of one feature, or of all.
    pub(super) fn elimination(&self, node: &Node, feature: Option<&str>) -> Operation {
        let spelled = |label: Label| (label, self.environment.symbols.spelling(label).to_string());
        let flags = self.environment.flags_of(node).into_iter().map(spelled);
        Operation::Eliminate(flags.filter(|(_, flag)| feature.is_none_or(|name| feature_of(flag) == name)).collect())
    }

    /// Flags stay whole, since they would no longer be flags.
    pub(super) fn spelling_out(&mut self, node: &Node) -> Operation {
        let mut letters = Vec::new();
        for label in node.sigma() {
            let spelling = self.environment.symbols.spelling(label).to_string();
            if spelling.chars().count() > 1 && !is_flag(&spelling) {
                letters.push((label, spelling.chars().map(|letter| self.label(&letter.to_string())).collect()));
            }
        }
        Operation::Letters(letters)
    }
}

/// `Case` in `@P.Case.Nom@`.
fn feature_of(flag: &str) -> &str {
    flag["@P.".len()..].split(['.', '@']).next().unwrap_or_default()
}
