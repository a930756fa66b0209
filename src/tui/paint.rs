//! Putting text on the screen. All of it passes through here, so none of it can act on the terminal.

use crate::source::{printable, width};
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;
use std::borrow::Cow;
use unicode_segmentation::UnicodeSegmentation;

const TAB_STOP: usize = 4;

/// A grapheme cluster as it is shown.
pub struct Glyph<'a> {
    pub byte: usize,
    pub column: usize,
    pub width: usize,
    pub text: Cow<'a, str>,
}

/// Every cluster gets a cell: a lone mark stands on `◌`, and a no-break space is shown as `⍽`.
pub fn glyphs(line: &str) -> impl Iterator<Item = Glyph<'_>> {
    let mut next = 0;
    let mut rest = line;
    std::iter::from_fn(move || {
        let byte = line.len() - rest.len();
        let cluster = first_cluster(rest)?;
        rest = &rest[cluster.len()..];
        let text = match cluster {
            "\t" => Cow::Borrowed(&"    "[next % TAB_STOP..]),
            "\u{a0}" => Cow::Borrowed("⍽"),
            _ if width(cluster) == 0 => Cow::Owned(format!("◌{cluster}")),
            _ => printable(cluster),
        };
        let glyph = Glyph { byte, column: next, width: width(&text).max(1), text };
        next += glyph.width;
        Some(glyph)
    })
}

/// Most of a screen is plain ASCII, which needs no segmenting.
fn first_cluster(text: &str) -> Option<&str> {
    match text.as_bytes() {
        [b' '..=b'~'] | [b' '..=b'~', 0..=0x7f, ..] => Some(&text[..1]),
        _ => text.graphemes(true).next(),
    }
}

/// Writes along one row of an area, and drops what does not fit.
pub struct Pen<'a> {
    screen: &'a mut Buffer,
    area: Rect,
    y: Option<u16>,
    /// May be negative, for text that is scrolled to the left.
    x: isize,
}

impl<'a> Pen<'a> {
    pub fn new(screen: &'a mut Buffer, area: Rect, row: usize) -> Self {
        let area = area.intersection(screen.area);
        Pen { screen, area, y: (row < usize::from(area.height)).then(|| area.y + row as u16), x: 0 }
    }

    pub fn scrolled(mut self, columns: usize) -> Self {
        self.x -= columns as isize;
        self
    }

    /// The columns written so far.
    pub fn used(&self) -> u16 {
        self.x.max(0) as u16
    }

    pub fn skip(&mut self, columns: usize) -> &mut Self {
        self.x += columns as isize;
        self
    }

    /// Moves on so that `text` would end at the right edge, but by two columns at least.
    pub fn align_right(&mut self, text: &str) -> &mut Self {
        self.skip(self.room().saturating_sub(width(text)).max(2))
    }

    pub fn room(&self) -> usize {
        (self.area.width as isize - self.x).max(0) as usize
    }

    pub fn glyph(&mut self, glyph: &Glyph, style: Style) {
        if let Some(y) = self.y.filter(|_| self.x >= 0 && glyph.width <= self.room()) {
            let x = self.area.x + self.x as u16;
            if glyph.text.len() == 1 {
                self.screen[(x, y)].set_symbol(&glyph.text).set_style(style);
            } else {
                self.screen.set_stringn(x, y, &glyph.text, glyph.width, style);
            }
        }
        self.x += glyph.width as isize;
    }

    pub fn put(&mut self, text: &str, style: Style) -> &mut Self {
        for glyph in glyphs(text) {
            if self.room() == 0 {
                break;
            }
            self.glyph(&glyph, style);
        }
        self
    }

    /// Writes within `columns`, with `…` in place of what is left out.
    pub fn fit(&mut self, text: &str, columns: usize, style: Style) -> &mut Self {
        let columns = columns.min(self.room());
        let is_cut = glyphs(text).any(|glyph| glyph.column + glyph.width > columns);
        for glyph in glyphs(text).take_while(|glyph| glyph.column + glyph.width + usize::from(is_cut) <= columns) {
            self.glyph(&glyph, style);
        }
        self.put(if is_cut && columns > 0 { "…" } else { "" }, style)
    }

    /// Shows at either edge that the row goes on past it.
    pub fn mark_ends(&mut self, has_more_before: bool, has_more_after: bool, style: Style) {
        let Some(y) = self.y.filter(|_| self.area.width > 2) else { return };
        let style = Style::reset().patch(style);
        if has_more_before {
            self.screen[(self.area.x, y)].set_symbol("‹").set_style(style);
        }
        if has_more_after {
            let last = self.area.right() - 1;
            // A wide letter before it would cover the mark.
            if width(self.screen[(last - 1, y)].symbol()) > 1 {
                self.screen[(last - 1, y)].set_symbol(" ");
            }
            self.screen[(last, y)].set_symbol("›").set_style(style);
        }
    }

    /// Lays a style over the whole row.
    pub fn shade(&mut self, style: Style) {
        if let Some(y) = self.y {
            self.screen.set_style(Rect { y, height: 1, ..self.area }, style);
        }
    }
}

/// Breaks at spaces where it can. Later rows are indented a little more than the first.
pub fn wrap(text: &str, columns: usize) -> Vec<String> {
    let indent = " ".repeat((text.len() - text.trim_start_matches(' ').len() + 2).min(columns / 4));
    let mut rows = Vec::new();
    let mut row = String::new();
    let mut used = 0;
    for word in text.split_inclusive(' ') {
        let needed = width(word.trim_end_matches(' '));
        let pieces: Vec<&str> =
            if needed + indent.len() > columns { word.graphemes(true).collect() } else { vec![word] };
        for piece in pieces {
            if used + width(piece.trim_end_matches(' ')) > columns && used > indent.len() {
                rows.push(std::mem::replace(&mut row, indent.clone()));
                used = indent.len();
            }
            row.push_str(piece);
            used += width(piece);
        }
    }
    rows.push(row);
    rows
}

/// Fills an area with wrapped text.
pub fn paragraph(screen: &mut Buffer, area: Rect, text: &str, style: Style) {
    let rows = wrap(text, area.width.into());
    for (at, row) in rows.iter().enumerate().take(area.height.into()) {
        let is_cut = at + 1 == usize::from(area.height) && at + 1 < rows.len();
        let shown = if is_cut { format!("{row}{}", rows[at + 1].trim_start()) } else { row.trim_end().into() };
        Pen::new(screen, area, at).fit(&shown, usize::MAX, style);
    }
}

/// The first row to show so that rows `wanted` are among `height` rows, moving as little as possible from `top`.
pub fn reveal(top: usize, wanted: std::ops::Range<usize>, height: usize) -> usize {
    top.max(wanted.end.saturating_sub(height)).min(wanted.start)
}

/// An area's last `rows` rows, taken off it.
pub fn take_bottom(area: &mut Rect, rows: u16) -> Rect {
    let rows = rows.min(area.height);
    area.height -= rows;
    Rect { y: area.y + area.height, height: rows, ..*area }
}
