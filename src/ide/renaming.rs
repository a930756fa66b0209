//! Gives a name another, everywhere.
//!
//! A new name can capture an old one, or change how entries are cut into symbols. Rather than foresee each such case,
//! the edited files are read again, and must mention the same things in the same order.

use super::fixes::tag_declaration;
use super::highlight::FileKind;
use super::mentions::{Index, Mention, Name, Sort, Spelling, options_of};
use super::texts::{Text, Texts};
use super::words::Needle;
use crate::recipe::paths;
use crate::source::{Edit, Files, Place, Span, unescaped};
use crate::suites::key_of_line;
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::hash::BuildHasher;

pub struct Renaming {
    pub edits: Vec<Edit>,
    /// Where the old name is spelled and is not that name: in a comment, or in an entry with an error.
    pub left_alone: Vec<Place>,
}

/// `typed` may have its escapes or not. An error is the reason, as a sentence without its full stop.
pub fn rename(index: &Index, name: &Name, typed: &str) -> Result<Renaming, String> {
    let texts = index.texts;
    let new = if name.sort == Sort::Lexicon { typed.trim().into() } else { unescaped(typed.trim()) };
    let mentions = index.mentions_of(name);
    check_wish(name, &new, &mentions, texts)?;
    let renamed = Name { text: (&*new).into(), ..name.clone() };
    if let Some(taken) = index.mentions_of(&renamed).first() {
        return Err(format!("there is a {} {new} already, at {}", name.sort.noun(), brief(texts, taken.place)));
    }
    let mut edits = Vec::new();
    for own in mentions.chunk_by(|a, b| a.place.file == b.place.file) {
        let options = texts.file(own[0].place.file).map(options_of).unwrap_or_default();
        edits
            .extend(own.iter().map(|mention| Edit { place: mention.place, text: mention.spelling.of(&new, &options) }));
    }
    let in_lexc = || mentions.iter().filter(|mention| matches!(mention.spelling, Spelling::Lexc | Spelling::LexcUpper));
    let needs_declaring =
        new.chars().nth(1).is_some() && in_lexc().next().is_some() && !in_lexc().any(|one| one.defines);
    if needs_declaring {
        edits.extend(tag_declaration(texts, &new));
    }
    let edited = texts.edited(&edits);
    let after = Index::new(&edited);
    for (old_text, new_text) in texts.0.iter().zip(&edited.0) {
        let before = reading(index, old_text, |other, _| Some(digest(if other == name { &renamed } else { other })));
        let is_added = |other: &Name, mention: Mention| {
            needs_declaring && *other == renamed && mention.defines && mention.spelling == Spelling::Lexc
        };
        let now = reading(&after, new_text, |other, mention| (!is_added(other, mention)).then(|| digest(other)));
        let same = before.iter().zip(&now).take_while(|(a, b)| a.0 == b.0).count();
        if same < before.len().max(now.len()) {
            let span = before.get(same).or(before.last()).map_or(Span::default(), |(_, span)| *span);
            return Err(format!(
                "with that name, {} would be read as something else",
                brief(texts, old_text.source.at(span))
            ));
        }
    }
    edits.extend(new_keys(texts, &edited));
    Ok(Renaming { left_alone: left_alone(name, &mentions, index), edits })
}

/// apertium-regtest records each output under a digest of its input, so a changed input needs a new one.
fn new_keys(texts: &Texts, edited: &Texts) -> Vec<Edit> {
    let mut keys: FxHashMap<String, String> = FxHashMap::default();
    for (old, new) in texts.0.iter().zip(&edited.0).filter(|(old, _)| old.kind == FileKind::Plain) {
        let changed = old.source.text().lines().zip(new.source.text().lines()).filter(|(old, new)| old != new);
        keys.extend(changed.map(|(old, new)| (key_of_line(old), key_of_line(new))));
    }
    let mut edits = Vec::new();
    for Text { source, .. } in texts.0.iter().filter(|text| text.kind == FileKind::Plain && text.lock.is_none()) {
        for rest in source.text().split('[').skip(1) {
            let key = rest.trim_start_matches('/').split(['#', ']']).next().unwrap_or_default();
            edits.extend(keys.get(key).map(|new| Edit { place: source.at(source.span_of(key)), text: new.clone() }));
        }
    }
    edits
}

