//! A language as it was at some git revision: its recipe, and its files.
//!
//! What lies outside its folder stays as it is now, and so does what git ignores.

use super::Language;
use super::git::{Commit, Content};
use crate::fsm::Cancel;
use crate::project::{Disk, files};
use crate::recipe::{Origin, Recipe, Role, paths};
use crate::source::{Source, decode};
use std::collections::BTreeSet;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

/// Of a larger file, recognition needs to know only that it is there.
const MAX_COPIED_BYTES: u64 = 4 << 20;

/// It comes with the index that `product` has in it.
pub fn at_revision(language: &Language, product: usize, revision: &str) -> Result<(Language, usize), String> {
    let present = &language.recipe;
    let commit = Commit::find(&present.root, revision)?;
    let mut used = present.files();
    used.extend(present.sources.iter().map(|source| present.path(source)));
    for role in [Role::Generator, Role::Analyser] {
        let built = language.build(product, role, &Cancel::default()).map_err(|why| format!("the build {why}"))?;
        used.extend(built.sources.iter().map(|source| PathBuf::from(&source.name)).chain(built.files));
    }
    let inside: Vec<String> = used.iter().filter_map(|path| own_path(present, path)).collect();
    let generated = commit.ignored(&inside)?;
    let recipe = recipe_at(&commit, present, &generated).map_err(|why| format!("at {revision}, {why}"))?;
    let name = &present.products[product].name;
    let product = recipe.product(Some(name)).map_err(|why| format!("at {revision}, {why}"))?;

    let paths: BTreeSet<PathBuf> = used.into_iter().chain(recipe.files()).collect();
    let (paths, own): (Vec<PathBuf>, Vec<String>) = paths
        .into_iter()
        .filter_map(|path| own_path(present, &path).map(|own| (path, own)))
        .filter(|(_, own)| !generated.contains(own))
        .unzip();
    let mut disk = Disk::default();
    for (path, content) in paths.into_iter().zip(commit.contents(&own)?) {
        let bytes = match content {
            Content::Bytes(bytes) => bytes,
            Content::Absent => Vec::new(),
            Content::Elsewhere => continue,
        };
        // A saved transducer can be compared only as long as it has not changed.
        if path.is_file() && files::read_large_file(&path).is_ok_and(|now| now == bytes) {
            continue;
        }
        let decoded = decode(&bytes, language.base.encoding);
        let (text, _) = decoded.map_err(|why| format!("cannot read {} at {revision}: {why}", path.display()))?;
        disk.overlay(&path, Arc::new(Source::new(path.display().to_string(), text)));
    }
    Ok((language.apart(disk).with_recipe(recipe), product))
}

/// The path from the root, as git writes it. Nothing if it lies outside.
fn own_path(recipe: &Recipe, path: &Path) -> Option<String> {
    let own = if recipe.root == Path::new(".") { path } else { path.strip_prefix(&recipe.root).ok()? };
    let own = paths::normal(own);
    let text = own.to_str()?.replace(std::path::MAIN_SEPARATOR, "/");
    (is_inside(&own) && !text.contains('\n')).then_some(text)
}

fn is_inside(path: &Path) -> bool {
    path.components().all(|part| matches!(part, Component::Normal(_)))
}

/// Recognises a copy of the old folder, which is then thrown away.
fn recipe_at(commit: &Commit, present: &Recipe, generated: &[String]) -> Result<Recipe, String> {
    let unwritten = |why: std::io::Error| format!("the old files cannot be copied: {}", files::plain(&why));
    let scratch = tempfile::tempdir().map_err(unwritten)?;
    let copy = among_siblings(present, scratch.path()).map_err(unwritten)?;
    let write = |own: &str, bytes: &[u8]| {
        let path = copy.join(own);
        std::fs::create_dir_all(files::folder(&path)).and_then(|()| std::fs::write(&path, bytes)).map_err(unwritten)
    };
    let as_now = |own: &str| paths::read_text(&present.path(own.as_ref())).unwrap_or_default();
    let mut small = Vec::new();
    for (own, size) in commit.files()?.into_iter().filter(|(own, _)| is_inside(own.as_ref())) {
        if size > MAX_COPIED_BYTES { write(&own, b"")? } else { small.push(own) }
    }
    for (own, content) in small.iter().zip(commit.contents(&small)?) {
        match content {
            Content::Bytes(bytes) => write(own, &bytes)?,
            Content::Elsewhere => write(own, as_now(own).as_bytes())?,
            Content::Absent => {}
        }
    }
    for own in generated.iter().filter(|own| present.path(own.as_ref()).is_file()) {
        write(own, as_now(own).as_bytes())?;
    }
    let file = present.file();
    let own_file = copy.join(paths::file_name(&file));
    let opened = if own_file.is_file() { Recipe::open(&own_file) } else { Recipe::recognise(&copy) };
    let as_root = |text: String| text.replace(&copy.display().to_string(), &present.root.display().to_string());
    let mut recipe = opened.map_err(|why| as_root(why.to_string()))?;
    recipe.root.clone_from(&present.root);
    if let Origin::File(path) = &mut recipe.origin {
        *path = file;
    }
    // A project file that is new may only have put down what was recognised, under names of its own.
    if let ([old], [new]) = (&mut recipe.products[..], &present.products[..]) {
        old.name.clone_from(&new.name);
    }
    Ok(recipe)
}

/// Makes a folder for the copy, with links around it to all that the project's paths can reach by `..`.
fn among_siblings(recipe: &Recipe, scratch: &Path) -> std::io::Result<PathBuf> {
    let climb = |path: &Path| path.components().take_while(|part| *part == Component::ParentDir).count();
    let files = recipe.files();
    let own = files.iter().map(|file| file.strip_prefix(&recipe.root).unwrap_or(file));
    let levels = own.chain(recipe.sources.iter().map(PathBuf::as_path)).map(climb).max().unwrap_or(0);
    let root = recipe.root.canonicalize()?;
    let way: Vec<&Path> = root.ancestors().take(levels).collect();
    let mut copy = scratch.to_path_buf();
    for folder in way.into_iter().rev() {
        let Some((parent, name)) = folder.parent().zip(folder.file_name()) else { continue };
        for sibling in parent.read_dir()?.flatten().filter(|sibling| sibling.file_name() != name) {
            link(&sibling.path(), &copy.join(sibling.file_name()))?;
        }
        copy.push(name);
        std::fs::create_dir(&copy)?;
    }
    Ok(copy)
}

#[cfg(unix)]
fn link(target: &Path, name: &Path) -> std::io::Result<()> {
    std::os::unix::fs::symlink(target, name)
}

#[cfg(windows)]
fn link(target: &Path, name: &Path) -> std::io::Result<()> {
    use std::os::windows::fs::{symlink_dir, symlink_file};
    if target.is_dir() { symlink_dir(target, name) } else { symlink_file(target, name) }
}
