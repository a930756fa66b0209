//! The symbols of the examples, and what is known of each: its features, and whether it is a vowel.

use super::examples::Example;
use super::sounds;
use super::table::{FeatureTable, Values};
use crate::source::{Symbol, Symbols};
use crate::twolevel::Pair;
use std::collections::{BTreeMap, BTreeSet};
use unicode_normalization::UnicodeNormalization;

const COMMON_LETTERS: [&str; 2] = ["a b d e f g h i k l m n o p r s t u v z", "а б в г д е з и к л м н о п р с т у"];
const MIN_COMMON: usize = 8;
const FEW_EXAMPLES: usize = 300;

#[derive(Clone, Default)]
pub struct Sound {
    pub values: Values,
    pub is_vowel: Option<bool>,
    pub is_on_surface: bool,
}

#[derive(Clone)]
pub struct Inventory {
    pub symbols: Symbols,
    pub features: Vec<String>,
    /// By the index of a symbol.
    sounds: Vec<Sound>,
}

impl Inventory {
    pub fn new(examples: &[Example], table: Option<&FeatureTable>) -> Inventory {
        let spellings = |side: usize| examples.iter().flat_map(move |example| &example.sides[side]).map(String::as_str);
        let surface: BTreeSet<&str> = spellings(1).collect();
        let mut all: BTreeSet<&str> = spellings(0).chain(spellings(1)).filter(|text| !text.is_empty()).collect();
        // A table that is not much larger is that of this very language, so its other symbols will come too.
        if let Some(table) = table.filter(|table| table.rows.len() <= all.len() * 3 / 2) {
            all.extend(table.rows.keys().map(String::as_str).filter(|text| !text.is_empty()));
        }
        // A few examples lack some letters of their script that the next word will have.
        for script in COMMON_LETTERS.iter().filter(|_| examples.len() < FEW_EXAMPLES) {
            let common = script.split(' ');
            if common.clone().filter(|letter| all.contains(letter)).count() >= MIN_COMMON {
                all.extend(common.filter(|letter| table.is_none_or(|table| table.rows.contains_key(*letter))));
            }
        }
        let features = table.map_or_else(|| sounds::NAMES.map(String::from).to_vec(), |table| table.names.clone());
        let mut inventory = Inventory { symbols: Symbols::default(), features, sounds: Vec::new() };
        // In spelling, x ends in a sibilant.
        let is_phonetic = all.iter().any(|text| text.contains(|c| ('ɐ'..='˿').contains(&c)));
        let is_y_a_glide = is_glide("y", examples);
        for text in all {
            let is_on_surface = surface.contains(text);
            let sound = match table {
                Some(table) => from_table(text, table),
                // A capital that no word shows is an archiphoneme, and need not sound like its letter.
                None if !is_on_surface && text.starts_with(char::is_uppercase) => None,
                None if text == "y" && is_y_a_glide => sounds::of_symbol("j"),
                None if text == "x" && !is_phonetic => sounds::of_symbol("ts"),
                None => sounds::of_symbol(text),
            };
            let values = sound.unwrap_or_else(|| vec![None; inventory.features.len()]);
            let is_vowel = inventory
                .vowel_by_features(&values)
                .or(sounds::is_vowel(text).filter(|_| is_on_surface || text.starts_with(char::is_lowercase)));
            inventory.add(text, Sound { values, is_vowel, is_on_surface });
        }
        inventory.guess_vowels(examples);
        inventory
    }

    pub fn add(&mut self, text: &str, sound: Sound) -> Symbol {
        let symbol = self.symbols.intern(text);
        self.sounds.resize(self.symbols.len(), Sound { values: vec![None; self.features.len()], ..Sound::default() });
        self.sounds[symbol.index()] = sound;
        symbol
    }

    /// The empty string is the zero.
    pub fn symbol(&self, text: &str) -> Symbol {
        self.symbols.find(text).unwrap_or(Symbol::ZERO)
    }

    pub fn text(&self, symbol: Symbol) -> &str {
        self.symbols.get(symbol)
    }

    pub fn sound(&self, symbol: Symbol) -> &Sound {
        &self.sounds[symbol.index()]
    }

    /// Whether it is no sound, but a sign or an archiphoneme that no word shows.
    pub fn is_abstract(&self, symbol: Symbol) -> bool {
        !symbol.is_special() && !self.sound(symbol).is_on_surface && !self.text(symbol).starts_with(char::is_lowercase)
    }

    /// Whether it is a sign such as `+`, which no word shows.
    pub fn is_sign(&self, symbol: Symbol) -> bool {
        self.is_abstract(symbol) && !self.text(symbol).contains(char::is_alphanumeric)
    }

    /// The share of the features of both in which two symbols differ.
    pub fn distance(&self, a: Symbol, b: Symbol) -> Option<f32> {
        let values = self.sound(a).values.iter().zip(&self.sound(b).values);
        let both: Vec<bool> = values.filter_map(|(a, b)| Some((*a)? != (*b)?)).collect();
        (!both.is_empty()).then(|| both.iter().filter(|&&differs| differs).count() as f32 / both.len() as f32)
    }

