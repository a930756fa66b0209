//! Edits that add something whole: a rule, a context, an exception, or a value of a variable.

use super::edits::{Candidate, at};
use super::finding::NewContext;
use super::situation::Situation;
use super::spelling::{letter_text, pair_text, symbol_text};
use crate::analysis::explain::Slip;
use crate::fsm::Letter;
use crate::source::{RuleId, grouped, unescaped};
use crate::twolevel::syntax::{Arrow, Centre, Mode};
use crate::twolevel::{Direction, Subrule};

const CONTEXT_BITS: f32 = 4.0;
const EXCEPTION_BITS: f32 = 4.0;
const RULE_BITS: f32 = 6.0;
/// Few write a rule for a symbol to stay as it is.
const IDENTITY_BITS: f32 = 6.0;
const BAN_BITS: f32 = 9.0;
pub const VALUE_BITS: f32 = 6.0;
/// So much that it is always among the edits that are compiled.
const SLIP_HOPE: f32 = 1000.0;

impl Situation {
    /// A symbol that the grammar has never heard of gets the pair that the word has for it.
    pub fn declaration_of_unknown(&self) -> Option<Candidate> {
        let column =
            &self.columns[self.fault.place.clone()].first().filter(|column| self.unknown.contains(&column.lexical))?;
        self.declare(&pair_text(column, &self.grammar), VALUE_BITS)
    }

    /// The change to a set that Why names as the reason. It may mend faults in several rules at once.
    pub fn mended_set(&self, slip: &Slip) -> Option<Candidate> {
        let grammar = &self.grammar;
        let set = grammar.syntax.sets.iter().position(|set| grammar.source.get(set.name.span) == slip.set)?;
        let candidate = match slip.is_member {
            true => self.remove_member(set, &unescaped(&slip.symbol), 2.0 * VALUE_BITS),
            false => self.add_member(set, &slip.symbol, if slip.is_plausible { VALUE_BITS } else { 3.0 * VALUE_BITS }),
        }?;
        Some(Candidate { hope: SLIP_HOPE, ..candidate })
    }

    /// One subrule for each written instance that has the letter for its centre, unless it bans it.
    pub fn subrules_for(&self, letter: Letter) -> Vec<&Subrule> {
        let is_about = |own: &&Subrule| {
            own.letter == Some(letter) && own.direction != Direction::Exclude && self.is_written(own.rule)
        };
        let mut all: Vec<&Subrule> = self.grammar.subrules.iter().filter(is_about).collect();
        all.dedup_by_key(|subrule| (subrule.rule, subrule.instance));
        all
    }

    /// The rule after which a new one for `letter` belongs.
    fn neighbour(&self, letter: Letter) -> Option<RuleId> {
        let alphabet = &self.grammar.alphabet;
        let last = |fits: &dyn Fn(Letter) -> bool| {
            let mut all =
                self.grammar.subrules.iter().filter(|own| self.is_written(own.rule) && own.letter.is_some_and(fits));
            all.clone().find(|own| Some(own.rule) == self.home).or(all.next_back()).map(|own| own.rule)
        };
        last(&|own| own == letter)
            .or_else(|| last(&|own| alphabet.pair(own).lexical == alphabet.pair(letter).lexical))
            .or(self.home)
    }

    fn new_rule(&self, letter: Letter, arrow: &str, context: &NewContext, bits: f32) -> Candidate {
        let alphabet = &self.grammar.alphabet;
        let pair = alphabet.pair(letter);
        let [lexical, surface] = [pair.lexical, pair.surface].map(|symbol| symbol_text(symbol, &self.grammar));
        let [above, below] = [pair.lexical, pair.surface].map(|symbol| alphabet.symbols.get(symbol));
        let name = match (above, below) {
            _ if arrow == "/<=" => format!("No {above} to {below}"),
            ("0", _) => format!("Insertion of {below}"),
            (_, "0") => format!("Deletion of {above}"),
            _ if above == below => format!("{above} stays"),
            _ => format!("{above} to {below}"),
        };
        let bits = bits + if pair.is_identity() { IDENTITY_BITS } else { 0.0 };
        let head = format!("{lexical}:{surface} {arrow}");
        Candidate {
            hope: context.hope,
            ..self.add_rule(&name, &head, &context.text, self.neighbour(letter), bits + context.bits)
        }
    }

