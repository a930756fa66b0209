//! Multi-tape rules, whose words are sequences of centres.

use super::{CheckError, Checked, Engine, Realisations, tester};
use crate::apply::{Found, KnownTapes, LexiconWalker, Member, Side, Speller, Tester, WordError, other_spellings};
use crate::fsm::{Budget, Letter, Stopped};
use crate::lexicon::{Lexicon, Phonology};
use crate::multitape::Tapes;
use crate::source::Symbols;
use crate::twolevel::Grammar;
use std::collections::BTreeMap;
use std::sync::Arc;

pub struct TapesEngine {
    pub grammar: Arc<Grammar>,
    pub tapes: Arc<Tapes>,
    pub tester: Tester,
    /// It has the sublexicons and agreement besides the rules.
    pub speller: Speller,
    pub budget: Budget,
}

impl TapesEngine {
    pub(super) fn new(
        grammar: &Arc<Grammar>,
        tapes: &Arc<Tapes>,
        members: &[Member],
        budget: &Budget,
    ) -> Result<Self, Stopped> {
        let tester = tester(grammar, members, budget)?;
        let parts = [&tapes.constraints(budget)?.all(), tester.parts()].concat();
        let speller = Speller::new(tapes, &grammar.alphabet, &parts);
        Ok(TapesEngine { grammar: grammar.clone(), tapes: tapes.clone(), tester, speller, budget: budget.clone() })
    }

    /// The first few words that fit, each as its letters between two edges.
    pub fn words(&mut self, given: &KnownTapes, limit: usize) -> Vec<Vec<Letter>> {
        self.speller.words(&self.tapes, given, limit, &self.budget.cancel).0
    }

    fn text(&self, word: &[Letter], given_side: Side) -> String {
        match given_side {
            Side::Lexical => self.tapes.text_on(word, self.tapes.surface),
            Side::Surface => self.tapes.analysis(word).into_iter().map(|symbol| symbol.text).collect(),
        }
    }
}

impl Engine for TapesEngine {
    fn look_up(&mut self, word: &str, side: Side) -> Result<Found, WordError> {
        let limit = self.tester.max_results;
        for spelling in std::iter::once(word.to_string()).chain(other_spellings(word)) {
            let given = match KnownTapes::read(&spelling, side, &self.tapes) {
                Ok(given) => given,
                // One mistyped word must not end a list of them.
                Err(why) => return Ok(Found { notes: vec![why.0], ..Found::default() }),
            };
            let (words, ending) = self.speller.words(&self.tapes, &given, limit, &self.budget.cancel);
            if !words.is_empty() {
                return Ok(Found::of_texts(words.iter().map(|word| self.text(word, side)), ending, limit));
            }
        }
        Ok(Found::default())
    }

    fn check(&mut self, text: &str) -> Result<Checked, CheckError> {
        let given = KnownTapes::read_check(text, &self.tapes)?;
        Ok(Checked::Whole { is_accepted: !self.words(&given, 1).is_empty() })
    }

    fn reader(&mut self, _: Arc<Lexicon>) -> Option<LexiconWalker> {
        None
    }

    /// It makes no reader, so there is none to go through.
    fn look_up_through(&mut self, _: &mut LexiconWalker, word: &str, side: Side) -> Result<Found, WordError> {
        self.look_up(word, side)
    }

    fn phonology(&self, symbols: &mut Symbols) -> Result<Phonology, Stopped> {
        Ok(Phonology::two_level(&self.tester.alphabet, self.tester.parts(), symbols))
    }

    fn symbols(&self) -> &Symbols {
        &self.tester.alphabet.symbols
    }

    /// Its letters are tuples, and nothing passes through it.
    fn named_symbols(&self) -> BTreeMap<String, Realisations> {
        BTreeMap::new()
    }

    fn set_limit(&mut self, limit: usize) {
        self.tester.max_results = limit;
    }
}
