//! The calculus of regular relations over an open alphabet.
//!
//! A relation knows only the symbols that its own expression names. So a rule's transducer does not depend on the
//! rest of the script, and an edit elsewhere never recompiles it.
//!
//! - **Formula.** Each operation has its own beside it.
//! - **Invariant.** [`OTHER`] and [`UNKNOWN`] stand for exactly the symbols outside `sigma`. So before two relations
//!   meet, each gets arcs for the symbols that only the other knows: see [`Relation::over`].
//! - **Cost.** Linear in the operands for concatenation, union and repetition. The product of their sizes for
//!   ignoring, intersection, difference, crossing and composition. The subset construction follows each.
//! - **Source.** Kaplan and Kay (1994), *Regular models of phonological rule systems*, section 3. The two labels for
//!   unknown symbols are foma's: Hulden (2009), *Finite-state machine construction methods and algorithms for
//!   phonology and morphology*.

mod ambiguity;
mod cascade;
mod editing;
mod equality;
mod flagged;
mod identity;
mod interleaving;

pub use cascade::compose_all;
pub use editing::{Among, Splice};

use crate::fsm::sparse::{Draft, EDGE, EPSILON, Fst, Label, Move, OTHER, UNKNOWN, Weight, compose};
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

fn is_open(label: Label) -> bool {
    label == OTHER || label == UNKNOWN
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
        for &label in labels {
            draft.add(0, Move::new(label, label), end);
        }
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

    /// Whether it has no arc for unknown symbols, as a lexicon has none.
    pub fn is_closed(&self) -> bool {
        !self.fst.all_edges().iter().any(|(step, _)| is_open(step.input) || is_open(step.output))
    }

    /// The transducer with arcs of their own for the symbols of `sigma` that it does not know.
    pub fn over(&self, sigma: &[Label]) -> Cow<'_, Fst> {
        let new: Vec<Label> = sigma.iter().copied().filter(|&label| !self.knows(label)).collect();
        if new.is_empty() || self.is_closed() {
            return Cow::Borrowed(&self.fst);
        }
        // What one side of an arc stands for: itself, and if it is unknown, each new symbol too.
        let choices = |label: Label| {
            let more = if label == UNKNOWN { &new[..] } else { &[] };
            more.iter().copied().chain([label])
        };
        Cow::Owned(self.fst.rewritten(|(step, to), edges| match (step.input, step.output) {
            (OTHER, _) => edges.extend(new.iter().chain([&OTHER]).map(|&label| (step.with(label, label), to))),
            (UNKNOWN, _) | (_, UNKNOWN) => {
                for input in choices(step.input) {
                    // On both sides, `UNKNOWN` means two different symbols.
                    for output in choices(step.output).filter(|&output| output != input || input == UNKNOWN) {
                        edges.push((step.with(input, output), to));
                    }
                }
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
        let sigma = joint_sigma(parts.iter().copied());
        let widened: Vec<Cow<Fst>> = parts.iter().map(|part| part.over(&sigma)).collect();
        let mut draft = Draft::new();
        let end = draw(&mut draft, &widened)?;
        draft.make_final(end);
        Relation::new(draft.finish(), sigma, budget)
    }

    /// `A B …`
    pub fn concat(parts: &[&Relation], budget: &Budget) -> Built {
        Self::drawn(parts, budget, |draft, parts| {
            let mut at = 0;
            for part in parts {
                let to = draft.add_states(1);
                draft.embed(at, part, to);
                draft.check(budget)?;
                at = to;
            }
            Ok(at)
        })
    }

    /// `A | B | …`
    pub fn union(parts: &[&Relation], budget: &Budget) -> Built {
        Self::drawn(parts, budget, |draft, parts| {
            let end = draft.add_states(1);
            for part in parts {
                draft.embed(0, part, end);
            }
            Ok(end)
        })
    }

    /// `A^{least,most}`, or with no `most`, `A^least A*`.
    pub fn repeat(&self, least: u32, most: Option<u32>, budget: &Budget) -> Built {
        Self::drawn(&[self], budget, |draft, _| {
            let end = draft.add_states(1);
            let mut at = 0;
            for done in 0..most.unwrap_or(least) {
                if done >= least {
                    draft.add(at, Move::NONE, end);
                }
                let to = draft.add_states(1);
                draft.embed(at, &self.fst, to);
                at = to;
                draft.check(budget)?;
            }
            draft.add(at, Move::NONE, end);
            if most.is_none() {
                draft.embed(end, &self.fst, end);
            }
            Ok(end)
        })
    }

    /// `A / filler`: with strings of `filler` anywhere in it.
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

    /// `A & B` or `A - B`, path by path. It is exact for languages and for relations of equal lengths. An intersection
    /// adds the weights, and a difference keeps those of `A`.
    pub fn product(&self, how: Combine, other: &Relation, budget: &Budget) -> Built {
        let other = if how == Combine::Both { Cow::Borrowed(other) } else { other.unweighted(budget)? };
        let sigma = joint_sigma([self, &other]);
        let a = self.over(&sigma);
        let b = other.over(&sigma);
        // `b` has no state once the path has left it, which only a difference goes on from.
        let fst = Fst::explore((0, Some(0)), budget, |(p, q): (State, Option<State>), edges| {
            let reading = |label: Label| q.map_or(&[][..], |q| b.reading(q, label, label));
            for &(step, to) in a.edges(p) {
                if step.is_empty() {
                    edges.push((step, (to, q)));
                    continue;
                }
                let before = edges.len();
                for &(alike, next) in reading(step.input).iter().filter(|(other, _)| other.output == step.output) {
                    edges.push((step.heavier(alike.weight), (to, Some(next))));
                }
                if edges.len() == before && how == Combine::OnlyFirst {
                    edges.push((step, (to, None)));
                }
            }
            for &(step, next) in reading(EPSILON).iter().filter(|(step, _)| step.is_empty()) {
                edges.push((step, (p, Some(next))));
            }
            how.holds(a.is_final(p), q.is_some_and(|q| b.is_final(q)))
        })?;
        Relation::new(fst, sigma, budget)
    }

    /// `A::weight`
    pub fn weighted(&self, weight: Weight, budget: &Budget) -> Built {
        let before = Relation { fst: Fst::chain([Move::NONE.heavier(weight)]), sigma: Vec::new() };
        let mut whole = Relation::concat(&[&before, self], budget)?;
        // On a pair such as `a:b::2`, the weight belongs on the pair's own arc.
        if !self.fst.is_weighted()
            && let Some(fst) = whole.fst.with_weights_on_symbols(budget)?
        {
            whole.fst = fst;
        }
        Ok(whole)
    }

    /// Only this is deterministic over pairs, and free of empty arcs.
    pub fn unweighted(&self, budget: &Budget) -> Result<Cow<'_, Relation>, Stopped> {
        if !self.fst.is_weighted() {
            return Ok(Cow::Borrowed(self));
        }
        self.relabelled(budget, |step| Move::new(step.input, step.output)).map(Cow::Owned)
    }

    /// `?*`
    pub fn anything(budget: &Budget) -> Built {
        Relation::string(&[OTHER]).repeat(0, None, budget)
    }

    /// `?* - A`
    pub fn complement(&self, budget: &Budget) -> Built {
        Self::anything(budget)?.product(Combine::OnlyFirst, self, budget)
    }

    /// `A .x. B`: every string of one language with every string of another, paired symbol by symbol from the left.
    pub fn cross(&self, lower: &Relation, budget: &Budget) -> Built {
        let sigma = joint_sigma([self, lower]);
        let a = self.over(&sigma);
        let b = lower.over(&sigma);
        // A side with no state has ended, and stands still from then on.
        let steps = |fst: &Fst, state: Option<State>| -> Vec<(Move, Option<State>)> {
            let onward = state.iter().flat_map(|&state| fst.edges(state)).map(|&(step, to)| (step, Some(to)));
            onward.chain(state.is_none_or(|state| fst.is_final(state)).then_some((Move::NONE, None))).collect()
        };
        let fst = Fst::explore((Some(0), Some(0)), budget, |(p, q), edges| {
            let is_weight = |&(step, to): &(Move, Option<State>)| step.is_empty() && to.is_some();
            let (upper_weights, above): (Vec<_>, Vec<_>) = steps(&a, p).into_iter().partition(is_weight);
            let (lower_weights, below): (Vec<_>, Vec<_>) = steps(&b, q).into_iter().partition(is_weight);
            edges.extend(upper_weights.into_iter().map(|(step, p)| (step, (p, q))));
            edges.extend(lower_weights.into_iter().map(|(step, q)| (step, (p, q))));
            let mut is_final = false;
            for (upper, p) in above {
                for &(lower, q) in &below {
                    let step = upper.heavier(lower.weight);
                    match (alone(upper.input), alone(lower.input)) {
                        (EPSILON, EPSILON) => is_final = true,
                        (UNKNOWN, UNKNOWN) => {
                            edges.extend([OTHER, UNKNOWN].map(|label| (step.with(label, label), (p, q))))
                        }
                        (input, output) => edges.push((step.with(input, output), (p, q))),
                    }
                }
            }
            is_final
        })?;
        Relation::new(fst, sigma, budget)
    }

    /// `A .o. B`
    pub fn compose(&self, lower: &Relation, budget: &Budget) -> Built {
        let sigma = joint_sigma([self, lower]);
        let fst = compose(&self.over(&sigma), &lower.over(&sigma), |_| true, budget)?;
        Relation::new(fst, sigma, budget)
    }

    fn relabelled(&self, budget: &Budget, change: impl Fn(Move) -> Move) -> Built {
        Relation::new(self.fst.relabelled(change), self.sigma.clone(), budget)
    }

    /// `A.i`
    pub fn inverse(&self, budget: &Budget) -> Built {
        self.relabelled(budget, Move::inverted)
    }

    /// `A.r`
    pub fn reverse(&self, budget: &Budget) -> Built {
        Relation::new(self.fst.reversed(), self.sigma.clone(), budget)
    }

    /// `A.u` or `A.l`: the language of one side.
    pub fn side(&self, is_upper: bool, budget: &Budget) -> Built {
        self.relabelled(budget, |step| {
            let label = if is_upper { step.input } else { step.output };
            if label == UNKNOWN { step.with(OTHER, OTHER) } else { step.with(label, label) }
        })
    }

    /// `self | [ ~self.u .o. other ]`: `other` only for the inputs that `self` does not take.
    pub fn priority_union(&self, other: &Relation, budget: &Budget) -> Built {
        let rest = self.side(true, budget)?.complement(budget)?.compose(other, budget)?;
        Relation::union(&[self, &rest], budget)
    }

    /// `self => L _ R , ...`: no occurrence stands outside all of the contexts.
    ///
    /// That is `~h([?* ◇ A ◇ ?*] - [?* L ◇ ?* ◇ R ?*] - …)`, where `h` erases the marks and the edges. See Yli-Jyrä and
    /// Koskenniemi (2004), *Compiling contextual restrictions on strings into finite-state automata*.
    pub fn restricted(&self, contexts: &[[&Relation; 2]], budget: &Budget) -> Built {
        let inner = Self::anything(budget)?;
        let edge = Relation::string(&[EDGE]);
        let mark = Relation::string(&[MARK]);
        let outer = Relation::union(&[&inner, &edge], budget)?.repeat(0, None, budget)?;
        let mut offending = Relation::concat(&[&edge, &inner, &mark, self, &mark, &inner, &edge], budget)?;
        for [left, right] in contexts {
            let allowed = Relation::concat(&[&outer, left, &mark, &inner, &mark, right, &outer], budget)?;
            offending = offending.product(Combine::OnlyFirst, &allowed, budget)?;
        }
        let bare = |step: Move| if step.input == EDGE || step.input == MARK { Move::NONE } else { step };
        offending.relabelled(budget, bare)?.complement(budget)
    }
}
