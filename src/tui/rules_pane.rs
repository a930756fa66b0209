//! The list of rules and intersections, each with its status.

use super::keys::Key;
use super::labels::distinct_labels;
use super::paint::{Pen, paragraph, reveal, take_bottom, wrap};
use super::scene::Scene;
use super::status::{self, Brief};
use super::theme::Styled;
use crate::source::width;
use crate::workspace::{Board, Id, Status};
use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::style::Style;

/// The columns of the cursor's mark and of `[x]`.
const BOX_COLUMNS: u16 = 4;
/// Those of a state's sign before a name, and of `=` or `≠` after it.
const SIGN_COLUMNS: usize = 4;
/// Those of `100 states 20 classes`.
const SIZE_COLUMNS: usize = 21;
const MAX_FOOT_ROWS: usize = 4;

#[derive(Default)]
pub struct RulesPane {
    /// The rule or intersection under the cursor, whose automaton the inspector shows.
    current: Option<Id>,
    /// The current one when the pane was last drawn.
    revealed: Option<Id>,
    /// The rule that the editor's cursor was last seen in.
    followed: Option<Id>,
    top: usize,
    area: Rect,
    /// They take room from the names, so they are drawn only when they are of use.
    has_boxes: bool,
}

/// What a click asks for that the pane cannot do alone. Both are about the current row.
pub enum RulesRequest {
    ToggleSelected,
    GoToSource,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum RulesRow {
    Automaton(Id),
    /// The one above the intersections.
    Heading,
}

fn rows(board: &Board) -> Vec<RulesRow> {
    let mut rows: Vec<RulesRow> = board.panels().iter().map(|panel| RulesRow::Automaton(panel.id())).collect();
    if !board.intersections().is_empty() {
        rows.push(RulesRow::Heading);
        rows.extend(board.intersections().iter().map(|one| RulesRow::Automaton(one.id())));
    }
    rows
}

/// The width in which no name is cut, with room for a short word on its state.
pub fn columns_needed(board: &Board) -> u16 {
    let needed = |id: Id| {
        let words = match board.status(id) {
            Some(Status::Stale(why)) => width(&format!("stale: {why}")),
            _ => "100 states".len(),
        };
        1 + SIGN_COLUMNS + width(board.name(id)) + words
    };
    let boxes = if board.selection().is_empty() { 0 } else { usize::from(BOX_COLUMNS) };
    u16::try_from(boxes + board.all_ids().into_iter().map(needed).max().unwrap_or_default()).unwrap_or(u16::MAX)
}

impl RulesPane {
    pub fn current(&self) -> Option<Id> {
        self.current
    }

    pub fn choose(&mut self, id: Id) {
        self.current = Some(id);
    }

    /// Turns to the rule under the editor's cursor whenever that enters another, and away from a row that is gone.
    pub fn follow(&mut self, under_cursor: Option<Id>, board: &Board) {
        if under_cursor.is_some() && under_cursor != self.followed {
            self.followed = under_cursor;
            self.current = under_cursor;
        }
        if self.current.is_none_or(|id| board.status(id).is_none()) {
            self.current = board.panels().first().map(|panel| panel.id());
        }
    }

    pub fn key(&mut self, key: Key, board: &Board) {
        let ids = board.all_ids();
        let at = ids.iter().position(|&id| Some(id) == self.current).unwrap_or_default();
        if let Some(&id) = key.moved(at, ids.len(), self.area.height.into()).and_then(|to| ids.get(to)) {
            self.choose(id);
        }
    }

    #[must_use]
    pub fn click(&mut self, at: Position, board: &Board) -> Option<RulesRequest> {
        if !self.area.contains(at) {
            return None;
        }
        let RulesRow::Automaton(id) = *rows(board).get(self.top + usize::from(at.y - self.area.y))? else {
            return None;
        };
        let was_current = self.current == Some(id);
        self.choose(id);
        if self.has_boxes && at.x < self.area.x + BOX_COLUMNS {
            Some(RulesRequest::ToggleSelected)
        } else {
            was_current.then_some(RulesRequest::GoToSource)
        }
    }

    pub fn scroll(&mut self, rows: isize) {
        self.top = self.top.saturating_add_signed(rows);
    }

