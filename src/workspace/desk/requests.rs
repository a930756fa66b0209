//! What a view may ask of a workspace that has a project, and what follows from the project's events.

use super::{Desk, LiveNews, TestResults, Through, listing, own_folders, recipe_files, stamps};
use crate::analysis::language::paradigm::next_symbols;
use crate::apply::chain::Transducer;
use crate::fsm::Cancel;
use crate::project::Disk;
use crate::project::files::{self, ReadError};
use crate::project::language::Language;
use crate::project::language::shipping::Shipment;
use crate::recipe::{Origin, Recipe, Role, paths};
use crate::report::language::{Counts, title_of};
use crate::source::{Encoding, FileId, Overrides, Source};
use crate::suites::{self, Insertion};
use crate::workspace::exporting;
use crate::workspace::probe::{Probe, TestMode};
use crate::workspace::{Document, DocumentId, Question, Workspace, stored};
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

fn source_of(path: &Path, text: &str) -> Arc<Source> {
    Arc::new(Source::new(path.display().to_string(), text))
}

/// Opening.
impl Workspace {
    /// The grammar is the project's first rule file. If it has none, that is an empty one which no editor shows.
    pub fn of_project(
        recipe: Recipe,
        overrides: Overrides,
        encoding: Option<&'static Encoding>,
    ) -> Result<Workspace, String> {
        let open = |path: PathBuf| {
            Document::open(&path, encoding, "").map_err(|why| format!("cannot read {}: {why}", path.display()))
        };
        let grammar = recipe.rules().map(open).transpose()?.unwrap_or_else(|| Document::unnamed("", ""));
        Ok(Workspace::with_language(grammar, overrides.clone(), Some(Language::new(recipe, overrides, encoding))))
    }

    pub fn desk(&self) -> Option<&Desk> {
        self.desk.as_ref()
    }

    /// Of the project's tests and the grammar's own together.
    pub fn test_counts(&self) -> Counts {
        let of_project = self.desk.as_ref().and_then(Desk::results).map(|results| results.counts);
        of_project.unwrap_or_default() + self.testing.run().map(|run| Counts::of(&run.verdicts)).unwrap_or_default()
    }

    /// Whether the grammar is one that the user can see.
    pub fn has_grammar(&self) -> bool {
        self.desk.is_none() || self.grammar().path().is_some()
    }

    /// The document of a file, which is opened if it is not yet. One that is not there starts empty.
    pub fn open_document(&mut self, path: &Path) -> Result<DocumentId, ReadError> {
        let is_it = |own: &Path| own == path || files::is_same_file(own, path);
        if let Some(id) = self.document_ids().find(|&id| self.document(id).path().is_some_and(is_it)) {
            return Ok(id);
        }
        // The project knows a file by its own spelling of the path.
        let own = self.desk.iter().flat_map(|desk| &desk.files).find(|own| is_it(own)).map_or(path, |own| own);
        self.documents.push(Document::open(own, self.project.encoding, "")?);
        Ok(DocumentId(self.documents.len() - 1))
    }

    /// What places in a document have for their file.
    pub fn file_of(&self, id: DocumentId) -> FileId {
        match self.document(id).path().filter(|_| id != DocumentId::GRAMMAR) {
            Some(path) => FileId::of(&path.display().to_string()),
            None => FileId::of(&self.grammar().name()),
        }
    }

    /// The document that a place is in. Nothing if no editor can hold that file.
    pub fn open_file(&mut self, file: FileId) -> Option<Result<DocumentId, String>> {
        if file == FileId::default() || file == self.file_of(DocumentId::GRAMMAR) {
            return self.has_grammar().then_some(Ok(DocumentId::GRAMMAR));
        }
        let path = self.desk.as_ref()?.path_of(file)?.to_path_buf();
        Some(self.open_document(&path).map_err(|why| format!("Cannot read {}: {why}.", path.display())))
    }
}

/// Choices.
impl Workspace {
    /// Whether Generate and Recognize are the project's to answer.
    pub fn is_project_in_use(&self) -> bool {
        self.desk.as_ref().is_some_and(|desk| desk.through != Through::RulesAlone) && self.board.selection().is_empty()
    }

    pub fn look_through(&mut self, through: Through) {
        self.choose(|desk| desk.through = through);
    }

    /// Builds products from the texts as they are, saved or not, in the background. A notice tells how it went.
    pub fn build_products(&mut self, shipment: Shipment) -> Result<(), String> {
        let desk = self.desk.as_ref().ok_or("Only a project has products.")?;
        // The desk's own memory would stand in for a stage that has an error.
        let language = desk.language.apart(desk.language.disk().clone());
        self.exports
            .start(move || exporting::ship(&language, &shipment))
            .map_err(|why| format!("Cannot start to build: {why}."))
    }

    pub fn choose_product(&mut self, product: usize) {
        self.choose(|desk| {
            desk.product = product;
            desk.baseline = Arc::default();
            desk.through = Through::Product;
        });
    }

