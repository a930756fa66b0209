//! From an ordered list of rules to two-level rules, which all apply at once.
//!
//! - **Formula.** A rule holds in its context, `except` in those of the later rules that give its symbol another form.
//! - **Invariant.** So no two `<=` halves conflict, and each lexical string has a form.

use super::induction::{Learner, Rule};
use super::narrowing::twin_of;
use super::terms::{Skip, Term};
use crate::contexts::{Context, Hand, Place, Step};
use crate::source::{Symbol, grouped};
use crate::twolevel::Pair;
use std::collections::{BTreeMap, BTreeSet};

/// The symbols of a context that are written out, rather than named as a set.
const MAX_LISTED: usize = 4;

/// A step of a context: what it passes over, and the terms of which it then needs one.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Item {
    pub skip: Skip,
    pub terms: Vec<Term>,
}

impl Item {
    fn symbols(&self) -> BTreeSet<Symbol> {
        self.terms.iter().flat_map(|term| term.symbols.iter().copied()).collect()
    }

    pub fn has(&self, pair: Pair) -> bool {
        self.terms.iter().any(|term| term.has(pair))
    }
}

/// The items on each hand, from the centre outward.
pub type Environment = [Vec<Item>; 2];

/// One rule as it is written.
pub struct Block {
    pub centre: Vec<Pair>,
    pub contexts: Vec<Environment>,
    pub exceptions: Vec<Environment>,
    pub is_optional: bool,
    /// If each pair has a symbol of its own in the one context: the hand and the index of that item, and those symbols.
    pub parallel: Option<(Hand, usize, Vec<Symbol>)>,
    /// The examples that show it, each with its pair.
    pub support: Vec<(Pair, usize)>,
}

impl Block {
    /// Whether each pair has its own twin in the context, as in a doubling.
    pub fn names_twins(&self) -> bool {
        let twins = self.centre.iter().map(|&pair| twin_of(pair));
        self.centre.len() > 1 && self.parallel.as_ref().is_some_and(|(_, _, symbols)| symbols.iter().copied().eq(twins))
    }
}

pub struct Draft {
    /// What each symbol shows where no rule applies.
    pub defaults: BTreeMap<Symbol, Symbol>,
    pub blocks: Vec<Block>,
    pub feasible: BTreeSet<Pair>,
    /// Whether some example has two signs in a row.
    pub has_runs_of_signs: bool,
}

impl Draft {
    /// A pair that no example shows may go along with others, but is not worth a rule of its own.
    pub fn new(learner: &Learner, mut rules: Vec<Rule>) -> Draft {
        loop {
            let (draft, idle) = Draft::of_rules(learner, &mut rules);
            if idle.is_empty() {
                return draft;
            }
            for (rule, pair) in idle {
                rules[rule].centre.retain(|&own| own != pair);
            }
        }
    }

    /// It gives too the pairs of the blocks that no example shows, each with the index of its rule.
    fn of_rules(learner: &Learner, rules: &mut [Rule]) -> (Draft, Vec<(usize, Pair)>) {
        let symbols = learner.inventory.symbols.ordinary();
        let mut defaults: BTreeMap<Symbol, Symbol> = symbols.map(|own| (own, learner.default_of(own))).collect();
        for at in 0..rules.len() {
            if rules[at].context.is_empty() {
                for pair in rules[at].centre.clone().into_iter().filter(|pair| pair.lexical != Symbol::ZERO) {
                    defaults.insert(pair.lexical, pair.surface);
                    for earlier in &mut rules[..at] {
                        earlier.centre.retain(|own| own.lexical != pair.lexical);
                    }
                }
            }
        }
        let is_default = |pair: &Pair| defaults.get(&pair.lexical).unwrap_or(&Symbol::ZERO) == &pair.surface;
        let declared = defaults.iter().map(|(&lexical, &surface)| Pair { lexical, surface });
        let ruled = rules
            .iter()
            .filter(|rule| !rule.context.is_empty())
            .flat_map(|rule| &rule.centre)
            .copied()
            .filter(|pair| !is_default(pair));
        let feasible: BTreeSet<Pair> = declared.chain(ruled).chain([Pair::EDGE]).collect();

        let environments: Vec<Option<Environment>> =
            rules.iter().map(|rule| environment(learner, rule, &feasible)).collect();
        let mut blocks = Vec::new();
        let mut idle = Vec::new();
        for (at, rule) in rules.iter().enumerate() {
            let Some(own) = &environments[at] else { continue };
            let rivals = |pair: Pair| -> Vec<usize> {
                let is_rival = |other: &Pair| other.lexical == pair.lexical && other.surface != pair.surface;
                let overlaps =
                    |later: usize| environments[later].as_ref().is_some_and(|other| !are_apart(own, other, &feasible));
                (at + 1..rules.len())
                    .filter(|&later| rules[later].centre.iter().any(is_rival) && overlaps(later))
                    .collect()
            };
            let changing = rule.centre.iter().filter(|pair| !is_default(pair));
            for (rivals, centre) in grouped(changing.map(|&pair| (rivals(pair), pair))) {
                let (support, is_optional) =
                    support(learner, &centre, &rule.context, rivals.iter().map(|&at| &rules[at].context));
                idle.extend(centre.iter().filter(|_| support.is_empty()).map(|&pair| (at, pair)));
                let mut context = own.clone();
                let mut exceptions = Vec::new();
                for exception in rivals.iter().filter_map(|&later| environments[later].as_ref()) {
                    match without(&context, exception).filter(|carved| is_writable(carved, &feasible)) {
                        Some(carved) => context = carved,
                        None => exceptions.push(exception.clone()),
                    }
                }
                exceptions.retain(|exception| !are_apart(&context, exception, &feasible));
                blocks.push(Block {
                    centre,
                    contexts: vec![context],
                    exceptions,
                    is_optional,
                    parallel: None,
                    support,
                });
            }
        }
        let mut blocks = merged(merged(blocks, add_context), add_parallel);
        // A variable stands for one symbol at a time, and each must have a pair on its level.
        for block in &mut blocks {
            let Some((hand, at, symbols)) = &mut block.parallel else { continue };
            let level = block.contexts[0][*hand as usize][*at].terms[0].level;
            let rows = block.centre.iter().copied().zip(symbols.iter().copied());
            (block.centre, *symbols) =
                rows.filter(|&(_, own)| feasible.iter().any(|&pair| level.of(pair) == own)).unzip();
        }
        (Draft { defaults, blocks, feasible, has_runs_of_signs: has_runs_of_signs(learner) }, idle)
    }
}

