//! An open file: its text, what it held when we last saw it, and how to write it back the same way.

use crate::project::files::{self, Audience, ReadError};
use crate::source::{Encoding, Layout, decode};
use std::io;
use std::path::{Path, PathBuf};

pub struct Document {
    path: Option<PathBuf>,
    /// What to call it while it has no path.
    title: String,
    encoding: Option<&'static Encoding>,
    text: String,
    saved_text: String,
    layout: Layout,
    /// Missing if there was no file.
    saved_bytes: Option<Vec<u8>>,
    /// Who could read the file when we last saw it.
    last_audience: Audience,
}

#[derive(Debug, thiserror::Error)]
pub enum SaveError {
    #[error("it has no file name yet")]
    Unnamed,
    #[error("the file has changed on disk")]
    ChangedOnDisk,
    #[error("its encoding, {0}, cannot hold the character {1}")]
    Unencodable(&'static str, char),
    #[error("{}", files::plain(.0))]
    Io(#[from] io::Error),
}

/// Someone else's version of the file.
pub struct Outside {
    pub text: String,
    layout: Layout,
    bytes: Vec<u8>,
}

impl Document {
    pub fn unnamed(title: &str, text: &str) -> Self {
        Document {
            path: None,
            title: title.into(),
            encoding: None,
            text: text.into(),
            saved_text: text.into(),
            layout: Layout::default(),
            saved_bytes: None,
            last_audience: Audience::Anyone,
        }
    }

    /// A file that does not exist yet starts as `template`.
    pub fn open(path: &Path, encoding: Option<&'static Encoding>, template: &str) -> Result<Self, ReadError> {
        let mut document = Document { path: Some(path.into()), encoding, ..Self::unnamed("", template) };
        if let Some(outside) = document.outside()? {
            document.text = outside.text.clone();
            document.accept(outside);
        }
        Ok(document)
    }

    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    pub fn name(&self) -> String {
        self.path().and_then(Path::file_name).map_or(self.title.clone(), |name| name.to_string_lossy().into())
    }

    pub fn encoding(&self) -> Option<&'static Encoding> {
        self.encoding
    }

    pub fn exists(&self) -> bool {
        self.saved_bytes.is_some()
    }

    /// Who may read the grammar, and so any file that holds text from it.
    pub fn audience(&self) -> Audience {
        self.path().and_then(Audience::of).unwrap_or(self.last_audience)
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub(super) fn set_text(&mut self, text: String) {
        self.text = text;
    }

    pub fn is_modified(&self) -> bool {
        self.text != self.saved_text
    }

    pub fn saved_text(&self) -> &str {
        &self.saved_text
    }

    pub fn note(&self) -> Option<String> {
        self.layout.note.as_ref().map(|note| format!("{}: {note}.", self.name()))
    }

    /// What the file holds, if that is not what it held when we last read or wrote it.
    pub fn outside(&self) -> Result<Option<Outside>, ReadError> {
        let bytes = match self.path().map(files::read_file) {
            None => return Ok(None),
            Some(Err(ReadError::Io(error))) if error.kind() == io::ErrorKind::NotFound => return Ok(None),
            Some(read) => read?,
        };
        if self.saved_bytes.as_ref() == Some(&bytes) {
            return Ok(None);
        }
        let (text, layout) = decode(&bytes, self.encoding)?;
        Ok(Some(Outside { text, layout, bytes }))
    }

    /// From now on, that version is the saved one.
    pub(super) fn accept(&mut self, outside: Outside) {
        self.last_audience = self.audience();
        self.saved_text = outside.text;
        self.layout = outside.layout;
        self.saved_bytes = Some(outside.bytes);
    }

    pub(super) fn switch_to_utf8(&mut self) {
        self.layout = self.layout.in_utf8();
        self.encoding = None;
    }

    /// Unedited text keeps its very bytes, even if its line ends are mixed.
    fn bytes(&self) -> Result<Vec<u8>, SaveError> {
        match &self.saved_bytes {
            Some(bytes) if !self.is_modified() => Ok(bytes.clone()),
            _ => self.layout.encode(&self.text).map_err(|c| SaveError::Unencodable(self.layout.encoding_name(), c)),
        }
    }

    pub(super) fn save_as(&mut self, path: &Path) -> Result<(), SaveError> {
        let bytes = self.bytes()?;
        self.last_audience = self.audience();
        files::write(path, self.last_audience, &bytes)?;
        self.path = Some(path.into());
        self.saved_text = self.text.clone();
        self.saved_bytes = Some(bytes);
        Ok(())
    }

    /// Writes the text to a new file beside this one, such as `english.mine.twolc`.
    pub fn save_copy(&self) -> Result<PathBuf, SaveError> {
        let path = self.path().ok_or(SaveError::Unnamed)?;
        let extension = path.extension().unwrap_or("twolc".as_ref()).to_string_lossy();
        let mut copy = path.with_extension(format!("mine.{extension}"));
        let mut number = 1;
        while copy.symlink_metadata().is_ok() {
            number += 1;
            copy = path.with_extension(format!("mine{number}.{extension}"));
        }
        // A copy in UTF-8 is better than none.
        let bytes = self.bytes().unwrap_or_else(|_| self.text.clone().into());
        files::write(&copy, self.audience(), &bytes)?;
        Ok(copy)
    }
}
