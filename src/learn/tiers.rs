//! Finds the symbols that a harmony or a dissimilation sees, where those are not simply all vowels or all consonants.
//!
//! Starting from either, it drops the symbol or class without which the nearest one best predicts the surface, for as long as
//! that helps. The idea is that of Belth (2024), *A learning-based account of phonological tiers*.

use super::classes::NaturalClass;
use super::sites::{Site, Sites};
use super::terms::{Level, Term};
use crate::contexts::{Hand, Words};
use crate::fsm::LetterSet;
use crate::source::Symbol;
use rustc_hash::FxHashSet;
use std::collections::BTreeSet;

const MAX_TIERS: usize = 3;
/// Of one lexical symbol.
const MAX_SITES: usize = 600;
const MAX_ROUNDS: usize = 4;
/// Some tier will mend fewer sites by chance.
const MIN_GAIN: usize = 3;
/// What it costs to name a dropped symbol, and what a site is worth that comes right by it.
const DROPPED_BITS: f32 = 3.0;
const SITE_BITS: f32 = 5.0;
/// The share of those bits that each context pays. A tier is named once, and used often.
const USE_SHARE: f32 = 0.3;

pub struct Tier {
    pub term: Term,
    pub bits: f32,
    /// The sites that it gets right and the whole class does not.
    gain: usize,
}

/// One site: the number of what it shows, and the symbols of the class on one hand, the nearest first.
struct View {
    outcome: usize,
    seen: Vec<Symbol>,
}

pub fn discover(sites: &Sites, words: &Words, classes: &[NaturalClass], flow: Hand) -> Vec<Tier> {
    let major: Vec<&NaturalClass> = classes.iter().filter(|class| class.is_major()).collect();
    let mut found: Vec<Tier> = Vec::new();
    for lexical in sites.symbols().filter(|&symbol| symbol != Symbol::ZERO) {
        let own = &sites.of(lexical)[..sites.of(lexical).len().min(MAX_SITES)];
        let outcomes: Vec<Symbol> = own.iter().map(|site| site.surface).collect::<BTreeSet<_>>().into_iter().collect();
        for (hand, class) in Hand::BOTH.into_iter().flat_map(|hand| major.iter().map(move |class| (hand, class))) {
            let level = if hand == flow { Level::Surface } else { Level::Lexical };
            let view = |site: &Site| {
                let step = if hand == Hand::Left { -1 } else { 1 };
                let columns =
                    std::iter::successors(Some(site.place.beside[hand as usize]), |at| at.checked_add_signed(step));
                let symbols = columns.map_while(|at| words.letter(at)).map(|letter| level.of(sites.pairs[letter]));
                let outcome = outcomes.binary_search(&site.surface).unwrap_or_default();
                View { outcome, seen: symbols.filter(|&symbol| class.has(symbol)).collect() }
            };
            if outcomes.len() > 1 {
                let views: Vec<View> = own.iter().map(view).collect();
                found.extend(narrowed(Term::new(level, class.symbols()), &views, outcomes.len(), classes));
            }
        }
    }
    found.sort_by_key(|tier| std::cmp::Reverse(tier.gain));
    let mut kept: Vec<Tier> = Vec::new();
    for tier in found {
        if kept.len() < MAX_TIERS && kept.iter().all(|other| other.term != tier.term) {
            kept.push(tier);
        }
    }
    kept
}

fn narrowed(mut term: Term, views: &[View], outcomes: usize, classes: &[NaturalClass]) -> Option<Tier> {
    let symbols = term.symbols.last()?.index() + 1;
    let errors = |is_kept: &dyn Fn(Symbol) -> bool| {
        let mut counts = vec![0; symbols * outcomes];
        for view in views {
            let nearest = view.seen.iter().find(|&&symbol| is_kept(symbol)).unwrap_or(&Symbol::EDGE);
            counts[nearest.index() * outcomes + view.outcome] += 1;
        }
        views.len() - counts.chunks(outcomes).filter_map(|own| own.iter().max()).sum::<usize>()
    };
    let at_first = errors(&|_| true);
    let set = |symbols: &mut dyn Iterator<Item = Symbol>| symbols.map(Symbol::index).collect::<LetterSet>();
    let mut kept = set(&mut term.symbols.iter().copied());
    let single = term.symbols.iter().map(|symbol| (LetterSet::of(symbol.index()), DROPPED_BITS));
    let simple = classes.iter().filter(|class| class.properties.len() <= 2);
    let mut drops: Vec<(LetterSet, f32)> =
        single.chain(simple.map(|class| (set(&mut class.symbols()).and(&kept), class.bits))).collect();
    let mut seen = FxHashSet::default();
    drops.retain(|(members, _)| !members.is_empty() && *members != kept && seen.insert(members.clone()));

    let mut least = at_first;
    let mut bits = 0.0;
    for _ in (0..MAX_ROUNDS).filter(|_| at_first > 1) {
        let tried = drops.iter().map(|(members, bits)| {
            let rest = kept.minus(members);
            let errors = errors(&|symbol| rest.contains(symbol.index()));
            ((least as f32 - errors as f32) * SITE_BITS - bits, errors, rest, bits)
        });
        let best = tried.max_by(|a, b| a.0.total_cmp(&b.0)).filter(|best| best.0 > 0.0);
        let Some((_, errors, rest, own_bits)) = best else { break };
        kept = rest;
        least = errors;
        bits += own_bits;
    }
    term.symbols.retain(|symbol| kept.contains(symbol.index()));
    let gain = at_first - least;
    (gain >= MIN_GAIN && gain * 3 >= at_first && !term.symbols.is_empty()).then_some(Tier {
        term,
        bits: USE_SHARE * bits,
        gain,
    })
}
