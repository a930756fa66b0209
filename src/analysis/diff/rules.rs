//! Whether two versions of one rule behave alike.

use super::WordChange;
use crate::analysis::equivalence::{self, Inputs, Reach};
use crate::fsm::sparse::OTHER;
use crate::fsm::{Budget, Combine, Dfa, Letter, Relation, Stopped, shortest_word};
use crate::lexicon::Phonology;
use crate::plan::Plan;
use crate::rewrite::Script;
use crate::source::{RuleId, Symbols};
use crate::twolevel::{Alphabet, Grammar};
use serde::Serialize;

/// A shortest word each way on which two automata differ. Two that differ on no word are equivalent.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
pub struct Difference {
    pub now_accepts: Option<String>,
    pub now_rejects: Option<String>,
    /// Whether the search stopped at its limit with no difference found.
    #[serde(rename = "undecided", skip_serializing_if = "std::ops::Not::not")]
    pub is_undecided: bool,
    /// Whether the forms are the same, but the weights need not be.
    #[serde(rename = "reweighted", skip_serializing_if = "std::ops::Not::not")]
    pub is_reweighted: bool,
}

impl Difference {
    pub fn is_equivalent(&self) -> bool {
        *self == Difference::default()
    }
}

/// The pairs that `alphabet` has and `other` has not.
pub fn extra_pairs(alphabet: &Alphabet, other: &Alphabet) -> Vec<String> {
    let same = alphabet.same_letters(other);
    (0..alphabet.feasible()).filter(|&letter| same[letter].is_none()).map(|letter| alphabet.source(letter)).collect()
}

/// Compares a rule of one grammar with a rule of another.
///
/// A new pair is accepted by every rule that does not care about it. So it counts as a difference only in a rule
/// whose own text changed.
pub fn compare(old: (&Plan, RuleId), new: (&Plan, RuleId), budget: &Budget) -> Result<Difference, Stopped> {
    let is_edited = old.0.body_text(old.1) != new.0.body_text(new.1);
    match (old.0.parallel(), new.0.parallel(), old.0.script(), new.0.script()) {
        (Some(before), Some(after), ..) => compare_parallel((before, old.1), (after, new.1), is_edited, budget),
        (.., Some(before), Some(after)) => compare_serial((before, old.1), (after, new.1), budget),
        _ => Ok(Difference::default()),
    }
}

/// Rewrite rules are compared by the symbols that they make of each input, however they align them. Spelling alone
/// would not do: the next rule can tell `ab` from `a b`, and sees flags.
fn compare_serial(old: (&Script, RuleId), new: (&Script, RuleId), budget: &Budget) -> Result<Difference, Stopped> {
    let before = old.0.rules[old.1].whole.relation(budget)?;
    let after = new.0.rules[new.1].whole.relation(budget)?;
    let spellings = |relation: &Relation, script: &Script| -> Vec<String> {
        relation.sigma.iter().map(|&label| script.symbols.spelling(label).to_string()).collect()
    };
    let known = [spellings(before, old.0), spellings(after, new.0)];
    if before == after && known[0] == known[1] {
        return Ok(Difference::default());
    }
    let mut symbols = Symbols::default();
    let mut inputs = vec![OTHER];
    for spelling in known.iter().flatten() {
        let label = symbols.label(spelling);
        if !inputs.contains(&label) {
            inputs.push(label);
        }
    }
    symbols.adopt_all(&old.0.symbols);
    symbols.adopt_all(&new.0.symbols);
    let mut sides = [
        Phonology::transducer(before.clone(), &old.0.symbols, &mut symbols),
        Phonology::transducer(after.clone(), &new.0.symbols, &mut symbols),
    ];
    let found = equivalence::compare(Inputs::Symbols(&inputs), &mut sides, &symbols, 1, budget)?;
    let only = |change: &WordChange, ours: &[String], theirs: &[String]| {
        ours.iter().find(|form| !theirs.contains(form)).map(|form| format!("{} → {form}", change.input))
    };
    Ok(match found.words.first() {
        Some(change) => Difference {
            now_accepts: only(change, &change.new, &change.old),
            now_rejects: only(change, &change.old, &change.new),
            ..Difference::default()
        },
        None => Difference {
            is_undecided: found.reach != Reach::Everything,
            is_reweighted: before.fst.is_weighted() || after.fst.is_weighted(),
            ..Difference::default()
        },
    })
}

