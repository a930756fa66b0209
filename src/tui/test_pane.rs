//! Generate, Check Pairs and Recognize. Earlier inputs stay, and are re-run after each edit.

use super::app::{App, Pane};
use super::editor::Field;
use super::inspector::Tab;
use super::keys::Key;
use super::paint::{Pen, paragraph, reveal, wrap};
use crate::analysis::verdicts::is_same_word;
use crate::analysis::{Line, Tone, aligned, cases};
use crate::apply::{Check, Ending, Lookup};
use crate::source::list;
use crate::twolevel::Alphabet;
use crate::workspace::{Id, Mode, Outcome, Probe, Question};
use crossterm::event::KeyCode;
use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::style::Style;

pub const MODES: [(Mode, &str); 3] =
    [(Mode::Generate, "Generate"), (Mode::Check, "Check Pairs"), (Mode::Recognize, "Recognize")];
const MAX_ALIGNMENTS: usize = 4;

pub struct TestPane {
    pub mode: Mode,
    pub field: Field,
    /// The input that is shown in full, counted from the newest.
    at: usize,
    revealed: usize,
    /// The column of a checked pair string that is lit in the table.
    step: Option<usize>,
    pub top: usize,
    area: Rect,
    /// The input to which each row on show belongs.
    owners: Vec<usize>,
}

impl TestPane {
    pub fn new() -> Self {
        TestPane {
            mode: Mode::Generate,
            field: Field::new(""),
            at: 0,
            revealed: 0,
            step: None,
            top: 0,
            area: Rect::ZERO,
            owners: Vec::new(),
        }
    }

    fn choose(&mut self, at: usize) {
        (self.at, self.step) = (at, None);
    }

    pub fn click(&mut self, at: Position) {
        let owner = self.area.contains(at).then(|| self.owners.get(usize::from(at.y - self.area.y)).copied()).flatten();
        owner.into_iter().for_each(|owner| self.choose(owner));
    }
}

impl App {
    fn probes(&self) -> impl Iterator<Item = &Probe> {
        self.workspace.probes.iter().rev().filter(|probe| probe.mode == self.test.mode)
    }

    fn probe(&self) -> Option<&Probe> {
        self.probes().nth(self.test.at)
    }

    pub fn test_in(&mut self, mode: Mode) {
        (self.test.mode, self.test.top) = (mode, 0);
        self.test.choose(0);
        self.focus_on(Pane::Test);
    }

    pub fn next_test_mode(&mut self) {
        if self.focus == Pane::Test {
            self.test_in(MODES[(self.test.mode as usize + 1) % MODES.len()].0)
        } else {
            self.focus_on(Pane::Test)
        }
    }

    pub fn test_key(&mut self, key: Key) {
        match key.code {
            KeyCode::Tab => self.complete(),
            KeyCode::Up | KeyCode::Down => {
                self.test.choose(key.moved(self.test.at, self.probes().count(), 1).unwrap_or_default())
            }
            KeyCode::PageDown => self.test.top += usize::from(self.test.area.height),
            KeyCode::PageUp => self.test.top = self.test.top.saturating_sub(self.test.area.height.into()),
            KeyCode::Left | KeyCode::Right if self.test.field.text().is_empty() => {
                self.step(key.code == KeyCode::Right)
            }
            _ => self.test.field.buffer.key(key),
        }
    }

    /// Each whole line of a paste is run as an input.
    pub fn paste_inputs(&mut self, text: &str) {
        for line in text.split_inclusive('\n').take(500) {
            self.test.field.buffer.insert(line.trim_end_matches('\n'));
            if line.ends_with('\n') && !self.test.field.text().trim().is_empty() {
                self.run_input();
            }
        }
    }

    pub fn run_input(&mut self) {
        let typed = self.test.field.text().trim().to_string();
        if typed.is_empty() {
            self.test.field = Field::new(self.probe().map_or("", |probe| &probe.input));
            return;
        }
        self.workspace.add_probe(self.test.mode, &typed);
        (self.test.field, self.test.top) = (Field::new(""), 0);
        self.test.choose(0);
        if self.probe().is_some_and(|probe| probe.word_and_wish().1.is_some()) {
            self.explain_input();
        }
    }

    pub fn forget_input(&mut self) {
        let (mode, input) = (self.test.mode, self.probe().map(|probe| probe.input.clone()));
        self.workspace.remove_probes(|probe| probe.mode == mode && Some(&probe.input) == input.as_ref());
        self.test.choose(self.test.at.min(self.probes().count().saturating_sub(1)));
    }

    pub fn forget_inputs(&mut self) {
        let mode = self.test.mode;
        self.workspace.remove_probes(|probe| probe.mode == mode);
        self.test.choose(0);
    }

