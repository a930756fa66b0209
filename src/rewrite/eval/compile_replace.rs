//! `compile-replace`: the strings between `^[` and `^]` on one side of a network are expressions, and are compiled.
//!
//! - **Formula.** Each path `u : ^[ e ^]` gives way to `u .x. e`. Flags on it move to its front.
//! - **Invariant.** The states at both ends of such a path stay, and so all that lies outside it.
//! - **Cost.** The network is built at once. Then one expression is compiled for each such path.
//! - **Source.** Beesley and Karttunen (2000), *Finite-state non-concatenative morphotactics*.

use super::evaluator::{Evaluated, Evaluator};
use super::value::Value;
use crate::fsm::sparse::{EPSILON, Fst, Label, Move, OTHER, UNKNOWN, Weight};
use crate::fsm::{Splice, State, is_flag};
use crate::rewrite::node::{Node, Op};
use crate::rewrite::operation::Operation;
use crate::rewrite::syntax::parse_expression;
use crate::source::{Code, Diagnostic, Source, Span};

/// The arcs of all marked paths together.
const MAX_ARCS: usize = 20_000_000;

/// From an opening mark through its closing one. The marked side is the output.
struct MarkedPath {
    splice: Splice,
    moves: Vec<Move>,
}

impl Evaluator<'_> {
    pub(super) fn compile_replace(&mut self, operand: &Value, is_upper: bool, span: Span) -> Evaluated<Value> {
        let node = self.operand(operand)?;
        let opener = self.label("^[");
        let closer = self.label("^]");
        let turned = |step: Move| if is_upper { step.inverted() } else { step };
        let paths = marked_paths(&self.built(&node, span)?.fst.relabelled(turned), opener, closer, span)?;
        if paths.is_empty() {
            let message = "that side of the network has no ^[, so there is nothing to compile";
            self.warn(Code::IgnoredCommand, span, message, "in lexc, declare ^[ and ^] in Multichar_Symbols");
        }
        let mut operands = vec![node];
        for path in &paths {
            let piece = self.compiled(&path.moves, span)?;
            operands.push(if is_upper { self.make(Op::Inverse(piece)) } else { piece });
        }
        let splices = paths.iter().map(|path| path.splice).collect();
        self.value(Op::Apply(Operation::Splice { opener, is_upper, splices }, operands), span)
    }

    fn compiled(&mut self, moves: &[Move], span: Span) -> Evaluated<Node> {
        let symbols = &self.environment.symbols;
        let is_plain = |label: &Label| *label != EPSILON && !is_flag(symbols.spelling(*label));
        let marked = moves[1..moves.len() - 1].iter().map(|step| step.output).filter(is_plain);
        let spellings: Vec<&str> = marked.map(|label| symbols.spelling(label)).collect();
        let text = spellings.join(if self.environment.spaces_symbols { " " } else { "" });
        let other_side: Vec<Label> = moves.iter().map(|step| step.input).filter(is_plain).collect();
        let flag_on =
            |step: &Move| [step.input, step.output].into_iter().find(|label| *label != EPSILON && !is_plain(label));
        let flags: Vec<Label> = moves.iter().filter_map(flag_on).collect();
        let weight = moves.iter().fold(Weight::default(), |sum, step| sum.plus(step.weight));

        let language = self.language_of(&text).map_err(|error| {
            let message = format!("compile-replace cannot compile `{text}`: {}", error.message);
            Diagnostic { message, help: error.help, ..Diagnostic::syntax(span, "") }
        })?;
        let crossed = Op::Cross(self.make(Op::String(other_side)), language);
        let parts = vec![self.make(Op::String(flags)), self.make(crossed)];
        let piece = self.make(Op::Concat(parts));
        Ok(if weight.is_zero() { piece } else { self.make(Op::Apply(Operation::Weighted(weight), vec![piece])) })
    }

    fn language_of(&mut self, text: &str) -> Evaluated<Node> {
        let source = Source::new("", if text.trim().is_empty() { "0" } else { text });
        let mut errors = Vec::new();
        let expression = parse_expression(
            &source,
            source.whole(),
            self.surroundings.dialect,
            self.surroundings.options,
            &mut errors,
        );
        let node = self.foreign(&source, &expression, &errors).0?;
        self.language(&Value::new(node, Span::default()), "it")
    }
}

fn marked_paths(fst: &Fst, opener: Label, closer: Label, span: Span) -> Evaluated<Vec<MarkedPath>> {
    let fault = |what: &str| Box::new(Diagnostic::syntax(span, format!("compile-replace finds {what} after a ^[")));
    let mut paths = Vec::new();
    let mut arcs = 0;
    for (from, first) in fst.with_sources().filter(|(_, (step, _))| step.output == opener) {
        // The arcs yet to be taken, each with the length of the path before it.
        let mut pending = vec![(first, 0)];
        let mut moves: Vec<Move> = Vec::new();
        let mut states: Vec<State> = Vec::new();
        while let Some(((step, to), length)) = pending.pop() {
            moves.truncate(length);
            moves.push(step);
            states.truncate(length);
            arcs += 1 + length / 16;
            if [OTHER, UNKNOWN].iter().any(|open| [step.input, step.output].contains(open)) {
                return Err(fault("`?`, which spells no expression,"));
            } else if arcs > MAX_ARCS {
                let message = format!("the marked paths pass the limit of {MAX_ARCS} arcs");
                return Err(Diagnostic::new(Code::Limit, span, message).into());
            } else if step.output == closer {
                arcs += length;
                paths.push(MarkedPath { splice: Splice { from, to }, moves: moves.clone() });
            } else if fst.is_final(to) || (step.output == opener && length > 0) {
                return Err(fault("no ^]"));
            } else if states.contains(&to) {
                return Err(fault("a loop, and so endless expressions,"));
            } else {
                states.push(to);
                pending.extend(fst.edges(to).iter().map(|&edge| (edge, length + 1)));
            }
        }
    }
    Ok(paths)
}