fn has_runs_of_signs(learner: &Learner) -> bool {
    let Learner { sites, inventory, searcher, .. } = learner;
    let is_silent = |pair: Pair| inventory.is_abstract(pair.lexical) && pair.surface == Symbol::ZERO;
    let mut own = sites.pairs.iter().filter(|&&pair| is_silent(pair)).flat_map(|pair| sites.of(pair.lexical));
    own.any(|site| searcher.words.letter(site.place.beside[1]).is_some_and(|next| is_silent(sites.pairs[next])))
}

fn is_writable(context: &Environment, feasible: &BTreeSet<Pair>) -> bool {
    context.iter().flatten().flat_map(|item| &item.terms).all(|term| feasible.iter().any(|&pair| term.has(pair)))
}

/// Nothing if it holds everywhere, or needs a pair that only exceptions have.
fn environment(learner: &Learner, rule: &Rule, feasible: &BTreeSet<Pair>) -> Option<Environment> {
    let is_feasible = |term: &Term| feasible.iter().any(|&pair| term.has(pair));
    let item = |step: &Step| {
        let mut skip = learner.meanings.skips[step.gap].clone();
        if let Skip::Within(terms) = &mut skip {
            terms.retain(is_feasible);
        }
        let terms = step.classes.iter().map(|&class| learner.meanings.terms[class].clone()).filter(is_feasible);
        Some(Item { skip, terms: terms.collect() }).filter(|item| !item.terms.is_empty())
    };
    let [left, right] =
        without_idle_gaps(learner, rule).steps.map(|steps| steps.iter().map(item).collect::<Option<Vec<_>>>());
    Some([left?, right?]).filter(|_| !rule.context.is_empty())
}

/// A context passes over signs and insertions. Where no example has one, that is not worth writing.
fn without_idle_gaps(learner: &Learner, rule: &Rule) -> Context {
    let skips = &learner.meanings.skips;
    let is_less = |gap: usize, than: usize| match (&skips[gap], &skips[than]) {
        (Skip::Within(less), Skip::Within(more)) => {
            less.len() < more.len() && less.iter().all(|term| more.contains(term))
        }
        _ => false,
    };
    let mut context = rule.context.clone();
    for (hand, at) in (0..2).flat_map(|hand| (0..rule.context.steps[hand].len()).map(move |at| (hand, at))) {
        for gap in 0..skips.len() {
            let mut plain = context.clone();
            plain.steps[hand][at].gap = gap;
            let mut places = rule.centre.iter().flat_map(|pair| learner.sites.of(pair.lexical)).map(|site| site.place);
            let is_alike =
                |place: Place| learner.searcher.holds(&plain, place) == learner.searcher.holds(&context, place);
            if is_less(gap, context.steps[hand][at].gap) && places.all(is_alike) {
                context = plain;
            }
        }
    }
    context
}

/// The one item in which two contexts differ, if they differ only in its terms.
fn only_difference(a: &Environment, b: &Environment) -> Option<(Hand, usize)> {
    let items = Hand::BOTH.into_iter().flat_map(|hand| (0..a[hand as usize].len()).map(move |at| (hand, at)));
    let mut differing = items.filter(|&(hand, at)| a[hand as usize].get(at) != b[hand as usize].get(at));
    let (hand, at) = differing.next().filter(|_| (0..2).all(|hand| a[hand].len() == b[hand].len()))?;
    let [a, b] = [a, b].map(|own| &own[hand as usize][at]);
    (differing.next().is_none() && a.skip == b.skip && a.terms[0].level == b.terms[0].level).then_some((hand, at))
}

