//! The stages that are made from the lexicon's own symbols, as expressions.

use crate::fsm::is_flag;
use crate::lexicon::entries::Entries;
use crate::recipe::{Recipe, StageSource};
use crate::source::{Code, Diagnostic, Source, Symbols, nearest};
use std::collections::BTreeSet;
use unicode_normalization::UnicodeNormalization;

/// The symbols that a stage is about, in order.
pub fn symbols_for(source: &StageSource, lexicon: &Entries, symbols: &Symbols) -> Vec<String> {
    let mut found: Vec<&str> = match pattern_of(source) {
        Some(pattern) => lexicon.declared().filter(|tag| fits(pattern, tag) && !is_flag(tag)).collect(),
        None if *source == StageSource::Decompose => {
            let used = lexicon.labels().map(|label| symbols.spelling(label)).chain(lexicon.declared());
            let is_letter = |text: &&str| !text.is_ascii() && !text.starts_with(['+', '{', '}', '@', '^']);
            used.filter(is_letter).filter(|text| !text.nfd().eq(text.chars())).collect()
        }
        None => Vec::new(),
    };
    found.sort_unstable();
    found.dedup();
    found.into_iter().map(String::from).collect()
}

fn pattern_of(source: &StageSource) -> Option<&str> {
    match source {
        StageSource::Drop(pattern) | StageSource::Remove(pattern) | StageSource::Optional(pattern) => Some(pattern),
        StageSource::Expression { tags, .. } => tags.as_deref(),
        StageSource::File(_) | StageSource::Decompose => None,
    }
}

/// `*` is any text.
fn fits(pattern: &str, tag: &str) -> bool {
    let Some((first, rest)) = pattern.split_once('*') else { return pattern == tag };
    let (middle, last) = rest.rsplit_once('*').unwrap_or(("", rest));
    let inner = tag.strip_prefix(first).and_then(|tag| tag.strip_suffix(last));
    inner.and_then(|inner| middle.split('*').try_fold(inner, |rest, part| Some(rest.split_once(part)?.1))).is_some()
}

/// The patterns in the project file that fit no tag of the lexicon, so that their stages do nothing.
pub fn idle_stages(recipe: &Recipe, file: &Source, lexicons: &[&Entries]) -> Vec<Diagnostic> {
    let tags = || lexicons.iter().flat_map(|lexicon| lexicon.declared());
    let stages = recipe.branches().flat_map(|branch| branch.upper.iter().chain(&branch.lower));
    let patterns: BTreeSet<&str> = stages.filter_map(|stage| pattern_of(&stage.source)).collect();
    let problem = |pattern: &str| {
        let is_quoted = |&(at, _): &(usize, &str)| file.text()[..at].ends_with(['"', '\'']);
        let span = file.span_of(file.text().match_indices(pattern).find(is_quoted)?.1);
        let message = format!("no declared tag fits {pattern}, so this stage does nothing");
        let problem = Diagnostic::new(Code::IdleStage, span, message).in_file(file.id);
        let as_pattern = |tag: &str| match tag.rfind(['/', '_']).filter(|_| pattern.ends_with('*')) {
            Some(at) => format!("{}*", &tag[..=at]),
            None => tag.into(),
        };
        let known: Vec<String> = tags().map(as_pattern).collect();
        Some(match nearest(pattern, known.iter().map(String::as_str)) {
            Some(near) => problem.near_help(span, near),
            None => problem.help("declare such a tag in Multichar_Symbols, or remove the stage").harmless_if(true),
        })
    };
    patterns.into_iter().filter(|pattern| !tags().any(|tag| fits(pattern, tag))).filter_map(problem).collect()
}

fn quoted(symbol: &str) -> String {
    format!("\"{}\"", symbol.replace('\\', "\\\\").replace('"', "\\\""))
}

/// Nothing for a file, and for a stage that has no symbol to work on.
pub fn expression(source: &StageSource, symbols: &[String]) -> Option<String> {
    let any = format!("[{}]", symbols.iter().map(|symbol| quoted(symbol)).collect::<Vec<_>>().join(" | "));
    let each =
        |rule: &dyn Fn(&str) -> String| symbols.iter().map(|symbol| rule(symbol)).collect::<Vec<_>>().join(",\n");
    Some(match source {
        StageSource::Expression { text, tags: None } => text.clone(),
        _ if symbols.is_empty() => return None,
        StageSource::File(_) => return None,
        StageSource::Expression { text, .. } if text.contains("TAGS") => text.replace("TAGS", &any),
        StageSource::Expression { text, .. } => each(&|tag| text.replace("TAG", &quoted(tag))),
        StageSource::Drop(_) => format!("~${any}"),
        StageSource::Remove(_) => format!("0 <- {any}"),
        StageSource::Optional(_) => format!("0 (<-) {any}"),
        StageSource::Decompose => each(&|letter| {
            let parts: Vec<String> = letter.nfd().map(|part| quoted(&part.to_string())).collect();
            format!("{} (->) {}", quoted(letter), parts.join(" "))
        }),
    })
}

/// What a stage that is no file is called.
pub fn title(source: &StageSource) -> String {
    const LONGEST: usize = 40;
    match source {
        StageSource::File(file) => crate::recipe::paths::file_name(file).into(),
        StageSource::Expression { text, tags } => {
            let mut title: String = text.chars().take(LONGEST).collect();
            title.extend((title.len() < text.len()).then_some('…'));
            tags.as_ref().map_or(title.clone(), |tags| format!("{title} for {tags}"))
        }
        StageSource::Drop(pattern) => format!("drop {pattern}"),
        StageSource::Remove(pattern) => format!("remove {pattern}"),
        StageSource::Optional(pattern) => format!("optional {pattern}"),
        StageSource::Decompose => "decompose".into(),
    }
}