    pub fn explain_input(&mut self) {
        if !self.test.field.text().trim().is_empty() {
            self.run_input();
        }
        let Some(probe) = self.probe() else {
            return self.say("Type a word in the test pane first, or put the cursor on a test.");
        };
        let (word, wish) = probe.word_and_wish();
        let question = match (probe.mode, &probe.outcome) {
            (Mode::Check, _) => Question::Pairs(word.into()),
            (Mode::Generate, _) => Question::Word { lexical: word.into(), wanted: wish.map(String::from) },
            (Mode::Recognize, outcome) => {
                match outcome.as_ref().and_then(|(outcome, _)| outcome.gist().into_iter().next()) {
                    Some(lexical) => Question::Word { lexical, wanted: Some(word.into()) },
                    None => {
                        return self.say(format!(
                            "To see why a lexical string does not give it, type `lexical => {word}` in Generate."
                        ));
                    }
                }
            }
        };
        self.show_why(question);
    }

    /// Writes the current result after the rule under the editor's cursor.
    pub fn keep_as_test(&mut self) {
        let line = self.probe().and_then(|probe| match (&probe.outcome.as_ref()?, probe.word_and_wish()) {
            (_, (word, Some(wish))) => Some(cases::forms_line(word, &[wish.into()])),
            ((Outcome::Forms(lookup), _), _) if probe.mode == Mode::Generate && lookup.ending == Ending::Complete => {
                Some(cases::forms_line(
                    &if self.workspace.spaced { lookup.cut().concat() } else { probe.input.clone() },
                    &lookup.texts(),
                ))
            }
            ((Outcome::Verdicts(check, _), alphabet), _) => {
                Some(format!("{} {} ", if check.is_accepted() { "!@" } else { "!$" }, check.string.text(alphabet)))
            }
            _ => None,
        });
        let Some(line) = line else {
            return self.say("Only a complete result of Generate or Check Pairs can become a test.");
        };
        let lines = self.editor.buffer.lines();
        let end_of_rule = self
            .rule_at_cursor()
            .zip(self.plan())
            .filter(|(rule, plan)| !plan.is_stand_in(*rule))
            .map(|(rule, plan)| self.editor.buffer.position(plan.syntax.rules[rule].span.end as usize).row);
        let mut row = end_of_rule.unwrap_or(lines.iter().rposition(|line| !line.is_empty()).unwrap_or_default());
        row += lines[row + 1..].iter().take_while(|line| line.trim_start().starts_with('!')).count();
        self.editor.insert_line_after(row, line.trim_end());
        self.say(format!("Added on line {}: {line}", row + 2));
    }

    fn checked(&self) -> Option<(&Check, &[(Id, String)], &Alphabet)> {
        match self.probe()?.outcome.as_ref()? {
            (Outcome::Verdicts(check, owners), alphabet) => Some((check, owners, alphabet)),
            _ => None,
        }
    }

    /// The checked string, its alphabet and the column that the user has stepped to.
    pub fn stepping(&self) -> Option<(&Check, &Alphabet, usize)> {
        self.checked()
            .zip(self.test.step)
            .map(|((check, _, alphabet), step)| (check, alphabet, step.min(check.string.columns.len() - 1)))
    }

    /// The first step turns to a rule that rejects the string, unless the one on show does.
    fn step(&mut self, forward: bool) {
        let Some((check, owners, _)) = self.checked() else { return };
        let last = check.string.columns.len() - 1;
        let rejecting: Vec<(Id, usize)> = owners
            .iter()
            .zip(&check.failures)
            .filter_map(|((id, _), failure)| Some((*id, failure.as_ref()?.at)))
            .collect();
        let chosen = rejecting.iter().find(|(id, _)| Some(*id) == self.rules.current).or(rejecting.first()).copied();
        self.test.step = Some(match self.test.step {
            Some(step) => (if forward { step + 1 } else { step.saturating_sub(1) }).min(last),
            None => {
                self.rules.current = chosen.map(|(id, _)| id).or(self.rules.current);
                if forward { 0 } else { chosen.map_or(last, |(_, at)| at) }
            }
        });
        self.inspector.show(Tab::Table);
        self.shown[1] = Pane::Inspector;
    }

