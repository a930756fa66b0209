//! A cascade is explained by its derivations.

use super::Analyst;
use crate::analysis::answers::{Detail, Why};
use crate::analysis::cascade;
use crate::analysis::coverage::{self, Gap};
use crate::analysis::explain::ExplainError;
use crate::analysis::verdicts::Verdicts;
use crate::apply::{Cascade, Found, InputAndOutput, WordError};
use crate::fsm::Stopped;
use crate::plan::Plan;
use crate::source::RuleId;

impl Analyst for Cascade {
    fn explain(
        &mut self,
        _: &[RuleId],
        word: &str,
        symbols: Option<&[String]>,
        wanted: &[String],
    ) -> Result<Why, ExplainError> {
        let input = self.input(word, symbols)?;
        Ok(Why::Cascade(cascade::explain(self, word, input, wanted)?))
    }

    fn explain_check(&mut self, _: &[RuleId], text: &str) -> Result<Why, ExplainError> {
        let InputAndOutput { input, output } = InputAndOutput::read(text)?;
        let words = self.input(&input, None)?;
        Ok(Why::Cascade(cascade::explain(self, &input, words, &[output]).map_err(WordError::from)?))
    }

    fn details_of_form(
        &mut self,
        upper: &str,
        lower: &str,
        symbols: Option<&[String]>,
        _: &Found,
    ) -> Result<Vec<Detail>, WordError> {
        let input = self.input(upper, symbols)?;
        Ok(cascade::derivation_of(self, input, lower)?.map(Detail::Derivation).into_iter().collect())
    }

    fn gaps(&mut self, plan: &Plan, rules: &[RuleId], verdicts: &Verdicts) -> Result<Vec<Gap>, Stopped> {
        let mut used = Vec::new();
        for word in verdicts.passing_words() {
            let input = self.input(&word, None)?;
            let steps = cascade::derivations(self, input)?.into_iter().flat_map(|derivation| derivation.steps);
            used.extend(steps.map(|step| step.rule));
        }
        Ok(coverage::of_rules(plan, rules, used))
    }
}