fn compare_parallel(
    old: (&Grammar, RuleId),
    new: (&Grammar, RuleId),
    is_edited: bool,
    budget: &Budget,
) -> Result<Difference, Stopped> {
    let old_rule = &old.0.rules[old.1];
    let new_rule = &new.0.rules[new.1];
    if old.0.alphabet == new.0.alphabet && old_rule.parts.len() == new_rule.parts.len() {
        let mut is_same = true;
        for (a, b) in old_rule.parts.iter().zip(&new_rule.parts) {
            is_same = is_same && a.dfa(budget)? == b.dfa(budget)?;
        }
        if is_same {
            return Ok(Difference::default());
        }
    }
    let joint = Joint::of(&old.0.alphabet, &new.0.alphabet);
    joint.compare(old_rule.whole.dfa(budget)?, new_rule.whole.dfa(budget)?, is_edited, budget)
}

/// The letters of two alphabets as one: those of the new, then those that only the old has. A word that shows a
/// difference may need some of each.
pub(super) struct Joint {
    /// For each joint letter, the letter as which the old automata read it. Likewise for the new.
    old: Vec<Option<Letter>>,
    new: Vec<Option<Letter>>,
    texts: Vec<String>,
    word_letters: Vec<Letter>,
    edge: Letter,
}

impl Joint {
    pub(super) fn of(old: &Alphabet, new: &Alphabet) -> Joint {
        let mut joint = Joint {
            old: new.as_read_by(old),
            new: (0..new.len()).map(Some).collect(),
            texts: (0..new.len()).map(|letter| new.text(letter)).collect(),
            word_letters: new.word_letters().to_vec(),
            edge: new.edge(),
        };
        let same = old.same_letters(new);
        let read_as = old.as_read_by(new);
        for &letter in old.word_letters().iter().filter(|&&letter| same[letter].is_none()) {
            joint.word_letters.push(joint.texts.len());
            joint.old.push(Some(letter));
            joint.new.push(read_as[letter]);
            joint.texts.push(old.text(letter));
        }
        joint
    }

    /// Words that both can read come first. `with_new_pairs` allows the pairs that one side lacks after that.
    pub(super) fn compare(
        &self,
        old: &Dfa,
        new: &Dfa,
        with_new_pairs: bool,
        budget: &Budget,
    ) -> Result<Difference, Stopped> {
        let old = old.translated(&self.old, budget)?;
        let new = new.translated(&self.new, budget)?;
        let is_shared = |&letter: &Letter| self.old[letter].is_some() && self.new[letter].is_some();
        let shared: Vec<Letter> = self.word_letters.iter().copied().filter(is_shared).collect();
        let only_in = |one: &Dfa, other: &Dfa| -> Result<Option<String>, Stopped> {
            let search = |letters: &[Letter]| {
                shortest_word(one, other, Combine::OnlyFirst, self.edge, letters.iter().copied(), budget)
            };
            let mut word = search(&shared)?;
            if word.is_none() && with_new_pairs && shared.len() < self.word_letters.len() {
                word = search(&self.word_letters)?;
            }
            Ok(word.map(|word| word.iter().map(|&letter| &*self.texts[letter]).collect::<Vec<_>>().join(" ")))
        };
        Ok(Difference { now_accepts: only_in(&new, &old)?, now_rejects: only_in(&old, &new)?, ..Difference::default() })
    }
}
