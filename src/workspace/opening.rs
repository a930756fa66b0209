//! Which project a file is opened in.

use crate::project::files;
use crate::recipe::{self, Recipe};
use std::path::Path;

/// The project that a file is part of. A lexicon or a test file is no grammar, so any folder around it will do.
pub fn project_around(file: &Path, may_be_grammar: bool) -> Result<Option<Recipe>, String> {
    let folder = files::folder(file);
    let Some(root) = recipe::root_around(folder).or((!may_be_grammar).then(|| folder.into())) else { return Ok(None) };
    match Recipe::open(&root) {
        Ok(recipe) => Ok(Some(recipe)
            .filter(|recipe| !may_be_grammar || recipe.files().iter().any(|own| files::is_same_file(own, file)))),
        Err(_) if may_be_grammar => Ok(None),
        Err(why) => Err(why.to_string()),
    }
}
