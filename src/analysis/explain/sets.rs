//! Looks inside the sets of a rule for the symbol that one of them lacks.

use super::faults::Stance;
use super::slips::{Matcher, Slip, range_of};
use super::{Explainer, Finding, FindingKind};
use crate::apply::{Column, PairString};
use crate::fsm::{Letter, Stopped};
use crate::source::Symbol;
use crate::twolevel::syntax::{Arrow, Centre, Term, Word};
use crate::twolevel::{Operand, Subrule};
use std::ops::Range;

impl<'a> Explainer<'a> {
    /// A matcher for the contexts of `subrule` around `place`.
    pub(super) fn matcher<'m>(&self, string: &'m PairString, subrule: &Subrule, place: &Range<usize>) -> Matcher<'m>
    where
        'a: 'm,
    {
        let grammar = self.grammar;
        let is_seen = |column: &&Column| column.letter.is_none_or(|letter| !subrule.skipped.contains(letter));
        let seen_before = |end: usize| string.columns[..end].iter().filter(is_seen).count();
        let columns = string.columns.iter().filter(is_seen).collect();
        let scope = grammar.names.in_rule(&grammar.instance(subrule).bindings);
        Matcher::new(
            grammar,
            grammar.body(subrule.rule),
            scope,
            columns,
            seen_before(place.start)..seen_before(place.end),
        )
    }

    /// A rule whose context holds at column `at`, and whose centre would be `wanted` if one set had one more member.
    /// `arrow` says which rules would help.
    pub(super) fn narrow_centre(
        &self,
        string: &PairString,
        at: usize,
        wanted: &Column,
        arrow: fn(Arrow) -> bool,
    ) -> Result<Option<Finding>, Stopped> {
        let other = self.grammar.alphabet.other();
        let letters: Vec<Letter> = string.columns.iter().map(|column| column.letter.unwrap_or(other)).collect();
        let place = at..at + 1;
        let mut found: Vec<(Stance, Slip)> = Vec::new();
        for subrule in self.subrules().filter(|subrule| arrow(self.grammar.body(subrule.rule).arrow)) {
            let Centre::Pairs(terms) = &self.grammar.body(subrule.rule).centre else { continue };
            let is_new = found.last().is_none_or(|(stance, _)| stance.subrule.rule != subrule.rule);
            if is_new
                && let Some(slip) = terms.iter().find_map(|term| self.lacking(term, subrule, wanted))
                && self.word(&letters, subrule).holds(&self.grammar.instance(subrule).places, &place)?
            {
                found.push((self.stance(string, subrule, &place)?, slip));
            }
        }
        let best =
            found.into_iter().min_by_key(|(stance, slip)| (!slip.is_plausible, Some(stance.subrule.rule) != self.home));
        Ok(best.map(|(stance, slip)| {
            let rule = stance.subrule.rule;
            let claim = format!(
                "{}, so `{}` in {} leaves out `{}`; the rule would apply here",
                slip.text(),
                self.grammar.quote(self.grammar.body(rule).centre_span),
                self.grammar.cite(rule),
                wanted.text(&self.grammar.alphabet)
            );
            Finding {
                instance: None,
                slip: Some(slip),
                ..self.finding(FindingKind::Refused, string, &stance, &place, claim)
            }
        }))
    }

    /// Whether some rule's centre would have this pair, if a set had a symbol that could well be in it.
    pub(super) fn is_left_out(&self, column: &Column) -> bool {
        let mut last_rule = None;
        self.subrules().filter(|subrule| last_rule.replace(subrule.rule) != Some(subrule.rule)).any(|subrule| {
            let Centre::Pairs(terms) = &self.grammar.body(subrule.rule).centre else { return false };
            terms.iter().any(|term| self.lacking(term, subrule, column).is_some_and(|slip| slip.is_plausible))
        })
    }

    /// The member that a set lacks for `term` to match `column`, if that is all that it lacks.
    fn lacking(&self, term: &Term, subrule: &Subrule, column: &Column) -> Option<Slip> {
        let grammar = self.grammar;
        let scope = grammar.names.in_rule(&grammar.instance(subrule).bindings);
        let is_spelled = |symbol: Symbol, text: &str| match symbol {
            Symbol::ZERO => text.is_empty(),
            _ => symbol == Symbol::ANY || grammar.syntax.symbols.get(symbol) == text,
        };
        let mut lacks = Vec::new();
        for (word, text) in [(&term.lexical, &column.lexical), (&term.surface, &column.surface)] {
            match self.set_of(word, subrule) {
                Some(set) if grammar.names.members[set].iter().any(|&member| is_spelled(member, text)) => {}
                Some(set) if !text.is_empty() => lacks.push((set, text)),
                None if matches!(scope.word(word), Operand::Symbol(symbol) if is_spelled(symbol, text)) => {}
                _ => return None,
            }
        }
        lacks.dedup();
        let [(set, text)] = lacks[..] else { return None };
        Some(Slip::new(grammar, set, text))
    }

    /// The set that a word of a centre names, or over which it ranges.
    fn set_of(&self, word: &Word, subrule: &Subrule) -> Option<usize> {
        let grammar = self.grammar;
        match grammar.names.in_rule(&grammar.instance(subrule).bindings).word(word) {
            Operand::Set(set) => Some(set),
            _ => range_of(word, grammar.body(subrule.rule), grammar),
        }
    }
}
