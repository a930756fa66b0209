//! What learnt contexts are made of, both as letters for the search and as symbols for the grammar.
//!
//! On one hand, the *flow*, a context may see the surface. On the other it sees only the lexical side. So a word can be
//! worked out from one end to the other, and has just one form. For the same reason, the rule for a symbol passes over
//! insertions on the other hand.

use super::classes::{NaturalClass, Property};
use super::inventory::Inventory;
use super::sites::Sites;
use super::tiers;
use crate::contexts::{Class, Gap, Hand, Vocabulary, Words};
use crate::fsm::LetterSet;
use crate::source::Symbol;
use crate::twolevel::Pair;
use rustc_hash::FxHashSet;
use std::collections::BTreeSet;

const SYMBOL_BITS: f32 = 4.5;
const MEMBER_BITS: f32 = 3.5;
const EDGE_BITS: f32 = 1.0;
/// No edge, sign or major class costs more.
const GENERAL_BITS: f32 = 1.5;
const SIGN_BITS: f32 = 0.7;
/// Rules often look to the next vowel, and seldom past vowels to the next consonant.
const TIER_BITS: f32 = 2.5;
const CONSONANT_TIER_BITS: f32 = 4.0;
/// Where some vowels are neutral, harmony asks whether the word has a back vowel at all.
const BACK_TIER_BITS: f32 = 6.0;
/// An insertion seldom depends on more than its neighbours.
const DISTANT_INSERTION_BITS: f32 = 12.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Level {
    Lexical,
    Surface,
}

impl Level {
    pub fn of(self, pair: Pair) -> Symbol {
        if self == Level::Lexical { pair.lexical } else { pair.surface }
    }
}

/// The pairs that have one of some symbols on one level.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Term {
    pub level: Level,
    pub symbols: BTreeSet<Symbol>,
}

impl Term {
    pub fn new(level: Level, symbols: impl IntoIterator<Item = Symbol>) -> Term {
        Term { level, symbols: symbols.into_iter().collect() }
    }

    pub fn has(&self, pair: Pair) -> bool {
        self.symbols.contains(&self.level.of(pair))
    }
}

/// The pairs that a context passes over on its way to a term.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Skip {
    /// Those of any of these, which may be none.
    Within(Vec<Term>),
    /// All but those of a tier, and the edge.
    Outside(Term),
}

impl Skip {
    pub const NOTHING: Skip = Skip::Within(Vec::new());

    pub fn has(&self, pair: Pair) -> bool {
        match self {
            Skip::Within(terms) => terms.iter().any(|term| term.has(pair)),
            Skip::Outside(tier) => !tier.has(pair) && pair != Pair::EDGE,
        }
    }
}

/// The meaning of each class and each gap of a vocabulary.
#[derive(Default)]
pub struct Meanings {
    pub terms: Vec<Term>,
    pub skips: Vec<Skip>,
    /// For the rules of symbols and for those of insertions, the gaps that may stand on each hand.
    usable: [[Vec<usize>; 2]; 2],
}

impl Meanings {
    pub fn gaps_for(&self, centre: &[Pair]) -> &[Vec<usize>; 2] {
        &self.usable[usize::from(centre.iter().any(|pair| pair.lexical == Symbol::ZERO))]
    }
}

struct Builder<'a> {
    pairs: &'a [Pair],
    flow: Hand,
    vocabulary: Vocabulary,
    meanings: Meanings,
    /// The letters and the level of each class so far.
    known: FxHashSet<(LetterSet, Level)>,
}

