//! HFST archives of the foma type, whose transducers are text.

use super::labels::{Labels, write_header};
use super::{Machine, WriteError, columns};
use crate::fsm::{DEAD, Dfa, State};
use crate::twolevel::Alphabet;
use std::io::{self, Write};

pub const END: &str = "-1 -1 -1 -1 -1\n##end##\n";

/// The sizes that stand before a transducer.
#[derive(Default)]
pub struct Counts {
    pub states: usize,
    pub finals: usize,
    pub arcs: usize,
    /// States with no arc, which take a line all the same.
    pub bare_states: usize,
}

pub fn write<'a>(
    machines: impl Iterator<Item = Machine<'a>>,
    alphabet: &Alphabet,
    out: &mut dyn Write,
) -> Result<(), WriteError> {
    let labels = Labels::new(alphabet)?;
    let sigma = sigma(&labels.symbols);
    let texts: Vec<String> = labels.letters.iter().map(|arc| label(arc.input, arc.output)).collect();
    for Machine { name, dfa } in machines {
        let columns: Vec<Vec<&str>> =
            columns(dfa, alphabet).iter().map(|letters| letters.iter().map(|&l| &*texts[l]).collect()).collect();
        let mut counts = Counts { states: dfa.states(), ..Counts::default() };
        for state in 1..=dfa.states() as State {
            let arcs: usize =
                columns.iter().zip(dfa.row(state)).filter(|&(_, &to)| to != DEAD).map(|(all, _)| all.len()).sum();
            counts.arcs += arcs;
            counts.bare_states += usize::from(arcs == 0);
            counts.finals += usize::from(dfa.is_final(state));
        }
        write_start(name, &counts, &sigma, out)?;
        write_states(dfa, &columns, out)?;
        out.write_all(END.as_bytes())?;
    }
    Ok(())
}

pub fn sigma(symbols: &[&str]) -> String {
    symbols.iter().enumerate().map(|(number, symbol)| format!("{number} {symbol}\n")).collect()
}

/// An arc's labels, with the space that follows them.
pub fn label(input: u32, output: u32) -> String {
    if input == output { format!("{input} ") } else { format!("{input} {output} ") }
}

/// Everything that comes before the states. foma has no transducer without states, so the empty one gets one here.
pub fn write_start(name: &str, counts: &Counts, sigma: &str, out: &mut dyn Write) -> Result<(), WriteError> {
    write_header("FOMA", name, out)?;
    let states = counts.states.max(1);
    let padding = usize::from(counts.states == 0);
    let lines = counts.arcs + counts.bare_states + padding + 1;
    // After the sizes: paths not counted; deterministic, pruned, minimal, no empty arcs;
    // loops and completeness unknown.
    writeln!(out, "##foma-net 1.0##\n##props##\n2 {} {states} {lines} {} -3 1 1 1 1 2 2 ", counts.arcs, counts.finals)?;
    Ok(write!(out, "##sigma##\n{sigma}##states##\n{}", "0 -1 -1 0\n".repeat(padding))?)
}

fn write_states(dfa: &Dfa, columns: &[Vec<&str>], out: &mut dyn Write) -> io::Result<()> {
    let numbers: Vec<String> = (0..dfa.states()).map(|state| format!("{state}\n")).collect();
    let mut lines = String::new();
    for state in 1..=dfa.states() as State {
        lines.clear();
        for (labels, &target) in columns.iter().zip(dfa.row(state)).filter(|&(_, &target)| target != DEAD) {
            for label in labels {
                lines.push_str(label);
                lines.push_str(&numbers[target as usize - 1]);
            }
        }
        // Only a state's first line names the state and says whether it is final.
        let (first, rest) = lines.split_once('\n').unwrap_or(("-1 -1", ""));
        write!(out, "{} {first} {}\n{rest}", state - 1, u8::from(dfa.is_final(state)))?;
    }
    Ok(())
}
