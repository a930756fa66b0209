//! The commands for test inputs, the grammar's tests and the lexicon.

use super::{App, Dialog};
use crate::recipe::paths::lexicon_files;
use crate::source::count;
use crate::tui::layout::Pane;
use crate::tui::paths::typed_path;
use crate::workspace::{DocumentId, Probe, Question, TestMode};

/// A paste by mistake must not fill the pane without end.
const MAX_PASTED_INPUTS: usize = 500;

fn wish_question(probe: &Probe) -> Option<Question> {
    Some(Question::Wish { word: probe.word().into(), forms: probe.wanted_forms()? })
}

impl App {
    fn probe(&self) -> Option<&Probe> {
        self.test.probe(&self.workspace)
    }

    pub(super) fn test_in(&mut self, mode: TestMode) {
        self.test.set_mode(mode);
        self.panes.focus_on(Pane::Test);
    }

    pub(super) fn next_test_mode(&mut self) {
        if self.panes.focus() == Pane::Test {
            self.test.set_mode(self.test.next_mode());
        }
        self.panes.focus_on(Pane::Test);
    }

    /// Each line of a paste that has a line break is run as an input.
    pub(super) fn paste_inputs(&mut self, text: &str) {
        self.panes.focus_on(Pane::Test);
        for line in text.split_inclusive('\n').take(MAX_PASTED_INPUTS) {
            self.test.field_mut().insert(line.trim_end_matches('\n'));
            if text.contains('\n') && self.test.has_input() {
                self.submit_input();
            }
        }
    }

    pub(super) fn run_input(&mut self) {
        self.panes.focus_on(Pane::Test);
        if self.test.has_input() {
            self.submit_input();
        } else {
            self.test.take_up(&self.workspace);
        }
    }

    fn submit_input(&mut self) {
        self.test.submit(&mut self.workspace);
        if let Some(question) = self.probe().and_then(wish_question) {
            self.offer_why(question);
        }
    }

    /// Nothing unless the input says what its word should give.
    pub(super) fn wish_of_input(&mut self) -> Option<Question> {
        if self.test.has_input() {
            self.submit_input();
        }
        self.probe().and_then(wish_question)
    }

    pub(super) fn explain_input(&mut self) {
        if self.test.has_input() {
            self.submit_input();
        }
        let Some(probe) = self.probe() else {
            return self.say("Type a word in the test pane first, or put the cursor on a test.");
        };
        let word = probe.word().to_string();
        let question = match probe.mode() {
            TestMode::Check => Question::Pairs(word),
            TestMode::Generate => wish_question(probe).unwrap_or(Question::Word { lexical: word, wanted: None }),
            TestMode::Recognize if self.workspace.is_project_in_use() => Question::Form(word),
            TestMode::Recognize => {
                let Some(first) = probe.found().and_then(|found| found.forms.first()) else {
                    let how = format!("type `lexical => {word}` in Generate");
                    return self.say(format!("To see why a lexical string does not give it, {how}."));
                };
                Question::Word { lexical: first.text.clone(), wanted: Some(word) }
            }
        };
        self.show_why(question);
    }

    /// Writes the current result after the rule under the editor's cursor.
    pub(super) fn keep_as_test(&mut self) {
        if self.workspace.is_project_in_use() && self.test.mode() != TestMode::Check {
            return self.keep_in_yaml();
        }
        if !self.workspace.board().selection().is_empty() && self.probe().is_some_and(|probe| probe.wish().is_none()) {
            return self.say("A test is about all rules, and this result is of the selection. Select none first.");
        }
        let Some(test) = self.probe().and_then(|probe| probe.as_test(self.workspace.testing().is_spaced())) else {
            return self.say("Only a complete result of Generate or Check Pairs can become a test.");
        };
        self.editors.show(DocumentId::GRAMMAR, &self.workspace);
        let end_of_rule = self.workspace.end_of_rule_at(self.editor().buffer().cursor_offset());
        let line = self.editor_mut().insert_comment_after(end_of_rule, test.trim_end());
        self.say(format!("Added on line {line}: {test}"));
    }

    pub(super) fn toggle_spaced(&mut self) {
        self.workspace.set_spaced(!self.workspace.testing().is_spaced());
    }

    pub(super) fn record_failures(&mut self) {
        match self.workspace.record_failures() {
            Ok(number) => self.say(format!("Recorded {}.", count(number, "known failure"))),
            Err(why) => self.say(why),
        }
    }

    pub(super) fn ask_for_lexicon(&mut self) {
        if self.workspace.desk().is_some() {
            return self.say("A project has its own lexicon. `twolab init` writes a file in which to change it.");
        }
        if self.workspace.board().plan().is_some_and(|plan| plan.has_own_lexicons()) {
            return self.say("A multi-tape grammar has its lexicons within it.");
        }
        let names: Vec<String> = self.workspace.lexicon_paths().iter().map(|path| path.display().to_string()).collect();
        let title = "The lexicon's files, with ; between them (none takes it off)";
        self.dialog = Some(
            Dialog::prompt(title, &names.join("; "), |app, text| {
                let names = text.split(';').filter(|name| !name.trim().is_empty());
                match lexicon_files(&names.map(typed_path).collect::<Vec<_>>()) {
                    Ok(files) => app.workspace.attach_lexicon(files),
                    Err(why) => app.say(format!("No lexicon was attached: {why}.")),
                }
            })
            .for_paths(),
        );
    }

    pub(super) fn toggle_lexicon(&mut self) {
        if let Some(desk) = self.workspace.desk() {
            self.next_way_through(desk.through());
        } else if self.workspace.lexicon_paths().is_empty() {
            self.ask_for_lexicon();
        } else {
            self.workspace.set_rules_alone(!self.workspace.lexicon().is_off());
        }
    }
}
