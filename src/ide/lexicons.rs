//! What an editor asks about lexc and YAML files: colours, where a class is defined, and how a word may go on.

use super::completion::{Completion, Completions};
use super::highlight::{Highlight, TokenRole};
use crate::fsm::flag_shape_length;
use crate::lexicon::entries::{Entries, EntryId};
use crate::source::{Files, count, lexc_spelling, unescaped};
use std::ops::Range;

const KEYWORDS: [&str; 5] = ["LEXICON", "Multichar_Symbols", "Definitions", "END", "NOFLAGS"];

/// The words of a line of lexc before its comment, with each `;` and each gloss as one, and where the comment starts.
fn words(line: &str) -> (Vec<Range<usize>>, usize) {
    let mut all: Vec<Range<usize>> = Vec::new();
    let mut is_open = false;
    let mut chars = line.char_indices();
    while let Some((at, c)) = chars.next() {
        let mut end = at + c.len_utf8();
        match c {
            '!' => return (all, at),
            '%' => end += chars.next().map_or(0, |(_, escaped)| escaped.len_utf8()),
            '"' => end = chars.find(|&(_, c)| c == '"').map_or(line.len(), |(at, _)| at + 1),
            _ => {}
        }
        let is_part = !c.is_ascii_whitespace() && !";\"".contains(c);
        match all.last_mut().filter(|_| is_open && is_part) {
            Some(last) => last.end = end,
            None => all.extend((!c.is_ascii_whitespace()).then_some(at..end)),
        }
        is_open = is_part;
    }
    (all, line.len())
}

/// The length of the tag, flag or trigger at the start of `text`.
fn symbol_length(text: &str) -> Option<usize> {
    let name = |start: usize| {
        text[start..].find(|c: char| !c.is_alphanumeric() && !"_/-".contains(c)).map_or(text.len(), |at| start + at)
    };
    let closed = |closer: &str| text.find(closer).filter(|&at| !text[..at].contains(':')).map(|at| at + closer.len());
    match text.as_bytes() {
        [b'%', b'<', ..] => closed("%>"),
        [b'%', b'{', ..] => closed("%}"),
        [b'%', b'^', ..] => Some(name(2)).filter(|&end| end > 2),
        [b'+' | b'^', ..] => Some(name(1)).filter(|&end| end > 1),
        _ => flag_shape_length(text),
    }
}

pub(super) fn lexc_line(line: &str) -> Vec<Highlight> {
    let (words, comment) = words(line);
    let text = |at: usize| words.get(at).map_or("", |word| &line[word.clone()]);
    let mut all = vec![Highlight { bytes: comment..line.len(), role: TokenRole::Comment }];
    for (at, word) in words.iter().enumerate() {
        let is_last = text(at + 1) == ";" || (text(at + 1).starts_with('"') && text(at + 2) == ";");
        let role = match text(at) {
            ";" => TokenRole::Semicolon,
            gloss if gloss.starts_with('"') => TokenRole::Comment,
            keyword if at == 0 && KEYWORDS.contains(&keyword) && !is_last => TokenRole::Keyword,
            _ if at == 1 && text(0) == "LEXICON" => TokenRole::RuleName,
            _ if is_last => TokenRole::Name,
            _ => {
                all.extend(form_parts(line, word.clone()));
                continue;
            }
        };
        all.push(Highlight { bytes: word.clone(), role });
    }
    all
}

fn form_parts(line: &str, Range { mut start, end }: Range<usize>) -> Vec<Highlight> {
    let mut all = Vec::new();
    while let Some(first) = line[start..end].chars().next() {
        let rest = &line[start..end];
        let plain = rest.chars().take(1 + usize::from(first == '%')).map(char::len_utf8).sum();
        let (length, role) = symbol_length(rest)
            .map_or((plain, (first == ':').then_some(TokenRole::Keyword)), |length| {
                (length, Some(TokenRole::ChangedPair))
            });
        all.extend(role.map(|role| Highlight { bytes: start..start + length, role }));
        start += length;
    }
    all
}

