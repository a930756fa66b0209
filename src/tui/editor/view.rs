//! Paints the text: syntax colour, underlined problems, marks in the gutter, and remarks about the cursor's place.

use super::Editor;
use crate::ide::{self, Cursor, matching_brackets};
use crate::source::{Diagnostic, Point, Severity};
use crate::tui::paint::{Pen, glyphs, paragraph, take_bottom};
use crate::tui::scene::Scene;
use crate::tui::status;
use crate::tui::theme::{Styled, Theme, severity_sign};
use crate::workspace::{PlacedVerdict, Workspace};
use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::style::Style;
use std::ops::Range;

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
        let strip_rows = if area.height >= 8 { 2 } else { 0 };
        draw_remarks(&self.remarks(scene), take_bottom(&mut area, strip_rows), screen);

        let lines = self.buffer.lines();
        let cursor = self.buffer.cursor();
        let digits = lines.len().ilog10() as usize + 1;
        let gutter = (digits as u16 + 3).min(area.width);
        self.viewport.follow(&self.buffer, Rect { x: area.x + gutter, width: area.width - gutter, ..area });

        let verdicts = workspace.testing().verdicts();
        let mut highlighter = self.highlighter(workspace);
        let brackets = matching_brackets(&mut highlighter, lines, cursor);
        let brackets: Vec<Point> = brackets.iter().flat_map(|pair| [pair.at_cursor, pair.partner]).collect();
        let rows = self.viewport.rows();
        for (row, line) in lines.iter().enumerate().take(rows.end).skip(rows.start) {
            let problems = problems_on(workspace, row);
            let sign = gutter_sign(&problems, verdicts.iter().find(|placed| placed.first_line == row + 1), theme);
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
        let problems = problems_on(workspace, cursor.row);
        if let Some(RowProblem { problem, .. }) = problems.iter().rfind(is_near) {
            remarks.push(Styled::new(problem.summary(), theme.severity(problem.severity)));
            if problems.iter().any(|one| one.problem.is_error()) {
                return remarks;
            }
        }
        let test = workspace.testing().verdict_on_line(cursor.row + 1);
        if let Some(failure) = test.and_then(|verdict| verdict.failure.as_ref()) {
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

fn draw_remarks(remarks: &[Styled], strip: Rect, screen: &mut Buffer) {
    if let [only] = remarks {
        return paragraph(screen, strip, &format!("▸ {}", only.text), only.style);
    }
    for (row, remark) in remarks.iter().enumerate() {
        Pen::new(screen, strip, row).fit(&format!("▸ {}", remark.text), usize::MAX, remark.style);
    }
}

/// The problems that start on a row, the worst last.
fn problems_on(workspace: &Workspace, row: usize) -> Vec<RowProblem<'_>> {
    let Some(source) = workspace.latest().map(|plan| plan.source()).filter(|source| row < source.line_count()) else {
        return Vec::new();
    };
    let line = source.line_span(row + 1);
    let mut found = Vec::new();
    for problem in workspace.problems().iter().rev() {
        if let Some(span) = problem.spans_in(source.id).next().filter(|span| line.touches(span.start as usize)) {
            let end = span.end.max(span.start + 1);
            found.push(RowProblem { problem, bytes: (span.start - line.start) as usize..(end - line.start) as usize });
        }
    }
    found
}

fn gutter_sign(problems: &[RowProblem], test: Option<&PlacedVerdict>, theme: &Theme) -> Styled {
    if let Some(RowProblem { problem, .. }) = problems.last() {
        return Styled::new(severity_sign(problem.severity), theme.severity(problem.severity));
    }
    match test.map(|placed| placed.verdict) {
        None => Styled::new(" ", Style::new()),
        Some(verdict) if verdict.failure.is_none() => Styled::new("✓", theme.good),
        Some(verdict) if verdict.is_known => Styled::new("×", theme.quiet),
        Some(_) => Styled::new("✗", theme.bad),
    }
}