    /// Nothing unless some archiphoneme is a vowel, as in a language with harmony.
    pub fn back_vowels(&self) -> Option<Vec<Symbol>> {
        let back = self.features.iter().position(|name| name.eq_ignore_ascii_case("back"))?;
        let vowels = || self.symbols.ordinary().filter(|&symbol| self.sound(symbol).is_vowel == Some(true));
        let own: Vec<Symbol> = vowels().filter(|&symbol| self.sound(symbol).values[back] == Some(true)).collect();
        (!own.is_empty() && vowels().any(|symbol| self.is_abstract(symbol))).then_some(own)
    }

    /// Gives each abstract symbol the features that all its realisations share.
    pub fn learn_from(&mut self, pairs: &BTreeSet<Pair>) {
        for symbol in self.symbols.ordinary().filter(|&symbol| self.is_abstract(symbol)).collect::<Vec<_>>() {
            let shown = pairs.iter().filter(|pair| pair.lexical == symbol && pair.surface != Symbol::ZERO);
            let mut shown = shown.map(|pair| self.sound(pair.surface));
            let Some(mut shared) = shown.next().cloned().filter(|_| !self.is_sign(symbol)) else { continue };
            for other in shown {
                shared.is_vowel = shared.is_vowel.filter(|_| shared.is_vowel == other.is_vowel);
                for (own, other) in shared.values.iter_mut().zip(&other.values) {
                    *own = own.filter(|_| *own == *other);
                }
            }
            let sound = &mut self.sounds[symbol.index()];
            sound.is_vowel = sound.is_vowel.or(shared.is_vowel);
            if sound.values.iter().all(Option::is_none) {
                sound.values = shared.values;
            }
        }
    }

    fn vowel_by_features(&self, values: &Values) -> Option<bool> {
        let value = |names: &[&str]| {
            values[self.features.iter().position(|own| names.iter().any(|name| own.eq_ignore_ascii_case(name)))?]
        };
        let by_consonant = || value(&["cons", "consonantal", "consonant"]).map(|is_consonant| !is_consonant);
        value(&["vowel"]).or_else(|| value(&["syl", "syll", "syllabic"])).or_else(by_consonant)
    }

    /// For a script that no table knows. Vowels and consonants tend to alternate, which is Sukhotin's algorithm.
    fn guess_vowels(&mut self, examples: &[Example]) {
        let is_letter =
            |&symbol: &Symbol| self.sound(symbol).is_on_surface && self.text(symbol).contains(char::is_alphabetic);
        let letters: Vec<Symbol> = self.symbols.ordinary().filter(is_letter).collect();
        let unknown: Vec<Symbol> = letters.iter().copied().filter(|&own| self.sound(own).is_vowel.is_none()).collect();
        if unknown.len() * 2 < letters.len() {
            return;
        }
        let mut beside: BTreeMap<(Symbol, Symbol), i64> = BTreeMap::new();
        for two in examples.iter().flat_map(|example| example.sides[1].windows(2)).filter(|two| two[0] != two[1]) {
            let [a, b] = [&two[0], &two[1]].map(|text| self.symbol(text));
            *beside.entry((a, b)).or_default() += 1;
            *beside.entry((b, a)).or_default() += 1;
        }
        let mut vowels = BTreeSet::new();
        loop {
            let sign = |other: &Symbol| if vowels.contains(other) { -1 } else { 1 };
            let lead = |own: Symbol| -> i64 {
                letters.iter().map(|other| sign(other) * beside.get(&(own, *other)).unwrap_or(&0)).sum()
            };
            let rest = letters.iter().filter(|own| !vowels.contains(*own));
            match rest.map(|&own| (lead(own), own)).max() {
                Some((1.., own)) => vowels.insert(own),
                _ => break,
            };
        }
        for symbol in unknown {
            self.sounds[symbol.index()].is_vowel = Some(vowels.contains(&symbol));
        }
    }
}

/// A symbol that the table lacks has the features of its letter without the marks.
fn from_table(text: &str, table: &FeatureTable) -> Option<Values> {
    let decomposed: String = text.nfd().collect();
    let base = || table.longest_symbol(&decomposed).map(|length| &decomposed[..length]);
    let spellings = [text, &text.nfc().collect::<String>(), &decomposed].map(|own| table.rows.get(own));
    spellings.into_iter().flatten().next().or_else(|| table.rows.get(base()?)).cloned()
}

/// Whether a letter nearly always stands beside a vowel.
fn is_glide(letter: &str, examples: &[Example]) -> bool {
    let mut uses = 0;
    let mut alone = 0;
    for word in examples.iter().map(|example| &example.sides[1]) {
        for at in (0..word.len()).filter(|&at| word[at] == letter) {
            let beside = &word[at.saturating_sub(1)..word.len().min(at + 2)];
            uses += 1;
            alone += usize::from(!beside.iter().any(|other| other != letter && sounds::is_vowel(other) == Some(true)));
        }
    }
    alone * 5 < uses
}
