//! Words in plain text: the one at a cursor, and those that a search finds.

use regex::RegexBuilder;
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

/// What is searched for. Unless it says otherwise its case counts, since `a` and `A` are different symbols.
#[derive(Clone, Default)]
pub struct Needle {
    pub text: String,
    pub is_whole_word: bool,
    pub ignores_case: bool,
}

impl Needle {
    /// Gives a function that finds its matches in a text.
    pub fn finder(&self) -> impl Fn(&str) -> Vec<Range<usize>> + use<> {
        let pattern = RegexBuilder::new(&regex::escape(&self.text)).case_insensitive(self.ignores_case).build().ok();
        let pattern = pattern.filter(|_| !self.text.is_empty());
        // An end that is a sign, as in `+N`, may touch a letter.
        let is_bound_before = self.is_whole_word && self.text.starts_with(is_in_word);
        let is_bound_after = self.is_whole_word && self.text.ends_with(is_in_word);
        move |text| {
            let mut all = Vec::new();
            let mut from = 0;
            while let Some(found) = pattern.as_ref().and_then(|pattern| pattern.find_at(text, from)) {
                if (is_bound_before && text[..found.start()].ends_with(is_in_word))
                    || (is_bound_after && text[found.end()..].starts_with(is_in_word))
                {
                    from = text.ceil_char_boundary(found.start() + 1);
                } else {
                    from = found.end();
                    all.push(found.range());
                }
            }
            all
        }
    }
}
