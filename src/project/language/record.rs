//! What a folder's transducers were built from, so that the next build can leave those alone that are up to date.
//!
//! It goes by content, not by times. A record that is missing, damaged or of a later format only costs a build.

use super::{Built, Language};
use crate::lexicon::Part;
use crate::project::files::{self, Care};
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use std::collections::BTreeMap;
use std::io;
use std::path::Path;

const FILE_NAME: &str = ".twolab-build.toml";
const VERSION: u32 = 1;

#[derive(Default, Serialize, Deserialize)]
pub struct Record {
    version: u32,
    /// By name.
    files: BTreeMap<String, Digests>,
}

#[derive(Serialize, Deserialize)]
struct Digests {
    sources: String,
    content: String,
}

fn hexadecimal(digest: &[u8]) -> String {
    digest.iter().map(|byte| format!("{byte:02x}")).collect()
}

/// `order` says all else that the result depends on.
pub fn digest_of_sources(language: &Language, built: &Built, order: &str) -> String {
    let mut hasher = Sha256::new();
    let mut add = |bytes: &[u8]| {
        hasher.update((bytes.len() as u64).to_le_bytes());
        hasher.update(bytes);
    };
    add(env!("CARGO_PKG_VERSION").as_bytes());
    add(order.as_bytes());
    for source in built.sources.iter() {
        add(source.text().as_bytes());
    }
    for path in &built.files {
        match language.disk().part(path, None) {
            Ok(Part::Bytes { bytes, .. }) => add(&bytes),
            Ok(Part::Text(source)) => add(source.text().as_bytes()),
            Err(_) => add(&[]),
        }
    }
    hexadecimal(&hasher.finalize())
}

pub fn digest_of(content: &[u8]) -> String {
    hexadecimal(&Sha256::digest(content))
}

impl Record {
    pub fn read(folder: &Path) -> Record {
        let path = folder.join(FILE_NAME);
        let text = path.is_file().then(|| files::read_text(&path, None).ok()).flatten();
        let record = text.and_then(|(text, _)| toml::from_str::<Record>(&text).ok());
        record.filter(|record| record.version == VERSION).unwrap_or(Record { version: VERSION, ..Record::default() })
    }

    /// The size of a file, if it is still what was built from these sources.
    pub fn current_size(&self, folder: &Path, name: &str, sources: &str) -> Option<usize> {
        let path = folder.join(name);
        let known = self.files.get(name).filter(|known| known.sources == sources && path.is_file())?;
        let content = files::read_large_file(&path).ok()?;
        (digest_of(&content) == known.content).then_some(content.len())
    }

    pub fn note(&mut self, name: &str, sources: String, content: String) {
        self.files.insert(name.into(), Digests { sources, content });
    }

    pub fn write(&self, folder: &Path) -> io::Result<()> {
        let text = toml::to_string(self).map_err(io::Error::other)?;
        files::write_with(&folder.join(FILE_NAME), Care::Derived, |out| out.write_all(text.as_bytes()))
    }
}
