//! Going to a line, a name, a definition, a problem or a bracket.

use super::{App, Dialog, MenuItem};
use crate::ide;
use crate::report::Link;
use crate::source::{FileId, Files, Place, Point, Severity, Source};
use crate::tui::inspector::Tab;
use crate::tui::layout::Pane;
use crate::tui::problems;
use crate::workspace::{Desk, DocumentId};
use rustc_hash::FxHashMap;
use std::path::Path;

/// The jumps that can be gone back over.
const MAX_TRAIL: usize = 100;

fn point_of(source: &Source, place: Place) -> Point {
    let line = source.line(place.span);
    Point { row: line - 1, byte: (place.span.start - source.line_span(line).start) as usize }
}

/// Where a problem is, in the order of visiting.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Stop {
    Grammar(Point),
    /// The index of another file of a project.
    File {
        file: usize,
        at: Point,
    },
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

    /// Shows a document, and notes the place that is left.
    pub(super) fn leave_for(&mut self, id: DocumentId) {
        let here = (self.editor().document(), self.editor().buffer().cursor());
        if self.trail.last() != Some(&here) {
            self.trail.drain(..self.trail.len().saturating_sub(MAX_TRAIL));
            self.trail.push(here);
        }
        self.ahead.clear();
        self.editors.show(id, &self.workspace);
    }

    pub(super) fn retrace(&mut self, is_back: bool) {
        let here = (self.editor().document(), self.editor().buffer().cursor());
        let (from, onto) =
            if is_back { (&mut self.trail, &mut self.ahead) } else { (&mut self.ahead, &mut self.trail) };
        let Some((id, at)) = from.pop() else {
            return self.say(if is_back {
                "There is no jump to go back from."
            } else {
                "There is no jump to make again."
            });
        };
        onto.push(here);
        self.editors.show(id, &self.workspace);
        self.go_to(at);
    }

    /// Gives `false` if no editor can hold the file.
    fn leave_for_file(&mut self, file: FileId) -> bool {
        match self.workspace.open_file(file) {
            Some(Ok(id)) => self.leave_for(id),
            Some(Err(why)) => {
                self.say(why);
                return false;
            }
            None => {
                self.say("That file can be edited only if its folder is opened as a project.");
                return false;
            }
        }
        true
    }

    pub(super) fn go_to_file(&mut self, path: &Path) {
        match self.workspace.open_document(path) {
            Ok(id) => {
                self.leave_for(id);
                self.panes.focus_on(Pane::Editor);
            }
            Err(why) => self.say(format!("Cannot read {}: {why}.", path.display())),
        }
    }

    /// A line of the grammar, counted from 1.
    pub(super) fn go_to_line(&mut self, line: usize) {
        self.go_to_link(Link { file: FileId::default(), line });
    }

    pub(super) fn go_to_link(&mut self, link: Link) {
        if self.leave_for_file(link.file) {
            self.go_to(Point { row: link.line.clamp(1, self.editor().buffer().lines().len()) - 1, byte: 0 });
        }
    }

    /// A place in the grammar.
    pub(super) fn go_to_place(&mut self, place: Place) {
        self.leave_for(DocumentId::GRAMMAR);
        self.go_to(self.editor().buffer().position(place.span.start as usize));
    }

    /// It goes by the line, since the text that was read may have been converted.
    pub(super) fn go_to_place_in(&mut self, texts: &dyn Files, place: Place) {
        if let Some(source) = texts.file(place.file).filter(|_| self.leave_for_file(place.file)) {
            self.go_to(point_of(source, place));
        }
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
            Ok(line) => app.go_to_link(Link { file: app.workspace.file_of(app.editor().document()), line }),
            Err(_) => app.say(format!("Nothing is called {text}.")),
        };
        self.dialog = Some(match self.workspace.desk() {
            Some(desk) => {
                let title = "Go to a file, lexicon, rule, lemma or line number";
                Dialog::picker(title, self.project_names(desk, choices), Some(Box::new(by_number)))
            }
            None => Dialog::picker("Go to a name or a line number", choices, Some(Box::new(by_number))),
        });
    }

    pub(super) fn go_to_definition(&mut self) {
        let texts = self.workspace.texts();
        let plan = self.workspace.current_plan().filter(|_| self.editor().is_grammar());
        match ide::definition(&texts, plan.map(|plan| &**plan), self.cursor()) {
            Ok(place) => self.go_to_place_in(&texts, place),
            Err(Some(name)) => self.say(format!("The {} {} is not defined.", name.sort.noun(), name.text)),
            Err(None) => self.say("The cursor is on no name or pair."),
        }
    }

    pub(super) fn go_to_bracket(&mut self) {
        match self.editor().bracket_partner(&self.workspace) {
            Some(partner) => self.go_to(partner),
            None => self.say("The cursor is on no bracket that has a partner."),
        }
    }

    pub(super) fn go_to_problem(&mut self, forward: bool) {
        let stops = if self.workspace.desk().is_some() { self.project_stops() } else { self.stops() };
        let here = self.present_stop();
        let next = if forward {
            stops.iter().find(|&&stop| stop > here).or(stops.first())
        } else {
            stops.iter().rfind(|&&stop| stop < here).or(stops.last())
        };
        match next.copied() {
            Some(Stop::Grammar(at)) => {
                self.leave_for(DocumentId::GRAMMAR);
                self.go_to(at);
                self.explain_failure_at_cursor();
            }
            Some(Stop::File { file, at }) => {
                let path = self.workspace.desk().map(|desk| desk.files()[file].clone());
                self.go_to_file(&path.unwrap_or_default());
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

    /// A real project has hundreds of warnings, so those are visited only if there is no error and no failing test.
    fn project_stops(&self) -> Vec<Stop> {
        let numbers = self.file_numbers();
        let stop = |file: FileId, at: Point| match numbers.get(&file) {
            _ if file == self.workspace.file_of(DocumentId::GRAMMAR) => Some(Stop::Grammar(at)),
            number => number.map(|&file| Stop::File { file, at }),
        };
        let rows = problems::rows(&self.workspace);
        let of_severity = |severity: Severity| -> Vec<Stop> {
            let own = rows.iter().filter(|row| row.problem.severity == severity);
            own.filter_map(|row| stop(row.problem.file, point_of(row.source, row.problem.place()))).collect()
        };
        let line_start = |line: usize| Point { row: line - 1, byte: 0 };
        let results = self.workspace.desk().and_then(Desk::results);
        let mut failing: Vec<Stop> = results
            .iter()
            .flat_map(|results| results.new_failures())
            .filter_map(|link| stop(link.file, line_start(link.line)))
            .collect();
        let verdicts = self.workspace.testing().verdicts();
        failing.extend(
            verdicts
                .iter()
                .filter(|placed| placed.verdict.is_new_failure())
                .map(|placed| Stop::Grammar(line_start(placed.first_line))),
        );
        let kinds = [of_severity(Severity::Error), failing, of_severity(Severity::Warning)];
        let mut stops = kinds.into_iter().find(|stops| !stops.is_empty()).unwrap_or_default();
        stops.sort();
        stops
    }

    fn file_numbers(&self) -> FxHashMap<FileId, usize> {
        let files = self.workspace.desk().into_iter().flat_map(Desk::files);
        files.enumerate().map(|(number, path)| (FileId::of(&path.display().to_string()), number)).collect()
    }

    fn present_stop(&self) -> Stop {
        if self.workspace.desk().is_some() {
            let at = self.editor().buffer().cursor();
            let file = self.file_numbers().remove(&self.workspace.file_of(self.editor().document()));
            return file
                .filter(|_| !self.editor().is_grammar())
                .map_or(Stop::Grammar(at), |file| Stop::File { file, at });
        }
        let row = self.inspector.current_line();
        let is_on_lexicon = self.panes.focus() == Pane::Inspector
            && self.inspector.tab() == Tab::Problems
            && problems::rows(&self.workspace).get(row).is_some_and(|entry| entry.is_in_lexicon);
        if is_on_lexicon { Stop::Lexicon { row } } else { Stop::Grammar(self.editor().buffer().cursor()) }
    }
}
