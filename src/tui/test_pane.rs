//! Generate, Check Pairs and Recognize. Earlier inputs stay, and are re-run after each edit.

use super::app::{App, Pane};
use super::dialog::Dialog;
use super::editor::Field;
use super::inspector::Tab;
use super::keys::Key;
use super::paint::{Pen, paragraph, reveal, rows_of, wrap};
use super::results::describe;
use super::saving::typed_path;
use crate::apply::{Check, Ending, Found};
use crate::plan::Form;
use crate::report::Line;
use crate::source::list;
use crate::twolevel::Alphabet;
use crate::workspace::{Id, Mode, Outcome, Owner, Probe, Question};
use crossterm::event::KeyCode;
use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::style::Style;

pub const MODES: [(Mode, &str); 3] =
    [(Mode::Generate, "Generate"), (Mode::Check, "Check Pairs"), (Mode::Recognize, "Recognize")];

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

fn wish_question(probe: &Probe) -> Option<Question> {
    Some(Question::Wish { word: probe.word_and_wish().0.into(), forms: probe.wanted_forms()? })
}

impl App {
    fn probes(&self) -> impl Iterator<Item = &Probe> {
        self.workspace.probes.iter().rev().filter(|probe| probe.mode == self.test.mode)
    }

    fn probe(&self) -> Option<&Probe> {
        self.probes().nth(self.test.at)
    }

    /// The word that is being generated from.
    pub fn current_word(&self) -> Option<&str> {
        let generated = |probe: &&Probe| probe.mode == Mode::Generate;
        self.probe()
            .filter(generated)
            .or(self.workspace.probes.iter().rfind(generated))
            .map(|probe| probe.word_and_wish().0)
    }

    pub fn ask_for_lexicon(&mut self) {
        if self.workspace.grammar.as_ref().is_some_and(|plan| matches!(plan.form, Form::Tapes(..))) {
            return self.say("A multi-tape grammar has its lexicons within it.");
        }
        let names: Vec<String> = self.workspace.lexicon.paths.iter().map(|path| path.display().to_string()).collect();
        self.dialog = Some(Dialog::prompt(
            "The lexicon's files, with ; between them (none takes it off)",
            &names.join("; "),
            |app, text| {
                app.workspace
                    .attach_lexicon(text.split(';').filter(|name| !name.trim().is_empty()).map(typed_path).collect());
            },
        ));
    }

    pub fn toggle_lexicon(&mut self) {
        if self.workspace.lexicon.paths.is_empty() {
            self.ask_for_lexicon()
        } else {
            self.workspace.set_rules_alone(!self.workspace.lexicon.is_off)
        }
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
        // On a small screen, a view may have covered the pane.
        self.focus_on(Pane::Test);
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

    /// Each line of a paste that has a line break is run as an input.
    pub fn paste_inputs(&mut self, text: &str) {
        self.focus_on(Pane::Test);
        for line in text.split_inclusive('\n').take(500) {
            self.test.field.buffer.insert(line.trim_end_matches('\n'));
            if text.contains('\n') && !self.test.field.text().trim().is_empty() {
                self.run_input();
            }
        }
    }

    pub fn run_input(&mut self) {
        self.focus_on(Pane::Test);
        self.submit_input();
    }

    fn submit_input(&mut self) {
        let typed = self.test.field.text().trim().to_string();
        if typed.is_empty() {
            self.test.field = Field::new(self.probe().map_or("", |probe| &probe.input));
            return;
        }
        self.workspace.add_probe(self.test.mode, &typed);
        (self.test.field, self.test.top) = (Field::new(""), 0);
        self.test.choose(0);
        if let Some(question) = self.probe().and_then(wish_question) {
            self.offer_why(question);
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
            self.submit_input();
        }
        let Some(probe) = self.probe() else {
            return self.say("Type a word in the test pane first, or put the cursor on a test.");
        };
        let word = probe.word_and_wish().0;
        let question = match (probe.mode, &probe.outcome) {
            (Mode::Check, _) => Question::Pairs(word.into()),
            (Mode::Generate, _) => {
                wish_question(probe).unwrap_or(Question::Word { lexical: word.into(), wanted: None })
            }
            (Mode::Recognize, outcome) => {
                match outcome.as_ref().and_then(|outcome| outcome.gist().into_iter().next()) {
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
        if !self.workspace.selection().is_empty() && self.probe().is_some_and(|probe| probe.word_and_wish().1.is_none())
        {
            return self.say("A test is about all rules, and this result is of the selection. Select none first.");
        }
        let spaced = self.workspace.spaced;
        let line = self.probe().and_then(|probe| match (probe.outcome.as_ref()?, probe.wanted_forms()) {
            (_, Some(forms)) => Some(probe.test_line(&forms, spaced)),
            (outcome @ Outcome::Found(_, Found { ending, .. }), _)
                if probe.mode == Mode::Generate && *ending == Ending::Complete =>
            {
                Some(probe.test_line(&outcome.gist(), spaced))
            }
            (Outcome::Verdicts(check, _, alphabet), _) => {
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
            .map(|(rule, plan)| self.editor.buffer.position(plan.rules[rule].span.end as usize).row);
        let mut row = end_of_rule.unwrap_or(lines.iter().rposition(|line| !line.is_empty()).unwrap_or_default());
        row += lines[row + 1..].iter().take_while(|line| line.trim_start().starts_with('!')).count();
        self.editor.insert_line_after(row, line.trim_end());
        self.say(format!("Added on line {}: {line}", row + 2));
    }

    fn checked(&self) -> Option<(&Check, &[Owner], &Alphabet)> {
        match self.probe()?.outcome.as_ref()? {
            Outcome::Verdicts(check, owners, alphabet) => Some((check, owners, alphabet)),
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
        let banners: Vec<(String, Style)> = self
            .workspace
            .lexicon
            .label()
            .map(|label| (format!("{label} ({} switches)", self.keymap.way_to("rules-alone")), theme.quiet))
            .into_iter()
            .chain(scope)
            .chain(caveat)
            .collect();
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
            let wanted = match (self.test.mode, self.workspace.grammar.as_ref().map(|plan| &plan.form)) {
                (Mode::Recognize, _) => "a surface form",
                (Mode::Generate, Some(Form::Tapes(..))) => "an entry for each lexical tape, with + between them,",
                (Mode::Generate, _) if self.workspace.lexicon.in_use().is_some() => "an analysis",
                (Mode::Generate, _) => "a lexical string",
                (Mode::Check, Some(Form::Tapes(..))) => "the tuples of a word",
                (Mode::Check, Some(Form::Cascade(_))) => "an input and an output",
                (Mode::Check, _) => "pairs such as `k a N:m p`",
            };
            paragraph(
                screen,
                area,
                &format!("  Type {wanted} and press Enter. It stays here, and is run again after each edit."),
                theme.quiet,
            );
        }
        let (pane, height) = (&mut self.test, usize::from(area.height));
        if std::mem::replace(&mut pane.revealed, pane.at) != pane.at {
            pane.top = reveal(pane.top, rows_of(&rows, pane.at), height);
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
