//! The files as a project sees them: the disk, overlaid by texts that are open in an editor.

use super::files::{self, ReadError};
use crate::lexicon::Part;
use crate::source::{Encoding, Source};
use rustc_hash::FxHashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

#[derive(Clone, Default)]
pub struct Disk {
    overlays: FxHashMap<PathBuf, Arc<Source>>,
}

/// A text, and what had to be guessed to decode it.
pub struct Text {
    pub source: Arc<Source>,
    pub note: Option<String>,
}

/// Equal as long as a file has not changed.
#[derive(Clone)]
pub enum Stamp {
    Overlaid(Arc<Source>),
    Saved {
        modified: SystemTime,
        bytes: u64,
    },
    /// Equal to no other, so that the file is read again.
    Unknown,
}

impl PartialEq for Stamp {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Stamp::Overlaid(a), Stamp::Overlaid(b)) => Arc::ptr_eq(a, b),
            (Stamp::Saved { modified, bytes }, Stamp::Saved { modified: other_modified, bytes: other_bytes }) => {
                modified == other_modified && bytes == other_bytes
            }
            _ => false,
        }
    }
}

impl Disk {
    /// From now on, `source` stands for the file at `path`, which need not exist.
    pub fn overlay(&mut self, path: impl Into<PathBuf>, source: Arc<Source>) {
        self.overlays.insert(path.into(), source);
    }

    pub fn remove_overlay(&mut self, path: &Path) {
        self.overlays.remove(path);
    }

    pub fn text(&self, path: &Path, encoding: Option<&'static Encoding>) -> Result<Text, ReadError> {
        if let Some(source) = self.overlays.get(path) {
            return Ok(Text { source: source.clone(), note: None });
        }
        let (text, layout) = files::read_text(path, encoding)?;
        Ok(Text { source: Arc::new(Source::new(path.display().to_string(), text)), note: layout.note })
    }

    /// A file of a lexicon, which need not be text.
    pub(super) fn part(&self, path: &Path, encoding: Option<&'static Encoding>) -> Result<Part, ReadError> {
        Ok(match self.overlays.get(path) {
            Some(source) => Part::Text(source.clone()),
            None => Part::Bytes { name: path.display().to_string(), bytes: files::read_large_file(path)?, encoding },
        })
    }

    pub fn stamp(&self, path: &Path) -> Stamp {
        let saved = || {
            let data = path.metadata().ok().filter(|data| data.is_file())?;
            Some(Stamp::Saved { modified: data.modified().ok()?, bytes: data.len() })
        };
        self.overlays.get(path).cloned().map(Stamp::Overlaid).or_else(saved).unwrap_or(Stamp::Unknown)
    }
}
