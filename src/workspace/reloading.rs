//! Decides when to look at files that other programs may have changed.

use super::watching::PathWatcher;
use crate::project::files;
use crossbeam_channel::{Receiver, Sender};
use std::path::PathBuf;
use std::time::{Duration, Instant};

/// An editor that saves in several steps is given this long to finish.
const RELOAD_DELAY: Duration = Duration::from_millis(40);

pub struct FileWatch {
    sender: Sender<()>,
    changes: Receiver<()>,
    watcher: Option<PathWatcher>,
    paths: Vec<PathBuf>,
    /// The one in which the workbench was started.
    working_folder: Option<PathBuf>,
    reload_at: Option<Instant>,
}

impl FileWatch {
    pub fn new() -> Self {
        let (sender, changes) = crossbeam_channel::unbounded();
        let working_folder = std::env::current_dir().ok();
        FileWatch { sender, changes, watcher: None, paths: Vec::new(), working_folder, reload_at: None }
    }

    /// Each signal is to be passed to [`FileWatch::note_change`].
    pub fn changes(&self) -> &Receiver<()> {
        &self.changes
    }

    pub fn note_change(&mut self) {
        self.reload_at = Some(Instant::now() + RELOAD_DELAY);
    }

    pub fn reload_at(&self) -> Option<Instant> {
        self.reload_at
    }

    /// True once for each reload that has become due.
    pub fn take_due_reload(&mut self) -> bool {
        self.reload_at.take_if(|due| *due <= Instant::now()).is_some()
    }

    pub fn paths(&self) -> &[PathBuf] {
        &self.paths
    }

    pub fn renew(&mut self, paths: Vec<PathBuf>) -> notify::Result<()> {
        let mut all = paths.clone();
        if let Some(folder) = &self.working_folder {
            all.extend(paths.iter().map(|path| folder.join(path)));
        }
        self.paths = paths;
        self.watcher = None;
        if !all.is_empty() {
            self.watcher = Some(PathWatcher::new(&all, self.sender.clone())?);
        }
        Ok(())
    }

    /// If the working folder has been removed and made again, relative paths still lead into the old one.
    pub fn enter_working_folder(&self) {
        if let Some(folder) = &self.working_folder
            && !files::is_same_folder(folder, ".".as_ref())
        {
            // It may not be back yet, in which case the watcher tells when it is.
            let _ = std::env::set_current_dir(folder);
        }
    }
}
