//! A smallest set of rules that leaves a lexical string with no output.
//!
//! Such a set must hold, for every candidate, a rule that rejects it. So: take a smallest set that does this for
//! the candidates seen so far, look for a candidate that it lets through, and repeat until there is none.

use super::{ExplainError, Explainer};
use crate::apply::{PairString, Side, Tester};
use crate::source::RuleId;

const MAX_ROUNDS: usize = 300;
/// Past this many branches, the search for a smallest set settles for a small one.
const MAX_BRANCHES: usize = 50_000;

impl Explainer<'_> {
    /// The rules, and whether it is certain that no fewer would do. It gives no rules if the search runs too long.
    pub fn blocking_rules(&mut self, lexical: &str) -> Result<(Vec<RuleId>, bool), ExplainError> {
        let mut objections: Vec<Vec<usize>> = Vec::new();
        let mut chosen = Vec::new();
        let mut is_smallest = true;
        for _ in 0..MAX_ROUNDS {
            self.budget.alive()?;
            let survivors = self.survivors(lexical, &chosen)?;
            if survivors.is_empty() {
                chosen.sort_unstable();
                return Ok((chosen.into_iter().map(|at| self.rules[at]).collect(), is_smallest));
            }
            for string in survivors {
                let letters = string.letters().unwrap_or_default();
                let mut rejecting: Vec<usize> =
                    (0..self.rules.len()).filter(|&at| !self.tester.constraints[at].accepts(&letters)).collect();
                // Rules that share a pair all reject it. The one that the findings name is tried first.
                let blamed: Vec<RuleId> = self.faults(&string)?.iter().filter_map(|fault| fault.rule_index).collect();
                rejecting.sort_by_key(|&at| !blamed.contains(&self.rules[at]));
                if rejecting.is_empty() {
                    return Ok((Vec::new(), false));
                }
                objections.push(rejecting);
            }
            (chosen, is_smallest) = hitting_set(&objections, if is_smallest { chosen.len() } else { usize::MAX });
        }
        Ok((Vec::new(), false))
    }

    /// Some candidates that the `chosen` constraints all accept.
    fn survivors(&self, lexical: &str, chosen: &[usize]) -> Result<Vec<PairString>, ExplainError> {
        let constraints: Vec<_> = chosen.iter().map(|&at| self.tester.constraints[at].clone()).collect();
        let mut some = Tester::new(self.tester.alphabet.clone(), constraints, 1);
        some.spaced = self.tester.spaced;
        let lookup = some.generate(lexical)?;
        let Some(form) = lookup.forms.first() else { return Ok(Vec::new()) };
        // Near misses have few objections, which keeps the set small and the rounds few.
        let (mut near, _) = self.nearest_outputs(&self.tester.read(lexical, Side::Lexical)?, chosen);
        near.retain(|string| some.accepts(string));
        near.truncate(3);
        Ok(if near.is_empty() { vec![lookup.pair_string(form, &some.alphabet)] } else { near })
    }
}

/// A set with a member of each of `sets`, and whether it is a smallest. None is smaller than `at_least`.
fn hitting_set(sets: &[Vec<usize>], at_least: usize) -> (Vec<usize>, bool) {
    let mut branches = 0;
    let mut chosen = Vec::new();
    for size in at_least..=sets.len() {
        if extend(sets, &mut chosen, size, &mut branches) {
            return (chosen, branches < MAX_BRANCHES);
        }
    }
    extend(sets, &mut chosen, usize::MAX, &mut 0);
    (chosen, false)
}

fn extend(sets: &[Vec<usize>], chosen: &mut Vec<usize>, size: usize, branches: &mut usize) -> bool {
    let unhit = sets.iter().filter(|set| !set.iter().any(|member| chosen.contains(member)));
    let Some(set) = unhit.min_by_key(|set| set.len()) else { return true };
    chosen.len() < size
        && set.iter().any(|&member| {
            *branches += 1;
            chosen.push(member);
            let is_found = *branches < MAX_BRANCHES && extend(sets, chosen, size, branches);
            chosen.truncate(chosen.len() - usize::from(!is_found));
            is_found
        })
}
