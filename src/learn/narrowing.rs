//! Narrows finished rules to what their examples show, where a class was chosen only for being cheap to write.
//!
//! - **Invariant.** A rule keeps every site that needs it.

use super::induction::{Learner, Rule};
use super::terms::{Level, Term};
use crate::contexts::{Hand, Place};
use crate::fsm::Letter;
use crate::source::Symbol;
use crate::twolevel::Pair;
use std::collections::BTreeSet;

/// So many sites with one and the same consonant are no sample of a class.
const TELLING_SITES: usize = 4;

/// A rule is an accident if fewer than one in `RARE` of its symbol's sites need it, in at most so many stems.
const RARE: usize = 40;
const FEW_STEMS: usize = 3;
/// Words that start with the same so many letters, the edge among them, count as one stem.
const STEM_LETTERS: usize = 4;

/// A step of a context.
#[derive(Clone, Copy)]
struct Slot {
    hand: Hand,
    at: usize,
}

fn slots(rule: &Rule) -> Vec<Slot> {
    Hand::BOTH.into_iter().flat_map(|hand| (0..rule.context.on(hand).len()).map(move |at| Slot { hand, at })).collect()
}

/// The symbol that a pair writes, or else the one that it deletes.
pub fn twin_of(pair: Pair) -> Symbol {
    if pair.surface == Symbol::ZERO { pair.lexical } else { pair.surface }
}

impl Learner<'_> {
    /// Gives each pair of a doubling, a copying or the loss of a double a rule of its own, which names its twin.
    pub(super) fn name_twins(&self, rules: &mut Vec<Rule>) {
        let twins: usize = (0..rules.len()).filter_map(|at| self.with_twins(rules, at)).map(|own| own.len()).sum();
        // One alone may be chance.
        for at in (0..rules.len()).rev().filter(|_| twins > 1) {
            if let Some(own) = self.with_twins(rules, at) {
                rules.splice(at..=at, own);
            }
        }
    }

    /// Drops the rules that only describe a few odd stems of a symbol that has very many sites.
    pub(super) fn drop_accidents(&self, rules: &mut Vec<Rule>) {
        for at in (0..rules.len()).rev() {
            let places: Vec<Place> = self.support(rules, at).into_iter().flat_map(|(_, places)| places).collect();
            let stems: BTreeSet<Vec<Letter>> = places.iter().map(|&place| self.start_of_word(place)).collect();
            let is_rare = |pair: &Pair| {
                self.inventory.is_abstract(pair.lexical) && places.len() * RARE < self.sites.of(pair.lexical).len()
            };
            if stems.len() <= FEW_STEMS && rules[at].centre.iter().all(is_rare) && !rules[at].context.is_empty() {
                rules.remove(at);
            }
        }
    }

    fn start_of_word(&self, place: Place) -> Vec<Letter> {
        let words = &self.searcher.words;
        let before = (0..=place.beside[0]).rev().find(|&column| words.letter(column).is_none()).unwrap_or(0);
        (before + 1..).map_while(|column| words.letter(column)).take(STEM_LETTERS).collect()
    }

    /// Puts a consonant for its class in the context of an insertion, if its examples all have that one.
    pub(super) fn name_lone_consonants(&self, rules: &mut [Rule]) {
        for at in 0..rules.len() {
            let places: Vec<Place> = self.support(rules, at).into_iter().flat_map(|(_, places)| places).collect();
            // The rules of a doubling must stay alike, so that they can be written as one.
            if rules[at].centre.iter().any(|pair| pair.lexical != Symbol::ZERO) || self.with_twins(rules, at).is_some()
            {
                continue;
            }
            let rule = &mut rules[at];
            for slot in slots(rule).into_iter().filter(|_| places.len() >= TELLING_SITES) {
                let is_consonant = |&symbol: &Symbol| self.inventory.sound(symbol).is_vowel == Some(false);
                let symbol = self.lone_symbol(rule, slot, &places).filter(is_consonant);
                if let Some(narrow) = symbol.and_then(|symbol| self.with_symbol(rule, slot, symbol)) {
                    *rule = narrow;
                }
            }
        }
    }

    /// The rules for the pairs of the one at `at`. Nothing unless each pair always has its twin in one slot.
    fn with_twins(&self, rules: &[Rule], at: usize) -> Option<Vec<Rule>> {
        let rule = &rules[at];
        let support = self.support(rules, at);
        let in_slot = |slot: Slot| {
            let own = |(pair, places): &(Pair, Vec<Place>)| {
                let twin = self.lone_symbol(rule, slot, places).filter(|&symbol| symbol == twin_of(*pair))?;
                Some(Rule { centre: vec![*pair], ..self.with_symbol(rule, slot, twin)? })
            };
            support.iter().map(own).collect::<Option<Vec<Rule>>>()
        };
        slots(rule).into_iter().filter(|_| !support.is_empty()).find_map(in_slot)
    }

    /// Each pair of the rule at `at`, with the places that would be wrong without it, if there are any.
    fn support(&self, rules: &[Rule], at: usize) -> Vec<(Pair, Vec<Place>)> {
        let prediction = self.predict(&[&rules[..at], &rules[at + 1..]].concat(), at);
        let places = |pair: Pair| -> Vec<Place> {
            let needed = self.stakes(pair, &prediction).filter(|stake| stake.gain > 0.0).map(|stake| stake.place);
            needed.filter(|&place| self.searcher.holds(&rules[at].context, place)).collect()
        };
        rules[at].centre.iter().map(|&pair| (pair, places(pair))).filter(|(_, places)| !places.is_empty()).collect()
    }

    fn level_of(&self, rule: &Rule, slot: Slot) -> Level {
        self.meanings.terms[rule.context.on(slot.hand)[slot.at].classes[0]].level
    }

    /// The symbol that all these places have in a slot, if it is one and the same.
    fn lone_symbol(&self, rule: &Rule, slot: Slot, places: &[Place]) -> Option<Symbol> {
        let letters =
            places.iter().filter_map(|&place| self.searcher.letter_met(&rule.context, slot.hand, slot.at, place));
        let level = self.level_of(rule, slot);
        let symbols: BTreeSet<Symbol> = letters.map(|letter| level.of(self.sites.pairs[letter])).collect();
        symbols.first().copied().filter(|_| symbols.len() == 1)
    }

    fn with_symbol(&self, rule: &Rule, slot: Slot, symbol: Symbol) -> Option<Rule> {
        let wanted = Term::new(self.level_of(rule, slot), [symbol]);
        let class = self.meanings.terms.iter().position(|term| *term == wanted)?;
        let mut narrow = rule.clone();
        narrow.context.steps[slot.hand as usize][slot.at].classes = vec![class];
        Some(narrow)
    }
}
