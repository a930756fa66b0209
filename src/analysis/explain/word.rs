//! One subrule's view of one word: where its centre could stand, and how its contexts fit there.

use crate::fsm::{Budget, DEAD, Lang, Letter, LetterSet, Stopped};
use crate::source::Symbol;
use crate::twolevel::{Centre, Context, Grammar, Subrule};
use std::ops::Range;

/// What it costs for an item of a context to fail, or for the word to hold a pair too many.
pub const MISS: u32 = 10;
/// What it costs for an item to fail that would match with its colon on the other side.
const MOVED_COLON: u32 = 5;
/// What it costs for an item to fail that has a symbol of the pair in some other pair.
const HALF_MISS: u32 = 8;

pub struct RuleView<'a> {
    pub grammar: &'a Grammar,
    /// With both edges.
    pub letters: &'a [Letter],
    pub subrule: &'a Subrule,
    pub budget: &'a Budget,
}

/// How nearly a context holds around a place.
#[derive(Clone, Debug)]
pub struct Fit {
    /// 0 if it holds.
    pub cost: u32,
    /// How much the context says about a word, in bits.
    pub narrowness: u32,
    /// What matches, from the place outward, before the first failure on each side.
    pub stretch: Range<usize>,
    pub failure: Option<Mismatch>,
}

/// The same for one side.
struct SideFit {
    cost: u32,
    /// The columns before the first failure.
    matched: usize,
    failure: Option<Mismatch>,
}

