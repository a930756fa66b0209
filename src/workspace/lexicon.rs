//! The lexicon that is attached to a grammar. It is read in the background, and again when its files change.

use super::worker::Worker;
use super::{Outbox, Workspace, files};
use crate::fsm::Budget;
use crate::lexicon::{Lexicon, Problem};
use crate::source::{Encoding, count};
use crate::twolevel::Options;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::SystemTime;

/// Fails if a file cannot be read. Faults within the files are in [`Lexicon::problems`].
pub fn load(
    paths: &[PathBuf],
    encoding: Option<&'static Encoding>,
    options: &Options,
    budget: &Budget,
) -> Result<Lexicon, String> {
    let read = |path: &PathBuf| match files::read_large_file(path) {
        Ok(bytes) => Ok((path.display().to_string(), bytes)),
        Err(why) => Err(format!("cannot read {}: {why}", path.display())),
    };
    Ok(Lexicon::read(paths.iter().map(read).collect::<Result<_, _>>()?, encoding, options, budget))
}

pub struct Attachment {
    pub paths: Vec<PathBuf>,
    /// The last reading, even if it has errors, and the last one that has none.
    pub latest: Option<Arc<Lexicon>>,
    good: Option<Arc<Lexicon>>,
    /// What checking it against the rules found in it.
    pub findings: Vec<Problem>,
    /// Whether the user has turned to the rules alone.
    pub is_off: bool,
    stamps: Vec<Option<(SystemTime, u64)>>,
    pub(super) worker: Worker,
}

impl Attachment {
    pub(super) fn new(outbox: &Outbox) -> Self {
        let (paths, findings, stamps) = Default::default();
        Attachment {
            paths,
            latest: None,
            good: None,
            findings,
            is_off: false,
            stamps,
            worker: Worker::new("lexicon reader", outbox),
        }
    }

    /// What words go through.
    pub fn in_use(&self) -> Option<Arc<Lexicon>> {
        self.good.clone().filter(|_| !self.is_off)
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

    /// Reads the files, unless they are as they were.
    pub(super) fn read_lexicon(&mut self) {
        let stamp = |path: &PathBuf| path.metadata().ok().and_then(|data| Some((data.modified().ok()?, data.len())));
        let stamps: Vec<_> = self.lexicon.paths.iter().map(stamp).collect();
        if std::mem::replace(&mut self.lexicon.stamps, stamps) == self.lexicon.stamps {
            return;
        }
        let (paths, encoding) = (self.lexicon.paths.clone(), self.document.encoding());
        let options = self.latest.as_ref().map(|plan| plan.options().clone()).unwrap_or_default();
        self.lexicon.worker.start(move |ticket| {
            let read = load(&paths, encoding, &options, &Budget::new(options.limits, &ticket.cancel)).map(Arc::new);
            ticket.report(move |workspace| {
                let first_error = |lexicon: &Arc<Lexicon>| {
                    lexicon
                        .problems
                        .first()
                        .filter(|_| lexicon.has_errors())
                        .map(|(file, error)| error.headline(&lexicon.sources[*file]))
                };
                workspace
                    .notices
                    .extend(read.as_ref().map_or_else(|why| Some(format!("The lexicon: {why}.")), first_error));
                let attachment = &mut workspace.lexicon;
                (attachment.latest, attachment.findings) = (read.ok(), Vec::new());
                attachment.good =
                    attachment.latest.clone().filter(|lexicon| !lexicon.has_errors()).or(attachment.good.take());
                workspace.after_lexicon_change();
            });
        });
    }
}
