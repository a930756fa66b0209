//! Opens the project that a command names, and reports on it.

use crate::analysis::language::ProductSide;
use crate::cli::args::Common;
use crate::cli::load::{forever, print_errors};
use crate::cli::output::{self, Reported};
use crate::project::language::{Built, Language, Session};
use crate::recipe::{Recipe, RecipeError, Role};
use anyhow::{Result, anyhow, bail};
use std::path::Path;

pub fn print_notes(notes: &[String]) {
    for note in notes {
        output::message(&format!("note: {note}"));
    }
}

pub fn report_errors(built: &Built) -> anyhow::Error {
    print_errors(&built.problems, &built.sources);
    for failure in &built.failures {
        output::message(&format!("twolab: {failure}"));
    }
    Reported.into()
}

pub struct Opened {
    pub session: &'static mut Session,
    /// The index of the one that `--product` names.
    pub product: usize,
}

/// `cores` is how many run its tests.
pub fn open(path: &Path, common: &Common, cores: usize) -> Result<Opened> {
    if !common.rules.is_empty() || !common.reading.lexicons.is_empty() {
        bail!("a project has its own rules and lexicon; for --rule or --lexicon, name its rule file in its place");
    }
    let recipe = Recipe::open(path).map_err(|error| match error {
        RecipeError::Faulty { file, problems } => {
            print_errors(&problems, &*file);
            anyhow::Error::from(Reported)
        }
        other => other.into(),
    })?;
    print_notes(&recipe.notes);
    let product = recipe.product(common.product.as_deref()).map_err(|why| anyhow!(why))?;
    let language = Language::new(recipe, common.reading.overrides()?, common.reading.encoding);
    Ok(Opened { session: forever(Session::new(language, cores)), product })
}

impl Opened {
    /// An error in any file that has been used stops the command.
    pub fn refuse_errors(&self) -> Result<()> {
        let built = self.session.problems();
        if built.has_errors() { Err(report_errors(&built)) } else { Ok(()) }
    }

    /// One side of the product, which must be there and be sound.
    pub fn side(&mut self, role: Role) -> Result<ProductSide> {
        let side = (self.product, role);
        if self.session.built(side)?.chains.is_empty() {
            bail!("the product {} has no {}", self.session.language.recipe.products[self.product].name, role.name());
        }
        self.refuse_errors().map(|()| side)
    }
}
