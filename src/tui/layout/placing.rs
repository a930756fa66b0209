//! Shares the screen out among the panes.

use super::{Pane, Panes, is_lower};
use ratatui::layout::Rect;

/// Below this width the panes of each half become tabs, and below this height so do the halves.
const WIDE: u16 = 100;
const TALL: u16 = 16;
/// The rows or columns that a frame takes.
const FRAME: u16 = 2;
/// No pane is made smaller, frame included.
const LEAST_ROWS: u16 = 3;
const LEAST_COLUMNS: u16 = 16;
/// Unless the user has chosen otherwise, these are the greatest shares in percent: of the rules, of the lower half, and
/// of the lower half while it is being read.
const RULES_SHARE: u8 = 28;
const LOWER_SHARE: u8 = 28;
const READING_SHARE: u8 = 50;
const TEST_SHARE: u8 = 40;
/// A verdict, an alignment and a reason.
const EXPLANATION_ROWS: u16 = 10 + FRAME;
/// On a narrow screen, the test pane above an explanation keeps its input, a banner and the result.
const STACKED_TEST_ROWS: u16 = 3 + FRAME;

#[derive(Clone, Copy)]
pub struct Placed {
    pub pane: Pane,
    pub area: Rect,
}

/// What the panes have to show.
pub trait Needs {
    fn is_empty(&self, pane: Pane) -> bool;
    /// The columns in which the rules pane would cut nothing.
    fn rules_columns(&self) -> u16;
    /// The rows in which a lower pane of this width would show all. It need not count past `most`.
    fn rows(&mut self, pane: Pane, columns: u16, most: u16) -> u16;
    /// Whether the inspector has an answer that the user has asked for.
    fn is_explaining(&self) -> bool;
}

fn share(whole: u16, percent: u8) -> u16 {
    ((u32::from(whole) * u32::from(percent) + 50) / 100) as u16
}

/// The two parts of an area, of which the left has `columns` if that leaves room for both.
fn side_by_side(area: Rect, columns: u16) -> [Rect; 2] {
    let width = columns.clamp(LEAST_COLUMNS, area.width - LEAST_COLUMNS);
    [Rect { width, ..area }, Rect { x: area.x + width, width: area.width - width, ..area }]
}

impl Panes {
    /// Whether the screen has room for just the pane with the focus.
    pub fn is_single(&self) -> bool {
        self.is_zoomed || self.body.height < TALL
    }

    pub(super) fn is_wide(&self) -> bool {
        self.body.width >= WIDE
    }

    pub fn arrange(&mut self, body: Rect, needs: &mut impl Needs) -> Vec<Placed> {
        self.body = body;
        self.placed = if self.is_single() {
            vec![Placed { pane: self.focus, area: body }]
        } else {
            let lower = self.lower_half(needs);
            let height = lower.first().map_or(body.height, |first| first.area.y - body.y);
            [self.upper_half(Rect { height, ..body }, needs), lower].concat()
        };
        self.placed.clone()
    }

    fn is_wanted(&self, pane: Pane, needs: &impl Needs) -> bool {
        pane == self.focus || !(self.is_hidden(pane) || needs.is_empty(pane))
    }

    fn upper_half(&self, area: Rect, needs: &impl Needs) -> Vec<Placed> {
        if !self.is_wanted(Pane::Rules, needs) {
            return vec![Placed { pane: Pane::Editor, area }];
        }
        if !self.is_wide() {
            return vec![Placed { pane: self.upper, area }];
        }
        let columns = match self.proportions.rules {
            Some(percent) => share(area.width, percent),
            None if self.focus == Pane::Rules => share(area.width, READING_SHARE),
            None => share(area.width, RULES_SHARE).min(needs.rules_columns().saturating_add(FRAME)),
        };
        let [editor, rules] = side_by_side(area, area.width.saturating_sub(columns));
        vec![Placed { pane: Pane::Editor, area: editor }, Placed { pane: Pane::Rules, area: rules }]
    }

    fn lower_half(&mut self, needs: &mut impl Needs) -> Vec<Placed> {
        let mut panes = vec![Pane::Test, Pane::Inspector];
        panes.retain(|&pane| self.is_wanted(pane, needs));
        if panes.len() == 2 && !self.is_wide() {
            panes.retain(|&pane| pane == self.lower || pane == self.focus);
        }
        let is_stacked = panes.len() == 2 && !self.is_wide();
        let areas = match panes.len() {
            2 if !is_stacked => {
                side_by_side(self.body, share(self.body.width, self.proportions.test.unwrap_or(TEST_SHARE)))
            }
            _ => [self.body; 2],
        };
        let mut placed: Vec<Placed> = panes.into_iter().zip(areas).map(|(pane, area)| Placed { pane, area }).collect();
        let above = if is_stacked { STACKED_TEST_ROWS } else { 0 };
        let own = self.lower_rows(&placed[usize::from(is_stacked)..], needs);
        let height = (own.max(LEAST_ROWS) + above).min(self.body.height - LEAST_ROWS);
        for Placed { area, .. } in &mut placed {
            area.y = self.body.bottom() - height;
            area.height = height;
        }
        if let [test, inspector] = &mut placed[..]
            && is_stacked
        {
            test.area.height = above;
            inspector.area.y += above;
            inspector.area.height -= above;
        }
        placed
    }

    /// The height of panes that stand side by side.
    fn lower_rows(&mut self, placed: &[Placed], needs: &mut impl Needs) -> u16 {
        if let Some(percent) = self.proportions.lower {
            return share(self.body.height, percent);
        }
        let is_explaining = needs.is_explaining() && placed.iter().any(|placed| placed.pane == Pane::Inspector);
        let mut most = share(self.body.height, if is_lower(self.focus) { READING_SHARE } else { LOWER_SHARE });
        if is_explaining {
            most = most.max(EXPLANATION_ROWS.min(self.body.height / 2));
        }
        for Placed { pane, area } in placed {
            self.tallest =
                self.tallest.max(needs.rows(*pane, area.width.saturating_sub(FRAME), most).saturating_add(FRAME));
        }
        self.tallest.min(most)
    }
}
