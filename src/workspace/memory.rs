//! The workspace file: what comes back on the next start. It is written only once there is something to keep.

use super::board::Reference;
use super::probe::TestMode;
use super::stored;
use crate::project::files::{self, Audience};
use crate::source::Overrides;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct WorkspaceFile {
    pub version: u32,
    pub manual: bool,
    pub spaced: bool,
    pub selected: Vec<Reference>,
    /// Relative to the grammar's folder, where they lie within it.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub lexicon: Vec<PathBuf>,
    #[serde(rename = "rules-alone", skip_serializing_if = "std::ops::Not::not")]
    pub rules_alone: bool,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub options: BTreeMap<String, String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub intersections: Vec<StoredIntersection>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub inputs: Vec<StoredInput>,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct StoredIntersection {
    pub name: String,
    pub members: Vec<Reference>,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct StoredInput {
    pub mode: TestMode,
    pub text: String,
}

/// How the workspace file names `file`.
pub(super) fn relative_to(grammar: &Path, file: &Path) -> PathBuf {
    let full = |path: &Path| std::path::absolute(path).unwrap_or(path.into());
    full(file).strip_prefix(full(files::folder(grammar))).map_or(full(file), Into::into)
}

#[derive(Default)]
pub(super) struct Memory {
    /// What the file holds, as far as we know.
    on_disk: Option<OnDisk>,
    /// Set if the file could not be read or written. It is then left alone.
    is_off: bool,
}

struct OnDisk {
    path: PathBuf,
    contents: WorkspaceFile,
}

impl Memory {
    /// Reads the file beside `grammar`, and checks its options. An error is a notice for the user.
    pub fn read(&mut self, grammar: &Path) -> Result<Option<WorkspaceFile>, String> {
        let path = stored::beside(grammar, "workspace");
        let contents = read_checked(&path).map_err(|why| {
            self.is_off = true;
            format!("{why}. The file is left as it is, and nothing will be added to it.")
        })?;
        self.on_disk = contents.clone().map(|contents| OnDisk { path, contents });
        Ok(contents)
    }

    pub fn stop_writing(&mut self) {
        self.is_off = true;
    }

    /// Writes the file, unless it would say what it says. An error is a notice for the user.
    pub fn write(&mut self, grammar: &Path, audience: Audience, contents: WorkspaceFile) -> Result<(), String> {
        let path = stored::beside(grammar, "workspace");
        let empty = WorkspaceFile { version: stored::VERSION, ..WorkspaceFile::default() };
        let known = self.on_disk.as_ref().filter(|known| known.path == path).map_or(&empty, |known| &known.contents);
        if self.is_off || *known == contents {
            return Ok(());
        }
        if let Err(why) = replace(&path, audience, &contents) {
            self.is_off = true;
            return Err(format!("{why}. Test inputs and intersections will not be remembered."));
        }
        self.on_disk = Some(OnDisk { path, contents });
        Ok(())
    }
}

fn read_checked(path: &Path) -> Result<Option<WorkspaceFile>, String> {
    let Some(contents) = stored::read::<WorkspaceFile>(path)? else { return Ok(None) };
    let mut trial = Overrides::default();
    for (name, value) in &contents.options {
        trial.set(name, value).map_err(|why| format!("{}: {why}", path.display()))?;
    }
    Ok(Some(contents))
}

fn replace(path: &Path, audience: Audience, contents: &WorkspaceFile) -> Result<(), String> {
    // It may have been replaced since, or have been there before the grammar was saved under this name.
    stored::read::<WorkspaceFile>(path)?;
    let comment = "What the twolab workbench remembers about the grammar of this name.";
    stored::write(path, audience, comment, contents)
        .map_err(|why| format!("Cannot write {}: {}", path.display(), files::plain(&why)))
}
