//! The options dialog.

use super::app::App;
use super::dialog::Dialog;
use super::keys::Key;
use super::paint::{Pen, reveal};
use super::theme::Theme;
use crate::source::{Options, Overrides, SETTINGS};
use crossterm::event::KeyCode;
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;

struct Row {
    name: &'static str,
    choices: &'static [&'static str],
    about: &'static str,
    value: String,
    /// Its value when the dialog opened.
    before: String,
}

/// The mode, then one row for each option.
pub struct Form {
    rows: Vec<Row>,
    at: usize,
    /// Whether typing goes on with the value rather than replacing it.
    is_typing: bool,
}

impl Form {
    pub fn height(&self) -> usize {
        self.rows.len() + 2
    }

    pub fn key(&mut self, key: Key) {
        let (length, row) = (self.rows.len(), &mut self.rows[self.at]);
        let choice = row.choices.iter().position(|choice| *choice == row.value).unwrap_or_default();
        match (key.code, key.typed(), row.choices.len()) {
            (KeyCode::Left, _, count @ 1..) => row.value = row.choices[(choice + count - 1) % count].into(),
            (KeyCode::Right | KeyCode::Char(' '), _, count @ 1..) => {
                row.value = row.choices[(choice + 1) % count].into()
            }
            (KeyCode::Backspace, _, 0) => self.is_typing = row.value.pop().is_some(),
            (_, Some(c), 0) => {
                row.value.retain(|_| self.is_typing);
                row.value.push(c);
                self.is_typing = true;
            }
            _ => (self.at, self.is_typing) = (key.moved(self.at, length, length).unwrap_or(self.at), false),
        }
    }

    pub fn draw(&self, area: Rect, theme: &Theme, screen: &mut Buffer) {
        let top = reveal(0, self.at..self.at + 1, area.height.into());
        for (at, row) in self.rows.iter().enumerate().skip(top) {
            let mut pen = Pen::new(screen, area, at - top);
            pen.put(if at == self.at { "› " } else { "  " }, theme.accent)
                .put(&format!("{:<18}", row.name), Style::new());
            for choice in row.choices {
                let is_chosen = *choice == row.value;
                pen.put(
                    &format!("({}) {choice:<9}", if is_chosen { '•' } else { ' ' }),
                    if is_chosen { theme.accent } else { theme.quiet },
                );
            }
            pen.put(if row.choices.is_empty() { &row.value } else { "" }, theme.accent).shade(if at == self.at {
                theme.highlight
            } else {
                Style::new()
            });
        }
        Pen::new(screen, area, self.rows.len() + 1 - top).put(self.rows[self.at].about, theme.quiet);
    }
}

impl App {
    pub fn show_options(&mut self) {
        let options = self.workspace.latest.as_ref().map(|grammar| grammar.options().clone()).unwrap_or_default();
        let row = |name, choices, about, value: String| Row { name, choices, about, before: value.clone(), value };
        let mode = if self.workspace.is_manual() { "manual" } else { "live" };
        let mut rows =
            vec![row("recompiling", &["live", "manual"][..], "After each edit, or only when you ask", mode.into())];
        rows.extend(
            SETTINGS.iter().map(|setting| row(setting.name, setting.choices, setting.about, (setting.get)(&options))),
        );
        self.dialog = Some(Dialog::options(Form { rows, at: 0, is_typing: false }));
    }

    pub fn apply_options(&mut self, form: Form) {
        let own: Options = self
            .workspace
            .latest
            .as_ref()
            .map(|grammar| Overrides::default().resolve(grammar.source(), &mut Vec::new()))
            .unwrap_or_default();
        // A value that the grammar has anyway is left to the grammar.
        let changed = form.rows[1..].iter().zip(SETTINGS).filter(|(row, _)| row.value != row.before);
        let changes: Vec<(&str, Option<String>)> = changed
            .map(|(row, setting)| (row.name, Some(row.value.clone()).filter(|value| *value != (setting.get)(&own))))
            .collect();
        match self.workspace.configure(form.rows[0].value == "manual", &changes) {
            Ok(()) => {
                let comment: String =
                    changes.iter().filter_map(|(name, value)| Some(format!(" {name}={}", value.as_ref()?))).collect();
                if !comment.is_empty() {
                    self.say(format!(
                        "Set for this workbench. For the commands too, add to the grammar: ! twolab:{comment}"
                    ));
                }
            }
            Err(why) => {
                self.say(why);
                self.dialog = Some(Dialog::options(form));
            }
        }
    }
}
