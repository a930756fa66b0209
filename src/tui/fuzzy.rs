//! Ranks names by how well some typed letters fit them.

use nucleo_matcher::pattern::{AtomKind, CaseMatching, Normalization, Pattern};
use nucleo_matcher::{Config, Matcher, Utf32Str};
use std::cmp::Reverse;

/// The indexes of the names that fit, the best first, and among equals the shortest.
pub fn ranked<'a>(typed: &str, names: impl Iterator<Item = &'a str>) -> Vec<usize> {
    if typed.trim().is_empty() {
        return (0..names.count()).collect();
    }
    let pattern = Pattern::new(typed, CaseMatching::Smart, Normalization::Smart, AtomKind::Fuzzy);
    let mut matcher = Matcher::new(Config::DEFAULT.match_paths());
    let mut letters = Vec::new();
    let rank = |(at, name): (usize, &str)| {
        let score = pattern.score(Utf32Str::new(name, &mut letters), &mut matcher)?;
        Some((name != typed, Reverse(score), name.len(), at))
    };
    let mut fitting: Vec<_> = names.enumerate().filter_map(rank).collect();
    fitting.sort_unstable();
    fitting.into_iter().map(|(.., at)| at).collect()
}
