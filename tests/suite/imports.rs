//! The modules import each other only in the order that `docs/architecture.md` gives.

use crate::common::*;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

/// The rows of the page's table of modules.
fn layers() -> Vec<Vec<String>> {
    let page = std::fs::read_to_string(project("docs/architecture.md")).unwrap();
    let section = page.split("\n## ").find(|section| section.starts_with("Modules")).unwrap();
    let cells = section.lines().filter(|line| line.starts_with("| `")).map(|row| row.split('|').nth(1).unwrap());
    cells.map(|cell| cell.split(',').map(|name| name.trim().trim_matches('`').into()).collect()).collect()
}

fn rust_files(path: &Path) -> Vec<PathBuf> {
    match std::fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| rust_files(&entry.unwrap().path())).collect(),
        Err(_) => vec![path.with_extension("rs")],
    }
}

/// The top-level modules that a file names, its unit tests aside.
fn imports(path: &Path) -> BTreeSet<String> {
    let text = std::fs::read_to_string(path).unwrap();
    assert!(!text.contains("crate::{"), "{} must name one module in each `use`", path.display());
    let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
    let code: String = code.lines().filter(|line| !line.trim_start().starts_with("//")).collect();
    let name = |rest: &str| rest.chars().take_while(|c| c.is_alphanumeric() || *c == '_').collect();
    code.split("crate::").skip(1).map(name).collect()
}

/// Each file of a module that names one of `others`.
fn uses_of(module: &str, is_other: impl Fn(&str) -> bool) -> Vec<String> {
    let files = rust_files(Path::new(&project(&format!("src/{module}"))));
    let mut uses = Vec::new();
    for path in files.iter().filter(|path| !path.ends_with("tests.rs")) {
        let named = imports(path).into_iter().filter(|name| name != module && is_other(name));
        uses.extend(named.map(|name| format!("{} imports {name}", path.display())));
    }
    uses
}

#[test]
fn the_page_lists_every_module() {
    let root = std::fs::read_to_string(project("src/lib.rs")).unwrap();
    let declared = root.lines().filter_map(|line| line.strip_prefix("mod ")?.strip_suffix(';'));
    let declared: BTreeSet<String> = declared.filter(|&name| name != "fuzz").map(String::from).collect();
    assert_eq!(layers().concat().into_iter().collect::<BTreeSet<_>>(), declared);
}

#[test]
fn a_module_imports_only_from_the_rows_above_its_own() {
    let layers = layers();
    let mut wrong = Vec::new();
    for (row, modules) in layers.iter().enumerate() {
        let above = layers[..row].concat();
        for module in modules {
            wrong.extend(uses_of(module, |name| !above.iter().any(|other| other == name)));
        }
    }
    assert_eq!(wrong, Vec::<String>::new());
    assert!(!uses_of("cli", |name| name == "report").is_empty(), "imports are not being found");
}

#[test]
fn the_views_know_no_notation() {
    let notations = ["twolevel", "multitape", "rewrite", "lexicon"];
    for view in ["tui", "lsp"] {
        assert_eq!(uses_of(view, |name| notations.contains(&name)), Vec::<String>::new());
    }
}
