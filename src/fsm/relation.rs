//! The calculus of regular relations over an open alphabet.
//!
//! A relation knows only the symbols that its own expression names. So a rule's transducer does not depend on the
//! rest of the script, and an edit elsewhere never recompiles it.

use super::Flags;
use crate::fsm::sparse::{Draft, EDGE, EPSILON, Fst, Label, Move, OTHER, UNKNOWN, compose};
use crate::fsm::{Budget, Combine, State, Stopped};
use std::borrow::Cow;

/// Labels from here on mark places during a construction, and are no symbols.
pub const MARK: Label = 1 << 30;

/// Always minimal.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Relation {
    pub fst: Fst,
    /// The symbols that it knows, in rising order.
    pub sigma: Vec<Label>,
}

pub type Built = Result<Relation, Stopped>;

pub fn joint_sigma<'a>(relations: impl IntoIterator<Item = &'a Relation>) -> Vec<Label> {
    let mut sigma: Vec<Label> = relations.into_iter().flat_map(|relation| &relation.sigma).copied().collect();
    sigma.sort_unstable();
    sigma.dedup();
    sigma
}

/// An arc's label when the other side no longer repeats it.
fn alone(label: Label) -> Label {
    if label == OTHER { UNKNOWN } else { label }
}

impl Relation {
    pub fn new(fst: Fst, sigma: Vec<Label>, budget: &Budget) -> Built {
        Ok(Relation { fst: fst.normalized(budget)?, sigma })
    }

    /// One string. [`OTHER`] in it is any symbol, as long as it stands alone.
    pub fn string(labels: &[Label]) -> Relation {
        let mut sigma: Vec<Label> =
            labels.iter().copied().filter(|label| (UNKNOWN + 1..MARK).contains(label)).collect();
        sigma.sort_unstable();
        sigma.dedup();
        Relation { fst: Fst::string(labels), sigma }
    }

    /// Any one of these symbols, which are in rising order.
    pub fn one_of(labels: &[Label]) -> Relation {
        let mut draft = Draft::new();
        let end = draft.add_states(1);
        labels.iter().for_each(|&label| draft.add(0, Move::new(label, label), end));
        draft.make_final(end);
        Relation { fst: draft.finish().trimmed(), sigma: Relation::string(labels).sigma }
    }

    pub fn knows(&self, label: Label) -> bool {
        self.sigma.binary_search(&label).is_ok()
    }

    pub fn is_language(&self) -> bool {
        self.fst.all_edges().iter().all(|(step, _)| step.input == step.output && step.input != UNKNOWN)
    }

    pub fn has(&self, label: Label) -> bool {
        self.fst.all_edges().iter().any(|(step, _)| step.input == label || step.output == label)
    }

