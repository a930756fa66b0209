//! The entries through which one side of a word can go, as a graph.
//!
//! It may hold routes that fail on the other side, or on flags that a step changes. `listing` weeds those out.

use super::CountedFlags;
use super::listing::Passage;
use super::places::{Flank, PlaceSet, Places, Spellings};
use crate::fsm::sparse::{EPSILON, Label, UNKNOWN};
use crate::fsm::{Adjacency, Cancel, Flags, State};
use crate::lexicon::entries::{ClassId, Entries, EntryId, Group, Index, IndexNode, Level};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;
use std::ops::Range;

/// The search gives up past this many passages, which takes about a second and 100 MB.
const MAX_PASSAGES: usize = 2_000_000;
const MAX_WAYS: usize = 200;

/// An entry that is taken to continue to another class than it does.
#[derive(Clone, Copy)]
pub struct Swap {
    pub entry: EntryId,
    pub next: ClassId,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Junction {
    class: ClassId,
    set: PlaceSet,
    settings: State,
}

#[derive(Clone, Copy)]
pub struct Link {
    pub from: State,
    pub passage: Passage,
    pub to: State,
}

/// Only what leads to the end of a word. It starts at junction 0.
pub struct Routes {
    /// In the order of the junctions that they leave.
    pub links: Vec<Link>,
    pub is_end: Vec<bool>,
    pub is_complete: bool,
}

/// Where the search for a word got furthest.
#[derive(Default)]
pub struct Impasse {
    /// The bytes of the word that could be followed.
    pub read: usize,
    /// The ways there, shortest first.
    pub ways: Vec<Way>,
    /// The symbols with which the word could have gone on.
    pub expected: BTreeSet<String>,
    /// The flags whose tests closed a way that had come as far.
    pub failed_flags: Vec<(Label, EntryId)>,
}

pub struct Way {
    /// The entries that fit whole.
    pub path: Vec<Passage>,
    /// The class after them.
    pub class: ClassId,
    /// The bytes of the word that they spell.
    pub read: usize,
}

/// A symbol that a set of places could not go on with.
struct Refusal {
    junction: State,
    set: PlaceSet,
    label: Label,
}

pub struct Search<'a> {
    pub lexicon: &'a Entries,
    pub level: Level,
    pub side: &'a mut Flank,
    pub spellings: &'a Spellings,
    /// The flags that can be tested on the entries themselves.
    pub flags: &'a mut Flags,
    pub counted: CountedFlags,
    pub swap: Option<Swap>,
    pub cancel: &'a Cancel,
}

struct Exploration<'a, 'p> {
    search: Search<'a>,
    places: &'p mut Places,
    junctions: Vec<Junction>,
    numbers: FxHashMap<Junction, State>,
    links: Vec<Link>,
    /// The entries that fit, each with the set after it. Junctions that differ only in their flags share them.
    fitting: Vec<(Passage, PlaceSet)>,
    searched: FxHashMap<(ClassId, PlaceSet), Range<usize>>,
    /// Kept only for an [`Impasse`].
    trace: Option<Trace>,
}

#[derive(Default)]
struct Trace {
    furthest: u32,
    refusals: Vec<Refusal>,
    failed_flags: Vec<(u32, Label, EntryId)>,
}

impl<'a> Search<'a> {
    pub fn routes(self, places: &mut Places) -> Routes {
        let mut exploration = Exploration::new(self, places, None);
        let is_complete = exploration.run();
        let Exploration { search, places, junctions, mut links, .. } = exploration;
        let ends = |junction: &Junction| junction.class == ClassId::END && places.accepts(junction.set, search.side);
        let is_end: Vec<bool> = junctions.iter().map(ends).collect();

        let before = Adjacency::new(junctions.len(), links.iter().map(|link| (link.to, link.from)));
        let mut leads_on = vec![false; junctions.len()];
        let mut pending: Vec<State> = (0..junctions.len() as State).filter(|&at| is_end[at as usize]).collect();
        while let Some(junction) = pending.pop() {
            if !std::mem::replace(&mut leads_on[junction as usize], true) {
                pending.extend(before.of(junction));
            }
        }
        links.retain(|link| leads_on[link.to as usize]);
        Routes { links, is_end, is_complete }
    }

