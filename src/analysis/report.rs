//! Lines of a report, which the command line prints and the workbench links to the source.

use crate::apply::Column;
use crate::source::{FileId, list, width};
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
}

impl Line {
    pub fn new(tone: Tone, text: impl Into<String>) -> Self {
        Line { text: text.into(), tone, link: None, is_aligned: false }
    }

    /// Links it to a line of the grammar.
    pub fn linked(self, line: impl Into<Option<usize>>) -> Self {
        Line { link: line.into().map(|line| Link { file: FileId::default(), line }), ..self }
    }

    pub fn aligned(tone: Tone, text: impl Into<String>) -> Self {
        Line { is_aligned: true, ..Line::new(tone, text) }
    }
}

/// What a command says: lines for people, and the same facts for programs.
pub struct Report {
    pub lines: Vec<Line>,
    pub value: serde_json::Value,
    /// The few of the lines that give the likeliest cause, for where there is no room for all.
    pub reasons: Vec<Line>,
}

/// `a, b and c`, or `nothing`
pub fn forms_text(forms: &[String]) -> String {
    if forms.is_empty() { "nothing".into() } else { list(forms.iter().cloned(), 6) }
}

/// Lines up cells. Gives the rows, and the screen columns of each column.
pub fn grid(columns: impl Iterator<Item = Vec<String>>) -> (Vec<String>, Vec<Range<usize>>) {
    let (mut rows, mut places, mut start): (Vec<String>, _, _) = (Vec::new(), Vec::new(), 0);
    for cells in columns {
        let widest = cells.iter().map(|cell| width(cell)).max().unwrap_or_default();
        rows.resize(cells.len(), String::new());
        rows.iter_mut()
            .zip(&cells)
            .for_each(|(row, cell)| *row += &format!("{cell}{}", " ".repeat(widest + 1 - width(cell))));
        places.push(start..start + widest);
        start += widest + 1;
    }
    (rows.iter().map(|row| row.trim_end().into()).collect(), places)
}

/// The lexical and the surface row of an alignment, and the screen columns of each pair.
pub fn aligned(columns: &[Column], zero: char) -> (String, String, Vec<Range<usize>>) {
    let shown = |side: &String| match side.as_str() {
        "" => zero.to_string(),
        " " => "␣".into(),
        _ if width(side) == 0 => format!("◌{side}"),
        _ => side.clone(),
    };
    let (rows, places) = grid(columns.iter().map(|column| vec![shown(&column.lexical), shown(&column.surface)]));
    let [upper, lower] = rows.try_into().unwrap_or_default();
    (upper, lower, places)
}
