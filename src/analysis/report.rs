//! Lines of a report, which the command line prints and the workbench links to the source.

use crate::apply::Column;
use crate::source::width;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Tone {
    #[default]
    Plain,
    Heading,
    Good,
    Bad,
    Quiet,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Line {
    pub text: String,
    pub tone: Tone,
    /// The line of the grammar that it is about.
    pub link: Option<usize>,
    /// Whether its columns line up with its neighbours', so that it must not be wrapped.
    pub is_aligned: bool,
}

impl Line {
    pub fn new(tone: Tone, text: impl Into<String>) -> Self {
        Line { text: text.into(), tone, link: None, is_aligned: false }
    }

    pub fn linked(self, link: impl Into<Option<usize>>) -> Self {
        Line { link: link.into(), ..self }
    }

    pub fn aligned(tone: Tone, text: impl Into<String>) -> Self {
        Line { is_aligned: true, ..Line::new(tone, text) }
    }
}

/// The lexical and the surface row of an alignment, and the screen columns of each pair.
pub fn aligned(columns: &[Column], zero: char) -> (String, String, Vec<std::ops::Range<usize>>) {
    let (mut upper, mut lower, mut places) = (String::new(), String::new(), Vec::new());
    let mut start = 0;
    for column in columns {
        let [a, b] = [&column.lexical, &column.surface].map(|side| match side.as_str() {
            "" => zero.to_string(),
            " " => "␣".into(),
            _ if width(side) == 0 => format!("◌{side}"),
            _ => side.clone(),
        });
        let widest = width(&a).max(width(&b));
        for (row, text) in [(&mut upper, a), (&mut lower, b)] {
            row.push_str(&text);
            row.push_str(&" ".repeat(widest + 1 - width(&text)));
        }
        places.push(start..start + widest);
        start += widest + 1;
    }
    (upper.trim_end().into(), lower.trim_end().into(), places)
}
