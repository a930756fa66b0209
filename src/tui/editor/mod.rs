//! The editor of one document, and the collection of them.

mod buffer;
mod field;
mod lines;
mod search;
mod undo;
mod view;
mod viewport;

pub use buffer::TextBuffer;
pub use field::Field;
pub use search::TextSearch;

use super::keys::Key;
use super::paint::glyphs;
use crate::ide::{FileKind, Highlighter, Needle, matching_brackets, word_around};
use crate::source::Point;
use crate::workspace::{DocumentId, Workspace};
use crossterm::event::{KeyCode, KeyModifiers};
use ratatui::layout::Position;
use viewport::Viewport;

/// An editor for each open document. One of them is on show.
pub struct Editors {
    all: Vec<Editor>,
    current: usize,
}

impl Editors {
    pub fn new(workspace: &Workspace) -> Self {
        let all = workspace.document_ids().map(|id| Editor::new(id, workspace.document(id).text())).collect();
        Editors { all, current: 0 }
    }

    pub fn current(&self) -> &Editor {
        &self.all[self.current]
    }

    pub fn current_mut(&mut self) -> &mut Editor {
        &mut self.all[self.current]
    }

    pub fn show(&mut self, id: DocumentId, workspace: &Workspace) {
        self.current = self.position(id, workspace);
    }

    /// The editor of a document, which need not be on show.
    pub fn of(&mut self, id: DocumentId, workspace: &Workspace) -> &mut Editor {
        let at = self.position(id, workspace);
        &mut self.all[at]
    }

    fn position(&mut self, id: DocumentId, workspace: &Workspace) -> usize {
        self.all.iter().position(|editor| editor.document == id).unwrap_or_else(|| {
            self.all.push(Editor::new(id, workspace.document(id).text()));
            self.all.len() - 1
        })
    }

    pub fn iter(&self) -> impl Iterator<Item = &Editor> {
        self.all.iter()
    }

    /// Passes each text that has changed on to the workspace. Returns whether there was one.
    pub fn sync(&mut self, workspace: &mut Workspace) -> bool {
        let mut has_changed = false;
        for editor in self.all.iter_mut().filter(|editor| editor.synced != editor.buffer.version()) {
            editor.synced = editor.buffer.version();
            workspace.edit(editor.document, editor.buffer.text(), editor.buffer.cursor_offset());
            has_changed = true;
        }
        has_changed
    }
}

pub struct Editor {
    document: DocumentId,
    buffer: TextBuffer,
    /// The version of the text that the workspace has.
    synced: u64,
    viewport: Viewport,
    search: TextSearch,
}

/// What a key or a click asks for that the editor cannot do alone.
pub enum EditorRequest {
    Complete,
    ExplainLine,
}

impl Editor {
    fn new(document: DocumentId, text: &str) -> Self {
        let buffer = TextBuffer::new(text);
        Editor {
            document,
            synced: buffer.version(),
            buffer,
            viewport: Viewport::default(),
            search: TextSearch::new(Needle::default()),
        }
    }

    pub fn document(&self) -> DocumentId {
        self.document
    }

    pub fn buffer(&self) -> &TextBuffer {
        &self.buffer
    }

    pub fn buffer_mut(&mut self) -> &mut TextBuffer {
        &mut self.buffer
    }

    #[must_use]
    pub fn key(&mut self, key: Key) -> Option<EditorRequest> {
        let shift = key.modifiers.contains(KeyModifiers::SHIFT);
        let before = self.buffer.before_cursor();
        match key.code {
            KeyCode::Enter => {
                let indent = &before[..before.len() - before.trim_start_matches([' ', '\t']).len()];
                self.buffer.insert(&format!("\n{indent}"));
            }
            KeyCode::Tab if shift => self.rewrite_rows(|line| {
                ["  ", " ", "\t"].iter().find_map(|unit| line.strip_prefix(unit)).unwrap_or(line).into()
            }),
            KeyCode::Tab if self.buffer.selection().is_some() => self.rewrite_rows(|line| format!("  {line}")),
            KeyCode::Tab if before.is_empty() || before.ends_with([' ', '\t', ';']) => {
                let column = glyphs(before).map(|glyph| glyph.width).sum::<usize>();
                self.buffer.insert(&"  "[column % 2..]);
            }
            KeyCode::Tab => return Some(EditorRequest::Complete),
            KeyCode::PageUp | KeyCode::PageDown => {
                let page = self.viewport.page();
                let rows = if key.code == KeyCode::PageUp { -page } else { page };
                self.scroll(0, rows);
                self.buffer.move_rows(rows, shift);
            }
            _ => self.buffer.key(key),
        }
        None
    }