    pub fn impasse(self, places: &mut Places) -> Impasse {
        let mut exploration = Exploration::new(self, places, Some(Trace::default()));
        exploration.run();
        let Exploration { search, places, junctions, links, trace, .. } = exploration;
        let trace = trace.unwrap_or_default();
        let offset_at = |junction: usize| places.furthest(junctions[junction].set);
        let read = (0..junctions.len()).map(offset_at).fold(trace.furthest, u32::max);
        let refusals = || trace.refusals.iter().filter(|_| trace.furthest == read);

        let mut expected = BTreeSet::new();
        for refusal in refusals() {
            for &[_, state] in places.members(refusal.set).iter().filter(|&&[offset, _]| offset == read) {
                let outputs = search.side.stack.read(state, refusal.label).iter().map(|output| output.label);
                expected.extend(outputs.filter(|&label| label > UNKNOWN && !search.spellings.flags.is_flag(label)));
            }
        }

        // The search is breadth first, so the first link to a junction is on a shortest way.
        let mut first_link: Vec<Option<&Link>> = vec![None; junctions.len()];
        for link in links.iter().filter(|link| link.to != 0) {
            first_link[link.to as usize].get_or_insert(link);
        }
        let mut stuck: BTreeSet<usize> = refusals().map(|refusal| refusal.junction as usize).collect();
        stuck.extend((0..junctions.len()).filter(|&junction| offset_at(junction) == read));
        let way = |junction: usize| {
            let back = std::iter::successors(first_link[junction], |link| first_link[link.from as usize]);
            let mut path: Vec<Passage> = back.map(|link| link.passage).collect();
            path.reverse();
            Way { path, class: junctions[junction].class, read: offset_at(junction) as usize }
        };
        let failed = trace.failed_flags.iter().filter(|failure| failure.0 >= read);
        Impasse {
            read: read as usize,
            ways: stuck.into_iter().take(MAX_WAYS).map(way).collect(),
            expected: expected.into_iter().map(|label| search.spellings.symbols.spelling(label).into()).collect(),
            failed_flags: failed.map(|&(_, flag, entry)| (flag, entry)).collect(),
        }
    }
}

impl<'a, 'p> Exploration<'a, 'p> {
    fn new(search: Search<'a>, places: &'p mut Places, trace: Option<Trace>) -> Self {
        let start = search.lexicon.root.map(|class| Junction { class, set: Places::START, settings: Flags::UNSET });
        let numbers = start.iter().map(|&start| (start, 0)).collect();
        Exploration {
            search,
            places,
            junctions: start.into_iter().collect(),
            numbers,
            links: Vec::new(),
            fitting: Vec::new(),
            searched: FxHashMap::default(),
            trace,
        }
    }

    /// Gives `false` if it has given up.
    fn run(&mut self) -> bool {
        let lexicon = self.search.lexicon;
        let mut pending = Vec::new();
        let mut from = 0;
        while let Some(&Junction { class, set, .. }) = self.junctions.get(from as usize) {
            if self.links.len() > MAX_PASSAGES || self.search.cancel.is_cancelled() {
                return false;
            }
            let known = self.searched.get(&(class, set)).cloned();
            let fitting = known.unwrap_or_else(|| {
                let first = self.fitting.len();
                for group in lexicon.groups(class) {
                    let index = group.index(self.search.level);
                    pending.push((index.root(), 0, set));
                    self.descend(from, group, index, &mut pending);
                    for (entry, known) in group.open_entries() {
                        self.try_open(from, set, entry, known);
                    }
                }
                self.searched.insert((class, set), first..self.fitting.len());
                first..self.fitting.len()
            });
            for at in fitting {
                let (passage, set) = self.fitting[at];
                self.pass(from, set, passage);
            }
            from += 1;
        }
        true
    }

