//! Paints the grammar: syntax colour, underlined problems, marks in the gutter, and a line about the cursor's place.

use super::buffer::Pos;
use super::tokens::Class;
use crate::rewrite::Script;
use crate::source::{Diagnostic, Severity, Span, Symbols, count};
use crate::tui::app::App;
use crate::tui::paint::{Pen, glyphs, paragraph, reveal, take_bottom};
use crate::twolevel::syntax::Term;
use crate::twolevel::{Grammar, Operand};
use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::style::Style;
use std::ops::Range;

/// Rows kept on show above and below the cursor.
const MARGIN: usize = 2;

/// A pair expression's two sides, for each instance of its rule.
type Meanings = Vec<(Operand, Operand)>;

impl App {
    fn colour(&self, class: Class) -> Style {
        match class {
            Class::Comment => self.theme.quiet,
            Class::RuleName => self.theme.rule_name,
            Class::Keyword => self.theme.keyword,
            Class::Name => self.theme.name,
            Class::ChangedPair => self.theme.changed_pair,
            Class::Bad => self.theme.bad,
            Class::Operator | Class::Opener | Class::Closer | Class::Semicolon => self.theme.operator,
        }
    }

    /// The name and the statement of the definition whose name the cursor touches in a script.
    pub(super) fn definition_at_cursor(&self) -> Option<(&Script, Span, Span)> {
        let (script, offset) = (self.plan()?.script()?, self.editor.buffer.offset(self.editor.buffer.cursor()));
        script
            .definition(*script.uses.iter().find(|span| span.touches(offset))?)
            .map(|(name, whole)| (script, name, whole))
    }

    /// The problems that start on a row, the worst last, each with its bytes there.
    fn problems_on(&self, row: usize) -> Vec<(&Diagnostic, Range<usize>)> {
        let Some(source) =
            self.workspace.latest.as_ref().map(|grammar| grammar.source()).filter(|source| row < source.line_count())
        else {
            return Vec::new();
        };
        let line = source.line_span(row + 1);
        let here = self.workspace.problems.iter().rev().filter_map(|problem| {
            let span = problem.spans_in(source.id).next().filter(|span| line.touches(span.start as usize))?;
            Some((problem, (span.start - line.start) as usize..(span.end.max(span.start + 1) - line.start) as usize))
        });
        here.collect()
    }

    /// The pair expression that the cursor touches, in the plan of the current text.
    pub(super) fn term_at_cursor(&self) -> Option<(&Grammar, Term, Meanings)> {
        let (grammar, offset) = (self.plan()?.two_level()?, self.editor.buffer.offset(self.editor.buffer.cursor()));
        let mut found = None;
        let mut visit = |term: &Term| found = term.span().touches(offset).then_some(*term).or(found);
        let scopes = match grammar.rule_at(offset) {
            Some(rule) => {
                grammar.syntax.rules[rule].body.as_ref()?.for_each_term(&mut visit);
                let values = grammar.body(rule).variables().flat_map(|variable| &variable.values);
                values.for_each(|&word| visit(&Term { lexical: word, surface: word }));
                let instances = grammar.rules[rule]
                    .instances
                    .iter()
                    .take(2000)
                    .map(|instance| grammar.names.in_rule(&instance.bindings));
                instances.chain(grammar.rules[rule].is_broken().then(|| grammar.names.in_rule(&[]))).collect()
            }
            None => {
                let at = grammar.syntax.definitions.iter().position(|definition| definition.span.touches(offset))?;
                grammar.syntax.definitions[at].body.as_ref()?.for_each_term(&mut visit);
                vec![grammar.names.in_definition(at)]
            }
        };
        let term = found?;
        let mut meanings: Vec<(Operand, Operand)> = scopes.iter().map(|scope| scope.term(&term)).collect();
        meanings.dedup();
        Some((grammar, term, meanings))
    }

    /// What the term at the cursor matches, unless that is plain from its spelling.
    fn matches_at_cursor(&self) -> Option<String> {
        if let Some((script, _, whole)) = self.definition_at_cursor() {
            return Some(script.quote(whole));
        }
        let (grammar, term, meanings) = self.term_at_cursor()?;
        if let [(Operand::Definition(at), _)] = meanings[..] {
            return Some(grammar.quote(grammar.syntax.definitions[at].span));
        }
        let mut letters = crate::fsm::LetterSet::default();
        meanings.iter().for_each(|&(lexical, surface)| letters.add(&grammar.selector().letters(lexical, surface)));
        let (text, pairs) = (
            grammar.source.get(term.span()),
            letters.iter().map(|letter| grammar.alphabet.source(letter)).collect::<Vec<_>>(),
        );
        match letters.iter().next() {
            // The paper's section 4.1: a lone p is p:p, and so misses p:m.
            Some(letter) if pairs == [text] => {
                let others: Vec<String> =
                    grammar.alphabet.rivals(letter).map(|rival| grammar.alphabet.source(rival)).collect();
                (term.is_lone() && !others.is_empty()).then(|| {
                    format!("{text} matches only {text}:{text}; {text}: would also match {}", others.join(" "))
                })
            }
            _ => Some(format!("{text} matches {}: {}", count(pairs.len(), "pair"), pairs.join(" "))),
        }
    }

