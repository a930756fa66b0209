//! The changes that several pairs may have in common, such as losing voice or becoming `n`.

use super::inventory::{Inventory, Sound};
use crate::source::Symbol;
use crate::twolevel::Pair;
use std::collections::{BTreeMap, BTreeSet};
use unicode_normalization::UnicodeNormalization;

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    /// To one symbol, or to the zero.
    To(Symbol),
    /// The index of each feature that changes, and its new value.
    Features(Vec<(usize, Option<bool>)>),
    /// One ending of the spelling for another, as from `a:` to `a` or from `e` to `é`.
    Marks(String, String),
}

pub struct Change {
    pub kind: Kind,
    /// The pairs of it that the examples have, of which there are at least two.
    pub seen: Vec<Pair>,
    /// Those, and what it would make of the other symbols.
    pub possible: Vec<Pair>,
}

pub fn kinds_of(pair: Pair, inventory: &Inventory) -> Vec<Kind> {
    let mut kinds = vec![Kind::To(pair.surface)];
    if pair.surface == Symbol::ZERO || pair.lexical == Symbol::ZERO {
        return kinds;
    }
    let [above, below] = [pair.lexical, pair.surface].map(|symbol| &inventory.sound(symbol).values);
    let differing: Vec<_> = (0..above.len()).filter(|&at| above[at] != below[at]).map(|at| (at, below[at])).collect();
    if (1..=3).contains(&differing.len()) {
        kinds.push(Kind::Features(differing));
    }
    let [above, below] = [pair.lexical, pair.surface].map(|symbol| inventory.text(symbol).nfd().collect::<String>());
    let shared: usize = above.chars().zip(below.chars()).take_while(|(a, b)| a == b).map(|(a, _)| a.len_utf8()).sum();
    if shared > 0 && !inventory.is_abstract(pair.lexical) {
        kinds.push(Kind::Marks(above[shared..].into(), below[shared..].into()));
    }
    kinds
}

/// The inventory gains the symbols that a mark would make, such as a nasal vowel that no example has.
pub fn changes(pairs: &BTreeSet<Pair>, inventory: &mut Inventory) -> Vec<Change> {
    let mut by_kind: BTreeMap<Kind, Vec<Pair>> = BTreeMap::new();
    for &pair in pairs.iter().filter(|pair| !pair.is_identity() && !pair.lexical.is_special()) {
        for kind in kinds_of(pair, inventory).into_iter().filter(|_| !inventory.is_sign(pair.lexical)) {
            by_kind.entry(kind).or_default().push(pair);
        }
    }
    by_kind.retain(|_, seen| seen.len() > 1);
    let plain: Vec<Symbol> = inventory.symbols.ordinary().filter(|&symbol| !inventory.is_abstract(symbol)).collect();
    let mut all = Vec::new();
    for (kind, seen) in by_kind {
        let mut possible = seen.clone();
        // A symbol that only the change itself gives is no input to it.
        let is_new = |&&symbol: &&Symbol| {
            seen.iter().all(|pair| pair.lexical != symbol)
                && (pairs.iter().any(|pair| pair.lexical == symbol) || pairs.iter().all(|pair| pair.surface != symbol))
        };
        for &lexical in plain.iter().filter(is_new) {
            let surface = image(&kind, lexical, seen[0], inventory).filter(|&surface| surface != lexical);
            possible.extend(surface.map(|surface| Pair { lexical, surface }));
        }
        all.push(Change { kind, seen, possible });
    }
    all
}

fn image(kind: &Kind, symbol: Symbol, model: Pair, inventory: &mut Inventory) -> Option<Symbol> {
    match kind {
        Kind::To(surface) => Some(*surface),
        Kind::Features(changed) => {
            let mut values = inventory.sound(symbol).values.clone();
            for &(at, value) in changed {
                values[at] = value;
            }
            let is_it = |&other: &Symbol| !inventory.is_abstract(other) && inventory.sound(other).values == values;
            let mut fitting = inventory.symbols.ordinary().filter(is_it);
            fitting.next().filter(|_| fitting.next().is_none() && values != inventory.sound(symbol).values)
        }
        Kind::Marks(old, new) => {
            let text: String = inventory.text(symbol).nfd().collect();
            let is_alike = inventory.sound(symbol).is_vowel == inventory.sound(model.lexical).is_vowel;
            let base = text.strip_suffix(old).filter(|base| is_alike && base.chars().count() == 1)?;
            let spelling = format!("{base}{new}");
            let composed: String = spelling.nfc().collect();
            let known = inventory.symbols.find(&spelling).or(inventory.symbols.find(&composed));
            let is_composed = unicode_normalization::is_nfc(inventory.text(model.surface));
            let sound = Sound { is_on_surface: true, ..inventory.sound(symbol).clone() };
            known.or_else(|| Some(inventory.add(if is_composed { &composed } else { &spelling }, sound)))
        }
    }
}
