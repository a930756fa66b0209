//! The small automata that a replace rule runs beside the word. An item is a state of one of them.

use crate::fsm::sparse::{EDGE, EPSILON, Fst, Label, Move, OTHER, UNKNOWN};
use crate::fsm::{Relation, State};
use crate::source::grouped;
use rustc_hash::{FxHashMap, FxHashSet};

pub type Item = u32;
const GONE: Item = Item::MAX;

/// What it means for an item to reach an end. Some roles hold the first item of another automaton.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Role {
    /// A left context, begun anew at every place.
    Left,
    /// A right context that must follow.
    Needed,
    /// A right context that must not.
    Banned,
    /// A match within a stretch that is left alone. It bans its right context.
    Missed(Item),
    /// The same, but it may run on into a chosen match, before which it has priority.
    Earlier(Item),
    /// A match that starts with the chosen one. When that ends, this goes on as an earlier one.
    Longer(Item),
    /// A match that starts with the chosen one, and bans its right context if that goes on.
    Shorter(Item),
}

#[derive(Clone, Copy)]
struct Facts {
    role: Role,
    on_output: bool,
    is_final: bool,
    first: Item,
}

pub struct Builder<'a> {
    sigma: &'a [Label],
    automata: Vec<(Fst, Item)>,
    facts: Vec<Facts>,
}

pub struct Items {
    facts: Vec<Facts>,
    /// Symbols that no automaton tells apart share a class.
    class: FxHashMap<Label, usize>,
    classes: usize,
    next: Vec<Item>,
    lefts: Vec<Item>,
    /// Whether a needed context can follow together with another needed or banned one.
    agree: FxHashMap<(Item, Item), bool>,
}

impl<'a> Builder<'a> {
    pub fn new(sigma: &'a [Label]) -> Self {
        Builder { sigma, automata: Vec::new(), facts: Vec::new() }
    }

    /// The first item of `language` in this role. Equal requests share their items.
    pub fn add(&mut self, language: &Relation, role: Role, on_output: bool) -> Item {
        let fst = language.over(self.sigma);
        let is_same = |(other, first): &&(Fst, Item)| {
            (self.facts[*first as usize].role, self.facts[*first as usize].on_output) == (role, on_output)
                && *other == *fst
        };
        self.automata.iter().find(is_same).map(|&(_, first)| first).unwrap_or_else(|| {
            let first = self.facts.len() as Item;
            self.facts.extend((0..fst.states() as State).map(|state| Facts {
                role,
                on_output,
                is_final: fst.is_final(state),
                first,
            }));
            self.automata.push((fst.into_owned(), first));
            first
        })
    }

    pub fn finish(self) -> Items {
        let mut columns: FxHashMap<Label, Vec<(Item, Item)>> = FxHashMap::default();
        for (fst, first) in &self.automata {
            for state in 0..fst.states() as State {
                fst.edges(state)
                    .iter()
                    .for_each(|(step, to)| columns.entry(step.input).or_default().push((first + state, first + to)));
            }
        }
        let labels = [EDGE, OTHER].into_iter().chain(self.sigma.iter().copied());
        let classes = grouped(labels.map(|label| (columns.get(&label).map_or(&[][..], Vec::as_slice), label)));
        let (mut next, mut class) = (vec![GONE; self.facts.len() * classes.len()], FxHashMap::default());
        for (at, (column, labels)) in classes.iter().enumerate() {
            column.iter().for_each(|&(from, to)| next[from as usize * classes.len() + at] = to);
            class.extend(labels.iter().map(|&label| (label, at)));
        }
        class.insert(UNKNOWN, class[&OTHER]);
        let lefts = self
            .automata
            .iter()
            .map(|&(_, first)| first)
            .filter(|&first| self.facts[first as usize].role == Role::Left)
            .collect();
        Items { facts: self.facts, class, classes: classes.len(), next, lefts, agree: FxHashMap::default() }
    }
}

impl Items {
    pub fn role(&self, item: Item) -> Role {
        self.facts[item as usize].role
    }

    pub fn classes(&self) -> usize {
        self.classes
    }

    pub fn class(&self, label: Label) -> usize {
        self.class[&label]
    }

    fn after(&self, item: Item, class: usize) -> Item {
        if item == GONE { GONE } else { self.next[item as usize * self.classes + class] }
    }

