//! Which file a place is in.

use super::{Source, Span};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

/// Stands for a file in all its versions. It is a digest of the file's name, so whatever was read from a file keeps
/// its places when it is cached and used again among other files, and no registry has to be passed around.
///
/// The default is no file in particular. A lexer or a lint sees only one text and leaves that in its diagnostics, and
/// whoever gave it the text fills the file in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct FileId(Option<u64>);

impl FileId {
    pub fn of(name: &str) -> FileId {
        let mut hasher = DefaultHasher::new();
        name.hash(&mut hasher);
        FileId(Some(hasher.finish()))
    }

    /// This file, or `other` if none has been filled in.
    pub fn or(self, other: FileId) -> FileId {
        FileId(self.0.or(other.0))
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Place {
    pub file: FileId,
    pub span: Span,
}

/// Whatever holds the texts that some places are in.
pub trait Files {
    fn file(&self, id: FileId) -> Option<&Source>;

    /// `file:line:column`
    fn locate(&self, place: Place) -> String {
        self.file(place.file).map(|source| source.place(place.span)).unwrap_or_default()
    }
}

impl Files for Source {
    fn file(&self, id: FileId) -> Option<&Source> {
        (id.or(self.id) == self.id).then_some(self)
    }
}

/// Some files as they were when they were read, in that order.
#[derive(Clone, Debug, Default)]
pub struct Sources(Vec<Arc<Source>>);

impl Sources {
    pub fn add(&mut self, source: Arc<Source>) {
        self.0.push(source);
    }

    pub fn position(&self, id: FileId) -> Option<usize> {
        self.0.iter().position(|source| source.id == id)
    }
}

impl std::ops::Deref for Sources {
    type Target = [Arc<Source>];

    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl Files for Sources {
    fn file(&self, id: FileId) -> Option<&Source> {
        self.position(id).map(|at| &*self.0[at])
    }
}