    pub fn draw_test(&mut self, area: Rect, screen: &mut Buffer) -> Option<Position> {
        let (theme, columns) = (self.theme, usize::from(area.width));
        let cursor = self.test.field.draw(if self.workspace.spaced { "spaced> " } else { "> " }, area, &theme, screen);
        let selected = self.workspace.selection().into_iter().map(|id| self.name_of(id).to_string());
        let scope = Some(list(selected, 2))
            .filter(|names| !names.is_empty())
            .map(|names| (format!("Testing {names}"), theme.quiet));
        let caveat = self.workspace.caveat.as_ref().map(|caveat| (format!("~ {caveat}"), theme.warning));
        let banners: Vec<(String, Style)> = scope.into_iter().chain(caveat).collect();
        banners
            .iter()
            .enumerate()
            .for_each(|(at, (text, style))| _ = Pen::new(screen, area, 1 + at).fit(text, columns, *style));
        let used = (1 + banners.len() as u16).min(area.height);
        let area = Rect { y: area.y + used, height: area.height - used, ..area };

        let mut rows: Vec<(usize, Line)> = Vec::new();
        for (at, probe) in self.probes().enumerate() {
            let is_open = at == self.test.at;
            for line in describe(probe, is_open) {
                let pieces = if is_open && !line.is_aligned {
                    wrap(&line.text, columns.saturating_sub(2))
                } else {
                    vec![line.text]
                };
                rows.extend(pieces.into_iter().map(|text| (at, Line::new(line.tone, text))));
            }
        }
        if rows.is_empty() {
            let wanted = ["a lexical string", "pairs such as `k a N:m p`", "a surface form"][self.test.mode as usize];
            paragraph(
                screen,
                area,
                &format!("  Type {wanted} and press Enter. It stays here, and is run again after each edit."),
                theme.quiet,
            );
        }
        let (pane, height) = (&mut self.test, usize::from(area.height));
        if std::mem::replace(&mut pane.revealed, pane.at) != pane.at {
            let first = rows.iter().position(|(owner, _)| *owner == pane.at).unwrap_or_default();
            pane.top =
                reveal(pane.top, first..first + rows.iter().filter(|(owner, _)| *owner == pane.at).count(), height);
        }
        (pane.area, pane.top) = (area, pane.top.min(rows.len().saturating_sub(height)));
        pane.owners = rows.iter().skip(pane.top).take(height).map(|(owner, _)| *owner).collect();
        for (row, (owner, line)) in rows.iter().enumerate().skip(pane.top).take(height) {
            let is_head = *owner == pane.at && (row == 0 || rows[row - 1].0 != *owner);
            Pen::new(screen, area, row - pane.top).put(if is_head { "› " } else { "  " }, theme.accent).fit(
                line.text.trim_end(),
                columns,
                theme.tone(line.tone),
            );
        }
        cursor
    }
}

/// One line for an input, and its details if it is open.
fn describe(probe: &Probe, is_open: bool) -> Vec<Line> {
    let (word, wish) = probe.word_and_wish();
    let shown = |forms: &[String], most: usize| {
        if forms.is_empty() {
            "nothing".into()
        } else {
            forms[..most.min(forms.len())].join(", ") + if forms.len() > most { ", …" } else { "" }
        }
    };
    let was = probe.before.as_ref().map(|forms| format!("  (was {})", shown(forms, 3))).unwrap_or_default();
    let Some((outcome, alphabet)) = &probe.outcome else { return vec![Line::new(Tone::Quiet, format!("{word} …"))] };
    let gist = outcome.gist();
    let (tone, verdict) = match (outcome, wish) {
        (Outcome::Unreadable(why), _) => (Tone::Bad, format!("✗ {why}")),
        (Outcome::Verdicts(check, _), _) if check.is_accepted() => (Tone::Good, "✓ accepted".into()),
        (Outcome::Verdicts(..), _) => (Tone::Bad, "✗ rejected".into()),
        (_, Some(wish)) if gist.iter().any(|form| is_same_word(form, wish)) => {
            (Tone::Good, format!("→ {} ✓", shown(&gist, 12)))
        }
        (_, Some(wish)) => (Tone::Bad, format!("→ {} ✗ not {wish}", shown(&gist, 12))),
        _ => (
            if gist.is_empty() { Tone::Bad } else { Tone::Heading },
            format!("→ {}", shown(&gist, if is_open { usize::MAX } else { 12 })),
        ),
    };
    let mut lines = vec![Line::new(tone, format!("{word} {verdict}{was}"))];
    match outcome {
        Outcome::Forms(lookup) if is_open => lines.extend(form_details(lookup, alphabet)),
        Outcome::Verdicts(check, owners) if is_open => lines.extend(verdict_details(check, owners, alphabet)),
        _ => {}
    }
    lines
}

fn form_details(lookup: &Lookup, alphabet: &Alphabet) -> Vec<Line> {
    let mut lines: Vec<Line> =
        lookup.notes(alphabet).into_iter().map(|note| Line::new(Tone::Quiet, format!("  {note}"))).collect();
    if lookup.forms.is_empty() && !lookup.cut().is_empty() {
        lines.push(Line::new(Tone::Quiet, format!("  read as {}", lookup.cut().join(" "))));
    }
    for (at, form) in lookup.forms.iter().take(MAX_ALIGNMENTS).enumerate() {
        let (upper, lower, _) = aligned(&lookup.alignment(form, alphabet), alphabet.zero());
        lines.extend((at > 0).then(Line::default));
        lines.extend([
            Line::aligned(Tone::Quiet, format!("  {upper}")),
            Line::aligned(Tone::Plain, format!("  {lower}")),
        ]);
    }
    lines
}

fn verdict_details(check: &Check, owners: &[(Id, String)], alphabet: &Alphabet) -> Vec<Line> {
    let mut lines: Vec<Line> =
        check.string.notes(alphabet).into_iter().map(|note| Line::new(Tone::Plain, format!("  {note}"))).collect();
    for (tone, fails) in [(Tone::Bad, true), (Tone::Quiet, false)] {
        let chosen = owners.iter().enumerate().filter(|&(at, _)| check.failures[at].is_some() == fails);
        lines.extend(
            chosen.map(|(at, (_, name))| Line::new(tone, format!("  {name}: {}", check.verdict(at, alphabet)))),
        );
        lines.extend(fails.then(|| Line::new(Tone::Plain, "  ←→ step through it in the table")));
    }
    lines
}
