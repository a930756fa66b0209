//! Paths and patterns of files.

use crate::source::decode;
use globset::GlobBuilder;
use std::path::{Component, Path, PathBuf};

/// Of a project file, a makefile or a script.
const MAX_MIB: u64 = 4;
/// A search for files goes no deeper, and looks at no more names.
const MAX_DEPTH: usize = 12;
const MAX_NAMES: usize = 200_000;

/// Without `.`, and without `..` where a name comes before it.
pub fn normal(path: &Path) -> PathBuf {
    let mut kept = PathBuf::new();
    for part in path.components() {
        match (part, kept.components().next_back()) {
            (Component::CurDir, _) | (Component::ParentDir, Some(Component::RootDir)) => {}
            (Component::ParentDir, Some(Component::Normal(_))) => _ = kept.pop(),
            _ => kept.push(part),
        }
    }
    if kept.as_os_str().is_empty() { ".".into() } else { kept }
}

/// `root/path`. A `..` stays, since the root may be a link.
pub fn within(root: &Path, path: &Path) -> PathBuf {
    if root == Path::new(".") { path.into() } else { root.join(path) }
}

pub fn has_ending(path: &Path, endings: &[&str]) -> bool {
    path.extension().is_some_and(|own| endings.iter().any(|ending| own == *ending))
}

/// Whether a project could take a new file of this name for one of its own.
pub fn may_be_source(path: &Path) -> bool {
    let endings = ["lexc", "twol", "twolc", "twoc", "xfst", "xfscript", "foma", "regex", "yaml", "yml", "tsv"];
    has_ending(path, &endings) && !file_name(path).starts_with('.')
}

pub fn file_name(path: &Path) -> &str {
    path.file_name().and_then(|name| name.to_str()).unwrap_or_default()
}

/// `stems/nouns.lexc` or `root.lexc`. The folders above say nothing that the reader lacks.
pub fn brief(path: &Path) -> String {
    let folder = path.parent().map(file_name).filter(|folder| ["stems", "affixes"].contains(folder));
    folder.map_or_else(|| file_name(path).into(), |folder| format!("{folder}/{}", file_name(path)))
}

/// A small plain file. Opening a pipe or a terminal would wait for ever.
pub fn read_text(path: &Path) -> Result<String, String> {
    let data = path.metadata().map_err(|_| "there is no such file")?;
    if !data.is_file() {
        return Err("it is not a plain file".into());
    }
    if data.len() > MAX_MIB << 20 {
        return Err(format!("it is larger than the limit of {MAX_MIB} MiB"));
    }
    let bytes = std::fs::read(path).map_err(|why| why.kind().to_string())?;
    decode(&bytes, None).map(|(text, _)| text).map_err(|why| why.to_string())
}

/// The files in `root/folder` and so many levels below, from `root` and in order. Hidden ones are left out, and links
/// to folders are not followed.
pub fn files_in(root: &Path, folder: &Path, depth: usize) -> Vec<PathBuf> {
    let mut files = Vec::new();
    let mut pending = vec![(folder.to_path_buf(), depth.min(MAX_DEPTH))];
    let mut names = 0;
    while let Some((folder, depth)) = pending.pop() {
        for entry in std::fs::read_dir(root.join(&folder)).into_iter().flatten().flatten().take(MAX_NAMES - names) {
            names += 1;
            let path = within(&folder, entry.file_name().as_ref());
            if file_name(&path).starts_with('.') {
                continue;
            }
            if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                pending.extend(depth.checked_sub(1).map(|depth| (path, depth)));
            } else if entry.path().is_file() {
                files.push(path);
            }
        }
    }
    files.sort();
    files
}

pub fn is_pattern(text: &str) -> bool {
    text.contains(['*', '?', '[', '{'])
}

/// The files that fit a pattern, from `root` and in order. `*` stays within a folder, and `**` does not.
pub fn matching(root: &Path, pattern: &str) -> Result<Vec<PathBuf>, String> {
    let pattern = normal(pattern.as_ref());
    let glob = GlobBuilder::new(&pattern.to_string_lossy()).literal_separator(true).build();
    let matcher = glob.map_err(|why| why.kind().to_string())?.compile_matcher();
    let fixed: PathBuf =
        pattern.components().take_while(|part| !is_pattern(&part.as_os_str().to_string_lossy())).collect();
    let levels = pattern.components().count() - fixed.components().count();
    let depth = if pattern.to_string_lossy().contains("**") { MAX_DEPTH } else { levels.saturating_sub(1) };
    let mut files = files_in(root, &normal(&fixed), depth);
    files.retain(|file| matcher.is_match(file));
    Ok(files)
}

/// The lexc files among `files`, with those that declare symbols or start words before the rest.
pub fn lexc_in_order(root: &Path, mut files: Vec<PathBuf>) -> Vec<PathBuf> {
    files.retain(|file| has_ending(file, &["lexc"]));
    files.sort_by_cached_key(|file| {
        let text = std::fs::read(root.join(file)).unwrap_or_default();
        let text = String::from_utf8_lossy(&text);
        let has = |words: &[&str]| {
            text.lines().any(|line| line.split_whitespace().take(words.len()).eq(words.iter().copied()))
        };
        (!has(&["Multichar_Symbols"]), !has(&["LEXICON", "Root"]))
    });
    files
}

/// The files that `--lexicon` means: a file, the lexc files in a folder and below it, or those that fit a pattern.
pub fn lexicon_files(named: &[PathBuf]) -> Result<Vec<PathBuf>, String> {
    let here = Path::new(".");
    let mut all: Vec<PathBuf> = Vec::new();
    for path in named {
        let text = path.to_string_lossy();
        let mut found = if path.is_dir() {
            lexc_in_order(here, files_in(here, path, MAX_DEPTH))
        } else if !path.exists() && is_pattern(&text) {
            let (lexc, others): (Vec<_>, Vec<_>) =
                (matching(here, &text).map_err(|why| format!("{text}: {why}"))?.into_iter())
                    .partition(|file| has_ending(file, &["lexc"]));
            [lexc_in_order(here, lexc), others].concat()
        } else {
            all.push(path.clone());
            continue;
        };
        if found.is_empty() {
            return Err(if path.is_dir() {
                format!("the folder {text} has no .lexc file")
            } else {
                format!("no file fits {text}")
            });
        }
        found.retain(|file| !all.iter().any(|known| normal(known) == normal(file)));
        all.extend(found);
    }
    Ok(all)
}

/// The product that a YAML file is about by its name, `TITLE_PRODUCT[.TOOLKIT][.gen|.ana].yaml`.
pub fn tested_product(test: &Path) -> Option<&str> {
    let mut rest = file_name(test).strip_suffix(".yaml")?;
    for ending in [".gen", ".ana", ".hfst", ".foma", ".xfst", ".~hfst", ".~foma", ".~xfst"] {
        rest = rest.strip_suffix(ending).unwrap_or(rest);
    }
    // A dialect's name has an underscore of its own.
    let start = rest.rfind("_gt-").filter(|&at| rest[at..].contains("dial_")).or(rest.rfind('_'))?;
    Some(&rest[start + 1..])
}
