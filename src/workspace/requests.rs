//! What a view may ask of the workspace. Whatever is worth keeping for the next start is remembered at once.

use super::asking::Question;
use super::board::Id;
use super::document::{Outside, SaveError};
use super::events::News;
use super::exporting::{Export, Exported};
use super::lexicon::Attachment;
use super::memory::{self, StoredInput, StoredIntersection, WorkspaceFile};
use super::probe::{Probe, TestMode};
use super::{DocumentId, Workspace, stored};
use crate::formats::Format;
use crate::project::files;
use crate::source::Overrides;
use sha2::{Digest, Sha256};
use std::path::{Path, PathBuf};

pub struct OptionChoice {
    pub name: &'static str,
    /// None leaves the option to the grammar.
    pub value: Option<String>,
}

fn with_choices(overrides: &Overrides, choices: &[OptionChoice]) -> Result<Overrides, String> {
    let mut overrides = overrides.clone();
    for OptionChoice { name, value } in choices {
        match value {
            Some(value) => overrides.set(name, value)?,
            None => overrides.unset(name),
        }
    }
    Ok(overrides)
}

/// Texts and files.
impl Workspace {
    /// Takes a new text, which was edited at byte `cursor`.
    pub fn edit(&mut self, id: DocumentId, text: String, cursor: usize) {
        if text == self.document(id).text() {
            return;
        }
        if self.pace.note_edit() {
            self.end_typing();
        }
        self.documents[id.0].set_text(text);
        self.overlay(id);
        if id != DocumentId::GRAMMAR {
            self.run_project();
            return self.ask_again();
        }
        self.edited_offset = cursor;
        self.revisions.note_edit();
        self.plan();
    }

    /// From now on, a recompiled rule is compared with what it is now.
    pub fn end_typing(&mut self) {
        self.board.end_typing();
    }

    /// Refuses if someone else has changed the file.
    pub fn save(&mut self, id: DocumentId) -> Result<(), SaveError> {
        if !matches!(self.document(id).outside(), Ok(None)) {
            return Err(SaveError::ChangedOnDisk);
        }
        self.overwrite(id)
    }

    pub fn overwrite(&mut self, id: DocumentId) -> Result<(), SaveError> {
        let path = self.document(id).path().ok_or(SaveError::Unnamed)?.to_path_buf();
        self.save_as(id, &path)
    }

    /// Results are then compared with those of the saved text, and the workspace file names rules as that text does.
    pub fn save_as(&mut self, id: DocumentId, path: &Path) -> Result<(), SaveError> {
        self.note_version_before_save(id, self.document(id).path() != Some(path));
        self.documents[id.0].save_as(path)?;
        self.project.grammar = self.grammar().path().map(Into::into);
        self.testing.accept_results();
        self.note_saved_version();
        self.end_typing();
        self.board.name_as_saved();
        self.remember();
        // A new name may make it another kind of grammar.
        if self.latest().is_some_and(|plan| plan.source().name != self.grammar().name()) {
            self.plan();
        }
        self.ask_again();
        Ok(())
    }

    pub fn switch_to_utf8(&mut self, id: DocumentId) {
        self.documents[id.0].switch_to_utf8();
        self.project.encoding = self.grammar().encoding();
    }

    /// Takes another program's version of the file for the saved one.
    pub fn accept(&mut self, id: DocumentId, outside: Outside) {
        self.note_version_before_save(id, false);
        self.documents[id.0].accept(outside);
        self.note_saved_version();
    }

    fn note_saved_version(&mut self) {
        self.history.note_save(self.documents[DocumentId::GRAMMAR.0].saved_text());
    }

    /// Reads again what the grammar depends on besides its own text.
    pub fn reload_companions(&mut self) {
        if self.lexicon.has_failed() || !self.project.is_lexicon_unchanged() {
            self.read_lexicon();
        }
        if self.latest().is_some_and(|plan| !plan.named_files().is_empty()) {
            self.end_typing();
            self.plan();
        }
        self.reload_project();
        if self.desk.is_none()
            && let Some(Ok(known)) = self.project.grammar.as_deref().map(stored::known_failures)
            && known != *self.testing.known_failures()
        {
            self.testing.set_known_failures(known);
            self.run_tests();
        }
    }

