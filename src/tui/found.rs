//! The places that a search has found, as the Found view lists them.

use crate::ide::{Texts, brief};
use crate::report::{Line, Tone};
use crate::source::{Files, Place, Source, count};

const MAX_LINES: usize = 2000;
/// The bytes of a long line that are quoted on either side of a place.
const CONTEXT: usize = 60;

pub struct FoundPlaces {
    /// As they were at the time of the search.
    pub texts: Texts,
    pub lines: Vec<Line>,
    /// For each line after the heading.
    places: Vec<Place>,
}

/// The line of a place, with single spaces.
pub fn quoted(source: &Source, place: Place) -> String {
    let line = source.line_span(source.line(place.span)).range();
    let at = place.span.range();
    let start = source.text().ceil_char_boundary(line.start.max(at.start.saturating_sub(CONTEXT)));
    let end = source.text().floor_char_boundary(line.end.min(at.end + CONTEXT));
    let words: Vec<&str> = source.text()[start..end].split_ascii_whitespace().collect();
    format!("{}{}{}", if start > line.start { "…" } else { "" }, words.join(" "), if end < line.end { "…" } else { "" })
}

/// Keeps the first place of each line.
pub fn one_to_a_line(places: &mut Vec<Place>, texts: &Texts) {
    places.dedup_by_key(|place| (place.file, texts.file(place.file).map(|source| source.line(place.span))));
}

pub fn file_count(places: &[Place]) -> String {
    count(places.iter().map(|place| place.file).collect::<rustc_hash::FxHashSet<_>>().len(), "file")
}

impl FoundPlaces {
    pub fn new(what: &str, mut places: Vec<Place>, texts: Texts) -> Self {
        let heading = match places.len() {
            0 => format!("{what}: in none of {}", count(texts.0.len(), "file")),
            number => format!("{what}: {} in {}", count(number, "place"), file_count(&places)),
        };
        one_to_a_line(&mut places, &texts);
        let unlisted = places.split_off(places.len().min(MAX_LINES)).len();
        let mut lines = vec![Line::new(Tone::Heading, heading)];
        for &place in &places {
            let text = texts.file(place.file).map(|source| quoted(source, place)).unwrap_or_default();
            lines.push(Line::aligned(Tone::Plain, format!("{:<22} {text}", brief(&texts, place))));
        }
        lines.extend((unlisted > 0).then(|| Line::new(Tone::Quiet, format!("… and {unlisted} more lines"))));
        FoundPlaces { texts, lines, places }
    }

    pub fn place_of_line(&self, line: usize) -> Option<Place> {
        self.places.get(line.checked_sub(1)?).copied()
    }
}
