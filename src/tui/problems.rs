//! The problems of the grammar and of its lexicon, as the one list that the Problems view shows and F8 visits.

use super::paint::wrap;
use super::theme::severity_sign;
use crate::report::{Line, Tone};
use crate::source::{Diagnostic, Severity, Source};
use crate::workspace::{Desk, DocumentId, PlacedProblem, Workspace};

const MAX_FROM_LEXICON: usize = 500;
/// The lines of a lexicon that are shown on either side of a problem.
const CONTEXT_LINES: usize = 4;
/// What fits into a dialog on a screen of 80 columns.
const PAGE_COLUMNS: usize = 76;

#[derive(Clone, Copy)]
pub struct ProblemRow<'a> {
    pub problem: &'a Diagnostic,
    pub source: &'a Source,
    pub is_in_lexicon: bool,
}

/// The gravest first, and among equals the grammar's.
pub fn rows(workspace: &Workspace) -> Vec<ProblemRow<'_>> {
    let mut rows = Vec::new();
    for PlacedProblem { problem, source } in workspace.grammar_problems() {
        rows.push(ProblemRow { problem, source, is_in_lexicon: source.id != workspace.file_of(DocumentId::GRAMMAR) });
    }
    for listed in workspace.lexicon().problems().iter().take(MAX_FROM_LEXICON) {
        rows.push(ProblemRow { problem: &listed.problem, source: &listed.source, is_in_lexicon: true });
    }
    let mut of_project: Vec<_> = workspace.project_problems().collect();
    of_project.sort_by_key(|placed| placed.problem.severity);
    rows.extend(of_project.into_iter().take(MAX_FROM_LEXICON).map(|PlacedProblem { problem, source }| ProblemRow {
        problem,
        source,
        is_in_lexicon: true,
    }));
    rows.sort_by_key(|row| row.problem.severity);
    rows
}

/// One for each of [`rows`], in order.
pub fn lines(workspace: &Workspace) -> Vec<Line> {
    let mut lines: Vec<Line> = rows(workspace).into_iter().map(ProblemRow::line).collect();
    let unlisted =
        (workspace.lexicon().problems().len() + workspace.project_problems().count()).saturating_sub(MAX_FROM_LEXICON);
    if unlisted > 0 {
        lines.push(Line::new(Tone::Quiet, format!("… and {unlisted} more in the lexicon")));
    }
    lines.extend(
        workspace.desk().into_iter().flat_map(Desk::notes).map(|note| Line::new(Tone::Plain, format!("note: {note}"))),
    );
    if lines.is_empty() && workspace.latest().is_some() {
        lines.push(Line::new(Tone::Good, "No problems found."));
    }
    lines
}

impl ProblemRow<'_> {
    fn line(self) -> Line {
        let ProblemRow { problem, source, is_in_lexicon } = self;
        let tone = match problem.severity {
            Severity::Error => Tone::Bad,
            Severity::Warning => Tone::Plain,
            Severity::Note => Tone::Quiet,
        };
        let sign = severity_sign(problem.severity);
        let place = if is_in_lexicon { source.place(problem.span) } else { source.line(problem.span).to_string() };
        Line::new(tone, format!("{sign} {place}: {} [{}]", problem.summary(), problem.code.name()))
    }

    /// The problem with the text around it, for a file that is in no editor.
    pub fn page(self) -> Vec<Line> {
        let ProblemRow { problem, source, .. } = self;
        let mut lines = Vec::new();
        for text in [source.place(problem.span), problem.summary()] {
            lines.extend(wrap(&text, PAGE_COLUMNS).into_iter().map(|row| Line::new(Tone::Plain, row)));
        }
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
        lines
    }
}
