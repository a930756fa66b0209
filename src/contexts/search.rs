//! The beam search, which grows contexts outward one step at a time.

use super::choosing::{Balance, Choice, Tally};
use super::{Context, DISTANCE_BITS, Hand, PILE_BITS, Place, STEP_BITS, Scored, Stake, Step, Vocabulary, Words};
use crate::fsm::Letter;

const BEAM: usize = 6;
const MAX_STEPS: usize = 5;
const MAX_STEPS_ON_ONE_HAND: usize = 4;

pub struct Searcher {
    pub words: Words,
    pub vocabulary: Vocabulary,
    /// For each gap and hand: from each column, the first that the gap does not cover.
    past: Vec<[Vec<u32>; 2]>,
    /// For each letter, the classes that have it: first the common ones, then the rare.
    pub(super) classes_of: Vec<[Vec<usize>; 2]>,
    /// For each gap and class, whether they share no letter.
    pub(super) is_apart: Vec<Vec<bool>>,
}

pub struct Goal<'a> {
    pub stakes: &'a [Stake],
    /// Whether the context must hold at the first of them.
    pub is_anchored: bool,
    /// For each hand, the gaps that may stand there.
    pub gaps: &'a [Vec<usize>; 2],
    /// For each class, the bits by which it is cheaper in this search. It may be empty.
    pub discounts: &'a [f32],
    /// How many contexts are wanted.
    pub most: usize,
}

/// A context with the places where it holds, each moved outward past what has been matched.
struct Node {
    context: Context,
    bits: f32,
    stakes: Vec<Stake>,
}

/// A node with one more step.
struct Growth {
    parent: usize,
    hand: Hand,
    gap: usize,
    choice: Choice,
    bits: f32,
    promise: f32,
}

impl Growth {
    fn context(&self, beam: &[Node]) -> Context {
        let mut context = beam[self.parent].context.clone();
        context.steps[self.hand as usize].push(Step { gap: self.gap, classes: self.choice.classes.clone() });
        context
    }

    fn score(&self) -> f32 {
        self.choice.balance.net() - self.bits
    }
}

impl Searcher {
    pub fn new(words: Words, vocabulary: Vocabulary) -> Searcher {
        let length = words.columns.len();
        let mut past = Vec::new();
        for gap in &vocabulary.gaps {
            let is_covered = |column: usize| words.letter(column as u32).is_some_and(|own| gap.letters.contains(own));
            let mut left: Vec<u32> = (0..length as u32).collect();
            let mut right = left.clone();
            for column in (0..length).filter(|&column| is_covered(column)) {
                left[column] = left[column - 1];
            }
            for column in (0..length).rev().filter(|&column| is_covered(column)) {
                right[column] = right[column + 1];
            }
            past.push([left, right]);
        }
        let mut classes_of = vec![[Vec::new(), Vec::new()]; vocabulary.letters];
        for (at, class) in vocabulary.classes.iter().enumerate() {
            for letter in class.letters.iter() {
                classes_of[letter][usize::from(class.is_rare)].push(at);
            }
        }
        let classes = &vocabulary.classes;
        let is_apart = (vocabulary.gaps.iter())
            .map(|gap| classes.iter().map(|class| class.letters.and(&gap.letters).is_empty()).collect())
            .collect();
        Searcher { words, vocabulary, past, classes_of, is_apart }
    }

    /// The letter after a gap, and the place that goes on beyond it.
    #[inline]
    pub(super) fn meet(&self, mut place: Place, hand: Hand, gap: usize) -> Option<(Letter, Place)> {
        let column = self.past[gap][hand as usize][place.beside[hand as usize] as usize];
        let letter = self.words.letter(column)?;
        place.beside[hand as usize] = if hand == Hand::Left { column - 1 } else { column + 1 };
        Some((letter, place))
    }

    pub(super) fn take(&self, place: Place, hand: Hand, steps: &[Step]) -> Option<Place> {
        steps.iter().try_fold(place, |place, step| {
            let (letter, beyond) = self.meet(place, hand, step.gap)?;
            step.classes.iter().any(|&class| self.vocabulary.classes[class].letters.contains(letter)).then_some(beyond)
        })
    }

    /// The letter that a step of a context meets, counted outward from the place.
    pub fn letter_met(&self, context: &Context, hand: Hand, at: usize, place: Place) -> Option<Letter> {
        let steps = context.on(hand);
        Some(self.meet(self.take(place, hand, &steps[..at])?, hand, steps[at].gap)?.0)
    }

    pub fn holds(&self, context: &Context, place: Place) -> bool {
        Hand::BOTH.into_iter().all(|hand| self.take(place, hand, context.on(hand)).is_some())
    }