/// A line of YAML or TOML: a key, a value and a comment.
pub(super) fn keyed_line(line: &str) -> Vec<Highlight> {
    let is_comment = |&(at, _): &(usize, &str)| {
        line[..at].chars().next_back().is_none_or(char::is_whitespace)
            && line[..at].matches('"').count().is_multiple_of(2)
    };
    let comment = line.match_indices('#').find(is_comment).map_or(line.len(), |(at, _)| at);
    let code = line[..comment].trim_end();
    let mut all = vec![Highlight { bytes: comment..line.len(), role: TokenRole::Comment }];
    match code.find(": ").or(code.find(" = ")) {
        _ if code.ends_with(':') || (code.starts_with('[') && code.ends_with(']')) => {
            all.push(Highlight { bytes: 0..code.len(), role: TokenRole::RuleName })
        }
        Some(end) => {
            all.extend(form_parts(line, 0..end));
            all.push(Highlight { bytes: end..end + 2, role: TokenRole::Keyword });
            let bracket = |(at, sign): (usize, &str)| Highlight {
                bytes: at..at + 1,
                role: if sign == "[" { TokenRole::Opener } else { TokenRole::Closer },
            };
            all.extend(code.match_indices(['[', ']']).map(bracket));
        }
        None => {}
    }
    all
}

/// The bytes of the class at `byte` of a line, or else of the one that the line's entry continues to.
pub(super) fn class_on(line: &str, byte: usize) -> Option<Range<usize>> {
    let names: Vec<Range<usize>> =
        lexc_line(line).into_iter().filter(|part| part.role == TokenRole::Name).map(|part| part.bytes).collect();
    names.iter().find(|name| byte <= name.end).or(names.last()).cloned()
}

/// `N_EVEN: 14 entries, nouns.lexc:20`, for the class that a line continues to.
pub fn class_hover(lexicon: &Entries, line: &str, byte: usize) -> Option<String> {
    let place = lexicon.class(lexicon.class_named(&line[class_on(line, byte)?])?).defined?;
    let source = lexicon.file(place.file)?;
    let entries = lexicon.entries_of(lexicon.class_named(source.get(place.span))?).count();
    let file = crate::recipe::paths::file_name(source.name.as_ref());
    Some(format!("{}: {}, {file}:{}", source.get(place.span), count(entries, "entry"), source.line(place.span)))
}

/// The lemma of the entry or the test on a line.
pub fn lemma_on(line: &str) -> Option<String> {
    let (words, _) = words(line);
    let first = &line[words.first()?.clone()];
    let mut start = 0;
    while let Some(flag) = flag_shape_length(&first[start..]) {
        start += flag;
    }
    let plain = unescaped(first[start..].split([':', '@']).next()?);
    let lemma = crate::suites::lemma_of(&plain);
    (lemma.starts_with(char::is_alphanumeric) && words.len() > 1 && !KEYWORDS.contains(&first)).then(|| lemma.into())
}

/// A tag within a form, and else a continuation class. `before` is the line up to the cursor.
pub fn complete_lexc(lexicon: &Entries, before: &str) -> Completions {
    let word = words(before).0.pop().filter(|word| word.end == before.len()).map_or(before.len(), |word| word.start);
    let signs = before[word..].rmatch_indices(['+', '^', '@', '<', '{']).map(|(at, _)| word + at);
    for start in signs.map(|at| if before[..at].ends_with('%') { at - 1 } else { at }) {
        let typed = unescaped(&before[start..]);
        let mut tags: Vec<&str> = lexicon.declared().filter(|tag| tag.starts_with(&typed)).collect();
        tags.sort_unstable();
        tags.dedup();
        if !tags.is_empty() {
            let candidate = |tag: &str| Completion { spelling: lexc_spelling(tag), detail: "symbol".into() };
            return Completions { start, candidates: tags.into_iter().map(candidate).collect() };
        }
    }
    let typed = before[word..].to_lowercase();
    let classes = lexicon.class_ids().map(|class| lexicon.class(class));
    let fitting = classes.filter(|class| class.defined.is_some() && class.name.to_lowercase().starts_with(&typed));
    let mut candidates: Vec<Completion> =
        fitting.map(|class| Completion { spelling: class.name.clone(), detail: "lexicon".into() }).collect();
    candidates.sort_by(|a, b| a.spelling.cmp(&b.spelling));
    Completions { start: word, candidates }
}

/// Each entry that has a lemma, with that and the class that it continues to.
pub fn lemmas(lexicon: &Entries) -> Vec<(String, &str, EntryId)> {
    let mut all = Vec::new();
    for class in lexicon.class_ids().filter(|&class| lexicon.class(class).defined.is_some()) {
        for entry in lexicon.entries_of(class).filter(|&entry| !lexicon.entry(entry).upper.is_empty()) {
            let (source, span) = lexicon.source_of(entry);
            all.extend(
                lemma_on(source.get(span)).map(|lemma| (lemma, &*lexicon.class(lexicon.entry(entry).next).name, entry)),
            );
        }
    }
    all
}
