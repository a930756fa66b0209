//! What the rules of every kind of grammar can do with a word, and the one place that tells the kinds apart for it.

mod cascade;
mod tapes;
mod two_level;

pub use cascade::InputAndOutput;
pub use tapes::TapesEngine;
pub use two_level::TwoLevelEngine;

use super::{Cascade, Check, Found, LexiconWalker, Member, ResultOrder, Side, Tester, WordError};
use crate::fsm::{Budget, Stopped};
use crate::lexicon::{Lexicon, Phonology};
use crate::plan::{Form, Plan};
use crate::source::Symbols;
use crate::twolevel::{Alphabet, Grammar};
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

pub trait Engine {
    /// What `word`, on the given side, corresponds to on the other.
    fn look_up(&mut self, word: &str, side: Side) -> Result<Found, WordError>;

    /// The same with [`Found::aligned`] filled in, if the rules pair symbols one to one.
    fn look_up_aligned(&mut self, word: &str, side: Side) -> Result<Found, WordError> {
        self.look_up(word, side)
    }

    /// The forms of a lexical string that a lexicon has cut into symbols.
    fn generate_from(&mut self, symbols: &[String]) -> Result<Found, WordError> {
        self.look_up(&symbols.concat(), Side::Lexical)
    }

    /// Whether the rules allow what `text` states, in the notation of this kind of grammar.
    fn check(&mut self, text: &str) -> Result<Checked, CheckError>;

    /// What walks `lexicon` for these rules, unless they take none.
    fn reader(&mut self, lexicon: Arc<Lexicon>) -> Option<LexiconWalker>;

    /// Looks a word up through the lexicon of a reader that this engine made.
    fn look_up_through(&mut self, reader: &mut LexiconWalker, word: &str, side: Side) -> Result<Found, WordError>;

    /// The rules as one machine, whose symbols are added to `symbols`.
    fn phonology(&self, symbols: &mut Symbols) -> Result<Phonology, Stopped>;

    /// Every symbol that the engine has a number for.
    fn symbols(&self) -> &Symbols;

    /// The symbols that the rules name. Any other passes through them.
    fn named_symbols(&self) -> BTreeMap<String, Realisations>;

    /// Whether a character that the rules do not name is read as something other than itself.
    fn reads_specially(&self, _: char) -> bool {
        false
    }

    fn is_weighted(&self) -> bool {
        false
    }

    /// Which results to keep if there are too many.
    fn set_order(&mut self, _: ResultOrder) {}

    /// The most results for one word.
    fn set_limit(&mut self, limit: usize);
}

/// What an input symbol can become.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Realisations {
    /// None, if it is only ever written. The empty string is a deletion.
    Listed(BTreeSet<String>),
    /// That cannot be told without running the rules.
    Open,
}

/// The answer to Check Pairs.
pub enum Checked {
    ByRule(Box<RuleVerdicts>),
    /// The rules can only be judged together.
    Whole {
        is_accepted: bool,
    },
}

pub struct RuleVerdicts {
    pub check: Check,
    pub alphabet: Arc<Alphabet>,
    /// One for each of the check's failures.
    pub names: Vec<String>,
    /// Says that the string seems to lack its spaces, and so tests nothing.
    pub spacing_hint: Option<String>,
}

#[derive(Debug, thiserror::Error)]
pub enum CheckError {
    #[error(transparent)]
    Word(#[from] WordError),
    /// The table of a rule that rejects the string could not be built.
    #[error("a rule {0}")]
    Table(Stopped),
}

pub enum Engines {
    TwoLevel(Box<TwoLevelEngine>),
    Tapes(Box<TapesEngine>),
    Cascade(Box<Cascade>),
}

impl Engines {
    pub(super) fn start(plan: &Plan, members: &[Member], budget: &Budget) -> Result<Engines, Stopped> {
        Ok(match &plan.form {
            Form::TwoLevel(grammar) => Engines::TwoLevel(Box::new(TwoLevelEngine::new(grammar, members, budget)?)),
            Form::Tapes(grammar, tapes) => Engines::Tapes(Box::new(TapesEngine::new(grammar, tapes, members, budget)?)),
            Form::Cascade(script) => {
                let stages = members.iter().flat_map(Member::stages).cloned().collect();
                Engines::Cascade(Box::new(Cascade::new(script, stages, budget)?))
            }
        })
    }

    pub fn get(&self) -> &dyn Engine {
        match self {
            Engines::TwoLevel(engine) => &**engine,
            Engines::Tapes(engine) => &**engine,
            Engines::Cascade(engine) => &**engine,
        }
    }

    pub fn get_mut(&mut self) -> &mut dyn Engine {
        match self {
            Engines::TwoLevel(engine) => &mut **engine,
            Engines::Tapes(engine) => &mut **engine,
            Engines::Cascade(engine) => &mut **engine,
        }
    }

    pub fn two_level(&mut self) -> Option<&mut TwoLevelEngine> {
        if let Engines::TwoLevel(engine) = self { Some(engine) } else { None }
    }
}

/// The members side by side, over the alphabet of `grammar`.
fn tester(grammar: &Grammar, members: &[Member], budget: &Budget) -> Result<Tester, Stopped> {
    let constraints = members.iter().map(|member| member.constraint(&grammar.alphabet, budget));
    let mut tester =
        Tester::new(grammar.alphabet.clone(), constraints.collect::<Result<_, _>>()?, grammar.options.max_results);
    tester.cancel = budget.cancel.clone();
    Ok(tester)
}
