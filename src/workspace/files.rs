//! Reading users' files, and writing so that a failure never damages what was there.

use crate::source::{DecodeError, Encoding, Layout, decode};
use std::fs::{self, File};
use std::io::{self, BufWriter, Read, Write};
use std::path::{Path, PathBuf};

pub const MAX_TEXT_MIB: u64 = 128;

/// Small enough to stay in the processor's cache, which matters more than the number of system calls.
const WRITE_BUFFER: usize = 128 << 10;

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
    text.split(" (os error").next().unwrap_or_default().to_lowercase()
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
    let mut start = Vec::new();
    let is_archive = path.is_file()
        && File::open(path)?.take(8).read_to_end(&mut start).is_ok()
        && crate::lexicon::binary::is_archive(&start);
    if is_archive { Ok(fs::read(path)?) } else { read_file(path) }
}

/// Reads the files that a script names, which are beside it.
pub fn beside_script(script: Option<&Path>) -> impl Fn(&str) -> Result<String, String> + use<> {
    let folder = script.map_or(Path::new("."), folder).to_path_buf();
    move |name| read_text(&folder.join(name), None).map(|(text, _)| text).map_err(|why| why.to_string())
}

pub fn read_text(path: &Path, encoding: Option<&'static Encoding>) -> Result<(String, Layout), ReadError> {
    Ok(decode(&read_file(path)?, encoding)?)
}

/// Whether two paths lead to one existing file.
pub fn is_same_file(a: &Path, b: &Path) -> bool {
    matches!((a.canonicalize(), b.canonicalize()), (Ok(a), Ok(b)) if a == b && a.is_file())
}

/// Whether standard input is read from this file.
pub fn is_standard_input(path: &Path) -> bool {
    let is_same = || Ok::<_, io::Error>(same_file::Handle::stdin()? == same_file::Handle::from_path(path)?);
    path.is_file() && is_same().unwrap_or(false)
}

/// Where a path leads, through links, even if nothing is there yet.
pub fn target(path: &Path) -> PathBuf {
    let mut path = path.to_path_buf();
    for _ in 0..40 {
        let Ok(link) = fs::read_link(&path) else { break };
        path = folder(&path).join(link);
    }
    path
}

pub fn folder(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Care {
    /// The user's own work: it reaches the disk before it replaces the old file.
    Precious,
    /// It can be made again, so speed comes first.
    Derived,
}

/// Writes beside the file and then takes its place, keeping its permissions and any link to it.
pub fn write_with<E: From<io::Error>>(
    path: &Path,
    care: Care,
    fill: impl FnOnce(&mut dyn Write) -> Result<(), E>,
) -> Result<(), E> {
    let old = fs::metadata(path).ok();
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        // A device or a pipe cannot be replaced, and holds nothing to lose.
        return buffered(File::create(path)?, fill);
    }
    if old.as_ref().is_some_and(|old| old.permissions().readonly()) {
        return Err(io::Error::new(io::ErrorKind::PermissionDenied, "the file is read-only").into());
    }
    let path = target(path);
    let mut draft =
        tempfile::Builder::new().prefix(".twolab-").make_in(folder(&path), |draft| File::create_new(draft))?;
    if let Some(old) = old {
        draft.as_file().set_permissions(old.permissions())?;
    }
    buffered(draft.as_file_mut(), fill)?;
    if care == Care::Precious {
        draft.as_file().sync_all()?;
    }
    draft.persist(path).map_err(|failure| failure.error)?;
    Ok(())
}

pub fn write(path: &Path, bytes: &[u8]) -> io::Result<()> {
    write_with(path, Care::Precious, |out| out.write_all(bytes))
}

pub fn buffered<E: From<io::Error>>(
    to: impl Write,
    fill: impl FnOnce(&mut dyn Write) -> Result<(), E>,
) -> Result<(), E> {
    let mut out = BufWriter::with_capacity(WRITE_BUFFER, to);
    fill(&mut out)?;
    Ok(out.flush()?)
}
