//! Small changes to one entry that would give a wanted form, each tried on the other tests through that entry.

use super::evidence::{Evidence, Witness};
use crate::apply::chain::{FormMatcher, Passage, PlaceSet, Swap, Walker};
use crate::fsm::sparse::Label;
use crate::lexicon::entries::{ClassId, Entries, EntryId, Level};
use rustc_hash::{FxHashMap, FxHashSet};

/// The symbols that may be added, dropped or replaced in one entry.
const MAX_EDITS: usize = 3;
/// For one entry of one word: the steps of the search, and the strings that are tried on the other tests.
const MAX_STEPS: usize = 40_000;
const MAX_CANDIDATES: usize = 300;
/// The passing tests that a change is tried on, spread over all that go through the entry.
const MAX_GUARDS: usize = 60;
/// The continuations that are tried for one entry.
const MAX_CLASSES: usize = 300;
/// Past so many in all, only the commonest few are tried for each entry.
const MAX_SWAPS: usize = 15_000;
const FEW_CLASSES: usize = 8;

#[derive(Clone)]
pub(super) struct Repair {
    pub entry: EntryId,
    pub change: Change,
    /// The witnesses that hold with it. It breaks none that was tried.
    pub mended: Vec<usize>,
    /// How many that hold it was tried on.
    pub guards: usize,
}

#[derive(Clone)]
pub(super) enum Change {
    /// `marks` are the symbols that it adds or drops and that are no letters of a word.
    Lower {
        labels: Vec<Label>,
        edits: usize,
        marks: Vec<Label>,
    },
    Next(ClassId),
}

pub(super) struct Repairer<'a> {
    pub walker: &'a mut Walker,
    pub evidence: &'a Evidence,
    pub memory: &'a mut RepairMemory,
}

#[derive(Default)]
pub(super) struct RepairMemory {
    /// The symbols that entries have below, or could have.
    letters: Vec<Label>,
    /// How often another continuation has been sought for each entry.
    tries: FxHashMap<EntryId, usize>,
    /// The continuations that have been tried in all.
    swaps: usize,
}

/// So many of `all`, evenly apart.
pub(super) fn spread(all: Vec<usize>, most: usize) -> Vec<usize> {
    all.iter().copied().step_by(all.len().div_ceil(most).max(1)).collect()
}

impl RepairMemory {
    pub fn new(walker: &Walker) -> Self {
        let lexicon = &walker.chain.lexicon;
        let mut letters = FxHashSet::default();
        for entry in lexicon.class_ids().flat_map(|class| lexicon.entries_of(class)) {
            letters.extend(lexicon.entry(entry).lower.iter().copied());
        }
        // An archiphoneme that was forgotten in its only stem is in no entry at all.
        let used: FxHashSet<Label> = lexicon.labels().collect();
        let declared =
            lexicon.declared().filter(|symbol| !symbol.starts_with(['+', '<'])).flat_map(|symbol| walker.cut(symbol));
        letters.extend(declared.filter(|label| !used.contains(label)));
        let mut letters: Vec<Label> = letters.into_iter().filter(|&label| !walker.is_flag(label)).collect();
        letters.sort_unstable();
        RepairMemory { letters, ..RepairMemory::default() }
    }
}

