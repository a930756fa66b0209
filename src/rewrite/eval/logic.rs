//! foma's first-order logic, whose variables stand for stretches of a word.
//!
//! - **Formula.** A variable `x` is a mark that stands before its stretch and after it. `(∃x)(F)` is `F & $x $x` with
//!   exactly two marks, which are then erased, and `(∀x)(F)` is `~(∃x)(~F)`. A predicate is the language of the marked
//!   words in which it holds.
//! - **Invariant.** Marks with no symbol between them are at one place, whatever their order.
//! - **Cost.** Each universal quantifier is a subset construction.
//! - **Source.** Hulden (2008), *Regular expressions and predicate logic in finite-state language processing*.

use super::evaluator::{Evaluated, Evaluator};
use super::value::Value;
use crate::fsm::Combine;
use crate::fsm::sparse::{EPSILON, Label, OTHER};
use crate::rewrite::node::{Node, Op};
use crate::rewrite::operation::Operation;
use crate::rewrite::syntax::operators::Predicate;
use crate::source::{Diagnostic, Span};

/// One of the two marks of a variable.
#[derive(Clone, Copy)]
enum Bound {
    Start(Label),
    End(Label),
}

impl Evaluator<'_> {
    pub(super) fn quantified(
        &mut self,
        is_universal: bool,
        variable: Span,
        span: Span,
        body: impl FnOnce(&mut Self) -> Evaluated<Value>,
    ) -> Evaluated<Value> {
        // No text holds a null character, so no symbol is spelled so.
        let label = self.environment.symbols.label(&format!("\0{}", self.bound.len()));
        let name = self.source.get(variable);
        let mark = Value::new(self.environment.nodes.symbol(label), variable);
        let hidden = self.environment.names.insert(name.into(), mark);
        self.bound.push(label);
        let result = body(self);
        self.bound.pop();
        match hidden {
            Some(value) => self.environment.names.insert(name.into(), value),
            None => self.environment.names.remove(name),
        };
        let mut formula = self.language(&result?, "a quantifier")?;
        if is_universal {
            formula = self.make(Op::Complement(formula));
        }
        let marked = Op::Concat(vec![self.through(Bound::End(label)), self.without(label)]);
        let both = Op::Product(Combine::Both, formula, self.make(marked));
        let mut op = Op::Apply(Operation::Rename { symbol: label, others: vec![EPSILON] }, vec![self.make(both)]);
        if is_universal {
            op = Op::Complement(self.make(op));
        }
        self.value(op, span)
    }

    pub(super) fn predicate(&mut self, predicate: Predicate, a: Node, b: Node, span: Span) -> Evaluated<Op> {
        use Bound::{End, Start};
        let variable = |node: &Node| node.as_symbols()?.first().copied().filter(|label| self.bound.contains(label));
        let anything = self.environment.nodes.anything();
        Ok(match (predicate, variable(&a), variable(&b)) {
            (Predicate::In, Some(x), None) => {
                Op::Concat(vec![self.through(Start(x)), self.among_marks(b), self.onward(End(x))])
            }
            (Predicate::Same, Some(x), Some(y)) => self.together(&[(Start(x), Start(y)), (End(x), End(y))]),
            (Predicate::Different, Some(_), Some(_)) => {
                let same = self.predicate(Predicate::Same, a, b, span)?;
                Op::Complement(self.make(same))
            }
            (Predicate::Precedes, Some(x), Some(y)) | (Predicate::Follows, Some(y), Some(x)) => {
                Op::Complement(self.strictly_before(Start(y), End(x)))
            }
            (Predicate::Successor, Some(x), Some(y)) => self.together(&[(End(x), Start(y))]),
            (Predicate::Successor, Some(x), None) => {
                Op::Concat(vec![self.through(End(x)), self.among_marks(b), anything])
            }
            (Predicate::Successor, None, Some(y)) => {
                Op::Concat(vec![anything, self.among_marks(a), self.onward(Start(y))])
            }
            _ => {
                return Err(
                    Diagnostic::syntax(span, "this predicate lacks a variable of a quantifier such as (∀x)").into()
                );
            }
        })
    }

    /// Any string without this mark.
    fn without(&mut self, label: Label) -> Node {
        let any = self.environment.nodes.symbol(OTHER);
        let operand = self.make(Op::Apply(Operation::Knowing(vec![label]), vec![any]));
        self.make(Op::Repeat { operand, least: 0, most: None })
    }

    /// The beginning of a word, through a mark.
    fn through(&mut self, bound: Bound) -> Node {
        let (label, marks) = match bound {
            Bound::Start(label) => (label, 1),
            Bound::End(label) => (label, 2),
        };
        let one = Op::Concat(vec![self.without(label), self.environment.nodes.symbol(label)]);
        let operand = self.make(one);
        self.make(Op::Repeat { operand, least: marks, most: Some(marks) })
    }

    /// The rest of a word, from a mark on.
    fn onward(&mut self, bound: Bound) -> Node {
        let mirrored = self.through(match bound {
            Bound::Start(label) => Bound::End(label),
            Bound::End(label) => Bound::Start(label),
        });
        self.make(Op::Reverse(mirrored))
    }

    /// `language`, whose `?` is no mark, with any marks in it.
    fn among_marks(&mut self, language: Node) -> Node {
        let marks = self.marks();
        let bare = self.make(Op::Apply(Operation::Knowing(marks.clone()), vec![language]));
        let marks = self.make(Op::Symbols(marks));
        self.make(Op::Ignore(bare, marks))
    }

    fn marks(&self) -> Vec<Label> {
        let mut marks = self.bound.clone();
        marks.sort_unstable();
        marks
    }

    fn strictly_before(&mut self, first: Bound, second: Bound) -> Node {
        let any = self.environment.nodes.symbol(OTHER);
        let some = self.make(Op::Repeat { operand: any, least: 1, most: None });
        let parts = vec![self.through(first), self.among_marks(some), self.onward(second)];
        self.make(Op::Concat(parts))
    }

    /// The words in which the marks of each pair are at one place.
    fn together(&mut self, pairs: &[(Bound, Bound)]) -> Op {
        let apart = pairs.iter().flat_map(|&(a, b)| [self.strictly_before(a, b), self.strictly_before(b, a)]).collect();
        Op::Complement(self.make(Op::Union(apart)))
    }
}
