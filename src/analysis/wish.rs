//! The forms that a user wants of a word, set against those that it has.

use super::verdicts::is_same_word;

/// An explanation has room for so many forms that should not be there.
const MAX_EXTRAS: usize = 3;

pub struct Wish<'a> {
    /// The form to explain: the first that is missing, or else the first that is wanted.
    pub form: Option<&'a str>,
    pub is_missing: bool,
    /// The forms that were not asked for. They matter only once no wanted form is missing.
    pub extras: Vec<String>,
}

impl<'a> Wish<'a> {
    /// With no `wanted` form, nothing is missing and nothing is extra.
    pub fn new(wanted: &'a [String], found: &[String]) -> Self {
        let is_among = |form: &str, all: &[String]| all.iter().any(|other| is_same_word(form, other));
        let missing = wanted.iter().find(|form| !is_among(form, found));
        let mut extras = Vec::new();
        if missing.is_none() && !wanted.is_empty() {
            extras.extend(found.iter().filter(|form| !is_among(form, wanted)).take(MAX_EXTRAS).cloned());
        }
        Wish { form: missing.or(wanted.first()).map(String::as_str), is_missing: missing.is_some(), extras }
    }
}
