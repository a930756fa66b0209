//! The rules as the last plan lowered them, so that an edit lowers only those whose text it changed.

use super::instances::Bindings;
use super::syntax::Syntax;
use super::{Alphabet, Instance};
use crate::source::{Options, Source};
use rustc_hash::FxHashMap;

/// Good for one alphabet only.
#[derive(Default)]
pub struct LoweredRules {
    /// Nothing is kept without it.
    basis: Option<Basis>,
    by_text: FxHashMap<String, Vec<Instance>>,
}

/// What else decides the meaning of a rule's text. The sets and definitions are as written.
#[derive(PartialEq)]
struct Basis {
    sets: Vec<String>,
    definitions: Vec<String>,
    options: Options,
}

impl LoweredRules {
    /// Starts a new plan's record, and gives what is still good of the last one.
    pub fn renew(&mut self, source: &Source, syntax: &Syntax, alphabet: &Alphabet, options: &Options) -> LoweredRules {
        let written = |span| source.get(span).to_string();
        // With diacritics, what a pair expression matches depends on the rules before it.
        let basis = alphabet.diacritics.is_empty().then(|| Basis {
            sets: syntax.sets.iter().map(|set| written(set.span)).collect(),
            definitions: syntax.definitions.iter().map(|definition| written(definition.span)).collect(),
            options: options.clone(),
        });
        let earlier = std::mem::replace(self, LoweredRules { basis, by_text: FxHashMap::default() });
        if earlier.basis == self.basis { earlier } else { LoweredRules::default() }
    }

    /// Symbols are numbered anew in each plan, so the bindings are the new ones.
    pub fn find(&self, text: &str, assignments: &[Bindings]) -> Option<Vec<Instance>> {
        let rebound =
            |(instance, bindings): (&Instance, &Bindings)| Instance { bindings: bindings.clone(), ..instance.clone() };
        Some(self.by_text.get(text)?.iter().zip(assignments).map(rebound).collect())
    }

    /// A broken rule is not kept, since its error must be found again at its new place.
    pub fn keep(&mut self, text: &str, instances: &[Instance]) {
        if self.basis.is_some() && !instances.is_empty() {
            self.by_text.insert(text.into(), instances.to_vec());
        }
    }
}
