//! Ranks names by how well some typed letters fit them.

use nucleo_matcher::pattern::{AtomKind, CaseMatching, Normalization, Pattern};
use nucleo_matcher::{Config, Matcher, Utf32Str};
use std::cmp::Reverse;

/// The indexes of the names that fit, the best first: the very name, those that start so, and then by their scores.
pub fn ranked<'a>(typed: &str, names: impl Iterator<Item = &'a str>) -> Vec<usize> {
    if typed.trim().is_empty() {
        return (0..names.count()).collect();
    }
    let pattern = Pattern::new(typed, CaseMatching::Ignore, Normalization::Smart, AtomKind::Fuzzy);
    let mut matcher = Matcher::new(Config::DEFAULT.match_paths());
    let lower = typed.to_lowercase();
    let mut letters = Vec::new();
    let rank = |(at, name): (usize, &str)| {
        let score = pattern.score(Utf32Str::new(name, &mut letters), &mut matcher)?;
        let starts_so = name.get(..typed.len()).is_some_and(|start| start.to_lowercase() == lower);
        Some((name != typed, !starts_so, Reverse(score), name.len(), at))
    };
    let mut fitting: Vec<_> = names.enumerate().filter_map(rank).collect();
    fitting.sort_unstable();
    fitting.into_iter().map(|(.., at)| at).collect()
}
