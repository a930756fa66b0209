//! The commands for rules and intersections, and for the options under which they are compiled.

use super::{App, Dialog};
use crate::source::count;
use crate::tui::layout::Pane;
use crate::tui::options::OptionsForm;
use crate::tui::status::combination_title;
use crate::workspace::{Id, OptionChoice, Status};

impl App {
    pub(super) fn rule_at_cursor(&self) -> Option<Id> {
        self.editor().is_grammar().then(|| self.workspace.rule_at(self.editor().buffer().cursor_offset()))?
    }

    pub(super) fn toggle_selected(&mut self) {
        let Some(id) = self.rules.current() else { return };
        let mut selection = self.workspace.board().selection();
        if selection.contains(&id) {
            selection.retain(|&other| other != id);
        } else {
            selection.push(id);
        }
        self.workspace.select(&selection);
    }

    pub(super) fn toggle_all_selected(&mut self) {
        let board = self.workspace.board();
        let ids = if board.selection().is_empty() { board.in_use() } else { Vec::new() };
        self.workspace.select(&ids);
    }

    pub(super) fn go_to_source(&mut self) {
        match self.rules.current().and_then(|id| self.workspace.line_of(id)) {
            Some(line) => self.go_to_line(line),
            None => self.say(format!("The {} has no text of its own.", self.workspace.board().combination())),
        }
    }

    pub(super) fn intersect(&mut self) {
        let board = self.workspace.board();
        let combination = board.combination();
        let members = board.in_use();
        if members.len() < 2 {
            return self
                .say(format!("Select at least two rules with Space, or none for the {combination} of all rules."));
        }
        let title = format!("Name the {combination} of {}", count(members.len(), "member"));
        let suggestion = format!("{} {}", combination_title(board), board.intersections().len() + 1);
        let make = |app: &mut App, name: &str| match app.workspace.intersect(name, members) {
            Ok(id) => {
                app.workspace.select(&[]);
                app.rules.choose(id);
                app.panes.focus_on(Pane::Rules);
            }
            Err(why) => app.say(why),
        };
        self.dialog = Some(Dialog::prompt(&title, &suggestion, make));
    }

    /// In the editor, the rule under its cursor. Elsewhere the selection, if there is one.
    pub(super) fn recompile(&mut self) {
        let board = self.workspace.board();
        let mut ids = match self.rule_at_cursor() {
            Some(id) if self.panes.focus() == Pane::Editor => vec![id],
            _ => board.selection(),
        };
        // The foot of the pane promises this of a stale current row, whatever is selected.
        if let Some(current) = self.rules.current().filter(|&id| ids.is_empty() || board.is_stale(id)) {
            ids.push(current);
        }
        if self.workspace.current_plan().is_some() && ids.iter().all(|&id| board.status(id) == Some(&Status::Ready)) {
            ids = board.stale_holders(&ids);
            if ids.is_empty() {
                let all = self.keymap.way_to("recompile-all");
                return self.say(format!("That is up to date. {all} recompiles whatever else is not."));
            }
        }
        self.workspace.recompile(&ids);
    }

    pub(super) fn recompile_current(&mut self) {
        self.workspace.recompile(self.rules.current().as_slice());
    }

    pub(super) fn recompile_all(&mut self) {
        self.workspace.recompile(&self.workspace.board().all_ids());
    }

    /// The current one if that is being built, and else the newest that is.
    pub(super) fn cancel_intersection(&mut self) {
        let all = self.workspace.board().intersections();
        let building: Vec<Id> = all.iter().filter(|one| one.is_compiling()).map(|one| one.id()).collect();
        if let Some(id) = self.rules.current().filter(|id| building.contains(id)).or(building.last().copied()) {
            self.workspace.cancel_intersection(id);
        }
    }

    pub(super) fn delete_current(&mut self) {
        let Some(id) = self.rules.current() else { return };
        if let Some(panel) = self.workspace.board().panel(id) {
            let name = panel.name();
            self.say(format!("Dropped the automaton of \"{name}\". Its text is as it was; recompile to get it back."));
        }
        self.workspace.delete(id);
    }

    pub(super) fn show_options(&mut self) {
        let form = OptionsForm::new(self.workspace.latest().map(|plan| &**plan), self.workspace.board().is_manual());
        self.dialog = Some(Dialog::options(form, App::apply_options));
    }

    fn apply_options(&mut self, form: OptionsForm) {
        let choices = form.choices(self.workspace.latest().map(|plan| &**plan));
        if let Err(why) = self.workspace.configure(form.is_manual(), &choices) {
            self.say(why);
            self.dialog = Some(Dialog::options(form, App::apply_options));
            return;
        }
        let directive = |choice: &OptionChoice| Some(format!("{}={}", choice.name, choice.value.as_ref()?));
        let directives: Vec<String> = choices.iter().filter_map(directive).collect();
        if !directives.is_empty() {
            let comment = format!("! twolab: {}", directives.join(" "));
            self.say(format!("Set for this workbench. For the commands too, add to the grammar: {comment}"));
        }
    }
}
