//! The paper's transition table: `:` marks a final state, `.` any other, and a blank is no transition.

use super::{Class, ClassNames, Machine};
use crate::fsm::{DEAD, Dfa, State};
use crate::source::{count, printable, width};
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
