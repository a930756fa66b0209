//! Finding and replacing in a file, and searching the project.

use super::{App, Dialog, MenuItem};
use crate::ide::Needle;
use crate::source::{Point, Span, count};
use crate::tui::dialog::Placement;
use crate::tui::found::FoundPlaces;
use crate::tui::layout::Pane;
use std::ops::Range;

impl App {
    fn matches(&self) -> Vec<Range<Point>> {
        self.editor().search().matches(self.editor().buffer())
    }

    fn ask_needle(&mut self, title: &str, then: fn(&mut App)) {
        self.panes.focus_on(Pane::Editor);
        let text = self.editor().selected_words().unwrap_or_else(|| self.needle.text.clone());
        self.dialog = Some(Dialog::search(title, Needle { text, ..self.needle }, move |app, needle| {
            app.needle = needle.clone();
            app.editor_mut().search_for(needle);
            then(app);
        }));
    }

    pub(super) fn find(&mut self) {
        self.ask_needle("Find", |app| app.find_again(true));
    }

    pub(super) fn find_again(&mut self, forward: bool) {
        // The search goes along from file to file.
        let needle = self.needle.clone();
        self.editor_mut().search_for(needle);
        let all = self.matches();
        if all.is_empty() {
            return self.say(format!(
                "`{}` is not in {}.",
                self.needle.text,
                if self.editor().is_grammar() { "the grammar" } else { "this file" }
            ));
        }
        let cursor = self.editor().buffer().cursor();
        let at = if forward {
            all.iter().position(|found| found.start >= cursor).unwrap_or_default()
        } else {
            all.iter().rposition(|found| found.end < cursor).unwrap_or(all.len() - 1)
        };
        self.editor_mut().select_match(all[at].clone());
        self.say(format!("Match {} of {}. {} finds the next.", at + 1, all.len(), self.keymap.way_to("find-next")));
    }

    pub(super) fn replace(&mut self) {
        self.ask_needle("Replace what", |app| {
            let title = format!("Replace `{}` with", app.needle.text);
            let prompt =
                Dialog::prompt(&title, "", |app, with| app.offer_replacement(with.into(), Point::default(), 0));
            app.dialog = Some(prompt.placed(Placement::Bottom));
        });
    }

    /// Asks about the first match at or after `from`. `done` replacements have been made so far.
    fn offer_replacement(&mut self, with: String, from: Point, done: usize) {
        let mut left = self.matches();
        left.retain(|found| found.start >= from);
        let Some(&Range { start, end }) = left.first() else { return self.end_replacing(done) };
        self.editor_mut().select_match(start..end);
        let title = format!("Replace with `{with}`?");
        let text = format!("{} left.", left.len());
        let replace_one = {
            let with = with.clone();
            move |app: &mut App| {
                app.editor_mut().buffer_mut().replace(start..end, &with);
                app.offer_replacement(with, app.editor().buffer().cursor(), done + 1);
            }
        };
        let replace_the_rest = {
            let with = with.clone();
            move |app: &mut App| {
                let buffer = app.editor().buffer();
                let text = app.editor().search().replaced(&buffer.text(), buffer.offset(start), &with);
                app.editor_mut().buffer_mut().set_text(&text);
                app.end_replacing(done + left.len());
            }
        };
        let answers = vec![
            MenuItem::new("Yes", "", replace_one),
            MenuItem::new("No", "", move |app| app.offer_replacement(with, end, done)),
            MenuItem::new("All the rest", "", replace_the_rest),
        ];
        self.dialog = Some(Dialog::question(&title, text, answers).placed(Placement::Bottom));
    }

    fn end_replacing(&mut self, done: usize) {
        self.say(format!("Made {}.", count(done, "replacement")));
    }

    pub(super) fn search_project(&mut self) {
        self.ask_needle("Search all files", |app| {
            let texts = app.workspace.texts();
            let find = app.needle.finder();
            let mut places = Vec::new();
            for text in &texts.0 {
                let found = find(text.source.text()).into_iter();
                places.extend(found.map(|bytes| text.source.at(Span::new(bytes.start, bytes.end))));
            }
            app.show_found(FoundPlaces::new(&format!("`{}`", app.needle.text), places, texts));
        });
    }
}