    fn is_final(&self, item: Item) -> bool {
        item != GONE && self.facts[item as usize].is_final
    }

    /// Whether the left context that starts with `first` holds.
    pub fn has_matched(&self, set: &[Item], first: Item) -> bool {
        self.is_final(first) || set.iter().any(|&item| self.facts[item as usize].first == first && self.is_final(item))
    }

    /// Gives `false` if no word can go on from the set with this item in it.
    pub fn insert(&mut self, set: &mut Vec<Item>, item: Item) -> bool {
        let Facts { role, is_final, on_output, .. } = self.facts[item as usize];
        if matches!(role, Role::Needed | Role::Banned) {
            if is_final {
                return role == Role::Needed;
            }
            // Without this, rules that look far ahead would collect every subset of their right contexts.
            for &other in set.iter().filter(|&&other| other != item) {
                let pair = match (role, self.facts[other as usize]) {
                    (_, facts) if facts.on_output != on_output => continue,
                    (_, Facts { role: Role::Needed, .. }) => (other, item),
                    (Role::Needed, Facts { role: Role::Banned, .. }) => (item, other),
                    _ => continue,
                };
                if !self.can_agree(pair) {
                    return false;
                }
            }
        }
        if let Err(at) = set.binary_search(&item) {
            set.insert(at, item);
        }
        true
    }

    fn can_agree(&mut self, pair: (Item, Item)) -> bool {
        if let Some(&known) = self.agree.get(&pair) {
            return known;
        }
        let is_ban = self.role(pair.1) == Role::Banned;
        let (mut pending, mut seen, mut can) = (vec![pair], FxHashSet::from_iter([pair]), false);
        while let Some((a, b)) = pending.pop().filter(|_| !can) {
            for (a, b) in (0..self.classes).map(|class| (self.after(a, class), self.after(b, class))) {
                if a != GONE && if is_ban { !self.is_final(b) } else { b != GONE } {
                    can |= self.is_final(a) || self.is_final(b) || b == GONE;
                    pending.extend(seen.insert((a, b)).then_some((a, b)));
                }
            }
        }
        self.agree.insert(pair, can);
        can
    }

    /// Moves every item over one arc. Gives `false` if that breaks a demand.
    pub fn step(&mut self, set: &[Item], step: Move, next: &mut Vec<Item>) -> bool {
        next.clear();
        let classes = [step.input, step.output].map(|label| (label != EPSILON).then(|| self.class(label)));
        for at in 0..set.len() + self.lefts.len() {
            let item = set.get(at).copied().unwrap_or_else(|| self.lefts[at - set.len()]);
            let Facts { role, on_output, is_final, .. } = self.facts[item as usize];
            if let (Role::Shorter(banned), true, Some(_)) = (role, is_final, classes[0])
                && (self.is_final(banned) || !self.advance(banned, classes, next))
            {
                return false;
            }
            let is_idle_seed = at >= set.len() && (is_final || classes[usize::from(on_output)].is_none());
            if !is_idle_seed && !self.advance(item, classes, next) {
                return false;
            }
        }
        true
    }

    fn advance(&mut self, item: Item, classes: [Option<usize>; 2], next: &mut Vec<Item>) -> bool {
        let Facts { role, on_output, .. } = self.facts[item as usize];
        let Some(class) = classes[usize::from(on_output)] else { return self.insert(next, item) };
        match (self.after(item, class), role) {
            (GONE, _) => role != Role::Needed,
            (moved, Role::Missed(banned) | Role::Earlier(banned)) if self.is_final(moved) => {
                self.insert(next, banned) && self.keep_if_live(moved, next)
            }
            (moved, _) => self.insert(next, moved),
        }
    }

    fn keep_if_live(&mut self, item: Item, next: &mut Vec<Item>) -> bool {
        (0..self.classes).all(|class| self.after(item, class) == GONE) || self.insert(next, item)
    }

    /// The items once the chosen match has ended and `needed` must follow it.
    pub fn end_match(&mut self, set: &[Item], needed: Item, next: &mut Vec<Item>) -> bool {
        next.clear();
        for &item in set {
            match self.facts[item as usize] {
                Facts { role: Role::Longer(earlier), first, .. } => self.keep_if_live(earlier + item - first, next),
                Facts { role: Role::Shorter(_), .. } => true,
                _ => self.insert(next, item),
            };
        }
        self.insert(next, needed)
    }
}
