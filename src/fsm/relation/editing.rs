//! Operations on the arcs and states of a relation's minimal transducer, rather than on its strings.
//!
//! - **Formula.** Each operation has its own beside it.
//! - **Invariant.** A symbol that is replaced leaves the alphabet, so `?` stands for it again.
//! - **Cost.** Linear in the arcs, times the size of what is put in for each.
//! - **Source.** Beesley and Karttunen (2003), *Finite State Morphology*; foma's built-in functions.

use super::{Built, Relation, is_open, joint_sigma};
use crate::fsm::sparse::{Draft, EDGE, EPSILON, Fst, Label, Move, OTHER, UNKNOWN, paired};
use crate::fsm::{Budget, State};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;
use std::collections::hash_map::Entry;

/// Some of the states of a transducer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Among {
    All,
    Final,
    NotFinal,
}

/// Two states between which another relation is to go.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Splice {
    pub from: State,
    pub to: State,
}

/// A draft with the states of `fst` and none of its arcs.
fn bare_states(fst: &Fst) -> Draft {
    let mut draft = Draft::new();
    draft.add_states(fst.states() - 1);
    for state in (0..fst.states() as State).filter(|&state| fst.is_final(state)) {
        draft.make_final(state);
    }
    draft
}

impl Relation {
    /// Its alphabet with some symbols more, and without `gone` unless that is one of them.
    fn sigma_with(&self, gone: Option<Label>, added: &[Label]) -> Vec<Label> {
        let kept = self.sigma.iter().copied().filter(|&label| Some(label) != gone);
        Relation::string(&kept.chain(added.iter().copied()).collect::<Vec<_>>()).sigma
    }

    /// With a path of one move or more in the place of each arc.
    pub(super) fn with_chains(&self, sigma: Vec<Label>, budget: &Budget, chain: impl Fn(Move) -> Vec<Move>) -> Built {
        let mut draft = bare_states(&self.fst);
        for (mut from, (step, to)) in self.fst.with_sources() {
            let mut moves = chain(step).into_iter().peekable();
            while let Some(step) = moves.next() {
                let next = if moves.peek().is_some() { draft.add_states(1) } else { to };
                draft.add(from, step, next);
                from = next;
            }
            draft.check(budget)?;
        }
        Relation::new(draft.finish(), sigma, budget)
    }

    fn filtered(&self, budget: &Budget, keeps: impl Fn(Move) -> bool) -> Built {
        let fst = self.fst.rewritten(|edge, edges| edges.extend(keeps(edge.0).then_some(edge)));
        Relation::new(fst, self.sigma.clone(), budget)
    }

    /// With each of `others` for `symbol`, on either side. Where it was copied, they are.
    pub fn renamed(&self, symbol: Label, others: &[Label], budget: &Budget) -> Built {
        if !self.knows(symbol) && symbol != EDGE {
            return Ok(self.clone());
        }
        let fst = self.fst.rewritten(|(step, to), edges| {
            if step.input != symbol && step.output != symbol {
                return edges.push((step, to));
            }
            for &other in others {
                let new = |label: Label| if label == symbol { other } else { label };
                edges.push((step.with(new(step.input), new(step.output)), to));
            }
        });
        Relation::new(fst, self.sigma_with(Some(symbol), others), budget)
    }

    /// With each of `others` for one pair.
    pub fn with_pair_replaced(&self, pair: Move, others: &[Move], budget: &Budget) -> Built {
        let added: Vec<Label> = others.iter().flat_map(|other| [other.input, other.output]).collect();
        let sigma = self.sigma_with(None, &added);
        let fst = self.over(&sigma).rewritten(|(step, to), edges| {
            if Move::new(step.input, step.output) == pair {
                edges.extend(others.iter().map(|other| (other.heavier(step.weight), to)));
            } else {
                edges.push((step, to));
            }
        });
        Relation::new(fst, sigma, budget)
    }

    /// With `other` for `symbol`. Where that stands on one side only, `other` is crossed with the other side.
    pub fn substituted(&self, symbol: Label, other: &Relation, budget: &Budget) -> Built {
        let sigma = joint_sigma([self, other]);
        let fst = self.over(&sigma);
        let mut draft = bare_states(&fst);
        let mut pieces: FxHashMap<Move, Fst> = FxHashMap::default();
        for (from, (step, to)) in fst.with_sources() {
            if step.input != symbol && step.output != symbol {
                draft.add(from, step, to);
                continue;
            }
            let pair = Move::new(step.input, step.output);
            if let Entry::Vacant(vacancy) = pieces.entry(pair) {
                let side = |label: Label| match label {
                    EPSILON => Relation::string(&[]),
                    UNKNOWN => Relation::string(&[OTHER]).knowing(&sigma),
                    _ => Relation::string(&[label]),
                };
                let piece = match (pair.input == symbol, pair.output == symbol) {
                    (true, true) => other.clone(),
                    (true, false) => other.side(true, budget)?.cross(&side(pair.output), budget)?,
                    _ => side(pair.input).cross(&other.side(false, budget)?, budget)?,
                };
                vacancy.insert(piece.over(&sigma).into_owned());
            }
            let start = draft.add_states(1);
            draft.add(from, step.with(EPSILON, EPSILON), start);
            draft.embed(start, &pieces[&pair], to);
            draft.check(budget)?;
        }
        Relation::new(draft.finish(), self.sigma_with(Some(symbol), &other.sigma), budget)
    }

