//! One chain, and the questions that can be put to it.

use super::listing::{Listed, Listing, Passage, Progress, Reading, Track};
use super::places::{Beyond, Flank, PlaceSet, Places, Spellings, Word};
use super::routes::{Impasse, Search, Swap};
use super::stack::Stack;
use super::{Chain, CountedFlags, Step};
use crate::apply::Ending;
use crate::apply::paths::{self, Graph, PathStep, Walk};
use crate::fsm::sparse::{EPSILON, Label};
use crate::fsm::{Cancel, Flags};
use crate::lexicon::entries::Level;
use crate::source::Prefixes;
use rustc_hash::{FxHashMap, FxHashSet};
use std::ops::Range;
use std::sync::Arc;

/// Past this many steps, a word's paths are merged rather than followed one by one.
const PLAIN_STEPS: usize = 4_000;
/// A stack forgets its moves between words once it has so many, which take about 100 MB.
const MAX_REMEMBERED: usize = 1_000_000;
/// The most paths that are told apart for one word.
const MAX_PATHS: usize = 24;

pub struct Walker {
    pub chain: Chain,
    /// It is followed in the place of the entry's own continuation.
    pub swap: Option<Swap>,
    spellings: Spellings,
    /// The upper and the lower.
    sides: [Flank; 2],
    /// Stacks of some steps alone, for explanations.
    parts: FxHashMap<(Level, Range<usize>), Stack>,
    /// All flags, and those that no step can change.
    flags: Flags,
    entry_flags: Flags,
    is_open: bool,
    walk: Walk<Progress>,
    cancel: Cancel,
}

pub struct Readings {
    pub all: Vec<Reading>,
    pub ending: Ending,
}

struct Question<'a> {
    /// The side by which the entries are sought.
    level: Level,
    word: &'a str,
    beyond: Beyond,
    other: OtherSide<'a>,
    listed: Listed,
    limit: usize,
}

#[derive(Clone, Copy)]
enum OtherSide<'a> {
    Free,
    Is(&'a str),
    /// Only the lower side can be.
    LeftOut,
}

fn are_same(a: &[Arc<Step>], b: &[Arc<Step>]) -> bool {
    a.len() == b.len() && a.iter().zip(b).all(|(a, b)| Arc::ptr_eq(a, b))
}

fn feature(flag: &str) -> Option<&str> {
    flag.split(['.', '@']).nth(2)
}

impl Walker {
    /// It takes over what `earlier` has learnt about a side whose steps are the same.
    pub fn new(chain: Chain, earlier: Option<Walker>, cancel: &Cancel) -> Walker {
        let (mut spellings, kept) = match earlier.filter(|earlier| Arc::ptr_eq(&earlier.chain.symbols, &chain.symbols))
        {
            Some(earlier) => (earlier.spellings, earlier.sides.map(Some)),
            None => {
                let symbols = (*chain.symbols).clone();
                let mut prefixes = Prefixes::default();
                for symbol in symbols.ordinary() {
                    prefixes.insert(symbols.get(symbol), symbol.label());
                }
                (Spellings { flags: symbols.flags(), symbols, prefixes }, [None, None])
            }
        };
        let [upper, lower] = kept;
        let sides = [(upper, &chain.upper), (lower, &chain.lower)].map(|(kept, steps)| {
            let kept = kept.filter(|side| are_same(&side.stack.steps, steps));
            kept.unwrap_or_else(|| Flank::new(Stack::new(steps, &mut spellings.symbols)))
        });

        let counting = chain.steps(if chain.flags == CountedFlags::Lower { Level::Lower } else { Level::Upper });
        let changed: FxHashSet<_> = counting.iter().flat_map(|step| step.named_flags()).map(feature).collect();
        let symbols = spellings.symbols.ordinary().map(|symbol| (symbol.label(), spellings.symbols.get(symbol)));
        Walker {
            entry_flags: Flags::of(symbols.filter(|(_, text)| !changed.contains(&feature(text)))),
            flags: spellings.flags.clone(),
            is_open: chain.lexicon.is_open(),
            swap: None,
            parts: FxHashMap::default(),
            walk: Walk::default(),
            cancel: cancel.clone(),
            spellings,
            sides,
            chain,
        }
    }

    /// Another chain over the same symbols, such as this one with fewer steps.
    pub fn variant(&self, chain: Chain) -> Walker {
        Walker::new(chain, None, &self.cancel)
    }

    pub fn spelling(&self, label: Label) -> &str {
        self.spellings.symbols.spelling(label)
    }

    pub fn is_flag(&self, label: Label) -> bool {
        self.flags.is_flag(label)
    }

    pub fn labels_of(&self, path: &[Passage], level: Level) -> Vec<Label> {
        path.iter().flat_map(|passage| passage.labels(&self.chain.lexicon, level)).collect()
    }

