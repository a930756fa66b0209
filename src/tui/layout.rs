//! Which pane has the focus, and where each is on the screen.

use ratatui::layout::{Constraint, Layout, Position, Rect};

/// Below this width the panes of each half become tabs, and below this height so do the halves.
const WIDE: u16 = 100;
const TALL: u16 = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pane {
    Editor,
    Rules,
    Test,
    Inspector,
}

impl Pane {
    pub const ALL: [Pane; 4] = [Pane::Editor, Pane::Rules, Pane::Test, Pane::Inspector];

    pub fn name(self) -> &'static str {
        match self {
            Pane::Editor => "editor",
            Pane::Rules => "rules",
            Pane::Test => "test",
            Pane::Inspector => "inspector",
        }
    }

    fn is_lower(self) -> bool {
        matches!(self, Pane::Test | Pane::Inspector)
    }
}

#[derive(Clone, Copy)]
pub struct Placed {
    pub pane: Pane,
    pub area: Rect,
}

/// How many panes the screen has room for.
#[derive(Clone, Copy)]
enum Division {
    Single,
    Halves,
    Quarters,
}

pub struct Panes {
    focus: Pane,
    /// The pane on show in each half, when there is room for only one.
    upper: Pane,
    lower: Pane,
    is_zoomed: bool,
    /// As they were drawn last.
    split: Division,
    placed: Vec<Placed>,
}

impl Panes {
    pub fn new() -> Self {
        Panes {
            focus: Pane::Editor,
            upper: Pane::Editor,
            lower: Pane::Test,
            is_zoomed: false,
            split: Division::Quarters,
            placed: Vec::new(),
        }
    }

    pub fn focus(&self) -> Pane {
        self.focus
    }

    pub fn focus_on(&mut self, pane: Pane) {
        self.focus = pane;
        self.bring_forward(pane);
    }

    pub fn cycle_focus(&mut self, forward: bool) {
        let steps = if forward { 1 } else { Pane::ALL.len() - 1 };
        self.focus_on(Pane::ALL[(self.focus as usize + steps) % Pane::ALL.len()]);
    }

    /// Shows a pane in its half, and leaves the focus where it is.
    pub fn bring_forward(&mut self, pane: Pane) {
        if pane.is_lower() {
            self.lower = pane;
        } else {
            self.upper = pane;
        }
    }

    pub fn toggle_zoom(&mut self) {
        self.is_zoomed = !self.is_zoomed;
    }

    /// Whether only one of the two can be on show.
    pub fn share_a_frame(&self, a: Pane, b: Pane) -> bool {
        match self.split {
            Division::Single => true,
            Division::Halves => a.is_lower() == b.is_lower(),
            Division::Quarters => a == b,
        }
    }

    pub fn at(&self, position: Position) -> Option<Pane> {
        self.placed.iter().find(|placed| placed.area.contains(position)).map(|placed| placed.pane)
    }

    pub fn arrange(&mut self, body: Rect) -> Vec<Placed> {
        let place = |pane, area| Placed { pane, area };
        let [upper, lower] = Layout::vertical([Constraint::Fill(3), Constraint::Fill(2)]).areas(body);
        if self.is_zoomed || body.height < TALL {
            self.split = Division::Single;
            self.placed = vec![place(self.focus, body)];
        } else if body.width < WIDE {
            self.split = Division::Halves;
            self.placed = vec![place(self.upper, upper), place(self.lower, lower)];
        } else {
            let [editor, rules] = Layout::horizontal([Constraint::Percentage(58), Constraint::Fill(1)]).areas(upper);
            let [test, inspector] = Layout::horizontal([Constraint::Percentage(44), Constraint::Fill(1)]).areas(lower);
            self.split = Division::Quarters;
            self.placed = vec![
                place(Pane::Editor, editor),
                place(Pane::Rules, rules),
                place(Pane::Test, test),
                place(Pane::Inspector, inspector),
            ];
        }
        self.placed.clone()
    }
}
