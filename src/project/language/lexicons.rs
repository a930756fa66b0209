//! The latest version of each lexicon that the branches have.

use super::texts::are_same;
use crate::fsm::{Budget, Cancel, Stopped};
use crate::lexicon::entries::{Entries, Shelf};
use crate::project::Project;
use crate::recipe::{Branch, LexiconPart};
use crate::source::{Options, Source, Symbols};
use rustc_hash::FxHashMap;
use std::sync::Arc;

#[derive(Default)]
pub struct Lexicons {
    shelf: Shelf,
    /// By their parts, and the marks of the lines that they leave out.
    latest: FxHashMap<(Vec<LexiconPart>, Vec<String>), Arc<Entries>>,
}

impl Lexicons {
    pub fn read(
        &mut self,
        branch: &Branch,
        texts: Vec<Arc<Source>>,
        symbols: &mut Symbols,
        project: &Project,
        options: &Options,
        cancel: &Cancel,
    ) -> Result<Arc<Entries>, Stopped> {
        let key = (branch.lexicon.clone(), branch.omit_lines.clone());
        let is_current =
            |known: &&Arc<Entries>| are_same(&known.sources, &texts) && known.named_files_are_current(project);
        if let Some(known) = self.latest.get(&key).filter(is_current) {
            return Ok(known.clone());
        }
        let entries =
            Arc::new(self.shelf.read(&texts, symbols, options, &Budget::new(options.limits, cancel), project)?);
        self.latest.insert(key, entries.clone());
        Ok(entries)
    }
}
