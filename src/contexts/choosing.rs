//! Chooses the class of one step, from what is at stake on each letter that the step meets.

use super::{Goal, Hand, Searcher, Stake, Vocabulary};
use crate::fsm::Letter;

/// The gains and the losses of some places. Neither is negative.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Balance {
    pub plus: f32,
    pub minus: f32,
}

impl Balance {
    pub fn of(stakes: &[Stake]) -> Balance {
        let mut balance = Balance::default();
        for stake in stakes {
            balance.add_gain(stake.gain);
        }
        balance
    }

    #[inline]
    fn add_gain(&mut self, gain: f32) {
        self.plus += gain.max(0.0);
        self.minus -= gain.min(0.0);
    }

    #[inline]
    fn add(&mut self, other: Balance) {
        self.plus += other.plus;
        self.minus += other.minus;
    }

    pub fn net(self) -> f32 {
        self.plus - self.minus
    }

    /// The gains, in proportion to how far these places have come from the `whole` toward having no losses.
    pub fn promise(self, whole: Balance) -> f32 {
        let surprise = |balance: Balance| (1.0 + balance.minus / balance.plus).ln();
        self.plus * (1.0 - surprise(self) / surprise(whole).max(std::f32::consts::LN_2))
    }
}

#[derive(Clone)]
pub struct Choice {
    pub classes: Vec<usize>,
    pub balance: Balance,
    pub bits: f32,
}

impl Choice {
    pub fn score(&self) -> f32 {
        self.balance.net() - self.bits
    }
}

/// The balance of each letter. It is kept from step to step for its buffers.
pub struct Tally {
    by_letter: Vec<Balance>,
    met: Vec<Letter>,
    /// The letter that a class must have.
    anchor: Option<Letter>,
    by_class: Vec<Balance>,
    /// The classes with some gain.
    hopeful: Vec<usize>,
}

impl Tally {
    pub fn new(vocabulary: &Vocabulary) -> Tally {
        Tally {
            by_letter: vec![Balance::default(); vocabulary.letters],
            met: Vec::new(),
            anchor: None,
            by_class: vec![Balance::default(); vocabulary.classes.len()],
            hopeful: Vec::new(),
        }
    }

    /// Gives `false` if the anchor meets no letter.
    pub fn count(&mut self, stakes: &[Stake], is_anchored: bool, letter: impl Fn(&Stake) -> Option<Letter>) -> bool {
        for letter in self.met.drain(..) {
            self.by_letter[letter] = Balance::default();
        }
        self.anchor = stakes.first().filter(|_| is_anchored).and_then(&letter);
        if is_anchored && self.anchor.is_none() {
            return false;
        }
        for stake in stakes.iter().filter(|stake| stake.gain != 0.0) {
            if let Some(letter) = letter(stake) {
                if self.by_letter[letter] == Balance::default() {
                    self.met.push(letter);
                }
                self.by_letter[letter].add_gain(stake.gain);
            }
        }
        true
    }
}

impl Searcher {
    pub(super) fn bits_of_union(&self, classes: &[usize], discounts: &[f32]) -> f32 {
        let all = &self.vocabulary.classes;
        let rest: f32 = classes[1..].iter().filter_map(|&class| all[class].bits_in_union).sum();
        all[classes[0]].bits - discounts.get(classes[0]).unwrap_or(&0.0) + rest
    }

    /// Leaves in the tally the classes that may stand after this gap and have some gain, with their balances.
    fn weigh_classes(&self, tally: &mut Tally, hand: Hand, gap: usize, with_rare: bool) {
        tally.by_class.fill(Balance::default());
        for &letter in &tally.met {
            let balance = tally.by_letter[letter];
            for classes in &self.classes_of[letter][..1 + usize::from(with_rare)] {
                for &class in classes {
                    tally.by_class[class].add(balance);
                }
            }
        }
        let is_hopeful = |&at: &usize| {
            let class = &self.vocabulary.classes[at];
            tally.by_class[at].plus > 0.0 && class.hands[hand as usize] && self.is_apart[gap][at]
        };
        tally.hopeful.clear();
        tally.hopeful.extend((0..tally.by_class.len()).filter(is_hopeful));
    }

