//! Copies of unsaved text, which the next start offers if the workbench did not end in order.

use super::{Document, stored};
use crate::project::files;
use crate::project::files::Audience;
use crate::project::files::{make_state_folder, state_folder};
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
pub struct Recovery {
    claim: Option<(PathBuf, File)>,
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
    let _ = (fs::remove_file(file), fs::remove_file(file.with_extension("lock")));
}

impl Recovery {
    pub fn keep(&mut self, document: &Document, text: &str) -> io::Result<()> {
        let (file, _) = match &self.claim {
            Some(claim) => claim,
            None => {
                let folder = make_state_folder(FOLDER)?;
                let (lock, path) =
                    tempfile::Builder::new().prefix("draft-").suffix(".lock").tempfile_in(folder)?.keep()?;
                lock.lock()?;
                self.claim.insert((path.with_extension("toml"), lock))
            }
        };
        let contents =
            Contents { version: stored::VERSION, path: identity(document), name: document.name(), text: text.into() };
        stored::write(file, Audience::Owner, "Unsaved text from the twolab workbench.", &contents)
    }

    pub fn clear(&mut self) {
        self.claim.take().into_iter().for_each(|(file, _)| remove(&file));
    }
}

/// The newest first.
pub fn orphans() -> Vec<Orphan> {
    let entries =
        state_folder().and_then(|state| fs::read_dir(state.join(FOLDER)).ok()).into_iter().flatten().flatten();
    let mut files: Vec<_> =
        entries.filter_map(|entry| Some((entry.metadata().ok()?.modified().ok()?, entry.path()))).collect();
    files.sort_by(|a, b| b.cmp(a));
    let is_owned = |file: &Path| File::open(file.with_extension("lock")).is_ok_and(|lock| lock.try_lock().is_err());
    let orphan = |(_, file): (_, PathBuf)| {
        let Contents { path, name, text, .. } = stored::read(&file).ok()??;
        Some(Orphan { path: path.map(PathBuf::from), name, text, file })
    };
    files
        .into_iter()
        .filter(|(_, file)| file.extension().is_some_and(|ending| ending == "toml") && !is_owned(file))
        .filter_map(orphan)
        .collect()
}

impl Orphan {
    pub fn belongs_to(&self, document: &Document) -> bool {
        self.path == identity(document).map(PathBuf::from) && (self.path.is_some() || self.name == document.name())
    }

    pub fn discard(&self) {
        remove(&self.file);
    }
}
