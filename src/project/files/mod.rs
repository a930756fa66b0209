//! Reading users' files, and writing so that a failure never damages what was there.

mod access;
mod overwriting;
mod replacing;
mod state;

pub use access::Audience;
pub use replacing::{Care, buffered, write, write_with};
pub use state::{make_state_folder, state_folder};

use crate::source::{DecodeError, Encoding, Layout, decode};
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

pub const MAX_TEXT_MIB: u64 = 128;

/// The system follows no longer chain of links.
pub const MAX_LINKS: usize = 40;

#[derive(Debug, thiserror::Error)]
pub enum ReadError {
    #[error("{}", plain(.0))]
    Io(#[from] io::Error),
    #[error(transparent)]
    Decode(#[from] DecodeError),
    #[error("it is larger than the limit of {MAX_TEXT_MIB} MiB")]
    TooLarge,
}

/// The system's reason, without its error number.
pub fn plain(error: &io::Error) -> String {
    let text = error.to_string();
    let reason = text.split(" (os error").next().unwrap_or_default();
    // Our own reasons may name a file, whose capitals matter.
    if error.get_ref().is_some() { reason.into() } else { reason.to_lowercase() }
}

pub fn read_bytes(from: impl Read, expected: u64) -> Result<Vec<u8>, ReadError> {
    let limit = MAX_TEXT_MIB << 20;
    let mut bytes = Vec::with_capacity(expected.min(limit) as usize + 1);
    if expected > limit || from.take(limit + 1).read_to_end(&mut bytes)? as u64 > limit {
        return Err(ReadError::TooLarge);
    }
    Ok(bytes)
}

pub fn read_file(path: &Path) -> Result<Vec<u8>, ReadError> {
    let file = File::open(path)?;
    read_bytes(&file, file.metadata()?.len())
}

/// A compiled lexicon may be far larger than any text.
pub fn read_large_file(path: &Path) -> Result<Vec<u8>, ReadError> {
    if is_archive(path) { Ok(fs::read(path)?) } else { read_file(path) }
}

pub fn is_archive(path: &Path) -> bool {
    let mut start = Vec::new();
    path.is_file()
        && File::open(path).and_then(|file| file.take(16).read_to_end(&mut start)).is_ok()
        && crate::formats::reading::binary::is_archive(&start)
}

pub fn read_text(path: &Path, encoding: Option<&'static Encoding>) -> Result<(String, Layout), ReadError> {
    Ok(decode(&read_file(path)?, encoding)?)
}

/// Whether two paths lead to one existing file, by links of either kind.
pub fn is_same_file(a: &Path, b: &Path) -> bool {
    // The comparison opens both, which would wait for ever on a pipe.
    a.is_file() && b.is_file() && same_file::is_same_file(a, b).unwrap_or(false)
}

/// Whether two paths lead to one existing folder.
pub fn is_same_folder(a: &Path, b: &Path) -> bool {
    matches!((a.canonicalize(), b.canonicalize()), (Ok(a), Ok(b)) if a == b && a.is_dir())
}

/// Whether standard input is read from this file.
pub fn is_standard_input(path: &Path) -> bool {
    let is_same = || Ok::<_, io::Error>(same_file::Handle::stdin()? == same_file::Handle::from_path(path)?);
    path.is_file() && is_same().unwrap_or(false)
}

/// A path, and each path that it leads on to by a symbolic link.
fn link_chain(path: &Path) -> impl Iterator<Item = PathBuf> {
    let follow = |path: &PathBuf| Some(folder(path).join(fs::read_link(path).ok()?));
    std::iter::successors(Some(path.to_path_buf()), follow).take(MAX_LINKS + 1)
}

/// Where a path leads, through links, even if nothing is there yet.
pub fn target(path: &Path) -> PathBuf {
    link_chain(path).last().unwrap_or_else(|| path.into())
}

pub fn folder(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}
