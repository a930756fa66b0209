//! Writes a language's products as files, under the names that its own build gives them.

use super::record::{self, Record};
use super::{Built, Language, locked};
use crate::apply::chain::{Assembler, Chain};
use crate::formats::Format;
use crate::formats::optimized::{Kind, Tables};
use crate::formats::transducer::{self, Transducer};
use crate::fsm::sparse::Fst;
use crate::fsm::{Budget, Cancel, Relation, Stopped, jobs};
use crate::lexicon::Pairing;
use crate::project::build::BuildError;
use crate::project::files::{self, Care};
use crate::project::writing::fitted;
use crate::recipe::{Recipe, Role};
use crate::source::Symbols;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

pub struct Shipment {
    /// By their places in the recipe.
    pub products: Vec<usize>,
    pub format: Format,
    pub folder: PathBuf,
}

pub struct Shipped {
    pub path: PathBuf,
    pub bytes: usize,
    /// If not, the file was up to date.
    pub is_new: bool,
}

#[derive(thiserror::Error)]
pub enum ShippingError {
    #[error("the project has errors")]
    Faulty(Box<Built>),
    #[error("{0}")]
    Other(String),
}

impl std::fmt::Debug for ShippingError {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        std::fmt::Display::fmt(self, formatter)
    }
}

impl From<Stopped> for ShippingError {
    fn from(why: Stopped) -> Self {
        ShippingError::Other(format!("the build {why}"))
    }
}

/// One file that is to be made.
struct Target {
    name: String,
    role: Role,
    chains: Vec<Chain>,
    sources: String,
}

impl Shipment {
    /// Every product that is more than a filter.
    pub fn all_products(recipe: &Recipe) -> Vec<usize> {
        (0..recipe.products.len()).filter(|&at| recipe.products[at].has_lexicon()).collect()
    }

    /// The number of files. [`Language::ship`] counts up to it.
    pub fn size(&self, recipe: &Recipe) -> usize {
        self.sides(recipe).count()
    }

    fn sides(&self, recipe: &Recipe) -> impl Iterator<Item = (usize, Role)> {
        let all = self.products.iter().flat_map(|&product| [(product, Role::Generator), (product, Role::Analyser)]);
        all.filter(|&(product, role)| !recipe.products[product].branches(role).is_empty())
    }

    fn file_name(&self, recipe: &Recipe, product: usize, role: Role) -> Result<String, ShippingError> {
        let name = &recipe.products[product].name;
        if name.contains(['/', '\\', '\0']) {
            return Err(ShippingError::Other(format!(
                "the product `{name}` cannot give its name to a file; rename it"
            )));
        }
        let ending = if self.format == Format::Foma { "hfst" } else { self.format.extension() };
        if !recipe.is_apertium() {
            return Ok(format!("{}-{name}.{ending}", role.name()));
        }
        let side = if role == Role::Generator { "autogen" } else { "automorf" };
        Ok(format!("{name}.{side}.{}", if self.format.is_archive() { "hfst" } else { ending }))
    }
}

/// The cores of some chains, each made once by the first thread that needs it.
struct Cores<'a> {
    assembler: Assembler,
    pairing: Pairing,
    all: Vec<(&'a Chain, OnceLock<Result<Fst, Stopped>>)>,
}

impl<'a> Cores<'a> {
    fn new(language: &Language, chains: impl Iterator<Item = &'a Chain>) -> Cores<'a> {
        let mut all: Vec<(&Chain, OnceLock<_>)> = Vec::new();
        for chain in chains {
            if !all.iter().any(|(known, _)| Assembler::shares_core(known, chain)) {
                all.push((chain, OnceLock::new()));
            }
        }
        // As each kind of project has it, so that the files are of the same size as its own.
        let pairing = if language.recipe.is_apertium() { Pairing::ByPosition } else { Pairing::Aligned };
        Cores { assembler: Assembler::new(locked(&language.memory).symbols.clone()), pairing, all }
    }

    fn union(&self, chains: &[Chain], budget: &Budget) -> Result<Relation, Stopped> {
        let mut parts = Vec::new();
        for chain in chains {
            for (_, core) in self.all.iter().filter(|(known, _)| Assembler::shares_core(known, chain)) {
                let core = core.get_or_init(|| self.assembler.core(chain, self.pairing, budget));
                parts.push((chain, core.as_ref().map_err(|&why| why)?));
            }
        }
        self.assembler.union(&parts, budget)
    }
}

impl Language {
    fn sound(&self, product: usize, role: Role, cancel: &Cancel) -> Result<Built, ShippingError> {
        let built = self.build(product, role, cancel)?;
        if built.has_errors() { Err(ShippingError::Faulty(built.into())) } else { Ok(built) }
    }

