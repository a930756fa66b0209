//! The help page and the command palette.

use super::app::App;
use super::dialog::{Dialog, Item};
use super::keys::Key;
use crate::report::{Line, Tone};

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

fn names(keys: &[Key]) -> String {
    keys.iter().map(|key| key.name()).collect::<Vec<_>>().join(", ")
}

impl App {
    pub fn show_help(&mut self) {
        let mut lines: Vec<Line> = Vec::new();
        let panes =
            std::iter::once(self.focus).chain(super::app::Pane::ALL.into_iter().filter(|&pane| pane != self.focus));
        for pane in std::iter::once(None).chain(panes.map(Some)) {
            lines.push(Line::new(
                Tone::Heading,
                pane.map_or("Everywhere".into(), |pane| format!("In the {} pane", format!("{pane:?}").to_lowercase())),
            ));
            for (command, keys) in self.keymap.all().filter(|(command, _)| command.pane == pane) {
                lines.push(Line::new(
                    Tone::Plain,
                    format!(
                        "  {:<20}{}",
                        if keys.is_empty() { "(palette)".into() } else { names(keys) },
                        command.title
                    ),
                ));
            }
        }
        let primer =
            PRIMER.lines().map(|line| Line::new(if line.starts_with(' ') { Tone::Plain } else { Tone::Heading }, line));
        self.dialog = Some(Dialog::page("Help", primer.chain(lines).collect()));
    }

    pub fn show_palette(&mut self) {
        let items = self
            .keymap
            .all()
            .filter(|(command, _)| command.id != "palette")
            .map(|(command, keys)| Item::new(command.title, names(keys), command.run));
        self.dialog = Some(Dialog::picker("Commands", items.collect(), None));
    }
}
