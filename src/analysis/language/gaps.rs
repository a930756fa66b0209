//! Why a product has no path through the lexicon for an analysis.

use super::causes::{Cause, EntryAt, Spot};
use super::lemma_of;
use super::trail::trail;
use crate::apply::chain::{Chain, Impasse, Passage, Reading, Walker, Way};
use crate::fsm::sparse::Label;
use crate::lexicon::entries::{ClassId, Entries, EntryId, Level};
use crate::source::{Files, nearest};

/// The ways that get furthest into an analysis by whole entries, the one that goes deepest first.
fn furthest<'a>(impasse: &'a Impasse, walker: &Walker) -> Vec<&'a Way> {
    let most = impasse.ways.iter().map(|way| way.read).max();
    let mut ways: Vec<&Way> = impasse.ways.iter().filter(|way| Some(way.read) == most).collect();
    // Entries that spell nothing of the analysis lead everywhere, so the way that has fewest of them is the one meant.
    let idle = |way: &Way| {
        way.path.iter().rev().take_while(|passage| walker.chain.lexicon.entry(passage.entry).upper.is_empty()).count()
    };
    ways.sort_by_cached_key(|way| (idle(way), way.path.len()));
    ways
}

/// The entries that fit the start of an analysis that is not listed, if they get past its lemma.
pub(super) fn ways(walker: &mut Walker, analysis: &str) -> Vec<Vec<Passage>> {
    let impasse = walker.impasse(analysis, Level::Upper);
    let past_lemma = furthest(&impasse, walker).into_iter().filter(|way| way.read >= lemma_of(analysis).len());
    past_lemma.map(|way| way.path.clone()).collect()
}

/// The chain without the upper stages that only drop words.
pub(super) fn lenient(chain: &Chain) -> Chain {
    Chain { upper: chain.upper.iter().filter(|step| !step.only_drops()).cloned().collect(), ..chain.clone() }
}

/// `lenient` walks the same chain without the stages that drop words.
pub(super) fn cause(walker: &mut Walker, lenient: &mut Walker, analysis: &str) -> Cause {
    let lexicon = walker.chain.lexicon.clone();
    for path in lenient.paths(analysis) {
        let labels = walker.labels_of(&path, Level::Upper);
        if let Some(stage) = trail(walker, labels, Level::Upper, Some(analysis)).dropped_by {
            return Cause::Dropped {
                stage,
                entry: marked_entry(walker, &path).map(|entry| EntryAt::new(&lexicon, entry)),
            };
        }
    }
    let impasse = lenient.impasse(analysis, Level::Upper);
    let ways = furthest(&impasse, lenient);
    if let Some(&(flag, entry)) = impasse.failed_flags.first().filter(|_| impasse.read >= lemma_of(analysis).len()) {
        return Cause::Flag { flag: walker.spelling(flag).into(), entry: Some(EntryAt::new(&lexicon, entry)) };
    }
    for way in ways.iter().filter(|way| way.class == ClassId::END && way.read == analysis.len()) {
        let labels = walker.labels_of(&way.path, Level::Upper);
        let written = trail(walker, labels, Level::Upper, Some(analysis)).last;
        if let Some(flag) = walker.failing_flag(&written) {
            let holder = way.path.iter().find(|passage| lexicon.entry(passage.entry).upper.contains(&flag));
            return Cause::Flag {
                flag: walker.spelling(flag).into(),
                entry: holder.map(|passage| EntryAt::new(&lexicon, passage.entry)),
            };
        }
    }
    let lemma = lemma_of(analysis);
    let Some(first) = ways.first().filter(|way| way.read >= lemma.len()) else {
        return match same_lemma(&lexicon, walker, analysis) {
            Ok(entry) => Cause::OtherTags { entry: EntryAt::new(&lexicon, entry) },
            Err(near) => Cause::NoLemma { lemma: lemma.into(), near: near.map(|entry| EntryAt::new(&lexicon, entry)) },
        };
    };
    let is_undefined = |way: &&&Way| {
        way.class != ClassId::END
            && lexicon.class(way.class).defined.is_none()
            && !lexicon.class(way.class).name.is_empty()
    };
    if let Some((way, last)) = ways.iter().find(is_undefined).and_then(|way| Some((way, way.path.last()?))) {
        return Cause::UndefinedClass {
            class: lexicon.class(way.class).name.clone(),
            entry: EntryAt::new(&lexicon, last.entry),
        };
    }
    let rest = &analysis[first.read..];
    let class = ways.iter().map(|way| lexicon.class(way.class)).find(|class| class.defined.is_some());
    let heading = class.and_then(|class| {
        let place = class.defined?;
        Some((class.name.clone(), Spot::new(lexicon.file(place.file)?, place.span)))
    });
    Cause::NoEntry {
        read: analysis[..first.read].into(),
        rest: rest.into(),
        class: heading,
        after: first
            .path
            .iter()
            .rfind(|passage| !lexicon.entry(passage.entry).upper.is_empty())
            .map(|passage| EntryAt::new(&lexicon, passage.entry)),
        begun: analysis.get(first.read..impasse.read).unwrap_or_default().into(),
        expected: impasse.expected.into_iter().collect(),
    }
}

