//! Notices when another program changes a file.
//!
//! A watch belongs to a file or a folder and not to its name, so it goes deaf once that is replaced. Therefore each
//! folder on the way to a file is watched for the next name on that way, and a watcher is made anew after a change.

use crate::project::files;
use crate::recipe::paths;
use crossbeam_channel::Sender;
use notify::event::ModifyKind;
use notify::{Config, Event, EventKind, EventKindMask, RecommendedWatcher, RecursiveMode, Watcher as _};
use rustc_hash::{FxHashMap, FxHashSet};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

/// Watches until it is dropped.
pub struct PathWatcher {
    inner: RecommendedWatcher,
    /// The names that matter, each within the canonical path of its folder.
    names: Arc<Mutex<FxHashMap<PathBuf, Watched>>>,
    folders: FxHashSet<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Watched {
    File,
    /// A folder on the way to a file.
    Way,
    /// A folder in which a new source would matter.
    Folder,
}

impl Watched {
    fn minds(self, kind: EventKind) -> bool {
        match self {
            Watched::File => true,
            Watched::Way | Watched::Folder => {
                matches!(kind, EventKind::Create(_) | EventKind::Remove(_) | EventKind::Modify(ModifyKind::Name(_)))
            }
        }
    }
}

impl PathWatcher {
    /// Sends a signal for each change. Neither the files nor their folders need exist. A path that is a folder stands
    /// for the sources that come into it or leave it.
    pub fn new(paths: &[PathBuf], changed: Sender<()>) -> notify::Result<Self> {
        let names: Arc<Mutex<FxHashMap<PathBuf, Watched>>> = Arc::default();
        let wanted = names.clone();
        let handle = move |event: notify::Result<Event>| {
            let Ok(event) = event else { return };
            let wanted = wanted.lock().unwrap_or_else(PoisonError::into_inner);
            let matters = |path: &PathBuf| {
                let folder = path.parent().and_then(|folder| wanted.get(folder));
                let folder = folder.filter(|&&role| role == Watched::Folder && paths::may_be_source(path));
                wanted.get(path).or(folder).is_some_and(|role| role.minds(event.kind))
            };
            if event.need_rescan() || event.paths.iter().any(matters) {
                let _ = changed.send(());
            }
        };
        // This leaves out reading, since our own must not wake us again.
        let config = Config::default().with_event_kinds(EventKindMask::CORE);
        let mut watcher =
            PathWatcher { inner: RecommendedWatcher::new(handle, config)?, names, folders: Default::default() };
        for path in paths.iter().filter_map(|path| std::path::absolute(path).ok()) {
            match path.canonicalize() {
                Ok(folder) if folder.is_dir() => watcher.watch_folder(folder)?,
                _ => watcher.watch_way(&path, Watched::File)?,
            }
        }
        Ok(watcher)
    }

    fn watch_folder(&mut self, folder: PathBuf) -> notify::Result<()> {
        self.watch_way(&folder, Watched::Folder)?;
        if !self.folders.contains(&folder) {
            self.inner.watch(&folder, RecursiveMode::NonRecursive)?;
            self.folders.insert(folder);
        }
        Ok(())
    }

    /// Outer folders come first, so that an inner one that is made meanwhile is either found or reported.
    fn watch_way(&mut self, path: &Path, role: Watched) -> notify::Result<()> {
        let Some(folder) = path.parent() else { return Ok(()) };
        // The file's own folder is enough for all but rare changes, and the user may not read the others.
        let _ = self.watch_way(folder, Watched::Way);
        let (Ok(folder), Some(name)) = (folder.canonicalize(), path.file_name()) else { return Ok(()) };
        let path = folder.join(name);
        {
            let mut names = self.names.lock().unwrap_or_else(PoisonError::into_inner);
            if names.get(&path).is_some_and(|&known| known == role || known != Watched::Way) {
                return Ok(());
            }
            names.insert(path.clone(), role);
        }
        if !self.folders.contains(&folder) {
            match self.inner.watch(&folder, RecursiveMode::NonRecursive) {
                Ok(()) => {
                    self.folders.insert(folder);
                }
                Err(why) if folder.is_dir() => return Err(why),
                Err(_) => {}
            }
        }
        if path.is_symlink() {
            return self.watch_way(&files::target(&path), role);
        }
        if role == Watched::File && path.is_file() {
            // Only this hears of a write through a hard link in another folder.
            let _ = self.inner.watch(&path, RecursiveMode::NonRecursive);
        }
        Ok(())
    }
}
