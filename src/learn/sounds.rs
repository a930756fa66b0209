//! The built-in features of IPA, and of Latin and Cyrillic letters at their commonest values.

use super::table::Values;
use unicode_normalization::UnicodeNormalization;

pub const NAMES: [&str; 24] = [
    "vowel",
    "voice",
    "sonorant",
    "continuant",
    "nasal",
    "liquid",
    "lateral",
    "glide",
    "sibilant",
    "affricate",
    "labial",
    "coronal",
    "palatal",
    "velar",
    "guttural",
    "high",
    "low",
    "back",
    "round",
    "tense",
    "long",
    "stress",
    "palatalised",
    "aspirated",
];

/// Each with the features that it has, and its voiceless and its voiced letters. It lacks the other ones of consonants.
const CONSONANTS: [(&str, &str, &str); 31] = [
    ("labial", "pп", "bбɓ"),
    ("coronal", "tтʈṭ", "dдɖḍɗ"),
    ("palatal", "", "ɟɉ"),
    ("velar", "kк", "gɡгґ"),
    ("velar guttural", "qқҡ", "ɢ"),
    ("guttural", "ʔ", ""),
    ("labial continuant", "fɸφф", "vβв"),
    ("coronal continuant", "θŧҫ", "ðđҙ"),
    ("coronal continuant sibilant", "sсʂṣ", "zзʐ"),
    ("coronal palatal continuant sibilant", "ʃšşșśɕшщ", "ʒžźżʑж"),
    ("velar continuant", "xхχ", "ɣğғʁ"),
    ("guttural continuant", "hħһҳ", "ɦʕ"),
    ("coronal affricate sibilant", "cʦц", "ʣѕ"),
    ("coronal palatal affricate sibilant", "ʧčçćʨчҷ", "ʤǰǯʥџҗӂ"),
    ("labial sonorant nasal", "", "mɱм"),
    ("coronal sonorant nasal", "", "nɳṇн"),
    ("palatal sonorant nasal", "", "ɲñńňњ"),
    ("velar sonorant nasal", "", "ŋңӈҥ"),
    ("velar guttural sonorant nasal", "", "ɴ"),
    ("coronal sonorant continuant liquid", "", "rɾɹɽṛřр"),
    ("guttural sonorant continuant liquid", "", "ʀ"),
    ("coronal sonorant continuant liquid lateral", "", "lɭɫłл"),
    ("palatal sonorant continuant liquid lateral", "", "ʎľљ"),
    ("coronal continuant lateral", "ɬ", "ɮ"),
    ("palatal sonorant continuant glide", "", "jйј"),
    ("labial sonorant continuant glide", "", "wʋў"),
    ("labial palatal sonorant continuant glide", "", "ɥ"),
    ("velar sonorant continuant glide", "", "ɰ"),
    ("palatal sonorant", "", "ь"),
    ("guttural sonorant", "", "ъ"),
    ("coronal continuant sibilant long", "ß", ""),
];

/// Each with the features that it has. It lacks the other ones of vowels.
const VOWELS: [(&str, &str); 19] = [
    ("high tense", "iиії"),
    ("high", "ɪɩ"),
    ("high round tense", "yüűүӱ"),
    ("high round", "ʏ"),
    ("high back tense", "ɯɨıы"),
    ("high back round tense", "uʉуюұ"),
    ("high back round", "ʊ"),
    ("tense", "eеэє"),
    ("", "ɛ"),
    ("round tense", "øöőөӧ"),
    ("round", "œ"),
    ("back", "əɘɜɝɚʌăӑ"),
    ("back tense", "ɤõ"),
    ("back round tense", "oоё"),
    ("back round", "ɔå"),
    ("low", "æäәӓ"),
    ("low back tense", "aая"),
    ("low back", "ɑɐ"),
    ("low back round", "ɒ"),
];

/// The marks that set or clear a feature of their letter.
const MARKS: [(&str, &str, bool); 7] = [
    ("ːˑ:\u{304}", "long", true),
    ("\u{301}", "stress", true),
    ("\u{303}\u{328}", "nasal", true),
    ("ʲ'", "palatalised", true),
    ("ʰʱ", "aspirated", true),
    ("\u{325}\u{30a}", "voice", false),
    ("\u{32f}", "vowel", false),
];

fn position(name: &str) -> usize {
    NAMES.iter().position(|own| *own == name).expect("the charts use only the listed features")
}

/// `specified` are the features that it lacks unless it has them.
fn values(has: &str, specified: &[&str]) -> Values {
    let mut values = vec![None; NAMES.len()];
    for name in specified.iter().chain(&["vowel", "voice", "nasal", "long"]) {
        values[position(name)] = Some(false);
    }
    for name in has.split_whitespace() {
        values[position(name)] = Some(true);
    }
    values
}

fn of_letter(letter: char) -> Option<Values> {
    if let Some((has, _)) = VOWELS.iter().find(|(_, letters)| letters.contains(letter)) {
        let specified = ["high", "low", "back", "round", "tense", "stress"];
        return Some(values(&format!("vowel voice sonorant continuant {has}"), &specified));
    }
    let (has, _, voiced) = CONSONANTS.iter().find(|(_, a, b)| a.contains(letter) || b.contains(letter))?;
    let voice = if voiced.contains(letter) { "voice" } else { "" };
    let specified = [&NAMES[..position("high")], &["palatalised", "aspirated"]].concat();
    Some(values(&format!("{has} {voice}"), &specified))
}

/// The features of a letter with any marks, of a doubled letter, or of a digraph such as `tʃ` or `sh`.
pub fn of_symbol(symbol: &str) -> Option<Values> {
    let mut text: String = symbol.to_lowercase().nfc().filter(|&c| c != '\u{361}').collect();
    let digraphs = [
        ("tʃ", "ʧ"),
        ("dʒ", "ʤ"),
        ("ts", "ʦ"),
        ("dz", "ʣ"),
        ("sh", "ʃ"),
        ("zh", "ʒ"),
        ("ch", "ʧ"),
        ("ng", "ŋ"),
        ("^y", "ʲ"),
        ("^h", "ʰ"),
    ];
    for (digraph, letter) in digraphs {
        text = text.replace(digraph, letter);
    }
    let first = text.chars().next()?;
    let (mut values, marks) = match of_letter(first) {
        Some(values) => (values, text[first.len_utf8()..].to_string()),
        None => {
            let parts: String = text.nfd().collect();
            let base = parts.chars().next()?;
            (of_letter(base)?, parts[base.len_utf8()..].to_string())
        }
    };
    for mark in marks.chars() {
        if let Some(&(_, name, value)) = MARKS.iter().find(|(marks, ..)| marks.contains(mark)) {
            values[position(name)] = Some(value);
        } else if mark == first {
            values[position("long")] = Some(true);
        }
    }
    Some(values)
}

pub fn is_vowel(symbol: &str) -> Option<bool> {
    of_symbol(symbol)?[position("vowel")]
}
