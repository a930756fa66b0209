//! Generate, Check Pairs and Recognize. Earlier inputs stay, and are re-run after each edit.

use super::editor::{Field, TextBuffer};
use super::keys::Key;
use super::kinds;
use super::paint::{Pen, paragraph, wrap};
use super::results::describe;
use super::scene::Scene;
use super::scroller::{ItemRow, Scroller};
use super::table_view::Stepping;
use super::theme::Styled;
use crate::report::Line;
use crate::source::list;
use crate::workspace::{Id, Probe, TestMode, Through, Workspace};
use crossterm::event::KeyCode;
use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};

pub const MODES: [TestMode; 3] = [TestMode::Generate, TestMode::Check, TestMode::Recognize];

pub fn mode_title(mode: TestMode) -> &'static str {
    match mode {
        TestMode::Generate => "Generate",
        TestMode::Check => "Check Pairs",
        TestMode::Recognize => "Recognize",
    }
}

pub struct TestPane {
    mode: TestMode,
    field: Field,
    /// The input that is shown in full, counted from the newest.
    at: usize,
    /// The pair of a checked string that is lit in the table.
    step: Option<usize>,
    scroller: Scroller,
}

/// What a key asks for that the pane cannot do alone.
pub enum TestRequest {
    Complete,
    /// Show the table, in which a pair is now lit, and turn to another rule if one is given.
    ShowStep {
        turn_to: Option<Id>,
    },
}

impl TestPane {
    pub fn new() -> Self {
        TestPane { mode: TestMode::Generate, field: Field::new(""), at: 0, step: None, scroller: Scroller::default() }
    }

    pub fn mode(&self) -> TestMode {
        self.mode
    }

    pub fn next_mode(&self) -> TestMode {
        MODES[(self.mode as usize + 1) % MODES.len()]
    }

    pub fn set_mode(&mut self, mode: TestMode) {
        self.mode = mode;
        self.scroller.rewind();
        self.choose(0);
    }

    pub fn field_mut(&mut self) -> &mut TextBuffer {
        self.field.buffer_mut()
    }

    pub fn has_input(&self) -> bool {
        !self.field.text().trim().is_empty()
    }

    pub fn is_empty(&self, workspace: &Workspace) -> bool {
        !self.has_input() && self.probes(workspace).next().is_none() && workspace.lexicon_paths().is_empty()
    }

    pub fn rows_needed(&self, scene: Scene, columns: usize) -> usize {
        /// What the advice in a pane with no inputs may take.
        const LEAST: usize = 3;
        1 + banners(scene).len() + self.rows(scene, columns.saturating_sub(2)).len().max(LEAST)
    }

    fn choose(&mut self, at: usize) {
        self.at = at;
        self.step = None;
    }

