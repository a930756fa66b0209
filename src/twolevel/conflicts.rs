//! Finds conflicts between rules, each with a shortest example.
//!
//! - **Formula.** `a:b <= P` and `a:c <= Q` conflict if `b ≠ c` and `P & Q` is not empty. `a:b => P` and `a:b => Q`
//!   conflict if `P ≠ Q`.
//! - **Invariant.** An example is a whole word, between two edges, and holds only diacritics that its rules mention.
//! - **Cost.** One search for each two parties with the same lexical symbol, and two for each `=>` subrule if those
//!   conflicts are reported. A search visits at worst the product of two automata of places, and is remembered.
//! - **Source.** The paper, section 4.3.

use super::syntax::{Block, Mode};
use super::{Direction, Grammar, Subrule};
use crate::fsm::{Budget, Combine, Lang, Letter, LetterSet, Pool, Stopped, shortest_word};
use crate::source::{Code, Diagnostic, Handling, RuleId, grouped};
use rustc_hash::FxHashMap;
use std::sync::{Mutex, PoisonError};

/// The searches remembered between edits. Past this many they are all forgotten.
const MAX_REMEMBERED: usize = 100_000;

/// All that one rule says about one letter in one direction.
pub struct Party {
    pub rule: RuleId,
    pub letter: Letter,
    pub subrules: Vec<usize>,
    pub places: Lang,
    pub mentions: LetterSet,
}

impl Party {
    /// One subrule, with its places as they are now.
    pub(super) fn single(grammar: &Grammar, at: usize) -> Party {
        let Subrule { rule, letter, places, mentions, .. } = &grammar.subrules[at];
        Party {
            rule: *rule,
            letter: letter.unwrap_or_default(),
            subrules: vec![at],
            places: places.clone(),
            mentions: mentions.clone(),
        }
    }
}

/// The parties, with their places as written, in groups that could conflict.
pub(super) fn parties(grammar: &Grammar, direction: Direction, pool: &mut Pool) -> Vec<Vec<Party>> {
    let subrules = grammar.subrules.iter().enumerate().filter(|(_, subrule)| subrule.direction == direction);
    let parties = grouped(subrules.filter_map(|(at, subrule)| Some(((subrule.rule, subrule.letter?), at))));
    let keyed = parties.into_iter().map(|((rule, letter), subrules)| {
        let instances = || subrules.iter().map(|&at| grammar.instance(&grammar.subrules[at]));
        let places = pool.any_place(instances().map(|instance| instance.places.clone()).collect());
        let mut mentions = LetterSet::default();
        for instance in instances() {
            mentions.add(&instance.mentions);
        }
        let key = if direction == Direction::Coerce { grammar.alphabet.pair(letter).lexical.index() } else { letter };
        (key, Party { rule, letter, subrules, places, mentions })
    });
    grouped(keyed).into_iter().map(|(_, rivals)| rivals).collect()
}

/// All that a search depends on. The places go by their numbers, so that remembering it keeps no automaton alive.
#[derive(PartialEq, Eq, Hash)]
struct SearchKey {
    places: [u64; 2],
    how: Combine,
    unseen: LetterSet,
}

/// Shortest places that two parties share, or that only one of them has.
#[derive(Default)]
pub struct Searches(Mutex<FxHashMap<SearchKey, Option<Vec<Letter>>>>);

