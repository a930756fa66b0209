//! Running words through rules: Generate, Recognize and Check Pairs. Rules are never intersected for this.

mod cascade;
pub mod chain;
mod cut;
mod engine;
mod found;
mod lattice;
mod lexical;
mod lookahead;
mod lookup;
mod member;
pub mod optimized;
mod pairs;
mod paths;
mod prune;
mod runner;
mod tapes;

pub use cascade::Cascade;
pub use cascade::only_string;
pub use cut::{Cutter, Piece, PieceKind, Side, WordError};
pub use engine::{
    CheckError, Checked, Engine, Engines, InputAndOutput, Realisations, RuleVerdicts, TapesEngine, TwoLevelEngine,
};
pub use found::{Aligned, Answer, Found, ResultOrder, other_spellings};
pub use lexical::LexiconWalker;
pub use lookup::Column;
pub use member::Member;
pub use pairs::{Check, Halt, PairString, Typed};
pub use paths::Ending;
pub use runner::Runner;
pub use tapes::{KnownTapes, Speller};

use crate::fsm::{Budget, Cancel, Dfa, Lockstep, Stopped};
use crate::source::RuleId;
use crate::twolevel::{Alphabet, Grammar};
use rustc_hash::FxHashSet;
use std::sync::Arc;

/// The remembered steps are dropped between words once they take this much.
const MAX_REMEMBERED_BYTES: usize = 128 << 20;

/// A rule or an intersection, ready to run.
#[derive(Clone)]
pub struct Constraint {
    pub name: String,
    pub parts: Vec<Arc<Dfa>>,
    /// The intersection of the parts, if it has been built.
    pub whole: Option<Arc<Dfa>>,
}

impl Constraint {
    /// Builds the rule's parts, unless they are built already.
    pub fn of(grammar: &Grammar, rule: RuleId, budget: &Budget) -> Result<Self, Stopped> {
        let rule = &grammar.rules[rule];
        let parts = rule.parts.iter().map(|part| part.dfa(budget).cloned()).collect::<Result<_, _>>()?;
        Ok(Constraint { name: rule.name.clone(), parts, whole: rule.whole.built().cloned() })
    }
}

/// Some constraints over one alphabet. It gets faster as it is used.
pub struct Tester {
    pub alphabet: Arc<Alphabet>,
    pub constraints: Vec<Constraint>,
    /// Whether to read every word as the paper does: spaces between symbols, `0` for zero and `%` to escape.
    pub spaced: bool,
    pub max_results: usize,
    pub cancel: Cancel,
    pub cutter: Cutter,
    parts: Vec<Arc<Dfa>>,
    lockstep: Lockstep,
    walk: paths::Walk<lookup::Reached>,
}

impl Tester {
    pub fn new(alphabet: Arc<Alphabet>, constraints: Vec<Constraint>, max_results: usize) -> Self {
        let mut seen = FxHashSet::default();
        let parts: Vec<Arc<Dfa>> = (constraints.iter().flat_map(|constraint| &constraint.parts))
            .filter(|part| !part.accepts_everything() && seen.insert(Arc::as_ptr(part)))
            .cloned()
            .collect();
        Tester {
            lockstep: Lockstep::new(&parts, alphabet.len()),
            cutter: Cutter::new(alphabet.clone()),
            alphabet,
            constraints,
            spaced: false,
            max_results,
            cancel: Cancel::default(),
            parts,
            walk: paths::Walk::default(),
        }
    }

    /// Gives a new tester what `earlier` has learnt about the rules that an edit left alone.
    pub fn inherit(&mut self, earlier: &mut Tester) {
        self.lockstep.inherit(&mut earlier.lockstep);
    }

    /// Every distinct automaton that takes part.
    pub fn parts(&self) -> &[Arc<Dfa>] {
        &self.parts
    }

    fn bound_memory(&mut self) {
        if self.lockstep.bytes() > MAX_REMEMBERED_BYTES {
            self.lockstep.forget();
        }
    }
}
