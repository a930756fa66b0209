//! The commands that open a view in the inspector, or follow a line of one.

use super::{App, Dialog};
use crate::analysis::verdicts::Verdict;
use crate::tui::inspector::{Inspected, Tab};
use crate::tui::layout::Pane;
use crate::tui::problems;
use crate::tui::rules_pane::RulesPane;
use crate::tui::scene::Scene;
use crate::tui::test_pane::TestPane;
use crate::workspace::{Question, Workspace};

pub(super) fn subject<'a>(rules: &RulesPane, test: &TestPane, workspace: &'a Workspace) -> Inspected<'a> {
    Inspected { automaton: rules.current(), word: test.current_word(workspace), stepping: test.stepping(workspace) }
}

impl App {
    pub(super) fn inspect(&mut self, tab: Tab) {
        self.inspector.show(tab);
        self.panes.focus_on(Pane::Inspector);
    }

    pub(super) fn cycle_tab(&mut self, forward: bool) {
        self.inspector.cycle_tab(forward, self.workspace.board());
    }

    /// The focus stays where it is, so that the view follows the editor's cursor.
    pub(super) fn show_directions(&mut self) {
        if !Tab::on_offer(self.workspace.board()).contains(&Tab::Directions) {
            return self.say("Only rewrite rules have directions.");
        }
        self.inspector.show(Tab::Directions);
        self.panes.bring_forward(Pane::Inspector);
    }

    /// For an explanation that the user did not ask for. It neither takes the focus nor hides the pane that has it.
    pub(super) fn offer_why(&mut self, question: Question) {
        self.inspector.show_why(question);
        if self.panes.focus() != Pane::Test {
            self.panes.bring_forward(Pane::Inspector);
        }
    }

    /// The focus stays where it is, unless the view would then be hidden.
    pub(super) fn show_why(&mut self, question: Question) {
        self.offer_why(question);
        if self.panes.share_a_frame(self.panes.focus(), Pane::Inspector) {
            self.panes.focus_on(Pane::Inspector);
        }
    }

    fn test_at_cursor(&self) -> Option<&Verdict> {
        self.workspace.testing().verdict_on_line(self.editor().buffer().cursor().row + 1)
    }

    pub(super) fn explain(&mut self) {
        match self.test_at_cursor().filter(|_| self.panes.focus() == Pane::Editor) {
            Some(verdict) => self.show_why(Question::Test(verdict.case.title.clone())),
            None => self.explain_input(),
        }
    }

    pub(super) fn explain_failure_at_cursor(&mut self) {
        if let Some(verdict) = self.test_at_cursor().filter(|verdict| verdict.failure.is_some()) {
            self.offer_why(Question::Test(verdict.case.title.clone()));
        }
    }

    pub(super) fn follow_link(&mut self) {
        if self.inspector.tab() == Tab::Problems {
            return self.follow_problem();
        }
        let scene = Scene { workspace: &self.workspace, theme: &self.theme, keymap: &self.keymap, has_focus: true };
        let Some(line) = self.inspector.link(scene, subject(&self.rules, &self.test, &self.workspace)) else { return };
        self.go_to_line(line);
        if self.inspector.tab() == Tab::Tests && self.test_at_cursor().is_some() {
            self.explain();
        }
    }

    /// No editor holds the lexicon, so a place in it is shown on a page.
    fn follow_problem(&mut self) {
        let Some(&row) = problems::rows(&self.workspace).get(self.inspector.current_line()) else { return };
        if row.is_in_lexicon {
            self.dialog = Some(Dialog::page("In the lexicon", row.page()));
        } else {
            self.go_to_place(row.problem.place());
        }
    }
}
