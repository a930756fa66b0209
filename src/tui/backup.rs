//! Keeps a recovery copy of each text that is not saved, a moment after it was edited.

use super::editor::Editors;
use crate::workspace::recovery::RecoveryCopy;
use crate::workspace::{DocumentId, Workspace};
use rustc_hash::FxHashMap;
use std::io;
use std::time::{Duration, Instant};

const DELAY: Duration = Duration::from_millis(800);

#[derive(Default)]
pub struct Backups {
    copies: FxHashMap<DocumentId, RecoveryCopy>,
    due_at: Option<Instant>,
}

impl Backups {
    pub fn note_edit(&mut self) {
        self.due_at.get_or_insert(Instant::now() + DELAY);
    }

    pub fn due_at(&self) -> Option<Instant> {
        self.due_at
    }

    /// True once for each time that copies have become due.
    pub fn take_due(&mut self) -> bool {
        self.due_at.take_if(|due| *due <= Instant::now()).is_some()
    }

    /// It takes the texts from the editors, since after a panic the workspace may not have the last keys.
    pub fn keep_all(&mut self, editors: &Editors, workspace: &Workspace) -> io::Result<()> {
        for editor in editors.iter() {
            self.keep(editor.document(), &editor.buffer().text(), workspace)?;
        }
        Ok(())
    }

    pub fn keep(&mut self, id: DocumentId, text: &str, workspace: &Workspace) -> io::Result<()> {
        let document = workspace.document(id);
        if text == document.saved_text() {
            self.clear(id);
            return Ok(());
        }
        self.copies.entry(id).or_default().keep(document, text)
    }

    pub fn clear(&mut self, id: DocumentId) {
        if let Some(copy) = self.copies.get_mut(&id) {
            copy.clear();
        }
    }

    pub fn clear_all(&mut self) {
        for copy in self.copies.values_mut() {
            copy.clear();
        }
    }
}