fn check_wish(name: &Name, new: &str, mentions: &[Mention], texts: &Texts) -> Result<(), String> {
    if new.is_empty() || new == name.text {
        return Err("give another name".into());
    }
    // Test files hold symbols within their own quotes.
    if new.contains(|c: char| c.is_whitespace() || c.is_control() || "\"\\".contains(c)) {
        return Err("a new name may have no space, quote or backslash".into());
    }
    if name.sort == Sort::Lexicon && [&*name.text, new].contains(&"Root") {
        return Err("words start at the lexicon Root, so that name must stay where it is".into());
    }
    let is_letter = name.sort == Sort::Symbol && name.text.chars().nth(1).is_none();
    for Mention { place, spelling, .. } in mentions {
        let Some(text) = texts.get(place.file) else { continue };
        if let Some(lock) = text.lock {
            return Err(format!("{} is also in {}, {lock}", name.text, text.source.name));
        }
        if is_letter && *spelling == Spelling::LexcUpper {
            return Err(format!("{} is a letter of the lexicon's words, as at {}", name.text, brief(texts, *place)));
        }
        if name.sort == Sort::Symbol && text.kind == FileKind::TwoLevel && options_of(&text.source).has_tuples {
            return Err("the entries of a multi-tape grammar spell its symbols too, and those are not followed".into());
        }
    }
    Ok(())
}

fn digest(name: &Name) -> u64 {
    FxBuildHasher.hash_one(name)
}

/// What a file mentions, in order. A large lexicon has millions of letters, so each name is only a digest.
fn reading(index: &Index, text: &Text, digest: impl Fn(&Name, Mention) -> Option<u64>) -> Vec<(u64, Span)> {
    let mut all = Vec::new();
    index.scan(text, &mut |name, mention| all.extend(digest(name, mention).map(|digest| (digest, mention.place.span))));
    all
}

fn left_alone(name: &Name, mentions: &[Mention], index: &Index) -> Vec<Place> {
    // One letter stands in any comment.
    if name.text.chars().nth(1).is_none() {
        return Vec::new();
    }
    let mut spellings: Vec<&str> =
        mentions.iter().filter_map(|one| Some(index.texts.file(one.place.file)?.get(one.place.span))).collect();
    spellings.sort_unstable();
    spellings.dedup();
    let mut all = Vec::new();
    for text in &index.texts.0 {
        let needles = spellings.iter().map(|spelling| Needle {
            text: (*spelling).into(),
            is_whole_word: true,
            ignores_case: false,
        });
        let mut found: Vec<Span> = needles
            .flat_map(|needle| needle.finder()(text.source.text()))
            .map(|bytes| Span::new(bytes.start, bytes.end))
            .collect();
        if found.is_empty() {
            continue;
        }
        // What is a mention of anything, such as a longer tag, is accounted for.
        let mut read: Vec<Span> = reading(index, text, |other, _| (other.text.len() > 1).then_some(0))
            .into_iter()
            .map(|(_, span)| span)
            .collect();
        read.sort_unstable();
        found.retain(|span| {
            read[..read.partition_point(|own| own.start <= span.start)].last().is_none_or(|own| own.end <= span.start)
        });
        found.sort_unstable();
        found.dedup_by_key(|span| span.end);
        all.extend(found.into_iter().map(|span| text.source.at(span)));
    }
    all
}

/// `nouns.lexc:12`
pub fn brief(texts: &Texts, place: Place) -> String {
    let Some(source) = texts.file(place.file) else { return String::new() };
    format!("{}:{}", paths::brief(source.name.as_ref()), source.line(place.span))
}