    /// Those of the present mode, the newest first.
    fn probes<'a>(&self, workspace: &'a Workspace) -> impl Iterator<Item = &'a Probe> + use<'a> {
        let mode = self.mode;
        workspace.testing().probes().iter().rev().filter(move |probe| probe.mode() == mode)
    }

    /// The one that is shown in full.
    pub fn probe<'a>(&self, workspace: &'a Workspace) -> Option<&'a Probe> {
        self.probes(workspace).nth(self.at)
    }

    /// The word that is being generated from, or that was last.
    pub fn current_word<'a>(&self, workspace: &'a Workspace) -> Option<&'a str> {
        let is_generated = |probe: &&Probe| probe.mode() == TestMode::Generate;
        let last = || workspace.testing().probes().iter().rfind(is_generated);
        self.probe(workspace).filter(is_generated).or_else(last).map(Probe::word)
    }

    pub fn stepping<'a>(&self, workspace: &'a Workspace) -> Option<Stepping<'a>> {
        Some(Stepping { checked: self.probe(workspace)?.checked_pairs()?, step: self.step? })
    }

    /// `rule_on_show` is the one whose table the inspector has.
    #[must_use]
    pub fn key(&mut self, key: Key, workspace: &Workspace, rule_on_show: Option<Id>) -> Option<TestRequest> {
        let page = self.scroller.height() as isize;
        match key.code {
            KeyCode::Tab => return Some(TestRequest::Complete),
            KeyCode::Up | KeyCode::Down => {
                self.choose(key.moved(self.at, self.probes(workspace).count(), 1).unwrap_or_default());
            }
            KeyCode::PageDown => self.scroll(page),
            KeyCode::PageUp => self.scroll(-page),
            KeyCode::Left | KeyCode::Right if self.field.text().is_empty() => {
                return self.take_step(key.code == KeyCode::Right, workspace, rule_on_show);
            }
            _ => self.field_mut().key(key),
        }
        None
    }

    /// The first step turns to a rule that rejects the string, unless the one on show does.
    fn take_step(&mut self, forward: bool, workspace: &Workspace, rule_on_show: Option<Id>) -> Option<TestRequest> {
        let checked = self.probe(workspace)?.checked_pairs()?;
        if let Some(step) = self.step {
            let next = if forward { step + 1 } else { step.saturating_sub(1) };
            self.step = Some(next.min(checked.last_step()));
            return Some(TestRequest::ShowStep { turn_to: None });
        }
        let rejections = checked.rejections();
        let chosen = rejections.iter().find(|rejection| Some(rejection.by) == rule_on_show).or(rejections.first());
        self.step = Some(if forward { 0 } else { chosen.map_or(checked.last_step(), |rejection| rejection.step) });
        Some(TestRequest::ShowStep { turn_to: chosen.map(|rejection| rejection.by) })
    }

    pub fn click(&mut self, at: Position) {
        if let Some(item) = self.scroller.item_at(at) {
            self.choose(item);
        }
    }

    pub fn scroll(&mut self, rows: isize) {
        self.scroller.scroll(rows);
    }

    /// Runs what has been typed. It becomes the input that is shown in full.
    pub fn submit(&mut self, workspace: &mut Workspace) {
        workspace.add_probe(self.mode, self.field.text().trim());
        self.field = Field::new("");
        self.scroller.rewind();
        self.choose(0);
    }

    /// Puts the current input into the field, to be edited.
    pub fn take_up(&mut self, workspace: &Workspace) {
        self.field = Field::new(self.probe(workspace).map_or("", Probe::input));
    }

    pub fn forget_current(&mut self, workspace: &mut Workspace) {
        let input = self.probe(workspace).map(|probe| probe.input().to_string());
        workspace.remove_probes(|probe| probe.mode() == self.mode && Some(probe.input()) == input.as_deref());
        self.choose(self.at.min(self.probes(workspace).count().saturating_sub(1)));
    }

    pub fn forget_all(&mut self, workspace: &mut Workspace) {
        workspace.remove_probes(|probe| probe.mode() == self.mode);
        self.choose(0);
    }

    /// Gives the place for the terminal's cursor.
    pub fn draw(&mut self, scene: Scene, area: Rect, screen: &mut Buffer) -> Option<Position> {
        let Scene { workspace, theme, .. } = scene;
        let columns = usize::from(area.width);
        let prompt = if workspace.testing().is_spaced() { "spaced> " } else { "> " };
        let cursor = self.field.draw(prompt, area, theme, screen);
        let banners = banners(scene);
        for (row, banner) in banners.iter().enumerate() {
            Pen::new(screen, area, 1 + row).fit(&banner.text, columns, banner.style);
        }
        let used = (1 + banners.len() as u16).min(area.height);
        let area = Rect { y: area.y + used, height: area.height - used, ..area };

        let rows = self.rows(scene, columns.saturating_sub(2));
        if rows.is_empty() {
            let wanted = self.wanted_input(workspace);
            let text = format!("  Type {wanted} and press Enter. It stays here, and is run again after each edit.");
            paragraph(screen, area, &text, theme.quiet);
        }
        let head = rows.iter().position(|row| row.item == self.at);
        for (on_screen, at) in self.scroller.window(&rows, self.at, area).enumerate() {
            let line = &rows[at].content;
            let mut pen = Pen::new(screen, area, on_screen);
            pen.put(if Some(at) == head { "› " } else { "  " }, theme.accent);
            pen.fit(line.text.trim_end(), columns, theme.tone(line.tone));
        }
        cursor
    }

    /// Only the current input is wrapped.
    fn rows(&self, scene: Scene, columns: usize) -> Vec<ItemRow<Line>> {
        let mut rows = Vec::new();
        for (item, probe) in self.probes(scene.workspace).enumerate() {
            let is_open = item == self.at;
            let mut lines = describe(probe, is_open);
            // Why tells a word's way through a project in the same lines.
            if lines.get(1).is_some_and(|detail| !detail.is_aligned && scene.is_said(detail.text.trim())) {
                lines.truncate(1);
            }
            for line in lines {
                let pieces = if is_open && !line.is_aligned { wrap(&line.text, columns) } else { vec![line.text] };
                rows.extend(pieces.into_iter().map(|text| ItemRow { item, content: Line::new(line.tone, text) }));
            }
        }
        rows
    }

    fn wanted_input(&self, workspace: &Workspace) -> &'static str {
        let traits = kinds::traits(workspace.board().plan().map(|plan| &**plan));
        let usual = if workspace.lexicon().in_use().is_some() || workspace.is_project_in_use() {
            "an analysis"
        } else {
            "a lexical string"
        };
        match self.mode {
            TestMode::Generate => traits.special_input.unwrap_or(usual),
            TestMode::Check => traits.check_input,
            TestMode::Recognize => "a surface form",
        }
    }
}

/// The lines that say what the inputs are run with.
fn banners(scene: Scene) -> Vec<Styled> {
    let Scene { workspace, theme, keymap, .. } = scene;
    let mut banners = Vec::new();
    if let Some(label) = workspace.lexicon_label() {
        banners.push(Styled::new(format!("{label} ({} switches)", keymap.way_to("rules-alone")), theme.quiet));
    }
    if let Some(desk) = workspace.desk() {
        let label = match desk.through() {
            _ if !workspace.is_project_in_use() => "rules alone".into(),
            Through::LexiconAndRules => "lexicon and rules alone".into(),
            _ => format!("{} ({} next)", desk.recipe().products[desk.product()].name, keymap.way_to("next-product")),
        };
        banners.push(Styled::new(format!("{label} ({} switches)", keymap.way_to("rules-alone")), theme.quiet));
        banners.extend(
            desk.caveat()
                .filter(|_| workspace.is_project_in_use())
                .map(|why| Styled::new(format!("~ {why}"), theme.warning)),
        );
    }
    let board = workspace.board();
    let selection = board.selection();
    if !selection.is_empty() {
        let names = list(selection.into_iter().map(|id| board.name(id).to_string()), 2);
        banners.push(Styled::new(format!("Testing {names}"), theme.quiet));
    }
    if let Some(caveat) = workspace.testing().caveat() {
        banners.push(Styled::new(format!("~ {caveat}"), theme.warning));
    }
    banners
}
