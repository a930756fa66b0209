//! Writing a file so that it stays the same file to everyone, and a failure never damages what was there.
//!
//! This follows Vim's `backupcopy=auto`. A draft is written beside the file and renamed over it, if nobody could tell
//! the two apart afterwards. Otherwise the file is [overwritten](super::overwriting) behind a backup.

use super::access::{self, Audience};
use super::overwriting::overwrite;
use super::{folder, link_chain, target};
use std::fs::{self, File};
use std::io::{self, BufWriter, Read, Seek, Write};
use std::path::Path;
use tempfile::NamedTempFile;

/// Small enough to stay in the processor's cache, which matters more than the number of system calls.
const WRITE_BUFFER: usize = 128 << 10;

#[derive(Clone, Copy)]
pub enum Care {
    /// The user's own work: it reaches the disk before it replaces the old file. A new file is for this audience.
    Precious(Audience),
    /// It can be made again, so speed comes first.
    Derived,
}

pub fn write(path: &Path, audience: Audience, bytes: &[u8]) -> io::Result<()> {
    write_with(path, Care::Precious(audience), |out| out.write_all(bytes))
}

/// Gives `path` the content that `fill` writes. An existing file keeps its owner, its permissions and all its names.
pub fn write_with<E: From<io::Error>>(
    path: &Path,
    care: Care,
    fill: impl FnOnce(&mut dyn Write) -> Result<(), E>,
) -> Result<(), E> {
    if let Some(stream) = open_stream(path)? {
        return buffered(stream, fill);
    }
    match fs::metadata(path) {
        // A device or a pipe cannot be replaced, and holds nothing to lose.
        Ok(old) if !old.is_file() => buffered(File::create(path)?, fill),
        // The system would let root write it all the same.
        Ok(old) if old.permissions().readonly() => {
            Err(io::Error::new(io::ErrorKind::PermissionDenied, "the file is read-only").into())
        }
        Ok(_) => replace(&target(path), care, fill),
        Err(error) if error.kind() == io::ErrorKind::NotFound => create(&target(path), care, fill),
        Err(error) => Err(error.into()),
    }
}

pub fn buffered<E: From<io::Error>>(
    to: impl Write,
    fill: impl FnOnce(&mut dyn Write) -> Result<(), E>,
) -> Result<(), E> {
    let mut out = BufWriter::with_capacity(WRITE_BUFFER, to);
    fill(&mut out)?;
    Ok(out.flush()?)
}

/// The stream that a name such as `/dev/stdout` or `/dev/fd/3` stands for. If a file is behind it, whoever opened that
/// file has chosen what stays of it.
fn open_stream(path: &Path) -> io::Result<Option<Box<dyn Write>>> {
    let is_descriptor = |step: &Path| {
        folder(step).canonicalize().is_ok_and(|folder| {
            folder == Path::new("/dev/fd") || (folder.starts_with("/proc") && folder.ends_with("fd"))
        })
    };
    let Some(descriptor) = link_chain(path).find(|step| is_descriptor(step)) else { return Ok(None) };
    let is_ours = super::is_same_folder(folder(&descriptor), Path::new("/dev/fd"));
    Ok(Some(match descriptor.file_name().and_then(|number| number.to_str()) {
        Some("1") if is_ours => Box::new(io::stdout()),
        Some("2") if is_ours => Box::new(io::stderr()),
        _ => Box::new(File::options().append(true).open(&descriptor)?),
    }))
}

fn draft_beside(path: &Path, audience: Audience) -> io::Result<NamedTempFile> {
    tempfile::Builder::new().prefix(".twolab-").make_in(folder(path), |draft| audience.create(draft))
}

fn fill_draft<E: From<io::Error>>(
    draft: &File,
    care: Care,
    fill: impl FnOnce(&mut dyn Write) -> Result<(), E>,
) -> Result<(), E> {
    buffered(draft, fill)?;
    if let Care::Precious(_) = care {
        draft.sync_all()?;
    }
    Ok(())
}

fn create<E: From<io::Error>>(
    path: &Path,
    care: Care,
    fill: impl FnOnce(&mut dyn Write) -> Result<(), E>,
) -> Result<(), E> {
    let audience = match care {
        Care::Precious(audience) => audience,
        Care::Derived => Audience::Anyone,
    };
    let draft = draft_beside(path, audience)?;
    fill_draft(draft.as_file(), care, fill)?;
    draft.persist(path).map_err(|failure| failure.error)?;
    Ok(())
}

fn replace<E: From<io::Error>>(
    path: &Path,
    care: Care,
    fill: impl FnOnce(&mut dyn Write) -> Result<(), E>,
) -> Result<(), E> {
    // A rename asks only whether the folder may be written, so the file is asked here.
    let old = File::options().write(true).open(path)?;
    let twin = draft_beside(path, Audience::Owner).ok().filter(|draft| access::make_twin(draft.as_file(), &old));
    drop(old);

    // The old text is not touched until all of the new one is in hand.
    let mut content = Vec::new();
    if let Some(draft) = twin {
        fill_draft(draft.as_file(), care, fill)?;
        // A file that is mounted by itself, as in a container, cannot be renamed over.
        let Err(mut refused) = draft.persist(path) else { return Ok(()) };
        refused.file.rewind()?;
        refused.file.read_to_end(&mut content)?;
    } else {
        fill(&mut content)?;
    }
    Ok(overwrite(path, &content)?)
}