    /// One side of a product as one transducer. It reads analyses, even if it is the analyser.
    pub fn whole(&self, product: usize, role: Role, cancel: &Cancel) -> Result<(Relation, Symbols), ShippingError> {
        let built = self.sound(product, role, cancel)?;
        let cores = Cores::new(self, built.chains.iter());
        let whole = cores.union(&built.chains, &Budget::new(self.options().limits, cancel).roomier())?;
        Ok((whole, cores.assembler.symbols))
    }

    /// No file is touched until all have been made. `done` counts those that have.
    pub fn ship(
        &self,
        shipment: &Shipment,
        done: &AtomicUsize,
        cancel: &Cancel,
    ) -> Result<Vec<Shipped>, ShippingError> {
        let Shipment { format, folder, .. } = shipment;
        let mut record = Record::read(folder);
        let mut shipped = Vec::new();
        let mut due = Vec::new();
        for (product, role) in shipment.sides(&self.recipe) {
            let name = shipment.file_name(&self.recipe, product, role)?;
            let built = self.sound(product, role, cancel)?;
            let path = folder.join(&name);
            if built.files.iter().any(|file| files::is_same_file(file, &path)) {
                return Err(ShippingError::Other(format!(
                    "{} is a source of the project, so it will not be overwritten",
                    path.display()
                )));
            }
            let order = format!("{format:?} {:?} {:?}", self.recipe.products[product].branches(role), self.options());
            let sources = record::digest_of_sources(self, &built, &order);
            let size = record.current_size(folder, &name, &sources);
            shipped.push(Shipped { path, bytes: size.unwrap_or(0), is_new: size.is_none() });
            match size {
                Some(_) => _ = done.fetch_add(1, Relaxed),
                None => due.push(Target { name, role, chains: built.chains, sources }),
            }
        }
        if due.is_empty() {
            return Ok(shipped);
        }

        let budget = Budget::new(self.options().limits, cancel).roomier();
        let cores = Cores::new(self, due.iter().flat_map(|target| &target.chains));
        let made = jobs::map(&due, |target| {
            let content = self.content(target, *format, &cores, &budget);
            done.fetch_add(1, Relaxed);
            content.map(|content| (record::digest_of(&content), content))
        });
        let mut contents = Vec::new();
        for (target, outcome) in due.iter().zip(made) {
            contents.push(outcome.map_err(|why| ShippingError::Other(format!("cannot build {}: {why}", target.name)))?);
        }

        let unwritten = |path: &Path, why: std::io::Error| {
            ShippingError::Other(format!("cannot write {}: {}", path.display(), files::plain(&why)))
        };
        std::fs::create_dir_all(folder).map_err(|why| unwritten(folder, why))?;
        for ((target, (digest, content)), file) in
            due.iter().zip(contents).zip(shipped.iter_mut().filter(|file| file.is_new))
        {
            files::write_with(&file.path, Care::Derived, |out| out.write_all(&content))
                .map_err(|why| unwritten(&file.path, why))?;
            file.bytes = content.len();
            record.note(&target.name, target.sources.clone(), digest);
        }
        record.write(folder).map_err(|why| unwritten(folder, why))?;
        Ok(shipped)
    }

    fn content(&self, target: &Target, format: Format, cores: &Cores, budget: &Budget) -> Result<Vec<u8>, BuildError> {
        let whole = cores.union(&target.chains, budget)?;
        let sigma = if whole.is_closed() { &[][..] } else { &whole.sigma };
        let fst = fitted(&whole.fst, format, target.role == Role::Analyser, budget)?;
        let transducer = Transducer { name: target.role.name(), fst: &fst, symbols: &cores.assembler.symbols, sigma };
        let mut content = Vec::new();
        if format == Format::Hfstol && self.recipe.is_apertium() && !fst.is_weighted() {
            // Apertium's languages ship this kind.
            Tables::of(&transducer, Kind::Unweighted)?.write(transducer.name, &mut content)?;
        } else {
            transducer::write(format, &transducer, &mut content)?;
        }
        Ok(content)
    }
}
