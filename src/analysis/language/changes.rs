//! The words that two versions of a generator treat otherwise.
//!
//! Candidates are drawn from what differs: the words through each entry that only one version has, and those that the
//! caller has found for other rules or stages. Each is then looked up in both, so all that is listed is true.

use crate::analysis::diff::WordChange;
use crate::apply::Side;
use crate::apply::chain::{Chain, Passage, Transducer, Walker};
use crate::fsm::Cancel;
use crate::fsm::sparse::{Label, UNKNOWN};
use crate::lexicon::entries::{ClassId, Entries, EntryId, Level};
use crate::source::FileId;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::VecDeque;

/// The words that are drawn in all, for one entry at most, and at least.
const MAX_WORDS: usize = 30_000;
const MOST_FOR_ONE: usize = 1_000;
const LEAST_FOR_ONE: usize = 6;
/// The steps of one search for beginnings or for ends.
const MAX_STEPS: usize = 50_000;
/// The entries of one beginning or end. Past that, a narrow loop would only give ever longer words.
const MAX_LENGTH: usize = 40;
const MAX_FORMS: usize = 50;

#[derive(Default)]
pub struct LanguageChanges {
    pub words: Vec<WordChange>,
    /// The names of the files that differ.
    pub files: Vec<String>,
    /// How many analyses were looked up, and whether no other can have changed.
    pub tried: usize,
    pub is_complete: bool,
}

/// An entry by what it says.
type EntryText = (String, [Vec<String>; 2], String, u32);

fn text_of(walker: &Walker, class: ClassId, id: EntryId) -> EntryText {
    let lexicon = &walker.chain.lexicon;
    let entry = lexicon.entry(id);
    let sides = [Level::Upper, Level::Lower]
        .map(|level| entry.side(level).iter().map(|&label| walker.spelling(label).into()).collect());
    let is_within_expression = lexicon.class(class).name.is_empty() || lexicon.class(entry.next).name.is_empty();
    let next = if is_within_expression { lexicon.text_of(id) } else { lexicon.class(entry.next).name.clone() };
    (lexicon.class(class).name.clone(), sides, next, entry.weight.value().to_bits())
}

/// For each of two versions, the entries that the other lacks.
fn own_entries(walkers: [&Walker; 2]) -> [Vec<(ClassId, EntryId)>; 2] {
    let texts = [0, 1].map(|at| {
        let entries = walkers[at].chain.lexicon.entries_not_shared_with(&walkers[1 - at].chain.lexicon);
        entries
            .into_iter()
            .map(|(class, id)| (text_of(walkers[at], class, id), (class, id)))
            .collect::<FxHashMap<_, _>>()
    });
    [0, 1].map(|at| {
        let mut own: Vec<_> =
            texts[at].iter().filter(|(text, _)| !texts[1 - at].contains_key(*text)).map(|(_, entry)| *entry).collect();
        own.sort_unstable_by_key(|(_, id)| *id);
        own
    })
}

/// Draws paths through a lexicon, the shortest first.
struct Sampler<'a> {
    lexicon: &'a Entries,
    /// For each class, the entries that continue to it, each with its own class.
    before: Vec<Vec<(ClassId, EntryId)>>,
    is_complete: bool,
}

impl<'a> Sampler<'a> {
    fn new(lexicon: &'a Entries) -> Self {
        let mut before = vec![Vec::new(); lexicon.class_ids().count()];
        for class in lexicon.class_ids() {
            for entry in lexicon.entries_of(class) {
                before[lexicon.entry(entry).next.index()].push((class, entry));
            }
        }
        Sampler { lexicon, before, is_complete: true }
    }

    /// The ways from a class to the end of a word, or backwards to its start.
    fn ways(&mut self, from: ClassId, is_backwards: bool, most: usize) -> Vec<Vec<EntryId>> {
        let goal = if is_backwards { self.lexicon.root } else { Some(ClassId::END) };
        let mut found = Vec::new();
        let mut pending = VecDeque::from([(from, Vec::new())]);
        let mut steps = 0;
        while let Some((class, way)) = pending.pop_front() {
            if found.len() == most || steps > MAX_STEPS || way.len() > MAX_LENGTH {
                self.is_complete = false;
                break;
            }
            if Some(class) == goal {
                found.push(way.clone());
            }
            let mut onward: Vec<(ClassId, EntryId)> = match is_backwards {
                true => self.before[class.index()].clone(),
                false => self.lexicon.entries_of(class).map(|entry| (self.lexicon.entry(entry).next, entry)).collect(),
            };
            // Of the thousands of stems in a class, some from all over stand for the rest.
            if onward.len() > most.max(100) {
                onward = onward.iter().copied().step_by(onward.len().div_ceil(most)).collect();
                self.is_complete = false;
            }
            steps += onward.len();
            pending.extend(onward.into_iter().map(|(next, entry)| (next, [&way[..], &[entry]].concat())));
        }
        found.iter_mut().filter(|_| is_backwards).for_each(|way| way.reverse());
        found
    }

