//! Find and replace. Both take the text literally and mind its case, since `a` and `A` are different symbols.

use super::Editor;
use super::buffer::Pos;
use crate::source::count;
use crate::tui::app::{App, Pane};
use crate::tui::dialog::{Dialog, Item, Place};
use std::ops::Range;

impl Editor {
    pub(super) fn matches(&self, line: &str) -> Vec<Range<usize>> {
        line.match_indices(&self.needle)
            .take_while(|_| !self.needle.is_empty())
            .map(|(at, found)| at..at + found.len())
            .collect()
    }

    fn all_matches(&self) -> Vec<Range<Pos>> {
        let lines = self.buffer.lines().iter().enumerate();
        lines
            .flat_map(|(row, line)| {
                self.matches(line)
                    .into_iter()
                    .map(move |bytes| Pos { row, byte: bytes.start }..Pos { row, byte: bytes.end })
            })
            .collect()
    }

    fn select(&mut self, range: Range<Pos>) {
        self.show(range.start);
        self.buffer.select(range);
        self.is_finding = true;
    }

    /// The selection if it is on one line, else the last thing searched for.
    fn suggestion(&self) -> String {
        self.buffer
            .selection()
            .filter(|range| range.start.row == range.end.row)
            .map_or(self.needle.clone(), |range| self.buffer.slice(range))
    }
}

impl App {
    fn ask_needle(&mut self, title: &str, then: fn(&mut App)) {
        self.focus_on(Pane::Editor);
        let prompt = Dialog::prompt(title, &self.editor.suggestion(), move |app, text| {
            app.editor.needle = text.into();
            then(app);
        });
        self.dialog = Some(prompt.placed(Place::Bottom));
    }

    pub fn find(&mut self) {
        self.ask_needle("Find", |app| app.find_again(true));
    }

    pub fn find_again(&mut self, forward: bool) {
        let (all, cursor) = (self.editor.all_matches(), self.editor.buffer.cursor());
        if all.is_empty() {
            return self.say(format!("`{}` is not in the grammar.", self.editor.needle));
        }
        let at = match forward {
            true => all.iter().position(|found| found.start >= cursor).unwrap_or_default(),
            false => all.iter().rposition(|found| found.end < cursor).unwrap_or(all.len() - 1),
        };
        self.editor.select(all[at].clone());
        self.say(format!("Match {} of {}. {} finds the next.", at + 1, all.len(), self.keymap.way_to("find-next")));
    }

    pub fn replace(&mut self) {
        self.ask_needle("Replace what", |app| {
            let prompt = Dialog::prompt(&format!("Replace `{}` with", app.editor.needle), "", |app, with| {
                app.offer_replacement(with.into(), Pos::default(), 0)
            });
            app.dialog = Some(prompt.placed(Place::Bottom));
        });
    }

    /// Asks about the first match at or after `from`.
    fn offer_replacement(&mut self, with: String, from: Pos, done: usize) {
        let left: Vec<Range<Pos>> = self.editor.all_matches().into_iter().filter(|found| found.start >= from).collect();
        let Some(found) = left.first().cloned() else {
            return self.say(format!("Made {}.", count(done, "replacement")));
        };
        self.editor.select(found.clone());
        let (title, text) = (format!("Replace with `{with}`?"), format!("{} left.", left.len()));
        let (one, all, after) = (with.clone(), with.clone(), found.end);
        let replace_one = move |app: &mut App| {
            app.editor.buffer.replace(found, &one);
            app.offer_replacement(one, app.editor.buffer.cursor(), done + 1);
        };
        let replace_all = move |app: &mut App| {
            let (buffer, needle) = (&mut app.editor.buffer, &app.editor.needle);
            let (text, start) = (buffer.text(), buffer.offset(left[0].start));
            buffer.set_text(&format!("{}{}", &text[..start], text[start..].replace(needle, &all)));
            app.say(format!("Made {}.", count(done + left.len(), "replacement")));
        };
        let answers = vec![
            Item::new("Yes", "", replace_one),
            Item::new("No", "", move |app| app.offer_replacement(with, after, done)),
            Item::new("All the rest", "", replace_all),
        ];
        self.dialog = Some(Dialog::question(&title, text, answers).placed(Place::Bottom));
    }
}
