//! The whole language around a grammar: its products, its tests and its other files.
//!
//! Three workers each keep a session of their own, and share what the language has read and compiled:
//!
//! 1. After an edit, `live` builds the product and answers the test inputs.
//! 2. Then `testing` runs the tests, and seeks the causes of their failures.
//! 3. `asking` answers the open question beside those.

mod asking;
mod live;
mod requests;
mod testing;

pub use testing::{MarkedTest, TestResults};

pub(super) use live::LiveNews;

use super::asking::OracleAnswer;
use super::events::{Mailbox, News};
use super::stored;
use super::worker::Worker;
use crate::apply::chain::Chain;
use crate::lexicon::entries::Entries;
use crate::project::language::{Batch, Built, Language, Session};
use crate::project::{Disk, Stamp, files};
use crate::recipe::{Recipe, paths};
use crate::source::{Diagnostic, FileId, Files, Source};
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

/// What test inputs go through.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Through {
    Product,
    LexiconAndRules,
    RulesAlone,
}

pub struct Desk {
    language: Language,
    name: String,
    product: usize,
    through: Through,
    /// The recipe's files, and the further ones that its tests and stages have read.
    files: Vec<PathBuf>,
    /// Of those, and of the files that the recipe is read from, when they were last looked at.
    stamps: Vec<Stamp>,
    recipe_stamps: Vec<Stamp>,
    /// The project's own folders that have held a file of it, and the sources that were last seen in them.
    folders: BTreeSet<PathBuf>,
    listing: Vec<PathBuf>,
    /// The product's generator, with the problems of both sides.
    built: Arc<Built>,
    results: Option<Arc<TestResults>>,
    /// Whether the results are of the files as they are now.
    are_results_current: bool,
    known_failures: Arc<BTreeSet<String>>,
    /// The files before the last save, and the git revision that takes the place of that if one is chosen.
    before_save: Option<Disk>,
    since: Option<String>,
    is_edited_since_save: bool,
    /// The recipe before it changed, if it has since the last save began.
    recipe_before: Option<Arc<Recipe>>,
    /// The version that Changes compares with and the product's index in it, once it has been asked for.
    baseline: Arc<Mutex<Option<(Language, usize)>>>,
    live: SessionWorker<LiveNews>,
    tester: SessionWorker<Arc<TestResults>>,
    asker: SessionWorker<OracleAnswer>,
}

struct SessionWorker<N> {
    worker: Worker<N>,
    session: Arc<Mutex<Session>>,
}

impl<N: 'static> SessionWorker<N> {
    fn new(name: &'static str, language: &Language, mailbox: &Mailbox, wrap: fn(N) -> News) -> Self {
        SessionWorker {
            worker: Worker::new(name, mailbox.outbox(wrap)),
            session: Arc::new(Mutex::new(Session::new(language.clone(), 1))),
        }
    }

    /// Runs `work` in the session, turned to `language`. A job that is stopped has nothing more to tell.
    fn start(
        &mut self,
        language: Language,
        is_bare: bool,
        work: impl FnOnce(&mut Session, &super::worker::Ticket<N>) -> Result<(), crate::fsm::Stopped> + Send + 'static,
    ) {
        let session = self.session.clone();
        self.worker.start(move |ticket| {
            let mut session = session.lock().unwrap_or_else(std::sync::PoisonError::into_inner);
            session.renew(language, is_bare, &ticket.cancel);
            let _ = work(&mut session, ticket);
        });
    }
}

fn stamps<'a>(paths: impl IntoIterator<Item = &'a PathBuf>) -> Vec<Stamp> {
    let disk = Disk::default();
    paths.into_iter().map(|path| disk.stamp(path)).filter(|stamp| !matches!(stamp, Stamp::Unknown)).collect()
}

fn recipe_files(recipe: &Recipe) -> Vec<PathBuf> {
    recipe.sources.iter().map(|source| recipe.path(source)).chain([recipe.file()]).collect()
}

fn own_folders(recipe: &Recipe) -> BTreeSet<PathBuf> {
    let outside = recipe.path("..".as_ref());
    let files = recipe.files();
    let own = files.iter().filter(|file| !file.starts_with(&outside));
    own.map(|file| files::folder(file).into()).chain([recipe.root.clone()]).collect()
}

fn listing(folders: &BTreeSet<PathBuf>) -> Vec<PathBuf> {
    let all = folders.iter().flat_map(|folder| paths::files_in(".".as_ref(), folder, 0));
    all.filter(|file| paths::may_be_source(file)).collect()
}

