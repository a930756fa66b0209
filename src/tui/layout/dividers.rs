//! The borders between panes, which the mouse and the arrow keys move.

use super::{Pane, Panes, is_lower};
use crate::workspace::settings::Proportions;
use ratatui::layout::Position;

/// What one press of an arrow key moves an upright border.
const STEP_COLUMNS: i16 = 4;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Divider {
    BeforeRules,
    BeforeInspector,
    AboveLowerHalf,
}

impl Panes {
    /// The first column or row after a divider, if the screen has it.
    fn place_of(&self, divider: Divider) -> Option<u16> {
        let beside = |left: Pane, right: Pane| self.area_of(left).and(self.area_of(right)).filter(|_| self.is_wide());
        match divider {
            Divider::BeforeRules => Some(beside(Pane::Editor, Pane::Rules)?.x),
            Divider::BeforeInspector => Some(beside(Pane::Test, Pane::Inspector)?.x),
            Divider::AboveLowerHalf => {
                self.placed.iter().skip(1).find(|placed| is_lower(placed.pane)).map(|placed| placed.area.y)
            }
        }
    }

    /// A divider is the two frames that meet there.
    pub fn divider_at(&self, at: Position) -> Option<Divider> {
        let upright = if is_lower(self.at(at)?) { Divider::BeforeInspector } else { Divider::BeforeRules };
        let is_at =
            |divider: Divider, own: u16| self.place_of(divider).is_some_and(|place| own == place || own + 1 == place);
        [(Divider::AboveLowerHalf, at.y), (upright, at.x)]
            .into_iter()
            .find(|&(divider, own)| is_at(divider, own))
            .map(|(divider, _)| divider)
    }

    pub fn drag(&mut self, divider: Divider, to: Position) {
        let percent = |part: u16, whole: u16| {
            let whole = u32::from(whole.max(1));
            Some(((u32::from(part) * 100 + whole / 2) / whole).clamp(1, 99) as u8)
        };
        let body = self.body;
        match divider {
            Divider::BeforeRules => self.proportions.rules = percent(body.right().saturating_sub(to.x), body.width),
            Divider::BeforeInspector => self.proportions.test = percent(to.x.saturating_sub(body.x), body.width),
            Divider::AboveLowerHalf => {
                self.proportions.lower = percent(body.bottom().saturating_sub(to.y), body.height)
            }
        }
    }

    /// Moves a border of the pane with the focus by one step.
    pub fn nudge(&mut self, right: i16, down: i16) {
        let divider = match right {
            0 => Divider::AboveLowerHalf,
            _ if is_lower(self.focus) => Divider::BeforeInspector,
            _ => Divider::BeforeRules,
        };
        if let Some(place) = self.place_of(divider) {
            let moved = place.saturating_add_signed(right * STEP_COLUMNS + down);
            self.drag(divider, Position::new(moved, moved));
        }
    }

    pub fn reset(&mut self) {
        self.proportions = Proportions::default();
        self.is_zoomed = false;
        self.fit_anew();
    }
}
