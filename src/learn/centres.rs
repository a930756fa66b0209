//! Chooses the pairs to which a context applies: some by name, or a whole natural class.

use super::changes::{Change, Kind};
use super::induction::{Learner, Prediction, Rule};
use crate::contexts::Context;
use crate::source::Symbol;
use crate::twolevel::Pair;

const RULE_BITS: f32 = 2.0;
const PAIR_BITS: f32 = 4.0;

impl Learner<'_> {
    /// The best rule with this context and with some of these pairs. It may have further pairs that change alike.
    pub(super) fn recentred(&self, centre: &[Pair], context: Context, prediction: &Prediction) -> Option<(f32, Rule)> {
        let gains = |pairs: &[Pair]| -> Vec<(Pair, f32)> {
            pairs.iter().map(|&pair| (pair, self.gain(pair, &context, prediction))).collect()
        };
        let mut offers = Vec::from_iter(listed(&gains(centre)));
        for change in self.changes.iter().filter(|change| centre.iter().any(|pair| change.seen.contains(pair))) {
            let gains = gains(&change.possible);
            offers.extend(listed(&gains));
            offers.extend(self.whole_class(change, &gains));
        }
        let (_, mut centre, centre_bits) = offers.into_iter().max_by(|a, b| a.0.total_cmp(&b.0))?;
        centre.sort();
        centre.dedup_by_key(|pair| pair.lexical);
        let rule = Rule { centre, context, centre_bits: RULE_BITS + centre_bits };
        Some((self.score(&rule, prediction), rule))
    }

    /// The natural class to which a change is best applied, whether or not the examples show it for every member.
    fn whole_class(&self, change: &Change, gains: &[(Pair, f32)]) -> Option<Offer> {
        if gains.iter().filter(|(_, gain)| *gain > 0.0).count() < 2 {
            return None;
        }
        /// Of two classes that fit alike, the smaller claims less.
        const UNSEEN_BITS: f32 = 0.1;
        let worth = |has: &dyn Fn(Symbol) -> bool, bits: f32| {
            let members = gains.iter().filter(|(pair, _)| has(pair.lexical));
            members.map(|&(_, gain)| if gain == 0.0 { -UNSEEN_BITS } else { gain }).sum::<f32>() - bits
        };
        let of_class = self.classes.iter().map(|class| (worth(&|own| class.has(own), class.bits), Some(class)));
        let of_all = (!matches!(change.kind, Kind::To(_))).then(|| (worth(&|_| true, 0.0), None));
        let (worth, class) = of_class.chain(of_all).max_by(|a, b| a.0.total_cmp(&b.0))?;
        let pairs =
            gains.iter().map(|&(pair, _)| pair).filter(|pair| class.is_none_or(|class| class.has(pair.lexical)));
        let pairs: Vec<Pair> = pairs.collect();
        (!pairs.is_empty()).then(|| (worth - PAIR_BITS, pairs, PAIR_BITS + class.map_or(0.0, |class| class.bits)))
    }
}

/// What a centre saves, its pairs, and its bits.
type Offer = (f32, Vec<Pair>, f32);

/// The pairs that pay for being named one by one.
fn listed(gains: &[(Pair, f32)]) -> Option<Offer> {
    let paying = || gains.iter().filter(|(_, gain)| *gain > PAIR_BITS);
    let bits = PAIR_BITS * paying().count() as f32;
    (bits > 0.0)
        .then(|| (paying().map(|(_, gain)| gain).sum::<f32>() - bits, paying().map(|&(pair, _)| pair).collect(), bits))
}
