//! Conflict resolution, which rewrites subrules before they are compiled.
//!
//! - **Formula.** `a:b => P` and `a:b => Q` both become `a:b => P | Q`. Given `a:b <= P` and `a:c <= Q`, with `Q`
//!   within `P`, the first gives way: in hfst-twolc it becomes `a:b <= P - Q`, and in the paper `a:b | a:c <= P`.
//! - **Invariant.** The instances keep their places as written. Two rules that were changed for each other are
//!   partners.
//! - **Cost.** Joining `=>` contexts builds nothing. Resolving `<=` takes up to three searches for each two subrules
//!   with the same lexical symbol, and builds the automata of their places.
//! - **Source.** The paper, section 4.3, and hfst-twolc's behaviour.

use super::conflicts::{Party, Searches, parties};
use super::{Direction, Grammar};
use crate::fsm::{Budget, Combine, LetterSet, Pool, Stopped};
use crate::source::{Dialect, Handling, RuleId, grouped};

pub fn resolve(grammar: &mut Grammar, pool: &mut Pool, searches: &Searches, budget: &Budget) -> Result<(), Stopped> {
    if grammar.options.right_conflicts == Handling::Resolve {
        join_contexts(grammar, pool);
    }
    if grammar.options.left_conflicts == Handling::Resolve {
        let outcome = match grammar.options.dialect {
            Dialect::Hfst => narrow_contexts(grammar, pool, searches, budget),
            Dialect::Paper => weaken_demands(grammar, pool, searches, budget),
        };
        match outcome {
            Err(StoppedAt { why: Stopped::Cancelled, .. }) => return Err(Stopped::Cancelled),
            Err(StoppedAt { rule, why }) => grammar.errors.push(grammar.too_large(rule, why)),
            Ok(()) => {}
        }
    }
    let checked =
        [(Direction::Coerce, grammar.options.left_conflicts), (Direction::Restrict, grammar.options.right_conflicts)];
    for (direction, _) in checked.into_iter().filter(|&(_, handling)| handling != Handling::Ignore) {
        let groups = parties(grammar, direction, pool).into_iter();
        grammar.disputes.extend(groups.filter(|rivals| rivals.len() > 1 || rivals[0].subrules.len() > 1));
    }
    for rule in &mut grammar.rules {
        rule.partners.sort_unstable();
        rule.partners.dedup();
    }
    Ok(())
}

/// The rule that was being compared with the earlier ones when a search was stopped.
struct StoppedAt {
    rule: RuleId,
    why: Stopped,
}

fn make_partners(grammar: &mut Grammar, a: RuleId, b: RuleId) {
    if a != b {
        grammar.rules[a].partners.push(b);
        grammar.rules[b].partners.push(a);
    }
}

/// The first `=>` subrule for a letter takes over the places of all later ones.
fn join_contexts(grammar: &mut Grammar, pool: &mut Pool) {
    let restricting =
        grammar.subrules.iter().enumerate().filter(|(_, subrule)| subrule.direction == Direction::Restrict);
    for (_, members) in grouped(restricting.filter_map(|(at, subrule)| Some((subrule.letter?, at)))) {
        // A union for each rule first: its `<=` half needs that same union, and an edit changes only one.
        let mut rules = Vec::new();
        let mut unions = Vec::new();
        for own in members.chunk_by(|&a, &b| grammar.subrules[a].rule == grammar.subrules[b].rule) {
            rules.push(grammar.subrules[own[0]].rule);
            unions.push(pool.any_place(own.iter().map(|&at| grammar.subrules[at].places.clone()).collect()));
        }
        let places = pool.any_place(unions);
        let mut mentions = LetterSet::default();
        for &at in &members {
            mentions.add(&grammar.subrules[at].mentions);
            grammar.subrules[at].places = places.clone();
            grammar.subrules[at].joined_into = Some(members[0]);
        }
        grammar.subrules[members[0]].mentions = mentions;
        for &rule in &rules {
            grammar.rules[rule].partners.extend(rules.iter().filter(|&&other| other != rule));
        }
    }
}

/// Two overlapping parties, of which one has all the places of the other.
struct Nesting<'a> {
    general: &'a Party,
    special: &'a Party,
}

/// With equal places, the older party counts as the general one.
fn nesting<'a>(
    grammar: &Grammar,
    old: &'a Party,
    new: &'a Party,
    searches: &Searches,
    budget: &Budget,
) -> Result<Option<Nesting<'a>>, StoppedAt> {
    let has_place = |how: Combine, a: &Party, b: &Party| match searches.find(grammar, how, a, b, budget) {
        Ok(example) => Ok(example.is_some()),
        Err(why) => Err(StoppedAt { rule: new.rule, why }),
    };
    if has_place(Combine::Both, old, new)? {
        for [general, special] in [[old, new], [new, old]] {
            if !has_place(Combine::OnlyFirst, special, general)? {
                return Ok(Some(Nesting { general, special }));
            }
        }
    }
    Ok(None)
}

/// hfst-twolc's way: each `<=` subrule meets the earlier ones in turn, and the general one loses the other's places.
fn narrow_contexts(
    grammar: &mut Grammar,
    pool: &mut Pool,
    searches: &Searches,
    budget: &Budget,
) -> Result<(), StoppedAt> {
    let coercing = grammar.subrules.iter().enumerate().filter(|(_, subrule)| subrule.direction == Direction::Coerce);
    let by_lexical =
        grouped(coercing.filter_map(|(at, subrule)| Some((grammar.alphabet.pair(subrule.letter?).lexical, at))));
    for (_, members) in by_lexical {
        for (count, &new) in members.iter().enumerate() {
            for &old in &members[..count] {
                // Read afresh each time, since an earlier meeting may have narrowed either.
                let old = Party::single(grammar, old);
                let new = Party::single(grammar, new);
                if let Some(Nesting { general, special }) = nesting(grammar, &old, &new, searches, budget)? {
                    let narrowed = &mut grammar.subrules[general.subrules[0]];
                    narrowed.places = pool.product(Combine::OnlyFirst, general.places.clone(), special.places.clone());
                    narrowed.mentions.add(&special.mentions);
                    make_partners(grammar, general.rule, special.rule);
                }
            }
        }
    }
    Ok(())
}

/// The paper's way: the general rule allows the special rule's pair too, in all its places.
fn weaken_demands(
    grammar: &mut Grammar,
    pool: &mut Pool,
    searches: &Searches,
    budget: &Budget,
) -> Result<(), StoppedAt> {
    for rivals in parties(grammar, Direction::Coerce, pool) {
        for (count, new) in rivals.iter().enumerate() {
            for old in rivals[..count].iter().filter(|old| old.letter != new.letter) {
                if let Some(Nesting { general, special }) = nesting(grammar, old, new, searches, budget)? {
                    for &at in &general.subrules {
                        grammar.subrules[at].rivals = grammar.subrules[at].rivals.minus(&LetterSet::of(special.letter));
                    }
                    make_partners(grammar, general.rule, special.rule);
                }
            }
        }
    }
    Ok(())
}
