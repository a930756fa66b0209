//! Names for sets and for changes, in a phonologist's words where the features are known ones.

use super::changes::{Kind, kinds_of};
use super::classes::{NaturalClass, Property};
use super::inventory::Inventory;
use crate::source::Symbol;
use crate::twolevel::Pair;
use std::collections::BTreeSet;

/// The names that tables have for a feature, the words for having and lacking it, and those for gaining and losing it.
const WORDS: [(&str, [&str; 2], [&str; 2]); 22] = [
    ("voice voi voiced", ["Voiced", "Voiceless"], ["Voicing", "Devoicing"]),
    ("sonorant son", ["Sonorant", "Obstruent"], ["", ""]),
    ("continuant cont con", ["Continuant", "Stop"], ["Spirantisation", "Hardening"]),
    ("nasal nas", ["Nasal", "Oral"], ["Nasalisation", "Denasalisation"]),
    ("back", ["Back", "Front"], ["Backing", "Fronting"]),
    ("round rounded", ["Round", "Unround"], ["Rounding", "Unrounding"]),
    ("high hi", ["High", "NonHigh"], ["Raising", "Lowering"]),
    ("low lo", ["Low", "NonLow"], ["Lowering", "Raising"]),
    ("long longvowel", ["Long", "Short"], ["Lengthening", "Shortening"]),
    ("tense", ["Tense", "Lax"], ["Tensing", "Laxing"]),
    ("stress", ["Stressed", "Unstressed"], ["Stress", "Loss of stress"]),
    ("aspirated sg", ["Aspirated", "Unaspirated"], ["Aspiration", "Deaspiration"]),
    ("palatalised palatalized", ["Soft", "Hard"], ["Palatalisation", "Depalatalisation"]),
    ("sibilant sib", ["Sibilant", "NonSibilant"], ["", ""]),
    ("strident strid", ["Strident", "NonStrident"], ["", ""]),
    ("labial lab", ["Labial", "NonLabial"], ["", ""]),
    ("coronal cor", ["Coronal", "NonCoronal"], ["", ""]),
    ("anterior ant", ["Anterior", "Posterior"], ["", ""]),
    ("lateral lat", ["Lateral", "NonLateral"], ["", ""]),
    ("consonantal cons", ["Consonantal", "Vocoid"], ["", ""]),
    ("syllabic syl", ["Syllabic", "NonSyllabic"], ["", ""]),
    ("distributed distr", ["Distributed", "NonDistributed"], ["", ""]),
];

fn words_for(feature: &str) -> Option<([&'static str; 2], [&'static str; 2])> {
    let row = WORDS.iter().find(|(names, ..)| names.split(' ').any(|name| name.eq_ignore_ascii_case(feature)))?;
    Some((row.1, row.2))
}

/// The sets that a grammar has named so far.
pub struct SetNames<'a> {
    inventory: &'a Inventory,
    classes: &'a [NaturalClass],
    pub sets: Vec<(String, BTreeSet<Symbol>)>,
}

impl<'a> SetNames<'a> {
    pub fn new(inventory: &'a Inventory, classes: &'a [NaturalClass]) -> Self {
        SetNames { inventory, classes, sets: Vec::new() }
    }

    pub fn natural(&self, symbols: &BTreeSet<Symbol>) -> Option<&'a NaturalClass> {
        self.classes.iter().find(|class| class.symbols().eq(symbols.iter().copied()))
    }

    /// `otherwise` is for a set that is no natural class.
    pub fn name(&mut self, symbols: &BTreeSet<Symbol>, otherwise: &str) -> String {
        if let Some((name, _)) = self.sets.iter().find(|(_, members)| members == symbols) {
            return name.clone();
        }
        let base = self.natural(symbols).map_or_else(|| otherwise.into(), |class| self.of_class(class));
        let name = self.unused(&base);
        self.sets.push((name.clone(), symbols.clone()));
        name
    }

    /// A name that is neither a set's nor a symbol's.
    pub fn unused(&self, base: &str) -> String {
        let is_free =
            |name: &String| self.inventory.symbols.find(name).is_none() && self.sets.iter().all(|(own, _)| own != name);
        let numbered = (2..).map(|number: usize| format!("{base}{number}"));
        std::iter::once(base.to_string()).chain(numbered).find(is_free).unwrap_or_default()
    }

    fn of_class(&self, class: &NaturalClass) -> String {
        let mut words: Vec<String> = class.properties.iter().map(|&property| self.word(property)).collect();
        let is_noun = |word: &String| ["Vowel", "Cons", "Stop", "Obstruent", "Sibilant", "Nasal"].contains(&&**word);
        words.sort_by_key(|word| (word == "Vowel" || word == "Cons", is_noun(word)));
        words.concat()
    }

    fn word(&self, property: Property) -> String {
        let (at, value) = match property {
            Property::Vowel(true) => return "Vowel".into(),
            Property::Vowel(false) => return "Cons".into(),
            Property::Feature(at, value) => (at, value),
        };
        let feature = &self.inventory.features[at];
        if let Some((words, _)) = words_for(feature) {
            return words[usize::from(!value)].into();
        }
        let mut letters = feature.chars().filter(|c| c.is_alphanumeric());
        let word: String =
            letters.next().filter(|first| first.is_alphabetic()).unwrap_or('F').to_uppercase().chain(letters).collect();
        if value { word } else { format!("Non{word}") }
    }
}

/// `Devoicing`, if all pairs change one feature alike.
pub fn process(centre: &[Pair], inventory: &Inventory) -> Option<&'static str> {
    let of_pair = |&pair: &Pair| {
        kinds_of(pair, inventory).into_iter().find_map(|kind| match kind {
            Kind::Features(changed) if changed.len() == 1 && !inventory.is_abstract(pair.lexical) => {
                let (at, value) = changed[0];
                Some(words_for(&inventory.features[at])?.1[usize::from(!value?)])
            }
            Kind::Marks(old, new) if old.is_empty() && new == "\u{303}" => Some("Nasalisation"),
            _ => None,
        })
    };
    // In spelling, y need not be the round vowel that it is in IPA.
    if matches!(centre, [pair] if inventory.text(pair.lexical) == "y") {
        return None;
    }
    let name = of_pair(centre.first()?).filter(|name| !name.is_empty())?;
    centre.iter().all(|pair| of_pair(pair) == Some(name)).then_some(name)
}
