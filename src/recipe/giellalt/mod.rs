//! A GiellaLT language: its own makefiles over those of giella-core, which lies beside it.

mod configure;
mod runners;
mod standard;

use super::making::Making;
use super::{Branch, Origin, Product, Recipe, Role, Rules, paths};
use std::path::{Path, PathBuf};

/// Where `root.lexc` is, in today's layout and in earlier ones.
const MORPHOLOGY_FOLDERS: [&str; 3] = ["src/fst/morphology", "src/fst", "src/morphology"];
const MAIN_PRODUCTS: [&str; 2] = ["gt-norm", "gt-desc"];

fn morphology(root: &Path) -> Option<&'static Path> {
    MORPHOLOGY_FOLDERS.iter().map(Path::new).find(|folder| root.join(folder).join("root.lexc").is_file())
}

pub fn is_root(root: &Path) -> bool {
    morphology(root).is_some()
}

pub fn recognise(root: &Path) -> Recipe {
    let mut recipe = Recipe::new(root, Origin::GiellaLt);
    let morphology = morphology(root).unwrap_or(Path::new("src"));
    let folder = morphology.parent().unwrap_or(morphology);
    let configuration = configure::read(root, &mut recipe.notes);
    let reads_lexicon = configuration.conditions.contains("LEXREF_IN_PHONOLOGY");
    let mut making = Making::new(root, configuration);
    let tests = runners::tests(root, morphology, &mut making);

    for name in product_names(folder, &tests, &mut making) {
        let mut side = |role: Role| {
            let target = folder.join(format!("{}-{name}.hfstol", role.name()));
            let mut branches = if making.can_make(&target) { making.branches(&target) } else { Vec::new() };
            if reads_lexicon {
                let lexicon = making.branches(&morphology.join("lexicon.hfst")).pop().unwrap_or_default();
                branches.iter_mut().for_each(|branch| put_around(branch, &lexicon, role));
            }
            branches
        };
        let product = Product { generator: side(Role::Generator), analyser: side(Role::Analyser), name };
        recipe.products.extend(Some(product).filter(Product::has_lexicon));
    }
    if recipe.products.first().is_none_or(|first| first.name != MAIN_PRODUCTS[0]) {
        recipe.products = standard::products(root, morphology, &mut making);
    }
    for test in tests {
        recipe.products.extend(lone_filter(&test, &recipe, &mut making));
        recipe.tests.push(test);
    }
    recipe.notes.append(&mut making.notes);
    recipe.sources = making.sources;
    recipe
}

/// The two that all languages have, those that a default build makes besides, and those that tests name.
fn product_names(folder: &Path, tests: &[PathBuf], making: &mut Making) -> Vec<String> {
    let mut names: Vec<String> = MAIN_PRODUCTS.map(String::from).into();
    let makefile = making.makefile(folder);
    let targets = makefile.iter().flat_map(|makefile| makefile.words("hfstdata_DATA"));
    let of_target = |target: String| {
        let name = target.strip_prefix("generator-").or(target.strip_prefix("analyser-"))?;
        name.strip_suffix(".hfstol").map(String::from)
    };
    let tested = tests.iter().filter_map(|test| paths::tested_product(test).map(String::from));
    for name in targets.filter_map(of_target).chain(tested) {
        if !names.contains(&name) {
            names.push(name);
        }
    }
    names
}

/// A filter that is tested alone, as a product with no lexicon.
fn lone_filter(test: &Path, recipe: &Recipe, making: &mut Making) -> Option<Product> {
    let name = paths::tested_product(test).filter(|&name| recipe.product(Some(name)).is_err())?;
    let target = test.parent()?.parent()?.join(format!("{name}.lookup.hfst"));
    let generator = making.can_make(&target).then(|| making.branches(&target))?;
    Some(Product { name: name.into(), generator, analyser: Vec::new() })
}

/// With `LEXREF_IN_XFSCRIPT`, the makefiles show no lexicon, since the phonology loads that by itself.
fn put_around(branch: &mut Branch, lexicon: &Branch, role: Role) {
    let stages = &mut branch.lower;
    let is_phonology = |file: &Path| paths::file_name(file).contains("phon");
    let Some(mut at) = stages.iter().position(|stage| stage.file().is_some_and(is_phonology)) else { return };
    if role == Role::Analyser && stages[at].is_inverted {
        stages.reverse();
        stages.iter_mut().for_each(|stage| stage.is_inverted = !stage.is_inverted);
        at = stages.len() - 1 - at;
    }
    branch.upper = stages.drain(..at).collect();
    branch.rules = stages.remove(0).file().map(|file| Rules::Around(file.into()));
    branch.lexicon.clone_from(&lexicon.lexicon);
}
