//! The pane of views: an automaton's table and classes, problems, tests, explanations and changes.

use super::app::{App, Pane};
use super::keys::Key;
use super::paint::{Pen, reveal, rows_of, wrap};
use super::table_view::TableView;
use crate::analysis::verdicts::Verdict;
use crate::report::{Line, Tone};
use crate::source::count;
use crate::workspace::Question;
use crossterm::event::KeyCode;
use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::style::Style;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Tab {
    #[default]
    Table,
    Classes,
    Problems,
    Tests,
    Why,
    Changes,
    /// Only cascades have it.
    Directions,
}

const TABS: [Tab; 7] = [Tab::Table, Tab::Classes, Tab::Problems, Tab::Tests, Tab::Why, Tab::Changes, Tab::Directions];

#[derive(Default)]
pub struct Inspector {
    pub tab: Tab,
    pub table: TableView,
    why: Option<Question>,
    /// The line under the cursor, and what it was when the pane was last drawn.
    pub at: usize,
    revealed: usize,
    length: usize,
    top: usize,
    left: usize,
    area: Rect,
    /// The line to which each row on show belongs.
    owners: Vec<usize>,
}

impl Inspector {
    pub fn show(&mut self, tab: Tab) {
        if std::mem::replace(&mut self.tab, tab) != tab {
            (self.at, self.top, self.left) = (0, 0, 0);
        }
    }

    pub fn key(&mut self, key: Key) {
        match key.code {
            KeyCode::Left => self.scroll(-1, 0),
            KeyCode::Right => self.scroll(1, 0),
            _ if self.tab == Tab::Table => self.table.key(key),
            _ => {
                self.at = key
                    .moved(self.at, self.length, self.owners.last().map_or(1, |last| last - self.owners[0]))
                    .unwrap_or(self.at)
            }
        }
    }

    pub fn scroll(&mut self, columns: isize, rows: isize) {
        match self.tab {
            Tab::Table => self.table.scroll(columns, rows),
            _ => {
                (self.left, self.top) =
                    (self.left.saturating_add_signed(columns * 8), self.top.saturating_add_signed(rows))
            }
        }
    }
}

