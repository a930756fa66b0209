//! An Apertium language: one lexc file, rule files beside it, and a makefile that joins them.

use super::make::Configuration;
use super::making::Making;
use super::{Branch, LexiconPart, Origin, Product, Recipe, Rules, paths};
use std::path::{Path, PathBuf};

pub const TEST_FOLDERS: [&str; 2] = ["test", "tests"];

/// `apertium-kum.kum.lexc` and its language.
fn lexicon(root: &Path) -> Option<(PathBuf, String)> {
    paths::files_in(root, ".".as_ref(), 0).into_iter().find_map(|file| {
        let (package, language) =
            paths::file_name(&file).strip_prefix("apertium-")?.strip_suffix(".lexc")?.split_once('.')?;
        (package == language).then(|| (file.clone(), language.into()))
    })
}

pub fn is_root(root: &Path) -> bool {
    lexicon(root).is_some()
}

pub fn recognise(root: &Path) -> Recipe {
    let mut recipe = Recipe::new(root, Origin::Apertium);
    let (lexicon, language) = lexicon(root).unwrap_or_default();
    let mut making = Making::new(root, Configuration::default());
    let mut names = vec![language.clone()];
    if let Some(makefile) = making.makefile("".as_ref()) {
        for target in makefile.words("TARGETS_COMMON") {
            let name = target.strip_suffix(".autogen.hfst").or(target.strip_suffix(".automorf.hfst"));
            names.extend(
                name.filter(|name| !name.contains('/') && !names.iter().any(|known| known == name)).map(String::from),
            );
        }
    }
    for name in names {
        // Some languages keep the HFST file only as a step towards lttoolbox's.
        let mut side = |ending: &str| {
            let targets = ["", ".deps/"].map(|folder| PathBuf::from(format!("{folder}{name}.{ending}.hfst")));
            let target = targets.into_iter().find(|target| making.can_make(target));
            target.map(|target| making.branches(&target)).unwrap_or_default()
        };
        let product = Product { generator: side("autogen"), analyser: side("automorf"), name };
        recipe.products.extend(Some(product).filter(Product::has_lexicon));
    }
    recipe.notes = making.notes;
    recipe.sources = making.sources;
    if recipe.products.first().is_none_or(|first| first.name != language) {
        recipe
            .notes
            .push(format!("no makefile says how {language}.autogen.hfst is made, so Apertium's plain recipe is taken"));
        recipe.products.insert(0, plain_product(root, &lexicon, language));
    }
    let regtest = Path::new("test/tests.json");
    recipe.tests.extend(root.join(regtest).is_file().then(|| regtest.into()));
    for folder in TEST_FOLDERS {
        recipe.tests.extend(super::plain::tests_in(root, folder.as_ref()));
    }
    recipe
}

fn plain_product(root: &Path, lexicon: &Path, name: String) -> Product {
    let rules = lexicon.with_extension("twol");
    let side = |omitted: &str| Branch {
        lexicon: vec![LexiconPart::File(lexicon.into())],
        omit_lines: vec![omitted.into()],
        rules: root.join(&rules).is_file().then(|| Rules::Below(rules.clone())),
        ..Branch::default()
    };
    Product { name, generator: vec![side("Dir/LR")], analyser: vec![side("Dir/RL")] }
}
