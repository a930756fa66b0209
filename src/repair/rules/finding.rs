//! New contexts for the place of a fault, in the grammar's idioms.

use super::idioms::Idioms;
use super::situation::{Situation, Witness};
use super::spelling::{pair_text, side_text};
use crate::contexts::{Class, Context, Gap, Goal, Hand, Place, Scored, Searcher, Stake, Step, Vocabulary, Words};
use crate::fsm::{Letter, LetterSet};
use std::ops::Range;

const MAX_CONTEXTS: usize = 6;
const TARGET_BITS: f32 = 1000.0;
/// What it costs to break a passing test, what a failing one is worth, and one that has the pair already.
const KEPT_BITS: f32 = 500.0;
pub const WISHED_BITS: f32 = 5.0;
const PRECEDENT_BITS: f32 = 0.3;
/// Few tests speak against any context, so the shortest would always win. A context pays so much for each doubling
/// of its *reach*, the share of all places in the tests at which it holds, beyond a modest one.
const BOLDNESS_BITS: f32 = 3.0;
const MODEST_REACH: f32 = 0.01;
/// The search can only charge in proportion to the reach, so it is run with each of these prices.
const CAUTIONS: [f32; 2] = [60.0, 600.0];
/// The items of a whole context cost less than those of an edit, as it has several.
const ITEM_SHARE: f32 = 0.7;
const TRIGGER_BITS: f32 = 18.0;
const MOST_HOPE: f32 = 30.0;
const MAX_BACKGROUND: usize = 400;

pub struct NewContext {
    pub text: String,
    /// Those of its items, and of its boldness.
    pub bits: f32,
    pub hope: f32,
}

pub struct Finder<'a> {
    situation: &'a Situation,
    idioms: &'a Idioms,
    /// The indexes of the idioms that are the searcher's classes.
    classes: Vec<usize>,
    searcher: Searcher,
    /// The first column of the word, and of each witness.
    start: usize,
    starts: Vec<usize>,
    background: Vec<Place>,
    /// Each trigger of the word, with the place of the fault in the word without it.
    near_misses: Vec<(Letter, Place)>,
}

fn place_of(start: usize, place: &Range<usize>) -> Place {
    if place.is_empty() { Place::before(start + place.start) } else { Place::at(start + place.start) }
}

/// Places from all over the words of the tests. Where those are few, words are made up of their letters and of others.
fn background(situation: &Situation, words: &mut Words) -> Vec<Place> {
    const MADE_UP_LENGTH: usize = 7;
    let alphabet = &situation.grammar.alphabet;
    let mut all: Vec<Vec<Letter>> = situation.witnesses.iter().map(|witness| witness.letters.clone()).collect();
    let used = all.iter().flatten().chain(&situation.word).copied().filter(|&letter| letter != alphabet.edge());
    let plain = alphabet.word_letters().iter().copied().filter(|&letter| alphabet.pair(letter).is_identity());
    let pool: Vec<Letter> = used.chain(plain).collect();
    let mut random = fastrand::Rng::with_seed(0);
    let mut length: usize = all.iter().map(|word| word.len() - 2).sum();
    while length < MAX_BACKGROUND {
        let inner = (0..MADE_UP_LENGTH).filter_map(|_| random.choice(&pool).copied());
        all.push(std::iter::once(alphabet.edge()).chain(inner).chain([alphabet.edge()]).collect());
        length += MADE_UP_LENGTH;
    }
    let mut places = Vec::new();
    for word in all.iter().step_by(length / MAX_BACKGROUND) {
        let start = words.add(word);
        places.extend((start + 1..start + word.len() - 1).map(Place::at));
    }
    places
}

/// A trigger is a symbol of several characters that shows as nothing, such as `^WG`, or a boundary close to the fault.
fn near_misses(situation: &Situation, words: &mut Words) -> Vec<(Letter, Place)> {
    const CLOSE: usize = 2;
    let Situation { word, columns, fault, .. } = situation;
    let is_trigger = |&at: &usize| {
        let text = &columns[at].lexical;
        let is_close = (fault.place.start.saturating_sub(CLOSE)..fault.place.end + CLOSE).contains(&at);
        match text.parse::<char>() {
            Ok(sign) => is_close && !sign.is_alphanumeric(),
            Err(_) => columns[at].surface.is_empty() && !text.is_empty() && !text.starts_with(char::is_lowercase),
        }
    };
    let mut all = Vec::new();
    for at in (1..word.len() - 1).filter(is_trigger).filter(|at| !fault.place.contains(at)) {
        let start = words.add(&[&word[..at], &word[at + 1..]].concat());
        all.push((word[at], place_of(start - usize::from(at < fault.place.start), &fault.place)));
    }
    all
}

