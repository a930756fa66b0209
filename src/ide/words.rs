//! Words in plain text: the one at a cursor, and those that a search finds.

use std::ops::Range;
use unicode_normalization::char::is_combining_mark;

fn is_in_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_' || is_combining_mark(c)
}

/// The letters and escaped signs around a byte of a line, or else the one character there.
pub fn word_around(line: &str, byte: usize) -> Range<usize> {
    let mut start = 0;
    let mut is_escaped = false;
    for (at, c) in line.char_indices() {
        let belongs = is_escaped || c == '%' || is_in_word(c);
        is_escaped = c == '%' && !is_escaped;
        match at.cmp(&byte) {
            _ if belongs => {}
            std::cmp::Ordering::Less => start = at + c.len_utf8(),
            std::cmp::Ordering::Equal => return at..at + c.len_utf8(),
            std::cmp::Ordering::Greater => return start..at,
        }
    }
    start..line.len()
}