    /// The transducer with arcs of their own for the symbols of `sigma` that it does not know.
    pub fn over(&self, sigma: &[Label]) -> Cow<'_, Fst> {
        let new: Vec<Label> = sigma.iter().copied().filter(|&label| !self.knows(label)).collect();
        if new.is_empty() || !(self.has(OTHER) || self.has(UNKNOWN)) {
            return Cow::Borrowed(&self.fst);
        }
        let choices =
            |label: Label| new.iter().copied().take(if label == UNKNOWN { new.len() } else { 0 }).chain([label]);
        Cow::Owned(self.fst.rewritten(|(step, to), edges| match (step.input, step.output) {
            (OTHER, _) => edges.extend(new.iter().chain([&OTHER]).map(|&label| (Move::new(label, label), to))),
            (UNKNOWN, _) | (_, UNKNOWN) => {
                let pairs = choices(step.input)
                    .flat_map(|input| choices(step.output).map(move |output| Move::new(input, output)));
                edges.extend(
                    pairs.filter(|pair| pair.input != pair.output || pair.input == UNKNOWN).map(|pair| (pair, to)),
                );
            }
            _ => edges.push((step, to)),
        }))
    }

    /// Draws a transducer from copies of `parts`. `draw` gives its end state.
    fn drawn(
        parts: &[&Relation],
        budget: &Budget,
        draw: impl FnOnce(&mut Draft, &[Cow<Fst>]) -> Result<State, Stopped>,
    ) -> Built {
        let (sigma, mut draft) = (joint_sigma(parts.iter().copied()), Draft::new());
        let end = draw(&mut draft, &parts.iter().map(|part| part.over(&sigma)).collect::<Vec<_>>())?;
        draft.make_final(end);
        Relation::new(draft.finish(), sigma, budget)
    }

    pub fn concat(parts: &[&Relation], budget: &Budget) -> Built {
        Self::drawn(parts, budget, |draft, parts| {
            parts.iter().try_fold(0, |from, part| {
                let to = draft.add_states(1);
                draft.embed(from, part, to);
                draft.check(budget).map(|()| to)
            })
        })
    }

    pub fn union(parts: &[&Relation], budget: &Budget) -> Built {
        Self::drawn(parts, budget, |draft, parts| {
            let end = draft.add_states(1);
            parts.iter().for_each(|part| draft.embed(0, part, end));
            Ok(end)
        })
    }

    /// From `least` to `most` times, or any number of times from `least` on.
    pub fn repeat(&self, least: u32, most: Option<u32>, budget: &Budget) -> Built {
        Self::drawn(&[self], budget, |draft, _| {
            let (end, mut at) = (draft.add_states(1), 0);
            for done in 0..most.unwrap_or(least) {
                if done >= least {
                    draft.add(at, Move::NONE, end);
                }
                let to = draft.add_states(1);
                draft.embed(std::mem::replace(&mut at, to), &self.fst, to);
                draft.check(budget)?;
            }
            draft.add(at, Move::NONE, end);
            if most.is_none() {
                draft.embed(end, &self.fst, end);
            }
            Ok(end)
        })
    }

    /// With strings of `filler` anywhere in it.
    pub fn ignore(&self, filler: &Relation, budget: &Budget) -> Built {
        Self::drawn(&[self, filler], budget, |draft, parts| {
            let end = draft.add_states(1);
            draft.embed(0, &parts[0], end);
            for state in end + 1..draft.states() as State {
                draft.embed(state, &parts[1], state);
                draft.check(budget)?;
            }
            Ok(end)
        })
    }

    /// Intersection or difference, path by path. It is exact for languages and for relations of equal lengths.
    pub fn product(&self, how: Combine, other: &Relation, budget: &Budget) -> Built {
        let sigma = joint_sigma([self, other]);
        let (a, b) = (self.over(&sigma), other.over(&sigma));
        let fst = Fst::explore((0, Some(0)), budget, |(p, q): (State, Option<State>), edges| {
            for &(step, to) in a.edges(p) {
                let theirs = q.and_then(|q| b.reading(q, step.input, step.input).iter().find(|edge| edge.0 == step));
                edges.extend(
                    (theirs.is_some() || how == Combine::OnlyFirst).then_some((step, (to, theirs.map(|edge| edge.1)))),
                );
            }
            how.holds(a.is_final(p), q.is_some_and(|q| b.is_final(q)))
        })?;
        Relation::new(fst, sigma, budget)
    }

    /// `?*`
    pub fn anything(budget: &Budget) -> Built {
        Relation::string(&[OTHER]).repeat(0, None, budget)
    }

    pub fn complement(&self, budget: &Budget) -> Built {
        Self::anything(budget)?.product(Combine::OnlyFirst, self, budget)
    }

    /// Every string of one language with every string of another, paired symbol by symbol from the left.
    pub fn cross(&self, lower: &Relation, budget: &Budget) -> Built {
        let sigma = joint_sigma([self, lower]);
        let (a, b) = (self.over(&sigma), lower.over(&sigma));
        // A side with no state has ended, and stands still from then on.
        let steps = |fst: &Fst, state: Option<State>| -> Vec<(Label, Option<State>)> {
            let onward =
                state.iter().flat_map(|&state| fst.edges(state)).map(|&(step, to)| (alone(step.input), Some(to)));
            onward.chain(state.is_none_or(|state| fst.is_final(state)).then_some((EPSILON, None))).collect()
        };
        let fst = Fst::explore((Some(0), Some(0)), budget, |(p, q), edges| {
            let (mut is_final, below) = (false, steps(&b, q));
            for (input, p) in steps(&a, p) {
                for &(output, q) in &below {
                    match (input, output) {
                        (EPSILON, EPSILON) => is_final = true,
                        (UNKNOWN, UNKNOWN) => {
                            edges.extend([OTHER, UNKNOWN].map(|label| (Move::new(label, label), (p, q))))
                        }
                        _ => edges.push((Move::new(input, output), (p, q))),
                    }
                }
            }
            is_final
        })?;
        Relation::new(fst, sigma, budget)
    }

    pub fn compose(&self, lower: &Relation, budget: &Budget) -> Built {
        let sigma = joint_sigma([self, lower]);
        let fst = compose(&self.over(&sigma), &lower.over(&sigma), |_| true, budget)?;
        Relation::new(fst, sigma, budget)
    }

    fn relabelled(&self, budget: &Budget, change: impl Fn(Move) -> Move) -> Built {
        Relation::new(self.fst.relabelled(change), self.sigma.clone(), budget)
    }

    pub fn inverse(&self, budget: &Budget) -> Built {
        self.relabelled(budget, Move::inverted)
    }

    pub fn reverse(&self, budget: &Budget) -> Built {
        Relation::new(self.fst.reversed(), self.sigma.clone(), budget)
    }

    /// The language of one side.
    pub fn side(&self, is_upper: bool, budget: &Budget) -> Built {
        self.relabelled(budget, |step| {
            let label = if is_upper { step.input } else { step.output };
            if label == UNKNOWN { Move::new(OTHER, OTHER) } else { Move::new(label, label) }
        })
    }

    /// `self | [ ~self.u .o. other ]`: `other` only for the inputs that `self` does not take.
    pub fn priority_union(&self, other: &Relation, budget: &Budget) -> Built {
        let rest = self.side(true, budget)?.complement(budget)?.compose(other, budget)?;
        Relation::union(&[self, &rest], budget)
    }

    /// `self => L _ R , ...`: no occurrence stands outside all of the contexts.
    pub fn restricted(&self, contexts: &[[&Relation; 2]], budget: &Budget) -> Built {
        let (inner, [edge, mark]) = (Self::anything(budget)?, [EDGE, MARK].map(|label| Relation::string(&[label])));
        let outer = Relation::union(&[&inner, &edge], budget)?.repeat(0, None, budget)?;
        let mut offending = Relation::concat(&[&edge, &inner, &mark, self, &mark, &inner, &edge], budget)?;
        for [left, right] in contexts {
            let allowed = Relation::concat(&[&outer, left, &mark, &inner, &mark, right, &outer], budget)?;
            offending = offending.product(Combine::OnlyFirst, &allowed, budget)?;
        }
        let bare = |step: Move| if step.input == EDGE || step.input == MARK { Move::NONE } else { step };
        offending.relabelled(budget, bare)?.complement(budget)
    }

    /// The paths that `flags` allow, without those flags.
    pub fn eliminating(&self, mut flags: Flags, budget: &Budget) -> Built {
        let fst = Fst::explore((0, Flags::UNSET), budget, |(state, settings): (State, State), edges| {
            for &(step, to) in self.fst.edges(state) {
                let after = flags.step(settings, step.input).and_then(|settings| flags.step(settings, step.output));
                let [input, output] =
                    [step.input, step.output].map(|label| if flags.is_flag(label) { EPSILON } else { label });
                edges.extend(after.map(|settings| (Move::new(input, output), (to, settings))));
            }
            self.fst.is_final(state)
        })?;
        Relation::new(fst, self.sigma.iter().copied().filter(|&label| !flags.is_flag(label)).collect(), budget)
    }

    /// The same, except that it passes over those of `flags` that it does not know.
    pub fn skipping(&self, flags: &[Label], budget: &Budget) -> Built {
        let flags: Vec<Label> = flags.iter().copied().filter(|&flag| !self.knows(flag)).collect();
        let passed = Relation::one_of(&flags);
        Relation { fst: self.fst.clone(), sigma: joint_sigma([self, &passed]) }.ignore(&passed, budget)
    }
}

/// Composes a cascade. Neighbours are joined smallest first, so that the large transducers are met only a few
/// times and not once for each rule.
pub fn compose_all(stages: &[&Relation], budget: &Budget) -> Built {
    let mut stages: Vec<Cow<Relation>> = stages.iter().map(|&stage| Cow::Borrowed(stage)).collect();
    let cost = |at: usize, stages: &[Cow<Relation>]| stages[at].fst.states() * stages[at + 1].fst.states();
    while let Some(at) = (0..stages.len().saturating_sub(1)).min_by_key(|&at| cost(at, &stages)) {
        let lower = stages.remove(at + 1);
        stages[at] = Cow::Owned(stages[at].compose(&lower, budget)?);
        budget.finish_step();
    }
    stages.pop().map_or_else(|| Relation::anything(budget), |whole| Ok(whole.into_owned()))
}