/// Takes an exception's symbols out of the context, where that says the same more simply.
fn without(context: &Environment, exception: &Environment) -> Option<Environment> {
    let (hand, at) = only_difference(context, exception)?;
    let [own, other] = [context, exception].map(|own| own[hand as usize][at].symbols());
    let rest: Vec<Symbol> = own.difference(&other).copied().collect();
    let mut carved = context.clone();
    let item = &mut carved[hand as usize][at];
    item.terms = rest.iter().map(|&symbol| Term::new(item.terms[0].level, [symbol])).collect();
    (1..=MAX_LISTED).contains(&rest.len()).then_some(carved)
}

/// The examples that a rule explains, and whether each of them also has a form without it.
fn support<'a>(
    learner: &Learner,
    centre: &[Pair],
    context: &Context,
    exceptions: impl Iterator<Item = &'a Context> + Clone,
) -> (Vec<(Pair, usize)>, bool) {
    let mut support = Vec::new();
    let mut is_optional = true;
    for &pair in centre {
        for site in learner.sites.of(pair.lexical).iter().filter(|site| site.surface == pair.surface) {
            let holds = |context: &Context| learner.searcher.holds(context, site.place);
            if holds(context) && !exceptions.clone().any(holds) {
                support.push((pair, site.example));
                is_optional &= site.variants.contains(&learner.default_of(pair.lexical));
            }
        }
    }
    let is_optional = is_optional && support.len() > 1;
    (support, is_optional)
}

/// Whether it is plain that two contexts never hold at one place.
fn are_apart(a: &Environment, b: &Environment, feasible: &BTreeSet<Pair>) -> bool {
    let is_apart_on = |hand: usize| {
        for (a, b) in a[hand].iter().zip(&b[hand]) {
            // If one stops where the other passes on, their later items look at different pairs.
            let may_part = |&pair: &Pair| (a.has(pair) && b.skip.has(pair)) || (b.has(pair) && a.skip.has(pair));
            if feasible.iter().any(may_part) {
                return false;
            } else if !feasible.iter().any(|&pair| a.has(pair) && b.has(pair)) {
                return true;
            }
        }
        false
    };
    is_apart_on(0) || is_apart_on(1)
}

/// Puts each block into the first earlier one that `absorbs` it.
fn merged(blocks: Vec<Block>, absorbs: fn(&mut Block, &Block) -> bool) -> Vec<Block> {
    let mut all: Vec<Block> = Vec::new();
    for block in blocks {
        let is_alike =
            |earlier: &Block| earlier.exceptions == block.exceptions && earlier.is_optional == block.is_optional;
        match (0..all.len()).find(|&at| is_alike(&all[at]) && absorbs(&mut all[at], &block)) {
            Some(at) => all[at].support.extend(block.support),
            None => all.push(block),
        }
    }
    all
}

fn add_context(earlier: &mut Block, block: &Block) -> bool {
    let is_same = earlier.centre == block.centre;
    if is_same {
        earlier.contexts.extend_from_slice(&block.contexts);
    }
    is_same
}

/// Joins pairs that have one context, and those whose contexts differ in one term: the pairs of one symbol, or those
/// that each name their twin there.
fn add_parallel(earlier: &mut Block, block: &Block) -> bool {
    if earlier.contexts == block.contexts && earlier.parallel.is_none() {
        earlier.centre.extend_from_slice(&block.centre);
        return true;
    }
    let ([model], [context], [pair]) = (&earlier.contexts[..], &block.contexts[..], &block.centre[..]) else {
        return false;
    };
    let Some((hand, at)) = only_difference(model, context) else { return false };
    let [theirs, ours] = [model, context].map(|own| own[hand as usize][at].symbols());
    let is_short =
        |symbols: &BTreeSet<Symbol>| symbols.len() <= MAX_LISTED && symbols.iter().all(|own| !own.is_special());
    let is_of_one_symbol = earlier.centre.iter().all(|own| own.lexical == pair.lexical);
    let are_twins = ours.iter().eq(&[twin_of(*pair)])
        && theirs.iter().eq(&[twin_of(earlier.centre[0])])
        && earlier.centre.iter().all(|own| own.surface == pair.surface);
    if !(is_of_one_symbol || are_twins) || !is_short(&theirs) || !is_short(&ours) {
        return false;
    }
    if earlier.parallel.is_none() && earlier.centre.len() == 1 {
        earlier.centre = vec![earlier.centre[0]; theirs.len()];
        earlier.parallel = Some((hand, at, theirs.into_iter().collect()));
    }
    let Some((_, _, symbols)) = earlier.parallel.as_mut().filter(|own| (own.0, own.1) == (hand, at)) else {
        return false;
    };
    earlier.centre.extend(vec![*pair; ours.len()]);
    symbols.extend(ours);
    true
}
