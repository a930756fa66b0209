//! The lexicon that is attached to a grammar, as it was read in the background. The project names its files.

use super::worker::{Outbox, Worker};
use crate::analysis::lints;
use crate::lexicon::Lexicon;
use crate::plan::Plan;
use crate::project::{OpenError, Project};
use crate::source::{Diagnostic, Source, count};
use std::path::PathBuf;
use std::sync::Arc;

pub struct LexiconProblem {
    pub problem: Diagnostic,
    /// Its file as it was read.
    pub source: Arc<Source>,
}

/// A lexicon's problems and `findings` in it, the gravest first.
pub(super) fn listed(plan: Option<&Plan>, lexicon: &Lexicon, findings: &[Diagnostic]) -> Vec<LexiconProblem> {
    let mut all = plan.map_or_else(|| lexicon.problems.clone(), |plan| lints::of_lexicon(plan, lexicon, findings));
    all.sort_by_key(|problem| problem.severity);
    let with_source = |problem: Diagnostic| {
        let source = lexicon.sources[lexicon.sources.position(problem.file)?].clone();
        Some(LexiconProblem { problem, source })
    };
    all.into_iter().filter_map(with_source).collect()
}

pub(super) enum LexiconNews {
    Read { lexicon: Arc<Lexicon>, problems: Vec<LexiconProblem> },
    Failed(OpenError),
}

impl LexiconNews {
    /// What to tell the user, if it went wrong.
    pub fn complaint(&self) -> Option<String> {
        match self {
            LexiconNews::Read { lexicon, .. } => {
                lexicon.problems.first().filter(|_| lexicon.has_errors()).map(|error| error.headline(&**lexicon))
            }
            LexiconNews::Failed(why) => Some(format!("The lexicon: {why}.")),
        }
    }

    fn unreadable_file(&self) -> Option<&PathBuf> {
        if let LexiconNews::Failed(OpenError::Unreadable { path, .. }) = self { Some(path) } else { None }
    }
}

pub struct Attachment {
    /// The last reading, even if it has errors.
    latest: Option<Arc<Lexicon>>,
    /// The last one that has none.
    good: Option<Arc<Lexicon>>,
    /// The file at which the last reading failed.
    unreadable: Option<PathBuf>,
    /// Its own problems and those that the rules show in it.
    problems: Vec<LexiconProblem>,
    /// Whether the user has turned to the rules alone.
    is_off: bool,
    worker: Worker<LexiconNews>,
}

impl Attachment {
    pub(super) fn new(outbox: Outbox<LexiconNews>) -> Self {
        Attachment {
            latest: None,
            good: None,
            unreadable: None,
            problems: Vec::new(),
            is_off: false,
            worker: Worker::new("lexicon reader", outbox),
        }
    }

    /// What words go through.
    pub fn in_use(&self) -> Option<Arc<Lexicon>> {
        self.good().filter(|_| !self.is_off)
    }

    /// What the grammar's own tests go through, whether the lexicon is off or not.
    pub(super) fn good(&self) -> Option<Arc<Lexicon>> {
        self.good.clone()
    }

    pub(super) fn latest(&self) -> Option<Arc<Lexicon>> {
        self.latest.clone()
    }

    pub fn problems(&self) -> &[LexiconProblem] {
        &self.problems
    }

    pub fn is_off(&self) -> bool {
        self.is_off
    }

    pub(super) fn set_off(&mut self, is_off: bool) {
        self.is_off = is_off;
    }

    pub(super) fn is_busy(&self) -> bool {
        self.worker.is_busy()
    }

    /// Why a comparison may miss what the files say now.
    pub(super) fn doubt(&self) -> Option<&'static str> {
        self.good.as_ref()?;
        if self.is_off {
            return Some("rules alone");
        }
        self.latest.as_ref().is_none_or(|latest| latest.has_errors()).then_some("last good version of the lexicon")
    }

    /// `with english.lexc`, with a word on its state if that is not plain.
    pub(super) fn label(&self, paths: &[PathBuf]) -> Option<String> {
        let mut name = paths.first()?.file_name()?.to_string_lossy().into_owned();
        if paths.len() > 1 {
            name = format!("{name} and {}", count(paths.len() - 1, "more file"));
        }
        Some(if self.is_off {
            format!("rules alone, without {name}")
        } else if self.is_busy() {
            format!("reading {name}…")
        } else if self.good.is_none() {
            format!("rules alone, as {name} cannot be used")
        } else if self.latest.as_ref().is_some_and(|latest| latest.has_errors()) {
            format!("with the last good version of {name}")
        } else {
            format!("with {name}")
        })
    }

    /// A word list is cut by the symbols of the rules, so it must be read again when they change.
    pub(super) fn is_cut_otherwise_than(&self, rules: Option<&Arc<Plan>>) -> bool {
        let Some(cut_by) = self.latest.as_ref().and_then(|lexicon| lexicon.cut_by.as_ref()) else { return false };
        *cut_by != rules.map(|plan| plan.long_symbols()).unwrap_or_default()
    }

    /// Reads the project's lexicon for `rules`. The comments of `written` may silence its lints.
    pub(super) fn read(&mut self, project: Project, rules: Option<Arc<Plan>>, written: Option<Arc<Plan>>) {
        self.worker.start(move |ticket| match project.lexicon(rules.as_deref(), &ticket.cancel) {
            Ok(None) => {}
            Ok(Some(lexicon)) => {
                let problems = listed(written.as_deref(), &lexicon, &[]);
                ticket.tell(LexiconNews::Read { lexicon, problems });
            }
            Err(why) => ticket.tell(LexiconNews::Failed(why)),
        });
    }

    /// A file that cannot be read is tried again whenever any other changes, and that is no news.
    pub(super) fn knows(&self, news: &LexiconNews) -> bool {
        self.unreadable.is_some() && self.unreadable.as_ref() == news.unreadable_file()
    }

    pub(super) fn has_failed(&self) -> bool {
        self.unreadable.is_some()
    }

    pub(super) fn take(&mut self, news: LexiconNews) {
        self.unreadable = news.unreadable_file().cloned();
        match news {
            LexiconNews::Read { lexicon, problems } => {
                if !lexicon.has_errors() {
                    self.good = Some(lexicon.clone());
                }
                self.latest = Some(lexicon);
                self.problems = problems;
            }
            LexiconNews::Failed(_) => {
                self.latest = None;
                self.problems.clear();
            }
        }
    }

    pub(super) fn take_problems(&mut self, problems: Vec<LexiconProblem>) {
        self.problems = problems;
    }
}
