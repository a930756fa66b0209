//! Why a word is recognised or not: its tracks, or the nearest words that are and where this one leaves them.

use super::gaps;
use super::story::{Track, tracks};
use crate::apply::Side;
use crate::apply::chain::{Transducer, Walker};
use crate::fsm::Cancel;
use crate::lexicon::entries::Level;
use std::collections::BTreeSet;

const MAX_SHOWN: usize = 4;
const MAX_NEIGHBOURS: usize = 5;
/// The spellings that are tried, at about 0.1 ms each.
const MAX_TRIES: usize = 3000;
const MAX_LETTERS: usize = 60;

pub struct Recognition {
    pub word: String,
    pub analyses: Vec<String>,
    pub tracks: Vec<Track>,
    /// The rest is for a word with no analysis. These are the bytes of it that some word starts with.
    pub read: usize,
    pub neighbours: Vec<Neighbour>,
}

pub struct Neighbour {
    pub form: String,
    pub analysis: String,
    /// The bytes at its start that the word has too.
    pub shared: usize,
    pub track: Option<Track>,
}

pub fn recognition(transducer: &mut Transducer, word: &str, cancel: &Cancel) -> Recognition {
    let analyses = transducer.look_up(word, Side::Surface, 100).texts();
    let shown = analyses.iter().take(MAX_SHOWN).flat_map(|analysis| tracks(transducer, analysis, word)).collect();
    let mut result =
        Recognition { word: word.into(), analyses, tracks: shown, read: word.len(), neighbours: Vec::new() };
    let Some(walker) = transducer.walkers.first_mut().filter(|_| result.analyses.is_empty()) else { return result };

    // The lexicon and the rules may have it, and a filter drop it.
    let mut lenient = walker.variant(gaps::lenient(&walker.chain));
    for reading in lenient.look_up(word, Level::Lower, 1).all.iter().take(1) {
        result.tracks.push(Track::new(walker, &reading.path, &reading.text, Some(word)));
    }
    result.read = walker.impasse(word, Level::Lower).read;
    if word.chars().count() > MAX_LETTERS {
        return result;
    }
    for form in neighbours(walker, word, cancel) {
        let Some(analysis) = transducer.look_up(&form, Side::Surface, 20).texts().into_iter().next() else { continue };
        let shared = word.chars().zip(form.chars()).take_while(|(a, b)| a == b).map(|(a, _)| a.len_utf8()).sum();
        let track = if result.neighbours.is_empty() { tracks(transducer, &analysis, &form).pop() } else { None };
        result.neighbours.push(Neighbour { form, analysis, shared, track });
    }
    result
}

/// The words at one edit, or if there is none, some at two. Those that share more of the start come first.
fn neighbours(walker: &mut Walker, word: &str, cancel: &Cancel) -> Vec<String> {
    let mut found: Vec<String> = Vec::new();
    let mut seen = BTreeSet::from([word.to_string()]);
    let mut frontier = vec![word.to_string()];
    for _ in 0..2 {
        let mut tried: Vec<String> = Vec::new();
        for spelling in frontier.iter().flat_map(|spelling| edits(walker, spelling)).collect::<Vec<_>>() {
            if found.len() == MAX_NEIGHBOURS || seen.len() > MAX_TRIES || cancel.is_cancelled() {
                return found;
            }
            if seen.insert(spelling.clone()) {
                if walker.has_word(&spelling) { &mut found } else { &mut tried }.push(spelling);
            }
        }
        if !found.is_empty() {
            break;
        }
        // A second edit is tried where the first leaves least of the word unread.
        tried.sort_by_cached_key(|spelling| spelling.len() - walker.impasse(spelling, Level::Lower).read);
        tried.truncate(8);
        frontier = tried;
    }
    found
}

/// The spellings at one edit, from the place where no word goes on so back to the start.
fn edits(walker: &mut Walker, word: &str) -> Vec<String> {
    let read = walker.impasse(word, Level::Lower).read;
    let mut all = Vec::new();
    for at in (0..=read).rev().filter(|&at| word.is_char_boundary(at)) {
        let (start, rest) = word.split_at(at);
        let mut later = rest.chars();
        let first = later.next();
        let after = later.as_str();
        all.push(format!("{start}{after}"));
        all.extend(first.zip(later.next()).map(|(first, second)| format!("{start}{second}{first}{}", later.as_str())));
        for letter in
            walker.impasse(start, Level::Lower).expected.iter().filter(|letter| letter.chars().all(char::is_alphabetic))
        {
            all.extend([format!("{start}{letter}{after}"), format!("{start}{letter}{rest}")]);
        }
    }
    all
}
