//! The folder in which the program keeps what it notes for itself.

use super::Audience;
use etcetera::BaseStrategy;
use std::io;
use std::path::PathBuf;

pub fn state_folder() -> Option<PathBuf> {
    let base = etcetera::choose_base_strategy().ok()?;
    Some(base.state_dir().unwrap_or_else(|| base.data_dir()).join("twolab"))
}

/// Makes a folder within the state folder, or for an empty name that folder itself. Only the user may enter it.
pub fn make_state_folder(name: &str) -> io::Result<PathBuf> {
    let state = state_folder().ok_or_else(|| io::Error::other("there is no home folder"))?;
    let folder = state.join(name);
    std::fs::create_dir_all(&folder)?;
    // This also covers what an earlier release left there for all to read.
    Audience::Owner.confine(&state);
    Ok(folder)
}
