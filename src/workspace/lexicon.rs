//! The lexicon that is attached to a grammar. It is read in the background, and again when its files change.

use super::worker::Worker;
use super::{Outbox, Workspace};
use crate::analysis::lints;
use crate::lexicon::Lexicon;
use crate::plan::Plan;
use crate::source::{Diagnostic, Source, count};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::SystemTime;

/// A problem in a lexicon, with the file as it was read.
pub struct Listed {
    pub problem: Diagnostic,
    source: Arc<Source>,
}

impl Listed {
    pub fn source(&self) -> &Source {
        &self.source
    }
}

/// A lexicon's problems and `findings` in it, the gravest first.
pub(super) fn listed(plan: Option<&Plan>, lexicon: &Lexicon, findings: &[Diagnostic]) -> Vec<Listed> {
    let mut all = plan.map_or_else(|| lexicon.problems.clone(), |plan| lints::of_lexicon(plan, lexicon, findings));
    all.sort_by_key(|problem| problem.severity);
    let list = |problem: Diagnostic| {
        let source = lexicon.sources[lexicon.sources.position(problem.file)?].clone();
        Some(Listed { problem, source })
    };
    all.into_iter().filter_map(list).collect()
}

pub struct Attachment {
    pub paths: Vec<PathBuf>,
    /// The last reading, even if it has errors, and the last one that has none.
    pub latest: Option<Arc<Lexicon>>,
    pub(super) good: Option<Arc<Lexicon>>,
    /// Its own problems and those that the rules show in it.
    pub problems: Vec<Listed>,
    /// Whether the user has turned to the rules alone.
    pub is_off: bool,
    stamps: Vec<Option<(SystemTime, u64)>>,
    pub(super) worker: Worker,
}

impl Attachment {
    pub(super) fn new(outbox: &Outbox) -> Self {
        let (paths, problems, stamps) = Default::default();
        Attachment {
            paths,
            latest: None,
            good: None,
            problems,
            is_off: false,
            stamps,
            worker: Worker::new("lexicon reader", outbox),
        }
    }

    /// What words go through.
    pub fn in_use(&self) -> Option<Arc<Lexicon>> {
        self.good.clone().filter(|_| !self.is_off)
    }

    /// Why a comparison may miss what the files say now.
    pub(super) fn doubt(&self) -> Option<String> {
        self.good.as_ref()?;
        if self.is_off {
            return Some("rules alone".into());
        }
        self.latest.as_ref().is_none_or(|latest| latest.has_errors()).then(|| "last good version of the lexicon".into())
    }

    /// `english.lexc`, with a word on its state if that is not plain.
    pub fn label(&self) -> Option<String> {
        let first = self.paths.first()?.file_name()?.to_string_lossy();
        let name = if self.paths.len() > 1 {
            format!("{first} and {}", count(self.paths.len() - 1, "more file"))
        } else {
            first.into()
        };
        Some(match (&self.latest, &self.good) {
            _ if self.is_off => format!("rules alone, without {name}"),
            _ if self.worker.is_busy() => format!("reading {name}…"),
            (_, None) => format!("rules alone, as {name} cannot be used"),
            (Some(latest), _) if latest.has_errors() => format!("with the last good version of {name}"),
            _ => format!("with {name}"),
        })
    }
}

impl Workspace {
    /// No paths take the lexicon off.
    pub fn attach_lexicon(&mut self, paths: Vec<PathBuf>) {
        self.lexicon = Attachment { paths, ..Attachment::new(&self.outbox) };
        self.remember();
        self.read_lexicon();
        self.after_lexicon_change();
    }

    pub fn set_rules_alone(&mut self, is_off: bool) {
        self.lexicon.is_off = is_off;
        self.remember();
        self.after_lexicon_change();
    }

    fn after_lexicon_change(&mut self) {
        self.restart_probes();
        self.ask_again();
        self.inspect();
    }

    fn long_symbols(&self) -> Vec<String> {
        self.grammar.as_ref().map(|plan| plan.long_symbols()).unwrap_or_default()
    }

    /// A word list is cut by the grammar's symbols, so it is read again when they change.
    pub(super) fn recut_word_list(&mut self) {
        let cut_by = self.lexicon.latest.as_ref().and_then(|lexicon| lexicon.cut_by.as_ref());
        if cut_by.is_some_and(|symbols| *symbols != self.long_symbols()) {
            self.lexicon.stamps.clear();
            self.read_lexicon();
        }
    }

    /// Reads the files, unless they are as they were.
    pub(super) fn read_lexicon(&mut self) {
        let stamp = |path: &PathBuf| path.metadata().ok().and_then(|data| Some((data.modified().ok()?, data.len())));
        let stamps: Vec<_> = self.lexicon.paths.iter().map(stamp).collect();
        if std::mem::replace(&mut self.lexicon.stamps, stamps) == self.lexicon.stamps {
            return;
        }
        let project = self.project();
        let rules = self.grammar.clone();
        let plan = self.latest.clone();
        self.lexicon.worker.start(move |ticket| {
            let Some(read) = project.lexicon(rules.as_deref(), &ticket.cancel).transpose() else { return };
            let problems = read.iter().flat_map(|lexicon| listed(plan.as_deref(), lexicon, &[])).collect();
            ticket.report(move |workspace| {
                let first_error = |lexicon: &Arc<Lexicon>| {
                    lexicon.problems.first().filter(|_| lexicon.has_errors()).map(|error| error.headline(&**lexicon))
                };
                workspace
                    .notices
                    .extend(read.as_ref().map_or_else(|why| Some(format!("The lexicon: {why}.")), first_error));
                let attachment = &mut workspace.lexicon;
                (attachment.latest, attachment.problems) = (read.ok(), problems);
                attachment.good =
                    attachment.latest.clone().filter(|lexicon| !lexicon.has_errors()).or(attachment.good.take());
                workspace.after_lexicon_change();
                workspace.recut_word_list();
            });
        });
    }
}