impl Searches {
    pub(super) fn find(
        &self,
        grammar: &Grammar,
        how: Combine,
        a: &Party,
        b: &Party,
        budget: &Budget,
    ) -> Result<Option<Vec<Letter>>, Stopped> {
        // As in hfst-twolc, a diacritic can stand only in the places of a rule that mentions it.
        let seen = if how == Combine::Both { a.mentions.and(&b.mentions) } else { a.mentions.clone() };
        let unseen = grammar.alphabet.diacritics.minus(&seen);
        let question = SearchKey { places: [a.places.id(), b.places.id()], how, unseen };
        let answers = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(answer) = answers().get(&question) {
            return Ok(answer.clone());
        }
        let alphabet = &grammar.alphabet;
        let letters = alphabet.word_letters().iter().copied().filter(|&letter| !question.unseen.contains(letter));
        // The first letter is the marker.
        let letters = std::iter::once(alphabet.len()).chain(letters).chain(alphabet.void());
        let answer =
            shortest_word(a.places.dfa(budget)?, b.places.dfa(budget)?, how, alphabet.edge(), letters, budget)?;
        let mut answers = answers();
        if answers.len() >= MAX_REMEMBERED {
            answers.clear();
        }
        answers.insert(question, answer.clone());
        Ok(answer)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Resolution {
    /// Resolution is switched off.
    Reported,
    /// The party at this index gave way. Both do in a `=>` conflict.
    Resolved(usize),
    /// Neither context lies within the other.
    Unresolvable,
}

#[derive(Clone, Debug)]
pub struct Conflict {
    pub direction: Direction,
    /// The subrules that meet in the example, the earlier one first.
    pub subrules: [usize; 2],
    /// A shortest word with the marker at the disputed place. Empty for a resolved `=>` conflict.
    pub example: Vec<Letter>,
    pub outcome: Resolution,
}

impl Grammar {
    /// The conflicts within one of [`Grammar::disputes`].
    pub fn conflicts(&self, rivals: &[Party], searches: &Searches, budget: &Budget) -> Result<Vec<Conflict>, Stopped> {
        let direction = self.subrules[rivals[0].subrules[0]].direction;
        if direction == Direction::Coerce {
            return self.left_conflicts(rivals, searches, budget);
        }
        if self.options.right_conflicts != Handling::Resolve {
            return self.right_conflicts(rivals, searches, budget);
        }
        let joined = |later: &Party| Conflict {
            direction,
            subrules: [rivals[0].subrules[0], later.subrules[0]],
            example: Vec::new(),
            outcome: Resolution::Resolved(0),
        };
        Ok(rivals[1..].iter().map(joined).collect())
    }

    /// For each party, its first subrule whose places differ from those of the very first.
    fn right_conflicts(
        &self,
        rivals: &[Party],
        searches: &Searches,
        budget: &Budget,
    ) -> Result<Vec<Conflict>, Stopped> {
        let first = Party::single(self, rivals[0].subrules[0]);
        let mut conflicts = Vec::new();
        for party in rivals {
            for later in party.subrules.iter().map(|&at| Party::single(self, at)) {
                let only_first = searches.find(self, Combine::OnlyFirst, &first, &later, budget)?;
                let only_later = searches.find(self, Combine::OnlyFirst, &later, &first, budget)?;
                if let Some(example) = only_first.into_iter().chain(only_later).min_by_key(Vec::len) {
                    let subrules = [first.subrules[0], later.subrules[0]];
                    conflicts.push(Conflict {
                        direction: Direction::Restrict,
                        subrules,
                        example,
                        outcome: Resolution::Reported,
                    });
                    break;
                }
            }
        }
        Ok(conflicts)
    }

    fn left_conflicts(&self, rivals: &[Party], searches: &Searches, budget: &Budget) -> Result<Vec<Conflict>, Stopped> {
        let mut conflicts = Vec::new();
        for (count, new) in rivals.iter().enumerate() {
            for old in rivals[..count].iter().filter(|old| old.letter != new.letter) {
                if let Some(conflict) = self.left_conflict([old, new], searches, budget)? {
                    conflicts.push(conflict);
                }
            }
        }
        Ok(conflicts)
    }

    fn left_conflict(
        &self,
        parties: [&Party; 2],
        searches: &Searches,
        budget: &Budget,
    ) -> Result<Option<Conflict>, Stopped> {
        let Some(example) = searches.find(self, Combine::Both, parties[0], parties[1], budget)? else {
            return Ok(None);
        };
        let edge = [self.alphabet.edge()];
        let holds = |places: &Lang| Ok(places.dfa(budget)?.accepts(edge.iter().chain(&example).chain(&edge).copied()));
        // Of each party, the first subrule whose written places hold the example.
        let mut subrules = parties.map(|party| party.subrules[0]);
        for (party, found) in parties.iter().zip(&mut subrules) {
            for &at in party.subrules.iter().rev() {
                if holds(&self.instance(&self.subrules[at]).places)? {
                    *found = at;
                }
            }
        }
        let mut outcome = Resolution::Reported;
        if self.options.left_conflicts == Handling::Resolve {
            // Resolution goes by instances, so the verdict is read from what is left of them.
            for (&a, &b) in parties[0].subrules.iter().flat_map(|a| parties[1].subrules.iter().map(move |b| (a, b))) {
                let forbid = self.subrules[a].rivals.contains(parties[1].letter)
                    && self.subrules[b].rivals.contains(parties[0].letter);
                if forbid
                    && let Some(example) =
                        searches.find(self, Combine::Both, &Party::single(self, a), &Party::single(self, b), budget)?
                {
                    return Ok(Some(Conflict {
                        direction: Direction::Coerce,
                        subrules: [a, b],
                        example,
                        outcome: Resolution::Unresolvable,
                    }));
                }
            }
            let first = &self.subrules[subrules[0]];
            let first_still_forbids = first.rivals.contains(parties[1].letter) && holds(&first.places)?;
            outcome = Resolution::Resolved(usize::from(first_still_forbids));
        }
        Ok(Some(Conflict { direction: Direction::Coerce, subrules, example, outcome }))
    }
}

impl Conflict {
    pub fn is_open(&self) -> bool {
        !matches!(self.outcome, Resolution::Resolved(_))
    }

    pub fn rules(&self, grammar: &Grammar) -> [RuleId; 2] {
        self.subrules.map(|at| grammar.subrules[at].rule)
    }

    pub fn letters(&self, grammar: &Grammar) -> [Letter; 2] {
        self.subrules.map(|at| grammar.subrules[at].letter.unwrap_or_default())
    }

    pub fn diagnostic(&self, grammar: &Grammar) -> Diagnostic {
        let alphabet = &grammar.alphabet;
        let rules = self.rules(grammar);
        let [first, second] = self.subrules.map(|at| {
            let subrule = &grammar.subrules[at];
            let assignment = grammar.assignment(grammar.instance(subrule)).filter(|_| !self.example.is_empty());
            grammar.cite(subrule.rule) + &assignment.map(|values| format!(" with {values}")).unwrap_or_default()
        });
        let [a, b] = self.letters(grammar).map(|letter| alphabet.source(letter));
        let example = self.example.iter().map(|&letter| alphabet.source(letter)).collect::<Vec<_>>().join(" ");
        let lexical = alphabet.symbol_source(alphabet.pair(self.letters(grammar)[0]).lexical);
        let clash = format!("<= conflict: in `{example}`, {first} requires {a} and {second} requires {b}");
        let overlap = format!("=> conflict: {first} and {second} both restrict {a}");
        let problem = |code: Code, message: String, help: &str| {
            Diagnostic::new(code, grammar.body(rules[1]).centre_span, message).help(help)
        };
        let mut problem = match (self.direction, self.outcome) {
            (Direction::Coerce, Resolution::Reported) => problem(
                Code::LeftConflict,
                format!("{clash}, so {lexical} has no realization there"),
                "narrow one context, or give the general rule an `except`",
            ),
            (Direction::Coerce, Resolution::Unresolvable) => problem(
                Code::LeftConflict,
                format!("{clash}; it cannot be resolved, as neither context lies within the other"),
                "give the rule that should yield an `except`",
            ),
            (Direction::Coerce, Resolution::Resolved(general)) => {
                let name = &grammar.rules[rules[general]].name;
                let message = format!("{clash}; resolved: \"{name}\" is the more general and gives way");
                problem(Code::ResolvedConflict, message, "an `except` in that rule would say so in the grammar")
            }
            (_, Resolution::Resolved(_)) => problem(
                Code::JoinedContexts,
                format!("{overlap}; resolved: it is allowed in the contexts of either"),
                "one rule with all the contexts would say so in the grammar",
            ),
            _ => problem(
                Code::RightConflict,
                format!("{overlap}, and only one of them allows it in `{example}`"),
                "put all the contexts in one rule, or set right-conflicts=resolve",
            ),
        };
        let is_unmatched = |block: &Block| block.mode == Mode::Freely && block.variables.len() > 1;
        if rules[0] != rules[1] {
            problem = problem.related(grammar.body(rules[0]).centre_span, "the other rule");
        } else if problem.code == Code::LeftConflict && grammar.body(rules[0]).blocks.iter().any(is_unmatched) {
            problem = problem.help("if the variables should go in step, end the `where` clause with `matched`");
        }
        problem
    }
}