    /// The symbols that the entries of a path have on one side, flags included.
    pub fn symbols_of(&self, path: &[Passage], level: Level) -> Vec<String> {
        self.labels_of(path, level).into_iter().map(|label| self.spelling(label).into()).collect()
    }

    /// By longest match, without the characters that start no symbol.
    pub fn cut(&self, text: &str) -> Vec<Label> {
        self.spellings.prefixes.cut(text).filter_map(|(_, label)| label).collect()
    }

    /// A string as it is printed, which is without flags.
    pub fn spell(&self, labels: &[Label]) -> String {
        self.spellings.symbols.spell(labels.iter().copied().filter(|&label| !self.is_flag(label)))
    }

    /// What `word`, on the side `level`, corresponds to on the other. A text may come several times.
    pub fn look_up(&mut self, word: &str, level: Level, limit: usize) -> Readings {
        let listed = Listed::Side(if level == Level::Upper { Level::Lower } else { Level::Upper });
        self.ask(Question { level, word, beyond: Beyond::Nothing, other: OtherSide::Free, listed, limit })
    }

    pub fn has_word(&mut self, form: &str) -> bool {
        !self.look_up(form, Level::Lower, 1).all.is_empty()
    }

    /// The paths on which an analysis has a form.
    pub fn between(&mut self, analysis: &str, form: &str) -> Vec<Vec<Passage>> {
        self.distinct_paths(analysis, OtherSide::Is(form))
    }

    /// The paths of an analysis through the lexicon, whatever the lower steps make of them.
    pub fn paths(&mut self, analysis: &str) -> Vec<Vec<Passage>> {
        self.distinct_paths(analysis, OtherSide::LeftOut)
    }

    fn distinct_paths(&mut self, word: &str, other: OtherSide) -> Vec<Vec<Passage>> {
        let (level, beyond) = (Level::Upper, Beyond::Nothing);
        let readings = self.ask(Question { level, word, beyond, other, listed: Listed::Entries, limit: MAX_PATHS });
        let mut paths: Vec<_> = readings.all.into_iter().map(|reading| reading.path).collect();
        paths.sort_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
        paths.dedup();
        paths.truncate(MAX_PATHS);
        paths
    }

    /// The shortest analyses that start with `start`, whatever the lower steps make of them.
    pub fn analyses(&mut self, start: &str, beyond: Beyond, limit: usize) -> Readings {
        let listed = Listed::Side(Level::Upper);
        self.ask(Question { level: Level::Upper, word: start, beyond, other: OtherSide::LeftOut, listed, limit })
    }

    /// How far one side of a word can be followed.
    pub fn impasse(&mut self, word: &str, level: Level) -> Impasse {
        let mut places = self.places(word, level, Beyond::Nothing);
        self.search(level).impasse(&mut places)
    }

