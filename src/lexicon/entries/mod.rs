//! A lexicon that keeps its entries apart, so that a word's path can be told and an edit costs little.
//!
//! - **Formula.** That of lexc: a class is the union of its entries, each followed by the class that it continues to.
//!   Each state of an expression in `< >` is a class with no name, and each of its arcs an entry.
//! - **Invariant.** Files are cut into blocks, which are read on their own and never change. Only the table of classes
//!   joins them, and that is made anew for each version.
//! - **Cost.** An edit reads its block again, and joins the classes. Nothing is determinized or composed.

mod block;
mod index;
mod linking;
mod shelf;
mod whole;

pub use index::{Index, IndexNode};
pub use shelf::Shelf;

use crate::fsm::sparse::{Label, Weight};
use crate::rewrite::Resolver;
use crate::source::{Diagnostic, FileId, Files, Place, Source, Sources, Span};
use block::{Block, Run};
use std::sync::Arc;

/// Which side of an entry, or of a product.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Level {
    /// That of analyses.
    Upper,
    Lower,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ClassId(u32);

impl ClassId {
    /// `#`
    pub const END: ClassId = ClassId(0);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// It holds for one version of the lexicon.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct EntryId {
    piece: u32,
    entry: u32,
}

pub struct Entries {
    pieces: Vec<Piece>,
    classes: Vec<Class>,
    /// Nothing if there is no `LEXICON`.
    pub root: Option<ClassId>,
    pub sources: Sources,
    pub problems: Vec<Diagnostic>,
}

/// A block where it stands in this version.
struct Piece {
    block: Arc<Block>,
    /// Its index among the sources, and its offset there.
    source: usize,
    start: u32,
    /// For each of the block's own classes.
    classes: Vec<ClassId>,
}

#[derive(Default)]
pub struct Class {
    /// Empty within an expression.
    pub name: String,
    pub defined: Option<Place>,
    /// Each with the index of its piece.
    runs: Vec<(u32, Arc<Run>)>,
}

#[derive(Clone, Copy)]
pub struct Entry<'a> {
    pub upper: &'a [Label],
    pub lower: &'a [Label],
    pub next: ClassId,
    pub weight: Weight,
    pub has_flags: bool,
}

impl<'a> Entry<'a> {
    pub fn side(&self, level: Level) -> &'a [Label] {
        if level == Level::Upper { self.upper } else { self.lower }
    }
}

/// Entries of one class that stand together.
#[derive(Clone, Copy)]
pub struct Group<'a> {
    piece: u32,
    block: &'a Block,
    run: &'a Run,
}

impl<'a> Group<'a> {
    /// It leaves out the entries that have a `?`.
    pub fn index(&self, level: Level) -> &'a Index {
        self.run.indexes[level as usize].get_or_init(|| Index::new(self.block, self.run, level))
    }

    /// The entry that an index knows by this number.
    #[inline]
    pub fn id(&self, entry: u32) -> EntryId {
        EntryId { piece: self.piece, entry }
    }

    /// The entries that have a `?`, each with the symbols that it does not stand for.
    pub fn open_entries(self) -> impl Iterator<Item = (EntryId, &'a [Label])> {
        self.run.open.iter().map(move |(entry, known)| (self.id(*entry), &**known))
    }
}

impl Entries {
    /// Whether some entry has a `?`.
    pub fn is_open(&self) -> bool {
        self.pieces.iter().any(|piece| piece.block.is_open)
    }

    pub fn class(&self, id: ClassId) -> &Class {
        &self.classes[id.index()]
    }

    pub fn class_ids(&self) -> impl Iterator<Item = ClassId> + use<> {
        (0..self.classes.len() as u32).map(ClassId)
    }

    pub fn class_named(&self, name: &str) -> Option<ClassId> {
        self.class_ids().find(|&id| self.class(id).name == name)
    }

    pub fn groups(&self, class: ClassId) -> impl Iterator<Item = Group<'_>> {
        let runs = self.class(class).runs.iter();
        runs.map(|(piece, run)| Group { piece: *piece, block: &self.pieces[*piece as usize].block, run })
    }

    pub fn entries_of(&self, class: ClassId) -> impl Iterator<Item = EntryId> {
        self.groups(class).flat_map(|group| group.run.entries.clone().map(move |entry| group.id(entry)))
    }

    #[inline]
    pub fn entry(&self, id: EntryId) -> Entry<'_> {
        let piece = &self.pieces[id.piece as usize];
        let stored = &piece.block.entries[id.entry as usize];
        Entry {
            upper: piece.block.side(stored, Level::Upper),
            lower: piece.block.side(stored, Level::Lower),
            next: piece.classes[stored.next as usize],
            weight: stored.weight,
            has_flags: stored.has_flags,
        }
    }

    /// The file of an entry, and its span from its form through its continuation.
    pub fn source_of(&self, id: EntryId) -> (&Source, Span) {
        let piece = &self.pieces[id.piece as usize];
        (&self.sources[piece.source], piece.shifted(piece.block.entries[id.entry as usize].span))
    }

    /// An entry as it is written, with single spaces.
    pub fn text_of(&self, id: EntryId) -> String {
        let (source, span) = self.source_of(id);
        source.get(span).split_ascii_whitespace().collect::<Vec<_>>().join(" ")
    }

    /// The entries of the blocks that `other` does not share, each with its class. All that differ are among them.
    pub fn entries_not_shared_with(&self, other: &Entries) -> Vec<(ClassId, EntryId)> {
        let key = |name: &str, group: Group| (name.to_string(), group.block.digest, group.run.entries.start);
        let mut shared = rustc_hash::FxHashSet::default();
        for class in other.class_ids() {
            shared.extend(other.groups(class).map(|group| key(&other.class(class).name, group)));
        }
        let mut found = Vec::new();
        for class in self.class_ids() {
            for group in self.groups(class).filter(|&group| !shared.contains(&key(&self.class(class).name, group))) {
                found.extend(group.run.entries.clone().map(|entry| (class, group.id(entry))));
            }
        }
        found
    }

    /// The symbols of several characters that are declared, without their escapes.
    pub fn declared(&self) -> impl Iterator<Item = &str> {
        self.pieces.iter().flat_map(|piece| piece.block.declared())
    }

    /// The symbols that the entries have. One may come several times.
    pub fn labels(&self) -> impl Iterator<Item = Label> {
        self.pieces.iter().flat_map(|piece| piece.block.used.iter().copied())
    }

    pub fn named_files_are_current(&self, resolver: &dyn Resolver) -> bool {
        self.pieces.iter().all(|piece| piece.block.named_files_are_current(resolver))
    }

    /// The further files that its expressions name.
    pub fn named_files(&self) -> impl Iterator<Item = &std::path::PathBuf> {
        self.pieces.iter().flat_map(|piece| piece.block.named_files.iter().map(|(path, _)| path))
    }
}

impl Piece {
    fn shifted(&self, span: Span) -> Span {
        Span { start: span.start + self.start, end: span.end + self.start }
    }
}

impl Files for Entries {
    fn file(&self, id: FileId) -> Option<&Source> {
        self.sources.file(id).or_else(|| self.pieces.iter().find_map(|piece| piece.block.included.file(id)))
    }
}
