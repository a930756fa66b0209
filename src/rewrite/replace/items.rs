//! The small automata that a replace rule runs beside the word. An item is a state of one of them.
//!
//! All are deterministic and share one table, with a column for each class of symbols. A set of items is a sorted list.

use crate::fsm::sparse::{EDGE, EPSILON, Fst, Label, Move, OTHER, UNKNOWN};
use crate::fsm::{Relation, State};
use crate::source::grouped;
use rustc_hash::{FxHashMap, FxHashSet};

pub type Item = u32;
/// The empty cell of the table: the automaton can no longer match.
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
    /// A match that may be left alone, unless it runs on into a chosen one. It then goes on as an earlier one.
    Waiting(Item),
    /// A match that starts with the chosen one. When that ends, this goes on as an earlier one.
    Longer(Item),
    /// A match that starts with the chosen one, and bans its right context if that goes on.
    Shorter(Item),
}

#[derive(Clone, Copy)]
struct Facts {
    role: Role,
    /// Whether the output moves it, rather than the input.
    on_output: bool,
    is_final: bool,
    /// The first item of its automaton.
    first: Item,
}

pub struct ItemsBuilder<'a> {
    sigma: &'a [Label],
    automata: Vec<Numbered>,
    facts: Vec<Facts>,
}

/// An automaton whose state `n` is the item `first + n`.
struct Numbered {
    fst: Fst,
    first: Item,
}

pub struct Items {
    facts: Vec<Facts>,
    /// Symbols that no automaton tells apart share a class.
    class: FxHashMap<Label, usize>,
    classes: usize,
    /// A row for each item, and a column for each class.
    next: Vec<Item>,
    /// The first items of the left contexts. They are in every set, and so are stored in none.
    lefts: Vec<Item>,
    can_agree: FxHashMap<Demands, bool>,
}

/// Two right contexts that are read on one side. The other is needed too, or banned.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Demands {
    needed: Item,
    other: Item,
}

/// The classes of an arc's two sides. An empty side has none.
#[derive(Clone, Copy)]
struct ArcClasses {
    input: Option<usize>,
    output: Option<usize>,
}

impl ArcClasses {
    fn seen_by(self, facts: Facts) -> Option<usize> {
        if facts.on_output { self.output } else { self.input }
    }
}

impl<'a> ItemsBuilder<'a> {
    pub fn new(sigma: &'a [Label]) -> Self {
        ItemsBuilder { sigma, automata: Vec::new(), facts: Vec::new() }
    }

    /// The first item of `language` in this role. Equal requests share their items.
    pub fn add(&mut self, language: &Relation, role: Role, on_output: bool) -> Item {
        let fst = language.over(self.sigma);
        for known in &self.automata {
            let facts = self.facts[known.first as usize];
            if facts.role == role && facts.on_output == on_output && known.fst == *fst {
                return known.first;
            }
        }
        let first = self.facts.len() as Item;
        for state in 0..fst.states() as State {
            self.facts.push(Facts { role, on_output, is_final: fst.is_final(state), first });
        }
        self.automata.push(Numbered { fst: fst.into_owned(), first });
        first
    }