    /// Tells the lexical strings that the lower steps turn into `form`.
    pub fn matcher(&mut self, form: &str) -> FormMatcher<'_> {
        let places = self.places(form, Level::Lower, Beyond::Nothing);
        FormMatcher { places, walker: self }
    }

    /// What the steps on one side make of some symbols of the lexicon, shortest first and without flags.
    pub fn written(&mut self, labels: &[Label], level: Level, limit: usize) -> Vec<String> {
        let strings = through(&mut self.sides[level as usize].stack, labels, limit, &self.cancel);
        let mut texts: Vec<String> = strings.iter().map(|labels| self.spell(labels)).collect();
        texts.dedup();
        texts
    }

    /// What some of the steps on one side make of a string, shortest first and with flags.
    pub fn through_steps(
        &mut self,
        labels: &[Label],
        level: Level,
        steps: Range<usize>,
        limit: usize,
    ) -> Vec<Vec<Label>> {
        let new = || Stack::new(&self.chain.steps(level)[steps.clone()], &mut self.spellings.symbols);
        let stack = self.parts.entry((level, steps.clone())).or_insert_with(new);
        stack.extend(self.spellings.symbols.len());
        through(stack, labels, limit, &self.cancel)
    }

    /// The first flag among `labels` whose test fails.
    pub fn failing_flag(&mut self, labels: &[Label]) -> Option<Label> {
        labels.iter().try_fold(Flags::UNSET, |settings, &label| self.flags.step(settings, label).ok_or(label)).err()
    }

    /// Makes a symbol of each letter that is none yet.
    pub fn learn_letters(&mut self, text: &str) {
        let Spellings { symbols, prefixes, .. } = &mut self.spellings;
        for letter in text.split_inclusive(|_| true) {
            if symbols.find(letter).is_none() {
                prefixes.insert(letter, symbols.label(letter));
                for side in &mut self.sides {
                    side.stack.extend(symbols.len());
                }
            }
        }
    }

    fn word(&mut self, text: &str, beyond: Beyond) -> Word {
        if self.is_open {
            self.learn_letters(text);
        }
        Word::new(text, beyond, &self.spellings)
    }

    fn places(&mut self, text: &str, level: Level, beyond: Beyond) -> Places {
        for side in self.sides.iter_mut().filter(|side| side.stack.size() > MAX_REMEMBERED) {
            side.stack = Stack::new(&side.stack.steps, &mut self.spellings.symbols);
        }
        let word = self.word(text, beyond);
        Places::new(word, &mut self.sides[level as usize], &self.spellings)
    }

    fn search(&mut self, level: Level) -> Search<'_> {
        Search {
            lexicon: &self.chain.lexicon,
            level,
            side: &mut self.sides[level as usize],
            spellings: &self.spellings,
            flags: &mut self.entry_flags,
            counted: self.chain.flags,
            swap: self.swap,
            cancel: &self.cancel,
        }
    }

    fn ask(&mut self, question: Question) -> Readings {
        let Question { level, word, beyond, other, listed, limit } = question;
        let other_word = if let OtherSide::Is(text) = other { Some(self.word(text, Beyond::Nothing)) } else { None };
        let mut places = self.places(word, level, beyond);
        let routes = self.search(level).routes(&mut places);

        let mut words = [other_word.as_ref(); 2];
        words[level as usize] = Some(&places.word);
        let [upper, lower] = &mut self.sides;
        let lower = (!matches!(other, OtherSide::LeftOut)).then_some(lower);
        let mut listing = Listing {
            lexicon: &self.chain.lexicon,
            routes: &routes,
            tracks: [Track { side: Some(upper), word: words[0] }, Track { side: lower, word: words[1] }],
            listed,
            flags: &mut self.flags,
            counted: self.chain.flags,
        };
        let (paths, ending) = paths::list(&mut listing, &mut self.walk, PLAIN_STEPS, limit, &self.cancel);
        let symbols = &self.spellings.symbols;
        let reading = |path: &Vec<PathStep>| Reading {
            text: symbols.spell(path.iter().filter(|_| listed != Listed::Entries).map(|step| step.output)),
            weight: path.iter().fold(0.0, |sum, &step| sum + Listing::weight(step)),
            path: listing.passages(path),
        };
        Readings {
            all: paths.iter().map(reading).collect(),
            ending: if routes.is_complete { ending } else { Ending::GaveUp },
        }
    }
}

/// Reads lexical strings symbol by symbol, and tells which of them have one form.
pub struct FormMatcher<'a> {
    walker: &'a mut Walker,
    places: Places,
}

impl FormMatcher<'_> {
    pub const START: PlaceSet = Places::START;

    /// Nothing if no string that goes on in this way has the form.
    pub fn after(&mut self, set: PlaceSet, labels: &[Label]) -> Option<PlaceSet> {
        let Walker { sides: [_, lower], spellings, .. } = &mut *self.walker;
        labels.iter().try_fold(set, |set, &label| self.places.step(set, label, lower, spellings))
    }

    pub fn accepts(&mut self, set: PlaceSet, rest: &[Label]) -> bool {
        self.after(set, rest).is_some_and(|end| self.places.accepts(end, &mut self.walker.sides[1]))
    }
}

fn through(stack: &mut Stack, labels: &[Label], limit: usize, cancel: &Cancel) -> Vec<Vec<Label>> {
    let (paths, _) = paths::list(&mut Written { labels, stack }, &mut Walk::default(), PLAIN_STEPS, limit, cancel);
    let string = |path: &Vec<PathStep>| path.iter().map(|step| step.output).filter(|&label| label != EPSILON).collect();
    let mut strings: Vec<Vec<Label>> = paths.iter().map(string).collect();
    strings.sort_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
    strings.dedup();
    strings.truncate(limit);
    strings
}

/// One string through one stack.
struct Written<'a> {
    labels: &'a [Label],
    stack: &'a mut Stack,
}

impl Graph for Written<'_> {
    /// The symbols read, and the stack's state.
    type Node = (usize, u32);

    fn start(&mut self) -> Self::Node {
        (0, Stack::START)
    }

    fn is_final(&mut self, (read, state): Self::Node) -> bool {
        read == self.labels.len() && self.stack.is_final(state)
    }

    fn edges(&mut self, (read, state): Self::Node, edges: &mut Vec<(PathStep, Self::Node)>) {
        for (label, after) in [(EPSILON, read)].into_iter().chain(self.labels.get(read).map(|&label| (label, read + 1)))
        {
            for written in self.stack.read(state, label) {
                edges.push((PathStep { output: written.label, ..PathStep::default() }, (after, written.to)));
            }
        }
    }
}
