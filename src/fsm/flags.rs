//! Flag diacritics: symbols that print nothing, and set or test a path's features.
//!
//! - **Formula.** `@P.F.V@` sets `F` to `V`, `@N.F.V@` sets it to anything but `V`, and `@C.F@` clears it. `@R.F.V@`
//!   requires `V` and `@D.F.V@` disallows it; with no value they ask whether `F` is set. `@U.F.V@` sets `V` unless `F`
//!   has a value that clashes.
//! - **Invariant.** Equal settings have one number, so settings serve as the states of an automaton over flags.
//! - **Cost.** One look-up for a step that has been taken before. A new one is linear in the number of features.
//! - **Source.** Beesley and Karttunen (2003), *Finite State Morphology*.

use crate::fsm::sparse::Label;
use crate::fsm::{State, Tuples};
use rustc_hash::FxHashMap;

#[derive(Clone, Copy)]
struct Flag {
    /// The letter after the first `@`.
    operator: u8,
    feature: usize,
    /// From 1, or [`NO_VALUE`].
    value: u32,
}

/// Of a flag that names none, and of a feature that is not set.
const NO_VALUE: u32 = 0;
/// Added to a value that is set negatively.
const NOT: u32 = 1 << 31;

impl Flag {
    /// The feature's value after this flag, unless its test fails.
    fn applied_to(self, now: u32) -> Option<u32> {
        let has_it = if self.value == NO_VALUE { now != NO_VALUE } else { now == self.value };
        match self.operator {
            b'P' => Some(self.value),
            b'N' => Some(self.value | NOT),
            b'C' => Some(NO_VALUE),
            b'R' => has_it.then_some(now),
            b'D' => (!has_it).then_some(now),
            _ => {
                let excludes_another = now & NOT != 0 && now != self.value | NOT;
                (now == NO_VALUE || now == self.value || excludes_another).then_some(self.value)
            }
        }
    }
}

/// The flags among some symbols, and the settings that paths have reached. [`Flags::UNSET`] is the first.
#[derive(Clone)]
pub struct Flags {
    by_label: Vec<Option<Flag>>,
    settings: Tuples,
    steps: FxHashMap<(State, Label), Option<State>>,
}

impl Flags {
    pub const UNSET: State = 0;

    /// The flags among some labels, which are in rising order and come with their spellings.
    pub fn of<'a>(symbols: impl Iterator<Item = (Label, &'a str)>) -> Self {
        let mut features = FxHashMap::default();
        let mut values = FxHashMap::from_iter([("", NO_VALUE)]);
        let mut by_label = Vec::new();
        for (label, text) in symbols.filter(|(_, text)| is_flag(text)) {
            let operands = &text["@P.".len()..text.len() - 1];
            let (feature, value) = operands.split_once('.').unwrap_or((operands, ""));
            let fresh_feature = features.len();
            let feature = *features.entry(feature).or_insert(fresh_feature);
            let fresh_value = values.len() as u32;
            let value = *values.entry(value).or_insert(fresh_value);
            by_label.resize(label as usize, None);
            by_label.push(Some(Flag { operator: text.as_bytes()[1], feature, value }));
        }
        Flags { by_label, settings: Tuples::new(), steps: FxHashMap::default() }
    }

    #[inline]
    pub fn is_flag(&self, label: Label) -> bool {
        self.by_label.get(label as usize).is_some_and(Option::is_some)
    }

    /// The number of settings that have been reached.
    pub fn settings(&self) -> usize {
        self.settings.len()
    }

    /// The settings after `label`, unless it is a flag whose test fails.
    #[inline]
    pub fn step(&mut self, settings: State, label: Label) -> Option<State> {
        let Some(&Some(flag)) = self.by_label.get(label as usize) else { return Some(settings) };
        *self.steps.entry((settings, label)).or_insert_with(|| {
            let mut values = self.settings.get(settings as usize).to_vec();
            values.resize(values.len().max(flag.feature + 1), NO_VALUE);
            values[flag.feature] = flag.applied_to(values[flag.feature])?;
            // Without trailing unset features, equal settings are equal lists.
            while values.last() == Some(&NO_VALUE) {
                values.pop();
            }
            Some(self.settings.number(&values))
        })
    }
}

/// The length of a flag diacritic such as `@P.Case.Gen@` at the start of `text`.
///
/// As in HFST and foma, `P`, `N` and `U` need a value. Without one, the symbol is an ordinary one.
pub fn flag_length(text: &str) -> Option<usize> {
    let length = flag_shape_length(text)?;
    let needs_value = matches!(text.as_bytes()[1], b'P' | b'N' | b'U');
    let has_value = text["@P.".len()..length].contains('.');
    (has_value || !needs_value).then_some(length)
}

/// The same for anything that is shaped like a flag, even if it lacks its value.
pub fn flag_shape_length(text: &str) -> Option<usize> {
    let [b'@', b'P' | b'N' | b'R' | b'D' | b'C' | b'U', b'.', rest @ ..] = text.as_bytes() else { return None };
    let end = rest.iter().position(|&byte| byte == b'@' || byte == b' ')?;
    (end > 0 && rest[end] == b'@').then_some(end + 4)
}

/// Whether `symbol` is one flag diacritic and nothing more.
pub fn is_flag(symbol: &str) -> bool {
    flag_length(symbol) == Some(symbol.len())
}
