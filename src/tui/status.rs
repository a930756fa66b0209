//! The words for the state of a rule or an intersection.

use super::scene::Scene;
use super::theme::Styled;
use crate::source::{count, list};
use crate::workspace::{Board, Id, Status};
use ratatui::style::Style;

/// What fits on a row of the rules pane.
pub struct Brief {
    pub sign: Styled,
    /// Ways to say it, the longest first.
    pub words: Vec<String>,
    pub style: Style,
}

/// `Intersection` or `Composition`
pub fn combination_title(board: &Board) -> String {
    let word = board.combination();
    word[..1].to_uppercase() + &word[1..]
}

pub fn brief(scene: Scene, id: Id, status: &Status, has_conflict: bool) -> Brief {
    let theme = scene.theme;
    let board = scene.workspace.board();
    let brief = |sign: &str, words: Vec<String>, style| Brief { sign: Styled::new(sign, style), words, style };
    let sizes = || {
        let Some(automaton) = board.automaton(id) else { return Vec::new() };
        let [states, classes] = automaton.whole.size();
        vec![format!("{states} {classes:>10}"), states]
    };
    match status {
        Status::Compiling => {
            brief("…", progress(board, id).into_iter().chain(["compiling".into()]).collect(), theme.accent)
        }
        Status::Ready if has_conflict => brief("!", vec!["conflict".into()], theme.warning),
        Status::Ready => Brief { sign: Styled::new("✓", theme.good), words: sizes(), style: theme.quiet },
        Status::Stale(why) => brief("~", vec![format!("stale: {why}"), "stale".into()], theme.warning),
        Status::Failed(_) => brief("✗", vec!["error".into()], theme.bad),
        Status::Uncompiled => brief("-", vec!["not compiled".into()], theme.quiet),
    }
}

fn progress(board: &Board, id: Id) -> Option<String> {
    let intersection = board.intersection(id)?;
    let progress = intersection.progress()?;
    Some(format!("{}/{}, {}", progress.members, intersection.members().len(), count(progress.states, "state")))
}

/// What the row has no room for.
pub fn details(scene: Scene, id: Id) -> Option<Styled> {
    let theme = scene.theme;
    let board = scene.workspace.board();
    let name = board.name(id);
    Some(match (board.status(id)?, board.panel(id)) {
        (Status::Stale(why), _) => {
            let key = scene.keymap.way_to("recompile");
            let state = if scene.is_said(&format!("stale: {why}")) {
                String::new()
            } else {
                format!("{name} is stale: {why}. ")
            };
            Styled::new(format!("{state}{key} recompiles it."), theme.warning)
        }
        (Status::Failed(why), _) if board.automaton(id).is_some() => {
            Styled::new(format!("{why}. Tests use its last good version."), theme.bad)
        }
        (Status::Failed(why), _) => Styled::new(why, theme.bad),
        (Status::Ready, Some(panel)) => {
            Styled::new(format!("{name} was recompiled and is {}", panel.change()?.text()), Style::new())
        }
        _ => {
            let names = board.intersection(id)?.members().iter().map(|&member| board.name(member).to_string());
            let members = list(names.filter(|name| !name.is_empty()), 8);
            Styled::new(format!("{} of {members}", combination_title(board)), theme.quiet)
        }
    })
}
