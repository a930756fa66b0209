//! The problems of the grammar and of its lexicon, as the one list that the Problems view shows and F8 visits.

use super::app::App;
use super::dialog::Dialog;
use super::paint::wrap;
use crate::report::{Line, Tone};
use crate::source::{Diagnostic, Files, Severity, Source};

const MAX_FROM_LEXICON: usize = 500;
/// The lines of a lexicon that are shown on either side of a problem.
const CONTEXT_LINES: usize = 4;
/// What fits into a dialog on a screen of 80 columns.
const PAGE_COLUMNS: usize = 76;

#[derive(Clone, Copy)]
pub struct Entry<'a> {
    pub problem: &'a Diagnostic,
    pub source: &'a Source,
    pub is_in_lexicon: bool,
}

impl Entry<'_> {
    /// The editor holds only the grammar, so a place in the lexicon is shown on a page.
    pub fn page(self) -> Dialog {
        let Entry { problem, source, .. } = self;
        let place = source.place(problem.span);
        let mut lines: Vec<Line> = [place, problem.summary()]
            .iter()
            .flat_map(|text| wrap(text, PAGE_COLUMNS))
            .map(|row| Line::new(Tone::Plain, row))
            .collect();
        // A compiled lexicon has no text.
        if !source.text().is_empty() {
            let own = source.line(problem.span);
            lines.push(Line::default());
            for number in own.saturating_sub(CONTEXT_LINES).max(1)..=source.line_count().min(own + CONTEXT_LINES) {
                let mark = if number == own { '›' } else { ' ' };
                let tone = if number == own { Tone::Heading } else { Tone::Quiet };
                lines.push(Line::new(tone, format!("{mark}{number:>6}  {}", source.get(source.line_span(number)))));
            }
        }
        Dialog::page("In the lexicon", lines)
    }
}

impl App {
    /// The gravest first, and among equals the grammar's.
    pub fn problems(&self) -> Vec<Entry<'_>> {
        let Some(plan) = &self.workspace.latest else { return Vec::new() };
        let own = self.workspace.problems.iter();
        let in_lexicon = self.workspace.lexicon.problems.iter().take(MAX_FROM_LEXICON);
        let mut all: Vec<Entry> = own
            .filter_map(|problem| {
                let source = plan.file(problem.file)?;
                Some(Entry { problem, source, is_in_lexicon: source.id != plan.source().id })
            })
            .chain(in_lexicon.map(|one| Entry { problem: &one.problem, source: one.source(), is_in_lexicon: true }))
            .collect();
        all.sort_by_key(|entry| entry.problem.severity);
        all
    }

    /// One for each of [`App::problems`], in order.
    pub fn problem_lines(&self) -> Vec<Line> {
        let line = |Entry { problem, source, is_in_lexicon }| {
            let tone = match problem.severity {
                Severity::Error => Tone::Bad,
                Severity::Warning => Tone::Plain,
                Severity::Note => Tone::Quiet,
            };
            let sign = self.theme.severity(problem.severity).0;
            let place = if is_in_lexicon { source.place(problem.span) } else { source.line(problem.span).to_string() };
            Line::new(tone, format!("{sign} {place}: {} [{}]", problem.summary(), problem.code.name()))
        };
        let mut lines: Vec<Line> = self.problems().into_iter().map(line).collect();
        let unlisted = self.workspace.lexicon.problems.len().saturating_sub(MAX_FROM_LEXICON);
        if unlisted > 0 {
            lines.push(Line::new(Tone::Quiet, format!("… and {unlisted} more in the lexicon")));
        }
        if lines.is_empty() && self.workspace.latest.is_some() {
            lines.push(Line::new(Tone::Good, "No problems found."));
        }
        lines
    }

    pub fn follow_problem(&mut self, row: usize) {
        let Some(&entry) = self.problems().get(row) else { return };
        if entry.is_in_lexicon {
            self.dialog = Some(entry.page());
        } else {
            self.go_to_offset(entry.problem.span.start as usize);
        }
    }
}
