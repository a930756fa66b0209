//! Transducers in xfst's Prolog format: one `network`, `symbol`, `arc` or `final` clause a line.

use super::Target;
use super::binary::hfst_label;
use crate::fsm::State;
use crate::fsm::sparse::{EPSILON, Label, Move, OTHER, UNKNOWN, Weight};
use crate::source::{Diagnostic, Source, Symbols};
use rustc_hash::FxHashMap;
use std::iter::Peekable;
use std::str::Lines;

type Parsed<T> = Result<T, Box<Diagnostic>>;

pub struct Clauses<'a> {
    source: &'a Source,
    lines: Peekable<Lines<'a>>,
}

/// Several networks are read as their union.
pub fn read(source: &Source, target: &mut Target) -> Parsed<()> {
    let mut clauses = Clauses::new(source);
    while clauses.read_next(target)?.is_some() {}
    Ok(())
}

fn is_blank(line: &str) -> bool {
    line.trim().is_empty() || line.starts_with(['#', '%'])
}

/// What stands between the brackets of a clause of this kind.
fn arguments<'a>(line: &'a str, kind: &str) -> Option<&'a str> {
    line.trim().strip_prefix(kind)?.strip_prefix('(')?.strip_suffix(").")
}

impl<'a> Clauses<'a> {
    pub fn new(source: &'a Source) -> Self {
        Clauses { source, lines: source.text().lines().peekable() }
    }

    /// Reads one network, if there is another, and gives its name.
    pub fn read_next(&mut self, target: &mut Target) -> Parsed<Option<&'a str>> {
        let Some(first) = self.lines.find(|line| !is_blank(line)) else { return Ok(None) };
        let name = arguments(first, "network").ok_or_else(|| self.misread(first, "`network(NAME).`"))?;
        let mut states = States { by_number: FxHashMap::default(), end: target.draft.add_states(1) };
        target.draft.make_final(states.end);
        let start = states.named("0", target).unwrap_or_default();
        target.draft.add(0, Move::NONE, start);
        while let Some(line) = self.lines.next_if(|line| arguments(line, "network").is_none()) {
            if !is_blank(line) && clause(line, name, &mut states, target).is_none() {
                return Err(self.misread(line, &format!("a `symbol`, `arc` or `final` clause of the network {name}")));
            }
        }
        Ok(Some(name))
    }

    fn misread(&self, line: &str, wanted: &str) -> Box<Diagnostic> {
        Diagnostic::syntax(self.source.span_of(line), format!("this line is not {wanted}")).into()
    }
}

struct States {
    by_number: FxHashMap<u32, State>,
    end: State,
}

impl States {
    fn named(&mut self, number: &str, target: &mut Target) -> Option<State> {
        Some(*self.by_number.entry(number.trim().parse().ok()?).or_insert_with(|| target.draft.add_states(1)))
    }
}

fn clause(line: &str, network: &str, states: &mut States, target: &mut Target) -> Option<()> {
    let of = |kind: &str| arguments(line, kind)?.strip_prefix(network)?.strip_prefix(',');
    if let Some(rest) = of("symbol") {
        label(rest.trim().strip_prefix('"')?.strip_suffix('"')?, target.symbols);
    } else if let Some(rest) = of("final") {
        let (number, rest) = rest.split_at(rest.find(',').unwrap_or(rest.len()));
        let from = states.named(number, target)?;
        target.draft.add(from, Move::NONE.heavier(weight(rest)?), states.end);
    } else {
        let (from, rest) = of("arc")?.split_once(',')?;
        let (to, rest) = rest.split_once(',')?;
        let (pair, rest) = rest.trim_start().strip_prefix('"')?.rsplit_once('"')?;
        let step = labels(pair, target.symbols).heavier(weight(rest)?);
        let from = states.named(from, target)?;
        let to = states.named(to, target)?;
        target.draft.add(from, step, to);
    }
    Some(())
}

/// `, 1.5`, or nothing.
fn weight(rest: &str) -> Option<Weight> {
    if rest.trim().is_empty() {
        return Some(Weight::default());
    }
    rest.trim().strip_prefix(',')?.trim().parse().ok().filter(|weight: &f32| weight.is_finite()).map(Weight::new)
}

/// `a` or `a":"b`. foma does not escape a backslash, so the quotes cannot be matched up one by one.
fn labels(pair: &str, symbols: &mut Symbols) -> Move {
    const BETWEEN: &str = "\":\"";
    let parts = pair.match_indices(BETWEEN).map(|(at, _)| (&pair[..at], &pair[at + BETWEEN.len()..]));
    match parts.filter(|(upper, lower)| !upper.is_empty() && !lower.is_empty()).last() {
        Some((upper, lower)) => Move::new(label(upper, symbols), label(lower, symbols)),
        None if pair == "?" => Move::new(OTHER, OTHER),
        None => Move::new(label(pair, symbols), label(pair, symbols)),
    }
}

fn label(text: &str, symbols: &mut Symbols) -> Label {
    match text {
        "0" => EPSILON,
        "?" => UNKNOWN,
        "%0" | "%?" => symbols.label(&text[1..]),
        _ => hfst_label(&text.replace("\\\"", "\"").replace("\\\\", "\\"), symbols),
    }
}
