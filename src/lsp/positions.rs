//! Places as the protocol names them: URIs for files, and lines with columns in the agreed unit.

use crate::source::{Source, Span};
use lsp_types::{Position, PositionEncodingKind, Range, Uri};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use std::path::{Path, PathBuf};

const ESCAPED_IN_PATHS: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'-').remove(b'.').remove(b'_').remove(b'~');

/// What a column counts.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Unit {
    Utf8,
    /// The protocol's default. A letter outside the basic plane is two.
    #[default]
    Utf16,
    Utf32,
}

impl Unit {
    /// The first that the client offers.
    pub fn agreed(offered: &[PositionEncodingKind]) -> Unit {
        let known = |kind: &PositionEncodingKind| {
            [Unit::Utf8, Unit::Utf16, Unit::Utf32].into_iter().find(|unit| unit.kind() == *kind)
        };
        offered.iter().find_map(known).unwrap_or_default()
    }

    pub fn kind(self) -> PositionEncodingKind {
        match self {
            Unit::Utf8 => PositionEncodingKind::UTF8,
            Unit::Utf16 => PositionEncodingKind::UTF16,
            Unit::Utf32 => PositionEncodingKind::UTF32,
        }
    }

    fn of_char(self, c: char) -> usize {
        match self {
            Unit::Utf8 => c.len_utf8(),
            Unit::Utf16 => c.len_utf16(),
            Unit::Utf32 => 1,
        }
    }

    pub fn length(self, text: &str) -> u32 {
        text.chars().map(|c| self.of_char(c)).sum::<usize>() as u32
    }

    /// A position past the end of its line or of the text means that end, and one within a character its start.
    pub fn offset(self, source: &Source, position: Position) -> usize {
        if position.line as usize >= source.line_count() {
            return source.text().len();
        }
        let line = source.line_span(position.line as usize + 1);
        let mut column = 0;
        let is_past = |&(_, c): &(usize, char)| {
            column += self.of_char(c);
            column > position.character as usize
        };
        source.get(line).char_indices().find(is_past).map_or(line.end as usize, |(at, _)| line.start as usize + at)
    }

    pub fn position(self, source: &Source, offset: u32) -> Position {
        let offset = source.text().floor_char_boundary(offset as usize) as u32;
        let line = source.line(Span { start: offset, end: offset });
        Position::new(line as u32 - 1, self.length(source.get(Span { end: offset, ..source.line_span(line) })))
    }

    pub fn range(self, source: &Source, span: Span) -> Range {
        Range::new(self.position(source, span.start), self.position(source, span.end))
    }

    /// The text of a line, counted from 1, without the blanks around it.
    pub fn line_range(self, source: &Source, line: usize) -> Range {
        self.range(source, source.span_of(source.get(source.line_span(line.clamp(1, source.line_count()))).trim()))
    }
}

/// Nothing unless it names a local file.
pub fn path_of(uri: &Uri) -> Option<PathBuf> {
    let rest = uri.as_str().strip_prefix("file:")?;
    let rest = rest.strip_prefix("//localhost").or(rest.strip_prefix("//")).unwrap_or(rest);
    let path = percent_decode_str(rest.strip_prefix('/')?).decode_utf8().ok()?;
    Some(crate::recipe::paths::normal(Path::new(&if cfg!(windows) { path.into() } else { format!("/{path}") })))
}

pub fn uri_of(path: &Path) -> Option<Uri> {
    let path = std::path::absolute(path).ok()?;
    let path = if cfg!(windows) { format!("/{}", path.to_str()?.replace('\\', "/")) } else { path.to_str()?.into() };
    format!("file://{}", utf8_percent_encode(&path, ESCAPED_IN_PATHS)).parse().ok()
}
