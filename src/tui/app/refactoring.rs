//! The commands that know what a name means: references, renaming and quick fixes.

use super::{App, Dialog, MenuItem};
use crate::ide::{self, Cursor, Index, Name, QuickFix, Renaming, Texts, applied, brief};
use crate::report::{Line, Tone};
use crate::source::{Edit, Files, Place, Source, Span, count};
use crate::tui::dialog::Placement;
use crate::tui::editor::TextBuffer;
use crate::tui::found::{FoundPlaces, file_count, one_to_a_line, quoted};
use crate::tui::layout::Pane;
use crate::workspace::DocumentId;

const NO_NAME: &str = "The cursor is on no set, definition, variable, symbol, tag or lexicon.";
/// Of each part of a preview.
const MAX_PREVIEW_LINES: usize = 1000;

/// An edit of several files, which is undone and redone as one for as long as it is the last in each.
#[derive(Default)]
pub(super) struct JointEdit {
    /// Each with the version of its buffer after the last step.
    documents: Vec<(DocumentId, u64)>,
    /// The same for the one that was on show, so that a fix in another file can be undone from there.
    origin: Option<(DocumentId, u64)>,
    is_undone: bool,
}

impl App {
    pub(super) fn cursor(&self) -> Cursor {
        Cursor {
            file: self.workspace.file_of(self.editor().document()),
            offset: self.editor().buffer().cursor_offset(),
        }
    }

    pub(super) fn find_references(&mut self) {
        let texts = self.workspace.texts();
        let index = Index::new(&texts);
        let Some((name, _)) = index.name_at(self.cursor()) else { return self.say(NO_NAME) };
        let mut mentions = index.mentions_of(&name);
        mentions.sort_by_key(|mention| !mention.defines);
        let places = mentions.into_iter().map(|mention| mention.place).collect();
        self.show_found(FoundPlaces::new(&format!("The {} {}", name.sort.noun(), name.text), places, texts));
    }

    pub(super) fn rename(&mut self) {
        let Some((name, _)) = Index::new(&self.workspace.texts()).name_at(self.cursor()) else {
            return self.say(NO_NAME);
        };
        let suggestion = name.text.to_string();
        self.ask_new_name(name, &suggestion);
    }

    fn ask_new_name(&mut self, name: Name<'static>, suggestion: &str) {
        let title = format!("Rename the {} {} to", name.sort.noun(), name.text);
        self.dialog = Some(Dialog::prompt(&title.clone(), suggestion, move |app, new| {
            let texts = app.workspace.texts();
            match ide::rename(&Index::new(&texts), &name, new) {
                Ok(renaming) => {
                    let lines = preview(&renaming, &texts);
                    app.dialog = Some(Dialog::preview(&format!("{title} {new}"), lines, move |app| {
                        app.apply_renaming(&renaming, &texts)
                    }));
                }
                Err(why) => {
                    app.say(format!("Not renamed: {why}."));
                    app.ask_new_name(name, new);
                }
            }
        }));
    }

    fn apply_renaming(&mut self, renaming: &Renaming, texts: &Texts) {
        if self.apply_edits(&renaming.edits, texts) {
            let places: Vec<Place> = renaming.edits.iter().map(|edit| edit.place).collect();
            let (save, undo) = (self.keymap.way_to("save-all"), self.keymap.way_to("undo"));
            self.say(format!(
                "Changed {} in {}. {save} saves all, and {undo} takes it back.",
                count(places.len(), "place"),
                file_count(&places)
            ));
        }
    }

    /// Edits all of the files or none. `texts` are those that the edits were made for.
    pub(super) fn apply_edits(&mut self, edits: &[Edit], texts: &Texts) -> bool {
        let mut changes: Vec<(DocumentId, &Source)> = Vec::new();
        for source in texts
            .0
            .iter()
            .map(|text| &*text.source)
            .filter(|source| edits.iter().any(|edit| edit.place.file == source.id))
        {
            match self.workspace.open_file(source.id) {
                Some(Ok(id)) if self.workspace.document(id).text() == source.text() => changes.push((id, source)),
                _ => {
                    self.say(format!("Nothing was changed, since {} is no longer as it was.", source.name));
                    return false;
                }
            }
        }
        self.joint_edit = JointEdit::default();
        for (id, source) in changes {
            let buffer = self.editors.of(id, &self.workspace).buffer_mut();
            let cursor = buffer.cursor_offset();
            let before =
                edits.iter().filter(|edit| edit.place.file == source.id && edit.place.span.end as usize <= cursor);
            let growth: isize =
                before.map(|edit| edit.text.len() as isize - edit.place.span.range().len() as isize).sum();
            buffer.set_text(&applied(source, edits));
            buffer.jump(buffer.position(cursor.saturating_add_signed(growth)), false);
            self.joint_edit.documents.push((id, buffer.version()));
        }
        self.joint_edit.origin = Some((self.editor().document(), self.editor().buffer().version()));
        true
    }

    pub(super) fn undo(&mut self) {
        self.travel(TextBuffer::undo, true);
    }

