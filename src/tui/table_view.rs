//! Display and Describe. Only the cells on show are laid out, so the size of the automaton does not matter.

use super::app::App;
use super::keys::Key;
use super::paint::{Pen, reveal};
use crate::apply::PairString;
use crate::formats::Class;
use crate::formats::table::Table;
use crate::fsm::{Dfa, State};
use crate::report::{Line, Tone};
use crate::source::width;
use crate::workspace::Status;
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;
use std::sync::Arc;

#[derive(Default)]
pub struct TableView {
    /// The automaton on show, and its classes.
    shown: Option<(Arc<Dfa>, Vec<Class>)>,
    top: usize,
    left: usize,
    page: usize,
    /// The state and column that were lit last.
    lit: Option<(State, Option<usize>)>,
}

impl TableView {
    pub fn key(&mut self, key: Key) {
        let states = self.shown.as_ref().map_or(0, |(dfa, _)| dfa.states());
        self.top = key.moved(self.top, states, self.page).unwrap_or(self.top);
    }

    pub fn scroll(&mut self, columns: isize, rows: isize) {
        (self.left, self.top) = (self.left.saturating_add_signed(columns), self.top.saturating_add_signed(rows));
    }
}

impl App {
    /// Turns to the current rule's automaton, and gives its heading.
    fn show_current(&mut self) -> Option<String> {
        let (name, whole, plan) = self.workspace.automaton(self.rules.current?)?;
        let (dfa, alphabet) = whole.table()?;
        let view = &mut self.inspector.table;
        view.shown.take_if(|(shown, _)| !Arc::ptr_eq(shown, dfa));
        let (dfa, classes) = view.shown.get_or_insert_with(|| (dfa.clone(), plan.class_names(alphabet).classes(dfa)));
        let caveat = match self.workspace.status(self.rules.current?)? {
            Status::Stale(_) => " (stale)",
            Status::Failed(_) => " (last good version)",
            _ => "",
        };
        Some(format!("{name}: {}{caveat}", Table { dfa, classes }.size()))
    }

    pub fn class_lines(&mut self) -> Vec<Line> {
        let Some(heading) = self.show_current() else {
            if let Some(Status::Failed(why)) = self.rules.current.and_then(|id| self.workspace.status(id)) {
                return vec![Line::new(Tone::Bad, why)];
            }
            return vec![Line::new(
                Tone::Quiet,
                if self.rules.current.and_then(|id| self.workspace.automaton(id)).is_some() {
                    "Its table is too large to show; the option max-memory raises the limit."
                } else {
                    "No compiled rule to show."
                },
            )];
        };
        let classes = self.inspector.table.shown.iter().flat_map(|(_, classes)| classes);
        std::iter::once(Line::new(Tone::Heading, heading))
            .chain(classes.map(|class| Line::new(Tone::Plain, class.brief(usize::MAX))))
            .collect()
    }

    /// The checked string in the letters of the automaton on show, and the column that the user has stepped to.
    fn stepped_string(&self) -> Option<(PairString, usize)> {
        let ((check, alphabet, step), (_, whole, _)) =
            (self.stepping()?, self.workspace.automaton(self.rules.current?)?);
        let (mut string, source) = (check.string.clone(), alphabet.as_read_by(whole.table()?.1));
        string.columns.iter_mut().for_each(|column| column.letter = column.letter.and_then(|letter| source[letter]));
        Some((string, step))
    }

