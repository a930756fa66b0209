//! Chains as one transducer, which is what gets shipped.
//!
//! - **Formula.** `U .o. [Lexicon .o. Rules] .o. L`. The bracket is the *core*, which most products of a language share.
//! - **Invariant.** A state is one of the core with one of each stack of steps. A stack inserts only just before its
//!   next symbol or at the end, and the upper one first, so that each alignment is made once.
//! - **Cost.** One pass over the states that are reached, however many steps there are, and one minimization.

use super::insertions::Insertions;
use super::stack::{Output, Stack};
use super::{Chain, CountedFlags, Step};
use crate::fsm::sparse::{EPSILON, Fst, Label, Move, OTHER, UNKNOWN};
use crate::fsm::{Budget, Relation, State, Stopped, is_flag};
use crate::lexicon::{Pairing, join_words};
use crate::source::Symbols;
use std::sync::Arc;

/// While steps run, it stands for the symbols that none of them knows. No text can hold it as one symbol.
const STRANGER: &str = "\0?\0";

/// Of a cascade. More would multiply each other's guesses, and fewer take more minimizations.
const RULES_AT_ONCE: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Place {
    core: State,
    upper: State,
    lower: State,
    /// The sides on which the core's next arc must have a symbol.
    inserted: Sides,
}

type Sides = u32;
const UPPER: Sides = 1;
const LOWER: Sides = 2;

fn empty_sides(step: Move) -> Sides {
    (if step.input == EPSILON { UPPER } else { 0 }) | if step.output == EPSILON { LOWER } else { 0 }
}

/// Makes chains whole. Their labels must all be those of the table that it is given.
pub struct Assembler {
    pub symbols: Symbols,
    stranger: Label,
}

impl Assembler {
    pub fn new(mut symbols: Symbols) -> Assembler {
        Assembler { stranger: symbols.label(STRANGER), symbols }
    }

    /// Whether two chains have one core.
    pub fn shares_core(a: &Chain, b: &Chain) -> bool {
        let [own, other] = [a, b].map(|chain| &chain.lower[chain.rules.clone()]);
        Arc::ptr_eq(&a.lexicon, &b.lexicon)
            && own.len() == other.len()
            && own.iter().zip(other).all(|(a, b)| Arc::ptr_eq(a, b))
    }

    pub fn core(&self, chain: &Chain, pairing: Pairing, budget: &Budget) -> Result<Fst, Stopped> {
        let mut words = chain.lexicon.whole(pairing, &self.symbols, budget)?;
        if chain.lexicon.is_open() {
            // The stranger is among the symbols, so it has had its arcs.
            words = words.rewritten(|edge, edges| {
                edges.extend(Some(edge).filter(|(step, _)| !matches!(step.input, OTHER | UNKNOWN)))
            });
        }
        let mut core = words.normalized(budget)?;
        for steps in chain.lower[chain.rules.clone()].chunks(RULES_AT_ONCE) {
            core = match steps {
                [step] => join_words(&core, &mut step.machine(&mut self.symbols.clone()), budget)?,
                _ => self.through_steps(&[], &core, steps, budget)?,
            };
        }
        Ok(core)
    }

    /// The union of chains, each with its core. It reads analyses.
    pub fn union(&self, chains: &[(&Chain, &Fst)], budget: &Budget) -> Result<Relation, Stopped> {
        let mut parts: Vec<Relation> = Vec::new();
        for &(chain, core) in chains {
            let mut part = self.finished(
                self.through_steps(&chain.upper, core, &chain.lower[chain.rules.end..], budget)?,
                chain.flags,
                budget,
            )?;
            if let Some(first) = parts.first().filter(|_| chain.only_new_words) {
                part.fst = self.without_words_of(&part.fst, first, budget)?;
            }
            parts.push(part);
        }
        if parts.len() == 1 { Ok(parts.remove(0)) } else { Relation::union(&parts.iter().collect::<Vec<_>>(), budget) }
    }

    /// The paths of `fst` whose words `other` does not have.
    fn without_words_of(&self, fst: &Fst, other: &Relation, budget: &Budget) -> Result<Fst, Stopped> {
        let flags = self.symbols.flags();
        let lower = |step: Move| {
            if step.output == UNKNOWN { Move::new(OTHER, OTHER) } else { Move::new(step.output, step.output) }
        };
        let mut words = Relation::new(other.fst.relabelled(lower), Vec::new(), budget)?;
        if words.fst.all_edges().iter().any(|(step, _)| flags.is_flag(step.input)) {
            words = words.eliminating(flags.clone(), budget)?;
        }
        // A path has no state among the words once it has left them.
        let new = Fst::explore((0, Some(0)), budget, |(state, word): (State, Option<State>), edges| {
            for &(step, to) in fst.edges(state) {
                let label = lower(step).input;
                let onward = |word: State| words.fst.reading(word, label, label).first().map(|&(_, next)| next);
                edges.push((
                    step,
                    (to, if label == EPSILON || flags.is_flag(label) { word } else { word.and_then(onward) }),
                ));
            }
            fst.is_final(state) && !word.is_some_and(|word| words.fst.is_final(word))
        })?;
        new.normalized(budget)
    }

