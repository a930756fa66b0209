//! `links`: the four names by which a makefile finds the stand-ins.

use super::NAMES;
use crate::cli::{YesOrNo, output};
use crate::project::files;
use anyhow::{Context, Result, bail};
use std::io;
use std::path::Path;

pub fn make_links(folder: &Path) -> Result<YesOrNo> {
    let program = std::env::current_exe().context("cannot find the twolab program")?;
    let links = NAMES.map(|name| folder.join(format!("hfst-{name}{}", std::env::consts::EXE_SUFFIX)));
    let is_ours = |link: &Path| {
        files::is_same_file(link, &program)
            || link.read_link().is_ok_and(|target| target.file_stem().is_some_and(|name| name == "twolab"))
    };
    if let Some(other) = links.iter().find(|link| link.symlink_metadata().is_ok() && !is_ours(link)) {
        bail!("{} is another program, and is left as it is; choose a folder of its own for the links", other.display());
    }
    std::fs::create_dir_all(folder).with_context(|| format!("cannot make {}", folder.display()))?;
    for link in links.iter().filter(|link| !files::is_same_file(link, &program)) {
        // One that leads to a twolab that has moved is made anew.
        let cleared = if link.is_symlink() { std::fs::remove_file(link) } else { Ok(()) };
        cleared.and_then(|()| link_to(&program, link)).with_context(|| format!("cannot make {}", link.display()))?;
    }
    let names = NAMES.map(|name| format!("hfst-{name}")).join(", ");
    output::message(&format!("{} has {names}. Put it first on PATH, and run configure again.", folder.display()));
    Ok(YesOrNo::Yes)
}

#[cfg(unix)]
fn link_to(program: &Path, link: &Path) -> io::Result<()> {
    std::os::unix::fs::symlink(program, link)
}

/// A symbolic link needs a privilege there.
#[cfg(not(unix))]
fn link_to(program: &Path, link: &Path) -> io::Result<()> {
    std::fs::hard_link(program, link).or_else(|_| std::fs::copy(program, link).map(drop))
}
