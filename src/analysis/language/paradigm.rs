//! All forms of a lemma, and what can come next in an analysis.

use crate::apply::chain::{Beyond, Transducer};
use crate::apply::{Ending, Side};
use crate::lexicon::entries::Level;
use rustc_hash::FxHashSet;

/// The shortest analyses are listed, up to so many.
const MAX_ANALYSES: usize = 400;
const MAX_FORMS: usize = 20;

pub struct Paradigm {
    pub lemma: String,
    /// In the order of the lexicon.
    pub cells: Vec<Cell>,
    /// Whether the lexicon goes on to derivations or compounds, which are left out.
    pub leaves_out_derivation: bool,
    pub is_cut_off: bool,
}

pub struct Cell {
    pub analysis: String,
    pub forms: Vec<String>,
}

pub fn is_tag(symbol: &str) -> bool {
    symbol.len() > 1 && symbol.starts_with(['+', '<'])
}

pub fn is_inflection(symbol: &str) -> bool {
    is_tag(symbol) && !["+Der", "+Cmp", "+Ex/", "<der"].iter().any(|start| symbol.starts_with(start))
}

/// `lemma` may have tags after it. The analyses are the analyser's, which has no optional tags to multiply them.
pub fn paradigm(generator: &mut Transducer, analyser: &mut Transducer, lemma: &str) -> Paradigm {
    let mut paradigm =
        Paradigm { lemma: lemma.into(), cells: Vec::new(), leaves_out_derivation: false, is_cut_off: false };
    let Some(walker) = analyser.walkers.first_mut().or(generator.walkers.first_mut()) else { return paradigm };
    let mut readings = walker.analyses(lemma, Beyond::Symbols(is_inflection), MAX_ANALYSES);
    paradigm.is_cut_off = readings.ending != Ending::Complete;
    readings.all.sort_by_key(|reading| reading.text.len());
    let mut seen = FxHashSet::default();
    readings.all.retain(|reading| seen.insert(reading.text.clone()));
    paradigm.is_cut_off |= readings.all.len() > MAX_ANALYSES;
    readings.all.truncate(MAX_ANALYSES);
    readings.all.sort_by(|a, b| a.path.cmp(&b.path));

    let lexicon = walker.chain.lexicon.clone();
    let classes: FxHashSet<_> = readings
        .all
        .iter()
        .flat_map(|reading| reading.path.iter().skip(1))
        .map(|passage| lexicon.entry(passage.entry).next)
        .collect();
    let derives = |label: &u32| is_tag(walker.spelling(*label)) && !is_inflection(walker.spelling(*label));
    let is_affixes = |class: &&_| lexicon.entries_of(**class).nth(MAX_ANALYSES).is_none();
    let mut onward = classes.iter().filter(is_affixes).flat_map(|&class| lexicon.entries_of(class));
    paradigm.leaves_out_derivation = onward.any(|entry| lexicon.entry(entry).upper.iter().any(derives));

    for reading in readings.all {
        let forms = generator.look_up(&reading.text, Side::Lexical, MAX_FORMS).texts();
        paradigm.cells.extend((!forms.is_empty()).then_some(Cell { analysis: reading.text, forms }));
    }
    paradigm
}

/// The tags that can come next in the lexicon, and the offset of the part of `typed` that they complete. Within a
/// lemma, they are its next letters.
pub fn next_symbols(generator: &mut Transducer, typed: &str) -> (usize, Vec<String>) {
    let Some(walker) = generator.walkers.first_mut() else { return (typed.len(), Vec::new()) };
    let mut after = |start: usize| {
        let impasse = walker.impasse(&typed[..start], Level::Upper);
        let fitting =
            impasse.expected.into_iter().filter(|symbol| impasse.read == start && symbol.starts_with(&typed[start..]));
        fitting.collect::<Vec<String>>()
    };
    // `+Sg` may be a whole tag, or the start of `+Sg1`.
    let last_tag = typed
        .rfind(['+', '<'])
        .map(|start| (start, after(start)))
        .filter(|(start, tags)| tags.iter().any(|tag| *tag != typed[*start..]));
    let (start, mut symbols) = last_tag.unwrap_or_else(|| (typed.len(), after(typed.len())));
    if symbols.iter().any(|symbol| is_tag(symbol)) {
        symbols.retain(|symbol| is_tag(symbol));
    }
    (start, symbols)
}
