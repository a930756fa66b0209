//! Splits rules into subrules, and gathers subrules into the automata of rules and of HFST's transducers.

use super::syntax::Arrow;
use super::{Alphabet, Centre, Direction, Grammar, Subrule, Unit};
use crate::fsm::{ClassMap, Lang, Letter, LetterSet, Pool, Triggers};
use crate::source::Symbol;
use crate::source::grouped;

/// Fills in the subrules, in file order.
pub fn split(grammar: &mut Grammar) {
    let mut subrules = Vec::new();
    for (rule, planned) in grammar.working_rules() {
        let arrow = grammar.body(rule).arrow;
        let directions = [
            (Direction::Restrict, arrow.restricts()),
            (Direction::Coerce, arrow.coerces()),
            (Direction::Exclude, arrow == Arrow::Never),
        ];
        for (at, instance) in planned.instances.iter().enumerate() {
            let strings = matches!(instance.centre, Centre::Strings { .. }).then_some(None);
            for letter in instance.centre.letters().iter().copied().map(Some).chain(strings) {
                for &(direction, _) in directions.iter().filter(|(_, applies)| *applies) {
                    let mut mentions = instance.mentions.clone();
                    letter
                        .into_iter()
                        .filter(|&l| grammar.alphabet.diacritics.contains(l))
                        .for_each(|l| mentions.insert(l));
                    let coerced = letter.filter(|_| direction == Direction::Coerce);
                    let rivals = coerced.map(|letter| grammar.alphabet.rivals(letter).collect()).unwrap_or_default();
                    let (places, skipped) = (instance.places.clone(), LetterSet::default());
                    subrules.push(Subrule {
                        rule,
                        instance: at,
                        letter,
                        direction,
                        places,
                        mentions,
                        rivals,
                        joined_into: None,
                        skipped,
                    });
                }
            }
        }
    }
    grammar.subrules = subrules;
}

/// Fills in the units, and each rule's parts.
pub fn gather(grammar: &mut Grammar, pool: &mut Pool) {
    let kept =
        grammar.subrules.iter().enumerate().filter(|(at, subrule)| subrule.joined_into.is_none_or(|into| into == *at));
    let by_key = grouped(kept.map(|(at, subrule)| (UnitKey::of(grammar, subrule), at)));
    let units: Vec<(String, Vec<usize>)> =
        by_key.into_iter().map(|(key, members)| (key.stored_name(&grammar.alphabet), members)).collect();
    for (name, members) in units {
        let mut skipped = grammar.alphabet.diacritics.clone();
        members.iter().for_each(|&at| skipped = skipped.minus(&grammar.subrules[at].mentions));
        members.iter().for_each(|&at| grammar.subrules[at].skipped = skipped.clone());
        let mut shares: Vec<(usize, Vec<Lang>)> = Vec::new();
        for members in members.chunk_by(|&a, &b| grammar.subrules[a].rule == grammar.subrules[b].rule) {
            shares.push((grammar.subrules[members[0]].rule, parts(grammar, members, pool)));
        }
        let parts: Vec<Lang> = shares.iter().flat_map(|(_, parts)| parts).cloned().collect();
        let joined = pool.join(&parts);
        let whole = relabelled(joined.clone(), &grammar.alphabet, pool);
        for (rule, parts) in &shares {
            grammar.rules[*rule].parts.extend_from_slice(if whole != joined {
                std::slice::from_ref(&whole)
            } else {
                parts
            });
        }
        grammar.units.push(Unit { name, rule: shares[0].0, parts, whole });
    }
    grammar.units.sort_by_cached_key(|unit| {
        let (name, centre) = unit.name.split_at(unit.name.find("\" CENTER=").unwrap_or(unit.name.len()));
        name.replace(' ', "__HFST_TWOLC_SPACE") + centre
    });
    lend_joined_parts(grammar, pool);
    for rule in &mut grammar.rules {
        rule.whole = pool.join(&rule.parts);
    }
}

/// hfst-twolc erases `0:0` from each finished transducer, and gives `.#.:0` the label of the edge. Either changes
/// what the transducer accepts, so its parts can then no longer be run apart.
fn relabelled(mut lang: Lang, alphabet: &Alphabet, pool: &mut Pool) -> Lang {
    if let Some(second) = alphabet.second_edge() {
        let groups = (0..alphabet.len()).map(|letter| if letter == second { alphabet.edge() } else { letter });
        lang = pool.widen(lang, ClassMap::from_keys(groups, alphabet.len()), LetterSet::default());
    }
    alphabet.void().map_or(lang.clone(), |void| pool.erase(lang, void))
}

