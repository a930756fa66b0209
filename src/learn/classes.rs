//! Natural classes: the symbols that share up to three features.

use super::inventory::Inventory;
use crate::fsm::LetterSet;
use crate::source::Symbol;
use rustc_hash::FxHashSet;

const MAJOR_BITS: f32 = 1.0;
const FEATURE_BITS: f32 = 3.0;
/// That a sound lacks a rare feature says little about it.
const BROAD_BITS: f32 = 2.5;
/// A large table could give tens of thousands.
const MAX_CLASSES: usize = 1500;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Property {
    Vowel(bool),
    /// The index of a feature, and its value.
    Feature(usize, bool),
}

pub struct NaturalClass {
    /// The indexes of its symbols.
    members: LetterSet,
    pub properties: Vec<Property>,
    pub bits: f32,
}

impl NaturalClass {
    pub fn has(&self, symbol: Symbol) -> bool {
        self.members.contains(symbol.index())
    }

    pub fn symbols(&self) -> impl Iterator<Item = Symbol> {
        self.members.iter().map(|index| Symbol::of(index as u32))
    }

    pub fn is_major(&self) -> bool {
        matches!(self.properties[..], [Property::Vowel(_)])
    }
}

/// Each with its shortest description, and with two members or more. The cheapest come first.
pub fn natural_classes(inventory: &Inventory) -> Vec<NaturalClass> {
    let features = (0..inventory.features.len()).flat_map(|at| [true, false].map(|value| Property::Feature(at, value)));
    let is_specified = |symbol: &Symbol, property: Property| match property {
        Property::Vowel(_) => true,
        Property::Feature(at, _) => inventory.sound(*symbol).values[at].is_some(),
    };
    let mut single = Vec::new();
    for property in [Property::Vowel(true), Property::Vowel(false)].into_iter().chain(features) {
        let has_it = |symbol: &Symbol| match property {
            Property::Vowel(value) => inventory.sound(*symbol).is_vowel == Some(value),
            Property::Feature(at, value) => inventory.sound(*symbol).values[at] == Some(value),
        };
        let members: LetterSet = inventory.symbols.ordinary().filter(has_it).map(Symbol::index).collect();
        let is_broad =
            members.len() * 3 > inventory.symbols.ordinary().filter(|own| is_specified(own, property)).count() * 2;
        let bits = match property {
            Property::Vowel(_) => MAJOR_BITS,
            Property::Feature(_, false) if is_broad => FEATURE_BITS + BROAD_BITS,
            Property::Feature(..) => FEATURE_BITS,
        };
        // One that all sounds have says nothing.
        if inventory
            .symbols
            .ordinary()
            .any(|own| inventory.sound(own).is_vowel.is_some() && !members.contains(own.index()))
        {
            single.push(NaturalClass { members, properties: vec![property], bits });
        }
    }
    let mut all: Vec<NaturalClass> = Vec::new();
    let mut seen = FxHashSet::default();
    let mut fresh: Vec<NaturalClass> = single.iter().map(|one| both(one, one)).collect();
    for size in 1..=3 {
        fresh.sort_by(|a, b| a.bits.total_cmp(&b.bits));
        fresh.retain(|class| class.members.len() > 1 && seen.insert(class.members.clone()));
        fresh.truncate(MAX_CLASSES - all.len());
        let narrower = fresh.iter().filter(|_| size < 3).flat_map(|class| single.iter().map(|one| both(class, one)));
        let narrower = narrower.collect();
        all.append(&mut fresh);
        fresh = narrower;
    }
    all
}

fn both(class: &NaturalClass, one: &NaturalClass) -> NaturalClass {
    let mut properties = class.properties.clone();
    let mut bits = class.bits;
    if !properties.contains(&one.properties[0]) {
        properties.push(one.properties[0]);
        bits += if one.is_major() || class.is_major() { one.bits.min(class.bits) } else { one.bits };
    }
    NaturalClass { members: class.members.and(&one.members), properties, bits }
}
