//! The form in the options dialog.

use super::keys::Key;
use super::paint::{Pen, reveal};
use super::theme::Theme;
use crate::plan::Plan;
use crate::source::{Overrides, SETTINGS};
use crate::workspace::OptionChoice;
use crossterm::event::KeyCode;
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;

struct OptionRow {
    name: &'static str,
    choices: &'static [&'static str],
    about: &'static str,
    value: String,
    /// Its value when the dialog opened.
    before: String,
}

impl OptionRow {
    fn new(name: &'static str, choices: &'static [&'static str], about: &'static str, value: String) -> Self {
        OptionRow { name, choices, about, before: value.clone(), value }
    }

    /// Goes that many choices on, and round.
    fn turn(&mut self, steps: usize) {
        let at = self.choices.iter().position(|choice| *choice == self.value).unwrap_or_default();
        self.value = self.choices[(at + steps) % self.choices.len()].into();
    }
}

const LIVE: &str = "live";
const MANUAL: &str = "manual";

/// The mode, then one row for each option.
pub struct OptionsForm {
    rows: Vec<OptionRow>,
    at: usize,
    /// Whether typing goes on with the value rather than replacing it.
    is_typing: bool,
}

impl OptionsForm {
    pub fn new(plan: Option<&Plan>, is_manual: bool) -> Self {
        let options = plan.map(|plan| plan.options().clone()).unwrap_or_default();
        let mode = if is_manual { MANUAL } else { LIVE };
        let mut rows =
            vec![OptionRow::new("recompiling", &[LIVE, MANUAL], "After each edit, or only when you ask", mode.into())];
        for setting in SETTINGS {
            rows.push(OptionRow::new(setting.name, setting.choices, setting.about, (setting.get)(&options)));
        }
        OptionsForm { rows, at: 0, is_typing: false }
    }

    pub fn is_manual(&self) -> bool {
        self.rows[0].value == MANUAL
    }

    /// The options that the user has changed. A value that the grammar has anyway is left to the grammar.
    pub fn choices(&self, plan: Option<&Plan>) -> Vec<OptionChoice> {
        let own = plan.map(|plan| Overrides::default().resolve(plan.source(), &mut Vec::new())).unwrap_or_default();
        let mut choices = Vec::new();
        for (row, setting) in self.rows[1..].iter().zip(SETTINGS) {
            if row.value != row.before {
                let value = Some(row.value.clone()).filter(|value| *value != (setting.get)(&own));
                choices.push(OptionChoice { name: row.name, value });
            }
        }
        choices
    }

    pub fn height(&self) -> usize {
        self.rows.len() + 2
    }

    pub fn key(&mut self, key: Key) {
        let length = self.rows.len();
        let row = &mut self.rows[self.at];
        let is_text = row.choices.is_empty();
        match (key.code, key.typed()) {
            (KeyCode::Left, _) if !is_text => row.turn(row.choices.len() - 1),
            (KeyCode::Right | KeyCode::Char(' '), _) if !is_text => row.turn(1),
            (KeyCode::Backspace, _) if is_text => self.is_typing = row.value.pop().is_some(),
            (_, Some(c)) if is_text => {
                if !self.is_typing {
                    row.value.clear();
                }
                row.value.push(c);
                self.is_typing = true;
            }
            _ => {
                self.at = key.moved(self.at, length, length).unwrap_or(self.at);
                self.is_typing = false;
            }
        }
    }

    pub fn draw(&self, area: Rect, theme: &Theme, screen: &mut Buffer) {
        let top = reveal(0, self.at..self.at + 1, area.height.into());
        for (at, row) in self.rows.iter().enumerate().skip(top) {
            let mut pen = Pen::new(screen, area, at - top);
            pen.put(if at == self.at { "› " } else { "  " }, theme.accent);
            pen.put(&format!("{:<18}", row.name), Style::new());
            for choice in row.choices {
                if *choice == row.value {
                    pen.put(&format!("(•) {choice:<9}"), theme.accent);
                } else {
                    pen.put(&format!("( ) {choice:<9}"), theme.quiet);
                }
            }
            if row.choices.is_empty() {
                pen.put(&row.value, theme.accent);
            }
            pen.shade(theme.row(at == self.at));
        }
        Pen::new(screen, area, self.rows.len() + 1 - top).put(self.rows[self.at].about, theme.quiet);
    }
}