impl Repairer<'_> {
    /// The best changes of each kind to each entry on the paths of a failing witness.
    pub fn of_witness(&mut self, witness: &Witness) -> Vec<Repair> {
        // A small lexicon may have no word with some letter of the form yet.
        self.walker.learn_letters(&witness.form);
        for label in self.walker.cut(&witness.form) {
            if let Err(place) = self.memory.letters.binary_search(&label) {
                self.memory.letters.insert(place, label);
            }
        }
        let mut tried = Vec::new();
        let mut found = Vec::new();
        for path in witness.paths.iter().filter(|_| !witness.form.is_empty()) {
            for at in 0..path.len() {
                let place = (path[at].entry, &path[at + 1..]);
                if !tried.contains(&place) && witness.is_listed {
                    found.extend(self.of_lower(witness, path, at));
                }
                if tried.iter().all(|(entry, _)| *entry != place.0) {
                    found.extend(self.of_next(witness, path, at));
                }
                tried.push(place);
            }
        }
        found
    }

    /// The best change to the lower side of the entry at `at` on a path of a failing witness.
    fn of_lower(&mut self, witness: &Witness, path: &[Passage], at: usize) -> Option<Repair> {
        let entry = path[at].entry;
        let [before, own, after] =
            [&path[..at], &path[at..=at], &path[at + 1..]].map(|part| self.walker.labels_of(part, Level::Lower));
        let is_fixed: Vec<bool> = own.iter().map(|&label| self.walker.is_flag(label)).collect();
        let guards = spread(self.evidence.through(entry, true), MAX_GUARDS);
        let failing = self.evidence.through(entry, false);
        let mut best: Option<Repair> = None;
        for edits in 1..=MAX_EDITS {
            let mut matcher = self.walker.matcher(&witness.form);
            let start = matcher.after(FormMatcher::START, &before)?;
            let mut search = EditSearch {
                matcher,
                letters: &self.memory.letters,
                own: &own,
                is_fixed: &is_fixed,
                after: &after,
                written: Vec::new(),
                found: Vec::new(),
                dead_ends: FxHashSet::default(),
                steps: 0,
            };
            search.go(start, 0, edits);
            let (mut candidates, is_cut_off) = (search.found, search.steps >= MAX_STEPS);
            candidates.sort();
            candidates.dedup();
            for &guard in &guards {
                let holds = self.holds_with(guard, entry, &candidates);
                candidates =
                    candidates.into_iter().zip(holds).filter_map(|(labels, holds)| holds.then_some(labels)).collect();
            }
            let mut mended: Vec<Vec<usize>> = vec![Vec::new(); candidates.len()];
            for &number in &failing {
                for (own, _) in
                    mended.iter_mut().zip(self.holds_with(number, entry, &candidates)).filter(|(_, holds)| *holds)
                {
                    own.push(number);
                }
            }
            // Nearly any rule can be outwitted with a mark, so a change of letters says more.
            let marks = |labels: &[Label]| self.marks_between(&own, labels, &witness.form);
            let top = candidates.into_iter().zip(mended).filter(|(_, mended)| !mended.is_empty());
            let top = top.max_by_key(|(labels, mended)| {
                (mended.len(), std::cmp::Reverse(marks(labels).len()), likeness(self.walker, entry, labels))
            });
            if let Some((labels, mended)) =
                top.filter(|(_, mended)| best.as_ref().is_none_or(|best| mended.len() > best.mended.len()))
            {
                let change = Change::Lower { marks: marks(&labels), labels, edits };
                best = Some(Repair { entry, change, mended, guards: guards.len() });
            }
            // More edits are worth a search only while many words through the entry are still wrong.
            let is_enough = best.as_ref().map_or(edits > 1 && guards.len() > failing.len(), |best| {
                best.mended.len() * 2 >= failing.len() || edits > 1
            });
            if is_cut_off || is_enough {
                break;
            }
        }
        best
    }

    /// The symbols that only one of two lower sides has, unless they are letters of the word or of its lemma.
    fn marks_between(&self, old: &[Label], new: &[Label], form: &str) -> Vec<Label> {
        let count = |labels: &[Label], label: Label| labels.iter().filter(|&&own| own == label).count();
        let added = new
            .iter()
            .filter(|&&label| count(new, label) > count(old, label) && !form.contains(self.walker.spelling(label)));
        let is_letter =
            |label: Label| self.walker.spelling(label).chars().all(|c| c.is_alphabetic() && !c.is_uppercase());
        let dropped = old.iter().filter(|&&label| count(old, label) > count(new, label) && !is_letter(label));
        added.chain(dropped).copied().collect()
    }

    /// For each lower side in the place of the entry's own, whether a witness holds.
    fn holds_with(&mut self, number: usize, entry: EntryId, candidates: &[Vec<Label>]) -> Vec<bool> {
        let witness = &self.evidence.witnesses[number];
        let mut holds = vec![false; candidates.len()];
        for path in witness.paths.iter().filter(|_| witness.is_listed && !candidates.is_empty()) {
            let Some(at) = path.iter().position(|passage| passage.entry == entry) else {
                holds.iter_mut().for_each(|holds| *holds |= witness.holds);
                continue;
            };
            let [before, after] = [&path[..at], &path[at + 1..]].map(|part| self.walker.labels_of(part, Level::Lower));
            let mut matcher = self.walker.matcher(&witness.form);
            let Some(start) = matcher.after(FormMatcher::START, &before) else { continue };
            for (holds, labels) in holds.iter_mut().zip(candidates) {
                *holds = *holds || matcher.after(start, labels).is_some_and(|set| matcher.accepts(set, &after));
            }
        }
        holds
    }

    /// The best other continuation for the entry at `at` on a path of a failing witness.
    fn of_next(&mut self, witness: &Witness, path: &[Passage], at: usize) -> Option<Repair> {
        const MAX_TRIES: usize = 2;
        let lexicon = self.walker.chain.lexicon.clone();
        let entry = path[at].entry;
        let failing = self.evidence.through(entry, false);
        let passing = self.evidence.through(entry, true);
        // A wrong continuation spoils many of the words through an entry.
        if passing.len() > 4 * failing.len() || self.memory.tries.get(&entry).is_some_and(|&tries| tries >= MAX_TRIES) {
            return None;
        }
        let owner = at.checked_sub(1).map_or(lexicon.root, |before| Some(lexicon.entry(path[before].entry).next))?;
        let guards = spread(passing, MAX_GUARDS);
        let mut best: Option<Repair> = None;
        let most = if self.memory.swaps < MAX_SWAPS { MAX_CLASSES } else { FEW_CLASSES };
        for next in continuations(&lexicon, owner, entry, failing.len() > 1).into_iter().take(most) {
            self.memory.swaps += 1;
            self.walker.swap = Some(Swap { entry, next });
            let mut holds = |witness: &Witness| !self.walker.between(&witness.analysis, &witness.form).is_empty();
            if !holds(witness) || !guards.iter().all(|&guard| holds(&self.evidence.witnesses[guard])) {
                continue;
            }
            let mended: Vec<usize> =
                failing.iter().copied().filter(|&number| holds(&self.evidence.witnesses[number])).collect();
            let is_whole = mended.len() == failing.len();
            if best.as_ref().is_none_or(|best| mended.len() > best.mended.len()) {
                best = Some(Repair { entry, change: Change::Next(next), mended, guards: guards.len() });
            }
            if is_whole {
                break;
            }
        }
        self.walker.swap = None;
        *self.memory.tries.entry(entry).or_default() += 1;
        best
    }
}

