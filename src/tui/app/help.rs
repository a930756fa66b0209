//! The help page.

use super::{App, Dialog};
use crate::report::{Line, Tone};
use crate::tui::layout::Pane;

const PRIMER: &str = "\
Rules
  a:b =>  L _ R ;  a is b only here       a:  :b  one side left open
  a:b <=  L _ R ;  a is always b here     ?  .#.  any pair; the word edge
  a:b <=> L _ R ;  both                   0  %-   nothing; an escaped sign
  a:b /<= L _ R ;  a is never b here      [ | ]  ( )  *  +  \\a  -  &
Testing
  Generate         wolf-s                 wolf-s => wolves  says why not
  Check Pairs      w o l f:v -:e s        ←→ step through it in the table
  Recognize        wolves                 ↑↓ choose an earlier input
Signs
  ✓ ready   … compiling   ✗ error   ! conflict   ~ stale   - not compiled
  = equivalent to its previous version   ≠ different from it";

impl App {
    /// The keys of the pane with the focus come before those of the others.
    pub(super) fn show_help(&mut self) {
        let tone = |line: &str| if line.starts_with(' ') { Tone::Plain } else { Tone::Heading };
        let mut lines: Vec<Line> = PRIMER.lines().map(|line| Line::new(tone(line), line)).collect();
        lines.push(Line::new(Tone::Heading, "Everywhere"));
        lines.extend(self.key_lines(None));
        let mut panes = Pane::ALL;
        panes.sort_by_key(|&pane| pane != self.panes.focus());
        for pane in panes {
            lines.push(Line::new(Tone::Heading, format!("In the {} pane", pane.name())));
            lines.extend(self.key_lines(Some(pane)));
        }
        self.dialog = Some(Dialog::page("Help", lines));
    }

    fn key_lines(&self, pane: Option<Pane>) -> Vec<Line> {
        let mut lines = Vec::new();
        for binding in self.keymap.bindings().iter().filter(|binding| binding.command.pane == pane) {
            let keys = self.keymap.ways(binding).join(", ");
            lines.push(Line::new(Tone::Plain, format!("  {keys:<28}{}", binding.command.title)));
        }
        lines
    }
}
