//! PC-KIMMO rule tables. The format has no escapes and no unknown symbol, so odd symbols are renamed and the
//! alphabet is closed.

use super::{Machine, WriteError, columns};
use crate::fsm::{Dfa, Letter, State};
use crate::source::{Symbol, printable};
use crate::twolevel::Alphabet;
use std::io::{self, Write};

const MAX_SYMBOLS: usize = 252;
/// PC-KIMMO keeps the number of a state in 16 bits.
const MAX_STATES: usize = 65_535;
const KEYWORDS: [&str; 8] = ["ALPHABET", "ANY", "BOUNDARY", "COMMENT", "END", "NULL", "RULE", "SUBSET"];

struct KimmoNames<'a> {
    alphabet: &'a Alphabet,
    /// By symbol index, the special symbols included.
    names: Vec<String>,
    comment: char,
}

struct KimmoColumn {
    /// The letter whose pair heads the column.
    header: Letter,
    /// The letter whose transitions it has.
    acts_as: Letter,
}

impl KimmoColumn {
    fn of(letter: Letter) -> Self {
        KimmoColumn { header: letter, acts_as: letter }
    }
}

pub fn write(machines: &[Machine], alphabet: &Alphabet, out: &mut dyn Write) -> Result<(), WriteError> {
    if let Some(Machine { name, dfa }) = machines.iter().find(|machine| machine.dfa.states() > MAX_STATES) {
        let states = dfa.states();
        return Err(WriteError::Unfit(format!(
            "a PC-KIMMO table holds at most {MAX_STATES} states, and \"{name}\" has {states}"
        )));
    }
    let notation = KimmoNames::new(alphabet)?;
    let KimmoNames { names, comment, .. } = &notation;
    if *comment != ';' {
        writeln!(out, "COMMENT {comment}")?;
    }
    for symbol in alphabet.symbols.ordinary().filter(|&symbol| names[symbol.index()] != alphabet.symbols.get(symbol)) {
        writeln!(out, "{comment} {} stands for the symbol {:?}", names[symbol.index()], alphabet.symbols.get(symbol))?;
    }
    writeln!(out, "ALPHABET")?;
    for line in alphabet.symbols.ordinary().map(|symbol| &*names[symbol.index()]).collect::<Vec<_>>().chunks(20) {
        writeln!(out, "  {}", line.join(" "))?;
    }
    for (keyword, symbol) in [("NULL", Symbol::ZERO), ("ANY", Symbol::ANY), ("BOUNDARY", Symbol::EDGE)] {
        writeln!(out, "{keyword} {}", names[symbol.index()])?;
    }
    // Only a column makes a pair feasible.
    let feasible: Vec<Letter> =
        (0..alphabet.len()).filter(|&l| l != alphabet.other() && !alphabet.is_phantom(l)).collect();
    let all: Vec<KimmoColumn> = feasible.iter().copied().map(KimmoColumn::of).collect();
    notation.table("feasible pairs", &Dfa::everything(alphabet.len()), &all, out)?;
    for Machine { name, dfa } in machines {
        // The largest class shares the wildcard's column. Every other pair has its own.
        let classes = columns(dfa, alphabet);
        let largest = classes.iter().max_by_key(|letters| letters.len()).map_or(0, |letters| letters[0]);
        let others = feasible.iter().filter(|&&letter| dfa.classes().class(letter) != dfa.classes().class(largest));
        let mut own: Vec<KimmoColumn> = others.copied().map(KimmoColumn::of).collect();
        own.push(KimmoColumn { header: alphabet.other(), acts_as: largest });
        notation.table(name, dfa, &own, out)?;
    }
    Ok(writeln!(out, "\nEND")?)
}

impl<'a> KimmoNames<'a> {
    fn new(alphabet: &'a Alphabet) -> Result<Self, WriteError> {
        let spellings: Vec<&str> = alphabet.symbols.ordinary().map(|symbol| alphabet.symbols.get(symbol)).collect();
        if spellings.len() > MAX_SYMBOLS {
            let count = spellings.len();
            return Err(WriteError::Unfit(format!(
                "PC-KIMMO holds at most {MAX_SYMBOLS} symbols, and the grammar has {count}"
            )));
        }
        // The usual character if the grammar leaves it free, else another. With none free, symbols are renamed.
        let mut chosen: Vec<char> = Vec::new();
        for usual in ['0', '#', '@', ';'] {
            let is_free = |c: &char| !chosen.contains(c) && !spellings.iter().any(|spelling| spelling.contains(*c));
            chosen.push(std::iter::once(usual).chain("%|&$*=!?\\`~/".chars()).find(is_free).unwrap_or(usual));
        }
        // The first three name the zero, the edge and any symbol, in the order of the special symbols.
        let comment = chosen[3];
        let mut names: Vec<String> = chosen.iter().map(char::to_string).collect();
        for spelling in &spellings {
            let is_odd = KEYWORDS.contains(spelling)
                || spelling.contains(|c: char| c.is_whitespace() || c.is_control() || c == comment)
                || spelling.parse().is_ok_and(|c| chosen.contains(&c));
            let mut fresh = (1..)
                .map(|number| format!("<{number}>"))
                .filter(|name| !names.contains(name) && !spellings.contains(&&**name));
            let stand_in = if is_odd { fresh.next() } else { None };
            names.push(stand_in.unwrap_or(spelling.to_string()));
        }
        Ok(KimmoNames { alphabet, names, comment })
    }

    fn table(&self, name: &str, dfa: &Dfa, columns: &[KimmoColumn], out: &mut dyn Write) -> io::Result<()> {
        let name = printable(name).replace('"', "'").replace(self.comment, " ");
        writeln!(out, "\nRULE \"{name}\" {} {}", dfa.states().max(1), columns.len())?;
        let pairs = || columns.iter().map(|column| self.alphabet.pair(column.header));
        writeln!(out, "    {}", pairs().map(|pair| &*self.names[pair.lexical.index()]).collect::<Vec<_>>().join(" "))?;
        writeln!(out, "    {}", pairs().map(|pair| &*self.names[pair.surface.index()]).collect::<Vec<_>>().join(" "))?;
        for state in dfa.start()..=dfa.states() as State {
            write!(out, " {}{}", state.max(1), if dfa.is_final(state) { ':' } else { '.' })?;
            for column in columns {
                write!(out, " {}", dfa.step(state, column.acts_as))?;
            }
            writeln!(out)?;
        }
        Ok(())
    }
}
