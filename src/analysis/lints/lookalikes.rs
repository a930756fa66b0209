//! Words that are a slip away from what was meant: a keyword's case, a comma, a letter of another script.

use crate::twolevel::syntax::miscased_keyword;

/// Cyrillic and Greek letters, each with the Latin one that it cannot be told from.
const TWINS: [(&str, &str); 2] =
    [("аеорсухіјѕһәӓёїӧАВЕКМНОРСТХУІЈЅӘ", "aeopcyxijshəäëïöABEKMHOPCTXYIJSƏ"), ("οΑΒΕΖΗΙΚΜΝΟΡΤΥΧ", "oABEZHIKMNOPTYX")];

fn latin(c: char) -> char {
    let twin = |(others, latin): &(&str, &str)| others.chars().zip(latin.chars()).find(|pair| pair.0 == c);
    TWINS.iter().find_map(twin).map_or(c, |pair| pair.1)
}

/// The advice for an unknown word that looks like one of the `known` ones, or like a keyword.
pub fn advice<'a>(text: &str, mut known: impl Iterator<Item = &'a str> + Clone) -> Option<String> {
    if let Some(keyword) = miscased_keyword(text) {
        return Some(format!("keywords are case-sensitive: write {keyword}"));
    }
    if text.strip_suffix(',').is_some_and(|stem| known.clone().any(|word| word == stem)) {
        return Some("the comma is read as part of it; put only spaces between symbols".into());
    }
    let twin = known.find(|&word| word != text && word.chars().map(latin).eq(text.chars().map(latin)))?;
    let (own, other) = text.chars().zip(twin.chars()).find(|(own, other)| own != other)?;
    Some(format!(
        "it looks like {twin}, but has U+{:04X} of another script where that has U+{:04X}",
        own as u32, other as u32
    ))
}
