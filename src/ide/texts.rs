//! The files that a name is sought in, and edits to them.

use super::highlight::FileKind;
use crate::plan::Layout;
use crate::source::{Edit, FileId, Files, Source};
use std::sync::Arc;

#[derive(Clone, Copy)]
pub struct Cursor {
    pub file: FileId,
    pub offset: usize,
}

/// A file as it is now.
#[derive(Clone)]
pub struct Text {
    /// Its name is the file's path.
    pub source: Arc<Source>,
    pub kind: FileKind,
    /// Why it must not be edited, in words that can follow its name.
    pub lock: Option<&'static str>,
}

impl Text {
    pub fn new(source: Arc<Source>) -> Text {
        let kind = match FileKind::by_name(&source.name) {
            FileKind::TwoLevel if Layout::of(&source).is_some() => FileKind::Script,
            kind => kind,
        };
        Text { source, kind, lock: None }
    }
}

pub struct Texts(pub Vec<Text>);

impl Texts {
    pub fn get(&self, file: FileId) -> Option<&Text> {
        self.0.iter().find(|text| text.source.id == file)
    }

    /// The same files after some edits.
    pub(super) fn edited(&self, edits: &[Edit]) -> Texts {
        let edit = |text: &Text| {
            if !edits.iter().any(|edit| edit.place.file == text.source.id) {
                return text.clone();
            }
            let mut source = Source::new(text.source.name.clone(), applied(&text.source, edits));
            source.id = text.source.id;
            Text { source: Arc::new(source), ..text.clone() }
        };
        Texts(self.0.iter().map(edit).collect())
    }
}

impl Files for Texts {
    fn file(&self, id: FileId) -> Option<&Source> {
        self.get(id).map(|text| &*text.source)
    }
}

/// The text of `source` after those of the edits that are in it. They must not overlap.
pub fn applied(source: &Source, edits: &[Edit]) -> String {
    let mut own: Vec<&Edit> = edits.iter().filter(|edit| edit.place.file == source.id).collect();
    own.sort_by_key(|edit| edit.place.span);
    let mut text = String::with_capacity(source.text().len());
    let mut copied = 0;
    for Edit { place, text: new } in own {
        text += &source.text()[copied..place.span.start as usize];
        text += new;
        copied = place.span.end as usize;
    }
    text + &source.text()[copied..]
}
