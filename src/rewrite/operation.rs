//! The operations that nothing looks inside once they are made. Each is described where `fsm` carries it out.

use crate::fsm::sparse::{EDGE, Label, Move, Weight};
use crate::fsm::{Among, Budget, Built, Flags, Relation, Splice};

/// Each symbol with those that it stands for, in rising order.
pub type Lists = Vec<(Label, Vec<Label>)>;

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Operation {
    Weighted(Weight),
    Unweighted,
    /// Each flag has its label and its spelling.
    Eliminate(Vec<(Label, String)>),
    TwoSided(Vec<Label>),
    Knowing(Vec<Label>),
    Rename {
        symbol: Label,
        others: Vec<Label>,
    },
    ReplacePair {
        pair: Move,
        others: Vec<Move>,
    },
    Substitute(Label),
    /// The operands after the first go between these states, in the place of the arcs that have `opener` on one side.
    Splice {
        opener: Label,
        is_upper: bool,
        splices: Vec<Splice>,
    },
    Loops(Among),
    Beginnings,
    MarkEnds,
    Letters(Lists),
    Flatten(Label),
    Closed {
        keeps_copies: bool,
    },
    AnyKnownSymbol,
    AnyUsedSymbol,
    AnyPair,
    Shuffle,
    IgnoreInside,
    Merge(Lists),
    AmbiguousInputs,
    ChangedInputs,
    EqualParts,
    /// The empty string if the operand has no path, and otherwise no string.
    IsEmpty,
}

impl Operation {
    /// Takes out the paths that have the word edge.
    pub const WITHOUT_EDGE: Operation = Operation::Rename { symbol: EDGE, others: Vec::new() };

    pub fn build(&self, operands: &[&Relation], budget: &Budget) -> Built {
        let first = operands[0];
        match self {
            Operation::Weighted(weight) => first.weighted(*weight, budget),
            Operation::Unweighted => first.unweighted(budget).map(|plain| plain.into_owned()),
            Operation::Eliminate(flags) => {
                first.eliminating(Flags::of(flags.iter().map(|(label, text)| (*label, &**text))), budget)
            }
            Operation::TwoSided(flags) => first.with_two_sided(flags, budget),
            Operation::Knowing(labels) => Ok(first.knowing(labels)),
            Operation::Rename { symbol, others } => first.renamed(*symbol, others, budget),
            Operation::ReplacePair { pair, others } => first.with_pair_replaced(*pair, others, budget),
            Operation::Substitute(symbol) => first.substituted(*symbol, operands[1], budget),
            Operation::Splice { opener, is_upper, splices } => {
                let is_cut = |step: Move| *opener == if *is_upper { step.input } else { step.output };
                first.spliced(is_cut, splices, &operands[1..], budget)
            }
            Operation::Loops(among) => first.with_loops(*among, operands[1], budget),
            Operation::Beginnings => first.beginnings(budget),
            Operation::MarkEnds => first.with_marked_ends(operands[1], budget),
            Operation::Letters(letters) => first.spelled_out(letters, budget),
            Operation::Flatten(zero) => first.flattened(*zero, budget),
            Operation::Closed { keeps_copies } => first.closed(*keeps_copies, budget),
            Operation::AnyKnownSymbol => Ok(first.any_known_symbol()),
            Operation::AnyUsedSymbol => Ok(first.any_used_symbol()),
            Operation::AnyPair => first.any_pair(budget),
            Operation::Shuffle => first.shuffle(operands[1], budget),
            Operation::IgnoreInside => first.ignore_inside(operands[1], budget),
            Operation::Merge(lists) => first.merged(operands[1], lists, budget),
            Operation::AmbiguousInputs => first.ambiguous_inputs(budget),
            Operation::ChangedInputs => first.changed_inputs(budget),
            Operation::EqualParts => first.with_equal_parts(operands[1], operands[2], budget),
            Operation::IsEmpty => Ok(if first.fst.is_empty() { Relation::string(&[]) } else { Relation::one_of(&[]) }),
        }
    }

    /// Whether its result is a language, where that does not follow from its operands.
    pub fn gives_language(&self) -> Option<bool> {
        use Operation::*;
        match self {
            Flatten(_) | AnyKnownSymbol | AnyUsedSymbol | AmbiguousInputs | ChangedInputs | IsEmpty => Some(true),
            ReplacePair { .. } => Some(false),
            _ => None,
        }
    }

    /// The symbols that it brings in.
    pub fn labels(&self) -> Vec<Label> {
        match self {
            Operation::Rename { others, .. } => others.clone(),
            Operation::ReplacePair { others, .. } => others.iter().flat_map(|pair| [pair.input, pair.output]).collect(),
            Operation::Letters(letters) => letters.iter().flat_map(|entry| entry.1.clone()).collect(),
            Operation::Flatten(zero) => vec![*zero],
            _ => Vec::new(),
        }
    }
}
