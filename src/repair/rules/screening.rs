//! Tries changed contexts on the words of the other tests, which is far quicker than compiling them.

use super::edits::{Candidate, best};
use super::finding::WISHED_BITS;
use super::pattern::{Matcher, Sides};
use super::situation::Situation;
use super::widening::Reworking;
use crate::analysis::explain::RuleView;
use crate::fsm::{Budget, Letter};
use crate::source::grouped;
use crate::twolevel::Subrule;
use std::ops::Range;

/// The changed contexts that are tried on the other tests, and those that are kept.
const MAX_SCREENED: usize = 600;
const MAX_PASSED: usize = 40;

pub struct Screen<'a> {
    pub situation: &'a Situation,
    pub budget: &'a Budget,
}

/// The sites of one word, each with what it gains if a context comes to hold there. Nothing stands for a broken test.
struct OpenSites<'a> {
    word: &'a [Letter],
    sites: Vec<(Range<usize>, Option<f32>)>,
}

impl<'a> Screen<'a> {
    /// Those that break no test as far as their own context tells, each with what it promises. With `demands`, the
    /// context calls for the rule's centre. Without, it is an exception.
    pub fn screened(&self, mut reworkings: Vec<Reworking>, demands: bool) -> Vec<Candidate> {
        let situation = self.situation;
        let grammar = &situation.grammar;
        reworkings.sort_by(|a, b| a.candidate.bits.total_cmp(&b.candidate.bits));
        reworkings.dedup_by(|a, b| a.candidate.edits == b.candidate.edits);
        reworkings.truncate(MAX_SCREENED);
        let mut passed = Vec::new();
        for (_, own) in grouped(reworkings.into_iter().map(|one| (one.context.span, one))) {
            let (rule, context) = (own[0].rule, own[0].context);
            // Each instance, with the sites at which the context does not hold yet and that would mind if it did.
            let mut instances = Vec::new();
            let mut subrules: Vec<&Subrule> = grammar.subrules.iter().filter(|subrule| subrule.rule == rule).collect();
            subrules.dedup_by_key(|subrule| (subrule.instance, subrule.letter));
            for subrule in subrules {
                let scope = grammar.names.in_rule(&grammar.instance(subrule).bindings);
                if let Some((centre, sides)) = subrule.letter.zip(Sides::new(context, scope, grammar)) {
                    instances.push((subrule, self.open_sites(subrule, centre, &sides, demands), sides));
                }
            }
            for Reworking { mut candidate, tweaks, .. } in own {
                let mut gains = instances.iter().flat_map(|(subrule, words, sides)| {
                    let tweaks = &tweaks;
                    words.iter().flat_map(move |OpenSites { word, sites }| {
                        let matcher = Matcher { word, tweaks, unseen: &subrule.skipped };
                        let left = matcher.after_left(sides);
                        sites
                            .iter()
                            .filter(move |(place, _)| left >> place.start & 1 == 1 && matcher.right_holds(sides, place))
                    })
                });
                if let Some(hope) = gains.try_fold(0.0, |hope, (_, gain)| Some(hope + (*gain)?)) {
                    candidate.hope = hope;
                    passed.push(candidate);
                }
            }
        }
        best(&mut passed, MAX_PASSED).to_vec()
    }

    fn open_sites(&self, subrule: &Subrule, centre: Letter, sides: &Sides, demands: bool) -> Vec<OpenSites<'a>> {
        let situation = self.situation;
        let coerces = situation.grammar.body(subrule.rule).arrow.coerces();
        let mut all = Vec::new();
        for witness in &situation.witnesses {
            let matcher = Matcher { word: &witness.letters, tweaks: &[], unseen: &subrule.skipped };
            let stake = |(place, letter): (Range<usize>, Option<Letter>)| {
                let is_served = (letter == Some(centre)) == demands;
                let gain = match (witness.is_kept, is_served) {
                    (true, true) => return None,
                    (true, false) if demands && (!coerces || self.is_excepted(subrule, &witness.letters, &place)) => {
                        return None;
                    }
                    (true, false) if !demands && !self.applies(subrule, &witness.letters, &place) => return None,
                    (true, false) => None,
                    (false, true) => Some(WISHED_BITS),
                    (false, false) => Some(-WISHED_BITS),
                };
                (!matcher.holds(sides, &place)).then_some((place, gain))
            };
            let sites: Vec<_> = situation.sites(&witness.letters, centre).filter_map(stake).collect();
            all.extend((!sites.is_empty()).then_some(OpenSites { word: &witness.letters, sites }));
        }
        all
    }

    fn view<'w>(&'w self, subrule: &'w Subrule, letters: &'w [Letter]) -> RuleView<'w> {
        RuleView { grammar: &self.situation.grammar, letters, subrule, budget: self.budget }
    }

    pub fn applies(&self, subrule: &Subrule, word: &[Letter], place: &Range<usize>) -> bool {
        self.view(subrule, word).holds(&self.situation.grammar.instance(subrule).places, place) == Ok(true)
    }

    fn is_excepted(&self, subrule: &Subrule, word: &[Letter], place: &Range<usize>) -> bool {
        let exceptions = &self.situation.grammar.instance(subrule).exceptions;
        exceptions.iter().any(|context| self.view(subrule, word).holds(&context.places, place) == Ok(true))
    }
}
