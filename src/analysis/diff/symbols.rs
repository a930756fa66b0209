//! How two grammars differ in the symbols that they know, which no comparison of their rules shows.
//!
//! A symbol that a grammar does not know passes through it unchanged. So `x` joining the Alphabet as `x:x` changes
//! nothing. But `N` joining beside `N:m` does, and so does any symbol by which typed words are cut otherwise.

use super::WordChange;
use crate::apply::{Engine, Realisations, Runner};
use crate::fsm::{Stopped, is_flag};
use serde::Serialize;
use std::collections::BTreeSet;

/// The search for an example looks up this many words on each side, and gives this many.
const MAX_TRIED: usize = 4000;
const MAX_EXAMPLES: usize = 3;

#[derive(Clone, Debug, Default, Serialize)]
pub struct SymbolChanges {
    /// Symbols that one grammar reads as a unit, and the other as several, as a zero or as a gap.
    #[serde(rename = "recut_symbols", skip_serializing_if = "Vec::is_empty")]
    pub recut: Vec<String>,
    /// Symbols whose pairs are others, where an unknown symbol counts as paired with itself.
    #[serde(rename = "symbols_with_other_pairs", skip_serializing_if = "Vec::is_empty")]
    pub with_other_pairs: Vec<String>,
}

/// Whether knowing this symbol would make `engine` read a typed word otherwise.
fn is_cut_specially(symbol: &str, engine: &dyn Engine) -> bool {
    symbol.parse().map_or(!symbol.is_empty(), |only: char| engine.reads_specially(only))
}

impl SymbolChanges {
    pub fn of(old: &Runner, new: &Runner) -> SymbolChanges {
        let before = old.engine().named_symbols();
        let after = new.engine().named_symbols();
        let are_two_level = old.plan.two_level().is_some() && new.plan.two_level().is_some();
        let mut changes = SymbolChanges::default();
        for symbol in before.keys().chain(after.keys()).collect::<BTreeSet<_>>() {
            let sides = [before.get(symbol), after.get(symbol)];
            let stranger = if sides[0].is_none() { old } else { new };
            // What is never an input is not cut from one either.
            let is_input = sides.iter().flatten().any(|&side| *side != Realisations::Listed(BTreeSet::new()));
            let itself = Realisations::Listed(BTreeSet::from([symbol.clone()]));
            if sides.contains(&None) && is_cut_specially(symbol, stranger.engine()) && (is_input || are_two_level) {
                changes.recut.push(symbol.clone());
            } else if are_two_level && sides[0].unwrap_or(&itself) != sides[1].unwrap_or(&itself) {
                changes.with_other_pairs.push(symbol.clone());
            }
        }
        changes
    }

    pub fn is_empty(&self) -> bool {
        self.recut.is_empty() && self.with_other_pairs.is_empty()
    }

    /// Short words with one of these symbols that get other forms. Finding none proves nothing.
    pub fn examples(&self, old: &mut Runner, new: &mut Runner) -> Result<Vec<WordChange>, Stopped> {
        // Nobody types a flag, so a string with one is no word.
        let changed: Vec<&String> =
            self.with_other_pairs.iter().chain(&self.recut).filter(|own| !is_flag(own)).collect();
        let neighbours: Vec<String> = new.engine().named_symbols().into_keys().filter(|own| !is_flag(own)).collect();
        let around = |left: &str, right: &str| -> Vec<String> {
            changed.iter().map(|symbol| format!("{left}{symbol}{right}")).collect()
        };
        let one_side = neighbours.iter().flat_map(|one| [around(one, ""), around("", one)]);
        let both_sides = neighbours.iter().flat_map(|left| neighbours.iter().map(|right| around(left, right)));
        let words = std::iter::once(around("", "")).chain(one_side).chain(both_sides);
        let mut examples: Vec<WordChange> = Vec::new();
        for input in words.take(MAX_TRIED).flatten().take(MAX_TRIED) {
            new.budget.alive()?;
            // A longer word with a known example in it would say nothing new.
            if !examples.iter().any(|example| input.contains(&example.input)) {
                examples.extend(WordChange::by_rules(input, old, new));
            }
            if examples.len() >= MAX_EXAMPLES.min(changed.len()) {
                break;
            }
        }
        Ok(examples)
    }
}
