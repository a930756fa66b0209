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
}
