//! A saved transducer of any kind, ready for look-ups.

use super::files;
use crate::analysis::diff::saved::Whole;
use crate::apply::optimized::Optimized;
use crate::formats::optimized::{Kind, Tables, kind_of};
use crate::formats::reading::binary::Archive;
use crate::formats::transducer::Transducer;
use crate::fsm::Budget;
use crate::fsm::sparse::{Fst, Label};
use crate::lexicon::{Lexicon, Part};
use crate::recipe::paths;
use crate::source::{Options, Symbols};
use std::path::Path;

pub enum Unloaded {
    /// A text with errors.
    Faulty(Box<Lexicon>),
    Other(String),
}

pub fn read(path: &Path) -> Result<Part, Unloaded> {
    let name = path.display().to_string();
    match files::read_large_file(path) {
        Ok(bytes) => Ok(Part::Bytes { name, bytes, encoding: None }),
        Err(why) => Err(Unloaded::Other(format!("cannot read {name}: {why}"))),
    }
}

/// Several transducers in one archive are their union.
pub fn load(part: Part) -> Result<Optimized, Unloaded> {
    if let Part::Bytes { name, bytes, .. } = &part
        && let Some(kind) = kind_of(bytes)
    {
        let mut archive = Archive::new(bytes);
        let tables = archive.header().and_then(|_| Tables::read(&mut archive, kind));
        let tables = tables.map_err(|why| Unloaded::Other(format!("cannot read {name}: {why}")))?;
        if archive.has_ended() {
            return Ok(Optimized::new(tables));
        }
    }
    let (fst, symbols) = unfold(part)?;
    optimize(&fst, &symbols).map_err(Unloaded::Other)
}

/// The minimal transducer of a file.
pub fn unfold(part: Part) -> Result<(Fst, Symbols), Unloaded> {
    let budget = Budget::default();
    let lexicon = Lexicon::read(vec![part], &[], &Options::default(), &budget, None);
    if lexicon.has_errors() {
        return Err(Unloaded::Faulty(lexicon.into()));
    }
    let fst =
        lexicon.fst.normalized(&budget.roomier()).map_err(|why| Unloaded::Other(format!("the transducer {why}")))?;
    Ok((fst, lexicon.symbols))
}

/// Its arcs for unknown symbols stand for those that are not in `symbols`.
pub fn optimize(fst: &Fst, symbols: &Symbols) -> Result<Optimized, String> {
    let sigma: Vec<Label> = symbols.labels().collect();
    let tables = Tables::of(&Transducer { name: "", fst, symbols, sigma: &sigma }, Kind::Weighted);
    tables.map(Optimized::new).map_err(|why| why.to_string())
}

/// Whether a file is an archive, or is named as AT&T text is.
pub fn is_saved(path: &Path) -> bool {
    let name = paths::file_name(path);
    files::is_archive(path) || [".att", ".att.gz", ".hfstol"].iter().any(|ending| name.ends_with(ending))
}

pub fn whole(fst: Fst, symbols: Symbols) -> Result<Whole, Unloaded> {
    Ok(Whole { optimized: optimize(&fst, &symbols).map_err(Unloaded::Other)?, fst, symbols })
}
