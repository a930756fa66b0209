//! From files to plans, builds and runners. The library, the commands and the workbench all come through here.
//!
//! A [`Project`] names the files, and remembers what it has made of them, so that after an edit only what changed is
//! done again. Its clones share that memory, and each can see the disk through overlays of its own.

pub mod build;
mod conflicts;
mod disk;
pub mod files;
pub mod inspect;
pub mod language;
pub mod last_good;
pub mod proposing;
mod resolving;
pub mod saved;
pub mod writing;

pub use disk::{Disk, Stamp};

use crate::fsm::{Budget, Cancel, Stopped};
use crate::lexicon::Lexicon;
use crate::plan::{Plan, Planner};
use crate::source::{Encoding, FileId, Files, Options, Overrides, Source};
use files::ReadError;
use resolving::StandIn;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

#[derive(Clone, Default)]
pub struct Project {
    /// A lexicon alone has none.
    pub grammar: Option<PathBuf>,
    pub lexicons: Vec<PathBuf>,
    /// Of the grammar and the lexicons, if it is not to be guessed.
    pub encoding: Option<&'static Encoding>,
    pub overrides: Overrides,
    pub disk: Disk,
    /// For a script that takes in the lexicon of its language.
    stand_in: Option<Arc<StandIn>>,
    planner: Arc<Mutex<Planner>>,
    last_lexicon: Arc<Mutex<Option<KeptLexicon>>>,
}

/// A lexicon, with all that its reading depended on.
struct KeptLexicon {
    lexicon: Arc<Lexicon>,
    files: Vec<(PathBuf, Stamp)>,
    encoding: Option<&'static Encoding>,
    options: Options,
}

/// A plan, and what had to be guessed to decode its text.
pub struct Opened {
    pub plan: Plan,
    pub note: Option<String>,
}

#[derive(Debug, thiserror::Error)]
pub enum OpenError {
    #[error("cannot read {}: {why}", path.display())]
    Unreadable { path: PathBuf, why: ReadError },
    #[error("a multi-tape grammar has its lexicons within it, and takes no other")]
    HasOwnLexicons,
    #[error(transparent)]
    Stopped(#[from] Stopped),
}

/// The texts of a plan and of its lexicon together.
pub struct AllFiles<'a> {
    pub plan: &'a Plan,
    pub lexicon: Option<&'a Lexicon>,
}

impl Files for AllFiles<'_> {
    fn file(&self, id: FileId) -> Option<&Source> {
        self.plan.file(id).or_else(|| self.lexicon?.file(id))
    }
}

/// Whether a file that is named in the place of a grammar is a lexicon.
pub fn is_lexicon(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == "lexc")
}

impl Project {
    pub fn new(grammar: Option<PathBuf>, lexicons: Vec<PathBuf>, overrides: Overrides) -> Project {
        Project { grammar, lexicons, overrides, ..Project::default() }
    }

    /// Plans the grammar. With none, the plan has no rules and goes by the first lexicon's name.
    pub fn plan(&self, cancel: &Cancel) -> Result<Opened, OpenError> {
        let Some(path) = &self.grammar else {
            let name = self.lexicons.first().map(|path| path.display().to_string()).unwrap_or_default();
            return Ok(Opened { plan: Plan::without_rules(name, &self.overrides, cancel)?, note: None });
        };
        let text =
            self.disk.text(path, self.encoding).map_err(|why| OpenError::Unreadable { path: path.clone(), why })?;
        Ok(Opened { plan: self.plan_text(Arc::unwrap_or_clone(text.source), cancel)?, note: text.note })
    }

    /// Plans a text in the place of the grammar. It fails only if it is cancelled.
    pub fn plan_text(&self, source: Source, cancel: &Cancel) -> Result<Plan, Stopped> {
        self.planner().plan(source, &self.overrides, self, cancel)
    }

