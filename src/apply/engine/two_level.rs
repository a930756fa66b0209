//! Two-level rules, which are walked together with a lexicon.

use super::{CheckError, Checked, Engine, Realisations, RuleVerdicts, tester};
use crate::apply::{Aligned, Answer, Found, LexiconWalker, Member, Side, Tester, WordError};
use crate::fsm::{Budget, Stopped};
use crate::lexicon::{Lexicon, Phonology};
use crate::source::{Symbol, Symbols};
use crate::twolevel::Grammar;
use std::collections::BTreeMap;
use std::sync::Arc;

pub struct TwoLevelEngine {
    pub grammar: Arc<Grammar>,
    pub tester: Tester,
    pub budget: Budget,
}

impl TwoLevelEngine {
    pub(super) fn new(grammar: &Arc<Grammar>, members: &[Member], budget: &Budget) -> Result<Self, Stopped> {
        Ok(TwoLevelEngine {
            grammar: grammar.clone(),
            tester: tester(grammar, members, budget)?,
            budget: budget.clone(),
        })
    }
}

impl Engine for TwoLevelEngine {
    fn look_up(&mut self, word: &str, side: Side) -> Result<Found, WordError> {
        let lookup = self.tester.look_up(word, side)?;
        let notes = lookup.notes(&self.tester.alphabet);
        let forms = lookup.forms.into_iter().map(|form| Answer::plain(form.text)).collect();
        Ok(Found { forms, ending: lookup.ending, notes, aligned: None })
    }

    fn look_up_aligned(&mut self, word: &str, side: Side) -> Result<Found, WordError> {
        let lookup = self.tester.look_up(word, side)?;
        let alphabet = &self.tester.alphabet;
        let aligned = Aligned {
            alignments: lookup.forms.iter().map(|form| lookup.alignment(form, alphabet)).collect(),
            symbols: lookup.cut().into_iter().map(String::from).collect(),
            zero: alphabet.zero(),
        };
        let forms = lookup.texts().into_iter().map(Answer::plain).collect();
        Ok(Found { forms, ending: lookup.ending, notes: lookup.notes(alphabet), aligned: Some(aligned) })
    }

    fn check(&mut self, text: &str) -> Result<Checked, CheckError> {
        let tester = &mut self.tester;
        let string = tester.pair_string(text)?;
        Ok(Checked::ByRule(Box::new(RuleVerdicts {
            spacing_hint: tester.spacing_hint(&string),
            check: tester.check(string, &self.budget).map_err(CheckError::Table)?,
            alphabet: tester.alphabet.clone(),
            names: tester.constraints.iter().map(|constraint| constraint.name.clone()).collect(),
        })))
    }

    fn reader(&mut self, lexicon: Arc<Lexicon>) -> Option<LexiconWalker> {
        Some(LexiconWalker::new(lexicon, |symbols| {
            Phonology::two_level(&self.tester.alphabet, self.tester.parts(), symbols)
        }))
    }

    fn look_up_through(&mut self, reader: &mut LexiconWalker, word: &str, side: Side) -> Result<Found, WordError> {
        let limit = self.tester.max_results;
        let (forms, ending) = reader.look_up(word, side, limit, &self.budget.cancel);
        Ok(Found::new(forms, ending, limit))
    }

    fn phonology(&self, symbols: &mut Symbols) -> Result<Phonology, Stopped> {
        Ok(Phonology::two_level(&self.tester.alphabet, self.tester.parts(), symbols))
    }

    fn symbols(&self) -> &Symbols {
        &self.tester.alphabet.symbols
    }

    fn named_symbols(&self) -> BTreeMap<String, Realisations> {
        let alphabet = &self.tester.alphabet;
        let entry = |symbol: Symbol| {
            let surfaces = alphabet.with_lexical(symbol).iter().map(|&letter| alphabet.pair(letter).surface);
            let spelled = surfaces.map(|surface| alphabet.symbols.spelling(surface.label()).to_string());
            (alphabet.symbols.get(symbol).to_string(), Realisations::Listed(spelled.collect()))
        };
        alphabet.symbols.ordinary().map(entry).collect()
    }

    fn reads_specially(&self, c: char) -> bool {
        [' ', '\t', self.tester.alphabet.zero()].contains(&c)
    }

    fn set_limit(&mut self, limit: usize) {
        self.tester.max_results = limit;
    }
}
