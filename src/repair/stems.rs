//! Guesses the entry of a new word from the entries that a lexicon has.
//!
//! - **Formula.** An entry is a *frame* (its lexicon, its tags and its continuation), a change to the lemma's ending,
//!   and perhaps changes within it. Each known entry votes for its own frame and ending, with a weight that grows with
//!   the letters that its lemma shares with the new one from the end. A change within a lemma is as likely as it has
//!   been at that distance from the end.
//! - **Cost.** One pass over the lexicon.
//! - **Source.** The weights are those of Witten and Bell's smoothing.

use crate::analysis::language::paradigm::is_tag;
use crate::apply::chain::Walker;
use crate::fsm::sparse::Label;
use crate::lexicon::entries::{ClassId, EntryId};
use crate::source::grouped;
use rustc_hash::FxHashMap;
use similar::{Algorithm, DiffTag, capture_diff_slices};
use std::collections::BTreeMap;

/// The guesses that are tried on the forms.
const MAX_GUESSES: usize = 2500;
/// The changes within a lemma that are considered, and the stems that they make of the new one.
const MAX_CHANGES: usize = 40;
const MAX_STEMS: usize = 60;
/// So many endings are tried with so many frames that have never had them, at a share of the chance of the two.
const MAX_PAIRED: usize = 15;
const UNSEEN_PAIRING: f64 = 0.02;
/// How many entries the evidence of a shorter ending counts for.
const SMOOTHING: f64 = 4.0;
/// The weight of an entry whose lemma starts with a capital where the new one does not, or the other way round.
const OTHER_CASE: f64 = 0.001;
/// From so many shared letters on, two lemmas likely end in the same word.
const SAME_WORD: usize = 5;
/// Distances from the end that are told apart.
const MAX_DISTANCE: usize = 8;
/// An entry with such a tag is no model for a new word.
const ODD_TAGS: [&str; 3] = ["+Use/", "+Err/", "+Dial/"];
/// Such a tag says nothing of how a word inflects.
const OWN_TAGS: [&str; 5] = ["+Sem/", "+Hom", "+v", "+OLang/", "+CmpN"];

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Frame {
    pub owner: ClassId,
    /// The flags before the lemma and before the stem.
    pub flags: [String; 2],
    pub tags: String,
    pub next: ClassId,
}

/// A known entry of a word.
pub struct Model {
    pub entry: EntryId,
    pub frame: usize,
    pub lemma: Vec<char>,
    /// The letters at the lemma's end that the stem lacks, and what it has for them.
    ending: (usize, String),
    inner: Vec<Inner>,
}

/// A change within a lemma. An insertion takes in the letter before it.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Inner {
    old: Vec<char>,
    new: Vec<char>,
    /// The letters of the lemma after it.
    distance: usize,
}

pub struct Guess {
    pub frame: usize,
    pub stem: String,
    pub chance: f64,
    /// Whether the lemma is none of its forms, unlike with the frame's other words. It is known once it has been tried.
    pub lacks_lemma: bool,
}

#[derive(Default)]
pub struct Models {
    pub frames: Vec<Frame>,
    pub all: Vec<Model>,
}

