//! What is said about a whole language.

mod causes;
mod changes;
mod paradigm;
mod runs;
mod story;

pub use runs::{Counts, TestRun, title_of};

use super::layout::Link;
use super::{Line, Tone};
use crate::analysis::language::causes::Spot;
use crate::recipe::paths;
use crate::source::FileId;
use serde_json::{Value, json};

impl Spot {
    /// `stems/nouns.lexc:12`
    pub fn brief(&self) -> String {
        format!("{}:{}", paths::brief(self.name.as_ref()), self.line)
    }

    fn json(&self) -> Value {
        json!({ "file": self.name, "line": self.line })
    }
}

impl Line {
    pub fn at(self, spot: Option<&Spot>) -> Line {
        Line { link: spot.map(|spot| Link { file: spot.file, line: spot.line }), ..self }
    }

    fn in_file(self, file: Option<FileId>) -> Line {
        Line { link: file.map(|file| Link { file, line: 1 }), ..self }
    }
}

fn quiet(text: impl Into<String>) -> Line {
    Line::new(Tone::Quiet, text)
}
