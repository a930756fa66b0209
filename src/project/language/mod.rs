//! From a recipe and its files to chains that words can go through.
//!
//! A [`Language`] remembers each text, block and stage that it has made, so that after an edit only what changed is
//! made again. Its clones share that memory.

mod comparing;
mod git;
mod inspecting;
mod lexicons;
mod record;
mod revision;
mod session;
pub mod shipping;
mod stages;
mod suites;
mod tags;
mod texts;

pub use comparing::{Version, compare};
pub use inspecting::inspect;
pub use revision::at_revision;
pub use session::Session;
pub use suites::Batch;

use super::{Disk, Project, StandIn};
use crate::apply::chain::{Chain, CountedFlags, Step};
use crate::fsm::{Budget, Cancel, Stopped, jobs};
use crate::lexicon::entries::{Entries, Level};
use crate::lexicon::{Lexicon, Part};
use crate::plan::Plan;
use crate::recipe::{Branch, Recipe, Role, Rules, Stage, StageSource};
use crate::source::{Diagnostic, Encoding, Files, Options, Overrides, Source, Sources, Symbols};
use lexicons::Lexicons;
use rustc_hash::FxHashMap;
use stages::{Compiled, Position, Slot, StageKey};
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use texts::Texts;

#[derive(Clone)]
pub struct Language {
    pub recipe: Arc<Recipe>,
    /// It names no file, and holds the options, the encoding and the disk.
    base: Project,
    /// The plan of the first rule file, if the caller keeps that up to date by itself.
    pub rules: Option<Arc<Plan>>,
    memory: Arc<Mutex<Memory>>,
    suites: Arc<Mutex<suites::KeptSuites>>,
    texts: Arc<Texts>,
}

#[derive(Default)]
struct Memory {
    /// Of all lexicons and steps. It only grows, and `published` is its latest copy.
    symbols: Symbols,
    published: Arc<Symbols>,
    lexicons: Lexicons,
    stages: FxHashMap<StageKey, Arc<Mutex<Slot>>>,
}

/// A generator or an analyser. A stage that has an error stands in it as it last compiled, or else is left out.
#[derive(Clone, Default)]
pub struct Built {
    pub chains: Vec<Chain>,
    /// For each chain, the plan of its rules if they apply below the lexicon.
    pub rules: Vec<Option<Arc<Plan>>>,
    pub problems: Vec<Diagnostic>,
    /// Why files could not be read.
    pub failures: Vec<String>,
    /// Every text that it is made of.
    pub sources: Sources,
    /// The files of its stages, and those that a stage or an entry names. They need not be text.
    pub files: Vec<PathBuf>,
}

impl Built {
    pub fn has_errors(&self) -> bool {
        !self.failures.is_empty() || self.problems.iter().any(Diagnostic::is_error)
    }

    /// Adds the problems and the texts of another, without those that it has.
    pub fn add_problems_of(&mut self, other: &Built) {
        self.add_problems(&other.problems, &other.sources);
        self.add_failures(&other.failures);
    }

    fn add_failures(&mut self, failures: &[String]) {
        let new: Vec<_> = failures.iter().filter(|failure| !self.failures.contains(failure)).cloned().collect();
        self.failures.extend(new);
    }

    fn add_problems(&mut self, problems: &[Diagnostic], sources: &[Arc<Source>]) {
        let known: rustc_hash::FxHashSet<_> =
            self.problems.iter().map(|problem| (problem.place(), problem.code)).collect();
        self.problems
            .extend(problems.iter().filter(|problem| !known.contains(&(problem.place(), problem.code))).cloned());
        for source in sources {
            if self.sources.file(source.id).is_none() {
                self.sources.add(source.clone());
            }
        }
    }
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The stages of a branch from the top down.
fn stages_of(branch: &Branch) -> Vec<(Stage, Position)> {
    let rules = branch.rules.iter().map(|rules| {
        let stage = Stage::new(StageSource::File(rules.file().into()));
        match rules {
            Rules::Below(_) => (Stage { skips_flags: true, ..stage }, Position::Rules),
            Rules::Around(_) => (stage, Position::Around),
        }
    });
    let upper = branch.upper.iter().map(|stage| (stage.clone(), Position::Outside(Level::Upper)));
    let lower = branch.lower.iter().map(|stage| (stage.clone(), Position::Outside(Level::Lower)));
    upper.chain(rules).chain(lower).collect()
}

impl Language {
    pub fn new(recipe: Recipe, overrides: Overrides, encoding: Option<&'static Encoding>) -> Language {
        Language {
            recipe: Arc::new(recipe),
            base: Project { encoding, ..Project::new(None, Vec::new(), overrides) },
            rules: None,
            memory: Arc::default(),
            suites: Arc::default(),
            texts: Arc::default(),
        }
    }

