//! HFST archives of the OpenFst tropical type.

use super::labels::{Labels, write_header};
use super::reading::binary::{FST_MAGIC, TABLE_MAGIC};
use super::{Machine, WriteError, columns};
use crate::fsm::{DEAD, Dfa, State};
use crate::twolevel::Alphabet;
use std::io::{self, Write};

pub fn write<'a>(
    machines: impl Iterator<Item = Machine<'a>>,
    alphabet: &Alphabet,
    out: &mut dyn Write,
) -> Result<(), WriteError> {
    let labels = Labels::new(alphabet)?;
    let table = symbol_table(&labels.symbols);
    for machine in machines {
        write_start(machine.name, machine.dfa.states(), &table, out)?;
        write_states(machine.dfa, alphabet, &labels, out)?;
    }
    Ok(())
}

fn put_text(bytes: &mut Vec<u8>, text: &str) {
    bytes.extend((text.len() as u32).to_le_bytes());
    bytes.extend(text.as_bytes());
}

pub fn symbol_table(symbols: &[&str]) -> Vec<u8> {
    let mut bytes = TABLE_MAGIC.to_le_bytes().to_vec();
    put_text(&mut bytes, "");
    // The next free number, and the number of symbols.
    bytes.extend([(symbols.len() as u64).to_le_bytes(); 2].as_flattened());
    for (number, symbol) in symbols.iter().enumerate() {
        put_text(&mut bytes, symbol);
        bytes.extend((number as u64).to_le_bytes());
    }
    bytes
}

/// Everything that comes before the states. State 0 is the start.
pub fn write_start(name: &str, states: usize, table: &[u8], out: &mut dyn Write) -> Result<(), WriteError> {
    write_header("TROPICAL_OPENFST", name, out)?;
    let mut bytes = FST_MAGIC.to_le_bytes().to_vec();
    put_text(&mut bytes, "vector");
    put_text(&mut bytes, "standard");
    let version = 2;
    let has_input_table = 1;
    // Expanded and mutable, as every vector transducer is. Nothing else is claimed.
    let properties = 3;
    let start = if states == 0 { -1 } else { 0 };
    let uncounted_arcs = 0;
    bytes.extend([version, has_input_table].map(u32::to_le_bytes).as_flattened());
    bytes.extend([properties, start, states as i64, uncounted_arcs].map(i64::to_le_bytes).as_flattened());
    out.write_all(&bytes)?;
    Ok(out.write_all(table)?)
}

/// Arcs go straight from the class table: each is its letter's bytes with the column's target added.
fn write_states(dfa: &Dfa, alphabet: &Alphabet, labels: &Labels, out: &mut dyn Write) -> io::Result<()> {
    // An arc is four 32-bit words: input, output, weight and target.
    let blank_arc = |&letter: &usize| {
        let arc = labels.letters[letter];
        u128::from(arc.input) | u128::from(arc.output) << 32
    };
    let blanks: Vec<Vec<u128>> =
        columns(dfa, alphabet).iter().map(|letters| letters.iter().map(blank_arc).collect()).collect();
    // The first item holds, in its last 12 bytes, the final weight and the number of arcs.
    let mut record: Vec<[u8; 16]> = Vec::with_capacity(alphabet.len() + 1);
    for state in 1..=dfa.states() as State {
        record.clear();
        record.push([0; 16]);
        for (arcs, &target) in blanks.iter().zip(dfa.row(state)).filter(|&(_, &target)| target != DEAD) {
            record.extend(arcs.iter().map(|arc| (arc | u128::from(target - 1) << 96).to_le_bytes()));
        }
        let weight = if dfa.is_final(state) { 0.0 } else { f32::INFINITY };
        record[0] = (u128::from(weight.to_bits()) << 32 | (record.len() as u128 - 1) << 64).to_le_bytes();
        out.write_all(&record.as_flattened()[4..])?;
    }
    Ok(())
}
