//! What a pane may look at while it draws itself.

use super::keymap::Keymap;
use super::theme::Theme;
use crate::workspace::Workspace;

#[derive(Clone, Copy)]
pub struct Scene<'a> {
    pub workspace: &'a Workspace,
    pub theme: &'a Theme,
    pub keymap: &'a Keymap,
    pub has_focus: bool,
    /// The lines that other panes have on the screen, which need not be said again.
    pub said: &'a [String],
}

impl<'a> Scene<'a> {
    pub fn new(workspace: &'a Workspace, theme: &'a Theme, keymap: &'a Keymap) -> Self {
        Scene { workspace, theme, keymap, has_focus: false, said: &[] }
    }

    pub fn is_said(&self, text: &str) -> bool {
        self.said.iter().any(|line| line.contains(text))
    }
}
