//! Which pane has the focus, which are on show, and where each is on the screen.
//!
//! The editor has whatever the others leave. The rules stand beside it, and the test pane and the inspector below it.

mod dividers;
mod placing;

pub use dividers::Divider;
pub use placing::{Needs, Placed};

use crate::workspace::settings::{PaneName, Proportions};
use ratatui::layout::{Position, Rect};

pub type Pane = PaneName;

pub struct Panes {
    focus: Pane,
    /// The pane on show in each half, when there is room for only one.
    upper: Pane,
    lower: Pane,
    is_zoomed: bool,
    /// What the user has chosen, which is remembered.
    proportions: Proportions,
    /// The most rows that the lower half has needed since the user last turned to something else. If it shrank with
    /// each shorter answer, the screen would jump at every key.
    tallest: u16,
    /// As they were drawn last.
    body: Rect,
    placed: Vec<Placed>,
}

impl Panes {
    pub fn new() -> Self {
        Panes {
            focus: Pane::Editor,
            upper: Pane::Editor,
            lower: Pane::Test,
            is_zoomed: false,
            proportions: Proportions::default(),
            tallest: 0,
            body: Rect::ZERO,
            placed: Vec::new(),
        }
    }

    pub fn focus(&self) -> Pane {
        self.focus
    }

    pub fn proportions(&self) -> &Proportions {
        &self.proportions
    }

    pub fn set_proportions(&mut self, proportions: Proportions) {
        self.proportions = proportions;
    }

    /// A hidden pane is on show for as long as it has the focus.
    pub fn focus_on(&mut self, pane: Pane) {
        if self.focus != pane {
            self.fit_anew();
        }
        self.focus = pane;
        self.bring_forward(pane);
    }

    pub fn cycle_focus(&mut self, forward: bool) {
        let steps = if forward { 1 } else { Pane::ALL.len() - 1 };
        self.focus_on(Pane::ALL[(self.focus as usize + steps) % Pane::ALL.len()]);
    }

    /// Shows a pane in its half, and leaves the focus where it is.
    pub fn bring_forward(&mut self, pane: Pane) {
        if is_lower(pane) {
            self.lower = pane;
        } else {
            self.upper = pane;
        }
    }

    /// Lets the lower half shrink to what it holds.
    pub fn fit_anew(&mut self) {
        self.tallest = 0;
    }

    pub fn toggle_zoom(&mut self) {
        self.is_zoomed = !self.is_zoomed;
    }

    pub fn is_hidden(&self, pane: Pane) -> bool {
        self.proportions.hidden.contains(&pane)
    }

    pub fn set_hidden(&mut self, pane: Pane, is_hidden: bool) {
        if is_hidden {
            self.proportions.hidden.insert(pane);
            self.focus_on(Pane::Editor);
        } else {
            self.proportions.hidden.remove(&pane);
        }
    }

    fn area_of(&self, pane: Pane) -> Option<Rect> {
        self.placed.iter().find(|placed| placed.pane == pane).map(|placed| placed.area)
    }

    /// The pane in whose frame the title of this one stands: itself, its neighbour in the half, or else the first.
    pub fn host_of(&self, pane: Pane) -> Option<Pane> {
        let shown = self.placed.iter().map(|placed| placed.pane);
        shown.min_by_key(|&other| (other != pane, is_lower(other) != is_lower(pane)))
    }

    pub fn at(&self, position: Position) -> Option<Pane> {
        self.placed.iter().find(|placed| placed.area.contains(position)).map(|placed| placed.pane)
    }
}

fn is_lower(pane: Pane) -> bool {
    matches!(pane, Pane::Test | Pane::Inspector)
}