/// Gives each later party to a `=>` conflict the joined restriction too, so that it can be tested alone.
fn lend_joined_parts(grammar: &mut Grammar, pool: &mut Pool) {
    let mut lent = None;
    for at in 0..grammar.subrules.len() {
        let rule = grammar.subrules[at].rule;
        let Some(owner) = grammar.subrules[at].joined_into else { continue };
        grammar.subrules[at].skipped = grammar.subrules[owner].skipped.clone();
        if grammar.subrules[owner].rule != rule && lent.replace((rule, owner)) != Some((rule, owner)) {
            for part in parts(grammar, &[owner], pool) {
                let part = relabelled(part, &grammar.alphabet, pool);
                if !grammar.rules[rule].parts.contains(&part) {
                    grammar.rules[rule].parts.push(part);
                }
            }
        }
    }
}

/// As few automata as the subrules allow: one for each distinct set of places.
fn parts(grammar: &Grammar, members: &[usize], pool: &mut Pool) -> Vec<Lang> {
    let mut parts = Vec::new();
    let mut demands: Vec<(Triggers, Lang)> = Vec::new();
    for subrule in members.iter().map(|&at| &grammar.subrules[at]) {
        let places = subrule.places.clone();
        match (subrule.letter, &grammar.instance(subrule).centre) {
            (Some(letter), _) => demands.push((triggers(subrule, letter, &grammar.alphabet), places)),
            (None, Centre::Strings { strings, rivals }) => {
                let centre = if subrule.direction == Direction::Coerce { rivals } else { strings };
                parts.push(pool.restrict_strings(places, centre.clone(), subrule.direction == Direction::Restrict));
            }
            (None, Centre::Letters(_)) => {}
        }
    }
    // What is forbidden in each of several places is forbidden in their union. Restrictions do not add up so.
    let mut by_places: Vec<(Lang, Triggers)> = Vec::new();
    for (triggers, places) in grouped(demands).into_iter().filter(|(triggers, _)| *triggers != Triggers::default()) {
        let places = if triggers.only_here.is_empty() { vec![pool.any_place(places)] } else { places };
        by_places.extend(places.into_iter().map(|places| (places, triggers.clone())));
    }
    for (places, all) in grouped(by_places) {
        parts.push(pool.restrict(places, Triggers::merged(all)));
    }
    let skipped = &grammar.subrules[members[0]].skipped;
    parts.into_iter().map(|part| pool.skip(part, skipped.clone())).collect()
}

fn triggers(subrule: &Subrule, letter: Letter, alphabet: &Alphabet) -> Triggers {
    match subrule.direction {
        Direction::Restrict => Triggers { only_here: LetterSet::of(letter), ..Triggers::default() },
        Direction::Exclude => Triggers { never_here: LetterSet::of(letter), ..Triggers::default() },
        Direction::Coerce => {
            let never_empty = alphabet.pair(letter).lexical == Symbol::ZERO;
            Triggers { never_here: subrule.rivals.clone(), never_empty, ..Triggers::default() }
        }
    }
}

/// What decides which of hfst-twolc's transducers a subrule belongs to.
#[derive(Clone, PartialEq, Eq, Hash)]
enum UnitKey<'a> {
    Whole(&'a str),
    OneLetter(&'a str, Letter),
    /// A rule with variables, or with a name that looks like one of hfst-twolc's own.
    Unclosed(&'a str, &'static str),
}

impl<'a> UnitKey<'a> {
    fn of(grammar: &'a Grammar, subrule: &Subrule) -> Self {
        let (name, instance) = (&grammar.rules[subrule.rule].name, grammar.instance(subrule));
        match (name.split_once("SUBCASE:"), subrule.letter) {
            (Some((before, _)), _) => {
                before.strip_suffix(' ').map_or(UnitKey::Unclosed(before, ""), |name| UnitKey::Unclosed(name, " "))
            }
            _ if !instance.bindings.is_empty() => UnitKey::Unclosed(name, " "),
            (_, Some(letter)) if instance.centre.letters().len() > 1 => UnitKey::OneLetter(name, letter),
            _ => UnitKey::Whole(name),
        }
    }

    fn stored_name(&self, alphabet: &Alphabet) -> String {
        let side = |symbol: Symbol| match symbol {
            Symbol::ZERO => "__HFST_TWOLC_0",
            Symbol::EDGE => "__HFST_TWOLC_.#.",
            Symbol::ANY => "@_TWOLC_IDENTITY_SYMBOL_@",
            _ => alphabet.symbols.get(symbol),
        };
        match *self {
            UnitKey::Whole(name) => format!("\"{name}\""),
            UnitKey::Unclosed(name, ending) => format!("\"{name}{ending}"),
            UnitKey::OneLetter(name, letter) => {
                let pair = alphabet.pair(letter);
                let surface = if alphabet.diacritics.contains(letter) { pair.lexical } else { pair.surface };
                format!("\"{name}\" CENTER={}:{}", side(pair.lexical), side(surface))
            }
        }
    }
}