    /// What is remembered of earlier versions of the grammar.
    pub fn planner(&self) -> std::sync::MutexGuard<'_, Planner> {
        self.planner.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The lexicon as `plan`'s rules cut it, if the project has one. It is read again only if something has changed.
    /// Faults within its files are in [`Lexicon::problems`].
    pub fn lexicon(&self, plan: Option<&Plan>, cancel: &Cancel) -> Result<Option<Arc<Lexicon>>, OpenError> {
        if self.lexicons.is_empty() {
            return Ok(None);
        }
        let options = plan.map(|plan| plan.options().clone()).unwrap_or_default();
        let long_symbols = plan.map(Plan::long_symbols).unwrap_or_default();
        let mut last = self.last_lexicon.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(kept) = &*last
            && self.is_current(kept)
            && (kept.encoding, &kept.options) == (self.encoding, &options)
            && kept.lexicon.cut_by.as_ref().is_none_or(|symbols| *symbols == long_symbols)
        {
            return Ok(Some(kept.lexicon.clone()));
        }
        let mut files = self.stamps(&self.lexicons);
        let part = |path: &PathBuf| {
            self.disk.part(path, self.encoding).map_err(|why| OpenError::Unreadable { path: path.clone(), why })
        };
        let parts = self.lexicons.iter().map(part).collect::<Result<_, _>>()?;
        let budget = Budget::new(options.limits, cancel);
        let lexicon = Arc::new(Lexicon::read(parts, &long_symbols, &options, &budget, Some(self)));
        budget.alive()?;
        files.extend(self.stamps(&lexicon.named_files));
        *last = Some(KeptLexicon { lexicon: lexicon.clone(), files, encoding: self.encoding, options });
        Ok(Some(lexicon))
    }

    /// Whether the lexicon's files are as they were when they were last read. It does not wait for a reading that is
    /// under way, and then says no.
    pub fn is_lexicon_unchanged(&self) -> bool {
        let Ok(last) = self.last_lexicon.try_lock() else { return false };
        last.as_ref().is_some_and(|kept| self.is_current(kept))
    }

    fn is_current(&self, kept: &KeptLexicon) -> bool {
        kept.files == self.stamps(&[&self.lexicons[..], &kept.lexicon.named_files].concat())
    }

    fn stamps(&self, paths: &[PathBuf]) -> Vec<(PathBuf, Stamp)> {
        paths.iter().map(|path| (path.clone(), self.disk.stamp(path))).collect()
    }

    /// The same as [`Project::lexicon`], for those who cannot go on with a lexicon that the grammar would ignore.
    pub fn lexicon_for(&self, plan: &Plan, cancel: &Cancel) -> Result<Option<Arc<Lexicon>>, OpenError> {
        if !self.lexicons.is_empty() && plan.has_own_lexicons() {
            return Err(OpenError::HasOwnLexicons);
        }
        self.lexicon(Some(plan), cancel)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn overlaid(project: &mut Project, name: &str, text: &str) {
        project.disk.overlay(name, Arc::new(Source::new(name, text)));
    }

    #[test]
    fn a_lexicon_is_read_again_only_when_it_changes() {
        let mut project = Project::new(None, vec!["l.lexc".into()], Overrides::default());
        let read = |project: &Project| project.lexicon(None, &Cancel::default()).unwrap().unwrap();
        overlaid(&mut project, "l.lexc", "LEXICON Root\na # ;");
        let first = read(&project);
        assert!(Arc::ptr_eq(&first, &read(&project.clone())));
        overlaid(&mut project, "l.lexc", "LEXICON Root\nb # ;");
        assert!(read(&project).symbols.find("b").is_some() && first.symbols.find("b").is_none());
    }

    #[test]
    fn a_cancelled_reading_of_a_script_s_lexicon_is_not_kept() {
        let mut project = Project::new(Some("s.xfst".into()), Vec::new(), Overrides::default());
        overlaid(&mut project, "s.xfst", "read lexc l.lexc\n");
        overlaid(&mut project, "l.lexc", "LEXICON Root\nq # ;");
        let cancel = Cancel::default();
        cancel.cancel();
        assert!(matches!(project.plan(&cancel), Err(OpenError::Stopped(Stopped::Cancelled))));
        let plan = project.plan(&Cancel::default()).unwrap().plan;
        assert!(plan.errors().is_empty() && plan.script().unwrap().symbols.find("q").is_some());
    }
}
