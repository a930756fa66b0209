//! The aligned examples as places, each with the symbol that it has and the one that it shows.

use crate::contexts::{Hand, Place, Words};
use crate::fsm::Letter;
use crate::source::{Symbol, grouped};
use crate::twolevel::Pair;
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

/// The symbols on each hand by which two sites count as the same case.
const WINDOW: usize = 3;
/// The sites of one case together weigh as their number to this power. A stem comes again in each of its forms.
const REPEATS: f32 = 0.7;

pub struct Site {
    pub place: Place,
    pub example: usize,
    pub surface: Symbol,
    pub weight: f32,
    /// What other forms of the same word have here, where they first part from this one.
    pub variants: Vec<Symbol>,
}

pub struct Sites {
    /// The pairs that the examples have. The index of each is its letter.
    pub pairs: Vec<Pair>,
    /// By the index of the lexical symbol. Those of the zero are the insertions, and the spaces that have none.
    by_lexical: Vec<Vec<Site>>,
}

impl Sites {
    /// `flow` is the hand on which rules may look at the surface.
    pub fn new(aligned: &[Vec<Pair>], symbols: usize, flow: Hand) -> (Sites, Words) {
        let pairs: BTreeSet<Pair> = aligned.iter().flatten().copied().chain([Pair::EDGE]).collect();
        let pairs: Vec<Pair> = pairs.into_iter().collect();
        let has_insertions = pairs.iter().any(|pair| pair.lexical == Symbol::ZERO);
        let mut sites = Sites { by_lexical: (0..symbols).map(|_| Vec::new()).collect(), pairs };
        let mut words = Words::default();
        let framed: Vec<Vec<Pair>> =
            aligned.iter().map(|word| [&[Pair::EDGE], &word[..], &[Pair::EDGE]].concat()).collect();
        let lexical = |word: &[Pair]| -> Vec<Symbol> {
            word.iter().map(|pair| pair.lexical).filter(|&symbol| symbol != Symbol::ZERO).collect()
        };
        let mut cases: FxHashMap<&[Pair], f32> = FxHashMap::default();
        for word in &framed {
            for at in 1..word.len() - 1 {
                *cases.entry(window(word, at)).or_default() += 1.0;
            }
        }
        for (_, forms) in grouped(framed.iter().enumerate().map(|(example, word)| (lexical(word), example))) {
            let share = 1.0 / forms.len() as f32;
            for &example in &forms {
                let word = &framed[example];
                let letters: Vec<Letter> = word.iter().filter_map(|&pair| sites.letter(pair)).collect();
                let start = words.add(&letters);
                for (at, pair) in word.iter().enumerate().filter(|&(_, &pair)| pair != Pair::EDGE) {
                    let others = forms.iter().filter_map(|&other| parting(word, &framed[other], at, flow));
                    sites.by_lexical[pair.lexical.index()].push(Site {
                        place: Place::at(start + at),
                        example,
                        surface: pair.surface,
                        weight: share * cases[window(word, at)].powf(REPEATS - 1.0),
                        variants: others.collect(),
                    });
                }
                // A rule sees the spaces outside the edges too.
                for at in (0..=word.len()).filter(|_| has_insertions) {
                    let place = Place::before(start + at);
                    let site = Site { place, example, surface: Symbol::ZERO, weight: share, variants: Vec::new() };
                    sites.by_lexical[Symbol::ZERO.index()].push(site);
                }
            }
        }
        (sites, words)
    }

    pub fn letter(&self, pair: Pair) -> Option<Letter> {
        self.pairs.binary_search(&pair).ok()
    }

    pub fn of(&self, lexical: Symbol) -> &[Site] {
        &self.by_lexical[lexical.index()]
    }

    /// The lexical symbols that have sites.
    pub fn symbols(&self) -> impl Iterator<Item = Symbol> {
        (0..self.by_lexical.len() as u32).map(Symbol::of).filter(|&symbol| !self.of(symbol).is_empty())
    }
}

fn window(word: &[Pair], at: usize) -> &[Pair] {
    &word[at.saturating_sub(WINDOW)..word.len().min(at + WINDOW + 1)]
}

/// What `other` shows at a column of `word`, if that is the first at which they differ, coming from `flow`.
fn parting(word: &[Pair], other: &[Pair], at: usize, flow: Hand) -> Option<Symbol> {
    let (pair, is_first) = match flow {
        Hand::Left => (other.get(at)?, other.starts_with(&word[..at])),
        Hand::Right => (other.get((other.len() + at).checked_sub(word.len())?)?, other.ends_with(&word[at + 1..])),
    };
    (is_first && pair.lexical == word[at].lexical && *pair != word[at]).then_some(pair.surface)
}