    /// The classes that hold the anchor, each with its balance and its bits.
    fn offers<'a>(&'a self, tally: &'a Tally, goal: &'a Goal) -> impl Iterator<Item = (usize, Balance, f32)> {
        let has_anchor =
            |&&class: &&usize| tally.anchor.is_none_or(|own| self.vocabulary.classes[class].letters.contains(own));
        let offer = |&class: &usize| (class, tally.by_class[class], self.bits_of_union(&[class], goal.discounts));
        tally.hopeful.iter().filter(has_anchor).map(offer)
    }

    /// The class that is best as it stands, a union that is better still, and the two that promise most.
    pub(super) fn choices(
        &self,
        tally: &mut Tally,
        hand: Hand,
        gap: usize,
        goal: &Goal,
        whole: Balance,
    ) -> Vec<Choice> {
        self.weigh_classes(tally, hand, gap, false);
        let mut promising: [Option<(f32, Choice)>; 2] = [None, None];
        for (class, balance, bits) in self.offers(tally, goal) {
            let bar = promising[1].as_ref().map_or(f32::MIN, |(promise, _)| *promise);
            if balance.plus - bits <= bar || balance.promise(whole) - bits <= bar {
                continue;
            }
            let promise = balance.promise(whole) - bits;
            promising[1] = Some((promise, Choice { classes: vec![class], balance, bits }));
            if promising[0].as_ref().is_none_or(|(first, _)| promise > *first) {
                promising.swap(0, 1);
            }
        }
        let mut choices: Vec<Choice> = promising.into_iter().flatten().map(|(_, choice)| choice).collect();
        if let Some(best) = self.best_union(tally, goal)
            && choices.iter().all(|other| other.classes != best.classes)
        {
            choices.push(best);
        }
        choices
    }

    /// The best class or union, rare classes included.
    pub(super) fn best_choice(&self, tally: &mut Tally, hand: Hand, gap: usize, goal: &Goal) -> Option<Choice> {
        self.weigh_classes(tally, hand, gap, true);
        self.best_union(tally, goal)
    }

    /// A union starts from the best class, or else from the best that could itself be added to one.
    fn best_union(&self, tally: &Tally, goal: &Goal) -> Option<Choice> {
        let classes = &self.vocabulary.classes;
        let start = |is_fit: &dyn Fn(usize) -> bool| {
            let offers = self.offers(tally, goal).filter(|&(class, ..)| is_fit(class));
            let (class, balance, bits) =
                offers.min_by(|(_, a, a_bits), (_, b, b_bits)| (a_bits - a.net()).total_cmp(&(b_bits - b.net())))?;
            Some(self.widened(Choice { classes: vec![class], balance, bits }, tally))
        };
        let from_any = start(&|_| true)?;
        let from_small = start(&|class| classes[class].bits_in_union.is_some());
        Some(from_small.filter(|other| other.score() > from_any.score()).unwrap_or(from_any))
    }

    /// Adds each class that pays for itself and shares no letter with those before it.
    fn widened(&self, mut choice: Choice, tally: &Tally) -> Choice {
        let classes = &self.vocabulary.classes;
        let family = classes[choice.classes[0]].family;
        for &at in &tally.hopeful {
            let class = &classes[at];
            let Some(bits) = class.bits_in_union.filter(|&bits| tally.by_class[at].net() > bits) else { continue };
            let is_apart = |&other: &usize| classes[other].letters.and(&class.letters).is_empty();
            if class.family == family && choice.classes.iter().all(is_apart) {
                choice.classes.push(at);
                choice.balance.add(tally.by_class[at]);
                choice.bits += bits;
            }
        }
        choice
    }
}
