//! The pane of views: an automaton's table and classes, problems, tests, explanations and changes.

use super::found::FoundPlaces;
use super::keys::Key;
use super::paint::{Pen, wrap};
use super::problems;
use super::scene::Scene;
use super::scroller::{ItemRow, Scroller};
use super::table_view::{Stepping, TableView};
use crate::repair::Request;
use crate::report::{Line, Link, Tone};
use crate::source::{count, width};
use crate::suites::lemma_of;
use crate::workspace::{Board, Desk, Id, Offer, PlacedVerdict, Question, Workspace};
use crossterm::event::KeyCode;
use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use std::rc::Rc;

/// What one step to the side moves a line that is not wrapped.
const SIDESTEP_COLUMNS: isize = 8;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Tab {
    #[default]
    Table,
    Classes,
    Problems,
    Tests,
    Why,
    Paradigm,
    Changes,
    Directions,
    Found,
    Proposals,
}

impl Tab {
    /// Only rules that apply one after the other have directions. A project's own views come first.
    pub fn on_offer(workspace: &Workspace) -> Vec<Tab> {
        let mut tabs = match workspace.desk() {
            Some(_) => vec![Tab::Tests, Tab::Why, Tab::Paradigm, Tab::Changes, Tab::Problems, Tab::Table, Tab::Classes],
            None => vec![Tab::Table, Tab::Classes, Tab::Problems, Tab::Tests, Tab::Why, Tab::Changes],
        };
        tabs.extend(workspace.board().plan().is_some_and(|plan| plan.is_serial()).then_some(Tab::Directions));
        tabs
    }

    pub fn title(self) -> &'static str {
        match self {
            Tab::Table => "Table",
            Tab::Classes => "Classes",
            Tab::Problems => "Problems",
            Tab::Tests => "Tests",
            Tab::Why => "Why",
            Tab::Paradigm => "Paradigm",
            Tab::Changes => "Changes",
            Tab::Directions => "Directions",
            Tab::Found => "Found",
            Tab::Proposals => "Proposals",
        }
    }
}

/// What the other panes have chosen, which the views are about.
#[derive(Clone, Copy)]
pub struct Inspected<'a> {
    pub automaton: Option<Id>,
    pub word: Option<&'a str>,
    pub stepping: Option<Stepping<'a>>,
}

#[derive(Default)]
pub struct Inspector {
    tab: Tab,
    /// Until a view is asked for, the pane takes no room.
    is_open: bool,
    table: TableView,
    why: Option<Question>,
    /// Whether the cursor is still to be put on the reason, once that has come.
    seeks_reason: bool,
    found: Option<Rc<FoundPlaces>>,
    request: Option<Request>,
    /// The one whose paradigm was asked for. Until then it is that of the test input.
    lemma: Option<String>,
    /// The line under the cursor.
    at: usize,
    /// The number of lines when the pane was last drawn.
    length: usize,
    left: usize,
    scroller: Scroller,
}

impl Inspector {
    pub fn tab(&self) -> Tab {
        self.tab
    }

    pub fn current_line(&self) -> usize {
        self.at
    }

    pub fn choose_line(&mut self, at: usize) {
        self.at = at;
    }

    pub fn is_open(&self) -> bool {
        self.is_open
    }

    pub fn close(&mut self) {
        self.is_open = false;
    }

    pub fn show(&mut self, tab: Tab) {
        self.is_open = true;
        if self.tab != tab {
            self.tab = tab;
            self.left = 0;
            self.rewind();
        }
    }

    pub fn show_why(&mut self, question: Question) {
        self.show(Tab::Why);
        self.why = Some(question);
        self.rewind();
        self.seeks_reason = true;
    }

    pub fn show_paradigm(&mut self, lemma: Option<String>) {
        self.show(Tab::Paradigm);
        self.lemma = lemma;
        self.rewind();
    }

    pub fn show_found(&mut self, found: FoundPlaces) {
        self.show(Tab::Found);
        self.rewind();
        self.at = usize::from(found.lines.len() > 1);
        self.found = Some(Rc::new(found));
    }

    pub fn show_proposals(&mut self, request: Request) {
        self.show(Tab::Proposals);
        self.request = Some(request);
        self.rewind();
        self.seeks_reason = true;
    }

    /// Once one has been applied, the others are for a text that is gone.
    pub fn drop_proposals(&mut self) {
        self.request = None;
        self.show(Tab::Tests);
    }

