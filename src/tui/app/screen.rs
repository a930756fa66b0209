//! The whole screen: the status line, the panes in their frames, and the hints.

use super::inspecting::subject;
use super::{App, KeyMode, Phase};
use crate::recipe::paths;
use crate::source::width;
use crate::tui::inspector::Tab;
use crate::tui::layout::{Pane, Placed};
use crate::tui::paint::{Pen, paragraph, take_bottom, wrap};
use crate::tui::scene::Scene;
use crate::tui::test_pane::{MODES, mode_title};
use crate::tui::{menu, status_line};
use crate::workspace::TestMode;
use ratatui::Frame;
use ratatui::buffer::Buffer;
use ratatui::layout::{Constraint, Layout, Position, Rect};
use ratatui::style::Style;
use ratatui::widgets::{Block, BorderType, Widget};

const MAX_MESSAGE_ROWS: usize = 4;

/// What a click on a title does.
#[derive(Clone, Copy)]
pub(super) enum ClickTarget {
    Pane(Pane),
    Mode(TestMode),
    Tab(Tab),
}

/// A title as it was drawn.
pub(super) struct Title {
    pub area: Rect,
    pub target: ClickTarget,
}

/// A title that is to be drawn.
struct Caption {
    text: String,
    target: ClickTarget,
    is_active: bool,
}

/// Leaves out captions from the left until the active one fits.
fn with_active_in_view(mut captions: Vec<Caption>, columns: usize) -> Vec<Caption> {
    let needed = |captions: &[Caption]| {
        let last = captions.iter().rposition(|caption| caption.is_active).filter(|&last| last > 0)?;
        Some(captions[..=last].iter().map(|caption| width(&caption.text) + 2).sum::<usize>())
    };
    while needed(&captions).is_some_and(|needed| needed > columns) {
        captions.remove(0);
    }
    captions
}

impl App {
    pub fn draw(&mut self, frame: &mut Frame) {
        let mut area = frame.area();
        let screen = frame.buffer_mut();
        let columns = usize::from(area.width.saturating_sub(1));
        let rows = self.message.as_ref().map_or(1, |message| wrap(message, columns).len().min(MAX_MESSAGE_ROWS));
        let bottom = take_bottom(&mut area, rows as u16);
        let [top, body] = Layout::vertical([Constraint::Length(1), Constraint::Fill(1)]).areas(area);
        match &self.message {
            Some(message) => paragraph(screen, bottom, &format!(" {message}"), self.theme.accent),
            None => self.draw_hints(&mut Pen::new(screen, bottom, 0)),
        }
        let mut pen = Pen::new(screen, top, 0);
        pen.put(" twolab  ", self.theme.accent);
        let mut cursor = None;
        if self.phase != Phase::Starting {
            status_line::draw(&self.workspace, &self.theme, &mut pen);
            cursor = self.draw_panes(body, screen);
        }
        if self.key_mode == KeyMode::Menu {
            menu::draw(&self.keymap, self.panes.focus(), body, &self.theme, screen);
            cursor = None;
        }
        if let Some(dialog) = &mut self.dialog {
            cursor = dialog.draw(body, cursor, &self.theme, screen);
        }
        if let Some(position) = cursor {
            frame.set_cursor_position(position);
        }
    }

    /// Gives the place for the terminal's cursor, if the pane with the focus has one.
    fn draw_panes(&mut self, body: Rect, screen: &mut Buffer) -> Option<Position> {
        self.titles.clear();
        let mut cursor = None;
        let mut said = Vec::new();
        // The editor comes last, so that its remarks can leave out what another pane says.
        for Placed { pane, area } in self.arrange(body).into_iter().rev() {
            let inner = self.draw_frame(pane, area, screen);
            let has_focus = pane == self.panes.focus();
            let scene = Scene { has_focus, said: &said, ..Scene::new(&self.workspace, &self.theme, &self.keymap) };
            let mut wanted = None;
            match pane {
                Pane::Editor => wanted = self.editors.current_mut().draw(scene, inner, screen),
                Pane::Test => wanted = self.test.draw(scene, inner, screen),
                Pane::Rules => said = self.rules.draw(scene, inner, screen),
                Pane::Inspector => {
                    said = self.inspector.draw(scene, subject(&self.rules, &self.test, &self.workspace), inner, screen);
                }
            }
            if has_focus {
                cursor = wanted;
            }
        }
        cursor
    }

    /// Draws a pane's frame with its titles, and those of any pane that it hides. Gives the area inside.
    fn draw_frame(&mut self, pane: Pane, area: Rect, screen: &mut Buffer) -> Rect {
        let block = if pane == self.panes.focus() {
            Block::bordered().border_type(BorderType::Thick).border_style(self.theme.accent)
        } else {
            Block::bordered().border_type(BorderType::Plain).border_style(self.theme.quiet)
        };
        let inner = block.inner(area);
        block.render(area, screen);
        let here = Pane::ALL.into_iter().filter(|&other| self.panes.host_of(other) == Some(pane));
        let captions: Vec<Caption> = here.flat_map(|other| self.captions(other, other == pane)).collect();
        let is_alone = captions.len() == 1;
        let row = Rect { x: inner.x, width: inner.width, ..area };
        let captions = with_active_in_view(captions, row.width.into());
        let mut pen = Pen::new(screen, row, 0);
        for Caption { text, target, is_active } in captions {
            let start = pen.used();
            let label = if is_active && !is_alone { format!("[{text}]") } else { format!(" {text} ") };
            pen.put(&label, Style::reset().patch(if is_active { self.theme.accent } else { self.theme.quiet }));
            let area = Rect::new(row.x.saturating_add(start), row.y, pen.used() - start, 1);
            self.titles.push(Title { area, target });
        }
        inner
    }

    fn captions(&self, pane: Pane, is_shown: bool) -> Vec<Caption> {
        let single =
            |text: &str| vec![Caption { text: text.into(), target: ClickTarget::Pane(pane), is_active: is_shown }];
        let of_mode = |mode| Caption {
            text: mode_title(mode).into(),
            target: ClickTarget::Mode(mode),
            is_active: mode == self.test.mode(),
        };
        let of_tab = |&tab: &Tab| Caption {
            text: tab.title().into(),
            target: ClickTarget::Tab(tab),
            is_active: tab == self.inspector.tab(),
        };
        match pane {
            Pane::Editor if self.workspace.desk().is_some() => {
                let document = self.document();
                let name = document.path().map_or_else(|| document.name(), paths::brief);
                single(&if document.is_modified() { name + " ●" } else { name })
            }
            Pane::Editor => single("Grammar"),
            Pane::Rules => single("Rules"),
            Pane::Test if is_shown => MODES.into_iter().map(of_mode).collect(),
            Pane::Test => single("Test"),
            Pane::Inspector if is_shown => self.inspector.tabs(&self.workspace).iter().map(of_tab).collect(),
            Pane::Inspector => single(self.inspector.tab().title()),
        }
    }
}