impl Models {
    pub fn of(walker: &Walker) -> Models {
        let lexicon = &walker.chain.lexicon;
        let mut models = Models::default();
        let mut numbers: FxHashMap<Frame, usize> = FxHashMap::default();
        let spelled = |labels: &[Label]| labels.iter().map(|&label| walker.spelling(label)).collect::<String>();
        let flags = |labels: &[Label]| labels.iter().take_while(|&&label| walker.is_flag(label)).count();
        for owner in lexicon.class_ids().filter(|&class| lexicon.class(class).defined.is_some()) {
            for id in lexicon.entries_of(owner) {
                let entry = lexicon.entry(id);
                let (upper_flags, upper) = entry.upper.split_at(flags(entry.upper));
                let (lower_flags, lower) = entry.lower.split_at(flags(entry.lower));
                let ends_lemma = |&label: &Label| walker.is_flag(label) || is_tag(walker.spelling(label));
                let (lemma, tags) = upper.split_at(upper.iter().position(ends_lemma).unwrap_or(upper.len()));
                let lemma: Vec<char> = spelled(lemma).chars().collect();
                let starts_so = |label: Label, starts: &[&str]| {
                    starts.iter().any(|start| walker.spelling(label).starts_with(start))
                };
                let is_named = !lexicon.class(entry.next).name.is_empty();
                if !lemma.iter().any(|c| c.is_alphanumeric())
                    || lower.is_empty()
                    || !is_named
                    || tags.iter().any(|&tag| starts_so(tag, &ODD_TAGS))
                {
                    continue;
                }
                let tags: Vec<Label> = tags.iter().copied().filter(|&tag| !starts_so(tag, &OWN_TAGS)).collect();
                let frame = Frame {
                    owner,
                    flags: [upper_flags, lower_flags].map(spelled),
                    tags: spelled(&tags),
                    next: entry.next,
                };
                let frame = *numbers.entry(frame).or_insert_with_key(|frame| {
                    models.frames.push(frame.clone());
                    models.frames.len() - 1
                });
                let (ending, inner) = differences(&lemma, &spelled(lower).chars().collect::<Vec<char>>());
                models.all.push(Model { entry: id, frame, lemma, ending, inner });
            }
        }
        models
    }

    /// The likeliest first.
    pub fn guesses(&self, lemma: &str) -> Vec<Guess> {
        let lemma: Vec<char> = lemma.chars().collect();
        let mut chances: FxHashMap<(usize, String), f64> = FxHashMap::default();
        let mut endings: FxHashMap<(usize, &(usize, String)), f64> = FxHashMap::default();
        for (model, shared, weight) in self.votes(&lemma).filter(|(model, shared, _)| model.ending.0 <= *shared) {
            // Where all that it changes lies in the shared letters, it is a model for that too.
            let is_whole = model.inner.iter().all(|inner| inner.distance + inner.old.len() <= shared);
            let trust = match (is_whole, shared >= SAME_WORD) {
                (true, true) => 0.8,
                (true, false) if !model.inner.is_empty() => 0.5,
                _ => 0.0,
            };
            *endings.entry((model.frame, &model.ending)).or_default() += weight * (1.0 - trust);
            if let Some(stem) = stem_of(&lemma, &model.ending, &model.inner).filter(|_| trust > 0.0) {
                *chances.entry((model.frame, stem)).or_default() += weight * trust;
            }
        }
        for (pairing, weight) in pairings(&endings, &self.frames) {
            *endings.entry(pairing).or_default() += weight;
        }
        let mut endings: Vec<_> = endings.into_iter().collect();
        endings.sort_by(|a, b| b.1.total_cmp(&a.1).then(a.0.cmp(&b.0)));
        endings.truncate(MAX_GUESSES);
        for (inner, chance) in self.inner_changes(&lemma) {
            for ((frame, ending), weight) in &endings {
                if let Some(stem) = stem_of(&lemma, ending, &inner) {
                    *chances.entry((*frame, stem)).or_default() += weight * chance;
                }
            }
        }
        likeliest(chances)
    }

    /// For a stem that no change to the lemma gives: each start of each form, in each frame.
    pub fn guesses_from_forms(&self, lemma: &str, forms: &[&str]) -> Vec<Guess> {
        let mut frames = vec![0.0; self.frames.len()];
        for (model, _, weight) in self.votes(&lemma.chars().collect::<Vec<char>>()) {
            frames[model.frame] += weight;
        }
        let mut chances = FxHashMap::default();
        for (form, (at, letter)) in forms.iter().flat_map(|form| form.char_indices().map(move |letter| (form, letter)))
        {
            let stem = &form[..at + letter.len_utf8()];
            let likeness = 0.3_f64.powi(strsim::levenshtein(stem, lemma) as i32);
            chances.extend(
                frames.iter().enumerate().map(|(frame, weight)| ((frame, stem.to_string()), weight * likeness)),
            );
        }
        likeliest(chances)
    }

