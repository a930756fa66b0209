//! Two-level rules are explained pair by pair, and have tests of pairs besides those of forms.

use super::{Analyst, Blockers};
use crate::analysis::answers::{Detail, Why};
use crate::analysis::cases::{self, Case};
use crate::analysis::coverage::{self, Gap};
use crate::analysis::explain::{ExplainError, Explainer};
use crate::analysis::verdicts::{self, Verdicts};
use crate::apply::{Found, TwoLevelEngine, WordError};
use crate::fsm::{Cancel, Stopped, flag_length};
use crate::plan::Plan;
use crate::source::{Diagnostic, RuleId, Source};
use std::collections::BTreeSet;

fn explainer<'a>(engine: &'a mut TwoLevelEngine, rules: &'a [RuleId]) -> Explainer<'a> {
    Explainer { grammar: &engine.grammar, rules, tester: &mut engine.tester, budget: &engine.budget, home: None }
}

impl Analyst for TwoLevelEngine {
    fn explain(
        &mut self,
        rules: &[RuleId],
        word: &str,
        symbols: Option<&[String]>,
        wanted: &[String],
    ) -> Result<Why, ExplainError> {
        let known = &self.tester.alphabet.symbols;
        let is_seen = |symbol: &&String| flag_length(symbol).is_none() || known.find(symbol).is_some();
        let word = symbols
            .map_or(word.into(), |symbols| symbols.iter().filter(is_seen).map(String::as_str).collect::<String>());
        // In a typed word, a space that the grammar lacks only parts symbols. In an entry it passes through.
        let has_space = symbols.is_some() && word.contains(' ') && known.find(" ").is_none();
        let kept = |text: &String| if has_space { text.replace(' ', "\u{a0}") } else { text.clone() };
        let word = kept(&word);
        let wanted: Vec<String> = wanted.iter().map(kept).collect();
        // The tests among which the word is sought are never spaced.
        let was_spaced = std::mem::take(&mut self.tester.spaced);
        let mut explainer = explainer(self, rules);
        explainer.find_home(&word);
        explainer.tester.spaced = was_spaced;
        Ok(Why::TwoLevel(explainer.explain(&word, &wanted)?))
    }

    fn explain_check(&mut self, rules: &[RuleId], text: &str) -> Result<Why, ExplainError> {
        let string = self.tester.pair_string(text)?;
        Ok(Why::TwoLevel(explainer(self, rules).explain_pairs(&string)?))
    }

    fn explain_case(&mut self, rules: &[RuleId], case: &Case) -> Result<Why, ExplainError> {
        Ok(Why::TwoLevel(explainer(self, rules).explain_case(case)?))
    }

    /// With several results, the alignments would bury them.
    fn details_of_form(
        &mut self,
        _upper: &str,
        lower: &str,
        symbols: Option<&[String]>,
        found: &Found,
    ) -> Result<Vec<Detail>, WordError> {
        let Some(symbols) = symbols.filter(|_| found.forms.len() == 1) else { return Ok(Vec::new()) };
        let lookup = self.tester.generate(&symbols.concat())?;
        let alphabet = &self.tester.alphabet;
        let forms = lookup.forms.iter().filter(|form| form.text == lower);
        let columns = forms.map(|form| lookup.pair_string(form, alphabet).inner().to_vec());
        Ok(columns.map(|columns| Detail::Alignment { columns, zero: alphabet.zero() }).collect())
    }

    fn cases(&self, source: &Source) -> (Vec<Case>, Vec<Diagnostic>) {
        cases::read(source, &self.tester)
    }

    fn run_tests(&mut self, source: &Source, known_failures: &BTreeSet<String>, _: &Cancel) -> Verdicts {
        verdicts::run_two_level(source, &mut self.tester, known_failures)
    }

    fn gaps(&mut self, _: &Plan, rules: &[RuleId], verdicts: &Verdicts) -> Result<Vec<Gap>, Stopped> {
        coverage::of_contexts(&self.grammar, rules, verdicts, &mut self.tester, &self.budget)
    }

    fn blockers(&mut self, _: &Plan, rules: &[RuleId], symbols: &[String]) -> Blockers {
        let alphabet = self.grammar.alphabet.clone();
        let has_no_pair =
            |text: &&String| alphabet.symbols.find(text).is_some_and(|symbol| alphabet.with_lexical(symbol).is_empty());
        if let Some(symbol) = symbols.iter().find(has_no_pair) {
            return Blockers::Symbol(symbol.clone());
        }
        let typed: Vec<String> = symbols.iter().map(|symbol| alphabet.typed(symbol)).collect();
        self.tester.spaced = true;
        let blocking = explainer(self, rules).blocking_rules(&typed.join(" "));
        self.tester.spaced = false;
        Blockers::Rules(blocking.map(|(rules, _)| rules).unwrap_or_default())
    }
}
