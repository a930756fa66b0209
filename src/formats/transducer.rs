//! Any transducer in HFST's formats: a cascade, or a lexicon joined with rules.

use super::labels::SPECIAL;
use super::optimized::{Kind, Tables};
use super::{Format, WriteError, att, foma, hfst};
use crate::fsm::State;
use crate::fsm::sparse::{EPSILON, Fst, Label, OTHER, UNKNOWN};
use crate::source::Symbols;
use std::io::Write;

pub struct Transducer<'a> {
    pub name: &'a str,
    pub fst: &'a Fst,
    pub symbols: &'a Symbols,
    /// The symbols that it knows besides those on its arcs.
    pub sigma: &'a [Label],
}

pub fn write(format: Format, transducer: &Transducer, out: &mut dyn Write) -> Result<(), WriteError> {
    let Transducer { name, fst, symbols, sigma } = *transducer;
    if format == Format::Hfstol {
        return Tables::of(transducer, Kind::Weighted)?.write(name, out);
    }
    let mut is_on_arc = vec![false; symbols.len()];
    for (step, _) in fst.all_edges() {
        is_on_arc[step.input as usize] = true;
        is_on_arc[step.output as usize] = true;
    }
    let mut known: Vec<Label> = symbols
        .ordinary()
        .map(|symbol| symbol.label())
        .filter(|label| is_on_arc[*label as usize] || sigma.binary_search(label).is_ok())
        .collect();
    // foma merges alphabets on the assumption that they are sorted.
    known.sort_by_key(|&label| symbols.spelling(label));
    let mut numbers = vec![0; symbols.len()];
    // The first three numbers are those of `SPECIAL`.
    for (&label, number) in [UNKNOWN, OTHER].iter().chain(&known).zip(1..) {
        numbers[label as usize] = number;
    }
    let spellings: Vec<&str> = SPECIAL.into_iter().chain(known.iter().map(|&label| symbols.spelling(label))).collect();
    let is_unfit = |symbol: &&&str| SPECIAL.contains(symbol) || (format == Format::Foma && symbol.contains('\n'));
    if let Some(taken) = spellings[SPECIAL.len()..].iter().find(is_unfit) {
        return Err(WriteError::Unfit(format!("this format cannot hold the symbol {taken:?}")));
    }
    match format {
        Format::Hfst => {
            hfst::write_start(name, fst.states(), &hfst::symbol_table(&spellings), out)?;
            tropical_states(fst, &numbers, out)
        }
        Format::Foma => foma_body(name, fst, &numbers, &spellings, out),
        Format::Att => {
            let fields = att::fields(&spellings)?;
            let field = |label: Label| fields[numbers[label as usize] as usize].as_str();
            att_lines(fst, &field, out)?;
            // The text has no symbol table, and an arc for unknown symbols would take a known one that is on no arc.
            // So that gets an arc to a dead end. It stands on the output side, since lookup cuts words by the input
            // symbols.
            if is_on_arc[OTHER as usize] || is_on_arc[UNKNOWN as usize] {
                for &label in known.iter().filter(|&&label| !is_on_arc[label as usize]) {
                    writeln!(out, "0\t{}\t{}\t{}", fst.states(), field(EPSILON), field(label))?;
                }
            }
            Ok(())
        }
        _ => Err(WriteError::Unfit("a whole transducer is saved as hfst, hfstol, foma or att".into())),
    }
}

fn tropical_states(fst: &Fst, numbers: &[u32], out: &mut dyn Write) -> Result<(), WriteError> {
    let mut record: Vec<[u8; 4]> = Vec::new();
    for state in 0..fst.states() as State {
        let weight = if fst.is_final(state) { 0.0 } else { f32::INFINITY };
        record.clear();
        // The number of arcs takes two words.
        record.extend([weight.to_bits(), fst.edges(state).len() as u32, 0].map(u32::to_le_bytes));
        for &(step, to) in fst.edges(state) {
            record.extend_from_slice(&[
                numbers[step.input as usize].to_le_bytes(),
                numbers[step.output as usize].to_le_bytes(),
                step.weight.value().to_le_bytes(),
                to.to_le_bytes(),
            ]);
        }
        out.write_all(record.as_flattened())?;
    }
    Ok(())
}

/// The foma type has no weights. The caller has removed them.
fn foma_body(
    name: &str,
    fst: &Fst,
    numbers: &[u32],
    spellings: &[&str],
    out: &mut dyn Write,
) -> Result<(), WriteError> {
    let states = || 0..fst.states() as State;
    let counts = foma::Counts {
        states: fst.states(),
        finals: states().filter(|&state| fst.is_final(state)).count(),
        arcs: fst.all_edges().len(),
        bare_states: states().filter(|&state| fst.edges(state).is_empty()).count(),
    };
    foma::write_start(name, &counts, &foma::sigma(spellings), out)?;
    for state in states() {
        let mut arcs = fst
            .edges(state)
            .iter()
            .map(|&(step, to)| (foma::label(numbers[step.input as usize], numbers[step.output as usize]), to));
        let first = arcs.next().map_or("-1 -1".into(), |(label, to)| format!("{label}{to}"));
        writeln!(out, "{state} {first} {}", u8::from(fst.is_final(state)))?;
        for (label, to) in arcs {
            writeln!(out, "{label}{to}")?;
        }
    }
    Ok(out.write_all(foma::END.as_bytes())?)
}

fn att_lines<'a>(fst: &Fst, field: &dyn Fn(Label) -> &'a str, out: &mut dyn Write) -> std::io::Result<()> {
    for state in 0..fst.states() as State {
        for &(step, to) in fst.edges(state) {
            write!(out, "{state}\t{to}\t{}\t{}", field(step.input), field(step.output))?;
            if step.weight == Default::default() { writeln!(out)? } else { writeln!(out, "\t{}", step.weight.value())? }
        }
        if fst.is_final(state) {
            writeln!(out, "{state}")?;
        }
    }
    Ok(())
}
