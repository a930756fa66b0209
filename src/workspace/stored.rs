//! Our own small TOML files. Each carries a format version, and one that cannot be read is left alone.

use crate::project::files::{self, Audience};
use crate::source::{Source, Span};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use std::collections::BTreeSet;
use std::io;
use std::path::{Path, PathBuf};

/// The newest format that this program reads, and the one that it writes.
pub const VERSION: u32 = 1;

/// Nothing if there is no such file.
pub fn read<T: DeserializeOwned>(path: &Path) -> Result<Option<T>, String> {
    let name = path.display();
    let text = match files::read_text(path, None) {
        Err(files::ReadError::Io(error))
            if matches!(error.kind(), io::ErrorKind::NotFound | io::ErrorKind::NotADirectory) =>
        {
            return Ok(None);
        }
        Err(why) => return Err(format!("cannot read {name}: {why}")),
        Ok((text, _)) => text,
    };
    let placed = |error: toml::de::Error| {
        let start = error.span().map_or(0, |span| text.floor_char_boundary(span.start));
        let place = Source::new(name.to_string(), &*text).place(Span::new(start, start));
        format!("{place}: {}", error.message())
    };
    #[derive(Deserialize)]
    struct Header {
        version: Option<u32>,
    }
    match toml::from_str::<Header>(&text).map_err(placed)?.version {
        Some(version) if version > VERSION => Err(format!(
            "{name} is from a newer twolab: it has format version {version}, and this one reads up to {VERSION}"
        )),
        _ => toml::from_str(&text).map(Some).map_err(placed),
    }
}

/// A file that is there already is confined to `audience` too, since the user did not choose its permissions.
pub fn write(path: &Path, audience: Audience, comment: &str, value: &impl Serialize) -> io::Result<()> {
    let text = toml::to_string_pretty(value).map_err(io::Error::other)?;
    audience.confine(path);
    files::write(path, audience, format!("# {comment}\n{text}").as_bytes())
}

/// `english.twolc` and `workspace` give `english.twolc.workspace.toml`.
pub fn beside(grammar: &Path, kind: &str) -> PathBuf {
    let mut name = grammar.as_os_str().to_owned();
    name.push(format!(".{kind}.toml"));
    name.into()
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct KnownFailures {
    version: u32,
    tests: BTreeSet<String>,
}

pub fn known_failures_path(grammar: &Path) -> PathBuf {
    beside(grammar, "known-failures")
}

/// The titles of the tests that are recorded as failing.
pub fn known_failures(grammar: &Path) -> Result<BTreeSet<String>, String> {
    Ok(read::<KnownFailures>(&known_failures_path(grammar))?.map(|known| known.tests).unwrap_or_default())
}

pub fn record_failures(grammar: &Path, tests: BTreeSet<String>) -> io::Result<()> {
    write(
        &known_failures_path(grammar),
        Audience::of(grammar).unwrap_or(Audience::Owner),
        "Tests that are known to fail. `twolab test --record` writes this file.",
        &KnownFailures { version: VERSION, tests },
    )
}
