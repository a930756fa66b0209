//! State diagrams for Graphviz, one graph for each automaton.

use super::{ClassNames, Machine};
use crate::fsm::{DEAD, State};
use crate::source::{grouped, printable};
use std::io::{self, Write};

pub fn write<'a>(
    machines: impl Iterator<Item = Machine<'a>>,
    names: &ClassNames,
    out: &mut dyn Write,
) -> io::Result<()> {
    for Machine { name, dfa } in machines {
        let classes = names.classes(dfa);
        let legend =
            classes.iter().filter(|class| class.members.len() > 1).map(|class| escaped(&class.brief(12)) + "\\l");
        writeln!(out, "digraph {{\n  rankdir=LR;\n  node [shape=circle];")?;
        writeln!(out, "  label=\"{}\\n{}\";", escaped(name), legend.collect::<String>())?;
        for state in dfa.start()..=dfa.states() as State {
            let shape = if dfa.is_final(state) { "doublecircle" } else { "circle" };
            let style = if state == dfa.start() { ", style=bold" } else { "" };
            writeln!(out, "  {} [shape={shape}{style}];", state.saturating_sub(1))?;
            let arcs = classes.iter().map(|class| (dfa.row(state)[class.column], escaped(&class.header)));
            for (target, labels) in grouped(arcs.filter(|&(target, _)| target != DEAD)) {
                writeln!(out, "  {} -> {} [label=\"{}\"];", state - 1, target - 1, labels.join("  "))?;
            }
        }
        writeln!(out, "}}")?;
    }
    Ok(())
}

/// Graphviz reads backslash escapes and HTML entities inside a quoted label.
fn escaped(text: &str) -> String {
    printable(text).replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;")
}