    /// With none, Changes compares with the last save.
    pub fn compare_since(&mut self, revision: Option<String>) {
        if let Some(desk) = &mut self.desk {
            desk.since = revision;
            desk.baseline = Arc::default();
        }
        self.oracle.forget_answer();
        self.ask_again();
    }

    fn choose(&mut self, change: impl FnOnce(&mut Desk)) {
        if let Some(desk) = &mut self.desk {
            change(desk);
        }
        self.restart_tests();
        self.ask_again();
    }

    /// What can follow the start of an analysis, and the offset from which it replaces that.
    pub fn next_symbols(&self, typed: &str) -> (usize, Vec<String>) {
        let chains = self.desk.as_ref().map_or(&[][..], |desk| desk.chains());
        next_symbols(&mut Transducer::new(&chains[..chains.len().min(1)], &Cancel::default()), typed)
    }

    /// The YAML files that could take a test of the product, and the one that has tests of this lemma already.
    pub fn files_for_test(&self, analysis: &str) -> (Vec<PathBuf>, Option<PathBuf>) {
        let Some(desk) = &self.desk else { return (Vec::new(), None) };
        let recipe = desk.recipe();
        let is_own = |test: &&PathBuf| {
            let named = paths::tested_product(test).and_then(|name| recipe.product(Some(name)).ok());
            paths::has_ending(test, &["yaml", "yml"])
                && named.unwrap_or(0) == desk.product
                && !paths::file_name(test).contains(".ana.")
        };
        let files: Vec<PathBuf> = recipe.tests.iter().filter(is_own).map(|test| recipe.path(test)).collect();
        let outcomes = desk.results.iter().flat_map(|results| results.outcomes());
        let mut kin: Vec<_> = outcomes
            .filter(|outcome| {
                outcome.test().role() == Role::Generator
                    && suites::lemma_of(&outcome.test().input) == suites::lemma_of(analysis)
            })
            .collect();
        kin.sort_by_key(|outcome| outcome.test().input != analysis);
        let home = kin.iter().map(|outcome| PathBuf::from(&outcome.source().name)).find(|file| files.contains(file));
        (files, home)
    }

    /// Makes a file that is not saved yet one of the project's tests. `name` starts from the root.
    pub fn add_test_file(&mut self, name: &Path) {
        let Some(desk) = &mut self.desk else { return };
        let mut recipe = desk.recipe().clone();
        recipe.tests.push(name.into());
        desk.files.push(recipe.path(name));
        desk.language = desk.language.with_recipe(recipe);
    }

    /// The edit by which a YAML document demands these forms.
    pub fn test_insertion(&self, id: DocumentId, analysis: &str, forms: &[String]) -> Result<Insertion, String> {
        suites::with_test(&Source::new(self.document(id).name(), self.document(id).text()), analysis, forms)
    }

    /// Gives the number of all that are recorded, with the failing tests of the grammar's own.
    pub(in crate::workspace) fn record_project_failures(&mut self) -> Result<usize, String> {
        let desk = self.desk.as_mut().ok_or("There is no project.")?;
        let is_whole = desk.are_results_current && !desk.tester.worker.is_busy();
        let results =
            desk.results.as_ref().filter(|_| is_whole).ok_or("The tests are still running. Try again in a moment.")?;
        let failing = results.outcomes().iter().filter(|outcome| outcome.mismatch.is_some());
        let mut titles: BTreeSet<String> = failing.map(|outcome| title_of(outcome, &desk.recipe().root)).collect();
        titles.extend(self.testing.failing_tests().unwrap_or_default());
        let file = desk.recipe().file();
        // A file that cannot be read is left alone.
        stored::known_failures(&file)?;
        stored::record_failures(&file, titles.clone())
            .map_err(|why| format!("Cannot record them: {}.", files::plain(&why)))?;
        self.reload_project();
        Ok(titles.len())
    }
}

/// The course of an edit.
impl Workspace {
    pub(in crate::workspace) fn overlay(&mut self, id: DocumentId) {
        let document = &self.documents[id.0];
        if let Some((desk, path)) = self.desk.as_mut().zip(document.path()) {
            desk.language.disk_mut().overlay(path, source_of(path, document.text()));
            desk.is_edited_since_save = true;
            desk.stop();
        }
    }

    /// Call before a document is saved or loaded anew, so that what that changes can be shown.
    pub(in crate::workspace) fn note_version_before_save(&mut self, id: DocumentId, is_moved: bool) {
        let saved = self.saved_texts();
        let document = &self.documents[id.0];
        let Some((desk, path)) = self.desk.as_mut().zip(document.path()) else { return };
        // The files of one Save All are one change.
        let mut before = desk.before_save.take().filter(|_| !desk.is_edited_since_save).or(saved).unwrap_or_default();
        before.overlay(path, source_of(path, document.saved_text()));
        desk.before_save = Some(before);
        desk.recipe_before.take_if(|_| desk.is_edited_since_save);
        desk.is_edited_since_save = false;
        if is_moved {
            desk.language.disk_mut().remove_overlay(path);
        }
    }

