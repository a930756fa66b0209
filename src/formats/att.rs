//! AT&T text, as hfst-txt2fst reads it.

use super::labels::{EPSILON, Labels, SPECIAL};
use super::{Machine, WriteError, columns};
use crate::fsm::{DEAD, State};
use crate::twolevel::Alphabet;
use std::io::Write;

const ESCAPES: [&str; 4] = ["@0@", "@_SPACE_@", "@_TAB_@", "@_COLON_@"];

/// Each symbol as a field of a line.
pub fn fields(symbols: &[&str]) -> Result<Vec<String>, WriteError> {
    let field = |&symbol: &&str| match ESCAPES.iter().find(|&escape| symbol.contains(escape)) {
        Some(escape) => Err(WriteError::Unfit(format!(
            "AT&T text gives {escape} a meaning of its own, so it cannot hold the symbol {symbol}"
        ))),
        None if symbol.contains(['\n', '\r', '\x0b', '\x0c']) => {
            Err(WriteError::Unfit(format!("AT&T text cannot hold the line break in the symbol {symbol:?}")))
        }
        None if symbol == EPSILON => Ok(ESCAPES[0].into()),
        None => Ok(symbol.replace(' ', ESCAPES[1]).replace('\t', ESCAPES[2])),
    };
    symbols.iter().map(field).collect()
}

pub fn write<'a>(
    machines: impl Iterator<Item = Machine<'a>>,
    alphabet: &Alphabet,
    out: &mut dyn Write,
) -> Result<(), WriteError> {
    let labels = Labels::new(alphabet)?;
    let fields = fields(&labels.symbols)?;
    for (at, Machine { dfa, .. }) in machines.enumerate() {
        if at > 0 {
            writeln!(out, "--")?;
        }
        let columns = columns(dfa, alphabet);
        let mut is_on_arc = vec![false; fields.len()];
        for state in 1..=dfa.states() as State {
            for (letters, &target) in columns.iter().zip(dfa.row(state)).filter(|&(_, &target)| target != DEAD) {
                for &letter in letters {
                    let input = labels.letters[letter].input as usize;
                    let output = labels.letters[letter].output as usize;
                    writeln!(out, "{}\t{}\t{}\t{}", state - 1, target - 1, fields[input], fields[output])?;
                    is_on_arc[input] = true;
                    is_on_arc[output] = true;
                }
            }
            if dfa.is_final(state) {
                writeln!(out, "{}", state - 1)?;
            }
        }
        // The text has no symbol table, and the identity arc would let an unlisted symbol through. So a symbol
        // that the rule forbids gets an arc to a dead end.
        for (field, is_on_arc) in fields.iter().zip(is_on_arc).skip(SPECIAL.len()) {
            if !is_on_arc {
                writeln!(out, "0\t{}\t{field}\t{field}", dfa.states().max(1))?;
            }
        }
    }
    Ok(())
}
