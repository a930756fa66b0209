//! A language's test files, each read again only when it changes.

use super::texts::are_same;
use super::{Language, locked};
use crate::recipe::paths;
use crate::source::Source;
use crate::suites::{self, Suite};
use rustc_hash::FxHashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// Lemma tests are many times more than all others, so they come after those.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Batch {
    Quick,
    Slow,
}

#[derive(Default)]
pub struct KeptSuites(FxHashMap<PathBuf, Kept>);

struct Kept {
    /// The files that were read for it, and their texts.
    paths: Vec<PathBuf>,
    texts: Vec<Arc<Source>>,
    suite: Arc<Suite>,
}

impl Language {
    /// The files that may hold tests, as they can be opened.
    pub fn test_files(&self, batch: Batch) -> Vec<PathBuf> {
        let listed = self.recipe.tests.iter().map(|test| self.recipe.path(test));
        let mut files: Vec<PathBuf> =
            listed.filter(|file| suites::has_lemma_tests(file) == (batch == Batch::Slow)).collect();
        if batch == Batch::Quick {
            // Those in a shared lexicon are about another language.
            let outside = self.recipe.path("..".as_ref());
            let own = self.recipe.lexicon_files().into_iter().filter(|file| !file.starts_with(&outside));
            files.extend(
                own.filter(|file| paths::has_ending(file, &["lexc"]) && !files.contains(file)).collect::<Vec<_>>(),
            );
        }
        files
    }

    pub fn suite(&self, path: &Path) -> Arc<Suite> {
        let mut kept = locked(&self.suites);
        if let Some(known) = kept.0.get(path) {
            let texts: Vec<_> = known.paths.iter().filter_map(|path| self.text(path).ok()).collect();
            if are_same(&texts, &known.texts) {
                return known.suite.clone();
            }
        }
        let mut paths = Vec::new();
        let mut texts = Vec::new();
        let suite = Arc::new(suites::read(path, &self.recipe, &mut |path| {
            paths.push(path.to_path_buf());
            self.text(path).inspect(|text| texts.push(text.clone()))
        }));
        kept.0.insert(path.into(), Kept { paths, texts, suite: suite.clone() });
        suite
    }
}