impl App {
    pub fn tabs(&self) -> &'static [Tab] {
        &TABS[..TABS.len() - usize::from(self.workspace.grammar.as_ref().is_none_or(|plan| plan.script().is_none()))]
    }

    pub fn cycle_tab(&mut self, forward: bool) {
        let tabs = self.tabs();
        self.inspector
            .show(tabs[(self.inspector.tab as usize + if forward { 1 } else { tabs.len() - 1 }) % tabs.len()]);
    }

    /// Only what is on show is worked out.
    pub fn question(&self) -> Option<Question> {
        match self.inspector.tab {
            Tab::Why => self.inspector.why.clone(),
            Tab::Changes => Some(Question::Changes),
            Tab::Directions => Some(Question::Directions {
                word: self.current_word()?.into(),
                rule: self.name_of(self.rules.current?).into(),
            }),
            _ => None,
        }
    }

    /// The focus stays where it is, so that the view follows the editor's cursor.
    pub fn show_directions(&mut self) {
        if !self.tabs().contains(&Tab::Directions) {
            return self.say("Only rewrite rules have directions.");
        }
        self.inspector.show(Tab::Directions);
        self.shown[1] = Pane::Inspector;
    }

    pub fn inspect(&mut self, tab: Tab) {
        self.inspector.show(tab);
        self.focus_on(Pane::Inspector);
    }

    /// For an explanation that the user did not ask for. It neither takes the focus nor hides the pane that has it.
    pub fn offer_why(&mut self, question: Question) {
        self.inspector.show(Tab::Why);
        self.inspector.why = Some(question);
        self.inspector.at = 0;
        self.inspector.top = 0;
        if self.focus != Pane::Test {
            self.shown[1] = Pane::Inspector;
        }
    }

    /// The focus stays where it is, unless the view would then be hidden.
    pub fn show_why(&mut self, question: Question) {
        self.offer_why(question);
        if self.areas.len() == 1 || (self.areas.len() == 2 && self.focus == Pane::Test) {
            self.focus_on(Pane::Inspector);
        }
    }

    /// The grammar's tests with their lines, the failing ones first.
    pub fn verdicts(&self) -> Vec<(&Verdict, std::ops::RangeInclusive<usize>)> {
        let Some(run) = &self.workspace.tests else { return Vec::new() };
        let lines = |verdict: &Verdict| {
            let (source, span) = (run.grammar.source(), verdict.case.span);
            source.line(span)..=source.line(crate::source::Span { start: span.end, ..span })
        };
        let mut all: Vec<_> = run.verdicts.all.iter().map(|verdict| (verdict, lines(verdict))).collect();
        all.sort_by_key(|(verdict, _)| (verdict.failure.is_none(), !verdict.is_new_failure()));
        all
    }

    pub fn test_at_cursor(&self) -> Option<&Verdict> {
        let line = self.editor.buffer.cursor().row + 1;
        self.verdicts().into_iter().find(|(_, lines)| lines.contains(&line)).map(|(verdict, _)| verdict)
    }

    pub fn explain(&mut self) {
        match self.test_at_cursor().filter(|_| self.focus == Pane::Editor) {
            Some(verdict) => self.show_why(Question::Test(verdict.case.title.clone())),
            None => self.explain_input(),
        }
    }

    pub fn explain_failure_at_cursor(&mut self) {
        if let Some(verdict) = self.test_at_cursor().filter(|verdict| verdict.failure.is_some()) {
            self.offer_why(Question::Test(verdict.case.title.clone()));
        }
    }

    pub fn record_failures(&mut self) {
        let (Ok(message) | Err(message)) = self.workspace.record_failures();
        self.say(message);
    }

    pub fn follow_link(&mut self) {
        if self.inspector.tab == Tab::Problems {
            return self.follow_problem(self.inspector.at);
        }
        let Some(link) = self.inspector_lines().get(self.inspector.at).and_then(|line| line.link) else { return };
        self.go_to_line(link.line);
        if self.inspector.tab == Tab::Tests && self.test_at_cursor().is_some() {
            self.explain();
        }
    }

    pub fn click_inspector(&mut self, at: Position) {
        let pane = &mut self.inspector;
        if let Some(&owner) = pane.area.contains(at).then(|| pane.owners.get(usize::from(at.y - pane.area.y))).flatten()
            && pane.tab != Tab::Table
        {
            pane.at = owner;
            self.follow_link();
        }
    }

    fn inspector_lines(&mut self) -> Vec<Line> {
        let quiet = |text: String| vec![Line::new(Tone::Quiet, text)];
        match self.inspector.tab {
            Tab::Table | Tab::Classes => self.class_lines(),
            Tab::Problems => self.problem_lines(),
            Tab::Tests => self.test_lines(),
            Tab::Why if self.inspector.why.is_none() => quiet(format!(
                "{} explains the current test input, or the test under the cursor. To ask why a word does not give a form, type `lexical => form` in Generate.",
                self.keymap.way_to("why")
            )),
            Tab::Directions if self.question().is_none() => quiet(
                "Type a word in Generate, to see what the rule under the cursor makes of it in each direction.".into(),
            ),
            Tab::Why | Tab::Changes | Tab::Directions => {
                match self.workspace.answer.as_ref().filter(|answer| Some(&answer.question) == self.question().as_ref())
                {
                    Some(answer) => answer.lines.clone(),
                    None => quiet("…".into()),
                }
            }
        }
    }

    fn test_lines(&self) -> Vec<Line> {
        let Some(run) = self.workspace.tests.as_ref().filter(|run| !run.verdicts.all.is_empty()) else {
            let keep = self.keymap.way_to("keep");
            return vec![Line::new(
                Tone::Quiet,
                format!("The grammar has no tests. {keep} in the test pane writes the current result into it as one."),
            )];
        };
        let mut lines = vec![Line::new(Tone::Heading, run.verdicts.summary())];
        for (verdict, place) in self.verdicts() {
            let Some(failure) = &verdict.failure else { break };
            let (tone, known) = if verdict.is_known { (Tone::Quiet, " (known)") } else { (Tone::Bad, "") };
            lines.push(
                Line::new(tone, format!("✗ {}: {}: {failure}{known}", place.start(), verdict.case.title))
                    .linked(*place.start()),
            );
        }
        if let Some(gaps) = run.gaps.as_ref().filter(|gaps| !gaps.is_empty()) {
            lines.push(Line::new(Tone::Heading, format!("{} in the tests", count(gaps.len(), "gap"))));
            lines.extend(gaps.iter().map(|gap| {
                Line::new(Tone::Quiet, format!("· {}: {}", gap.line(&run.grammar), gap.text(&run.grammar)))
                    .linked(gap.line(&run.grammar))
            }));
        }
        lines
    }

    pub fn draw_inspector(&mut self, area: Rect, screen: &mut Buffer) -> Option<Position> {
        if self.inspector.tab == Tab::Table && self.draw_table(area, screen) {
            return None;
        }
        let (lines, theme, has_focus) = (self.inspector_lines(), self.theme, self.focus == Pane::Inspector);
        let (pane, height) = (&mut self.inspector, usize::from(area.height));
        let mut rows: Vec<(usize, String)> = Vec::new();
        (pane.length, pane.at) = (lines.len(), pane.at.min(lines.len().saturating_sub(1)));
        // Lines far below what is on show need no wrapping yet.
        for (at, line) in lines.iter().enumerate().take(pane.at.max(pane.top) + 2 * height + 1) {
            let pieces = if line.is_aligned {
                vec![line.text.clone()]
            } else {
                wrap(&line.text, usize::from(area.width).saturating_sub(1))
            };
            rows.extend(pieces.into_iter().map(|text| (at, text)));
        }
        if std::mem::replace(&mut pane.revealed, pane.at) != pane.at {
            pane.top = reveal(pane.top, rows_of(&rows, pane.at), height);
        }
        (pane.area, pane.top) = (area, pane.top.min(rows.len().saturating_sub(height)));
        pane.owners = rows.iter().skip(pane.top).take(height).map(|(owner, _)| *owner).collect();
        for (row, (owner, text)) in rows.iter().skip(pane.top).take(height).enumerate() {
            let (line, is_current) = (&lines[*owner], has_focus && *owner == pane.at);
            let mut pen = Pen::new(screen, area, row).scrolled(if line.is_aligned { pane.left } else { 0 });
            pen.put(if is_current { "›" } else { " " }, theme.accent)
                .put(text, theme.tone(line.tone))
                .shade(if is_current { theme.highlight } else { Style::new() });
        }
        None
    }
}