/// How much nearer to its lemma an entry comes with another lower side. A suffix has no lemma, and gives 0.
pub(super) fn likeness(walker: &Walker, entry: EntryId, lower: &[Label]) -> isize {
    let own = walker.chain.lexicon.entry(entry);
    let upper = walker.spell(own.upper);
    let distance = |labels: &[Label]| strsim::levenshtein(super::lemma_of(&upper), &walker.spell(labels)) as isize;
    if upper.starts_with(char::is_alphabetic) { distance(own.lower) - distance(lower) } else { 0 }
}

/// Those of the entry's neighbours, the commonest first, and then with `all` the others, the most alike in name first.
fn continuations(lexicon: &Entries, owner: ClassId, entry: EntryId, all: bool) -> Vec<ClassId> {
    let own = lexicon.entry(entry).next;
    let mut uses: FxHashMap<ClassId, usize> = FxHashMap::default();
    for neighbour in lexicon.entries_of(owner) {
        *uses.entry(lexicon.entry(neighbour).next).or_default() += 1;
    }
    let name = |class: ClassId| &lexicon.class(class).name;
    let shared = |class: ClassId| name(class).chars().zip(name(own).chars()).take_while(|(a, b)| a == b).count();
    let is_candidate =
        |&class: &ClassId| class != own && lexicon.class(class).defined.is_some() && (all || uses.contains_key(&class));
    let mut classes: Vec<ClassId> = lexicon.class_ids().filter(is_candidate).collect();
    classes.sort_by_cached_key(|&class| std::cmp::Reverse((uses.get(&class).copied(), shared(class))));
    classes
}

/// Finds the strings at just so many edits from an entry's own with which the word has its form.
struct EditSearch<'a> {
    matcher: FormMatcher<'a>,
    letters: &'a [Label],
    own: &'a [Label],
    /// Flags stay as they are.
    is_fixed: &'a [bool],
    after: &'a [Label],
    written: Vec<Label>,
    found: Vec<Vec<Label>>,
    dead_ends: FxHashSet<(PlaceSet, usize, usize)>,
    steps: usize,
}

impl EditSearch<'_> {
    /// Goes on from `at` in the entry, and says whether anything was found.
    fn go(&mut self, set: PlaceSet, at: usize, edits: usize) -> bool {
        if self.steps >= MAX_STEPS || self.found.len() >= MAX_CANDIDATES || self.dead_ends.contains(&(set, at, edits)) {
            return false;
        }
        self.steps += 1;
        if edits == 0 {
            let rest = &self.own[at..];
            let fits = self.matcher.after(set, rest).is_some_and(|end| self.matcher.accepts(end, self.after));
            if fits {
                self.found.push([&self.written, rest].concat());
            } else {
                self.dead_ends.insert((set, at, edits));
            }
            return fits;
        }
        let next = self.own.get(at).copied();
        let may_change = next.is_some() && !self.is_fixed[at];
        let mut has_found = next.is_some_and(|label| self.write(set, label, at + 1, edits));
        has_found |= may_change && self.go(set, at + 1, edits - 1);
        for &label in self.letters {
            has_found |= self.write(set, label, at, edits - 1);
            has_found |= may_change && Some(label) != next && self.write(set, label, at + 1, edits - 1);
        }
        if !has_found {
            self.dead_ends.insert((set, at, edits));
        }
        has_found
    }

    fn write(&mut self, set: PlaceSet, label: Label, at: usize, edits: usize) -> bool {
        let Some(next) = self.matcher.after(set, &[label]) else { return false };
        self.written.push(label);
        let has_found = self.go(next, at, edits);
        self.written.pop();
        has_found
    }
}
