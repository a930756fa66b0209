//! The files that a script or a lexicon names, as the project sees them.

use super::Project;
use super::disk::Stamp;
use crate::lexicon::read_networks;
use crate::rewrite::{ReadFile, Reading, Resolver};
use crate::source::Source;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::path::{Path, PathBuf};
use std::sync::Arc;

fn beside(file: &Path, name: &str) -> PathBuf {
    file.parent().unwrap_or(Path::new("")).join(name)
}

impl Project {
    fn has_file(&self, path: &Path) -> bool {
        !matches!(self.disk.stamp(path), Stamp::Unknown)
    }

    /// Opening a pipe or a terminal would wait for ever.
    fn refuse_device(&self, path: &Path) -> Result<(), String> {
        if !self.has_file(path) && path.exists() { Err("it is not a plain file".into()) } else { Ok(()) }
    }
}

impl Resolver for Project {
    /// A file is sought beside the one that names it, then beside the grammar. foma and HFST seek it in the folder in
    /// which they are run, so that comes last.
    fn locate(&self, name: &str, holder: Option<&Source>) -> PathBuf {
        let by_grammar = beside(self.grammar.as_deref().unwrap_or(Path::new("")), name);
        let first = holder.map_or_else(|| by_grammar.clone(), |holder| beside(Path::new(&holder.name), name));
        [first.clone(), by_grammar, name.into()].into_iter().find(|path| self.has_file(path)).unwrap_or(first)
    }

    fn stamp(&self, path: &Path) -> Option<u64> {
        let hasher = BuildHasherDefault::<DefaultHasher>::default();
        match self.disk.stamp(path) {
            Stamp::Overlaid(source) => Some(hasher.hash_one(source.text())),
            Stamp::Saved { modified, bytes } => Some(hasher.hash_one((modified, bytes))),
            Stamp::Unknown => None,
        }
    }

    fn text(&self, path: &Path) -> Result<Arc<Source>, String> {
        self.refuse_device(path)?;
        self.disk.text(path, None).map(|text| text.source).map_err(|why| why.to_string())
    }

    fn networks(&self, path: &Path, reading: Reading) -> Result<ReadFile, String> {
        self.refuse_device(path)?;
        read_networks(self.disk.part(path, None).map_err(|why| why.to_string())?, reading, self)
    }
}