impl<'a> Finder<'a> {
    pub fn new(situation: &'a Situation, idioms: &'a Idioms) -> Self {
        let mut words = Words::default();
        let start = words.add(&situation.word);
        let starts: Vec<usize> = situation.witnesses.iter().map(|witness| words.add(&witness.letters)).collect();
        let background = background(situation, &mut words);
        let near_misses = near_misses(situation, &mut words);
        let word: LetterSet = situation.word.iter().copied().collect();
        let classes: Vec<usize> =
            (0..idioms.classes.len()).filter(|&at| !idioms.classes[at].letters.and(&word).is_empty()).collect();
        let class = |&at: &usize| {
            let idiom = &idioms.classes[at];
            Class {
                letters: idiom.letters.clone(),
                bits: idiom.bits,
                hands: [true; 2],
                family: 0,
                bits_in_union: Some(idiom.bits + 4.0),
                is_rare: false,
                is_specific: false,
            }
        };
        let vocabulary = Vocabulary {
            letters: situation.grammar.alphabet.len(),
            classes: classes.iter().map(class).collect(),
            gaps: idioms.gaps.iter().map(|gap| Gap { letters: gap.letters.clone(), bits: gap.bits / 2.0 }).collect(),
        };
        Finder {
            situation,
            idioms,
            classes,
            searcher: Searcher::new(words, vocabulary),
            start,
            starts,
            background,
            near_misses,
        }
    }

    /// Contexts in which `letter` can be demanded.
    pub fn demanding(&self, letter: Letter) -> Vec<NewContext> {
        self.find(&[letter], |witness, _, own| match (witness.is_kept, own == Some(letter)) {
            (true, true) => PRECEDENT_BITS,
            (true, false) => -KEPT_BITS,
            (false, true) => WISHED_BITS,
            (false, false) => -WISHED_BITS,
        })
    }

    /// Contexts in which some `letters` can be done without. `applies` says where a rule for them holds now.
    pub fn releasing(&self, letters: &[Letter], applies: impl Fn(&[Letter], &Range<usize>) -> bool) -> Vec<NewContext> {
        self.find(letters, |witness, place, own| {
            match (witness.is_kept, own.is_some_and(|own| letters.contains(&own))) {
                _ if !applies(&witness.letters, place) => 0.0,
                (true, true) => -KEPT_BITS,
                (true, false) => 0.0,
                (false, true) => -WISHED_BITS,
                (false, false) => WISHED_BITS,
            }
        })
    }

    fn find(
        &self,
        letters: &[Letter],
        gain: impl Fn(&Witness, &Range<usize>, Option<Letter>) -> f32,
    ) -> Vec<NewContext> {
        let situation = self.situation;
        let mut stakes = vec![Stake { place: place_of(self.start, &situation.fault.place), gain: TARGET_BITS }];
        let mut lexical: Vec<Letter> = letters.to_vec();
        lexical.sort_by_key(|&letter| situation.grammar.alphabet.pair(letter).lexical);
        lexical.dedup_by_key(|letter| situation.grammar.alphabet.pair(*letter).lexical);
        for (witness, &start) in situation.witnesses.iter().zip(&self.starts) {
            for (place, letter) in lexical.iter().flat_map(|&letter| situation.sites(&witness.letters, letter)) {
                let gain = gain(witness, &place, letter);
                stakes.extend((gain != 0.0).then(|| Stake { place: place_of(start, &place), gain }));
            }
        }
        let tested = stakes.len();
        stakes.extend(
            self.near_misses.iter().map(|&(trigger, place)| Stake { place, gain: -self.weight_of(trigger, letters) }),
        );
        let gaps = [0, 1].map(|_| (0..self.idioms.gaps.len()).collect());
        let mut found: Vec<NewContext> = Vec::new();
        for caution in CAUTIONS {
            let gain = -caution / self.background.len() as f32;
            let all: Vec<Stake> =
                stakes.iter().copied().chain(self.background.iter().map(|&place| Stake { place, gain })).collect();
            let goal = Goal { stakes: &all, is_anchored: true, gaps: &gaps, discounts: &[], most: MAX_CONTEXTS };
            for Scored { context, .. } in self.searcher.search(&goal) {
                if self.spells_the_word(&context) {
                    continue;
                }
                let holds = |place: Place| self.searcher.holds(&context, place);
                let [hope, triggers] = [&stakes[1..tested], &stakes[tested..]]
                    .map(|own| own.iter().filter(|stake| holds(stake.place)).map(|stake| stake.gain).sum::<f32>());
                let reach =
                    self.background.iter().filter(|&&place| holds(place)).count() as f32 / self.background.len() as f32;
                let bits = self.searcher.bits(&context, &[]) * ITEM_SHARE - triggers
                    + BOLDNESS_BITS * (1.0 + reach / MODEST_REACH).log2();
                let text = self.text(&context);
                if hope > -KEPT_BITS / 2.0 && !context.is_empty() && found.iter().all(|other| other.text != text) {
                    found.push(NewContext { text, bits, hope: hope.min(MOST_HOPE) });
                }
            }
        }
        found.sort_by(|a, b| (a.bits - a.hope).total_cmp(&(b.bits - b.hope)));
        found.truncate(MAX_CONTEXTS);
        found
    }