    /// As a further context of a rule for just this pair if there is one, and last as a rule of its own.
    pub fn demand_in(&self, letter: Letter, context: &NewContext) -> Vec<Candidate> {
        let is_alone =
            |rule: RuleId| self.grammar.subrules.iter().all(|own| own.rule != rule || own.letter == Some(letter));
        let mut rules: Vec<RuleId> =
            self.subrules_for(letter).iter().map(|own| own.rule).filter(|&rule| is_alone(rule)).collect();
        rules.sort_by_key(|&rule| (self.grammar.body(rule).arrow != Arrow::Both, Some(rule) != self.home));
        let further =
            rules.first().and_then(|&rule| self.add_context(rule, &context.text, CONTEXT_BITS + context.bits));
        let is_free = !self.is_restricted(letter) && !self.undeclared.contains(&letter);
        let own = self.new_rule(letter, if is_free { "<=" } else { "<=>" }, context, RULE_BITS);
        let mut all: Vec<Candidate> = further.map(|one| Candidate { hope: context.hope, ..one }).into_iter().collect();
        // A pair that is free now may be so by an oversight.
        all.extend(
            (is_free && !self.grammar.alphabet.pair(letter).is_identity())
                .then(|| self.new_rule(letter, "<=>", context, RULE_BITS - 1.0)),
        );
        all.push(own);
        all
    }

    pub fn rules_to_release(&self) -> Vec<(RuleId, Vec<&Subrule>)> {
        grouped(self.fault.release.iter().map(|&at| &self.grammar.subrules[at]).map(|subrule| (subrule.rule, subrule)))
    }

    /// The same exception in each rule that is in the way.
    pub fn release_in(&self, context: &NewContext) -> Option<Candidate> {
        let mut each = self
            .rules_to_release()
            .into_iter()
            .map(|(rule, _)| self.add_exception(rule, &context.text, EXCEPTION_BITS));
        let first = each.next()??;
        let all = each.try_fold(first, |all, one| Some(all.and(&one?)))?;
        Some(Candidate { bits: all.bits + context.bits, hope: context.hope, ..all })
    }

    pub fn ban_in(&self, context: &NewContext) -> Candidate {
        self.new_rule(self.word[self.fault.place.start], "/<=", context, BAN_BITS)
    }

    /// One more value for each variable of a rule's centre, with which the rule is about `letter` too.
    pub fn further_value(&self, rule: RuleId, letter: Letter) -> Option<Candidate> {
        let grammar = &self.grammar;
        let body = grammar.syntax.rules[rule].body.as_ref().filter(|body| body.arrow != Arrow::Never)?;
        let Centre::Pairs(terms) = &body.centre else { return None };
        let [term] = &terms[..] else { return None };
        if self.subrules_for(letter).iter().any(|own| own.rule == rule) {
            return None;
        }
        let pair = grammar.alphabet.pair(letter);
        let sides = [(term.lexical, pair.lexical), (term.surface, pair.surface)];
        let is_as_written =
            sides.map(|(word, symbol)| grammar.alphabet.adopt(&grammar.syntax.symbols, word.symbol) == Some(symbol));
        let mut edits = Vec::new();
        for (side, (word, symbol)) in sides.into_iter().enumerate() {
            let value = symbol_text(symbol, grammar);
            match body.variables().find(|variable| variable.name.symbol == word.symbol) {
                Some(variable) if variable.in_brackets => {
                    edits.push((at(variable.values.last()?.span.end), format!(" {value}")));
                }
                // The variable ranges over a set, and the centre's other side fits as it is.
                Some(variable) if is_as_written[1 - side] && body.variables().count() == 1 => {
                    let set = grammar.names.set(variable.values.first()?.spelling)?;
                    return self.add_member(set, &value, 2.0 * VALUE_BITS);
                }
                None if is_as_written[side] => {}
                _ => return None,
            }
        }
        edits.dedup();
        let is_whole =
            body.blocks.iter().all(|block| block.mode != Mode::Matched || block.variables.len() <= edits.len());
        let title = format!("extend {} to {}", self.name(rule), letter_text(letter, grammar));
        (is_whole && !edits.is_empty()).then(|| Candidate::new(title, edits, VALUE_BITS))
    }
}
