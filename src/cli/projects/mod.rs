//! The commands as they work on a project.

mod building;
mod load;
mod reports;
mod testing;
mod words;

pub use building::{build, refusal};
pub use load::open;
pub use reports::{diff, lint};
pub use testing::test;
pub use words::{explain, look_up, paradigm};

use super::args::Init;
use super::{YesOrNo, output};
use crate::project::files::{self, Audience};
use crate::recipe::Recipe;
use crate::source::{count, list};
use anyhow::{Context, Result, bail};

pub fn init(args: &Init) -> Result<YesOrNo> {
    if !args.folder.is_dir() {
        bail!("{} is no folder", args.folder.display());
    }
    let recipe = Recipe::recognise(&args.folder)?;
    let path = recipe.file();
    if path.symlink_metadata().is_ok() {
        bail!("{} is there already, and is left as it is; remove it to start afresh", path.display());
    }
    files::write(&path, Audience::Anyone, recipe.to_file().as_bytes())
        .with_context(|| format!("cannot write {}", path.display()))?;
    load::print_notes(&recipe.notes);
    output::message(&format!(
        "{}: {}, {} and {}",
        path.display(),
        count(recipe.lexicon_files().len(), "lexc file"),
        count(recipe.tests.len(), "test file"),
        format_args!(
            "{} ({})",
            count(recipe.products.len(), "product"),
            list(recipe.products.iter().map(|product| product.name.clone()), 8)
        ),
    ));
    Ok(YesOrNo::Yes)
}
