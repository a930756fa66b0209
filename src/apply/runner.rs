//! Some rules of any kind of grammar, perhaps with a lexicon, ready to look words up.

use super::engine::{CheckError, Checked, Engine, Engines};
use super::lexical::LexiconWalker;
use super::{Ending, Found, Member, ResultOrder, Side, Tester, WordError, other_spellings};
use crate::fsm::sparse::{Label, Move};
use crate::fsm::{Budget, Stopped};
use crate::lexicon::{Lexicon, Phonology};
use crate::plan::Plan;
use crate::source::Symbols;
use std::sync::Arc;

pub struct Runner {
    pub plan: Arc<Plan>,
    pub engines: Engines,
    /// With two-level rules it holds them too. A cascade is run apart from it.
    pub reader: Option<LexiconWalker>,
    pub budget: Budget,
    order: ResultOrder,
}

impl From<Stopped> for WordError {
    fn from(stopped: Stopped) -> Self {
        WordError(format!("the search for this word {stopped}"))
    }
}

impl Runner {
    pub fn new(plan: Arc<Plan>, members: &[Member], budget: &Budget) -> Result<Runner, Stopped> {
        Ok(Runner {
            engines: Engines::start(&plan, members, budget)?,
            plan,
            reader: None,
            budget: budget.clone(),
            order: ResultOrder::default(),
        })
    }

    /// The rules alone.
    pub fn engine(&self) -> &dyn Engine {
        self.engines.get()
    }

    /// From now on, words go through `lexicon` too. A multi-tape grammar has its own, and takes no other.
    pub fn attach(&mut self, lexicon: Arc<Lexicon>) {
        self.reader = self.engines.get_mut().reader(lexicon);
    }

    pub fn lexicon(&self) -> Option<&Arc<Lexicon>> {
        self.reader.as_ref().map(|reader| &reader.lexicon)
    }

    /// The tester of plain two-level rules, with no lexicon in the way.
    pub fn tester(&mut self) -> Option<&mut Tester> {
        let engine = self.engines.two_level().filter(|_| self.reader.is_none())?;
        Some(&mut engine.tester)
    }

    pub fn set_limit(&mut self, limit: usize) {
        self.engines.get_mut().set_limit(limit);
    }

    pub fn set_order(&mut self, order: ResultOrder) {
        self.order = order;
        self.engines.get_mut().set_order(order);
    }

    /// Spaced input is a matter of two-level rules alone.
    pub fn set_spaced(&mut self, spaced: bool) {
        if let Some(tester) = self.tester() {
            tester.spaced = spaced;
        }
    }

    /// The rules as one machine over `symbols`. A cascade is composed for this.
    pub fn phonology(&self, symbols: &mut Symbols) -> Result<Phonology, Stopped> {
        self.engine().phonology(symbols)
    }

    /// What `word`, on the given side, corresponds to on the other.
    pub fn look_up(&mut self, word: &str, side: Side) -> Result<Found, WordError> {
        self.unordered(word, side).map(|found| self.ordered(found))
    }

    fn ordered(&self, mut found: Found) -> Found {
        if self.order == ResultOrder::LightestFirst {
            found.put_lightest_first();
        }
        found
    }

    fn unordered(&mut self, word: &str, side: Side) -> Result<Found, WordError> {
        let engine = self.engines.get_mut();
        let Some(reader) = &mut self.reader else { return engine.look_up(word, side) };
        let mut found = engine.look_up_through(reader, word, side)?;
        for other in other_spellings(word) {
            if found.forms.is_empty() {
                found = engine.look_up_through(reader, &other, side)?;
            }
        }
        let read: fn(Move) -> Label = if side == Side::Lexical { |step| step.input } else { |step| step.output };
        if found.ending != Ending::Complete && reader.lexicon.has_empty_cycle(read) {
            let note = "the lexicon has a cycle that reads nothing on this side, so a word can have endless results";
            found.notes.push(note.into());
        }
        Ok(found)
    }

    /// The same, with each form's alignment where the engine has one. That takes longer.
    pub fn look_up_aligned(&mut self, word: &str, side: Side) -> Result<Found, WordError> {
        match self.reader {
            Some(_) => self.look_up(word, side),
            None => self.engines.get_mut().look_up_aligned(word, side).map(|found| self.ordered(found)),
        }
    }

    /// The same with the rules alone.
    pub fn by_rules(&mut self, word: &str, side: Side) -> Result<Found, WordError> {
        self.engines.get_mut().look_up(word, side)
    }

    /// Check Pairs, which is about the rules alone.
    pub fn check(&mut self, text: &str) -> Result<Checked, CheckError> {
        self.engines.get_mut().check(text)
    }
}