    pub fn finish(self) -> Items {
        let mut columns: FxHashMap<Label, Vec<(Item, Item)>> = FxHashMap::default();
        for Numbered { fst, first } in &self.automata {
            for state in 0..fst.states() as State {
                for (step, to) in fst.edges(state) {
                    columns.entry(step.input).or_default().push((first + state, first + to));
                }
            }
        }
        let column_of = |label: Label| columns.get(&label).map_or(&[][..], Vec::as_slice);
        let labels = [EDGE, OTHER].into_iter().chain(self.sigma.iter().copied());
        let classes = grouped(labels.map(|label| (column_of(label), label)));

        let mut next = vec![GONE; self.facts.len() * classes.len()];
        let mut class = FxHashMap::default();
        for (at, (column, labels)) in classes.iter().enumerate() {
            for &(from, to) in *column {
                next[from as usize * classes.len() + at] = to;
            }
            class.extend(labels.iter().map(|&label| (label, at)));
        }
        class.insert(UNKNOWN, class[&OTHER]);

        let firsts = self.automata.iter().map(|automaton| automaton.first);
        let lefts = firsts.filter(|&first| self.facts[first as usize].role == Role::Left).collect();
        Items { facts: self.facts, class, classes: classes.len(), next, lefts, can_agree: FxHashMap::default() }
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

    /// Gives `false` if no word can go on from the set with this item in it. Only a right context can cause that.
    pub fn insert(&mut self, set: &mut Vec<Item>, item: Item) -> bool {
        let Facts { role, is_final, on_output, .. } = self.facts[item as usize];
        if matches!(role, Role::Needed | Role::Banned) {
            if is_final {
                return role == Role::Needed;
            }
            // Without this, rules that look far ahead would collect every subset of their right contexts.
            for &member in set.iter() {
                let facts = self.facts[member as usize];
                if member == item || facts.on_output != on_output {
                    continue;
                }
                let demands = match (facts.role, role) {
                    (Role::Needed, _) => Demands { needed: member, other: item },
                    (Role::Banned, Role::Needed) => Demands { needed: item, other: member },
                    _ => continue,
                };
                if !self.can_agree(demands) {
                    return false;
                }
            }
        }
        if let Err(at) = set.binary_search(&item) {
            set.insert(at, item);
        }
        true
    }

    fn can_agree(&mut self, demands: Demands) -> bool {
        if let Some(&known) = self.can_agree.get(&demands) {
            return known;
        }
        let found = self.seek_agreement(demands);
        self.can_agree.insert(demands, found);
        found
    }

    /// Searches the product of the two automata for a string that settles one demand and has broken neither.
    fn seek_agreement(&self, start: Demands) -> bool {
        let is_ban = self.role(start.other) == Role::Banned;
        let mut pending = vec![start];
        let mut seen = FxHashSet::from_iter([start]);
        while let Some(from) = pending.pop() {
            for class in 0..self.classes {
                let needed = self.after(from.needed, class);
                let other = self.after(from.other, class);
                let is_other_broken = if is_ban { self.is_final(other) } else { other == GONE };
                if needed == GONE || is_other_broken {
                    continue;
                }
                if self.is_final(needed) || self.is_final(other) || other == GONE {
                    return true;
                }
                if seen.insert(Demands { needed, other }) {
                    pending.push(Demands { needed, other });
                }
            }
        }
        false
    }

    /// Moves every item over one arc, into `next`. Gives `false` if that breaks a demand.
    pub fn step(&mut self, set: &[Item], step: Move, next: &mut Vec<Item>) -> bool {
        next.clear();
        let class = |label: Label| (label != EPSILON).then(|| self.class(label));
        let arc = ArcClasses { input: class(step.input), output: class(step.output) };
        for &item in set {
            // The chosen match goes on past the end of a shorter one, which therefore must not have been in context.
            if let Facts { role: Role::Shorter(banned), is_final: true, .. } = self.facts[item as usize]
                && arc.input.is_some()
                && (self.is_final(banned) || !self.advance(banned, arc, next))
            {
                return false;
            }
            if !self.advance(item, arc, next) {
                return false;
            }
        }
        for at in 0..self.lefts.len() {
            let left = self.lefts[at];
            let facts = self.facts[left as usize];
            // One that matches the empty string holds everywhere, and need not be followed.
            if !facts.is_final && arc.seen_by(facts).is_some() {
                self.advance(left, arc, next);
            }
        }
        true
    }

    fn advance(&mut self, item: Item, arc: ArcClasses, next: &mut Vec<Item>) -> bool {
        let facts = self.facts[item as usize];
        let Some(class) = arc.seen_by(facts) else { return self.insert(next, item) };
        match (self.after(item, class), facts.role) {
            (GONE, role) => role != Role::Needed,
            (moved, Role::Missed(banned) | Role::Earlier(banned)) if self.is_final(moved) => {
                self.insert(next, banned) && self.keep_if_live(moved, next)
            }
            (moved, _) => self.insert(next, moved),
        }
    }

    /// An item with no way on would only tell equal states apart.
    fn keep_if_live(&mut self, item: Item, next: &mut Vec<Item>) -> bool {
        (0..self.classes).all(|class| self.after(item, class) == GONE) || self.insert(next, item)
    }

    /// The items once a match has been chosen, which interrupts the stretch that is left alone.
    pub fn start_match(&mut self, set: &[Item]) -> Vec<Item> {
        let mut inside = Vec::new();
        for &item in set {
            match self.facts[item as usize] {
                Facts { role: Role::Missed(_), .. } => continue,
                Facts { role: Role::Waiting(earlier), first, .. } => inside.push(earlier + item - first),
                _ => inside.push(item),
            }
        }
        inside.sort_unstable();
        inside.dedup();
        inside
    }

    /// The items once the chosen match has ended and `needed` must follow it.
    pub fn end_match(&mut self, set: &[Item], needed: Item, next: &mut Vec<Item>) -> bool {
        next.clear();
        for &item in set {
            match self.facts[item as usize] {
                // Both automata are copies of one, so the state carries over.
                Facts { role: Role::Longer(earlier), first, .. } => self.keep_if_live(earlier + item - first, next),
                Facts { role: Role::Shorter(_), .. } => continue,
                _ => self.insert(next, item),
            };
        }
        self.insert(next, needed)
    }
}
