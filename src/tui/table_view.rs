//! Display and Describe. Only the cells on show are laid out, so the size of the automaton does not matter.

use super::keys::Key;
use super::paint::{Pen, reveal};
use super::scene::Scene;
use super::theme::{Styled, Theme};
use crate::formats::Class;
use crate::formats::table::{Routes, Table};
use crate::fsm::{DEAD, Dfa, State};
use crate::plan::{Plan, Whole};
use crate::report::{Line, Tone};
use crate::source::width;
use crate::workspace::{Board, CheckedPairs, Id, Status, Trace};
use crossterm::event::KeyCode;
use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::style::Style;
use std::cell::OnceCell;
use std::ops::Range;
use std::sync::Arc;

/// The members of a class that are listed for a cell.
const MAX_MEMBERS: usize = 12;

#[derive(Default)]
pub struct TableView {
    shown: Option<Shown>,
    top: usize,
    left: usize,
    page: usize,
    /// Until another cell is lit, the user may scroll away from this one.
    lit: Option<Lit>,
    /// The cell that the user has walked to, as a row and a column from 0.
    row: usize,
    column: usize,
    /// Where the rows of states were drawn last, and the screen columns of each class on show.
    cells: Rect,
    class_columns: Vec<Range<u16>>,
}

/// Naming the classes takes time, so they are kept while their automaton is on show.
struct Shown {
    dfa: Arc<Dfa>,
    classes: Vec<Class>,
    plan: Arc<Plan>,
    whole: Whole,
    routes: OnceCell<Routes>,
}

impl Shown {
    /// What a cell says, and a shortest string that ends in it.
    fn about(&self, state: State, class: &Class) -> [String; 2] {
        let step = match self.dfa.row(state)[class.column] {
            DEAD => "has no transition".into(),
            next => format!("→ {}", next - 1),
        };
        let route = self.whole.table().and_then(|(dfa, alphabet)| {
            let routes = self.routes.get_or_init(|| Routes::new(dfa, alphabet, !self.plan.is_serial()));
            routes.to(state, alphabet)
        });
        let route = match route {
            Some(pairs) => format!("reached by  {}", [pairs, vec![class.members[0].clone()]].concat().join(" ")),
            None => "no word is in this state between its edges".into(),
        };
        [format!("state {} {step} on {}", state - 1, class.brief(MAX_MEMBERS)), route]
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
struct Lit {
    state: State,
    /// None for a pair that the automaton does not know.
    column: Option<usize>,
}

/// A checked pair string, and the pair of it that the user has stepped to.
#[derive(Clone, Copy)]
pub struct Stepping<'a> {
    pub checked: &'a CheckedPairs,
    pub step: usize,
}

impl TableView {
    pub fn key(&mut self, key: Key) {
        let Some(Shown { dfa, classes, .. }) = &self.shown else { return };
        match key.code {
            KeyCode::Left => self.column = self.column.saturating_sub(1),
            KeyCode::Right => self.column = (self.column + 1).min(classes.len().saturating_sub(1)),
            _ => self.row = key.moved(self.row, dfa.states(), self.page).unwrap_or(self.row),
        }
    }

    pub fn click(&mut self, at: Position) {
        let column = self.class_columns.iter().position(|columns| columns.contains(&at.x));
        if let Some(column) = column.filter(|_| self.cells.contains(at)) {
            self.row = self.top + usize::from(at.y - self.cells.y);
            self.column = self.left + column;
        }
    }

    /// With the heading, the two lines on a cell, and the row of classes.
    pub fn rows_needed(&self) -> usize {
        self.shown.as_ref().map_or(0, |shown| shown.dfa.states()) + 4
    }

    pub fn scroll(&mut self, columns: isize, rows: isize) {
        self.left = self.left.saturating_add_signed(columns);
        self.top = self.top.saturating_add_signed(rows);
    }

    /// Turns to an automaton, and gives its heading. Gives nothing if there is no table to show.
    pub fn turn_to(&mut self, board: &Board, id: Id) -> Option<String> {
        let automaton = board.automaton(id)?;
        let (dfa, alphabet) = automaton.whole.table()?;
        self.shown.take_if(|shown| !Arc::ptr_eq(&shown.dfa, dfa));
        let shown = self.shown.get_or_insert_with(|| Shown {
            dfa: dfa.clone(),
            classes: automaton.plan.class_names(alphabet).classes(dfa),
            plan: automaton.plan.clone(),
            whole: automaton.whole.clone(),
            routes: OnceCell::new(),
        });
        let caveat = match board.status(id)? {
            Status::Stale(_) => " (stale)",
            Status::Failed(_) => " (last good version)",
            _ => "",
        };
        Some(format!("{}: {}{caveat}", automaton.name, Table { dfa, classes: &shown.classes }.size()))
    }

    /// The classes of an automaton, or why there are none to show.
    pub fn class_lines(&mut self, board: &Board, id: Option<Id>) -> Vec<Line> {
        let Some(heading) = id.and_then(|id| self.turn_to(board, id)) else { return vec![excuse(board, id)] };
        let mut lines = vec![Line::new(Tone::Heading, heading)];
        for class in self.shown.iter().flat_map(|shown| &shown.classes) {
            lines.push(Line::new(Tone::Plain, class.brief(usize::MAX)));
        }
        lines
    }