/// Which tags an analysis may have left out.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Further {
    /// Those of usage, dialect or homonymy.
    Marks,
    Tags,
}

/// The form under an analysis that is the wanted one with further tags, if the lexicon has it so.
pub(super) fn with_further_tags(walker: &mut Walker, analysis: &str, form: &str, kind: Further) -> Option<Cause> {
    const MAX_ANALYSES: usize = 20;
    let readings = walker.look_up(form, Level::Lower, MAX_ANALYSES).all;
    let wanted = walker.cut(analysis);
    let starts: &[&str] = match kind {
        Further::Marks => &["+Use/", "+Err/", "+Dial/", "+Hom", "+v", "<err"],
        Further::Tags => &["+", "<"],
    };
    let further = |reading: &Reading| {
        let mut rest = wanted.iter().peekable();
        let mut tags = walker.cut(&reading.text);
        tags.retain(|label| rest.next_if_eq(&label).is_none());
        let is_mark = |&tag: &Label| starts.iter().any(|start| walker.spelling(tag).starts_with(start));
        let first = tags.first().copied().filter(|_| rest.peek().is_none() && tags.iter().all(is_mark))?;
        let lexicon = &walker.chain.lexicon;
        let holder = reading.path.iter().find(|passage| lexicon.entry(passage.entry).upper.contains(&first))?;
        Some(Cause::OtherAnalysis {
            analysis: reading.text.clone(),
            tag: walker.spelling(first).into(),
            entry: EntryAt::new(lexicon, holder.entry),
        })
    };
    readings.iter().find_map(further)
}

/// The entry of a dropped word that has the tag for which it is dropped, if one stands out.
fn marked_entry(walker: &mut Walker, path: &[Passage]) -> Option<EntryId> {
    let is_dropped = |passage: &&Passage| {
        let labels = walker.labels_of(&[**passage], Level::Upper);
        !labels.is_empty() && trail(walker, labels, Level::Upper, None).dropped_by.is_some()
    };
    path.iter().find(is_dropped).map(|passage| passage.entry)
}

/// The entry with this lemma that shares most of the analysis, or else one with a lemma that is nearly this.
fn same_lemma(lexicon: &Entries, walker: &Walker, analysis: &str) -> Result<EntryId, Option<EntryId>> {
    let lemma = lemma_of(analysis);
    let length = lemma.chars().count();
    let mut close: Vec<(String, EntryId)> = Vec::new();
    for entry in lexicon.class_ids().flat_map(|class| lexicon.entries_of(class)) {
        let spellings = lexicon
            .entry(entry)
            .upper
            .iter()
            .filter(|&&label| !walker.is_flag(label))
            .map(|&label| walker.spelling(label));
        let letters = || spellings.clone().take_while(|text| !text.starts_with(['+', '<']));
        // One slip leaves the first or the last letter as it is.
        let fits = letters().next().is_some_and(|first| lemma.starts_with(first))
            || letters().last().is_some_and(|last| lemma.ends_with(last));
        if fits && letters().count().abs_diff(length) <= 1 {
            close.push((letters().collect(), entry));
        }
    }
    let shared = |entry: &EntryId| {
        let upper = walker.spell(lexicon.entry(*entry).upper);
        let tags = lemma_of(&upper).len()..upper.len();
        upper[tags].chars().zip(analysis[lemma.len()..].chars()).take_while(|(a, b)| a == b).count()
    };
    let entry_of = |wanted: &str| {
        let homonyms = close.iter().filter(|(text, _)| text == wanted).map(|(_, entry)| *entry);
        homonyms.min_by_key(|entry| std::cmp::Reverse(shared(entry)))
    };
    entry_of(lemma).ok_or_else(|| nearest(lemma, close.iter().map(|(text, _)| &**text)).and_then(entry_of))
}
