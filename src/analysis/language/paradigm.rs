//! All forms of a lemma, and what can come next in an analysis.

use crate::apply::chain::{Beyond, Reading, Transducer};
use crate::apply::{Ending, Side};
use crate::lexicon::entries::Level;
use rustc_hash::{FxHashMap, FxHashSet};

/// So many analyses are listed. If there are more, they are chosen among so many of the shortest.
const MAX_ANALYSES: usize = 400;
const MAX_CONSIDERED: usize = 8_000;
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
    let mut readings = walker.analyses(lemma, Beyond::Symbols(is_inflection), MAX_CONSIDERED);
    paradigm.is_cut_off = readings.ending != Ending::Complete;
    let mut seen = FxHashSet::default();
    readings.all.retain(|reading| seen.insert(reading.text.clone()));
    paradigm.is_cut_off |= readings.all.len() > MAX_ANALYSES;
    if readings.all.len() > MAX_ANALYSES {
        readings.all = plainest(readings.all);
    }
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

/// The analyses that one is likeliest to reach by choosing each next tag at random. The shortest would be the cases of
/// a verb's many participles, and leave out its tenses.
fn plainest(readings: Vec<Reading>) -> Vec<Reading> {
    fn steps(text: &str) -> impl Iterator<Item = (&str, &str)> {
        let starts = text.match_indices(['+', '<']).map(|(at, _)| at);
        let ends = starts.clone().skip(1).chain([text.len()]);
        starts.zip(ends).map(|(start, end)| (&text[..start], &text[start..end]))
    }
    let mut choices: FxHashMap<&str, FxHashSet<&str>> = FxHashMap::default();
    for (before, tag) in readings.iter().flat_map(|reading| steps(&reading.text)) {
        choices.entry(before).or_default().insert(tag);
    }
    // A tag costs something even where it is the only one, so that a loop of tags comes to an end.
    let bits = |reading: &Reading| -> f32 {
        steps(&reading.text).map(|(before, _)| (choices[before].len() as f32 + 0.5).log2()).sum()
    };
    let mut ranked: Vec<(f32, &Reading)> = readings.iter().map(|reading| (bits(reading), reading)).collect();
    ranked.sort_by(|a, b| a.0.total_cmp(&b.0).then_with(|| a.1.text.cmp(&b.1.text)));
    ranked.into_iter().take(MAX_ANALYSES).map(|(_, reading)| reading.clone()).collect()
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