    /// Draws the automaton that it was turned to. The lit cell is the chosen one, or else that of `trace`.
    pub fn draw(&mut self, heading: &str, trace: Option<Trace>, area: Rect, scene: Scene, screen: &mut Buffer) {
        let Some(whole @ Shown { dfa, classes, .. }) = &self.shown else { return };
        let theme = scene.theme;
        let table = Table { dfa, classes };
        Pen::new(screen, area, 0).put(" ", Style::new()).fit(heading, usize::MAX, Style::new().bold());
        self.row = self.row.min(dfa.states().saturating_sub(1));
        self.column = self.column.min(classes.len().saturating_sub(1));
        let mut lit = None;
        let mut header_row = 1;
        if let Some(class) = classes.get(self.column).filter(|_| scene.has_focus && dfa.states() > 0) {
            let state = self.row as State + 1;
            lit = Some(Lit { state, column: Some(self.column) });
            for text in whole.about(state, class) {
                Pen::new(screen, area, header_row).put(" ", Style::new()).fit(&text, usize::MAX, theme.name);
                header_row += 1;
            }
        } else if let Some(trace) = &trace {
            let column = classes.iter().position(|class| Some(class.column) == trace.class);
            lit = Some(Lit { state: trace.from, column });
            draw_trace(trace, dfa, theme, &mut Pen::new(screen, area, header_row));
            header_row += 1;
        }
        self.cells = Rect { y: area.y + header_row as u16 + 1, ..area }.intersection(area);
        self.page = usize::from(area.height).saturating_sub(header_row + 1);

        let room = usize::from(area.width).saturating_sub(table.corner().len());
        let leftmost_showing =
            |last: usize| (last + 1 - fitting(&table, classes[..=last].iter().rev(), room)).min(last);
        if let Some(Lit { state, column }) = lit.filter(|_| lit != self.lit) {
            self.top = reveal(self.top, (state as usize).saturating_sub(1)..state as usize, self.page);
            if let Some(column) = column {
                self.left = self.left.clamp(leftmost_showing(column), column);
            }
        }
        self.lit = lit;
        self.top = self.top.min(dfa.states().saturating_sub(self.page));
        self.left = self.left.min(classes.len().checked_sub(1).map_or(0, leftmost_showing));

        let shown = fitting(&table, classes[self.left..].iter(), room).max(1);
        let columns = || classes.iter().enumerate().skip(self.left).take(shown);
        let is_lit_column = |at: usize| lit.is_some_and(|lit| lit.column == Some(at));
        let mut pen = Pen::new(screen, area, header_row);
        pen.put(&if self.left > 0 { table.corner().replacen(' ', "‹", 1) } else { table.corner() }, theme.quiet);
        self.class_columns.clear();
        for (at, class) in columns() {
            let start = area.x + pen.used();
            pen.put(&table.header(class), if is_lit_column(at) { theme.selection } else { theme.accent });
            self.class_columns.push(start..area.x + pen.used());
        }
        if self.left + shown < classes.len() {
            pen.put(" ›", theme.quiet);
        }
        for (row, state) in (1..=dfa.states() as State).skip(self.top).take(self.page).enumerate() {
            let is_lit_row = lit.is_some_and(|lit| lit.state == state);
            let label = table.row_label(state);
            let mut pen = Pen::new(screen, area, header_row + 1 + row);
            pen.put(&if is_lit_row { label.replacen(' ', "›", 1) } else { label }, theme.accent);
            for (at, class) in columns() {
                let style = match (is_lit_row, is_lit_column(at)) {
                    (true, true) => theme.selection,
                    (false, false) => Style::new(),
                    _ => theme.highlight,
                };
                pen.put(&table.cell(state, class), style);
            }
        }
    }
}

fn excuse(board: &Board, id: Option<Id>) -> Line {
    if let Some(Status::Failed(why)) = id.and_then(|id| board.status(id)) {
        Line::new(Tone::Bad, why)
    } else if id.and_then(|id| board.automaton(id)).is_some() {
        Line::new(Tone::Quiet, "Its table is too large to show; the option max-memory raises the limit.")
    } else {
        Line::new(Tone::Quiet, "No compiled rule to show.")
    }
}

/// How many of these columns fit. Part of a number would read as another number, so only whole ones count.
fn fitting<'a>(table: &Table, classes: impl Iterator<Item = &'a Class>, mut room: usize) -> usize {
    let mut fitted = 0;
    for class in classes {
        let Some(rest) = room.checked_sub(width(&table.header(class))) else { break };
        room = rest;
        fitted += 1;
    }
    fitted
}

/// The table leaves out the dead state, so it numbers each state one lower than the automaton does.
fn draw_trace(trace: &Trace, dfa: &Dfa, theme: &Theme, pen: &mut Pen) {
    let is_last = trace.step + 1 == trace.pairs.len();
    let verdict = match trace.to {
        Some(next) if is_last && !dfa.is_final(next) => Styled::new(format!("→ {}, not final ✗", next - 1), theme.bad),
        Some(next) => Styled::new(format!("→ {}", next - 1), theme.good),
        None => Styled::new("has no transition ✗", theme.bad),
    };
    pen.put(&format!(" state {} {}  ", trace.from.saturating_sub(1), verdict.text), verdict.style);
    for (at, pair) in trace.pairs.iter().enumerate().skip(trace.step.saturating_sub(pen.room() / 8)) {
        if at == trace.step {
            pen.put(&format!("[{pair}]"), theme.selection);
        } else {
            pen.put(&format!(" {pair}"), Style::new());
        }
    }
}