    /// The proposal that the current line is part of, or else the next.
    pub fn offer<'w>(&self, workspace: &'w Workspace) -> Option<&'w Offer> {
        let offers = workspace.offers_for(&Question::Proposals(self.request.clone()?));
        offers.iter().find(|offer| offer.lines.end > self.at)
    }

    pub fn found(&self) -> Option<Rc<FoundPlaces>> {
        self.found.clone()
    }

    pub fn tabs(&self, workspace: &Workspace) -> Vec<Tab> {
        let asked_for = [self.found.is_some().then_some(Tab::Found), self.request.is_some().then_some(Tab::Proposals)];
        Tab::on_offer(workspace).into_iter().chain(asked_for.into_iter().flatten()).collect()
    }

    pub fn why(&self) -> Option<&Question> {
        self.why.as_ref()
    }

    fn rewind(&mut self) {
        self.at = 0;
        self.seeks_reason = false;
        self.scroller.rewind();
    }

    pub fn cycle_tab(&mut self, forward: bool, workspace: &Workspace) {
        let tabs = self.tabs(workspace);
        let steps = if forward { 1 } else { tabs.len() - 1 };
        let at = tabs.iter().position(|&tab| tab == self.tab).unwrap_or_default();
        self.show(tabs[(at + steps) % tabs.len()]);
    }

    pub fn key(&mut self, key: Key) {
        match key.code {
            _ if self.tab == Tab::Table => self.table.key(key),
            KeyCode::Left => self.scroll(-1, 0),
            KeyCode::Right => self.scroll(1, 0),
            _ => self.at = key.moved(self.at, self.length, self.scroller.page()).unwrap_or(self.at),
        }
    }

    pub fn scroll(&mut self, columns: isize, rows: isize) {
        if self.tab == Tab::Table {
            self.table.scroll(columns, rows);
        } else {
            self.left = self.left.saturating_add_signed(columns * SIDESTEP_COLUMNS);
            self.scroller.scroll(rows);
        }
    }

    /// Returns whether a line was hit. It is then the current one.
    pub fn click(&mut self, at: Position) -> bool {
        if self.tab == Tab::Table {
            self.table.click(at);
            return false;
        }
        let Some(line) = self.scroller.item_at(at) else { return false };
        self.at = line;
        true
    }

    /// Only what is on show is worked out.
    pub fn question(&self, board: &Board, subject: Inspected) -> Option<Question> {
        match self.tab {
            _ if !self.is_open => None,
            Tab::Why => self.why.clone(),
            Tab::Paradigm => {
                self.lemma.clone().or(subject.word.map(|word| lemma_of(word).into())).map(Question::Paradigm)
            }
            Tab::Changes => Some(Question::Changes),
            Tab::Proposals => self.request.clone().map(Question::Proposals),
            Tab::Directions => {
                Some(Question::Directions { word: subject.word?.into(), rule: board.name(subject.automaton?).into() })
            }
            Tab::Table | Tab::Classes | Tab::Problems | Tab::Tests | Tab::Found => None,
        }
    }

    /// The place that the current line is about.
    pub fn link(&mut self, scene: Scene, subject: Inspected) -> Option<Link> {
        self.lines(scene, subject).get(self.at)?.link
    }

    fn lines(&mut self, scene: Scene, subject: Inspected) -> Vec<Line> {
        let Scene { workspace, keymap, .. } = scene;
        let quiet = |text: &str| vec![Line::new(Tone::Quiet, text)];
        match (self.tab, self.question(workspace.board(), subject)) {
            (Tab::Table | Tab::Classes, _) => self.table.class_lines(workspace.board(), subject.automaton),
            (Tab::Found, _) => self.found.iter().flat_map(|found| found.lines.clone()).collect(),
            (Tab::Problems, _) => problems::lines(workspace),
            (Tab::Tests, _) if workspace.desk().is_some() => project_test_lines(scene),
            (Tab::Tests, _) => test_lines(scene),
            (_, Some(question)) => workspace.answer_to(&question).map_or_else(|| quiet("…"), <[Line]>::to_vec),
            (Tab::Paradigm, None) => quiet(&format!(
                "{} shows all forms of the lemma under the cursor, or of the test input.",
                keymap.way_to("paradigm")
            )),
            (Tab::Directions, None) => {
                quiet("Type a word in Generate, to see what the rule under the cursor makes of it in each direction.")
            }
            (_, None) => quiet(&format!(
                "{} explains the current test input, or the test under the cursor. To ask why a word does not give a \
                 form, type `lexical => form` in Generate.",
                keymap.way_to("why")
            )),
        }
    }

    /// It stops counting at `most`.
    pub fn rows_needed(&mut self, scene: Scene, subject: Inspected, columns: usize, most: usize) -> usize {
        if self.turn_to_table(scene, subject).is_some() {
            return self.table.rows_needed();
        }
        let lines = self.lines(scene, subject);
        lines.iter().take(most).map(|line| rows_of(line, columns).len()).sum()
    }

    /// Gives the table's heading, if a table is to be shown.
    fn turn_to_table(&mut self, scene: Scene, subject: Inspected) -> Option<String> {
        self.table.turn_to(scene.workspace.board(), subject.automaton.filter(|_| self.tab == Tab::Table)?)
    }

    /// Gives the lines that are on show.
    pub fn draw(&mut self, scene: Scene, subject: Inspected, area: Rect, screen: &mut Buffer) -> Vec<String> {
        self.is_open = true;
        let Some(heading) = self.turn_to_table(scene, subject) else {
            let lines = self.lines(scene, subject);
            return self.draw_lines(&lines, scene, area, screen);
        };
        let automaton = subject.automaton.and_then(|id| scene.workspace.board().automaton(id));
        let trace = subject.stepping.and_then(|Stepping { checked, step }| checked.trace(&automaton?, step));
        self.table.draw(&heading, trace, area, scene, screen);
        Vec::new()
    }

    fn draw_lines(&mut self, lines: &[Line], scene: Scene, area: Rect, screen: &mut Buffer) -> Vec<String> {
        let theme = scene.theme;
        self.length = lines.len();
        if let Some(reason) = lines.iter().position(|line| line.is_reason).filter(|_| self.seeks_reason && self.at == 0)
        {
            self.at = reason;
            self.seeks_reason = false;
        }
        self.at = self.at.min(lines.len().saturating_sub(1));
        // Lines far below what is on show need no wrapping yet.
        let needed = self.at.max(self.scroller.top()) + 2 * usize::from(area.height) + 1;
        let mut rows = Vec::new();
        for (item, line) in lines.iter().enumerate().take(needed) {
            rows.extend(rows_of(line, area.width.into()).into_iter().map(|content| ItemRow { item, content }));
        }
        let window = self.scroller.window(&rows, self.at, area);
        for (on_screen, row) in rows[window.clone()].iter().enumerate() {
            let line = &lines[row.item];
            let is_current = scene.has_focus && row.item == self.at;
            let left = if line.is_aligned { self.left } else { 0 };
            let mut pen = Pen::new(screen, area, on_screen).scrolled(left);
            pen.put(if is_current { "›" } else { " " }, theme.accent);
            pen.put(&row.content, theme.tone(line.tone)).shade(theme.row(is_current));
            pen.mark_ends(left > 1, 1 + width(row.content.trim_end()) > left + usize::from(area.width), theme.accent);
        }
        rows[window].iter().map(|row| lines[row.item].text.clone()).collect()
    }
}