    /// Each model, with the letters that it shares with the lemma from the end, and its weight.
    fn votes(&self, lemma: &[char]) -> impl Iterator<Item = (&Model, usize, f64)> + use<'_> {
        let is_capital = |letters: &[char]| letters.first().is_some_and(|first| first.is_uppercase());
        let kinship = |model: &Model| {
            let shared = model.lemma.iter().rev().zip(lemma.iter().rev()).take_while(|(a, b)| a == b).count();
            (shared, if is_capital(&model.lemma) == is_capital(lemma) { 1.0 } else { OTHER_CASE })
        };
        let kinships: Vec<(usize, f64)> = self.all.iter().map(kinship).collect();
        let mut sharing = vec![0.0; lemma.len() + 1];
        for &(shared, count) in &kinships {
            sharing[..=shared].iter_mut().for_each(|sum| *sum += count);
        }
        // For each length of ending, the weight that it gives each entry that has it.
        let mut shares = vec![0.0; sharing.len()];
        let mut left = 1.0;
        for (share, count) in shares.iter_mut().zip(&sharing).rev() {
            *share = left / (count + SMOOTHING);
            left *= SMOOTHING / (count + SMOOTHING);
        }
        self.all
            .iter()
            .zip(kinships)
            .map(move |(model, (shared, count))| (model, shared, count * shares[..=shared].iter().sum::<f64>()))
    }

    /// No change, one or two, each with its chance.
    fn inner_changes(&self, lemma: &[char]) -> Vec<(Vec<Inner>, f64)> {
        let places = |letters: &[char], old: &[char]| -> Vec<usize> {
            let fitting = letters.windows(old.len()).enumerate().filter(|(_, own)| *own == old);
            fitting.map(|(at, _)| letters.len() - at - old.len()).collect()
        };
        let known =
            self.all.iter().flat_map(|model| &model.inner).filter(|inner| !places(lemma, &inner.old).is_empty());
        let mut kinds = grouped(known.map(|inner| ((&inner.old, &inner.new), inner.distance.min(MAX_DISTANCE))));
        kinds.sort_by_key(|(_, distances)| std::cmp::Reverse(distances.len()));
        let mut single: Vec<(Inner, f64)> = Vec::new();
        for ((old, new), distances) in kinds.into_iter().take(MAX_CHANGES) {
            let mut chances = [0.0; MAX_DISTANCE + 1];
            for distance in self.all.iter().flat_map(|model| places(&model.lemma, old)) {
                chances[distance.min(MAX_DISTANCE)] += 1.0;
            }
            let overall = distances.len() as f64 / chances.iter().sum::<f64>();
            for distance in places(lemma, old) {
                let taken = distances.iter().filter(|&&own| own == distance.min(MAX_DISTANCE)).count() as f64;
                let chance = ((taken + overall) / (chances[distance.min(MAX_DISTANCE)] + 1.0)).min(0.9);
                single.push((Inner { old: old.clone(), new: new.clone(), distance }, chance));
            }
        }
        let none: f64 = single.iter().map(|(_, chance)| 1.0 - chance).product();
        let odds = |chance: f64| chance / (1.0 - chance);
        let mut all = vec![(Vec::new(), none)];
        for (at, (first, chance)) in single.iter().enumerate() {
            all.push((vec![first.clone()], none * odds(*chance)));
            all.extend(
                single[at + 1..]
                    .iter()
                    .map(|(second, other)| (vec![first.clone(), second.clone()], none * odds(*chance) * odds(*other))),
            );
        }
        all.sort_by(|a, b| b.1.total_cmp(&a.1));
        all.truncate(MAX_STEMS);
        all
    }
}

