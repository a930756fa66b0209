//! Cuts the sides of a form into symbols, each time taking the longest declared one, or else one character.

use super::forms::WrittenForm;
use super::tags::{LoneCharacter, Tags};
use crate::fsm::sparse::{EPSILON, Label};
use crate::lexicon::draft::LexiconDraft;
use crate::source::{Prefixes, Source, Symbols, unescaped};
use rustc_hash::FxHashMap;

/// HFST's own spellings of nothing.
const EMPTY: [&str; 2] = ["@0@", "@_EPSILON_SYMBOL_@"];
/// Their label in a tree of prefixes, which cannot hold [`EPSILON`].
const NOTHING: Label = Label::MAX;

#[derive(Default)]
pub struct FormCutter {
    declared: Prefixes,
    tags: Tags,
    /// Quicker than the table of symbols, which hashes strings.
    letters: FxHashMap<char, Label>,
    /// By label, whether an entry has had it.
    is_placed: Vec<bool>,
    /// The upper side of the last form and then its lower. The space is used again, since there can be millions.
    labels: Vec<Label>,
}

pub struct CutForm<'a> {
    pub upper: &'a [Label],
    pub lower: &'a [Label],
}

impl FormCutter {
    pub fn new() -> Self {
        let mut cutter = FormCutter::default();
        for spelling in EMPTY {
            cutter.declared.insert(spelling, NOTHING);
        }
        cutter
    }

    pub fn declare(&mut self, written: &str, symbols: &mut Symbols) {
        let symbol = unescaped(written);
        if symbol.chars().count() > 1 && !EMPTY.contains(&&*symbol) {
            self.declared.insert(&symbol, symbols.label(&symbol));
            self.tags.declare(symbol);
        }
    }

    /// From now on, each undeclared tag is reported once more.
    pub fn forget_reports(&mut self) {
        self.tags.forget_reports();
    }

    /// Also notes in `draft` where each symbol is first met, and the tags that are not declared.
    pub fn cut(
        &mut self,
        form: WrittenForm,
        source: &Source,
        symbols: &mut Symbols,
        draft: &mut LexiconDraft,
    ) -> CutForm<'_> {
        self.labels.clear();
        let Some(lower) = form.lower else {
            self.cut_side(form.upper, None, source, symbols, draft);
            return CutForm { upper: &self.labels, lower: &self.labels };
        };
        self.cut_side(form.upper, Some(form.upper), source, symbols, draft);
        let upper_length = self.labels.len();
        self.cut_side(lower, Some(form.upper), source, symbols, draft);
        let (upper, lower) = self.labels.split_at(upper_length);
        CutForm { upper, lower }
    }

    /// An escape does not break a match; it only makes a `0` a digit.
    fn cut_side(
        &mut self,
        written: &str,
        upper: Option<&str>,
        source: &Source,
        symbols: &mut Symbols,
        draft: &mut LexiconDraft,
    ) {
        let plain = written.contains('%').then(|| unescaped(written));
        let side = plain.as_deref().unwrap_or(written);
        // The same place in `written` and in `side`.
        let mut rest = written;
        let mut at = 0;
        let mut last_tag = None;
        let is_lower = upper.is_some_and(|upper| !std::ptr::eq(upper, written));
        for (piece, declared) in self.declared.cut(side) {
            let first = piece.chars().next().unwrap_or_default();
            let spelled = take_spelling(piece, &mut rest);
            let label = match declared {
                Some(NOTHING) => EPSILON,
                Some(label) => label,
                None if spelled.starts_with('0') => EPSILON,
                None => *self.letters.entry(first).or_insert_with(|| symbols.label(piece)),
            };
            self.labels.push(label);
            if self.is_placed.get(label as usize) != Some(&true) {
                let place = source.at(source.span_of(spelled));
                self.is_placed.resize(symbols.len(), false);
                self.is_placed[label as usize] = true;
                draft.origins.resize(symbols.len(), place);
                draft.origins[label as usize] = place;
            }
            if declared.is_none() {
                let after_tag = last_tag.filter(|_| first.is_alphabetic());
                if let Some(tag) = self.tags.undeclared(LoneCharacter { side, at, after_tag, upper, is_lower }) {
                    draft.problems.push(self.tags.report(tag, source.span_of(spelled), source).in_file(source.id));
                }
            }
            last_tag = (declared.is_some() && first == '+').then_some(at);
            at += piece.len();
        }
    }
}

/// Takes from `written` the part that spells `piece`, with its escapes.
#[inline]
fn take_spelling<'a>(piece: &str, written: &mut &'a str) -> &'a str {
    let start = *written;
    for c in piece.chars() {
        let escape = usize::from(written.starts_with('%'));
        *written = &written[escape + c.len_utf8()..];
    }
    &start[..start.len() - written.len()]
}
