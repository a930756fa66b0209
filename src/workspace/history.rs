//! The saved versions that the present one is compared with. A version is a text together with all that it uses.

use super::{Outside, Workspace};
use crate::lexicon::Lexicon;
use crate::plan::Plan;
use rustc_hash::FxHashMap;
use std::sync::{Arc, Mutex};

/// The texts of the files that a script reads, by their paths.
pub(super) type Included = FxHashMap<String, Arc<str>>;

#[derive(Clone, Default)]
pub(super) struct Version {
    pub text: Arc<str>,
    pub lexicon: Option<Arc<Lexicon>>,
    pub included: Included,
    /// Made when it is first needed.
    pub plan: Arc<Mutex<Option<Arc<Plan>>>>,
}

impl Version {
    /// What was first read after this version was saved counts as part of it.
    fn complete_from(&mut self, present: &Version) {
        self.lexicon = self.lexicon.take().or_else(|| present.lexicon.clone());
        for (name, text) in &present.included {
            self.included.entry(name.clone()).or_insert_with(|| text.clone());
        }
    }

    fn uses_the_same(&self, other: &Version) -> bool {
        let lexicons = self.lexicon.as_ref().zip(other.lexicon.as_ref());
        self.included == other.included && lexicons.is_none_or(|(a, b)| is_same_lexicon(a, b))
    }
}

/// A word list that is only cut otherwise is the same. Compiled files have no text, and count as different.
pub(super) fn is_same_lexicon(a: &Arc<Lexicon>, b: &Arc<Lexicon>) -> bool {
    let has_same_texts = || {
        a.sources.len() == b.sources.len()
            && a.sources.iter().zip(b.sources.iter()).all(|(a, b)| !a.text().is_empty() && a.text() == b.text())
    };
    Arc::ptr_eq(a, b) || has_same_texts()
}

pub(super) struct History {
    saved: Version,
    /// The one before that, if there has been a save while the grammar was open.
    earlier: Option<Version>,
    /// The template of a new file is no version to go back to.
    was_on_disk: bool,
    /// As the planner read them last.
    pub included: Included,
}

impl History {
    pub fn new(text: &str, is_on_disk: bool) -> Self {
        let saved = Version { text: text.into(), ..Version::default() };
        History { saved, earlier: None, was_on_disk: is_on_disk, included: Included::default() }
    }
}

impl Workspace {
    /// Takes another program's version of the file for the saved one.
    pub fn accept(&mut self, outside: Outside) {
        self.document.accept(outside);
        self.note_saved_version();
    }

    /// What is in use now, with no text.
    fn companions(&self) -> Version {
        let included = self.history.included.clone();
        Version { lexicon: self.lexicon.good.clone(), included, ..Version::default() }
    }

    pub(super) fn complete_history(&mut self) {
        let present = self.companions();
        self.history.saved.complete_from(&present);
        if let Some(earlier) = &mut self.history.earlier {
            earlier.complete_from(&present);
        }
    }

    pub(super) fn note_saved_version(&mut self) {
        self.complete_history();
        let new = Version { text: self.document.saved_text().into(), ..self.companions() };
        let history = &mut self.history;
        if new.text != history.saved.text || !new.uses_the_same(&history.saved) {
            let old = std::mem::replace(&mut history.saved, new);
            history.earlier = history.was_on_disk.then_some(old);
        }
        history.was_on_disk = true;
    }

    /// The version to compare with, and a heading for the comparison. Beside another editor there are never unsaved
    /// edits, and it is the last save that is of interest.
    pub(super) fn baseline(&self) -> (Version, &'static str) {
        let History { saved, earlier, .. } = &self.history;
        match earlier.clone().filter(|_| !self.is_modified()) {
            None => (saved.clone(), "Since the last save"),
            Some(earlier) if earlier.uses_the_same(&self.companions()) => (earlier, "What the last save changed"),
            // The grammar and its lexicon are often saved together, in either order.
            Some(earlier) => (earlier, "Since the save before last"),
        }
    }
}
