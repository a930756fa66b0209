//! Learns an ordered list of rules, in which a later one overrides an earlier one.
//!
//! - **Formula.** It seeks the shortest description: the bits of the rules, and those of pointing out each site
//!   that they get wrong, which is dearer the rarer such sites are. The rule that saves most is added until none saves any. Then each is sought again, given the others.
//! - **Invariant.** A rule is judged on the true surface of its context, so sites are independent of each other.
//! - **Cost.** One search for each pair and each change, and again for those whose symbols a new rule has touched.

use super::changes::Change;
use super::classes::NaturalClass;
use super::inventory::Inventory;
use super::priors::FAMILIAR_BITS;
use super::sites::{Site, Sites};
use super::terms::{Meanings, Term};
use crate::contexts::{Context, Goal, Searcher, Stake};
use crate::fsm::{Cancel, Stopped};
use crate::source::Symbol;
use crate::twolevel::Pair;
use std::collections::BTreeSet;

/// An error costs `ERROR_BITS + RARITY · log₂(sites / errors)`, counted over its lexical symbol.
const ERROR_BITS: f32 = 4.0;
const RARITY: f32 = 0.8;
/// The cost of an error until it is known how many there are.
const FIRST_ERROR_BITS: f32 = 11.0;
/// Its cost when whole grammars are compared.
const JUDGED_ERROR_BITS: f32 = 14.0;
/// How much worse it is to spoil a site than to leave one wrong.
const SPOILING: f32 = 1.5;
/// The share of an error that it costs to turn one wrong symbol into another.
const MEDDLING: f32 = 0.3;
/// The discount on a context that has what the change gives, as in assimilation.
const LIKENESS_BITS: f32 = 1.5;
const MAX_RULES: usize = 500;
const REVISIONS: usize = 2;

#[derive(Clone)]
pub struct Rule {
    /// No two have the same lexical symbol.
    pub centre: Vec<Pair>,
    pub context: Context,
    /// What it costs beside its context, less whatever of that is known from elsewhere.
    pub(super) centre_bits: f32,
}

/// For each lexical symbol and each of its sites, what some rules make of it.
#[derive(Clone)]
pub(super) struct Prediction(Vec<Vec<Outcome>>);

#[derive(Clone, Copy)]
struct Outcome {
    surface: Symbol,
    /// Whether a rule later than the one in hand decides it.
    is_settled: bool,
}

/// A centre from which to search, with the rule that the last search gave.
struct Seed {
    centre: Vec<Pair>,
    found: Option<(f32, Rule)>,
    is_stale: bool,
}

pub struct Learner<'a> {
    pub inventory: &'a Inventory,
    pub classes: &'a [NaturalClass],
    pub changes: &'a [Change],
    pub sites: &'a Sites,
    pub searcher: &'a Searcher,
    pub meanings: &'a Meanings,
    pub cancel: &'a Cancel,
    /// What an error costs, by the index of its lexical symbol. It may start empty.
    pub error_bits: Vec<f32>,
}

