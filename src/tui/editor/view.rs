//! Paints the text: syntax colour, underlined problems, marks in the gutter, and remarks about the cursor's place.

use super::Editor;
use crate::ide::{self, Cursor, FileKind, matching_brackets};
use crate::source::{Diagnostic, Point, Severity, Source};
use crate::tui::paint::{Pen, glyphs, paragraph, take_bottom, wrap};
use crate::tui::scene::Scene;
use crate::tui::status;
use crate::tui::theme::{Styled, Theme, severity_sign};
use crate::workspace::{Desk, MarkedTest, Workspace};
use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::style::Style;
use std::ops::Range;

const MAX_REMARK_ROWS: usize = 3;

/// A problem, with its bytes in the line on which it starts.
struct RowProblem<'a> {
    problem: &'a Diagnostic,
    bytes: Range<usize>,
}

/// A style that is laid over some bytes of a line.
struct Layer {
    bytes: Range<usize>,
    style: Style,
}

impl Editor {
    /// Gives the place for the terminal's cursor.
    pub fn draw(&mut self, scene: Scene, mut area: Rect, screen: &mut Buffer) -> Option<Position> {
        let Scene { workspace, theme, .. } = scene;
        let remarks = self.remarks(scene).into_iter().filter(|remark| !scene.is_said(&remark.text));
        draw_remarks(remarks.collect(), &mut area, screen);

        let lines = self.buffer.lines();
        let cursor = self.buffer.cursor();
        let digits = lines.len().ilog10() as usize + 1;
        let gutter = (digits as u16 + 3).min(area.width);
        self.viewport.follow(&self.buffer, Rect { x: area.x + gutter, width: area.width - gutter, ..area });

        let verdicts = if self.is_grammar() { workspace.testing().verdicts() } else { Vec::new() };
        let own_problems = self.problems(workspace, self.viewport.rows());
        let mut highlighter = self.highlighter(workspace);
        let brackets = matching_brackets(&mut highlighter, lines, cursor);
        let brackets: Vec<Point> = brackets.iter().flat_map(|pair| [pair.at_cursor, pair.partner]).collect();
        let rows = self.viewport.rows();
        for (row, line) in lines.iter().enumerate().take(rows.end).skip(rows.start) {
            let problems = problems_on(&own_problems, row);
            let in_grammar = verdicts.iter().find(|placed| placed.first_line == row + 1).map(|placed| placed.verdict);
            let test =
                in_grammar.map(|verdict| TestMark::new(verdict.failure.is_some(), verdict.is_known)).or_else(|| {
                    self.project_test(workspace, row)
                        .map(|test| TestMark::new(test.outcome.mismatch.is_some(), test.is_known))
                });
            let sign = gutter_sign(&problems, test, theme);
            Pen::new(screen, area, row - rows.start)
                .put(&sign.text, sign.style)
                .put(" ", Style::new())
                .put(&format!("{:>digits$} ", row + 1), if row == cursor.row { theme.accent } else { theme.quiet });

            let mut layers = Vec::new();
            for highlight in highlighter.line(line) {
                layers.push(Layer { bytes: highlight.bytes, style: theme.role(highlight.role) });
            }
            for RowProblem { problem, bytes } in problems {
                if problem.severity != Severity::Note {
                    layers.push(Layer { bytes, style: theme.severity(problem.severity).underlined() });
                }
            }
            for bytes in self.search.marks(line) {
                layers.push(Layer { bytes, style: theme.highlight.underlined() });
            }
            for bracket in brackets.iter().filter(|bracket| bracket.row == row) {
                layers.push(Layer { bytes: bracket.byte..bracket.byte + 1, style: theme.highlight });
            }
            self.draw_line(row, &layers, theme, screen);
        }
        self.viewport.cursor_position(&self.buffer)
    }

