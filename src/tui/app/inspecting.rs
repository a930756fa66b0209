//! The commands that open a view in the inspector, or follow a line of one.

use super::{App, Dialog};
use crate::report::Link;
use crate::tui::found::FoundPlaces;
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
        self.panes.fit_anew();
        self.panes.focus_on(Pane::Inspector);
    }

    pub(super) fn show_found(&mut self, found: FoundPlaces) {
        self.inspector.show_found(found);
        self.inspect(Tab::Found);
    }

    pub(super) fn cycle_tab(&mut self, forward: bool) {
        self.inspector.cycle_tab(forward, &self.workspace);
    }

    /// The focus stays where it is, so that the view follows the editor's cursor.
    pub(super) fn show_directions(&mut self) {
        if !Tab::on_offer(&self.workspace).contains(&Tab::Directions) {
            return self.say("Only rewrite rules have directions.");
        }
        self.inspector.show(Tab::Directions);
        self.reveal_inspector();
    }

    /// For an explanation that the user did not ask for. It does not take the focus.
    pub(super) fn offer_why(&mut self, question: Question) {
        self.inspector.show_why(question);
        self.panes.bring_forward(Pane::Inspector);
    }

    pub(super) fn show_why(&mut self, question: Question) {
        self.inspector.show_why(question);
        self.reveal_inspector();
    }

    /// The focus stays where it is, unless the view would then be hidden.
    pub(super) fn reveal_inspector(&mut self) {
        self.panes.bring_forward(Pane::Inspector);
        if self.panes.is_single() || self.panes.is_hidden(Pane::Inspector) {
            self.panes.focus_on(Pane::Inspector);
        }
    }

    /// The question for the test under the cursor, and whether that fails.
    pub(super) fn test_at_cursor(&self) -> Option<(Question, bool)> {
        let row = self.editor().buffer().cursor().row;
        if !self.editor().is_grammar() {
            return self
                .editor()
                .project_test(&self.workspace, row)
                .map(|test| (Question::about(test.outcome), test.outcome.mismatch.is_some()));
        }
        let verdict = self.workspace.testing().verdict_on_line(row + 1)?;
        Some((Question::Test(verdict.case.title.clone()), verdict.failure.is_some()))
    }

    fn link(&mut self) -> Option<Link> {
        let scene = Scene::new(&self.workspace, &self.theme, &self.keymap);
        self.inspector.link(scene, subject(&self.rules, &self.test, &self.workspace))
    }

    /// The question for the project's test that the view's current line is about.
    pub(super) fn question_of_line(&mut self) -> Option<Question> {
        let link = self.link().filter(|_| matches!(self.inspector.tab(), Tab::Tests | Tab::Paradigm))?;
        Some(Question::about(self.workspace.desk()?.results()?.on_line(link.file, link.line)?.outcome))
    }

    /// The same for a test in the grammar's comments.
    pub(super) fn test_of_line(&mut self) -> Option<Question> {
        let link = self.link().filter(|link| self.inspector.tab() == Tab::Tests && link.file == Default::default())?;
        Some(Question::Test(self.workspace.testing().verdict_on_line(link.line)?.case.title.clone()))
    }

    pub(super) fn explain(&mut self) {
        let question = match self.panes.focus() {
            Pane::Editor => self.test_at_cursor().map(|(question, _)| question),
            Pane::Inspector => self.question_of_line(),
            Pane::Rules | Pane::Test => None,
        };
        match question {
            Some(question) => self.show_why(question),
            None => self.explain_input(),
        }
    }

    pub(super) fn explain_failure_at_cursor(&mut self) {
        if let Some((question, true)) = self.test_at_cursor() {
            self.offer_why(question);
        }
    }

    pub(super) fn follow_link(&mut self) {
        match self.inspector.tab() {
            Tab::Problems => return self.follow_problem(),
            Tab::Proposals => return self.apply_proposal(),
            _ => {}
        }
        if let Some(found) = self.inspector.found().filter(|_| self.inspector.tab() == Tab::Found) {
            if let Some(place) = found.place_of_line(self.inspector.current_line()) {
                self.go_to_place_in(&found.texts, place);
            }
            return;
        }
        let Some(link) = self.link() else { return };
        self.go_to_link(link);
        if matches!(self.inspector.tab(), Tab::Tests | Tab::Paradigm) && self.test_at_cursor().is_some() {
            self.explain();
        }
    }

    /// Outside a project no editor holds the lexicon, so a place in it is shown on a page.
    fn follow_problem(&mut self) {
        let Some(&row) = problems::rows(&self.workspace).get(self.inspector.current_line()) else { return };
        let place = row.problem.place();
        if !row.is_in_lexicon {
            self.go_to_place(place);
        } else if self.workspace.desk().is_some_and(|desk| desk.path_of(place.file).is_some()) {
            self.go_to_place_in(&row.source.clone(), place);
        } else {
            self.dialog = Some(Dialog::page("In the lexicon", row.page()));
        }
    }
}