impl Learner<'_> {
    /// What a symbol shows where no rule applies: itself, unless it is abstract.
    pub fn default_of(&self, lexical: Symbol) -> Symbol {
        let sites = self.sites.of(lexical);
        let shown: BTreeSet<Symbol> = sites.iter().map(|site| site.surface).collect();
        let uses = |&surface: &Symbol| sites.iter().filter(|site| site.surface == surface).count();
        shown.into_iter().max_by_key(uses).filter(|_| self.inventory.is_abstract(lexical)).unwrap_or(lexical)
    }

    /// The rules, and the bits that they and their errors take.
    pub fn learn(&mut self) -> Result<(Vec<Rule>, f32), Stopped> {
        self.error_bits = vec![FIRST_ERROR_BITS; self.inventory.symbols.len()];
        let mut rules = Vec::new();
        let mut seeds = self.seeds();
        self.add_rules(&mut rules, &mut seeds)?;
        let errors = self.errors(&rules);
        for &(lexical, errors) in &errors {
            let rarity = self.sites.of(lexical).len() as f32 / (1.0 + errors);
            self.error_bits[lexical.index()] = ERROR_BITS + RARITY * rarity.log2().max(0.0);
        }
        mark_stale(&mut seeds, &errors.iter().map(|&(lexical, _)| lexical).collect());
        for _ in 0..REVISIONS {
            let touched = self.revise(&mut rules)?;
            mark_stale(&mut seeds, &touched);
            let before = rules.len();
            self.add_rules(&mut rules, &mut seeds)?;
            if touched.is_empty() && rules.len() == before {
                break;
            }
        }
        for at in 0..rules.len() {
            let rule = rules.remove(at);
            let prediction = self.predict(&rules, at);
            let tight = self.tightened(self.nearest(rule, &prediction), &prediction);
            rules.insert(at, tight);
        }
        self.put_local_rules_last(&mut rules);
        self.add_overridden_rules(&mut rules, &seeds)?;
        let of_rules: f32 = rules.iter().map(|rule| rule.centre_bits + self.searcher.bits(&rule.context, &[])).sum();
        let of_errors: f32 = self.errors(&rules).iter().map(|(_, errors)| errors * JUDGED_ERROR_BITS).sum();
        self.drop_accidents(&mut rules);
        self.name_twins(&mut rules);
        self.name_lone_consonants(&mut rules);
        Ok((rules, of_rules + of_errors))
    }

    /// For each lexical symbol, the weight of the sites that the rules get wrong.
    pub(super) fn errors(&self, rules: &[Rule]) -> Vec<(Symbol, f32)> {
        let prediction = self.predict(rules, rules.len());
        let of_symbol = |lexical: Symbol| {
            let all = self.sites.of(lexical).iter().zip(&prediction.0[lexical.index()]);
            (lexical, all.filter(|(site, own)| !allows(site, own.surface)).map(|(site, _)| site.weight).sum())
        };
        self.sites.symbols().map(of_symbol).collect()
    }

    fn seeds(&self) -> Vec<Seed> {
        let varies = |pair: &&Pair| self.sites.of(pair.lexical).iter().any(|site| site.surface != pair.lexical);
        let mut centres: Vec<Vec<Pair>> = self.sites.pairs.iter().filter(varies).map(|&pair| vec![pair]).collect();
        centres.extend(Some(vec![Pair::same(Symbol::ZERO)]).filter(|_| !self.sites.of(Symbol::ZERO).is_empty()));
        for change in self.changes {
            for class in [None, Some(true), Some(false)] {
                let is_in = |pair: &Pair| class.is_none() || self.inventory.sound(pair.lexical).is_vowel == class;
                let centre: Vec<Pair> = change.seen.iter().copied().filter(is_in).collect();
                let is_function = centre.windows(2).all(|two| two[0].lexical != two[1].lexical);
                if centre.len() > 1 && is_function && !centres.contains(&centre) {
                    centres.push(centre);
                }
            }
        }
        centres.into_iter().map(|centre| Seed { centre, found: None, is_stale: true }).collect()
    }

    fn add_rules(&self, rules: &mut Vec<Rule>, seeds: &mut [Seed]) -> Result<(), Stopped> {
        let mut prediction = self.predict(rules, rules.len());
        while rules.len() < MAX_RULES {
            // A stale seed cannot save more than its wrong sites cost, which often spares it the search.
            let hope = |seed: &Seed| match seed.is_stale {
                true => self.most_to_gain(&seed.centre, &prediction) - FAMILIAR_BITS,
                false => seed.found.as_ref().map_or(0.0, |(score, _)| *score),
            };
            let mut hopes: Vec<f32> = seeds.iter().map(hope).collect();
            let best = loop {
                let at = (0..seeds.len()).max_by(|&a, &b| hopes[a].total_cmp(&hopes[b]).then(b.cmp(&a)));
                let Some(at) = at.filter(|&at| hopes[at] > 0.0) else { return Ok(()) };
                if !seeds[at].is_stale {
                    break at;
                } else if self.cancel.is_cancelled() {
                    return Err(Stopped::Cancelled);
                }
                let found = self.best_offer(&seeds[at].centre, rules, &prediction);
                hopes[at] = found.as_ref().map_or(0.0, |(score, _)| *score);
                seeds[at].found = found;
                seeds[at].is_stale = false;
            };
            let Some((_, rule)) = seeds[best].found.take() else { return Ok(()) };
            self.apply(&rule, false, &mut prediction);
            mark_stale(seeds, &rule.centre.iter().map(|pair| pair.lexical).collect());
            seeds[best].is_stale = true;
            rules.push(rule);
        }
        Ok(())
    }

    /// A rule may be worth having only if the last one for its symbol overrides it.
    fn add_overridden_rules(&self, rules: &mut Vec<Rule>, seeds: &[Seed]) -> Result<(), Stopped> {
        let mut whole = self.predict(rules, rules.len());
        for centre in seeds.iter().map(|seed| &seed.centre).filter(|centre| centre.len() == 1) {
            let last = rules.iter().rposition(|rule| rule.centre.iter().any(|pair| pair.lexical == centre[0].lexical));
            let Some(place) = last.filter(|_| self.most_to_gain(centre, &whole) > FAMILIAR_BITS) else { continue };
            if self.cancel.is_cancelled() {
                return Err(Stopped::Cancelled);
            }
            let offer = self.best_offer(centre, rules, &self.predict(rules, place));
            if let Some((_, rule)) = offer.filter(|(score, _)| *score > 0.0 && rules.len() < MAX_RULES) {
                rules.insert(place, rule);
                whole = self.predict(rules, rules.len());
            }
        }
        Ok(())
    }

    fn best_offer(&self, centre: &[Pair], rules: &[Rule], prediction: &Prediction) -> Option<(f32, Rule)> {
        let offers = [
            self.best_rule(centre, prediction),
            self.analogous_rule(centre, rules, prediction),
            self.parting_rule(centre, prediction),
        ];
        offers.into_iter().flatten().max_by(|a, b| a.0.total_cmp(&b.0))
    }

    /// Drops or replaces each rule if that shortens the whole, and gives the symbols that it has touched.
    fn revise(&self, rules: &mut Vec<Rule>) -> Result<BTreeSet<Symbol>, Stopped> {
        let mut touched = BTreeSet::new();
        for at in (0..rules.len()).rev() {
            if self.cancel.is_cancelled() {
                return Err(Stopped::Cancelled);
            }
            let old = rules.remove(at);
            let prediction = self.predict(rules, at);
            let score = self.score(&old, &prediction);
            let rivals = [
                self.best_rule(&old.centre, &prediction),
                self.recentred(&old.centre, old.context.clone(), &prediction),
            ];
            let best = rivals.into_iter().flatten().max_by(|a, b| a.0.total_cmp(&b.0));
            let new = best.filter(|(own, _)| *own > score.max(0.0) + 0.1).map(|(_, rule)| rule);
            if new.is_some() || score <= 0.0 {
                touched
                    .extend(old.centre.iter().chain(new.iter().flat_map(|new| &new.centre)).map(|pair| pair.lexical));
            }
            if let Some(rule) = new.or((score > 0.0).then_some(old)) {
                rules.insert(at, rule);
            }
        }
        Ok(touched)
    }

    /// What the rules make of each site, as a rule that would stand before the one at `place` sees it.
    pub(super) fn predict(&self, rules: &[Rule], place: usize) -> Prediction {
        let start = |lexical: Symbol| {
            vec![Outcome { surface: self.default_of(lexical), is_settled: false }; self.sites.of(lexical).len()]
        };
        let mut prediction = Prediction((0..self.inventory.symbols.len() as u32).map(Symbol::of).map(start).collect());
        for (at, rule) in rules.iter().enumerate() {
            self.apply(rule, at >= place, &mut prediction);
        }
        prediction
    }

    fn apply(&self, rule: &Rule, is_settled: bool, prediction: &mut Prediction) {
        for pair in &rule.centre {
            for (site, outcome) in self.sites.of(pair.lexical).iter().zip(&mut prediction.0[pair.lexical.index()]) {
                if self.searcher.holds(&rule.context, site.place) {
                    *outcome = Outcome { surface: pair.surface, is_settled };
                }
            }
        }
    }

    /// What each site of the pair's lexical symbol would gain by showing its surface.
    pub(super) fn stakes(&self, pair: Pair, prediction: &Prediction) -> impl Iterator<Item = Stake> {
        let all = self.sites.of(pair.lexical).iter().zip(&prediction.0[pair.lexical.index()]);
        all.filter(move |(_, outcome)| !outcome.is_settled && outcome.surface != pair.surface).map(
            move |(site, outcome)| {
                let errors = match (allows(site, outcome.surface), allows(site, pair.surface)) {
                    (false, true) => 1.0,
                    (true, false) => -SPOILING,
                    (false, false) => -MEDDLING,
                    // Free variation is worth a rule that adds the other form.
                    (true, true) => f32::from(site.surface == pair.surface && outcome.surface == pair.lexical),
                };
                Stake { place: site.place, gain: errors * site.weight * self.error_bits[pair.lexical.index()] }
            },
        )
    }

    pub(super) fn most_to_gain(&self, centre: &[Pair], prediction: &Prediction) -> f32 {
        centre.iter().flat_map(|&pair| self.stakes(pair, prediction)).map(|stake| stake.gain.max(0.0)).sum()
    }

    pub(super) fn gain(&self, pair: Pair, context: &Context, prediction: &Prediction) -> f32 {
        let stakes = self.stakes(pair, prediction);
        stakes.filter(|stake| self.searcher.holds(context, stake.place)).map(|stake| stake.gain).sum()
    }

    pub(super) fn score(&self, rule: &Rule, prediction: &Prediction) -> f32 {
        let gain: f32 = rule.centre.iter().map(|&pair| self.gain(pair, &rule.context, prediction)).sum();
        gain - rule.centre_bits - self.searcher.bits(&rule.context, &self.discounts(&rule.centre))
    }

    pub(super) fn discounts(&self, centre: &[Pair]) -> Vec<f32> {
        let is_alike = |term: &Term| {
            centre.iter().all(|pair| term.symbols.contains(&pair.surface) && !term.symbols.contains(&pair.lexical))
        };
        self.meanings.terms.iter().map(|term| if is_alike(term) { LIKENESS_BITS } else { 0.0 }).collect()
    }

    fn best_rule(&self, centre: &[Pair], prediction: &Prediction) -> Option<(f32, Rule)> {
        let stakes: Vec<Stake> = centre.iter().flat_map(|&pair| self.stakes(pair, prediction)).collect();
        let gaps = self.meanings.gaps_for(centre);
        let goal = Goal { stakes: &stakes, is_anchored: false, gaps, discounts: &self.discounts(centre), most: 1 };
        let context = self.searcher.search(&goal).into_iter().next()?.context;
        let (score, rule) = self.recentred(centre, context, prediction)?;
        if rule.centre == centre {
            return Some((score, rule));
        }
        let stakes: Vec<Stake> = rule.centre.iter().flat_map(|&pair| self.stakes(pair, prediction)).collect();
        let goal = Goal { stakes: &stakes, discounts: &self.discounts(&rule.centre), ..goal };
        let polished = Rule { context: self.searcher.polish(&rule.context, &goal).context, ..rule.clone() };
        let other = self.score(&polished, prediction);
        Some(if other > score { (other, polished) } else { (score, rule) })
    }
}

fn allows(site: &Site, surface: Symbol) -> bool {
    site.surface == surface || site.variants.contains(&surface)
}

fn mark_stale(seeds: &mut [Seed], touched: &BTreeSet<Symbol>) {
    for seed in seeds {
        let found = seed.found.iter().flat_map(|(_, rule)| &rule.centre);
        seed.is_stale |= seed.centre.iter().chain(found).any(|pair| touched.contains(&pair.lexical));
    }
}