    /// No paths take the lexicon off.
    pub fn attach_lexicon(&mut self, paths: Vec<PathBuf>) {
        self.project.lexicons = paths;
        self.lexicon = Attachment::new(self.mailbox.outbox(News::LexiconRead));
        self.remember();
        self.read_lexicon();
        self.after_lexicon_change();
    }

    pub fn set_rules_alone(&mut self, is_alone: bool) {
        self.lexicon.set_off(is_alone);
        self.remember();
        self.after_lexicon_change();
    }

    pub fn configure(&mut self, is_manual: bool, choices: &[OptionChoice]) -> Result<(), String> {
        let overrides = with_choices(&self.project.overrides, choices)?;
        self.chosen = with_choices(&self.chosen, choices)?;
        self.project.overrides = overrides;
        self.board.set_manual(is_manual);
        self.end_typing();
        self.remember();
        self.plan();
        Ok(())
    }
}

/// Rules and intersections.
impl Workspace {
    pub fn select(&mut self, ids: &[Id]) {
        self.board.select(ids);
        self.remember();
        self.restart_tests();
        self.ask_again();
    }

    /// Rebuilds these, whatever the mode.
    pub fn recompile(&mut self, ids: &[Id]) {
        self.board.want(ids);
        // A plan that is on its way will be compiled anyway.
        if !self.revisions.is_busy() {
            self.compile();
        }
    }

    /// Drops a rule's automaton, or an intersection. The text stays as it is.
    pub fn delete(&mut self, id: Id) {
        self.board.delete(id);
        self.remember();
        self.recompile(&[]);
    }

    /// Starts to build the intersection of `members`.
    pub fn intersect(&mut self, name: &str, members: Vec<Id>) -> Result<Id, String> {
        let name = name.trim();
        if name.is_empty() || self.board.intersections().iter().any(|one| one.name() == name) {
            return Err("An intersection needs a name that no other has.".into());
        }
        let id = self.board.add_intersection(name.into(), members);
        self.remember();
        self.recompile(&[id]);
        Ok(id)
    }

    pub fn cancel_intersection(&mut self, id: Id) {
        if self.board.cancel_intersection(id) {
            self.review_intersections();
        }
    }

    /// Saves the automata in use, in the background. A notice tells how it went.
    pub fn export(&mut self, path: PathBuf, format: Format, what: Exported) -> Result<(), String> {
        let ids = self.board.in_use();
        let bench = self.board.bench(&ids).filter(|bench| !bench.members.is_empty());
        let export = Export {
            path,
            format,
            what,
            bench: bench.ok_or("Nothing is compiled yet.")?,
            lexicon: self.lexicon.in_use(),
            is_selection: !self.board.selection().is_empty(),
            doubts: self.doubts(&ids),
        };
        self.exports.start(move || export.run()).map_err(|why| format!("Cannot start to save: {why}."))
    }
}

/// Tests and questions.
impl Workspace {
    pub fn add_probe(&mut self, mode: TestMode, input: &str) {
        self.testing.add_probe(Probe::new(mode, input));
        self.remember();
        self.run_tests();
    }

    pub fn remove_probes(&mut self, is_unwanted: impl Fn(&Probe) -> bool) {
        self.testing.remove_probes(is_unwanted);
        self.remember();
    }

    pub fn set_spaced(&mut self, is_spaced: bool) {
        self.testing.set_spaced(is_spaced);
        self.remember();
        self.restart_tests();
    }

    /// Records the tests that fail now as known failures, and gives their number.
    pub fn record_failures(&mut self) -> Result<usize, String> {
        if self.desk.is_some() {
            return self.record_project_failures();
        }
        let (Some(grammar), Some(failing)) = (&self.project.grammar, self.testing.failing_tests()) else {
            return Err("Save the grammar first.".into());
        };
        // A file that cannot be read is left alone.
        stored::known_failures(grammar)?;
        stored::record_failures(grammar, failing.clone())
            .map_err(|why| format!("Cannot record them: {}.", files::plain(&why)))?;
        self.testing.set_known_failures(failing);
        self.run_tests();
        Ok(self.testing.known_failures().len())
    }

