//! Flag diacritics: symbols that print nothing, and set or test a path's features.

use crate::fsm::sparse::Label;
use crate::fsm::{State, Tuples};
use rustc_hash::FxHashMap;

#[derive(Clone, Copy)]
struct Flag {
    operator: u8,
    feature: usize,
    /// From 1, or 0 for none.
    value: u32,
}

/// Added to a value that is set negatively.
const NOT: u32 = 1 << 31;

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
        let (mut features, mut values) = (FxHashMap::default(), FxHashMap::from_iter([("", 0)]));
        let mut by_label = Vec::new();
        for (label, text) in symbols {
            if is_flag(text) {
                let (feature, value) =
                    text[3..text.len() - 1].split_once('.').unwrap_or((&text[3..text.len() - 1], ""));
                let (fresh_feature, fresh_value) = (features.len(), values.len() as u32);
                let (feature, value) =
                    (*features.entry(feature).or_insert(fresh_feature), *values.entry(value).or_insert(fresh_value));
                by_label.resize(label as usize, None);
                by_label.push(Some(Flag { operator: text.as_bytes()[1], feature, value }));
            }
        }
        Flags { by_label, settings: Tuples::new(), steps: FxHashMap::default() }
    }

    #[inline]
    pub fn is_flag(&self, label: Label) -> bool {
        self.by_label.get(label as usize).is_some_and(Option::is_some)
    }

    /// The settings after `label`, unless it is a flag whose test fails.
    #[inline]
    pub fn step(&mut self, settings: State, label: Label) -> Option<State> {
        let Some(&Some(flag)) = self.by_label.get(label as usize) else { return Some(settings) };
        *self.steps.entry((settings, label)).or_insert_with(|| {
            let mut values = self.settings.get(settings as usize).to_vec();
            values.resize(values.len().max(flag.feature + 1), 0);
            let (now, value) = (values[flag.feature], flag.value);
            let has_it = if value == 0 { now != 0 } else { now == value };
            values[flag.feature] = match flag.operator {
                b'P' => value,
                b'N' => value | NOT,
                b'C' => 0,
                b'R' => has_it.then_some(now)?,
                b'D' => (!has_it).then_some(now)?,
                _ => (now == 0 || now == value || (now & NOT != 0 && now != value | NOT)).then_some(value)?,
            };
            while values.pop_if(|value| *value == 0).is_some() {}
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
