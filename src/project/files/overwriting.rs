//! Writing into the very file. Until the new text is on the disk, the old one is in a backup.

use super::access::Audience;
use super::make_state_folder;
use super::{folder, plain};
use std::fs::File;
use std::io::{self, Read, Seek};
use std::path::Path;
use tempfile::NamedTempFile;

/// Leaves room for the rest of a backup's name within the system's limit of 255 bytes.
const MAX_NAME_BYTES: usize = 200;

/// If this fails, the file is as it was, or else the error says where its text is.
pub fn overwrite(path: &Path, content: &[u8]) -> io::Result<()> {
    let mut file = File::options().write(true).open(path)?;
    let mut backup = back_up(path).map_err(|why| {
        io::Error::new(why.kind(), format!("it must be written in place, and no backup can be made: {}", plain(&why)))
    })?;
    let Err(failure) = pour(content, &mut file) else { return Ok(()) };
    if backup.rewind().and_then(|()| pour(&mut backup, &mut file)).is_ok() {
        return Err(failure);
    }
    backup.disable_cleanup(true);
    let message =
        format!("{}; the file is damaged, and its old text is in {}", plain(&failure), backup.path().display());
    Err(io::Error::new(failure.kind(), message))
}

/// The file is cut to length last, so that on a full disk it keeps the room to take its old text back.
fn pour(mut content: impl Read, file: &mut File) -> io::Result<()> {
    file.rewind()?;
    let length = io::copy(&mut content, file)?;
    file.set_len(length)?;
    file.sync_all()
}

/// A copy in the first place that takes it, starting with those where the user would look after a crash.
fn back_up(path: &Path) -> io::Result<NamedTempFile> {
    copy_into(folder(path), path)
        .or_else(|_| copy_into(&make_state_folder("backup")?, path))
        .or_else(|_| copy_into(&std::env::temp_dir(), path))
}

fn copy_into(folder: &Path, path: &Path) -> io::Result<NamedTempFile> {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let prefix = format!("{}.", &name[..name.floor_char_boundary(MAX_NAME_BYTES)]);
    let mut original = File::open(path)?;
    let mut backup = tempfile::Builder::new()
        .prefix(&prefix)
        .suffix(".backup")
        .make_in(folder, |backup| Audience::Owner.create(backup))?;
    pour(&mut original, backup.as_file_mut())?;
    Ok(backup)
}