    pub fn project_test<'a>(&self, workspace: &'a Workspace, row: usize) -> Option<MarkedTest<'a>> {
        workspace.desk()?.results()?.on_line(workspace.file_of(self.document), row + 1)
    }

    /// Those on some rows of this file, the worst first, each with the text that it was found in.
    fn problems<'a>(&self, workspace: &'a Workspace, rows: Range<usize>) -> Vec<(&'a Diagnostic, &'a Source)> {
        let is_on_show = |&(problem, source): &(&Diagnostic, &Source)| {
            problem.spans_in(source.id).next().is_some_and(|span| rows.contains(&(source.line(span) - 1)))
        };
        if self.is_grammar() {
            let source = workspace.latest().map(|plan| plan.source());
            return workspace
                .problems()
                .iter()
                .filter_map(|problem| Some((problem, source?)))
                .filter(is_on_show)
                .collect();
        }
        let file = workspace.file_of(self.document);
        let all = workspace.desk().into_iter().flat_map(Desk::problems);
        all.filter(|(problem, _)| problem.file == file).filter(is_on_show).collect()
    }

    fn draw_line(&self, row: usize, layers: &[Layer], theme: &Theme, screen: &mut Buffer) {
        let line = &self.buffer.lines()[row];
        let selection = self.buffer.selection().unwrap_or_default();
        let columns = self.viewport.columns();
        let mut pen = Pen::new(screen, self.viewport.area(), row - self.viewport.rows().start).scrolled(columns.start);
        for glyph in glyphs(line).take_while(|glyph| glyph.column < columns.end) {
            let covering = layers.iter().filter(|layer| layer.bytes.contains(&glyph.byte));
            let mut style = covering.fold(Style::new(), |all, layer| all.patch(layer.style));
            if selection.contains(&Point { row, byte: glyph.byte }) {
                style = style.patch(theme.selection);
            }
            pen.glyph(&glyph, style);
        }
        // A selected line break.
        if selection.contains(&Point { row, byte: line.len() }) {
            pen.put(" ", theme.selection);
        }
        let goes_on = glyphs(line.trim_end()).any(|glyph| glyph.column + glyph.width > columns.end);
        pen.mark_ends(columns.start > 0 && !line.trim().is_empty(), goes_on, theme.accent);
    }

    /// What there is to say about the cursor's place, the most urgent first. An error leaves no room for more.
    fn remarks(&self, scene: Scene) -> Vec<Styled> {
        let Scene { workspace, theme, keymap, .. } = scene;
        let cursor = self.buffer.cursor();
        let offset = self.buffer.cursor_offset();
        let mut remarks = Vec::new();
        let is_near = |RowProblem { problem, bytes }: &&RowProblem| {
            problem.severity != Severity::Note || (bytes.start..=bytes.end).contains(&cursor.byte)
        };
        let problems = problems_on(&self.problems(workspace, cursor.row..cursor.row + 1), cursor.row);
        if let Some(RowProblem { problem, .. }) = problems.iter().rfind(is_near) {
            if !scene.is_said(&problem.message) {
                remarks.push(Styled::new(problem.summary(), theme.severity(problem.severity)));
            }
            if let Some(fix) = problem.fixes.first() {
                let offer = if problem.fixes.len() > 1 {
                    "lists ways to fix it".into()
                } else {
                    format!("will {}", fix.title())
                };
                remarks.push(Styled::new(format!("{} {offer}", keymap.way_to("fix")), theme.accent));
            }
            if problems.iter().any(|one| one.problem.is_error()) {
                return remarks;
            }
        }
        if !self.is_grammar() {
            let failing = self.project_test(workspace, cursor.row).filter(|test| test.outcome.mismatch.is_some());
            let why = keymap.way_to("why");
            remarks.extend(failing.map(|test| {
                let text = Some(test.outcome.text()).filter(|text| !scene.is_said(text));
                Styled::new(format!("{}. {why} says why.", text.as_deref().unwrap_or("A test fails here")), theme.bad)
            }));
            let lexicon = workspace.desk().and_then(Desk::lexicon).filter(|_| self.kind(workspace) == FileKind::Lexc);
            let class = lexicon.and_then(|lexicon| ide::class_hover(lexicon, self.cursor_line(), cursor.byte));
            remarks.extend(
                class.map(|text| {
                    Styled::new(format!("{text}. {} goes there.", keymap.way_to("definition")), theme.name)
                }),
            );
            return remarks;
        }
        let test = workspace.testing().verdict_on_line(cursor.row + 1);
        if let Some(failure) =
            test.and_then(|verdict| verdict.failure.as_ref()).filter(|failure| !scene.is_said(&failure.to_string()))
        {
            let text = format!("This test fails: {failure}. {} says why.", keymap.way_to("why"));
            remarks.push(Styled::new(text, theme.bad));
        }
        if let Some(plan) = workspace.current_plan()
            && let Some(text) = ide::hover(plan, Cursor { file: plan.source().id, offset })
        {
            remarks.push(Styled::new(text, theme.name));
        }
        remarks.extend(workspace.rule_at(offset).and_then(|id| status::details(scene, id)));
        remarks
    }
}

/// Takes the rows that they need off the foot of `area`. Only the first is wrapped.
fn draw_remarks(remarks: Vec<Styled>, area: &mut Rect, screen: &mut Buffer) {
    let Some((first, others)) = remarks.split_first() else { return };
    let most = usize::from(area.height / 4).min(MAX_REMARK_ROWS);
    let text = format!("▸ {}", first.text);
    let others = &others[..others.len().min(most / 2)];
    for remark in others.iter().rev() {
        Pen::new(screen, take_bottom(area, 1), 0).fit(&format!("▸ {}", remark.text), usize::MAX, remark.style);
    }
    let rows = wrap(&text, area.width.into()).len().min(most - others.len());
    paragraph(screen, take_bottom(area, rows as u16), &text, first.style);
}

/// The problems that start on a row, the worst last.
fn problems_on<'a>(all: &[(&'a Diagnostic, &Source)], row: usize) -> Vec<RowProblem<'a>> {
    let mut found = Vec::new();
    for &(problem, source) in all.iter().rev().filter(|(_, source)| row < source.line_count()) {
        let line = source.line_span(row + 1);
        if let Some(span) = problem.spans_in(source.id).next().filter(|span| line.touches(span.start as usize)) {
            let end = span.end.max(span.start + 1);
            found.push(RowProblem { problem, bytes: (span.start - line.start) as usize..(end - line.start) as usize });
        }
    }
    found
}

#[derive(Clone, Copy)]
enum TestMark {
    Passes,
    Known,
    Fails,
}

impl TestMark {
    fn new(fails: bool, is_known: bool) -> TestMark {
        match (fails, is_known) {
            (false, _) => TestMark::Passes,
            (true, true) => TestMark::Known,
            (true, false) => TestMark::Fails,
        }
    }
}

fn gutter_sign(problems: &[RowProblem], test: Option<TestMark>, theme: &Theme) -> Styled {
    if let Some(RowProblem { problem, .. }) = problems.last() {
        return Styled::new(severity_sign(problem.severity), theme.severity(problem.severity));
    }
    match test {
        None => Styled::new(" ", Style::new()),
        Some(TestMark::Passes) => Styled::new("✓", theme.good),
        Some(TestMark::Known) => Styled::new("×", theme.quiet),
        Some(TestMark::Fails) => Styled::new("✗", theme.bad),
    }
}
