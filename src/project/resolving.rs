//! The files that a script or a lexicon names, as the project sees them.

use super::Project;
use super::disk::Stamp;
use super::language::Language;
use crate::lexicon::{Lexicon, read_networks};
use crate::recipe::{Branch, LexiconPart, paths};
use crate::rewrite::{Network, ReadFile, Reading, Resolver};
use crate::source::Source;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// The lexicon of a branch, for the script that is around it.
pub struct StandIn {
    pub language: Language,
    pub branch: Branch,
}

impl StandIn {
    /// A script names it as GiellaLT's build saves it, such as `lexicon.hfst`, or by its only lexc file.
    fn is_named(&self, path: &Path) -> bool {
        let is_only_file = |part: &LexiconPart| part.file().is_some_and(|file| file.file_name() == path.file_name());
        let is_saved = paths::file_name(path).starts_with("lexicon.") && !paths::has_ending(path, &["lexc"]);
        is_saved || matches!(&self.branch.lexicon[..], [only] if is_only_file(only))
    }

    fn stamp(&self) -> u64 {
        let texts = self.language.lexicon_texts(&self.branch, &mut Vec::new());
        BuildHasherDefault::<DefaultHasher>::default()
            .hash_one(texts.iter().map(|text| text.text()).collect::<Vec<_>>())
    }

    /// Its faults are reported where its entries are read.
    fn read(&self, reading: Reading) -> ReadFile {
        let Lexicon { fst, symbols, .. } = self.language.whole_lexicon(&self.branch, reading.budget);
        ReadFile { networks: vec![Network { name: String::new(), fst, symbols }], ..ReadFile::default() }
    }
}

fn beside(file: &Path, name: &str) -> PathBuf {
    file.parent().unwrap_or(Path::new("")).join(name)
}

impl Project {
    fn stand_in_for(&self, path: &Path) -> Option<&StandIn> {
        self.stand_in.as_deref().filter(|stand_in| stand_in.is_named(path))
    }

    fn has_file(&self, path: &Path) -> bool {
        !matches!(self.disk.stamp(path), Stamp::Unknown)
    }

    /// Opening a pipe or a terminal would wait for ever.
    pub(super) fn refuse_device(&self, path: &Path) -> Result<(), String> {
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
        if let Some(stand_in) = self.stand_in_for(path) {
            return Some(stand_in.stamp());
        }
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
        if let Some(stand_in) = self.stand_in_for(path) {
            return Ok(stand_in.read(reading));
        }
        self.refuse_device(path)?;
        read_networks(self.disk.part(path, None).map_err(|why| why.to_string())?, reading, self)
    }
}