    /// About so many paths through an entry.
    fn paths(&mut self, class: ClassId, entry: EntryId, most: usize) -> Vec<Vec<Passage>> {
        let next = self.lexicon.entry(entry).next;
        // A stem has one beginning that is no compound, and a suffix few ends.
        let is_stem = self.lexicon.entries_of(class).nth(200).is_some() || Some(class) == self.lexicon.root;
        let few = most.isqrt().min(4);
        let starts = self.ways(class, true, if is_stem { few.min(2) } else { most / few });
        let ends = self.ways(next, false, most / starts.len().max(1));
        let mut paths = Vec::new();
        for start in &starts {
            for end in &ends {
                let entries = start.iter().chain([&entry]).chain(end);
                paths.push(entries.map(|&entry| Passage { entry, any: UNKNOWN }).collect());
            }
        }
        paths
    }
}

/// The analysis that a product makes of the upper side of the lexicon, with all its optional tags.
fn analysis_of(walker: &mut Walker, labels: &[Label]) -> Option<String> {
    walker.written(labels, Level::Upper, 64).pop()
}

/// The analyses through some entries of a walker's lexicon, and whether those are all.
fn analyses_through(walker: &mut Walker, entries: &[(ClassId, EntryId)], cancel: &Cancel) -> (Vec<String>, bool) {
    let lexicon = walker.chain.lexicon.clone();
    let mut sampler = Sampler::new(&lexicon);
    let stride = (entries.len() * LEAST_FOR_ONE).div_ceil(MAX_WORDS).max(1);
    let most = (MAX_WORDS / entries.len().max(1)).clamp(LEAST_FOR_ONE, MOST_FOR_ONE);
    let mut analyses = Vec::new();
    let mut is_whole = stride == 1;
    for &(class, entry) in entries.iter().step_by(stride).take_while(|_| !cancel.is_cancelled()) {
        for path in sampler.paths(class, entry, most) {
            let labels = walker.labels_of(&path, Level::Upper);
            is_whole &= !labels.contains(&UNKNOWN);
            analyses.extend(analysis_of(walker, &labels));
        }
    }
    (analyses, is_whole && sampler.is_complete)
}

/// Some of the shortest analyses that go through the entries on a line, each with its forms. Those with none are left out.
pub fn words_through_line(
    generator: &mut Transducer,
    file: FileId,
    line: usize,
    cancel: &Cancel,
) -> Vec<(String, Vec<String>)> {
    const MAX_SHOWN: usize = 40;
    let Some(walker) = generator.walkers.first_mut() else { return Vec::new() };
    let lexicon = walker.chain.lexicon.clone();
    let is_there = |&(_, entry): &(ClassId, EntryId)| {
        let (source, span) = lexicon.source_of(entry);
        source.id == file && source.line(span) == line
    };
    let all = lexicon.class_ids().flat_map(|class| lexicon.entries_of(class).map(move |entry| (class, entry)));
    let mut analyses = analyses_through(walker, &all.filter(is_there).collect::<Vec<_>>(), cancel).0;
    let mut seen = rustc_hash::FxHashSet::default();
    analyses.retain(|analysis| seen.insert(analysis.clone()));
    let with_forms = |analysis: String| {
        let forms = generator.look_up(&analysis, Side::Lexical, MAX_SHOWN).texts();
        (!forms.is_empty()).then_some((analysis, forms))
    };
    analyses.into_iter().filter_map(with_forms).take(MAX_SHOWN).collect()
}

/// Some analyses from all over a lexicon, for when a stage has changed that any word may go through.
pub fn sample(walker: &mut Walker, cancel: &Cancel) -> Vec<String> {
    const FROM_EACH_CLASS: usize = 3;
    let lexicon = walker.chain.lexicon.clone();
    let mut entries = Vec::new();
    for class in lexicon.class_ids().filter(|&class| lexicon.class(class).defined.is_some()) {
        let own: Vec<EntryId> = lexicon.entries_of(class).collect();
        entries.extend(
            own.iter()
                .step_by(own.len().div_ceil(FROM_EACH_CLASS + own.len() / 100).max(1))
                .map(|&entry| (class, entry)),
        );
    }
    analyses_through(walker, &entries, cancel).0
}

/// The analysis that a product makes of one that the lexicon spells.
pub fn from_lexicon(walker: &mut Walker, spelled: &str) -> Option<String> {
    let labels = walker.cut(spelled);
    analysis_of(walker, &labels)
}

/// `others` are further analyses to try, and `are_all` says whether only the lexicons can differ beyond those.
pub fn changes(versions: [&[Chain]; 2], others: Vec<String>, are_all: bool, cancel: &Cancel) -> LanguageChanges {
    let [mut old, mut new] = versions.map(|chains| Transducer::new(chains, cancel));
    let mut changes =
        LanguageChanges { is_complete: are_all && old.walkers.len() == new.walkers.len(), ..Default::default() };
    let mut candidates = Vec::new();
    for (before, after) in old.walkers.iter_mut().zip(&mut new.walkers) {
        let own = own_entries([before, after]);
        for (walker, entries) in [before, after].into_iter().zip(own).filter(|(_, entries)| !entries.is_empty()) {
            let (analyses, is_whole) = analyses_through(walker, &entries, cancel);
            candidates.extend(analyses);
            changes.is_complete &= is_whole;
        }
    }
    let mut seen = FxHashSet::default();
    for input in candidates.into_iter().chain(others).filter(|input| seen.insert(input.clone())) {
        let [old, new] =
            [&mut old, &mut new].map(|transducer| transducer.look_up(&input, Side::Lexical, MAX_FORMS).texts());
        changes.tried += 1;
        changes.words.extend((old != new).then_some(WordChange { input, old, new }));
        if cancel.is_cancelled() {
            break;
        }
    }
    changes
}