/// The index of a frame, and a change to a lemma's ending.
type Pairing<'a> = (usize, &'a (usize, String));

/// The likeliest endings with the likeliest frames of their lexicons, whether or not any entry has the two together.
fn pairings<'a>(seen: &FxHashMap<Pairing<'a>, f64>, frames: &[Frame]) -> Vec<(Pairing<'a>, f64)> {
    fn likeliest_of<K: Ord>(weights: impl Iterator<Item = (K, f64)>) -> Vec<(K, f64)> {
        let mut sums: BTreeMap<K, f64> = BTreeMap::new();
        for (key, weight) in weights {
            *sums.entry(key).or_default() += weight;
        }
        let mut sums: Vec<(K, f64)> = sums.into_iter().collect();
        sums.sort_by(|a, b| b.1.total_cmp(&a.1));
        sums.truncate(MAX_PAIRED);
        sums
    }
    let endings =
        likeliest_of(seen.iter().map(|(&(frame, ending), &weight)| ((frames[frame].owner.index(), ending), weight)));
    let mut all = Vec::new();
    for (frame, of_frame) in likeliest_of(seen.iter().map(|(&(frame, _), &weight)| (frame, weight))) {
        let own = endings.iter().filter(|((owner, _), _)| *owner == frames[frame].owner.index());
        all.extend(own.map(|&((_, ending), of_ending)| ((frame, ending), UNSEEN_PAIRING * of_frame * of_ending)));
    }
    all
}

fn likeliest(chances: FxHashMap<(usize, String), f64>) -> Vec<Guess> {
    let mut all: Vec<Guess> =
        chances.into_iter().map(|((frame, stem), chance)| Guess { frame, stem, chance, lacks_lemma: false }).collect();
    all.sort_by(|a, b| b.chance.total_cmp(&a.chance).then_with(|| (a.frame, &a.stem).cmp(&(b.frame, &b.stem))));
    all.truncate(MAX_GUESSES);
    all
}

fn differences(lemma: &[char], stem: &[char]) -> ((usize, String), Vec<Inner>) {
    let shared = lemma.iter().zip(stem).take_while(|(a, b)| a == b).count();
    let mut ending = (lemma.len() - shared, stem[shared..].iter().collect());
    if shared == lemma.len().min(stem.len()) {
        return (ending, Vec::new());
    }
    let ops = capture_diff_slices(Algorithm::Myers, lemma, stem);
    let Some(last_kept) = ops.iter().rposition(|op| op.tag() == DiffTag::Equal) else { return (ending, Vec::new()) };
    ending = (lemma.len() - ops[last_kept].old_range().end, stem[ops[last_kept].new_range().end..].iter().collect());
    let inner = ops[..last_kept].iter().filter(|op| op.tag() != DiffTag::Equal).map(|op| {
        let (mut old, mut new) = (op.old_range(), op.new_range());
        if old.is_empty() && old.start > 0 && new.start > 0 {
            old.start -= 1;
            new.start -= 1;
        } else if old.is_empty() {
            old.end += 1;
            new.end += 1;
        }
        Inner { distance: lemma.len() - old.end, old: lemma[old].into(), new: stem[new].into() }
    });
    (ending, inner.collect())
}

/// Nothing if two changes overlap, or nothing is left.
fn stem_of(lemma: &[char], (dropped, added): &(usize, String), inner: &[Inner]) -> Option<String> {
    let mut end = lemma.len().checked_sub(*dropped)?;
    let mut letters = lemma[..end].to_vec();
    let mut inner: Vec<&Inner> = inner.iter().collect();
    inner.sort_by_key(|one| one.distance);
    for one in inner {
        let own_end = lemma.len().checked_sub(one.distance).filter(|&own| own <= end)?;
        end = own_end.checked_sub(one.old.len())?;
        letters.splice(end..own_end, one.new.iter().copied());
    }
    Some(letters.into_iter().chain(added.chars()).collect::<String>()).filter(|stem| !stem.is_empty())
}
