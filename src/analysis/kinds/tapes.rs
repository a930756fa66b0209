//! A multi-tape grammar is explained by the diagrams of its words.

use super::Analyst;
use crate::analysis::answers::{Detail, MAX_SHOWN, Why};
use crate::analysis::coverage::{self, Gap};
use crate::analysis::explain::ExplainError;
use crate::analysis::tapes;
use crate::analysis::verdicts::Verdicts;
use crate::apply::{KnownTapes, Side, TapesEngine, WordError};
use crate::fsm::Stopped;
use crate::plan::Plan;
use crate::source::RuleId;

/// So many of a test's words count towards coverage.
const WORDS_COVERED: usize = 10;

impl Analyst for TapesEngine {
    fn explain(
        &mut self,
        _: &[RuleId],
        word: &str,
        _: Option<&[String]>,
        wanted: &[String],
    ) -> Result<Why, ExplainError> {
        Ok(Why::Tapes(tapes::explain(self, word, wanted)?))
    }

    fn explain_check(&mut self, rules: &[RuleId], text: &str) -> Result<Why, ExplainError> {
        match text.split_once(" => ") {
            Some((word, form)) => self.explain(rules, word, None, &[form.into()]),
            None => Ok(Why::Tapes(tapes::explain_tuples(self, text)?)),
        }
    }

    fn details_of_word(&mut self, word: &str, side: Side) -> Vec<Detail> {
        let Ok(given) = KnownTapes::read(word, side, &self.tapes) else { return Vec::new() };
        let words = self.words(&given, MAX_SHOWN).into_iter().take(MAX_SHOWN);
        words.map(|word| Detail::Diagram(tapes::diagram(&self.grammar, &self.tapes, &word))).collect()
    }

    fn readable(&self, word: &str) -> Result<(), WordError> {
        KnownTapes::read(word, Side::Lexical, &self.tapes).map(|_| ())
    }

    fn gaps(&mut self, plan: &Plan, rules: &[RuleId], verdicts: &Verdicts) -> Result<Vec<Gap>, Stopped> {
        let mut used = Vec::new();
        for text in verdicts.passing_words() {
            let Ok(given) = KnownTapes::read(&text, Side::Lexical, &self.tapes) else { continue };
            for word in self.words(&given, WORDS_COVERED) {
                let licensers = (0..word.len()).filter_map(|at| tapes::licenser(&self.tapes, &word, at));
                used.extend(licensers.map(|rule| self.grammar.rules[rule].name.clone()));
            }
        }
        Ok(coverage::of_rules(plan, rules, used))
    }
}