    /// The same with a memory of its own, for another version of the files.
    pub fn apart(&self, disk: Disk) -> Language {
        let mut other = Language::new((*self.recipe).clone(), self.base.overrides.clone(), self.base.encoding);
        other.base.disk = disk;
        other
    }

    /// The same memory for another recipe of the same files.
    pub fn with_recipe(&self, recipe: Recipe) -> Language {
        // A suite names its products by their places in the recipe.
        Language { recipe: Arc::new(recipe), suites: Arc::default(), ..self.clone() }
    }

    pub fn disk(&self) -> &Disk {
        &self.base.disk
    }

    pub fn disk_mut(&mut self) -> &mut Disk {
        &mut self.base.disk
    }

    pub fn set_overrides(&mut self, overrides: Overrides) {
        self.base.overrides = overrides;
    }

    pub fn options(&self) -> Options {
        self.base.overrides.resolve(&Source::new("", ""), &mut Vec::new())
    }

    /// One of its files as it is now.
    pub fn text(&self, path: &std::path::Path) -> Result<Arc<Source>, String> {
        self.texts.read(path, &self.base)
    }

    /// A project of one of its rule files alone.
    pub fn grammar(&self, path: PathBuf) -> Project {
        let around =
            |branch: &&Branch| matches!(&branch.rules, Some(Rules::Around(own)) if self.recipe.path(own) == path);
        let stand_in = self
            .recipe
            .branches()
            .find(around)
            .map(|branch| Arc::new(StandIn { language: self.without_plans(), branch: branch.clone() }));
        let project = Project::new(Some(path), Vec::new(), self.base.overrides.clone());
        Project { encoding: self.base.encoding, disk: self.base.disk.clone(), stand_in, ..project }
    }

    /// It shares only the texts, so that a plan that holds it does not hold itself.
    fn without_plans(&self) -> Language {
        Language { texts: self.texts.clone(), ..self.apart(self.base.disk.clone()) }
    }

    /// The lexicon of a branch as one transducer, which takes far longer than its entries.
    pub fn whole_lexicon(&self, branch: &Branch, budget: &Budget) -> Lexicon {
        let parts = self.lexicon_texts(branch, &mut Vec::new()).into_iter().map(Part::Text).collect();
        Lexicon::read(parts, &[], &self.options(), budget, Some(&self.base))
    }

    pub(super) fn lexicon_texts(&self, branch: &Branch, failures: &mut Vec<String>) -> Vec<Arc<Source>> {
        self.texts.of_lexicon(branch, &self.recipe, &self.base, failures)
    }

    pub fn build(&self, product: usize, role: Role, cancel: &Cancel) -> Result<Built, Stopped> {
        let mut built = Built::default();
        for branch in self.recipe.products[product].branches(role) {
            self.add_branch(branch, role, &mut built, cancel)?;
        }
        Ok(built)
    }

