//! One transducer of a chain, turned so that it reads the lexicon's side.

use crate::fsm::sparse::Label;
use crate::fsm::{Dfa, Relation, is_flag};
use crate::lexicon::Phonology;
use crate::source::{FileId, Symbols};
use crate::twolevel::Alphabet;
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;
use std::sync::{Arc, OnceLock};

pub struct Step {
    /// That of the stage that it is part of.
    pub name: String,
    /// Nothing for a stage that has no file of its own.
    pub file: Option<FileId>,
    pub kind: StepKind,
    changes: OnceLock<FxHashMap<Label, Vec<Label>>>,
}

pub enum StepKind {
    TwoLevel {
        alphabet: Arc<Alphabet>,
        parts: Vec<Arc<Dfa>>,
    },
    Relation {
        relation: Arc<Relation>,
        symbols: Arc<Symbols>,
        /// If flags pass it unseen, those that do not.
        seen_flags: Option<BTreeSet<String>>,
    },
}

impl Step {
    pub fn new(name: String, file: Option<FileId>, kind: StepKind) -> Step {
        Step { name, file, kind, changes: OnceLock::new() }
    }

    pub fn symbols(&self) -> &Symbols {
        match &self.kind {
            StepKind::TwoLevel { alphabet, .. } => &alphabet.symbols,
            StepKind::Relation { symbols, .. } => symbols,
        }
    }

    /// Whether it only lets some strings pass, and changes none.
    pub fn only_drops(&self) -> bool {
        match &self.kind {
            StepKind::TwoLevel { alphabet, .. } => {
                (0..alphabet.len()).all(|letter| alphabet.pair(letter).is_identity())
            }
            StepKind::Relation { relation, .. } => relation.is_language(),
        }
    }

    /// The flags that it may write or delete.
    pub(super) fn named_flags(&self) -> impl Iterator<Item = &str> {
        let symbols = self.symbols();
        symbols.ordinary().map(|symbol| symbols.get(symbol)).filter(|text| is_flag(text))
    }

    pub(super) fn machine(&self, joint: &mut Symbols) -> Phonology {
        match &self.kind {
            StepKind::TwoLevel { alphabet, parts } => Phonology::two_level(alphabet, parts, joint),
            StepKind::Relation { relation, symbols, seen_flags } => {
                let sees = |flag: &str| seen_flags.as_ref().is_none_or(|seen| seen.contains(flag));
                Phonology::seeing_flags(relation.clone(), symbols, joint, sees)
            }
        }
    }

    /// For a relation, all that it writes for an input other than that input, in its own labels.
    pub(super) fn changes(&self, input: Label) -> &[Label] {
        let all = self.changes.get_or_init(|| {
            let StepKind::Relation { relation, .. } = &self.kind else { return FxHashMap::default() };
            let mut all: FxHashMap<Label, Vec<Label>> = FxHashMap::default();
            for (step, _) in relation.fst.all_edges().iter().filter(|(step, _)| step.input != step.output) {
                let outputs = all.entry(step.input).or_default();
                if !outputs.contains(&step.output) {
                    outputs.push(step.output);
                }
            }
            all
        });
        all.get(&input).map_or(&[], |outputs| outputs)
    }
}
