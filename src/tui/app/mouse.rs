//! Clicks, drags and the wheel.

use super::screen::ClickTarget;
use super::{App, KeyMode};
use crate::tui::layout::{Divider, Pane};
use crate::tui::rules_pane::RulesRequest;
use crossterm::event::{MouseButton, MouseEvent, MouseEventKind};
use ratatui::layout::Position;
use std::time::{Duration, Instant};

/// The rows, or in the editor the columns, that one notch of the wheel scrolls.
const WHEEL_STEP: isize = 3;
/// Terminals report the two clicks of a double click, and not that it is one.
const DOUBLE_CLICK: Duration = Duration::from_millis(if cfg!(test) { 60_000 } else { 450 });

#[derive(Default)]
pub(super) struct Pointer {
    /// The one that is being dragged.
    pub divider: Option<Divider>,
    last_click: Option<(Position, Instant)>,
}

impl Pointer {
    /// Notes a click, and tells whether it is the second of two.
    fn is_double_click(&mut self, at: Position) -> bool {
        let is_second = self.last_click.is_some_and(|(last, time)| last == at && time.elapsed() < DOUBLE_CLICK);
        self.last_click = (!is_second).then(|| (at, Instant::now()));
        is_second
    }
}

impl App {
    pub(super) fn mouse(&mut self, mouse: MouseEvent) {
        let at = Position::new(mouse.column, mouse.row);
        match mouse.kind {
            MouseEventKind::Down(MouseButton::Left) => self.click(at),
            MouseEventKind::Drag(MouseButton::Left) => self.drag(at),
            MouseEventKind::Up(MouseButton::Left) => self.pointer.divider = None,
            MouseEventKind::ScrollDown => self.scroll(at, 0, WHEEL_STEP),
            MouseEventKind::ScrollUp => self.scroll(at, 0, -WHEEL_STEP),
            MouseEventKind::ScrollRight => self.scroll(at, 1, 0),
            MouseEventKind::ScrollLeft => self.scroll(at, -1, 0),
            _ => {}
        }
    }

    fn drag(&mut self, to: Position) {
        match self.pointer.divider {
            Some(divider) => self.panes.drag(divider, to),
            None if self.panes.focus() == Pane::Editor => self.editor_mut().drag(to),
            None => {}
        }
    }

    fn scroll(&mut self, at: Position, sidesteps: isize, rows: isize) {
        match self.panes.at(at) {
            Some(Pane::Editor) => self.editor_mut().scroll(sidesteps * WHEEL_STEP, rows),
            Some(Pane::Rules) => self.rules.scroll(rows),
            Some(Pane::Test) => self.test.scroll(rows),
            Some(Pane::Inspector) => self.inspector.scroll(sidesteps, rows),
            None => {}
        }
    }

    fn click(&mut self, at: Position) {
        self.message = None;
        self.key_mode = KeyMode::Plain;
        self.pointer.divider = self.panes.divider_at(at);
        match self.titles.iter().find(|title| title.area.contains(at)).map(|title| title.target) {
            Some(ClickTarget::Pane(pane)) => self.panes.focus_on(pane),
            Some(ClickTarget::Mode(mode)) => self.test_in(mode),
            Some(ClickTarget::Tab(tab)) => self.inspect(tab),
            None if self.pointer.divider.is_some() => {}
            None => self.click_in_pane(at),
        }
    }

    fn click_in_pane(&mut self, at: Position) {
        let Some(pane) = self.panes.at(at) else { return };
        self.panes.focus_on(pane);
        match pane {
            Pane::Editor => {
                let request = self.editor_mut().click(at);
                if self.pointer.is_double_click(at) && request.is_none() {
                    self.editor_mut().select_word();
                }
                self.serve_editor(request);
            }
            Pane::Rules => match self.rules.click(at, self.workspace.board()) {
                Some(RulesRequest::ToggleSelected) => self.toggle_selected(),
                Some(RulesRequest::GoToSource) => self.go_to_source(),
                None => {}
            },
            Pane::Test => self.test.click(at),
            Pane::Inspector => {
                if self.inspector.click(at) {
                    self.follow_link();
                }
            }
        }
    }
}