    fn add_branch(&self, branch: &Branch, role: Role, built: &mut Built, cancel: &Cancel) -> Result<(), Stopped> {
        let mut memory = locked(&self.memory);
        let stages = stages_of(branch);

        // The stages that are files of their own need no lexicon, so they compile while that is read.
        let files = stages.iter().filter_map(|(stage, position)| StageKey::of_file(stage, *position));
        let mut due: Vec<_> = files.map(|key| memory.slot(key)).collect();
        due.retain(|slot| !locked(slot).is_current(self));
        let job = |at: usize| _ = locked(&due[at]).compiled(self, cancel);
        let mut failures = Vec::new();
        let lexicon = jobs::run_beside(
            due.len() + 1,
            &|at| {
                if at < due.len() {
                    job(at)
                }
            },
            |_| {
                let texts = self.lexicon_texts(branch, &mut failures);
                let Memory { lexicons, symbols, .. } = &mut *memory;
                lexicons.read(branch, texts, symbols, &self.base, &self.options(), cancel)
            },
        )?;
        built.add_failures(&failures);
        built.add_problems(&lexicon.problems, &lexicon.sources);
        built.files.extend(lexicon.named_files().cloned());

        let keys: Vec<StageKey> =
            stages.iter().map(|(stage, position)| StageKey::new(stage, *position, &lexicon, &memory.symbols)).collect();
        let slots: Vec<_> = keys.into_iter().map(|key| memory.slot(key)).collect();
        let due: Vec<_> = slots.iter().filter(|slot| !locked(slot).is_current(self)).collect();
        jobs::map(&due, |slot| locked(slot).compiled(self, cancel).is_ok());
        let compiled: Vec<Arc<Compiled>> =
            slots.iter().map(|slot| locked(slot).compiled(self, cancel)).collect::<Result<_, _>>()?;
        for (slot, stage) in slots.iter().zip(&compiled) {
            built.add_problems(&stage.problems, &stage.sources);
            built.add_failures(stage.failure.as_slice());
            built.files.extend(locked(slot).files().cloned());
            if locked(slot).take_is_new() {
                for step in stage.upper.iter().chain(&stage.lower) {
                    memory.symbols.adopt_all(step.symbols());
                }
            }
        }

        let holds_lexicon = compiled.iter().any(|stage| stage.holds_lexicon);
        let lexicon = if holds_lexicon { memory.anything(self, cancel)? } else { lexicon };
        let rules = stages.iter().position(|(_, position)| !matches!(position, Position::Outside(_)));
        let lower: Vec<Arc<Step>> = compiled.iter().flat_map(|stage| stage.lower.clone()).collect();
        built.rules.push(rules.filter(|&at| stages[at].1 == Position::Rules).and_then(|at| compiled[at].plan.clone()));
        built.chains.push(Chain {
            lexicon,
            symbols: memory.publish(),
            upper: compiled.iter().rev().flat_map(|stage| stage.upper.clone()).collect(),
            rules: 0..rules.map_or(0, |at| compiled[at].lower.len()),
            lower,
            flags: match role {
                _ if branch.two_sided_flags => CountedFlags::Both,
                Role::Generator => CountedFlags::Upper,
                Role::Analyser => CountedFlags::Lower,
            },
            only_new_words: branch.only_new_words,
        });
        Ok(())
    }
}

impl Memory {
    fn slot(&mut self, key: StageKey) -> Arc<Mutex<Slot>> {
        /// Typing in a list of tags leaves a version for each key.
        const MAX_VERSIONS: usize = 4;
        if let Some(slot) = self.stages.get(&key) {
            return slot.clone();
        }
        if self.stages.keys().filter(|other| other.is_version_of(&key)).count() >= MAX_VERSIONS {
            self.stages.retain(|other, _| !other.is_version_of(&key));
        }
        self.stages.entry(key.clone()).or_insert(Arc::new(Mutex::new(Slot::new(key)))).clone()
    }

    fn publish(&mut self) -> Arc<Symbols> {
        if self.published.len() != self.symbols.len() {
            self.published = Arc::new(self.symbols.clone());
        }
        self.published.clone()
    }

    /// The lexicon that every string passes.
    fn anything(&mut self, language: &Language, cancel: &Cancel) -> Result<Arc<Entries>, Stopped> {
        let none = Branch::default();
        let texts = language.lexicon_texts(&none, &mut Vec::new());
        self.lexicons.read(&none, texts, &mut self.symbols, &language.base, &language.options(), cancel)
    }
}