    fn saved_texts(&self) -> Option<Disk> {
        let mut disk = None;
        for document in self.documents.iter().filter(|document| document.is_modified()) {
            if let Some(path) = document.path() {
                disk.get_or_insert_with(Disk::default).overlay(path, source_of(path, document.saved_text()));
            }
        }
        disk
    }

    /// Builds the product and runs the test inputs. The tests follow from that.
    pub(in crate::workspace) fn run_project(&mut self) {
        let is_in_use = self.is_project_in_use();
        let rules = self.board.plan().filter(|_| self.has_grammar()).cloned();
        let Some(desk) = self.desk.as_mut().filter(|_| !self.revisions.is_busy() || self.revisions.current().is_some())
        else {
            return;
        };
        if !rules.as_ref().zip(desk.language.rules.as_ref()).is_some_and(|(new, old)| Arc::ptr_eq(new, old))
            && rules.is_some()
        {
            desk.stop();
        }
        desk.language.rules = rules;
        desk.language.set_overrides(self.project.overrides.clone());
        let words = self.testing.probes().iter().rev().filter(|probe| is_in_use && probe.mode() != TestMode::Check);
        let probes = words.map(|probe| Probe::new(probe.mode(), probe.input())).collect();
        desk.start_live(
            probes,
            self.pace.awaited_since().filter(|_| is_in_use || self.pace.edit_to_answer().is_some()),
        );
    }

    /// Gives `false` if the question is none for the project.
    pub(in crate::workspace) fn ask_project(&mut self) -> bool {
        let has_selection = !self.board.selection().is_empty();
        let saved =
            self.oracle.question().filter(|question| **question == Question::Changes).and_then(|_| self.saved_texts());
        let Some(desk) = &mut self.desk else { return false };
        let question = self.oracle.question().filter(|question| desk.answers(question, has_selection));
        match question {
            Some(question) => desk.ask(question.clone(), saved),
            None => desk.stop_asking(),
        }
        question.is_some()
    }

    pub(in crate::workspace) fn take_live(&mut self, news: LiveNews) {
        let Some(desk) = &mut self.desk else { return };
        match news {
            LiveNews::Results { probes, edit } => {
                self.testing.take_project_results(probes);
                self.pace.note_results(edit);
            }
            LiveNews::Built(built) => {
                desk.take_built(built);
                if !desk.are_results_current && !desk.tester.worker.is_busy() {
                    desk.start_tests();
                }
            }
        }
    }

    pub(in crate::workspace) fn take_test_results(&mut self, results: Arc<TestResults>) {
        let Some(desk) = &mut self.desk else { return };
        let is_first = !desk.are_results_current;
        desk.take_results(results);
        if is_first && matches!(self.oracle.question(), Some(Question::Paradigm(_))) {
            self.ask_again();
        }
    }

    /// Takes up what has changed on disk: the recipe, the known failures and the files that no editor holds.
    pub(in crate::workspace) fn reload_project(&mut self) {
        let Some(desk) = &mut self.desk else { return };
        let mut has_changed = false;
        let recipe = desk.language.recipe.clone();
        let now = stamps(&recipe_files(&recipe));
        let has_other_files = std::mem::replace(&mut desk.listing, listing(&desk.folders)) != desk.listing;
        // A pattern may fit a new file of any name, and reading these two kinds is quick.
        if now != desk.recipe_stamps || has_other_files || matches!(recipe.origin, Origin::File(_) | Origin::Plain) {
            let is_news = std::mem::replace(&mut desk.recipe_stamps, now) != desk.recipe_stamps;
            match Recipe::open(&if recipe.file().exists() { recipe.file() } else { recipe.root.clone() }) {
                Ok(new) if new == *recipe => {}
                Ok(new) => {
                    self.notices.extend(
                        (new.rules() != recipe.rules())
                            .then(|| "The project has another rule file. Open it again to edit that.".into()),
                    );
                    desk.product = new.product(Some(&recipe.products[desk.product].name)).unwrap_or(0);
                    desk.files = new.files();
                    desk.folders.extend(own_folders(&new));
                    desk.language = desk.language.with_recipe(new);
                    desk.recipe_before.get_or_insert(recipe);
                    desk.baseline = Arc::default();
                    desk.results = None;
                    has_changed = true;
                }
                Err(why) => self.notices.extend(is_news.then(|| format!("The project stays as it was: {why}"))),
            }
        }
        let now = stamps(&desk.files);
        has_changed |= std::mem::replace(&mut desk.stamps, now) != desk.stamps;
        match stored::known_failures(&desk.recipe().file()) {
            Ok(known) if known == *desk.known_failures => {}
            Ok(known) => {
                self.testing.add_known_failures(&known);
                desk.known_failures = Arc::new(known);
                has_changed = true;
            }
            Err(why) => self.notices.push(why),
        }
        if has_changed {
            desk.stop();
            self.run_tests();
            self.ask_again();
        }
    }
}
