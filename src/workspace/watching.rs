//! Notices when another program changes a file.

use super::files;
use crossbeam_channel::Sender;
use notify::{EventKind, RecursiveMode, Watcher as _};
use std::path::PathBuf;

/// Watches until it is dropped.
pub struct Watcher {
    _inner: notify::RecommendedWatcher,
}

impl Watcher {
    /// Sends a signal for each change. The folders are watched, since a watch on a file goes deaf once an editor
    /// saves by renaming.
    pub fn new(paths: &[PathBuf], changed: Sender<()>) -> notify::Result<Self> {
        let paths: Vec<PathBuf> = paths.iter().flat_map(|path| [path.clone(), files::target(path)]).collect();
        let names: Vec<_> = paths.iter().filter_map(|path| path.file_name().map(ToOwned::to_owned)).collect();
        let mut inner = notify::recommended_watcher(move |event: notify::Result<notify::Event>| {
            let is_ours = |path: &PathBuf| path.file_name().is_some_and(|name| names.iter().any(|ours| ours == name));
            // Our own reading is an event too, and must not wake us again.
            if event.is_ok_and(|event| {
                !matches!(event.kind, EventKind::Access(_)) && (event.need_rescan() || event.paths.iter().any(is_ours))
            }) {
                let _ = changed.send(());
            }
        })?;
        paths.iter().try_for_each(|path| inner.watch(files::folder(path), RecursiveMode::NonRecursive))?;
        Ok(Watcher { _inner: inner })
    }
}