    /// Gives all that has been said, with what it says of the current row.
    pub fn draw(&mut self, scene: Scene, mut area: Rect, screen: &mut Buffer) -> Vec<String> {
        let theme = scene.theme;
        let board = scene.workspace.board();
        let rows = rows(board);
        let current =
            rows.iter().position(|&row| Some(row) == self.current.map(RulesRow::Automaton)).unwrap_or_default();
        let selection = board.selection();
        self.has_boxes = scene.has_focus || !selection.is_empty();
        let margin = 1 + SIGN_COLUMNS + if self.has_boxes { usize::from(BOX_COLUMNS) } else { 0 };
        let name = |row: &RulesRow| if let RulesRow::Automaton(id) = row { board.name(*id) } else { "" };
        let names: Vec<&str> = rows.iter().map(name).collect();
        let labels = distinct_labels(&names, usize::from(area.width).saturating_sub(margin));
        let conflicts = scene.workspace.open_conflicts();
        let conflict = |row: usize| conflicts.get(row).copied().flatten();
        let room_for_words =
            usize::from(area.width).saturating_sub(margin + labels.get(current).map_or(0, |label| width(label)));
        let mut said = scene.said.to_vec();
        if let Some((id, status)) = self.current.and_then(|id| Some((id, board.status(id)?))) {
            said.extend(
                status::brief(scene, id, status, false).words.into_iter().find(|words| width(words) <= room_for_words),
            );
        }
        let details = self.current.and_then(|id| status::details(Scene { said: &said, ..scene }, id));
        let foot = details.or_else(|| Some(Styled::new(conflict(current)?.summary(), theme.warning)));
        // Otherwise the editor's foot says it, which is the wider.
        let foot = foot.filter(|foot| scene.has_focus && !scene.is_said(&foot.text));
        if let Some(Styled { text, style }) = &foot {
            let rows = wrap(text, area.width.into()).len().min(MAX_FOOT_ROWS).min(usize::from(area.height / 2));
            paragraph(screen, take_bottom(&mut area, rows as u16), text, *style);
        }
        let height = usize::from(area.height);
        if self.revealed != self.current || self.area != area {
            self.top = reveal(self.top, current..current + 1, height);
        }
        self.revealed = self.current;
        self.area = area;
        self.top = self.top.min(rows.len().saturating_sub(height));

        if rows.is_empty() {
            let hint = if scene.workspace.has_grammar() {
                " No rules yet. Write one under Rules, with a name in quotes."
            } else {
                " The project has no rule file."
            };
            paragraph(screen, area, hint, theme.quiet);
        }
        let is_roomy = labels.iter().all(|label| margin + width(label) + SIZE_COLUMNS <= area.width.into());
        for (at, &row) in rows.iter().enumerate().skip(self.top).take(height) {
            let mut pen = Pen::new(screen, area, at - self.top);
            let RulesRow::Automaton(id) = row else {
                pen.put(&format!(" ─ {}s ─", status::combination_title(board)), theme.quiet);
                continue;
            };
            pen.put(if at == current { "›" } else { " " }, theme.accent);
            if self.has_boxes {
                pen.put(if selection.contains(&id) { "[x] " } else { "[ ] " }, Style::new());
            }
            draw_status(scene, id, &labels[at], is_roomy, conflict(at).is_some(), &mut pen);
            pen.shade(theme.row(at == current && scene.has_focus));
        }
        said.extend(foot.map(|foot| foot.text));
        said
    }
}

/// The name comes first. The words on its state get what room is left.
fn draw_status(scene: Scene, id: Id, label: &str, is_roomy: bool, has_conflict: bool, pen: &mut Pen) {
    let board = scene.workspace.board();
    let Some(status) = board.status(id) else { return };
    let Brief { sign, words, style } = status::brief(scene, id, status, has_conflict);
    pen.put(&sign.text, sign.style).put(" ", Style::new());
    pen.put(label, if status.is_stale() { Style::new().crossed_out() } else { Style::new() });
    if let (Status::Ready, Some(change)) = (status, board.panel(id).and_then(|panel| panel.change())) {
        pen.put(if change.is_equivalent() { " =" } else { " ≠" }, scene.theme.accent);
    }
    // The figures make a column only if all rows have the same ones.
    let too_long = usize::from(*status == Status::Ready && words.len() > 1 && !is_roomy);
    if let Some(words) = words.iter().skip(too_long).find(|words| width(words) + 2 <= pen.room()) {
        pen.align_right(words).put(words, style);
    }
}
