//! The Lisp lists of section 5.7 of the 1987 paper: the automata, then each pair's column in each of them.

use super::Machine;
use crate::fsm::{DEAD, State};
use crate::source::{Symbol, printable};
use crate::twolevel::Alphabet;
use std::io::{self, Write};

pub fn write(machines: &[Machine], alphabet: &Alphabet, boundary: char, out: &mut dyn Write) -> io::Result<()> {
    write!(out, "(AUTOMATA")?;
    for Machine { name, dfa } in machines {
        write!(out, "\n  ((\"{}\" {} {})", escaped(&printable(name), '"'), dfa.states().max(1), dfa.classes().len())?;
        for state in dfa.start()..=dfa.states() as State {
            write!(out, "\n    ({} {}", state.saturating_sub(1), if dfa.is_final(state) { "T" } else { "NIL" })?;
            for &target in dfa.row(state) {
                if target == DEAD { write!(out, " -")? } else { write!(out, " {}", target - 1)? }
            }
            write!(out, ")")?;
        }
        write!(out, ")")?;
    }
    write!(out, ")\n(ALIGNMENTS")?;
    let atom = |symbol: Symbol| {
        let text = alphabet.symbols.get(symbol);
        let is_plain = |c: char| c.is_alphabetic() && c != boundary && c != alphabet.zero();
        match symbol {
            Symbol::ZERO => alphabet.zero().to_string(),
            Symbol::EDGE => boundary.to_string(),
            Symbol::ANY => text.to_string(),
            _ if text.chars().all(is_plain) && text != "T" && text != "NIL" => text.to_string(),
            _ => format!("|{}|", escaped(text, '|')),
        }
    };
    for letter in (0..alphabet.len()).filter(|&letter| !alphabet.is_phantom(letter)) {
        let pair = alphabet.pair(letter);
        let surface = if letter == alphabet.edge() { Symbol::ZERO } else { pair.surface };
        write!(out, "\n  ({} {}", atom(pair.lexical), atom(surface))?;
        for machine in machines {
            write!(out, " {}", machine.dfa.classes().class(letter) + 1)?;
        }
        write!(out, ")")?;
    }
    writeln!(out, ")")
}

fn escaped(text: &str, quote: char) -> String {
    text.replace('\\', "\\\\").replace(quote, &format!("\\{quote}"))
}