impl Fit {
    /// How unlikely it is that the context was meant to hold here. Of two that fail alike, the one that gets more of
    /// the word right by chance would be the greater coincidence.
    pub fn distance(&self) -> u32 {
        const MOST_CREDIT: u32 = 32;
        if self.cost == 0 { 0 } else { 2 * self.cost + MOST_CREDIT - (self.narrowness / 2).min(MOST_CREDIT) }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Mismatch {
    pub is_left: bool,
    /// The index of the item within its side.
    pub item: usize,
    /// The column that it meets, unless the word has ended.
    pub column: Option<usize>,
}

impl RuleView<'_> {
    fn seen(&self, range: Range<usize>) -> impl DoubleEndedIterator<Item = usize> {
        range.filter(|&at| !self.subrule.skipped.contains(self.letters[at]))
    }

    fn seen_letters(&self, range: Range<usize>) -> impl Iterator<Item = Letter> {
        self.seen(range).map(|at| self.letters[at])
    }

    /// Each stretch that has the centre's lexical side, and whether it is the centre itself.
    pub fn sites(&self) -> Result<Vec<(Range<usize>, bool)>, Stopped> {
        let alphabet = &self.grammar.alphabet;
        let length = self.letters.len();
        let mut sites = Vec::new();
        match (self.subrule.letter, &self.grammar.instance(self.subrule).centre) {
            (Some(centre), _) => {
                let lexical = alphabet.pair(centre).lexical;
                let same = (0..length).filter(|&at| alphabet.pair(self.letters[at]).lexical == lexical);
                sites.extend(same.map(|at| (at..at + 1, self.letters[at] == centre)));
                sites.extend((0..=length).filter(|_| lexical == Symbol::ZERO).map(|at| (at..at, false)));
            }
            (None, Centre::Strings { strings, rivals }) => {
                for place in (0..=length).flat_map(|start| (start..=length).map(move |end| start..end)) {
                    for (lang, is_centre) in [(strings, true), (rivals, false)] {
                        if lang.dfa(self.budget)?.accepts(self.seen_letters(place.clone())) {
                            sites.push((place.clone(), is_centre));
                        }
                    }
                }
            }
            (None, Centre::Letters(_)) => {}
        }
        Ok(sites)
    }

    /// Whether `place` is among `places`.
    pub fn holds(&self, places: &Lang, place: &Range<usize>) -> Result<bool, Stopped> {
        let marked = self
            .seen_letters(0..place.start)
            .chain([self.grammar.alphabet.len()])
            .chain(self.seen_letters(place.end..self.letters.len()));
        Ok(places.dfa(self.budget)?.accepts(marked))
    }

    pub fn fit(&self, context: &Context, place: &Range<usize>) -> Result<Fit, Stopped> {
        let before: Vec<usize> = self.seen(0..place.start).rev().collect();
        let after: Vec<usize> = self.seen(place.end..self.letters.len()).collect();
        let left = self.fit_side(context.left.iter().enumerate().rev(), &before, true)?;
        let right = self.fit_side(context.right.iter().enumerate(), &after, false)?;
        let start = left.matched.checked_sub(1).map_or(place.start, |last| before[last]);
        let end = right.matched.checked_sub(1).map_or(place.end, |last| after[last] + 1);
        let needed = context.left.iter().chain(&context.right).filter(|item| !item.is_nullable());
        let narrowness = needed.map(|item| self.narrowness(item)).sum();
        Ok(Fit {
            cost: left.cost + right.cost,
            narrowness,
            stretch: start..end,
            failure: left.failure.or(right.failure),
        })
    }

    /// Matches items against `columns`, both from the centre outward.
    fn fit_side<'l>(
        &self,
        items: impl Iterator<Item = (usize, &'l Lang)>,
        columns: &[usize],
        is_left: bool,
    ) -> Result<SideFit, Stopped> {
        const FAR: u32 = u32::MAX / 2;
        // The least cost at which the items so far take up each number of columns.
        let surplus = MISS + self.grammar.alphabet.len().ilog2() / 2;
        let mut costs: Vec<u32> = (0..=columns.len() as u32).map(|count| count * surplus).collect();
        let mut failure: Option<(usize, Mismatch)> = None;
        for (item, lang) in items {
            let mut next = vec![FAR; costs.len()];
            for (from, &cost) in costs.iter().enumerate().filter(|&(_, &cost)| cost <= 6 * MISS) {
                next[from] = next[from].min(cost + MISS + self.narrowness(lang));
                if let Some(&column) = columns.get(from) {
                    next[from + 1] = next[from + 1].min(cost + self.miss(lang, self.letters[column]));
                }
                self.matches(lang, &columns[from..], is_left, |length| {
                    next[from + length] = next[from + length].min(cost)
                })?;
            }
            for at in 1..next.len() {
                next[at] = next[at].min(next[at - 1] + surplus);
            }
            if let (Some(reached), false) = (costs.iter().rposition(|&cost| cost == 0), next.contains(&0)) {
                failure = Some((reached, Mismatch { is_left, item, column: columns.get(reached).copied() }));
            }
            costs = next;
        }
        let (matched, &cost) =
            costs.iter().enumerate().min_by_key(|&(_, cost)| cost).expect("there is a cost for no columns");
        Ok(SideFit {
            cost: cost.min(100 * MISS),
            matched: failure.map_or(matched, |(reached, _)| reached),
            failure: failure.map(|(_, mismatch)| mismatch),
        })
    }

    /// Calls `found` with each number of `columns` that `lang` matches.
    fn matches(
        &self,
        lang: &Lang,
        columns: &[usize],
        is_left: bool,
        mut found: impl FnMut(usize),
    ) -> Result<(), Stopped> {
        let letter = |&column: &usize| self.letters[column];
        if let Some(set) = lang.as_letters() {
            if columns.first().is_some_and(|column| set.contains(letter(column))) {
                found(1);
            }
            return Ok(());
        }
        let dfa = lang.dfa(self.budget)?;
        if is_left {
            for length in 0..=columns.len() {
                if dfa.accepts(columns[..length].iter().rev().map(letter)) {
                    found(length);
                }
            }
        } else {
            let mut rest = columns.iter();
            let states = std::iter::successors(Some(dfa.start()), |&state| {
                Some(dfa.step(state, letter(rest.next()?))).filter(|&next| next != DEAD)
            });
            for (length, _) in states.enumerate().filter(|&(_, state)| dfa.is_final(state)) {
                found(length);
            }
        }
        Ok(())
    }

    /// How much an item says, in bits. A rule that asks for `X7` and meets `Q2` is about other words, while one that
    /// asks for a vowel and meets a consonant may be about this word, and wrong.
    fn narrowness(&self, lang: &Lang) -> u32 {
        let all = self.grammar.alphabet.len();
        lang.as_letters().map_or(all.ilog2() / 2, |set| (all / set.len().max(1)).max(1).ilog2())
    }

    /// What it costs for an item to meet a letter that it does not match.
    fn miss(&self, lang: &Lang, letter: Letter) -> u32 {
        let alphabet = &self.grammar.alphabet;
        let pair = alphabet.pair(letter);
        let Some(set) = lang.as_letters() else { return MISS + self.narrowness(lang) };
        let has_all = |letters: &[Letter]| !letters.is_empty() && letters.iter().all(|&other| set.contains(other));
        let is_mirrored = has_all(alphabet.with_surface(pair.lexical))
            || (pair.surface != Symbol::ZERO && has_all(alphabet.with_lexical(pair.surface)));
        if is_mirrored && !pair.is_identity() {
            MOVED_COLON
        } else if self.shares_a_side(set, letter) {
            HALF_MISS + self.narrowness(lang)
        } else {
            MISS + self.narrowness(lang)
        }
    }

    /// Whether a symbol of `letter` is on either side of a pair in `set`.
    fn shares_a_side(&self, set: &LetterSet, letter: Letter) -> bool {
        let alphabet = &self.grammar.alphabet;
        let pair = self.grammar.alphabet.pair(letter);
        let symbols = [pair.lexical, pair.surface].into_iter().filter(|&symbol| symbol != Symbol::ZERO);
        symbols
            .flat_map(|symbol| alphabet.with_lexical(symbol).iter().chain(alphabet.with_surface(symbol)))
            .any(|&other| set.contains(other))
    }
}