    /// Without the arcs that `is_cut`, and with each of `pieces` between the states of its splice.
    pub fn spliced(
        &self,
        is_cut: impl Fn(Move) -> bool,
        splices: &[Splice],
        pieces: &[&Relation],
        budget: &Budget,
    ) -> Built {
        let sigma = joint_sigma(pieces.iter().copied().chain([self]));
        let fst = self.over(&sigma);
        let mut draft = bare_states(&fst);
        for (from, (step, to)) in fst.with_sources().filter(|&(_, (step, _))| !is_cut(step)) {
            draft.add(from, step, to);
        }
        for (splice, piece) in splices.iter().zip(pieces) {
            draft.embed(splice.from, &piece.over(&sigma), splice.to);
            draft.check(budget)?;
        }
        Relation::new(draft.finish(), sigma, budget)
    }

    /// With `filler` as a loop at some states.
    pub fn with_loops(&self, among: Among, filler: &Relation, budget: &Budget) -> Built {
        let wanted = |&state: &State| among == Among::All || self.fst.is_final(state) == (among == Among::Final);
        let loops: Vec<Splice> =
            (0..self.fst.states() as State).filter(wanted).map(|to| Splice { from: to, to }).collect();
        self.spliced(|_| false, &loops, &vec![filler; loops.len()], budget)
    }

    /// Every beginning of a path.
    pub fn beginnings(&self, budget: &Budget) -> Built {
        let fst = Fst::explore(0, budget, |state: State, edges| {
            edges.extend(self.fst.edges(state));
            true
        })?;
        Relation::new(fst, self.sigma.clone(), budget)
    }

    /// The same, but `mark` must follow wherever a whole path has been read.
    pub fn with_marked_ends(&self, mark: &Relation, budget: &Budget) -> Built {
        Self::drawn(&[self, mark], budget, |draft, parts| {
            let fst = &parts[0];
            let end = draft.add_states(1);
            let entries = draft.add_states(fst.states());
            let exits = draft.add_states(fst.states());
            draft.add(0, Move::NONE, entries);
            for state in 0..fst.states() as State {
                if fst.is_final(state) {
                    draft.embed(entries + state, &parts[1], exits + state);
                } else {
                    draft.add(entries + state, Move::NONE, exits + state);
                }
                draft.add(exits + state, Move::NONE, end);
                for &(step, to) in fst.edges(state) {
                    draft.add(exits + state, step, entries + to);
                }
            }
            Ok(end)
        })
    }

    /// With each symbol of `letters` spelled out. The list is in rising order.
    pub fn spelled_out(&self, letters: &[(Label, Vec<Label>)], budget: &Budget) -> Built {
        let spelling = |label: Label| match letters.binary_search_by_key(&label, |entry| entry.0) {
            Ok(at) => letters[at].1.clone(),
            Err(_) => vec![label],
        };
        let sigma = Relation::string(&self.sigma.iter().flat_map(|&label| spelling(label)).collect::<Vec<_>>()).sigma;
        let widened = Relation { fst: self.over(&sigma).into_owned(), sigma: Vec::new() };
        widened.with_chains(sigma, budget, |step| {
            let mut moves: Vec<Move> = paired(&spelling(step.input), &spelling(step.output)).collect();
            moves[0].weight = step.weight;
            moves
        })
    }

    /// The language that has `a b` for each pair `a:b`, and `zero` for an empty side.
    pub fn flattened(&self, zero: Label, budget: &Budget) -> Built {
        let shown = |label: Label| match label {
            EPSILON => zero,
            UNKNOWN => OTHER,
            _ => label,
        };
        self.with_chains(self.sigma_with(None, &[zero]), budget, |step| {
            if step.is_empty() {
                return vec![step];
            }
            vec![step.with(shown(step.input), shown(step.input)), Move::new(shown(step.output), shown(step.output))]
        })
    }

    /// Without the arcs that change unknown symbols and, unless it `keeps_copies`, those that copy them.
    pub fn closed(&self, keeps_copies: bool, budget: &Budget) -> Built {
        self.filtered(budget, |step| {
            !(is_open(step.input) || is_open(step.output)) || (keeps_copies && step.input == OTHER)
        })
    }

    /// Any one symbol that it knows, and if it has arcs for others, any of those.
    pub fn any_known_symbol(&self) -> Relation {
        let other = (!self.is_closed()).then_some(OTHER);
        Relation::one_of(&other.into_iter().chain(self.sigma.iter().copied()).collect::<Vec<_>>())
    }

    /// Any one symbol that an arc names.
    pub fn any_used_symbol(&self) -> Relation {
        let used: Vec<Label> = self.fst.all_edges().iter().flat_map(|(step, _)| [step.input, step.output]).collect();
        Relation::one_of(&Relation::string(&used).sigma)
    }

    /// Any one pair that is on an arc.
    pub fn any_pair(&self, budget: &Budget) -> Built {
        let pairs: BTreeSet<Move> =
            self.fst.all_edges().iter().map(|(step, _)| Move::new(step.input, step.output)).collect();
        let mut draft = Draft::new();
        let end = draft.add_states(1);
        draft.make_final(end);
        for pair in pairs.into_iter().filter(|pair| !pair.is_empty()) {
            draft.add(0, pair, end);
        }
        Relation::new(draft.finish(), self.sigma.clone(), budget)
    }
}
