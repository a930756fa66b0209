//! Wording, layout and JSON for what `analysis` finds. The command line prints these lines, and the workbench links
//! them to the source.
//!
//! Nothing is decided here, and nothing that is made here is read by a program again.

mod accounts;
mod cascades;
mod changes;
pub mod language;
mod layout;
pub mod problems;
mod proposals;
mod saved;
pub mod tables;
mod tapes;
pub mod tests;
mod two_level;
pub mod words;

pub use layout::{Line, Link, Tone};

/// What a command says: lines for people, and the same facts for programs.
pub struct Report {
    pub lines: Vec<Line>,
    pub value: serde_json::Value,
    /// The few lines that give the likeliest cause, for where there is no room for all.
    pub reasons: Vec<Line>,
}

impl Report {
    /// Its lines, of which the one that gives the first reason is marked so.
    pub fn marked_lines(mut self) -> Vec<Line> {
        let Some(reason) = self.reasons.first() else { return self.lines };
        let says_it = |line: &Line| line.text.trim() == reason.text.trim();
        let is_linked_alike = |line: &Line| !line.is_aligned && line.link.is_some() && line.link == reason.link;
        if let Some(at) = self.lines.iter().position(says_it).or_else(|| self.lines.iter().position(is_linked_alike)) {
            self.lines[at].is_reason = true;
        }
        self.lines
    }
}

/// `, not wolves`, or nothing if the form is there.
fn not(wanted: Option<&String>, is_missing: bool) -> String {
    wanted.filter(|_| is_missing).map(|form| format!(", not {form}")).unwrap_or_default()
}

fn note_line(note: &String) -> Line {
    Line::new(Tone::Quiet, format!("note: {note}"))
}
