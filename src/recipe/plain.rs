//! A folder with lexc files, perhaps a rule file and tests, and nothing that says how they go together.

use super::{Branch, LexiconPart, Origin, Product, Recipe, Rules, is_two_level, paths};
use std::path::{Path, PathBuf};

/// A folder that holds many things is no project, however many lexicons lie deep within it.
const DEPTH: usize = 2;

pub const PRODUCT: &str = "main";

pub fn recognise(root: &Path) -> Option<Recipe> {
    let mut recipe = Recipe::new(root, Origin::Plain);
    let files = paths::files_in(root, ".".as_ref(), DEPTH);
    let lexicon = Some(paths::lexc_in_order(root, files.clone())).filter(|lexicon| !lexicon.is_empty())?;

    let mut candidates: Vec<&PathBuf> = files.iter().filter(|file| is_two_level(file) || is_script(file)).collect();
    candidates
        .sort_by_key(|file| (!paths::file_name(file).contains("phon"), !is_two_level(file), file.components().count()));
    if let [first, _, ..] = candidates[..] {
        let hint = "`twolab init` writes a project file in which you can say otherwise";
        recipe.notes.push(format!("of {} rule files, {} is taken; {hint}", candidates.len(), first.display()));
    }
    let rules = candidates.first().map(|&file| {
        let reads_lexicon =
            is_script(file) && paths::read_text(&root.join(file)).is_ok_and(|text| text.contains("read lexc"));
        if reads_lexicon { Rules::Around(file.clone()) } else { Rules::Below(file.clone()) }
    });
    let branch = Branch { lexicon: lexicon.into_iter().map(LexiconPart::File).collect(), rules, ..Branch::default() };
    recipe.products.push(Product { name: PRODUCT.into(), generator: vec![branch.clone()], analyser: vec![branch] });
    recipe.tests = tests_in(root, ".".as_ref());
    Some(recipe)
}

fn is_script(file: &Path) -> bool {
    paths::has_ending(file, &["xfst", "xfscript", "foma"])
}

/// The YAML and TSV files in a folder that look like tests.
pub fn tests_in(root: &Path, folder: &Path) -> Vec<PathBuf> {
    let mut files = paths::files_in(root, folder, DEPTH);
    files.retain(|file| {
        let has =
            |is_test: fn(&str) -> bool| paths::read_text(&root.join(file)).is_ok_and(|text| text.lines().any(is_test));
        (paths::has_ending(file, &["yaml", "yml"])
            && has(|line| line.starts_with("Tests") || line.starts_with("tests:")))
            || (paths::has_ending(file, &["tsv"])
                && has(|line| ["_\t", ">\t", "<\t"].iter().any(|start| line.starts_with(start))))
    });
    files
}
