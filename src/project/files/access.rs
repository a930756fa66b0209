//! Who owns a file and who may read it. Elsewhere than on Unix, files take that from their folder.

use std::fs::File;
use std::io;
use std::path::Path;
#[cfg(unix)]
use std::{
    fs::Permissions,
    os::unix::fs::{MetadataExt, OpenOptionsExt, PermissionsExt, fchown},
};

/// Who, at most, may see a file. A file that holds text from a grammar has the grammar's audience.
#[derive(Clone, Copy)]
#[cfg_attr(not(unix), allow(dead_code, reason = "only Unix has these permissions"))]
pub enum Audience {
    Owner,
    Group {
        id: u32,
    },
    /// Whomever the user's umask allows.
    Anyone,
}

#[cfg(unix)]
impl Audience {
    /// Those who may read the file, if it exists.
    pub fn of(path: &Path) -> Option<Audience> {
        let file = path.metadata().ok()?;
        Some(match file.mode() & 0o044 {
            0o044 => Audience::Anyone,
            0o040 => Audience::Group { id: file.gid() },
            _ => Audience::Owner,
        })
    }

    /// Makes a file, open for reading and writing.
    pub(super) fn create(self, path: &Path) -> io::Result<File> {
        let mode = match self {
            Audience::Owner => 0o600,
            Audience::Group { .. } => 0o660,
            Audience::Anyone => 0o666,
        };
        let file = File::options().read(true).write(true).create_new(true).mode(mode).open(path)?;
        if let Audience::Group { id } = self
            && fchown(&file, None, Some(id)).is_err()
        {
            self.confine(path);
        }
        Ok(file)
    }

    /// Shuts everyone else out of an existing file or folder, as far as the user may change that.
    pub fn confine(self, path: &Path) {
        let Ok(file) = path.metadata() else { return };
        let outsiders = match self {
            Audience::Anyone => 0,
            Audience::Group { id } if id == file.gid() => 0o007,
            Audience::Group { .. } | Audience::Owner => 0o077,
        };
        if file.mode() & outsiders != 0 {
            // It may be someone else's, or on a disk that has no permissions. Neither is a reason to lose text.
            let _ = std::fs::set_permissions(path, Permissions::from_mode(file.mode() & !outsiders));
        }
    }
}

#[cfg(not(unix))]
impl Audience {
    pub fn of(path: &Path) -> Option<Audience> {
        path.exists().then_some(Audience::Anyone)
    }

    pub(super) fn create(self, path: &Path) -> io::Result<File> {
        File::create_new(path)
    }

    pub fn confine(self, _: &Path) {}
}

/// Gives `draft` the owner and the permissions of `old`, and says whether it can now take its place unnoticed.
#[cfg(unix)]
pub(super) fn make_twin(draft: &File, old: &File) -> bool {
    let Ok(wanted) = old.metadata() else { return false };
    let has_owner = draft.metadata().is_ok_and(|own| own.uid() == wanted.uid() && own.gid() == wanted.gid());
    wanted.nlink() == 1
        && (has_owner || fchown(draft, Some(wanted.uid()), Some(wanted.gid())).is_ok())
        && draft.set_permissions(wanted.permissions()).is_ok()
        && extended_attributes(draft) == extended_attributes(old)
}

#[cfg(not(unix))]
pub(super) fn make_twin(draft: &File, old: &File) -> bool {
    old.metadata().and_then(|old| draft.set_permissions(old.permissions())).is_ok()
}

/// By name. On Linux, access control lists and security labels are among them.
#[cfg(unix)]
fn extended_attributes(file: &File) -> std::collections::BTreeMap<Vec<u8>, Option<Vec<u8>>> {
    let mut attributes = std::collections::BTreeMap::new();
    #[cfg(any(target_os = "linux", target_os = "macos"))]
    {
        /// Linux allows no longer list of names, and no longer value.
        const MAX_BYTES: usize = 64 << 10;
        let mut names = Vec::with_capacity(MAX_BYTES);
        // A disk that cannot list them has none.
        let _ = rustix::fs::flistxattr(file, rustix::buffer::spare_capacity(&mut names));
        for name in names.split(|&byte| byte == 0).filter(|name| !name.is_empty()) {
            let mut value = Vec::with_capacity(MAX_BYTES);
            let read = rustix::fs::fgetxattr(file, name, rustix::buffer::spare_capacity(&mut value));
            attributes.insert(name.to_vec(), read.is_ok().then_some(value));
        }
    }
    attributes
}
