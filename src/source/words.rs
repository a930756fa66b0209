//! Small helpers for the wording of messages.

use std::borrow::Cow;
use unicode_width::UnicodeWidthStr;

/// `1 rule`, `2 rules`, `5 classes`
pub fn count(number: usize, noun: &str) -> String {
    if let Some(stem) = noun.strip_suffix("ry").filter(|_| number != 1) {
        return format!("{number} {stem}ries");
    }
    let ending = match number {
        1 => "",
        _ if noun.ends_with('s') => "es",
        _ => "s",
    };
    format!("{number} {noun}{ending}")
}

/// `a, b and c`, or `a, b and 5 more` past `most` items.
pub fn list(items: impl IntoIterator<Item = String>, most: usize) -> String {
    let mut items: Vec<String> = items.into_iter().collect();
    if items.len() > most + 1 {
        let rest = items.split_off(most).len();
        items.push(format!("{rest} more"));
    }
    match items.split_last() {
        Some((last, front)) if !front.is_empty() => format!("{} and {last}", front.join(", ")),
        _ => items.concat(),
    }
}

/// The name that `word` is most likely a misspelling of.
pub fn nearest<'a>(word: &str, names: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let length = word.chars().count();
    if length > 80 {
        return None;
    }
    // One slip in four letters, but fewer than half of a short word.
    let allowed = length.div_ceil(4).min(length.saturating_sub(1) / 2);
    let lower = word.to_lowercase();
    let close = names.into_iter().filter(|&name| name != word && name.chars().count().abs_diff(length) <= allowed);
    let scored = close.map(|name| (strsim::osa_distance(&lower, &name.to_lowercase()), name));
    scored.filter(|&(distance, _)| distance <= allowed).min_by_key(|&(distance, _)| distance).map(|(_, name)| name)
}

/// `text` with everything that a terminal would obey turned into a visible character. Line breaks too.
pub fn printable(text: &str) -> Cow<'_, str> {
    let stand_in = |c: char| match c {
        '\0'..='\x1f' => char::from_u32(0x2400 + c as u32),
        '\x7f' => Some('␡'),
        '\u{80}'..='\u{9f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{10ff80}'.. => Some('\u{fffd}'),
        _ => None,
    };
    if text.chars().any(|c| stand_in(c).is_some()) {
        text.chars().map(|c| stand_in(c).unwrap_or(c)).collect()
    } else {
        Cow::Borrowed(text)
    }
}

/// The screen columns that `text` takes once it is printable.
pub fn width(text: &str) -> usize {
    if text.bytes().all(|byte| matches!(byte, b' '..=b'~')) { text.len() } else { printable(text).width() }
}

/// Splits at each separator that has no `%` before it.
pub fn split_unescaped(text: &str, is_separator: fn(char) -> bool) -> Vec<&str> {
    let mut is_escaped = false;
    text.split(|c: char| {
        let splits = !is_escaped && is_separator(c);
        is_escaped = !is_escaped && c == '%';
        splits
    })
    .collect()
}

/// `text` with each `%` dropped and the character after it kept.
pub fn unescaped(text: &str) -> String {
    let mut chars = text.chars();
    std::iter::from_fn(|| chars.next().and_then(|c| if c == '%' { chars.next() } else { Some(c) })).collect()
}

/// `text` as it is written in a lexc entry.
pub fn lexc_spelling(text: &str) -> String {
    let needs_escape = |c: char| "<>:;!%{}\" 0".contains(c);
    text.chars().flat_map(|c| needs_escape(c).then_some('%').into_iter().chain([c])).collect()
}

/// `a, b and c`, or `nothing`
pub fn forms_text(forms: &[String]) -> String {
    if forms.is_empty() { "nothing".into() } else { list(forms.iter().cloned(), 6) }
}
