//! The edits that could mend one fault.
//!
//! A pair that is wanted must be *demanded*: by a wider context, a further one, or a rule of its own. A rule that
//! stands in its way must be *released*: by a narrower context, or an exception. A fault may need both.

use super::adding::VALUE_BITS;
use super::edits::{Candidate, best};
use super::finding::{Finder, NewContext, whole_word};
use super::idioms::Idioms;
use super::narrowing::Narrower;
use super::screening::Screen;
use super::situation::Situation;
use super::spelling::letter_text;
use super::widening::Widener;
use crate::fsm::{Budget, Letter};
use crate::source::RuleId;
use crate::twolevel::syntax::Arrow;
use crate::twolevel::{Direction, Subrule};
use std::ops::Range;

/// Where a fault needs both, so many of each kind are combined.
const MAX_DEMANDS: usize = 8;
const MAX_RELEASES: usize = 3;

const STRONGER_BITS: f32 = 4.0;
const WEAKER_BITS: f32 = 14.0;
const DECLARATION_BITS: f32 = 1.0;
/// Declared with no rule, a pair is allowed everywhere.
const FREE_PAIR_BITS: f32 = 12.0;

struct Proposer<'a> {
    situation: &'a Situation,
    idioms: &'a Idioms,
    finder: Finder<'a>,
    screen: Screen<'a>,
}

/// The likeliest first.
pub fn candidates(situation: &Situation, budget: &Budget) -> Vec<Candidate> {
    if let Some(declaration) = situation.declaration_of_unknown() {
        return vec![declaration];
    }
    let idioms = &Idioms::new(situation);
    let proposer =
        Proposer { situation, idioms, finder: Finder::new(situation, idioms), screen: Screen { situation, budget } };
    let fault = &situation.fault;
    let contexts = fault.demand.map(|letter| proposer.finder.demanding(letter)).unwrap_or_default();
    let mut demands = fault.demand.map(|letter| proposer.demands(letter, &contexts)).unwrap_or_default();
    let mut releases = proposer.releases();
    let mut all: Vec<Candidate> = situation.slips.iter().filter_map(|slip| situation.mended_set(slip)).collect();
    if fault.is_extra {
        all.extend(proposer.bans());
    }
    if !fault.is_extra && fault.demand.is_some() && !fault.release.is_empty() {
        for demand in best(&mut demands, MAX_DEMANDS) {
            all.extend(best(&mut releases, MAX_RELEASES).iter().map(|release| demand.and(release)));
        }
        // A context and the same exception in the rival rule are one thought.
        for context in &contexts {
            let demand = fault.demand.and_then(|letter| situation.demand_in(letter, context).into_iter().next());
            let release = situation.release_in(&NewContext { text: context.text.clone(), bits: 0.0, hope: 0.0 });
            all.extend(demand.zip(release).map(|(demand, release)| demand.and(&release)));
        }
        // Resolving conflicts may let the special rule win with no exception.
        demands.truncate(MAX_RELEASES);
        releases.clear();
    }
    all.extend(demands.into_iter().chain(releases));
    let most = all.len();
    best(&mut all, most);
    all
}

/// The edit that mends the fault in this word and no other.
pub fn word_specific(situation: &Situation) -> Option<Candidate> {
    if let Some(declaration) = situation.declaration_of_unknown() {
        return Some(declaration);
    }
    let context = NewContext { text: whole_word(situation), bits: 0.0, hope: 0.0 };
    let fault = &situation.fault;
    if fault.is_extra && !fault.place.is_empty() {
        return Some(situation.ban_in(&context));
    }
    let demand = fault.demand.and_then(|letter| situation.demand_in(letter, &context).pop());
    match (demand, situation.release_in(&context)) {
        (Some(demand), Some(release)) => Some(demand.and(&release)),
        (demand, release) => demand.or(release),
    }
}

