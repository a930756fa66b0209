//! Copies of unsaved text, which the next start offers if the workbench did not end in order.

use super::document::Document;
use super::stored;
use crate::project::files::{self, Audience, make_state_folder, state_folder};
use serde::{Deserialize, Serialize};
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

const FOLDER: &str = "recovery";

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Contents {
    version: u32,
    /// The grammar's full path, or nothing if it has never been saved.
    path: Option<String>,
    name: String,
    text: String,
}

/// One workbench's copy. A lock on the file beside it tells others that its owner is still running.
#[derive(Default)]
pub struct RecoveryCopy {
    claim: Option<HeldCopy>,
}

struct HeldCopy {
    file: PathBuf,
    _lock: File,
}

impl HeldCopy {
    fn new() -> io::Result<HeldCopy> {
        let folder = make_state_folder(FOLDER)?;
        let (lock, path) = tempfile::Builder::new().prefix("draft-").suffix(".lock").tempfile_in(folder)?.keep()?;
        lock.lock()?;
        Ok(HeldCopy { file: path.with_extension("toml"), _lock: lock })
    }
}

/// A copy whose owner has gone.
pub struct Orphan {
    pub path: Option<PathBuf>,
    pub name: String,
    pub text: String,
    file: PathBuf,
}

fn identity(document: &Document) -> Option<String> {
    let path = files::target(document.path()?);
    let folder = files::folder(&path).canonicalize().or_else(|_| std::path::absolute(files::folder(&path))).ok()?;
    Some(folder.join(path.file_name()?).to_string_lossy().into())
}

fn remove(file: &Path) {
    // A copy that stays is offered once too often, which does no harm.
    let _ = fs::remove_file(file);
    let _ = fs::remove_file(file.with_extension("lock"));
}

impl RecoveryCopy {
    pub fn keep(&mut self, document: &Document, text: &str) -> io::Result<()> {
        let claim = match &self.claim {
            Some(claim) => claim,
            None => self.claim.insert(HeldCopy::new()?),
        };
        let contents =
            Contents { version: stored::VERSION, path: identity(document), name: document.name(), text: text.into() };
        stored::write(&claim.file, Audience::Owner, "Unsaved text from the twolab workbench.", &contents)
    }

    pub fn clear(&mut self) {
        if let Some(claim) = self.claim.take() {
            remove(&claim.file);
        }
    }
}

/// The newest first.
pub fn orphans() -> Vec<Orphan> {
    let Some(Ok(entries)) = state_folder().map(|state| fs::read_dir(state.join(FOLDER))) else { return Vec::new() };
    let is_owned = |file: &Path| File::open(file.with_extension("lock")).is_ok_and(|lock| lock.try_lock().is_err());
    let mut files: Vec<PathBuf> = entries.flatten().map(|entry| entry.path()).collect();
    files.retain(|file| file.extension().is_some_and(|ending| ending == "toml") && !is_owned(file));
    files.sort_by_cached_key(|file| (file.metadata().and_then(|data| data.modified()).ok(), file.clone()));
    files.into_iter().rev().filter_map(Orphan::read).collect()
}

impl Orphan {
    fn read(file: PathBuf) -> Option<Orphan> {
        let Contents { path, name, text, .. } = stored::read(&file).ok()??;
        Some(Orphan { path: path.map(PathBuf::from), name, text, file })
    }

    pub fn belongs_to(&self, document: &Document) -> bool {
        self.path == identity(document).map(PathBuf::from) && (self.path.is_some() || self.name == document.name())
    }

    pub fn discard(&self) {
        remove(&self.file);
    }
}
