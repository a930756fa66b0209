//! The commands that change text: copying, finding and replacing, and completing.

use super::{App, Dialog, MenuItem};
use crate::ide::{self, Completion, Completions, FileKind};
use crate::source::{Point, count};
use crate::tui::dialog::Placement;
use crate::tui::editor::TextBuffer;
use crate::tui::layout::Pane;
use crate::workspace::TestMode;
use std::ops::Range;

impl App {
    /// In the editor, it drops the selection, or else closes the inspector.
    pub(super) fn back_to_editor(&mut self) {
        if self.panes.focus() == Pane::Editor && !self.editor().has_marks() {
            self.inspector.close();
            self.panes.fit_anew();
        }
        self.editor_mut().calm();
        self.panes.focus_on(Pane::Editor);
    }

    pub(super) fn copy(&mut self) {
        self.clipboard.set(self.editor().buffer().slice(self.editor().range_to_copy()));
    }

    pub(super) fn cut(&mut self) {
        self.copy();
        let range = self.editor().range_to_copy();
        self.editor_mut().buffer_mut().replace(range, "");
    }

    pub(super) fn toggle_comment(&mut self) {
        let sign = self.editor().kind(&self.workspace).comment_sign();
        self.editor_mut().toggle_comment(sign);
    }

    pub(super) fn paste_clipboard(&mut self) {
        let text = self.clipboard.text().to_string();
        self.paste(&text);
    }

    fn matches(&self) -> Vec<Range<Point>> {
        self.editor().search().matches(self.editor().buffer())
    }

    fn ask_needle(&mut self, title: &str, then: fn(&mut App)) {
        self.panes.focus_on(Pane::Editor);
        let prompt = Dialog::prompt(title, &self.editor().suggested_needle(), move |app, text| {
            app.editor_mut().search_for(text);
            then(app);
        });
        self.dialog = Some(prompt.placed(Placement::Bottom));
    }

    pub(super) fn find(&mut self) {
        self.ask_needle("Find", |app| app.find_again(true));
    }

    pub(super) fn find_again(&mut self, forward: bool) {
        let all = self.matches();
        if all.is_empty() {
            return self.say(format!(
                "`{}` is not in {}.",
                self.editor().search().needle(),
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
            let title = format!("Replace `{}` with", app.editor().search().needle());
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
                let text = app.editor().buffer().text();
                let (kept, rest) = text.split_at(app.editor().buffer().offset(start));
                let rest = rest.replace(app.editor().search().needle(), &with);
                app.editor_mut().buffer_mut().set_text(&format!("{kept}{rest}"));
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

    /// The text that the user is typing in.
    fn typed_text(&mut self) -> &mut TextBuffer {
        if self.panes.focus() == Pane::Test { self.test.field_mut() } else { self.editor_mut().buffer_mut() }
    }

    fn completions(&self, before: &str) -> Option<Completions> {
        let from_lexicon = |offset: usize| {
            let (start, symbols) = self.workspace.next_symbols(&before[offset..]);
            let candidates =
                symbols.into_iter().map(|spelling| Completion { spelling, detail: String::new() }).collect();
            Completions { start: offset + start, candidates }
        };
        let plan = self.workspace.board().plan();
        Some(match (self.panes.focus(), self.editor().kind(&self.workspace)) {
            (Pane::Editor, FileKind::Lexc) => ide::complete_lexc(self.workspace.desk()?.lexicon()?, before),
            (Pane::Editor, FileKind::Keyed) => from_lexicon(before.len() - before.trim_start().len()),
            (Pane::Editor, _) => ide::complete_source(plan?, before),
            (Pane::Test, _) if self.test.mode() == TestMode::Check => ide::complete_pairs(plan?, before),
            (Pane::Test, _) if self.test.mode() == TestMode::Generate && self.workspace.is_project_in_use() => {
                from_lexicon(0)
            }
            (Pane::Test, _) => ide::complete_word(plan?, self.workspace.lexicon().in_use().as_deref(), before),
            (Pane::Rules | Pane::Inspector, _) => return None,
        })
    }

    pub(super) fn complete(&mut self) {
        let before = self.typed_text().before_cursor().to_string();
        let Some(Completions { start, candidates }) = self.completions(&before) else { return };
        match &candidates[..] {
            [] => self.say(format!("No name or symbol starts with `{}`.", &before[start..])),
            [only] => self.typed_text().replace_before_cursor(start, &only.spelling),
            _ => {
                let choice = |Completion { spelling, detail }| {
                    MenuItem::new(spelling.clone(), detail, move |app| {
                        app.typed_text().replace_before_cursor(start, &spelling)
                    })
                };
                let picker = Dialog::picker("Complete", candidates.into_iter().map(choice).collect(), None);
                self.dialog = Some(picker.placed(Placement::AtCursor));
            }
        }
    }
}