/// The first column is for the cursor's mark.
fn rows_of(line: &Line, columns: usize) -> Vec<String> {
    if line.is_aligned { vec![line.text.clone()] } else { wrap(&line.text, columns.saturating_sub(1)) }
}

fn project_test_lines(scene: Scene) -> Vec<Line> {
    let Scene { workspace, keymap, .. } = scene;
    let Some(results) = workspace.desk().and_then(Desk::results) else {
        return vec![Line::new(Tone::Quiet, "Running the tests…")];
    };
    let counts = workspace.test_counts();
    if counts == Default::default() {
        let keep = keymap.way_to("keep");
        return vec![Line::new(
            Tone::Quiet,
            format!("The project has no tests. {keep} in the test pane writes the current result as one."),
        )];
    }
    let mut lines = vec![Line::new(if counts.failed == 0 { Tone::Good } else { Tone::Heading }, counts.to_string())];
    let [new, known] = [false, true].map(|are_known| grammar_failures(workspace, are_known));
    lines.extend_from_slice(&results.new_lines);
    lines.extend(
        (!new.is_empty())
            .then(|| Line::new(Tone::Heading, format!("{} in the comments of the rules", count(new.len(), "test")))),
    );
    lines.extend(new);
    lines.extend((counts.known_failures > 0).then(|| Line::new(Tone::Quiet, "Known to fail:")));
    [lines, results.known_lines.clone(), known].concat()
}

fn grammar_failures(workspace: &Workspace, are_known: bool) -> Vec<Line> {
    let line = |PlacedVerdict { verdict, first_line, .. }: PlacedVerdict| {
        let failure = verdict.failure.as_ref().filter(|_| verdict.is_known == are_known)?;
        let text = format!("✗ {first_line}: {}: {failure}", verdict.case.title);
        let line = if are_known { Line::new(Tone::Quiet, text + " (known)") } else { Line::new(Tone::Bad, text) };
        Some(line.linked(first_line))
    };
    workspace.testing().verdicts().into_iter().filter_map(line).collect()
}

fn test_lines(scene: Scene) -> Vec<Line> {
    let testing = scene.workspace.testing();
    let Some(run) = testing.run() else {
        let keep = scene.keymap.way_to("keep");
        let text =
            format!("The grammar has no tests. {keep} in the test pane writes the current result into it as one.");
        return vec![Line::new(Tone::Quiet, text)];
    };
    let mut lines = vec![Line::new(Tone::Heading, run.verdicts.summary())];
    lines.extend([false, true].into_iter().flat_map(|are_known| grammar_failures(scene.workspace, are_known)));
    if !run.gaps.is_empty() {
        lines.push(Line::new(Tone::Heading, format!("{} in the tests", count(run.gaps.len(), "gap"))));
    }
    for gap in &run.gaps {
        lines.push(Line::new(Tone::Quiet, format!("· {}: {}", gap.line, gap.text)).linked(gap.line));
    }
    lines
}
