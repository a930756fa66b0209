//! The paper's transition table: `:` marks a final state, `.` any other, and a blank is no transition.

use super::{Class, ClassNames, Machine};
use crate::fsm::{DEAD, Dfa, Letter, State};
use crate::source::{count, printable, width};
use crate::twolevel::Alphabet;
use std::collections::VecDeque;
use std::io::{self, Write};

/// Cells for any part of a table, so that a view need not lay out what it does not show.
pub struct Table<'a> {
    pub dfa: &'a Dfa,
    pub classes: &'a [Class],
}

impl Table<'_> {
    /// The width of the highest state's number.
    fn digits(&self) -> usize {
        self.dfa.states().saturating_sub(1).max(1).ilog10() as usize + 1
    }

    fn padded(&self, class: &Class, text: &str) -> String {
        format!("{}{}", " ".repeat(2 + width(&class.header).max(self.digits()) - width(text)), printable(text))
    }

    pub fn corner(&self) -> String {
        " ".repeat(self.digits() + 2)
    }

    pub fn header(&self, class: &Class) -> String {
        self.padded(class, &class.header)
    }

    pub fn row_label(&self, state: State) -> String {
        format!(" {:>1$}{2}", state - 1, self.digits(), if self.dfa.is_final(state) { ':' } else { '.' })
    }

    pub fn cell(&self, state: State, class: &Class) -> String {
        match self.dfa.row(state)[class.column] {
            DEAD => self.padded(class, ""),
            target => self.padded(class, &(target - 1).to_string()),
        }
    }

    /// `7 states, 5 classes`
    pub fn size(&self) -> String {
        format!("{}, {}", count(self.dfa.states(), "state"), count(self.classes.len(), "class"))
    }
}

/// A shortest start of a word for each state, found breadth first.
pub struct Routes {
    /// The state before the first pair.
    first: State,
    /// By state, the one before it and the letter between them.
    steps: Vec<Option<(State, Letter)>>,
}

impl Routes {
    /// Two-level rules read the word edge before each word, which `has_edges` says.
    pub fn new(dfa: &Dfa, alphabet: &Alphabet, has_edges: bool) -> Routes {
        let mut letters = alphabet.word_letters().to_vec();
        let mut seen_classes = rustc_hash::FxHashSet::default();
        letters.retain(|&letter| seen_classes.insert(dfa.classes().class(letter)));
        let mut steps = vec![None; dfa.states() + 1];
        let first = if has_edges { dfa.step(dfa.start(), alphabet.edge()) } else { dfa.start() };
        let mut is_seen = vec![false; steps.len()];
        is_seen[first as usize] = true;
        let mut pending = VecDeque::from([first]);
        while let Some(state) = pending.pop_front() {
            for &letter in &letters {
                let next = dfa.step(state, letter);
                if next != DEAD && !std::mem::replace(&mut is_seen[next as usize], true) {
                    steps[next as usize] = Some((state, letter));
                    pending.push_back(next);
                }
            }
        }
        Routes { first, steps }
    }

    /// The pairs as Check Pairs takes them, without the edge before them. Nothing if no word is there between its edges.
    pub fn to(&self, mut state: State, alphabet: &Alphabet) -> Option<Vec<String>> {
        let mut pairs = Vec::new();
        while state != self.first {
            let (before, letter) = self.steps[state as usize]?;
            pairs.push(alphabet.text(letter));
            state = before;
        }
        pairs.reverse();
        Some(pairs)
    }
}

pub fn write<'a>(
    machines: impl Iterator<Item = Machine<'a>>,
    names: &ClassNames,
    out: &mut dyn Write,
) -> io::Result<()> {
    for (at, Machine { name, dfa }) in machines.enumerate() {
        let classes = names.classes(dfa);
        let table = Table { dfa, classes: &classes };
        writeln!(out, "{}\"{}\": {}\n", if at > 0 { "\n" } else { "" }, printable(name), table.size())?;
        writeln!(out, "{}{}", table.corner(), classes.iter().map(|class| table.header(class)).collect::<String>())?;
        for state in 1..=dfa.states() as State {
            let cells: String = classes.iter().map(|class| table.cell(state, class)).collect();
            writeln!(out, "{}{}", table.row_label(state), cells.trim_end())?;
        }
        writeln!(out, "\nEquivalence classes:")?;
        for class in &classes {
            writeln!(out, "  {}", printable(&class.brief(usize::MAX)))?;
        }
    }
    Ok(())
}