    pub fn ask(&mut self, question: Option<Question>) {
        if question.as_ref() != self.oracle.question() {
            self.oracle.set_question(question);
            self.ask_again();
        }
    }
}

/// What comes back on the next start.
impl Workspace {
    /// For a view that has no panes. It keeps the options and the lexicon that the workbench left, is live and uses all
    /// rules whatever was chosen there, and remembers nothing.
    pub fn without_panes(mut self) -> Self {
        self.memory.stop_writing();
        self.board.set_manual(false);
        self.board.select(&[]);
        for id in self.board.intersections().iter().map(|one| one.id()).collect::<Vec<_>>() {
            self.board.delete(id);
        }
        self.testing.set_probes(Vec::new());
        self.lexicon.set_off(false);
        self
    }

    /// Reads the files beside the grammar.
    pub(super) fn recall(&mut self) {
        match self.project.grammar.as_deref().map(stored::known_failures) {
            Some(Ok(known)) => self.testing.set_known_failures(known),
            Some(Err(why)) => self.notices.push(why),
            None => {}
        }
        self.reload_project();
        let Some(grammar) = self.remembered_beside() else { return };
        match self.memory.read(&grammar) {
            Ok(Some(remembered)) => self.restore(&grammar, remembered),
            Ok(None) => {}
            Err(why) => self.notices.push(why),
        }
    }

    /// The file beside which the workspace file is. Nothing is written into a project, so its own is among our state.
    fn remembered_beside(&self) -> Option<PathBuf> {
        let Some(desk) = &self.desk else { return self.project.grammar.clone() };
        let root = desk.recipe().root.canonicalize().ok()?;
        let digest: String =
            Sha256::digest(root.as_os_str().as_encoded_bytes())[..8].iter().map(|byte| format!("{byte:02x}")).collect();
        Some(files::make_state_folder("projects").ok()?.join(digest))
    }

    fn restore(&mut self, grammar: &Path, remembered: WorkspaceFile) {
        for (name, value) in &remembered.options {
            self.chosen.set(name, value).expect("checked when it was read");
            // The command line has the last word.
            if !self.project.overrides.values().contains_key(name) {
                self.project.overrides.set(name, value).expect("checked when it was read");
            }
        }
        self.project.lexicons = remembered.lexicon.iter().map(|path| grammar.with_file_name(path)).collect();
        self.lexicon.set_off(remembered.rules_alone);
        self.board.set_manual(remembered.manual);
        for one in remembered.intersections {
            let members = one.members.iter().filter_map(|member| self.board.resolve(member)).collect();
            self.board.add_intersection(one.name, members);
        }
        let selected: Vec<Id> = remembered.selected.iter().filter_map(|member| self.board.resolve(member)).collect();
        self.board.select(&selected);
        self.testing.set_spaced(remembered.spaced);
        self.testing.set_probes(remembered.inputs.iter().map(|input| Probe::new(input.mode, &input.text)).collect());
    }

    fn remember(&mut self) {
        let Some(grammar) = &self.remembered_beside().filter(|_| self.desk.is_some() || self.grammar().exists()) else {
            return;
        };
        let intersections = self.board.intersections().iter();
        let probes = self.testing.probes().iter();
        let remembered = WorkspaceFile {
            version: stored::VERSION,
            manual: self.board.is_manual(),
            spaced: self.testing.is_spaced(),
            selected: self.board.selected_references(),
            lexicon: self.project.lexicons.iter().map(|file| memory::relative_to(grammar, file)).collect(),
            rules_alone: self.lexicon.is_off(),
            options: self.chosen.values().clone(),
            intersections: intersections
                .map(|one| StoredIntersection {
                    name: one.name().into(),
                    members: self.board.references(one.members()),
                })
                .collect(),
            inputs: probes.map(|probe| StoredInput { mode: probe.mode(), text: probe.input().into() }).collect(),
        };
        if let Err(why) = self.memory.write(grammar, self.grammar().audience(), remembered) {
            self.notices.push(why);
        }
    }
}