impl Desk {
    pub(super) fn new(language: Language, mailbox: &Mailbox) -> Desk {
        let files = language.recipe.files();
        let folders = own_folders(&language.recipe);
        Desk {
            name: language.recipe.name(),
            product: 0,
            through: Through::Product,
            stamps: stamps(&files),
            recipe_stamps: stamps(&recipe_files(&language.recipe)),
            files,
            listing: listing(&folders),
            folders,
            built: Arc::default(),
            results: None,
            are_results_current: false,
            known_failures: Arc::default(),
            before_save: None,
            recipe_before: None,
            since: None,
            is_edited_since_save: false,
            baseline: Arc::default(),
            live: SessionWorker::new("builder of the product", &language, mailbox, News::ProductBuilt),
            tester: SessionWorker::new("runner of the tests", &language, mailbox, News::ProjectTested),
            asker: SessionWorker::new("oracle of the project", &language, mailbox, News::Answered),
            language,
        }
    }

    pub(super) fn language(&self) -> &Language {
        &self.language
    }

    pub fn recipe(&self) -> &Recipe {
        &self.language.recipe
    }

    /// That of its folder.
    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn product(&self) -> usize {
        self.product
    }

    pub fn through(&self) -> Through {
        self.through
    }

    pub fn files(&self) -> &[PathBuf] {
        &self.files
    }

    /// With the files that its lists of corpora name, even if no test has run yet.
    pub(super) fn all_files(&self) -> Vec<PathBuf> {
        let mut all = self.files.clone();
        for list in self.language.test_files(Batch::Quick).iter().filter(|file| paths::has_ending(file, &["json"])) {
            for path in self.language.suite(list).sources.iter().map(|source| PathBuf::from(&source.name)) {
                all.extend(Some(path).filter(|path| !all.contains(path)));
            }
        }
        all
    }

    pub fn path_of(&self, file: FileId) -> Option<&Path> {
        self.files.iter().find(|path| FileId::of(&path.display().to_string()) == file).map(PathBuf::as_path)
    }

    pub(super) fn text(&self, path: &Path) -> Option<Arc<Source>> {
        self.language.text(path).ok()
    }

    /// The generator as it was last built.
    pub fn chains(&self) -> &[Chain] {
        &self.built.chains
    }

    pub fn lexicon(&self) -> Option<&Arc<Entries>> {
        self.chains().first().map(|chain| &chain.lexicon)
    }

    /// The latest, which may be of an earlier version.
    pub fn results(&self) -> Option<&TestResults> {
        self.results.as_deref()
    }

    pub fn are_results_current(&self) -> bool {
        self.are_results_current
    }

    /// Those of the product's files and of the test files, each with its text.
    pub fn problems(&self) -> impl Iterator<Item = (&Diagnostic, &Source)> {
        let of_tests = self.results.iter().map(|results| &results.files);
        std::iter::once(&*self.built).chain(of_tests).flat_map(|built| {
            built.problems.iter().filter_map(|problem| Some((problem, built.sources.file(problem.file)?)))
        })
    }

    /// What is missing or could not be derived, and what is not run.
    pub fn notes(&self) -> impl Iterator<Item = &String> {
        let of_tests = self.results.iter().flat_map(|results| &results.files.failures);
        self.recipe().notes.iter().chain(&self.built.failures).chain(of_tests)
    }

    /// Why the product's words may not be those of the files.
    pub fn caveat(&self) -> Option<&'static str> {
        self.built
            .has_errors()
            .then_some("a file has an error, so an entry or a stage is left out or is an earlier version")
    }

    pub(super) fn watched_paths(&self) -> Vec<PathBuf> {
        let known = stored::known_failures_path(&self.recipe().file());
        self.files.iter().chain(&self.folders).cloned().chain(recipe_files(self.recipe())).chain([known]).collect()
    }

    pub(super) fn stop(&mut self) {
        self.are_results_current = false;
        self.live.worker.stop();
        self.tester.worker.stop();
        self.asker.worker.stop();
    }

    pub(super) fn is_answering(&self) -> bool {
        self.live.worker.is_busy() || self.asker.worker.is_busy()
    }

    #[cfg(any(test, fuzzing))]
    pub(super) fn is_busy(&self) -> bool {
        self.live.worker.is_busy() || self.tester.worker.is_busy() || self.asker.worker.is_busy()
    }

    /// Adds the files that have been read, so that they are watched and can be opened.
    fn note_files(&mut self, built: &Built) {
        let known: rustc_hash::FxHashSet<&Path> = self.files.iter().map(PathBuf::as_path).collect();
        let names = built.sources.iter().map(|source| Path::new(&source.name));
        let named = built.chains.iter().flat_map(|chain| chain.lexicon.named_files()).map(PathBuf::as_path);
        let names: BTreeSet<&Path> = names.chain(named).collect();
        let new: Vec<PathBuf> =
            names.into_iter().filter(|path| !known.contains(path) && path.is_file()).map(Into::into).collect();
        self.stamps.extend(stamps(&new));
        self.files.extend(new);
    }
}
