//! The forms in which automata are saved, one file for each, and readers for those that hold a lexicon.

mod att;
mod classes;
mod dot;
mod foma;
mod hfst;
mod kimmo;
mod labels;
mod lisp;
pub mod optimized;
pub mod reading;
pub mod table;
pub mod transducer;

pub use classes::{Class, ClassNames};

use crate::fsm::{Dfa, Letter};
use crate::twolevel::{Alphabet, Grammar};
use std::io::{self, Write};

/// A file format for automata.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Format {
    /// An HFST archive of the OpenFst tropical type
    Hfst,
    /// An HFST archive of the foma type, as GiellaLT builds use
    Foma,
    /// AT&T text
    Att,
    /// PC-KIMMO rule tables
    Kimmo,
    /// The Lisp lists of the 1987 paper
    Lisp,
    /// Transition tables for people to read
    Table,
    /// A state diagram for Graphviz
    Dot,
    /// HFST's optimized lookup, which spellers and taggers load
    Hfstol,
}

impl Format {
    pub(crate) fn extension(self) -> &'static str {
        match self {
            Format::Hfst => "hfst",
            Format::Foma => "foma.hfst",
            Format::Att => "att",
            Format::Kimmo => "rul",
            Format::Lisp => "lisp",
            Format::Table => "txt",
            Format::Dot => "dot",
            Format::Hfstol => "hfstol",
        }
    }

    /// Whether it can hold any transducer, and not only a table over pairs.
    pub(crate) fn holds_transducers(self) -> bool {
        self.is_archive() || self == Format::Att
    }

    pub(crate) fn is_archive(self) -> bool {
        matches!(self, Format::Hfst | Format::Foma | Format::Hfstol)
    }
}

/// An automaton with the name under which it is stored.
#[derive(Clone, Copy)]
pub struct Machine<'a> {
    pub name: &'a str,
    pub dfa: &'a Dfa,
}

#[derive(Debug, thiserror::Error)]
pub enum WriteError {
    #[error("{0}")]
    Unfit(String),
    #[error(transparent)]
    Io(#[from] io::Error),
}

/// Writes machines over `grammar`'s alphabet. Archives take each one as it comes, so later ones may still be
/// compiling.
pub fn write<'a>(
    format: Format,
    machines: impl Iterator<Item = Machine<'a>>,
    grammar: &Grammar,
    out: &mut dyn Write,
) -> Result<(), WriteError> {
    let alphabet = &grammar.alphabet;
    let names = || ClassNames::new(alphabet, grammar.named_letters());
    match format {
        Format::Hfst => hfst::write(machines, alphabet, out),
        Format::Foma => foma::write(machines, alphabet, out),
        Format::Att => att::write(machines, alphabet, out),
        Format::Kimmo => kimmo::write(&machines.collect::<Vec<_>>(), alphabet, out),
        Format::Lisp => {
            Ok(lisp::write(&machines.collect::<Vec<_>>(), &grammar.alphabet, grammar.options.boundary, out)?)
        }
        Format::Table => Ok(table::write(machines, &names(), out)?),
        Format::Dot => Ok(dot::write(machines, &names(), out)?),
        Format::Hfstol => Err(WriteError::Unfit("hfstol holds one whole transducer, and no separate rules".into())),
    }
}

/// Writes one table of a cascade, whose alphabet is its own.
pub fn write_table(
    format: Format,
    machine: Machine,
    names: &ClassNames,
    out: &mut dyn Write,
) -> Result<(), WriteError> {
    match format {
        Format::Table => Ok(table::write(std::iter::once(machine), names, out)?),
        Format::Dot => Ok(dot::write(std::iter::once(machine), names, out)?),
        _ => Err(WriteError::Unfit(
            "that format holds rules that apply side by side; a cascade is saved as hfst, foma, att, table or dot"
                .into(),
        )),
    }
}

/// The letters of each column that are to be saved.
fn columns(dfa: &Dfa, alphabet: &Alphabet) -> Vec<Vec<Letter>> {
    let mut members = dfa.classes().members();
    for letters in &mut members {
        letters.retain(|&letter| !alphabet.is_phantom(letter));
    }
    members
}