    pub(super) fn redo(&mut self) {
        self.travel(TextBuffer::redo, false);
    }

    fn travel(&mut self, step: fn(&mut TextBuffer), is_back: bool) {
        let here = (self.editor().document(), self.editor().buffer().version());
        let joint = &mut self.joint_edit;
        let is_last =
            |&(id, version): &(DocumentId, u64)| self.editors.of(id, &self.workspace).buffer().version() == version;
        let is_part = joint.documents.contains(&here) || joint.origin == Some(here);
        if !(is_part && joint.is_undone != is_back && joint.documents.iter().all(is_last)) {
            return step(self.editor_mut().buffer_mut());
        }
        joint.is_undone = is_back;
        for (id, version) in &mut joint.documents {
            let buffer = self.editors.of(*id, &self.workspace).buffer_mut();
            step(buffer);
            *version = buffer.version();
        }
    }

    pub(super) fn has_quick_fix(&self) -> bool {
        let line = self.editor().buffer().cursor().row + 1;
        let problems = self.workspace.problems_on_lines(self.editor().document(), line..=line);
        problems.iter().any(|placed| !placed.problem.fixes.is_empty())
    }

    /// Of the problem at the cursor, or else of the gravest on its line that has one.
    pub(super) fn quick_fix(&mut self) {
        let texts = self.workspace.texts();
        let offset = self.cursor().offset;
        let line = self.editor().buffer().cursor().row + 1;
        let mut problems = self.workspace.problems_on_lines(self.editor().document(), line..=line);
        let has_problem = !problems.is_empty();
        problems.sort_by_key(|placed| (!placed.problem.is_error(), !placed.problem.span.touches(offset)));
        let mut all = problems.iter().map(|placed| ide::quick_fixes(placed.problem, placed.source, &texts));
        let Some(fixes) = all.find(|fixes| !fixes.is_empty()) else {
            return self.say(match has_problem {
                true => "This line's problem has no fix that twolab can make.".into(),
                false => {
                    format!("This line has no problem to fix. {} goes to the next.", self.keymap.way_to("next-problem"))
                }
            });
        };
        self.panes.focus_on(Pane::Editor);
        if let [only] = &fixes[..] {
            return self.apply_fix(only, &texts);
        }
        let texts = std::rc::Rc::new(texts);
        let choice = |fix: QuickFix| {
            let texts = texts.clone();
            MenuItem::new(fix.title.clone(), "", move |app| app.apply_fix(&fix, &texts))
        };
        self.dialog =
            Some(Dialog::picker("Fix", fixes.into_iter().map(choice).collect(), None).placed(Placement::AtCursor));
    }

    fn apply_fix(&mut self, fix: &QuickFix, texts: &Texts) {
        if self.apply_edits(std::slice::from_ref(&fix.edit), texts) {
            self.say(format!("Done: {}, at {}.", fix.title, brief(texts, fix.edit.place)));
        }
    }
}

/// Each line as it will be, and then the places that stay.
fn preview(renaming: &Renaming, texts: &Texts) -> Vec<Line> {
    let Renaming { edits, left_alone } = renaming;
    let mut places: Vec<Place> = edits.iter().map(|edit| edit.place).collect();
    let mut heading = format!("{} in {}", count(places.len(), "place"), file_count(&places));
    if !left_alone.is_empty() {
        heading += &format!("; {} left alone, listed last", left_alone.len());
    }
    let mut lines = vec![Line::new(Tone::Heading, heading)];
    one_to_a_line(&mut places, texts);
    let mut list = |places: &[Place], tone: Tone, is_edited: bool| {
        for &place in places.iter().take(MAX_PREVIEW_LINES) {
            let Some(source) = texts.file(place.file) else { continue };
            let text = if is_edited { edited_line(source, place, edits) } else { quoted(source, place) };
            lines.push(Line::new(tone, format!("{:<22} {text}", brief(texts, place))));
        }
        let unlisted = places.len().saturating_sub(MAX_PREVIEW_LINES);
        lines.extend((unlisted > 0).then(|| Line::new(Tone::Quiet, format!("… and {unlisted} more lines"))));
        if is_edited && !left_alone.is_empty() {
            lines.push(Line::new(Tone::Heading, "Left alone, in comments or in what could not be read:"));
        }
    };
    list(&places, Tone::Plain, true);
    list(left_alone, Tone::Quiet, false);
    lines
}

/// The line of a place after the edits within it. The place is that of the first.
fn edited_line(source: &Source, place: Place, edits: &[Edit]) -> String {
    let line = source.line_span(source.line(place.span));
    let part = Source::new("", source.get(line));
    let moved = |place: Place| part.at(Span { start: place.span.start - line.start, end: place.span.end - line.start });
    let own = edits.iter().filter(|edit| edit.place.file == source.id && line.touches(edit.place.span.start as usize));
    let own: Vec<Edit> = own.map(|edit| Edit { place: moved(edit.place), text: edit.text.clone() }).collect();
    let start = moved(place).span.start;
    quoted(&Source::new("", applied(&part, &own).replace('\n', " ")), part.at(Span { start, end: start }))
}