    pub fn bits(&self, context: &Context, discounts: &[f32]) -> f32 {
        let specific = self.specific_steps(context);
        let step = |(depth, step): (usize, &Step)| {
            self.bits_of_step(depth, step.gap) + self.bits_of_union(&step.classes, discounts)
        };
        context.steps.iter().flat_map(|steps| steps.iter().enumerate()).map(step).sum::<f32>()
            + PILE_BITS * (specific * specific.saturating_sub(1) / 2) as f32
    }

    fn specific_steps(&self, context: &Context) -> usize {
        context.steps.iter().flatten().filter(|step| self.vocabulary.classes[step.classes[0]].is_specific).count()
    }

    /// Without its class. `depth` is the number of steps before it on its hand.
    fn bits_of_step(&self, depth: usize, gap: usize) -> f32 {
        STEP_BITS + DISTANCE_BITS * depth as f32 + self.vocabulary.gaps[gap].bits
    }

    pub fn score(&self, context: &Context, goal: &Goal) -> f32 {
        let matched = goal.stakes.iter().filter(|stake| self.holds(context, stake.place));
        matched.map(|stake| stake.gain).sum::<f32>() - self.bits(context, goal.discounts)
    }

    /// The contexts with the highest scores, the best first.
    pub fn search(&self, goal: &Goal) -> Vec<Scored> {
        let whole = Balance::of(goal.stakes);
        let mut best = vec![Scored { context: Context::default(), score: whole.net() }];
        let mut beam = vec![Node { context: Context::default(), bits: 0.0, stakes: goal.stakes.to_vec() }];
        let mut tally = Tally::new(&self.vocabulary);
        for _ in 0..MAX_STEPS {
            let mut growths = Vec::new();
            for (parent, node) in beam.iter().enumerate() {
                self.grow(node, parent, goal, whole, &mut tally, &mut growths);
            }
            growths.sort_by(|a, b| b.score().total_cmp(&a.score()));
            for growth in growths.iter().take(goal.most) {
                best.push(Scored { context: growth.context(&beam), score: growth.score() });
            }
            keep_best(&mut best, goal.most);
            let bar = best.get(goal.most - 1).map_or(f32::MIN, |last| last.score);
            growths.retain(|growth| growth.choice.balance.plus - growth.bits - STEP_BITS > bar);
            growths.sort_by(|a, b| b.promise.total_cmp(&a.promise));
            beam = self.next_beam(&beam, &growths);
        }
        let polished: Vec<Scored> = best.iter().map(|found| self.polish(&found.context, goal)).collect();
        best.extend(polished);
        keep_best(&mut best, goal.most);
        best
    }

    fn grow(&self, node: &Node, parent: usize, goal: &Goal, whole: Balance, tally: &mut Tally, all: &mut Vec<Growth>) {
        let pile_bits = PILE_BITS * self.specific_steps(&node.context) as f32;
        for hand in Hand::BOTH.into_iter().filter(|&hand| node.context.on(hand).len() < MAX_STEPS_ON_ONE_HAND) {
            for &gap in &goal.gaps[hand as usize] {
                let letter = |stake: &Stake| Some(self.meet(stake.place, hand, gap)?.0);
                if !tally.count(&node.stakes, goal.is_anchored, letter) {
                    continue;
                }
                let step_bits = node.bits + self.bits_of_step(node.context.on(hand).len(), gap);
                for choice in self.choices(tally, hand, gap, goal, whole) {
                    let is_specific = self.vocabulary.classes[choice.classes[0]].is_specific;
                    let bits = step_bits + choice.bits + if is_specific { pile_bits } else { 0.0 };
                    all.push(Growth { parent, hand, gap, promise: choice.balance.promise(whole) - bits, choice, bits });
                }
            }
        }
    }

    fn next_beam(&self, beam: &[Node], growths: &[Growth]) -> Vec<Node> {
        /// Contexts with one balance mostly hold at the same places, and would crowd the others out.
        const MAX_ALIKE: usize = 2;
        let mut next: Vec<Node> = Vec::new();
        let mut balances = Vec::new();
        for growth in growths {
            let context = growth.context(beam);
            let alike = balances.iter().filter(|&&other| other == growth.choice.balance).count();
            if alike >= MAX_ALIKE || next.iter().any(|node| node.context == context) {
                continue;
            }
            let steps = context.on(growth.hand);
            let moved = |stake: &Stake| {
                Some(Stake { place: self.take(stake.place, growth.hand, &steps[steps.len() - 1..])?, ..*stake })
            };
            let stakes = beam[growth.parent].stakes.iter().filter_map(moved).collect();
            balances.push(growth.choice.balance);
            next.push(Node { context, bits: growth.bits, stakes });
            if next.len() == BEAM {
                break;
            }
        }
        next
    }
}

fn keep_best(all: &mut Vec<Scored>, most: usize) {
    all.sort_by(|a, b| b.score.total_cmp(&a.score));
    let mut kept: Vec<Scored> = Vec::new();
    for one in all.drain(..) {
        if kept.len() < most && kept.iter().all(|other| other.context != one.context) {
            kept.push(one);
        }
    }
    *all = kept;
}