    /// Follows the index from each pending node, which comes with its depth and the set there.
    fn descend(
        &mut self,
        from: State,
        group: Group,
        index: &'a Index,
        pending: &mut Vec<(&'a IndexNode, usize, PlaceSet)>,
    ) {
        while let Some((node, depth, set)) = pending.pop() {
            for child in index.children(node) {
                if let Some(next) = self.step(from, set, child.label) {
                    pending.push((child, depth + 1, next));
                }
            }
            let entries = index.entries(node);
            let Some(&first) = entries.first() else { continue };
            let rest = &self.search.lexicon.entry(group.id(first)).side(self.search.level)[depth..];
            if let Some(set) = rest.iter().try_fold(set, |set, &label| self.step(from, set, label)) {
                for &entry in entries {
                    self.fitting.push((Passage { entry: group.id(entry), any: EPSILON }, set));
                }
            }
        }
    }

    #[inline]
    fn step(&mut self, junction: State, set: PlaceSet, label: Label) -> Option<PlaceSet> {
        let next = self.places.step(set, label, self.search.side, self.search.spellings);
        if let Some(trace) = &mut self.trace {
            let offset = self.places.furthest(set);
            if offset > trace.furthest {
                trace.furthest = offset;
                trace.refusals.clear();
            }
            // A tag that may be left out is both taken and refused.
            if offset == trace.furthest && next.is_none_or(|next| self.places.furthest(next) == offset) {
                trace.refusals.push(Refusal { junction, set, label });
            }
        }
        next
    }

    /// An arc of an expression whose `?` stands for any symbol that is no flag and is not `known`.
    fn try_open(&mut self, from: State, set: PlaceSet, entry: EntryId, known: &[Label]) {
        let spellings = self.search.spellings;
        let side = self.search.lexicon.entry(entry).side(self.search.level);
        if side.iter().all(|&label| label > UNKNOWN) {
            if let Some(set) = side.iter().try_fold(set, |set, &label| self.step(from, set, label)) {
                self.fitting.push((Passage { entry, any: UNKNOWN }, set));
            }
            return;
        }
        for any in spellings.symbols.labels() {
            if !spellings.flags.is_flag(any)
                && let Some(set) = self.places.step(set, any, self.search.side, spellings)
                && known.binary_search(&any).is_err()
            {
                self.fitting.push((Passage { entry, any }, set));
            }
        }
    }

    /// Goes on to the continuation of an entry that fits, unless one of its flags fails.
    fn pass(&mut self, from: State, set: PlaceSet, passage: Passage) {
        let entry = self.search.lexicon.entry(passage.entry);
        let mut settings = self.junctions[from as usize].settings;
        if entry.has_flags {
            let first = if self.search.counted == CountedFlags::Lower { entry.lower } else { entry.upper };
            let second = if self.search.counted == CountedFlags::Both { entry.lower } else { &[] };
            for &label in first.iter().chain(second.iter().filter(|label| !first.contains(label))) {
                let Some(after) = self.search.flags.step(settings, label) else {
                    if let Some(trace) = &mut self.trace {
                        trace.failed_flags.push((self.places.furthest(set), label, passage.entry));
                    }
                    return;
                };
                settings = after;
            }
        }
        let class = self.search.swap.filter(|swap| swap.entry == passage.entry).map_or(entry.next, |swap| swap.next);
        let junction = Junction { class, set, settings };
        let to = *self.numbers.entry(junction).or_insert_with(|| {
            self.junctions.push(junction);
            self.junctions.len() as State - 1
        });
        self.links.push(Link { from, passage, to });
    }
}
