//! The user's settings, the list of recent files, and the layout of the screen.

use super::stored;
use crate::project::files::{Audience, make_state_folder, state_folder};
use etcetera::BaseStrategy;
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

const MAX_RECENT: usize = 8;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum ThemeName {
    #[default]
    Dark,
    Light,
    /// No colour.
    Plain,
}

#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Settings {
    #[serde(rename = "version")]
    _version: u32,
    pub theme: ThemeName,
    /// The keys of each command that does not keep its own.
    pub keys: BTreeMap<String, Vec<String>>,
}

pub fn settings_path() -> Option<PathBuf> {
    Some(etcetera::choose_base_strategy().ok()?.config_dir().join("twolab").join("settings.toml"))
}

pub fn load() -> Result<Settings, String> {
    let Some(path) = settings_path() else { return Ok(Settings::default()) };
    Ok(stored::read(&path)?.unwrap_or_default())
}

#[derive(Default, Serialize, Deserialize)]
struct Recent {
    version: u32,
    files: Vec<PathBuf>,
}

/// The newest first.
pub fn recent_files() -> Vec<PathBuf> {
    let recent = state_folder().and_then(|folder| stored::read::<Recent>(&folder.join("recent.toml")).ok()?);
    recent.unwrap_or_default().files.into_iter().filter(|path| path.exists()).collect()
}

/// The list is a convenience, so failing to keep it is not worth a message.
pub fn note_recent(path: &Path) {
    let Ok(path) = path.canonicalize() else { return };
    let Ok(folder) = make_state_folder("") else { return };
    let list = folder.join("recent.toml");
    let Ok(earlier) = stored::read::<Recent>(&list) else { return };
    let mut files = earlier.unwrap_or_default().files;
    files.retain(|other| *other != path);
    files.insert(0, path);
    files.truncate(MAX_RECENT);
    let comment = "The grammars that the twolab workbench opened last.";
    let _ = stored::write(&list, Audience::Owner, comment, &Recent { version: stored::VERSION, files });
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum PaneName {
    Editor,
    Rules,
    Test,
    Inspector,
}

impl PaneName {
    pub const ALL: [PaneName; 4] = [PaneName::Editor, PaneName::Rules, PaneName::Test, PaneName::Inspector];

    pub fn name(self) -> &'static str {
        match self {
            PaneName::Editor => "editor",
            PaneName::Rules => "rules",
            PaneName::Test => "test",
            PaneName::Inspector => "inspector",
        }
    }
}

/// Shares of the screen in percent. Where there is none, a pane takes what it needs.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Proportions {
    /// Of the width.
    pub rules: Option<u8>,
    pub test: Option<u8>,
    /// Of the height, for the test pane and the inspector.
    pub lower: Option<u8>,
    pub hidden: BTreeSet<PaneName>,
}

#[derive(Serialize, Deserialize)]
struct LayoutFile {
    version: u32,
    #[serde(default)]
    panes: Proportions,
}

const LAYOUT_FILE: &str = "layout.toml";

pub fn layout() -> Result<Proportions, String> {
    let Some(folder) = state_folder() else { return Ok(Proportions::default()) };
    Ok(stored::read::<LayoutFile>(&folder.join(LAYOUT_FILE))?.map(|file| file.panes).unwrap_or_default())
}

/// Like the list of recent files, it is a convenience. A file that cannot be read is left alone.
pub fn note_layout(panes: &Proportions) {
    if let (Ok(folder), Ok(_)) = (make_state_folder(""), layout()) {
        let file = LayoutFile { version: stored::VERSION, panes: panes.clone() };
        let _ = stored::write(&folder.join(LAYOUT_FILE), Audience::Owner, "The layout of the twolab workbench.", &file);
    }
}
