//! Going to a line, a name, a definition, a problem or a bracket.

use super::{App, Dialog, MenuItem};
use crate::ide::{self, Cursor};
use crate::source::{Place, Point, Severity};
use crate::tui::inspector::Tab;
use crate::tui::layout::Pane;
use crate::tui::problems;

/// Where a problem is, in the order of visiting.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Stop {
    Grammar(Point),
    /// A row of the Problems view.
    Lexicon {
        row: usize,
    },
}

impl App {
    pub(super) fn go_to(&mut self, at: Point) {
        self.editor_mut().go_to(at);
        self.panes.focus_on(Pane::Editor);
    }

    /// Counted from 1.
    pub(super) fn go_to_line(&mut self, line: usize) {
        self.go_to(Point { row: line.clamp(1, self.editor().buffer().lines().len()) - 1, byte: 0 });
    }

    /// The place must be in the grammar.
    pub(super) fn go_to_place(&mut self, place: Place) {
        self.go_to(self.editor().buffer().position(place.span.start as usize));
    }

    pub(super) fn show_outline(&mut self) {
        let mut choices = Vec::new();
        if let Some(plan) = self.workspace.latest() {
            for declaration in ide::outline(plan) {
                let place = declaration.place;
                let detail = format!("{}, line {}", declaration.sort.noun(), plan.source().line(place.span));
                choices.push(MenuItem::new(declaration.name, detail, move |app| app.go_to_place(place)));
            }
        }
        let by_number = |app: &mut App, text: &str| match text.trim().parse() {
            Ok(line) => app.go_to_line(line),
            Err(_) => app.say(format!("Nothing is called {text}.")),
        };
        self.dialog = Some(Dialog::picker("Go to a name or a line number", choices, Some(Box::new(by_number))));
    }

    pub(super) fn go_to_definition(&mut self) {
        let offset = self.editor().buffer().cursor_offset();
        let plan = self.workspace.current_plan();
        match plan.and_then(|plan| ide::definition(plan, Cursor { file: plan.source().id, offset })) {
            Some(place) => self.go_to_place(place),
            None => self.say("The cursor is on no name or pair."),
        }
    }

    pub(super) fn go_to_bracket(&mut self) {
        match self.editor().bracket_partner(&self.workspace) {
            Some(partner) => self.go_to(partner),
            None => self.say("The cursor is on no bracket that has a partner."),
        }
    }

    pub(super) fn go_to_problem(&mut self, forward: bool) {
        let stops = self.stops();
        let here = self.present_stop();
        let next = if forward {
            stops.iter().find(|&&stop| stop > here).or(stops.first())
        } else {
            stops.iter().rfind(|&&stop| stop < here).or(stops.last())
        };
        match next.copied() {
            Some(Stop::Grammar(at)) => {
                self.go_to(at);
                self.explain_failure_at_cursor();
            }
            Some(Stop::Lexicon { row }) => {
                self.inspect(Tab::Problems);
                self.inspector.choose_line(row);
            }
            None => self.say("There are no errors, warnings or failing tests."),
        }
    }

    /// Errors come first: while there are any, they are all that is visited.
    fn stops(&self) -> Vec<Stop> {
        let rows = problems::rows(&self.workspace);
        let has_errors = rows.iter().any(|row| row.problem.is_error());
        let least = if has_errors { Severity::Error } else { Severity::Warning };
        let mut stops = Vec::new();
        for (row, entry) in rows.iter().enumerate().filter(|(_, entry)| entry.problem.severity <= least) {
            stops.push(if entry.is_in_lexicon {
                Stop::Lexicon { row }
            } else {
                Stop::Grammar(self.editor().buffer().position(entry.problem.span.start as usize))
            });
        }
        if !has_errors {
            for placed in self.workspace.testing().verdicts().iter().filter(|placed| placed.verdict.is_new_failure()) {
                stops.push(Stop::Grammar(Point { row: placed.first_line - 1, byte: 0 }));
            }
        }
        stops.sort();
        stops
    }

    fn present_stop(&self) -> Stop {
        let row = self.inspector.current_line();
        let is_on_lexicon = self.panes.focus() == Pane::Inspector
            && self.inspector.tab() == Tab::Problems
            && problems::rows(&self.workspace).get(row).is_some_and(|entry| entry.is_in_lexicon);
        if is_on_lexicon { Stop::Lexicon { row } } else { Stop::Grammar(self.editor().buffer().cursor()) }
    }
}