    /// Gives `false` if there is no automaton to draw.
    pub fn draw_table(&mut self, area: Rect, screen: &mut Buffer) -> bool {
        let Some(heading) = self.show_current() else { return false };
        let (theme, stepped) = (self.theme, self.stepped_string());
        let alphabet = self
            .rules
            .current
            .and_then(|id| self.workspace.automaton(id))
            .and_then(|(_, whole, _)| Some(whole.table()?.1.clone()));
        let view = &mut self.inspector.table;
        let (Some((dfa, classes)), Some(alphabet)) = (&view.shown, alphabet) else { return false };
        let table = Table { dfa, classes };
        Pen::new(screen, area, 0).put(" ", Style::new()).fit(&heading, usize::MAX, Style::new().bold());
        let mut lit = None;
        if let Some((string, step)) = &stepped {
            let states = string.trace(dfa);
            let step = (*step).min(states.len() - 1);
            let column = string.columns[step]
                .letter
                .and_then(|letter| classes.iter().position(|class| class.column == dfa.classes().class(letter)));
            lit = Some((states[step], column));
            let (verdict, style) = match states.get(step + 1) {
                Some(&next) if step + 1 == string.columns.len() && !dfa.is_final(next) => {
                    (format!("→ {}, not final ✗", next - 1), theme.bad)
                }
                Some(&next) => (format!("→ {}", next - 1), theme.good),
                None => ("has no transition ✗".into(), theme.bad),
            };
            let mut pen = Pen::new(screen, area, 1);
            pen.put(&format!(" state {} {verdict}  ", states[step].saturating_sub(1)), style);
            for (at, column) in string.columns.iter().enumerate().skip(step.saturating_sub(pen.room() / 8)) {
                let text = column.text(&alphabet);
                if at == step {
                    pen.put(&format!("[{text}]"), theme.selection)
                } else {
                    pen.put(&format!(" {text}"), Style::new())
                };
            }
        }
        let header_row = 1 + usize::from(stepped.is_some());
        view.page = usize::from(area.height).saturating_sub(header_row + 1);
        let fitting_from = |last: usize| {
            let mut room = usize::from(area.width).saturating_sub(table.corner().len());
            let fits = classes[..=last]
                .iter()
                .rev()
                .map_while(|class| room.checked_sub(width(&table.header(class))).inspect(|rest| room = *rest));
            (last + 1 - fits.count()).min(last)
        };
        if std::mem::replace(&mut view.lit, lit) != lit
            && let Some((state, column)) = lit
        {
            view.top = reveal(view.top, (state as usize).saturating_sub(1)..state as usize, view.page);
            view.left = column.map_or(view.left, |column| view.left.clamp(fitting_from(column), column));
        }
        (view.top, view.left) = (
            view.top.min(dfa.states().saturating_sub(view.page)),
            view.left.min(classes.len().checked_sub(1).map_or(0, fitting_from)),
        );
        // Part of a number would read as another number, so a column is shown whole or not at all.
        let mut room = usize::from(area.width).saturating_sub(table.corner().len());
        let fits = |class: &Class| room.checked_sub(width(&table.header(class))).inspect(|rest| room = *rest);
        let shown = classes[view.left..].iter().map_while(fits).count().max(1);
        let is_lit_column = |at: usize| lit.is_some_and(|(_, column)| column == Some(at));
        let mut pen = Pen::new(screen, area, header_row);
        pen.put(&if view.left > 0 { table.corner().replacen(' ', "‹", 1) } else { table.corner() }, theme.quiet);
        classes.iter().enumerate().skip(view.left).take(shown).for_each(|(at, class)| {
            _ = pen.put(&table.header(class), if is_lit_column(at) { theme.selection } else { theme.accent })
        });
        pen.put(if view.left + shown < classes.len() { " ›" } else { "" }, theme.quiet);
        for (row, state) in (1..=dfa.states() as State).skip(view.top).take(view.page).enumerate() {
            let (mut pen, is_lit_row) =
                (Pen::new(screen, area, header_row + 1 + row), lit.is_some_and(|(lit, _)| lit == state));
            pen.put(
                &if is_lit_row { table.row_label(state).replacen(' ', "›", 1) } else { table.row_label(state) },
                theme.accent,
            );
            for (at, class) in classes.iter().enumerate().skip(view.left).take(shown) {
                let styles = [[Style::new(), theme.highlight], [theme.highlight, theme.selection]];
                pen.put(&table.cell(state, class), styles[usize::from(is_lit_row)][usize::from(is_lit_column(at))]);
            }
        }
        true
    }
}
