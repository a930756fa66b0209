//! Conflict resolution, which rewrites subrules before they are compiled.

use super::conflicts::{Party, Searches, parties};
use super::{Direction, Grammar};
use crate::fsm::{Budget, Combine, LetterSet, Pool, Stopped};
use crate::source::{Dialect, Handling, grouped};

pub fn resolve(grammar: &mut Grammar, pool: &mut Pool, searches: &Searches, budget: &Budget) -> Result<(), Stopped> {
    if grammar.options.right_conflicts == Handling::Resolve {
        join_contexts(grammar, pool);
    }
    if grammar.options.left_conflicts == Handling::Resolve {
        let mut rule = 0;
        let outcome = match grammar.options.dialect {
            Dialect::Hfst => narrow_contexts(grammar, pool, searches, budget, &mut rule),
            Dialect::Paper => weaken_demands(grammar, pool, searches, budget, &mut rule),
        };
        match outcome {
            Err(Stopped::Cancelled) => return outcome,
            Err(stopped) => grammar.errors.push(grammar.too_large(rule, stopped)),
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

fn make_partners(grammar: &mut Grammar, a: usize, b: usize) {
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
        let (mut rules, mut unions, mut mentions) = (Vec::new(), Vec::new(), LetterSet::default());
        for own in members.chunk_by(|&a, &b| grammar.subrules[a].rule == grammar.subrules[b].rule) {
            rules.push(grammar.subrules[own[0]].rule);
            unions.push(pool.any_place(own.iter().map(|&at| grammar.subrules[at].places.clone()).collect()));
        }
        let places = pool.any_place(unions);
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

/// Of two overlapping parties, the one whose places hold all of the other's. With equal places, the older.
fn more_general<'a>(
    grammar: &Grammar,
    [old, new]: [&'a Party; 2],
    searches: &Searches,
    budget: &Budget,
) -> Result<Option<[&'a Party; 2]>, Stopped> {
    if searches.find(grammar, Combine::Both, old, new, budget)?.is_some() {
        for [general, special] in [[old, new], [new, old]] {
            if searches.find(grammar, Combine::OnlyFirst, special, general, budget)?.is_none() {
                return Ok(Some([general, special]));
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
    rule: &mut usize,
) -> Result<(), Stopped> {
    let coercing = grammar.subrules.iter().enumerate().filter(|(_, subrule)| subrule.direction == Direction::Coerce);
    for (_, members) in
        grouped(coercing.filter_map(|(at, subrule)| Some((grammar.alphabet.pair(subrule.letter?).lexical, at))))
    {
        for (count, &new) in members.iter().enumerate() {
            *rule = grammar.subrules[new].rule;
            for &old in &members[..count] {
                let parties = [old, new].map(|at| Party::single(grammar, at));
                if let Some([general, special]) = more_general(grammar, [&parties[0], &parties[1]], searches, budget)? {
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
    rule: &mut usize,
) -> Result<(), Stopped> {
    for rivals in parties(grammar, Direction::Coerce, pool) {
        for (count, new) in rivals.iter().enumerate() {
            *rule = new.rule;
            for old in rivals[..count].iter().filter(|old| old.letter != new.letter) {
                if let Some([general, special]) = more_general(grammar, [old, new], searches, budget)? {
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
