//! The files that the editor has open, and the workspaces that they are part of.

use super::positions::{Unit, path_of, uri_of};
use crate::project::files;
use crate::recipe::{Recipe, paths};
use crate::source::{Overrides, Source};
use crate::workspace::{Document, DocumentId, Workspace, project_around};
use lsp_types::{TextDocumentContentChangeEvent, Uri};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// The editor's text of a file, which counts in the place of the disk's.
struct OpenFile {
    uri: Uri,
    source: Source,
    /// Whether its lines end in CR LF in the editor. `source` has LF alone.
    has_crlf: bool,
}

#[derive(Default)]
pub struct Files {
    open: BTreeMap<PathBuf, OpenFile>,
    /// One for each project, and for each grammar that is in none.
    pub workspaces: Vec<Workspace>,
}

/// The protocol counts lines as we do, so a position means the same after this.
fn with_plain_line_breaks(text: &str) -> String {
    text.replace("\r\n", "\n").replace('\r', "\n")
}

fn document_at(workspace: &Workspace, path: &Path) -> Option<DocumentId> {
    workspace.document_ids().find(|&id| workspace.document(id).path() == Some(path))
}

fn has_file(workspace: &Workspace, path: &Path) -> bool {
    document_at(workspace, path).is_some()
        || workspace.desk().is_some_and(|desk| desk.files().iter().any(|own| own == path))
}

/// Unlike the workbench, it takes a grammar with the lexc files beside it, since an editor names no folder.
fn recipe_for(path: &Path) -> Result<Option<Recipe>, String> {
    let may_be_grammar = !paths::has_ending(path, &["lexc", "yaml", "yml"]);
    let beside =
        || Recipe::open(files::folder(path)).ok().filter(|recipe| recipe.files().iter().any(|own| own == path));
    Ok(project_around(path, may_be_grammar)?.or_else(beside))
}

impl Files {
    /// An error is a message for the user.
    pub fn open(&mut self, uri: Uri, text: &str) -> Result<(), String> {
        let Some(path) = path_of(&uri) else { return Ok(()) };
        let source = Source::new("", with_plain_line_breaks(text));
        self.open.insert(path.clone(), OpenFile { uri, source, has_crlf: text.contains("\r\n") });
        self.attach(&path)
    }

    /// Finds or makes the workspace of an open file.
    pub fn attach(&mut self, path: &Path) -> Result<(), String> {
        let unreadable = |why| format!("cannot read {}: {why}", path.display());
        if !self.workspaces.iter().any(|workspace| has_file(workspace, path)) {
            let recipe = recipe_for(path)?;
            let is_it = |workspace: &Workspace| {
                workspace.desk().zip(recipe.as_ref()).is_some_and(|(desk, new)| desk.recipe().root == new.root)
            };
            let at = self.workspaces.iter().position(is_it).unwrap_or(self.workspaces.len());
            if at == self.workspaces.len() {
                let workspace = match recipe {
                    Some(recipe) => Workspace::of_project(recipe, Overrides::default(), None)?,
                    None => Workspace::new(Document::open(path, None, "").map_err(unreadable)?, Overrides::default()),
                };
                self.workspaces.push(workspace.without_panes());
            }
            self.workspaces[at].open_document(path).map_err(unreadable)?;
        }
        self.pass_on_all();
        Ok(())
    }

    pub fn change(&mut self, uri: &Uri, changes: Vec<TextDocumentContentChangeEvent>, unit: Unit) {
        let Some((path, file)) = path_of(uri).and_then(|path| self.open.get_mut(&path).map(|file| (path, file))) else {
            return;
        };
        let mut cursor = 0;
        for change in changes {
            let old = file.source.text();
            let [start, end] = change
                .range
                .map_or([0, old.len()], |range| [range.start, range.end].map(|end| unit.offset(&file.source, end)));
            cursor = start;
            if change.text.contains('\n') {
                file.has_crlf = change.text.contains("\r\n");
            }
            file.source = Source::new(
                "",
                [&old[..start], &with_plain_line_breaks(&change.text), &old[end.max(start)..]].concat(),
            );
        }
        self.pass_on(&path, cursor);
    }

    /// A workspace ends with the last of its files.
    pub fn close(&mut self, uri: &Uri) {
        let Some(path) = path_of(uri) else { return };
        self.open.remove(&path);
        self.workspaces.retain(|workspace| self.open.keys().any(|path| has_file(workspace, path)));
        self.reload();
    }

    fn pass_on(&mut self, path: &Path, cursor: usize) {
        let Some(file) = self.open.get(path) else { return };
        for workspace in self.workspaces.iter_mut().filter(|workspace| has_file(workspace, path)) {
            if let Ok(id) = workspace.open_document(path) {
                workspace.edit(id, file.source.text().into(), cursor);
            }
        }
    }

    fn pass_on_all(&mut self) {
        for path in self.open.keys().cloned().collect::<Vec<_>>() {
            self.pass_on(&path, 0);
        }
    }

    /// Takes up what has changed on disk, in the files that the editor does not have open.
    pub fn reload(&mut self) {
        for workspace in &mut self.workspaces {
            workspace.reload_companions();
            for id in workspace.document_ids() {
                if let Ok(Some(outside)) = workspace.document(id).outside() {
                    workspace.accept(id, outside);
                }
                let document = workspace.document(id);
                if document.path().is_some_and(|path| !self.open.contains_key(path)) {
                    workspace.edit(id, document.saved_text().into(), 0);
                }
            }
        }
        self.pass_on_all();
    }

    pub fn watched_paths(&self) -> Vec<PathBuf> {
        self.workspaces.iter().flat_map(Workspace::watched_paths).collect()
    }

    /// The index of an open file's workspace, and its document there. A project comes before a grammar alone.
    pub fn find(&self, uri: &Uri) -> Option<(usize, DocumentId)> {
        let path = path_of(uri)?;
        let holders =
            self.workspaces.iter().enumerate().filter_map(|(at, workspace)| Some((at, document_at(workspace, &path)?)));
        holders.min_by_key(|&(at, _)| self.workspaces[at].desk().is_none())
    }

    /// New text for a file, with the line breaks that it has in the editor.
    pub fn with_own_line_breaks(&self, uri: &Uri, text: &str) -> String {
        let has_crlf = self.open.values().any(|file| file.has_crlf && file.uri == *uri);
        if has_crlf { text.replace('\n', "\r\n") } else { text.into() }
    }

    /// In the editor's own spelling, if it has the file open.
    pub fn uri(&self, path: &Path) -> Option<Uri> {
        self.open.get(path).map(|file| file.uri.clone()).or_else(|| uri_of(path))
    }
}