    #[must_use]
    pub fn click(&mut self, at: Position) -> Option<EditorRequest> {
        let is_in_gutter = at.x < self.viewport.area().x;
        if is_in_gutter || self.viewport.area().contains(at) {
            self.buffer.jump(self.viewport.point_at(at, &self.buffer), false);
        }
        is_in_gutter.then_some(EditorRequest::ExplainLine)
    }

    pub fn drag(&mut self, to: Position) {
        self.buffer.jump(self.viewport.point_at(to, &self.buffer), true);
    }

    pub fn scroll(&mut self, columns: isize, rows: isize) {
        self.viewport.scroll(columns, rows, &self.buffer);
    }

    /// Moves the cursor, and brings it to the upper part of the pane if it was not on show.
    pub fn go_to(&mut self, at: Point) {
        self.buffer.jump(at, false);
        self.viewport.bring_up(at.row);
    }

    /// Selects the name or the symbol at the cursor, with its escapes.
    pub fn select_word(&mut self) {
        let Point { row, byte } = self.buffer.cursor();
        let word = word_around(self.cursor_line(), byte);
        self.buffer.select(Point { row, byte: word.start }..Point { row, byte: word.end });
    }

    pub fn has_marks(&self) -> bool {
        self.buffer.selection().is_some() || self.search.is_shown()
    }

    /// Drops the selection, and the marks on what was found.
    pub fn calm(&mut self) {
        self.buffer.jump(self.buffer.cursor(), false);
        self.search.hide();
    }

    pub fn search(&self) -> &TextSearch {
        &self.search
    }

    pub fn search_for(&mut self, needle: Needle) {
        self.search = TextSearch::new(needle);
    }

    /// The selection, if it is on one line.
    pub fn selected_words(&self) -> Option<String> {
        self.buffer.selection().filter(|range| range.start.row == range.end.row).map(|range| self.buffer.slice(range))
    }

    pub fn select_match(&mut self, found: std::ops::Range<Point>) {
        self.go_to(found.start);
        self.buffer.select(found);
        self.search.show();
    }

    pub fn bracket_partner(&self, workspace: &Workspace) -> Option<Point> {
        let mut highlighter = self.highlighter(workspace);
        Some(matching_brackets(&mut highlighter, self.buffer.lines(), self.buffer.cursor())?.partner)
    }

    fn highlighter<'a>(&self, workspace: &'a Workspace) -> Highlighter<'a> {
        let plan = workspace.latest().filter(|_| self.is_grammar()).map(|plan| &**plan);
        Highlighter::new(plan, &workspace.document(self.document).name())
    }

    pub fn kind(&self, workspace: &Workspace) -> FileKind {
        self.highlighter(workspace).kind()
    }

    pub fn is_grammar(&self) -> bool {
        self.document == DocumentId::GRAMMAR
    }

    pub fn cursor_line(&self) -> &str {
        &self.buffer.lines()[self.buffer.cursor().row]
    }

    /// The selection, or else the cursor's line with its line break.
    pub fn range_to_copy(&self) -> std::ops::Range<Point> {
        let row = self.buffer.cursor().row;
        let is_last = row + 1 == self.buffer.lines().len();
        let end = if is_last { self.buffer.line_end(row) } else { Point { row: row + 1, byte: 0 } };
        self.buffer.selection().unwrap_or(Point { row, byte: 0 }..end)
    }

    /// Adds a line after the comments that follow byte `offset`, or else the last text. Returns its number, from 1.
    pub fn insert_comment_after(&mut self, offset: Option<usize>, comment: &str) -> usize {
        let lines = self.buffer.lines();
        let mut row = match offset {
            Some(offset) => self.buffer.position(offset).row,
            None => lines.iter().rposition(|line| !line.is_empty()).unwrap_or_default(),
        };
        row += lines[row + 1..].iter().take_while(|line| line.trim_start().starts_with('!')).count();
        let end = self.buffer.line_end(row);
        self.buffer.replace(end..end, &format!("\n{comment}"));
        row + 2
    }

    #[cfg(test)]
    pub fn text_area(&self) -> ratatui::layout::Rect {
        self.viewport.area()
    }
}
