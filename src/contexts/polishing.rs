//! Improves a whole context one step at a time. The search chose its first steps before it knew the later ones.

use super::choosing::Tally;
use super::{Context, Goal, Hand, Scored, Searcher, Stake, Step};

const MAX_ROUNDS: usize = 3;

impl Searcher {
    pub fn polish(&self, context: &Context, goal: &Goal) -> Scored {
        let mut best = Scored { context: context.clone(), score: self.score(context, goal) };
        let mut tally = Tally::new(&self.vocabulary);
        for _ in 0..MAX_ROUNDS {
            let before = best.score;
            for hand in Hand::BOTH {
                self.polish_hand(&mut best, hand, goal, &mut tally);
            }
            if best.score <= before {
                break;
            }
        }
        best
    }

    /// For each step, the context with the best class there, and the bits of all that it shares with `model`.
    pub fn variants(&self, model: &Context, goal: &Goal) -> Vec<(Context, f32)> {
        let mut tally = Tally::new(&self.vocabulary);
        let mut all = Vec::new();
        for hand in Hand::BOTH {
            let stakes = self.beyond_other_hand(model, hand, goal);
            for (at, step) in model.on(hand).iter().enumerate() {
                if let Some(context) =
                    self.with_best_class(model, (hand, at), step.gap, &Goal { stakes: &stakes, ..*goal }, &mut tally)
                {
                    let own = self.bits_of_union(&context.on(hand)[at].classes, goal.discounts);
                    let shared = self.bits(&context, goal.discounts) - own;
                    all.push((context, shared));
                }
            }
        }
        all
    }

    /// The stakes at which the steps on the other hand hold.
    fn beyond_other_hand(&self, context: &Context, hand: Hand, goal: &Goal) -> Vec<Stake> {
        let other = if hand == Hand::Left { Hand::Right } else { Hand::Left };
        goal.stakes.iter().filter(|stake| self.take(stake.place, other, context.on(other)).is_some()).copied().collect()
    }

    fn with_best_class(
        &self,
        context: &Context,
        (hand, at): (Hand, usize),
        gap: usize,
        goal: &Goal,
        tally: &mut Tally,
    ) -> Option<Context> {
        let steps = context.on(hand);
        let letter = |stake: &Stake| {
            let (letter, beyond) = self.meet(self.take(stake.place, hand, &steps[..at])?, hand, gap)?;
            self.take(beyond, hand, &steps[at + 1..]).map(|_| letter)
        };
        if !tally.count(goal.stakes, goal.is_anchored, letter) {
            return None;
        }
        let mut changed = context.clone();
        changed.steps[hand as usize][at] = Step { gap, classes: self.best_choice(tally, hand, gap, goal)?.classes };
        Some(changed)
    }

    fn polish_hand(&self, best: &mut Scored, hand: Hand, goal: &Goal, tally: &mut Tally) {
        if best.context.on(hand).is_empty() {
            return;
        }
        let stakes = self.beyond_other_hand(&best.context, hand, goal);
        let goal = Goal { stakes: &stakes, ..*goal };
        let consider = |best: &mut Scored, context: Context| {
            let score = self.score(&context, &goal);
            if score > best.score + 0.01 && (!goal.is_anchored || self.holds(&context, stakes[0].place)) {
                *best = Scored { context, score };
            }
        };
        for at in (0..best.context.on(hand).len()).rev() {
            for &gap in &goal.gaps[hand as usize] {
                if let Some(context) = self.with_best_class(&best.context, (hand, at), gap, &goal, tally) {
                    consider(best, context);
                }
            }
            let mut shorter = best.context.clone();
            shorter.steps[hand as usize].remove(at);
            consider(best, shorter);
        }
    }
}
