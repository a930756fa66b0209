//! Lines of a report, which the command line prints and the workbench links to the source.

use crate::apply::Column;
use crate::source::{FileId, width};
use std::ops::Range;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Tone {
    #[default]
    Plain,
    Heading,
    Good,
    Bad,
    Quiet,
}

/// A line of a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Link {
    /// The default is the grammar that the report is about.
    pub file: FileId,
    pub line: usize,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Line {
    pub text: String,
    pub tone: Tone,
    /// What it is about.
    pub link: Option<Link>,
    /// Whether its columns line up with its neighbours', so that it must not be wrapped.
    pub is_aligned: bool,
    /// Whether it is the one to keep in sight where there is no room for all.
    pub is_reason: bool,
}

impl Line {
    pub fn new(tone: Tone, text: impl Into<String>) -> Self {
        Line { text: text.into(), tone, link: None, is_aligned: false, is_reason: false }
    }

    /// Links it to a line of the grammar.
    pub fn linked(self, line: impl Into<Option<usize>>) -> Self {
        Line { link: line.into().map(|line| Link { file: FileId::default(), line }), ..self }
    }

    pub fn aligned(tone: Tone, text: impl Into<String>) -> Self {
        Line { is_aligned: true, ..Line::new(tone, text) }
    }
}

/// Cells that have been lined up.
pub struct Grid {
    pub rows: Vec<String>,
    /// The screen columns of each column.
    places: Vec<Range<usize>>,
}

pub fn grid(columns: impl IntoIterator<Item = Vec<String>>) -> Grid {
    let mut rows: Vec<String> = Vec::new();
    let mut places = Vec::new();
    let mut start = 0;
    for cells in columns {
        let widest = cells.iter().map(|cell| width(cell)).max().unwrap_or_default();
        rows.resize(cells.len(), String::new());
        for (row, cell) in rows.iter_mut().zip(&cells) {
            row.push_str(cell);
            row.push_str(&" ".repeat(widest + 1 - width(cell)));
        }
        places.push(start..start + widest);
        start += widest + 1;
    }
    Grid { rows: rows.iter().map(|row| row.trim_end().into()).collect(), places }
}

/// An alignment as two rows.
pub struct Rows {
    pub upper: String,
    pub lower: String,
    /// The screen columns of each pair.
    pub places: Vec<Range<usize>>,
}

pub fn aligned(columns: &[Column], zero: char) -> Rows {
    let shown = |side: &String| match side.as_str() {
        "" => zero.to_string(),
        " " => "␣".into(),
        _ if width(side) == 0 => format!("◌{side}"),
        _ => side.clone(),
    };
    let Grid { rows, places } = grid(columns.iter().map(|column| vec![shown(&column.lexical), shown(&column.surface)]));
    let [upper, lower] = rows.try_into().unwrap_or_default();
    Rows { upper, lower, places }
}