    fn about_cursor(&self) -> Vec<(String, Style)> {
        let cursor = self.editor.buffer.cursor();
        let problems = self.problems_on(cursor.row);
        let is_near = |(problem, bytes): &&(&Diagnostic, Range<usize>)| {
            problem.severity != Severity::Note || (bytes.start..=bytes.end).contains(&cursor.byte)
        };
        let problem = problems
            .iter()
            .rfind(is_near)
            .map(|(problem, _)| (problem.summary(), self.theme.severity(problem.severity).1));
        if let Some(error) = problem.clone().filter(|_| problems.iter().any(|(problem, _)| problem.is_error())) {
            return vec![error];
        }
        let failure = self.test_at_cursor().and_then(|verdict| verdict.failure.as_ref());
        let failure = failure.map(|failure| {
            (format!("This test fails: {failure}. {} says why.", self.keymap.way_to("why")), self.theme.bad)
        });
        let rule = self.rule_at_cursor().and_then(|rule| self.details(self.workspace.panels[rule].id));
        [problem, failure, self.matches_at_cursor().map(|text| (text, self.theme.name)), rule]
            .into_iter()
            .flatten()
            .collect()
    }

    pub fn draw_editor(&mut self, mut area: Rect, screen: &mut Buffer) -> Option<Position> {
        let strip_rows = if area.height >= 8 { 2 } else { 0 };
        let (strip, about) = (take_bottom(&mut area, strip_rows), self.about_cursor());
        match &about[..] {
            [(text, style)] => paragraph(screen, strip, &format!("▸ {text}"), *style),
            several => several.iter().enumerate().for_each(|(at, (text, style))| {
                _ = Pen::new(screen, strip, at).fit(&format!("▸ {text}"), usize::MAX, *style)
            }),
        }
        let digits = self.editor.buffer.lines().len().ilog10() as usize + 1;
        let gutter = (digits as u16 + 3).min(area.width);
        let text_area = Rect { x: area.x + gutter, width: area.width - gutter, ..area };
        let editor = &mut self.editor;
        let (cursor, height) = (editor.buffer.cursor(), usize::from(area.height));
        let column = editor.buffer.column(cursor);
        if editor.revealed.replace((cursor, editor.buffer.version())) != editor.revealed || editor.area != text_area {
            let margin = MARGIN.min(height / 4);
            editor.top = reveal(
                editor.top,
                cursor.row.saturating_sub(margin)..(cursor.row + margin + 1).min(editor.buffer.lines().len()),
                height,
            );
            editor.left = if column < usize::from(text_area.width) {
                0
            } else {
                reveal(editor.left, column..column + 1, text_area.width.into())
            };
        }
        editor.area = text_area;

        let (editor, theme, verdicts) = (&self.editor, &self.theme, self.verdicts());
        let (mut symbols, selection, brackets) =
            (Symbols::default(), editor.buffer.selection().unwrap_or_default(), self.brackets());
        for (row, line) in editor.buffer.lines().iter().enumerate().skip(editor.top).take(height) {
            let problems = self.problems_on(row);
            let worst = problems.last().map(|(problem, _)| theme.severity(problem.severity));
            let test = verdicts.iter().find(|(_, lines)| *lines.start() == row + 1).map(|(verdict, _)| match &verdict
                .failure
            {
                None => ("✓", theme.good),
                Some(_) if verdict.is_known => ("×", theme.quiet),
                Some(_) => ("✗", theme.bad),
            });
            let (sign, sign_style) = worst.or(test).unwrap_or((" ", Style::new()));
            let number = format!("{:>digits$} ", row + 1);
            Pen::new(screen, area, row - editor.top)
                .put(sign, sign_style)
                .put(" ", Style::new())
                .put(&number, if row == cursor.row { theme.accent } else { theme.quiet });

            let mut styles: Vec<(Range<usize>, Style)> =
                self.tokens(line, &mut symbols).into_iter().map(|(bytes, class)| (bytes, self.colour(class))).collect();
            for (problem, bytes) in problems.into_iter().filter(|(problem, _)| problem.severity != Severity::Note) {
                styles.push((bytes, theme.severity(problem.severity).1.underlined()));
            }
            styles.extend(
                editor
                    .matches(line)
                    .into_iter()
                    .filter(|_| editor.is_finding)
                    .map(|bytes| (bytes, theme.highlight.underlined())),
            );
            styles.extend(
                brackets
                    .into_iter()
                    .flatten()
                    .filter(|at| at.row == row)
                    .map(|at| (at.byte..at.byte + 1, theme.highlight)),
            );
            let mut pen = Pen::new(screen, text_area, row - editor.top).scrolled(editor.left);
            for glyph in glyphs(line).take_while(|glyph| glyph.column < editor.left + usize::from(text_area.width)) {
                let style = styles
                    .iter()
                    .filter(|(bytes, _)| bytes.contains(&glyph.byte))
                    .fold(Style::new(), |all, (_, style)| all.patch(*style));
                pen.glyph(
                    &glyph,
                    if selection.contains(&Pos { row, byte: glyph.byte }) {
                        style.patch(theme.selection)
                    } else {
                        style
                    },
                );
            }
            pen.put(if selection.contains(&Pos { row, byte: line.len() }) { " " } else { "" }, theme.selection);
        }
        let (x, y) = (column.checked_sub(editor.left)?, cursor.row.checked_sub(editor.top)?);
        (x < text_area.width.into() && y < height)
            .then(|| Position::new(text_area.x + x as u16, text_area.y + y as u16))
    }
}
