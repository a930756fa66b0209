//! Splits rules into subrules, and gathers subrules into the automata of rules and of HFST's transducers.
//!
//! - **Formula.** For a centre `a:b` and places `P`, each arrow refuses some strings:
//!
//!   | Arrow | Refuses |
//!   |---|---|
//!   | `=>` | `u a:b v`, where `u ◇ v ∉ P` |
//!   | `<=` | `u a:c v`, where `c ≠ b` and `u ◇ v ∈ P`. If `a` is the zero, `u v` too. |
//!   | `/<=` | `u a:b v`, where `u ◇ v ∈ P` |
//!
//!   `<=>` is the first two together.
//! - **Invariant.** A rule's language is the intersection of its parts, so a word can be tested against the parts
//!   without that intersection being built.
//! - **Cost.** One subrule for each instance, centre letter and direction. No automaton is built here.
//! - **Source.** The paper, sections 5.2 to 5.6, and Kaplan and Kay (1994), *Regular models of phonological rule
//!   systems*, section 7. The names and the order of the units are hfst-twolc's.

use super::syntax::Arrow;
use super::{Alphabet, Centre, Direction, Grammar, Subrule, Unit};
use crate::fsm::{ClassMap, Lang, Letter, LetterSet, Pool, Triggers};
use crate::source::{RuleId, Symbol, grouped};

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
                    subrules.push(subrule(grammar, rule, at, letter, direction));
                }
            }
        }
    }
    grammar.subrules = subrules;
}

/// A subrule as it is before conflicts are resolved.
fn subrule(grammar: &Grammar, rule: RuleId, at: usize, letter: Option<Letter>, direction: Direction) -> Subrule {
    let alphabet = &grammar.alphabet;
    let instance = &grammar.rules[rule].instances[at];
    let mut mentions = instance.mentions.clone();
    if let Some(letter) = letter
        && alphabet.diacritics.contains(letter)
    {
        mentions.insert(letter);
    }
    let rivals = match letter {
        Some(letter) if direction == Direction::Coerce => alphabet.rivals(letter).collect(),
        _ => LetterSet::default(),
    };
    Subrule {
        rule,
        instance: at,
        letter,
        direction,
        places: instance.places.clone(),
        mentions,
        rivals,
        joined_into: None,
        skipped: LetterSet::default(),
    }
}

/// What one rule contributes to a unit.
struct Share {
    rule: RuleId,
    parts: Vec<Lang>,
}

/// Fills in the units, and each rule's parts.
pub fn gather(grammar: &mut Grammar, pool: &mut Pool) {
    let kept =
        grammar.subrules.iter().enumerate().filter(|(at, subrule)| subrule.joined_into.is_none_or(|into| into == *at));
    let by_key = grouped(kept.map(|(at, subrule)| (UnitKey::of(grammar, subrule), at)));
    let units: Vec<(String, Vec<usize>)> =
        by_key.into_iter().map(|(key, members)| (key.stored_name(&grammar.alphabet), members)).collect();
    for (name, members) in units {
        add_unit(grammar, name, &members, pool);
    }
    // hfst-twolc sorts the names while their spaces are still escaped.
    grammar.units.sort_by_cached_key(|unit| {
        let (name, centre) = unit.name.split_at(unit.name.find("\" CENTER=").unwrap_or(unit.name.len()));
        name.replace(' ', "__HFST_TWOLC_SPACE") + centre
    });
    lend_joined_parts(grammar, pool);
    for rule in &mut grammar.rules {
        rule.whole = pool.join(&rule.parts);
    }
}

fn add_unit(grammar: &mut Grammar, name: String, members: &[usize], pool: &mut Pool) {
    // A unit sees the diacritics that any of its subrules mentions.
    let mut skipped = grammar.alphabet.diacritics.clone();
    for &at in members {
        skipped = skipped.minus(&grammar.subrules[at].mentions);
    }
    for &at in members {
        grammar.subrules[at].skipped = skipped.clone();
    }
    let mut shares = Vec::new();
    for own in members.chunk_by(|&a, &b| grammar.subrules[a].rule == grammar.subrules[b].rule) {
        shares.push(Share { rule: grammar.subrules[own[0]].rule, parts: parts(grammar, own, pool) });
    }
    let parts: Vec<Lang> = shares.iter().flat_map(|share| &share.parts).cloned().collect();
    let joined = pool.join(&parts);
    let whole = relabelled(joined.clone(), &grammar.alphabet, pool);
    for share in &shares {
        let own = if whole == joined { &share.parts[..] } else { std::slice::from_ref(&whole) };
        grammar.rules[share.rule].parts.extend_from_slice(own);
    }
    grammar.units.push(Unit { name, rule: shares[0].rule, parts, whole });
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
        // A rule's instances come in a row, and need the loan only once.
        if grammar.subrules[owner].rule == rule || lent == Some((rule, owner)) {
            continue;
        }
        lent = Some((rule, owner));
        for part in parts(grammar, &[owner], pool) {
            let part = relabelled(part, &grammar.alphabet, pool);
            if !grammar.rules[rule].parts.contains(&part) {
                grammar.rules[rule].parts.push(part);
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
        let name = &grammar.rules[subrule.rule].name;
        let instance = grammar.instance(subrule);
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
