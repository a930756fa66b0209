//! The sublexicons, and the agreement of their entries, as automata over centres and features.

use super::syntax::Additions;
use super::{Attribute, Constraints, Content, Entry, Tapes, features};
use crate::fsm::{Budget, ClassMap, DEAD, Dfa, Letter, State, Stopped};
use crate::source::{Diagnostic, Prefixes, Source, Symbols, grouped, or_report, unescaped};
use crate::twolevel::Lowered;
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// Reads the entries, and adds a letter for each of their structures.
pub fn entries(
    written: &Additions,
    names: &[String],
    surface: usize,
    attributes: &[Attribute],
    letters: &mut Vec<Content>,
    source: &Source,
    errors: &mut Vec<Diagnostic>,
) -> Vec<Entry> {
    let mut known = vec![Prefixes::default(); names.len()];
    for (tape, known) in known.iter_mut().enumerate() {
        for symbol in letters.iter().flat_map(|content| content.on(tape)) {
            // Only the cuts matter, so any label will do.
            known.insert(symbol, 1);
        }
    }
    let mut structures: FxHashMap<(usize, features::Structure), Letter> = FxHashMap::default();
    let mut read = |entry: &super::syntax::WrittenEntry| -> Lowered<Entry> {
        let lexical = names.iter().enumerate().map(|(tape, name)| if tape == surface { "" } else { &**name });
        let tape = features::find(source, entry.tape, lexical, "a lexical tape")?;
        let mut symbols = Vec::new();
        for &word in entry.words.iter().filter(|&&word| source.get(word) != "0") {
            symbols.extend(known[tape].cut(&unescaped(source.get(word))).map(|(symbol, _)| symbol.to_string()));
        }
        if names.len() > 2 && symbols.iter().any(|symbol| symbol.contains(['+', ' '])) {
            let message = "an entry cannot hold + or a space, which separate the entries of a typed word";
            return Err(Diagnostic::syntax(entry.span, message).into());
        }
        let letter = |mut one: Vec<features::Structure>| {
            *structures.entry((tape, one.remove(0))).or_insert_with_key(|(_, structure)| {
                letters.push(Content::Features { tape, structure: structure.clone() });
                letters.len() - 1
            })
        };
        let features = features::instantiate(&[&entry.features], attributes, source)?.into_iter().map(letter).collect();
        Ok(Entry { tape, symbols, features, span: entry.span })
    };
    written.entries.iter().filter_map(|entry| or_report(read(entry), errors)).collect()
}

impl Tapes {
    pub fn constraints(&self, budget: &Budget) -> Result<&Constraints, Stopped> {
        self.constraints.get(|| {
            let agreement = self.attributes.iter().map(|attribute| self.agreement(attribute, budget).map(Arc::new));
            let agreement = agreement.collect::<Result<_, _>>()?;
            let lexicons = self.lexical().map(|tape| self.lexicon(tape, budget).map(Arc::new));
            let lexicons = lexicons.collect::<Result<_, _>>()?;
            Ok(Constraints { shape: self.shape.dfa(budget)?.clone(), agreement, lexicons })
        })
    }

    /// Each letter's class, from a key below `bound`. The edge and the unknown symbol get 0.
    fn classes(&self, bound: usize, key: impl FnMut(Letter) -> usize) -> ClassMap {
        ClassMap::from_keys((0..self.letters.len()).map(key).chain([0, 0]), bound)
    }

    /// The words whose entries give the attribute one value at most. State 1 has met no value, and state `n + 2` the
    /// value `n`.
    fn agreement(&self, Attribute { name, values }: &Attribute, budget: &Budget) -> Result<Dfa, Stopped> {
        let value = |letter: Letter| {
            let value = self.letters.get(letter)?.structure()?.get(name)?;
            values.iter().position(|other| other == value)
        };
        let classes = self.classes(values.len() + 1, |letter| value(letter).map_or(0, |at| at + 1));
        let met: Vec<Option<State>> = classes.firsts().map(|letter| value(letter).map(|at| at as State + 2)).collect();
        Dfa::from_rows(classes, values.len() + 1, budget, |state, row| {
            for (target, met) in row.iter_mut().zip(&met) {
                *target = met.map_or(state, |met| if state == 1 || state == met { met } else { DEAD });
            }
            true
        })
    }

    /// A tree of the tape's entries, each ending in its features. State 1 is the root, and state 2 follows the
    /// features, unless they lead back to the root for a further entry.
    fn lexicon(&self, tape: usize, budget: &Budget) -> Result<Dfa, Stopped> {
        let mut symbols = Symbols::default();
        let mut tree: FxHashMap<(State, u32), State> = FxHashMap::default();
        let end = if self.is_linear() { 1 } else { 2 };
        // Features count down from the top, and so never meet the symbols' labels.
        let feature = |letter: Letter| u32::MAX - letter as u32;
        let mut states = 2;
        for entry in self.entries.iter().filter(|entry| entry.tape == tape) {
            let last = entry.symbols.iter().fold(1, |state, symbol| {
                *tree.entry((state, symbols.label(symbol))).or_insert_with(|| {
                    states += 1;
                    states
                })
            });
            tree.extend(entry.features.iter().map(|&letter| ((last, feature(letter)), end)));
        }
        let read = |letter: Letter| match self.letters.get(letter) {
            Some(Content::Features { tape: own, .. }) if *own == tape => vec![feature(letter)],
            content => {
                content.iter().flat_map(|content| content.on(tape)).map(|symbol| symbols.label(symbol)).collect()
            }
        };
        let reads: Vec<Vec<u32>> = (0..self.letters.len() + 2).map(read).collect();
        let alike: Vec<(&Vec<u32>, Vec<Letter>)> = grouped(reads.iter().zip(0..));
        let mut keys = vec![0; reads.len()];
        for (class, (_, letters)) in alike.iter().enumerate() {
            for &letter in letters {
                keys[letter] = class;
            }
        }
        Dfa::from_rows(ClassMap::from_keys(keys.into_iter(), alike.len()), states as usize, budget, |state, row| {
            for (target, (read, _)) in row.iter_mut().zip(&alike) {
                *target =
                    read.iter().try_fold(state, |state, &label| tree.get(&(state, label)).copied()).unwrap_or(DEAD);
            }
            state == end
        })
    }
}