impl Proposer<'_> {
    fn demands(&self, letter: Letter, contexts: &[NewContext]) -> Vec<Candidate> {
        let situation = self.situation;
        let grammar = &situation.grammar;
        let mut reworkings = Vec::new();
        let mut all = Vec::new();
        for subrule in situation.subrules_for(letter) {
            let body = grammar.body(subrule.rule);
            if situation.fault.is_extra && body.arrow == Arrow::Right {
                all.extend(situation.change_arrow(subrule.rule, Arrow::Both, STRONGER_BITS));
                continue;
            }
            for context in &body.contexts {
                Widener { situation, idioms: self.idioms, subrule }.widen(context, false, &mut reworkings, &mut all);
            }
            all.extend(Narrower { situation, idioms: self.idioms, subrule }.narrow(&body.exceptions, "an exception"));
        }
        all.extend(self.screen.screened(reworkings, true));
        if situation.undeclared.contains(&letter) {
            let declared = |bits: f32| situation.declare(&letter_text(letter, grammar), bits);
            all = all.iter().filter_map(|one| Some(one.and(&declared(DECLARATION_BITS)?))).collect();
            all.extend(declared(if situation.is_restricted(letter) { VALUE_BITS } else { FREE_PAIR_BITS }));
        }
        all.extend(RuleId::all(&grammar.rules).filter_map(|rule| situation.further_value(rule, letter)));
        all.extend(contexts.iter().flat_map(|context| situation.demand_in(letter, context).into_iter().take(1)));
        all.extend(
            contexts.iter().take(2).flat_map(|context| situation.demand_in(letter, context).into_iter().skip(1)),
        );
        all
    }

    /// Each releases all the rules that are in the way.
    fn releases(&self) -> Vec<Candidate> {
        let situation = self.situation;
        let grammar = &situation.grammar;
        let rules = situation.rules_to_release();
        let mut all: Option<Vec<Candidate>> = None;
        for (rule, subrules) in &rules {
            let body = grammar.body(*rule);
            let subrule = subrules[0];
            let mut own = Narrower { situation, idioms: self.idioms, subrule }.narrow(&body.contexts, "a context");
            let mut reworkings = Vec::new();
            for context in &body.exceptions {
                Widener { situation, idioms: self.idioms, subrule }.widen(context, true, &mut reworkings, &mut own);
            }
            own.extend(self.screen.screened(reworkings, false));
            if body.arrow == Arrow::Both && !situation.fault.is_extra {
                own.extend(situation.change_arrow(*rule, Arrow::Right, WEAKER_BITS));
            }
            all = Some(match all {
                None => own,
                Some(mut earlier) => {
                    let own = best(&mut own, MAX_RELEASES);
                    best(&mut earlier, MAX_RELEASES)
                        .iter()
                        .flat_map(|one| own.iter().map(|other| one.and(other)))
                        .collect()
                }
            });
        }
        let is_released = |subrule: &&Subrule| rules.iter().any(|(rule, _)| *rule == subrule.rule);
        let subrules: Vec<&Subrule> = grammar.subrules.iter().filter(is_released).collect();
        let letters: Vec<Letter> =
            subrules.iter().filter(|own| own.direction != Direction::Exclude).filter_map(|own| own.letter).collect();
        let applies = |word: &[Letter], place: &Range<usize>| {
            subrules.iter().any(|subrule| self.screen.applies(subrule, word, place))
        };
        let contexts = if rules.is_empty() { Vec::new() } else { self.finder.releasing(&letters, applies) };
        all.into_iter().flatten().chain(contexts.iter().filter_map(|context| situation.release_in(context))).collect()
    }

    /// For a pair that a form has and should not, and that no rule restricts.
    fn bans(&self) -> Vec<Candidate> {
        let situation = self.situation;
        let Some(&letter) = situation.word[situation.fault.place.clone()].first() else { return Vec::new() };
        let only_left = situation
            .subrules_for(letter)
            .into_iter()
            .filter(|own| situation.grammar.body(own.rule).arrow == Arrow::Left);
        let mut all: Vec<Candidate> =
            only_left.filter_map(|own| situation.change_arrow(own.rule, Arrow::Both, STRONGER_BITS)).collect();
        all.extend(
            self.finder
                .releasing(&[letter], |_, _| true)
                .iter()
                .take(MAX_RELEASES)
                .map(|context| situation.ban_in(context)),
        );
        all
    }
}
