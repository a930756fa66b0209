//! What the stand-ins read and write. No file, or `-`, is a standard stream.

use crate::cli::output::{self, Reported};
use crate::cli::{compile, load};
use crate::formats::Format;
use crate::formats::transducer::{self, Transducer};
use crate::fsm::{Budget, Cancel, Relation};
use crate::project::Project;
use crate::project::files::{self, Care};
use crate::project::writing::fitted;
use crate::rewrite::{Compiler, ReadFile, Reading, Resolver, Script, Style};
use crate::source::{Encoding, Overrides, Source, Symbols, decode};
use anyhow::{Context, Result, anyhow, bail};
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub fn named(path: Option<&Path>) -> Option<&Path> {
    path.filter(|&path| path != Path::new("-"))
}

pub fn source(path: Option<&Path>, encoding: Option<&'static Encoding>) -> Result<Source> {
    let name = path.map_or("<stdin>".into(), |path| path.display().to_string());
    let bytes = path.map_or_else(|| files::read_bytes(io::stdin().lock(), 0), files::read_file);
    let decoded =
        bytes.and_then(|bytes| Ok(decode(&bytes, encoding)?)).map_err(|why| anyhow!("cannot read {name}: {why}"))?;
    Ok(load::source(&name, decoded))
}

/// HFST's tools seek every file from the folder in which they are run.
pub struct WorkingFolder(Project);

impl WorkingFolder {
    pub fn new() -> WorkingFolder {
        WorkingFolder(Project::new(None, Vec::new(), Overrides::default()))
    }
}

impl Resolver for WorkingFolder {
    fn locate(&self, name: &str, _holder: Option<&Source>) -> PathBuf {
        name.into()
    }

    fn stamp(&self, path: &Path) -> Option<u64> {
        self.0.stamp(path)
    }

    fn text(&self, path: &Path) -> Result<Arc<Source>, String> {
        self.0.text(path)
    }

    fn networks(&self, path: &Path, reading: Reading) -> Result<ReadFile, String> {
        self.0.networks(path, reading)
    }
}

/// An error in it ends the program.
pub fn script(source: Source, style: Style, is_quiet: bool) -> Result<&'static Script> {
    let mut overrides = Overrides::default();
    overrides.ignore_comments = true;
    let script =
        load::forever(Compiler::new(style)).plan(source, &overrides, &WorkingFolder::new(), &Cancel::default())?;
    if !script.errors.is_empty() {
        load::print_errors(&script.errors, &script);
        return Err(Reported.into());
    }
    if !is_quiet {
        let warnings: Vec<_> = script.warnings.iter().map(|warning| script.text.traced(warning.clone())).collect();
        output::headlines(&warnings, &script);
    }
    Ok(load::forever(script))
}

/// Adds a transducer to an archive or a text.
pub fn encode(name: &str, relation: &Relation, symbols: &Symbols, format: Format, out: &mut Vec<u8>) -> Result<()> {
    let fst = fitted(&relation.fst, format, false, &Budget::default().roomier())?;
    Ok(transducer::write(format, &Transducer { name, fst: &fst, symbols, sigma: &relation.sigma }, out)?)
}

/// Call it before the work, to fail early.
pub fn check_target<'a>(target: Option<&Path>, inputs: impl IntoIterator<Item = Option<&'a Path>>) -> Result<()> {
    match target {
        Some(target) => inputs.into_iter().try_for_each(|input| compile::refuse_overwriting(input, target)),
        None if io::stdout().is_terminal() => {
            bail!("an archive is not text, so it is not written to a terminal; name a file with -o")
        }
        None => Ok(()),
    }
}

pub fn write(target: Option<&Path>, bytes: &[u8]) -> Result<()> {
    match target {
        Some(path) => files::write_with(path, Care::Derived, |out| out.write_all(bytes))
            .with_context(|| format!("cannot write {}", path.display())),
        None => files::buffered(io::stdout().lock(), |out: &mut dyn Write| out.write_all(bytes))
            .context("cannot write standard output"),
    }
}