    /// In a short word, a cheap context can name every symbol from edge to edge. That is no general edit, and
    /// `whole_word` gives it under its right name.
    fn spells_the_word(&self, context: &Context) -> bool {
        let Situation { grammar, word, fault, .. } = self.situation;
        let alphabet = &grammar.alphabet;
        let is_one_symbol = |step: &Step| {
            let letters =
                step.classes.iter().flat_map(|&class| self.idioms.classes[self.classes[class]].letters.iter());
            let mut symbols =
                letters.filter(|&letter| letter != alphabet.edge()).map(|letter| alphabet.pair(letter).lexical);
            let first = symbols.next();
            self.idioms.gaps[step.gap].text.is_empty() && symbols.all(|symbol| Some(symbol) == first)
        };
        context.steps.iter().flatten().filter(|step| is_one_symbol(step)).count() == word.len() - fault.place.len()
    }

    /// What it costs for a context to do without a trigger of the word: much if the other words with these letters have
    /// it too, and nothing if they do not.
    fn weight_of(&self, trigger: Letter, letters: &[Letter]) -> f32 {
        let words = self.situation.witnesses.iter().filter(|witness| witness.is_kept).map(|witness| &witness.letters);
        let precedents: Vec<_> = words.filter(|word| word.iter().any(|letter| letters.contains(letter))).collect();
        let share = (precedents.iter().filter(|word| word.contains(&trigger)).count() as f32 + 0.5)
            / (precedents.len() as f32 + 1.0);
        TRIGGER_BITS * share * share
    }

    fn text(&self, context: &Context) -> String {
        let mut words = vec!["_".to_string()];
        for hand in Hand::BOTH {
            for step in context.on(hand) {
                let classes: Vec<&str> =
                    step.classes.iter().map(|&class| &*self.idioms.classes[self.classes[class]].text).collect();
                let class = if let [only] = classes[..] {
                    only.into()
                } else {
                    self.idioms.bracketed(&classes.join(self.idioms.bar()))
                };
                for word in [self.idioms.gaps[step.gap].text.clone(), class].into_iter().filter(|word| !word.is_empty())
                {
                    words.insert(if hand == Hand::Left { 0 } else { words.len() }, word);
                }
            }
        }
        words.join(" ")
    }
}

/// The context that holds in this word alone. To the right it names lexical symbols, so that it holds for each of the
/// word's forms that agree so far.
pub fn whole_word(situation: &Situation) -> String {
    let Situation { grammar, columns, fault, word, .. } = situation;
    let mut words = vec![".#.".to_string()];
    for (at, column) in columns.iter().enumerate().skip(1) {
        words.extend((at == fault.place.start).then(|| "_".to_string()));
        let lexical = side_text(&column.lexical, grammar);
        words.extend(match at {
            _ if fault.place.contains(&at) => None,
            _ if at == columns.len() - 1 => Some(".#.".into()),
            _ if column.lexical.is_empty() && (at < fault.place.start || fault.is_extra) => {
                Some(pair_text(column, grammar))
            }
            _ if column.lexical.is_empty() => Some(format!("({})", pair_text(column, grammar))),
            _ if word[at] == grammar.alphabet.other() => Some(lexical),
            _ => Some(format!("{lexical}:")),
        });
    }
    words.join(" ")
}
