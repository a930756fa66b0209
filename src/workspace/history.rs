//! The saved versions that the present one is compared with. A version is a text together with all that it uses.

use crate::fsm::{Cancel, Stopped};
use crate::lexicon::Lexicon;
use crate::plan::Plan;
use crate::project::Project;
use crate::source::{Options, Source};
use rustc_hash::FxHashMap;
use std::sync::{Arc, Mutex, PoisonError};

#[derive(Clone, Default)]
pub(super) struct Version {
    text: Arc<str>,
    companions: Companions,
    /// Made when it is first needed.
    plan: Arc<Mutex<Option<Arc<Plan>>>>,
}

/// What a text uses.
#[derive(Clone, Default)]
struct Companions {
    lexicon: Option<Arc<Lexicon>>,
    /// The texts of the files that a script reads, by their paths.
    included: FxHashMap<String, Arc<str>>,
}

impl Companions {
    /// What was first read after a version was saved counts as part of it.
    fn complete_from(&mut self, present: &Companions) {
        if self.lexicon.is_none() {
            self.lexicon = present.lexicon.clone();
        }
        for (name, text) in &present.included {
            self.included.entry(name.clone()).or_insert_with(|| text.clone());
        }
    }

    fn are_the_same(&self, other: &Companions) -> bool {
        let lexicons = self.lexicon.as_ref().zip(other.lexicon.as_ref());
        self.included == other.included && lexicons.is_none_or(|(a, b)| is_same_lexicon(a, b))
    }
}

impl Version {
    pub fn lexicon(&self) -> Option<&Arc<Lexicon>> {
        self.companions.lexicon.as_ref()
    }

    /// Its plan under the grammar's present name and options.
    pub fn plan(&self, name: &str, present: &Project, cancel: &Cancel) -> Result<Arc<Plan>, Stopped> {
        let source = Source::new(name, &*self.text);
        let options = present.overrides.resolve(&source, &mut Vec::new());
        let mut kept = self.plan.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(plan) = &*kept
            && plan.source().name == name
            && *plan.options() == (Options { has_tuples: plan.options().has_tuples, ..options })
        {
            return Ok(plan.clone());
        }
        // A project of its own, so as not to displace what the present one remembers.
        let mut project = Project::new(present.grammar.clone(), Vec::new(), present.overrides.clone());
        for (path, text) in &self.companions.included {
            project.disk.overlay(path, Arc::new(Source::new(path, &**text)));
        }
        Ok(kept.insert(Arc::new(project.plan_text(source, cancel)?)).clone())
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

/// The version to compare with, and a heading for the comparison.
pub(super) struct Baseline {
    pub version: Version,
    pub title: &'static str,
}

pub(super) struct History {
    saved: Version,
    /// The one before that, if there has been a save while the grammar was open.
    earlier: Option<Version>,
    /// The template of a new file is no version to go back to.
    was_on_disk: bool,
    present: Companions,
}

impl History {
    pub fn new(text: &str, is_on_disk: bool) -> Self {
        let saved = Version { text: text.into(), ..Version::default() };
        History { saved, earlier: None, was_on_disk: is_on_disk, present: Companions::default() }
    }

    pub fn note_plan(&mut self, plan: &Plan) {
        for source in plan.included() {
            self.present.included.insert(source.name.clone(), source.text().into());
        }
        self.complete();
    }

    /// Takes the last good reading of the lexicon.
    pub fn note_lexicon(&mut self, lexicon: Option<Arc<Lexicon>>) {
        self.present.lexicon = lexicon;
        self.complete();
    }

    fn complete(&mut self) {
        self.saved.companions.complete_from(&self.present);
        if let Some(earlier) = &mut self.earlier {
            earlier.companions.complete_from(&self.present);
        }
    }

    pub fn note_save(&mut self, text: &str) {
        if text != &*self.saved.text || !self.present.are_the_same(&self.saved.companions) {
            let new = Version { text: text.into(), companions: self.present.clone(), plan: Arc::default() };
            let old = std::mem::replace(&mut self.saved, new);
            self.earlier = self.was_on_disk.then_some(old);
        }
        self.was_on_disk = true;
    }

    /// Beside another editor there are never unsaved edits, and it is the last save that is of interest.
    pub fn baseline(&self, has_unsaved_edits: bool) -> Baseline {
        match self.earlier.clone().filter(|_| !has_unsaved_edits) {
            None => Baseline { version: self.saved.clone(), title: "Since the last save" },
            Some(version) if version.companions.are_the_same(&self.present) => {
                Baseline { version, title: "What the last save changed" }
            }
            // The grammar and its lexicon are often saved together, in either order.
            Some(version) => Baseline { version, title: "Since the save before last" },
        }
    }
}
