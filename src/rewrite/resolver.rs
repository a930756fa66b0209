//! A script's only way to other files.

use super::syntax::Dialect;
use super::syntax::operators::FileKind;
use crate::fsm::Budget;
use crate::fsm::sparse::Fst;
use crate::source::{Diagnostic, Options, Source, Sources, Symbols};
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub trait Resolver {
    /// Where a file is that the script names, or another file that it reads, the `holder`.
    fn locate(&self, name: &str, holder: Option<&Source>) -> PathBuf;

    /// A number that changes with the file. Nothing if that cannot be told.
    fn stamp(&self, path: &Path) -> Option<u64>;

    fn text(&self, path: &Path) -> Result<Arc<Source>, String>;

    /// lexc needs this module for its expressions, so files of networks cannot be read here.
    fn networks(&self, path: &Path, reading: Reading) -> Result<ReadFile, String>;
}

#[derive(Clone, Copy)]
pub struct Reading<'a> {
    pub kind: FileKind,
    pub dialect: Dialect,
    pub options: &'a Options,
    pub budget: &'a Budget,
}

#[derive(Default)]
pub struct ReadFile {
    pub networks: Vec<Network>,
    pub problems: Vec<Diagnostic>,
    /// The texts that those are in.
    pub sources: Sources,
    /// The further files that it names.
    pub named_files: Vec<PathBuf>,
}

pub struct Network {
    /// Empty if the file gives it none.
    pub name: String,
    pub fst: Fst,
    pub symbols: Symbols,
}