pub fn vocabulary(
    inventory: &Inventory,
    classes: &[NaturalClass],
    (sites, words): (&Sites, &Words),
    flow: Hand,
) -> (Vocabulary, Meanings) {
    let pairs = &sites.pairs;
    let vocabulary = Vocabulary { letters: pairs.len(), ..Vocabulary::default() };
    let mut builder = Builder { pairs, flow, vocabulary, meanings: Meanings::default(), known: FxHashSet::default() };
    let is_never_shown = |&symbol: &Symbol| {
        inventory.is_abstract(symbol)
            && !sites.of(symbol).is_empty()
            && sites.of(symbol).iter().all(|site| site.surface == Symbol::ZERO)
    };
    let signs = Term::new(Level::Lexical, inventory.symbols.ordinary().filter(is_never_shown));
    for level in [Level::Surface, Level::Lexical] {
        builder.class(Term::new(level, [Symbol::EDGE]), EDGE_BITS, Some(MEMBER_BITS / 2.0), false);
        for symbol in inventory.symbols.ordinary() {
            let is_sign = signs.symbols.contains(&symbol) || !inventory.text(symbol).contains(char::is_alphanumeric);
            let bits = if is_sign { SIGN_BITS } else { SYMBOL_BITS };
            builder.class(Term::new(level, [symbol]), bits, Some(MEMBER_BITS.min(bits + 1.0)), false);
        }
        for class in classes {
            builder.class(Term::new(level, class.symbols()), class.bits, None, class.properties.len() > 2);
        }
    }
    builder.class(Term::new(Level::Surface, [Symbol::ZERO]), SYMBOL_BITS, None, false);

    let passed: Vec<Term> = Some(signs).filter(|signs| !signs.symbols.is_empty()).into_iter().collect();
    let inserted = Term::new(Level::Lexical, [Symbol::ZERO]);
    let inserted: Vec<Term> =
        Some(inserted).filter(|term| pairs.iter().any(|&pair| term.has(pair))).into_iter().collect();
    builder.gap(Skip::Within(passed.clone()), 0.0, Level::Lexical);
    builder.gap(Skip::NOTHING, 1.0, Level::Lexical);
    builder.gap(Skip::Within([&passed[..], &inserted].concat()), 0.2, Level::Lexical);
    builder.gap(Skip::Within(inserted), 1.2, Level::Lexical);
    builder.gap(Skip::Within(vec![Term::new(Level::Surface, [Symbol::ZERO])]), 1.0, Level::Surface);
    for level in [Level::Surface, Level::Lexical] {
        for class in classes.iter().filter(|class| class.is_major()) {
            let bits = if class.properties == [Property::Vowel(true)] { TIER_BITS } else { CONSONANT_TIER_BITS };
            builder.gap(Skip::Outside(Term::new(level, class.symbols())), bits, level);
        }
    }
    if let Some(back) = inventory.back_vowels() {
        builder.gap(Skip::Outside(Term::new(Level::Surface, back)), BACK_TIER_BITS, Level::Surface);
    }
    for tier in tiers::discover(sites, words, classes, flow) {
        let level = tier.term.level;
        builder.gap(Skip::Outside(tier.term), TIER_BITS + tier.bits, level);
    }
    (builder.vocabulary, builder.meanings)
}

impl Builder<'_> {
    fn hands(&self, level: Level) -> [bool; 2] {
        Hand::BOTH.map(|hand| level == Level::Lexical || hand == self.flow)
    }

    fn letters(&self, has: impl Fn(Pair) -> bool) -> LetterSet {
        (0..self.pairs.len()).filter(|&letter| has(self.pairs[letter])).collect()
    }

    /// Leaves it out if the examples cannot tell it from an earlier one.
    fn class(&mut self, term: Term, bits: f32, bits_in_union: Option<f32>, is_rare: bool) {
        let letters = self.letters(|pair| term.has(pair));
        if letters.is_empty() || !self.known.insert((letters.clone(), term.level)) {
            return;
        }
        let mut hands = self.hands(term.level);
        if term.level == Level::Lexical
            && bits_in_union.is_none()
            && self.known.contains(&(letters.clone(), Level::Surface))
        {
            hands[self.flow as usize] = false;
        }
        self.vocabulary.classes.push(Class {
            letters,
            bits,
            hands,
            family: term.level as usize,
            bits_in_union,
            is_rare,
            is_specific: bits > GENERAL_BITS,
        });
        self.meanings.terms.push(term);
    }

    fn gap(&mut self, skip: Skip, bits: f32, level: Level) {
        let letters = self.letters(|pair| skip.has(pair));
        let passes_insertions = self.pairs.iter().all(|&pair| pair.lexical != Symbol::ZERO || skip.has(pair));
        let gaps = &mut self.vocabulary.gaps;
        for (is_of_insertion, usable) in [false, true].into_iter().zip(&mut self.meanings.usable) {
            for (hand, usable) in Hand::BOTH.into_iter().zip(usable) {
                let is_sound = hand == self.flow || (level == Level::Lexical && (is_of_insertion || passes_insertions));
                if is_sound && usable.iter().all(|&earlier| gaps[earlier].letters != letters) {
                    usable.push(gaps.len());
                }
            }
            let is_odd = is_of_insertion && matches!(skip, Skip::Outside(_));
            gaps.push(Gap {
                letters: letters.clone(),
                bits: if is_odd { bits + DISTANT_INSERTION_BITS } else { bits },
            });
            self.meanings.skips.push(skip.clone());
        }
    }
}