    fn labels(&self) -> impl Iterator<Item = Label> {
        self.symbols.labels().filter(|&label| label != self.stranger)
    }

    fn flags(&self) -> Vec<Label> {
        self.labels().filter(|&label| is_flag(self.symbols.spelling(label))).collect()
    }

    fn finished(&self, mut fst: Fst, counted: CountedFlags, budget: &Budget) -> Result<Relation, Stopped> {
        let has = |fst: &Fst, test: &dyn Fn(Move) -> bool| fst.all_edges().iter().any(|&(step, _)| test(step));
        if has(&fst, &|step| step.input == self.stranger || step.output == self.stranger) {
            let open = |label: Label| if label == self.stranger { UNKNOWN } else { label };
            let is_copy = |step: Move| step.input == self.stranger && step.output == self.stranger;
            fst = fst.relabelled(|step| {
                if is_copy(step) { step.with(OTHER, OTHER) } else { step.with(open(step.input), open(step.output)) }
            });
        }
        let whole = Relation { fst, sigma: self.labels().collect() };
        let flags = self.symbols.flags();
        let is_one_sided =
            |step: Move| step.input != step.output && (flags.is_flag(step.input) || flags.is_flag(step.output));
        if counted == CountedFlags::Both && has(&whole.fst, &is_one_sided) {
            return whole.with_two_sided(&self.flags(), budget);
        }
        Ok(whole)
    }

    fn through_steps(
        &self,
        above: &[Arc<Step>],
        core: &Fst,
        below: &[Arc<Step>],
        budget: &Budget,
    ) -> Result<Fst, Stopped> {
        if above.is_empty() && below.is_empty() {
            return Ok(core.clone());
        }
        let mut upper = Stack::new(above, &mut self.symbols.clone());
        let mut lower = Stack::new(below, &mut self.symbols.clone());
        let mut above_guesses = Insertions::default();
        let mut below_guesses = Insertions::default();
        let start = Place { core: 0, upper: Stack::START, lower: Stack::START, inserted: 0 };
        let fst = Fst::explore(start, budget, |from: Place, edges| {
            // An insertion is noted only where it bars an arc, so that no state is doubled for nothing.
            let mut barred = 0;
            for &(step, to) in core.edges(from.core) {
                barred |= empty_sides(step);
                if empty_sides(step) & from.inserted != 0 {
                    continue;
                }
                let still = |state: State| [Output { label: EPSILON, to: state, weight: Default::default() }];
                let above = if step.input == EPSILON { &still(from.upper) } else { upper.read(from.upper, step.input) };
                let below =
                    if step.output == EPSILON { &still(from.lower) } else { lower.read(from.lower, step.output) };
                for first in above {
                    for second in below {
                        let step = step.with(first.label, second.label).heavier(first.weight).heavier(second.weight);
                        edges.push((step, Place { core: to, upper: first.to, lower: second.to, inserted: 0 }));
                    }
                }
            }
            let arcs = || core.edges(from.core).iter().map(|&(step, _)| step);
            let end = core.is_final(from.core).then_some(EPSILON);
            if from.inserted & LOWER == 0 {
                let next = arcs().map(|step| step.input).filter(|&label| label != EPSILON).chain(end);
                for output in above_guesses.before(next, from.upper, &mut upper) {
                    let to = Place { upper: output.to, inserted: barred & UPPER, ..from };
                    edges.push((Move::new(output.label, EPSILON).heavier(output.weight), to));
                }
            }
            let next = arcs().map(|step| step.output).filter(|&label| label != EPSILON).chain(end);
            for output in below_guesses.before(next, from.lower, &mut lower) {
                let to = Place { lower: output.to, inserted: from.inserted | LOWER, ..from };
                edges.push((Move::new(EPSILON, output.label).heavier(output.weight), to));
            }
            core.is_final(from.core) && upper.is_final(from.upper) && lower.is_final(from.lower)
        })?;
        fst.normalized(budget)
    }
}
