//! What a phonologist expects of a rule, which counts where the examples are too few to tell.

use super::induction::{Learner, Prediction, Rule};
use super::terms::{Level, Skip, Term};
use crate::contexts::{Context, Goal, Scored, Stake, Step};
use crate::source::Symbol;
use crate::twolevel::Pair;

/// What a rule of a familiar shape costs, beside the one class that is new in it.
pub(super) const FAMILIAR_BITS: f32 = 2.0;
/// The share of a pair's wrong sites that an analogy must mend. With less, they are only noise.
const ANALOGY_SHARE: f32 = 0.8;
/// How much longer a context about the neighbours may be than one at a distance, and still be the one meant.
const NEARNESS_BITS: f32 = 4.0;

impl Learner<'_> {
    /// Assimilations come in families: a rule that differs in one class from another for the same symbol.
    pub(super) fn analogous_rule(
        &self,
        centre: &[Pair],
        rules: &[Rule],
        prediction: &Prediction,
    ) -> Option<(f32, Rule)> {
        let &[pair] = centre else { return None };
        let is_rival = |own: &Pair| own.lexical == pair.lexical && own.surface != pair.surface;
        let models: Vec<&Rule> = rules.iter().filter(|rule| rule.centre.iter().any(is_rival)).collect();
        if models.is_empty() || pair.surface == self.default_of(pair.lexical) {
            return None;
        }
        let stakes: Vec<Stake> = self.stakes(pair, prediction).collect();
        let gaps = self.meanings.gaps_for(centre);
        let goal = Goal { stakes: &stakes, is_anchored: false, gaps, discounts: &self.discounts(centre), most: 1 };
        let least = ANALOGY_SHARE * self.most_to_gain(centre, prediction);
        let offers = models.iter().flat_map(|model| self.searcher.variants(&model.context, &goal));
        self.best_familiar(
            pair,
            offers.filter(|(context, _)| self.gain(pair, context, prediction) >= least),
            prediction,
        )
    }

    /// An insertion often parts two sounds of one class.
    pub(super) fn parting_rule(&self, centre: &[Pair], prediction: &Prediction) -> Option<(f32, Rule)> {
        let &[pair @ Pair { lexical: Symbol::ZERO, .. }] = centre else { return None };
        let wrong: Vec<Stake> = self.stakes(pair, prediction).filter(|stake| stake.gain > 0.0).collect();
        let [left_gaps, right_gaps] = self.meanings.gaps_for(centre);
        let is_sounds = |term: &Term| term.level == Level::Lexical && term.symbols.len() > 1;
        let mut offers = Vec::new();
        for class in (0..self.meanings.terms.len()).filter(|&class| is_sounds(&self.meanings.terms[class])) {
            // Signs may stand on its left. On both hands, they would give it two places.
            let right_gap = right_gaps.iter().find(|&&gap| self.meanings.skips[gap] == Skip::NOTHING)?;
            let context = Context {
                steps: [*left_gaps.first()?, *right_gap].map(|gap| vec![Step { gap, classes: vec![class] }]),
            };
            if wrong.iter().any(|stake| self.searcher.holds(&context, stake.place)) {
                let shared_bits = self.searcher.bits(&context, &[]) / 2.0;
                offers.push((context, shared_bits));
            }
        }
        self.best_familiar(pair, offers.into_iter(), prediction)
    }

    /// Each context comes with the bits that it need not pay.
    fn best_familiar(
        &self,
        pair: Pair,
        offers: impl Iterator<Item = (Context, f32)>,
        prediction: &Prediction,
    ) -> Option<(f32, Rule)> {
        let rules = offers.map(|(context, shared_bits)| Rule {
            centre: vec![pair],
            context,
            centre_bits: FAMILIAR_BITS - shared_bits,
        });
        rules.map(|rule| (self.score(&rule, prediction), rule)).max_by(|a, b| a.0.total_cmp(&b.0))
    }

    /// Where the examples leave the order open, a rule about a neighbour overrides one that acts at a distance.
    pub(super) fn put_local_rules_last(&self, rules: &mut Vec<Rule>) {
        let is_distant = |rule: &Rule| {
            rule.context.steps.iter().flatten().any(|step| matches!(self.meanings.skips[step.gap], Skip::Outside(_)))
        };
        let wrong = |rules: &[Rule]| self.errors(rules).iter().map(|(_, errors)| errors).sum::<f32>();
        for at in (0..rules.len()).rev() {
            let shares_symbol = |other: &Rule| {
                other.centre.iter().any(|pair| rules[at].centre.iter().any(|own| own.lexical == pair.lexical))
            };
            let last = (at + 1..rules.len()).rfind(|&later| is_distant(&rules[later]) && shares_symbol(&rules[later]));
            if let Some(last) = last.filter(|_| !is_distant(&rules[at]) && !rules[at].context.is_empty()) {
                let mut moved = rules.clone();
                moved[at..=last].rotate_left(1);
                if wrong(&moved) <= wrong(rules) {
                    *rules = moved;
                }
            }
        }
    }

    /// A context that acts at a distance is kept only if none about the neighbours does as well.
    pub(super) fn nearest(&self, rule: Rule, prediction: &Prediction) -> Rule {
        let is_near = |gap: &usize| !matches!(self.meanings.skips[*gap], Skip::Outside(_));
        let discounts = &self.discounts(&rule.centre);
        let distant = || rule.context.steps.iter().flatten().filter(|step| !is_near(&step.gap));
        let is_harmony = rule.centre.iter().any(|pair| self.inventory.is_abstract(pair.lexical))
            || distant().any(|step| discounts[step.classes[0]] > 0.0);
        if distant().next().is_none() || is_harmony {
            return rule;
        }
        let gaps = self.meanings.gaps_for(&rule.centre).clone().map(|own| own.into_iter().filter(is_near).collect());
        let stakes: Vec<Stake> = rule.centre.iter().flat_map(|&pair| self.stakes(pair, prediction)).collect();
        let goal = Goal { stakes: &stakes, is_anchored: false, gaps: &gaps, discounts, most: 1 };
        let gain =
            |context: &Context| -> f32 { rule.centre.iter().map(|&pair| self.gain(pair, context, prediction)).sum() };
        let is_as_good = |near: &Scored| {
            gain(&near.context) >= gain(&rule.context)
                && near.score + NEARNESS_BITS >= self.searcher.score(&rule.context, &goal)
        };
        match self.searcher.search(&goal).into_iter().find(is_as_good) {
            Some(near) => Rule { context: near.context, ..rule },
            None => rule,
        }
    }

    /// A boundary or an edge that all of a rule's examples have is no accident, even if nothing speaks against
    /// leaving it out.
    pub(super) fn tightened(&self, mut rule: Rule, prediction: &Prediction) -> Rule {
        let Learner { meanings, searcher, .. } = self;
        let is_boundary = |symbol: &Symbol| *symbol == Symbol::EDGE || self.inventory.is_sign(*symbol);
        let mut classes = rule.context.steps.iter().flatten().flat_map(|step| &step.classes);
        let has_boundary = classes.any(|&class| meanings.terms[class].symbols.iter().any(is_boundary));
        let gap = meanings.skips.iter().position(|skip| *skip == Skip::NOTHING);
        let Some(gap) = gap.filter(|_| !has_boundary && !rule.context.is_empty()) else { return rule };
        let stakes = rule.centre.iter().flat_map(|&pair| self.stakes(pair, prediction));
        let support: Vec<Stake> =
            stakes.filter(|stake| stake.gain > 0.0 && searcher.holds(&rule.context, stake.place)).collect();
        let is_fit = |term: &Term| term.level == Level::Lexical && term.symbols.iter().all(is_boundary);
        // Beside the centre, or else beyond the nearest sound.
        for (at, hand) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
            let steps = &rule.context.steps[hand];
            if at > steps.len()
                || steps.iter().take(at + 1).any(|step| matches!(meanings.skips[step.gap], Skip::Outside(_)))
            {
                continue;
            }
            for class in (0..meanings.terms.len()).filter(|&class| is_fit(&meanings.terms[class])) {
                let mut context = rule.context.clone();
                context.steps[hand].insert(at, Step { gap, classes: vec![class] });
                if support.iter().all(|stake| searcher.holds(&context, stake.place)) {
                    rule.context = context;
                    return rule;
                }
            }
        }
        rule
    }
}
