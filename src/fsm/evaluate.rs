//! Builds the automaton of one expression from those of its operands.
//!
//! - **Formula.** `A B`, `A | B`, `A*`, `A+`, `A^{m,n}` and `A / B`. The other operations have theirs beside them.
//! - **Invariant.** The paths from an operand's first state to its last spell exactly its language, and none of its
//!   arcs leads back to that first state.
//! - **Cost.** The nondeterministic automaton is linear in its operands, with a copy of `A` for each repetition and of
//!   `B` for each state of `A` in `A / B`. The subset construction follows.
//! - **Source.** Thompson (1968), *Regular expression search algorithm*. For `A / B`, the ignore operator of Kaplan and
//!   Kay (1994), *Regular models of phonological rule systems*.

use super::lang::LangOp;
use super::minimize::RawTable;
use super::nfa::Nfa;
use super::product::combine;
use super::{Budget, ClassMap, DEAD, Dfa, Lang, LetterSet, State, Stopped, restrict};
use std::sync::Arc;

/// Operands up to this size are written into their parent's automaton. Larger ones are minimized first.
const INLINE_SIZE: u32 = 24;

pub(super) fn build(lang: &Lang, budget: &Budget) -> Result<Arc<Dfa>, Stopped> {
    budget.alive()?;
    let dfa = match &lang.0.op {
        LangOp::Letters(_)
        | LangOp::Concat(_)
        | LangOp::Union(_)
        | LangOp::Plus(_)
        | LangOp::Star(_)
        | LangOp::Repeat { .. }
        | LangOp::Ignore(..) => regular(lang, budget),
        LangOp::Complement(of) => of.dfa(budget)?.complement(budget),
        LangOp::Product(how, a, b) => combine(a.dfa(budget)?, b.dfa(budget)?, *how, budget),
        LangOp::Widen { of, groups, vanishing } => widen(of.dfa(budget)?, groups, vanishing, budget),
        LangOp::Erase(of, letter) => erase(of.dfa(budget)?, *letter, budget),
        LangOp::Skip(of, skipped) => of.dfa(budget)?.skipping(skipped, budget),
        LangOp::Unfold(of, spellings) => of.dfa(budget)?.unfolded(spellings, budget),
        LangOp::Place(left, right) => place(left.dfa(budget)?, right.dfa(budget)?, budget),
        LangOp::Restrict(places, triggers) => restrict::letters(places.dfa(budget)?, triggers, budget),
        LangOp::RestrictStrings { places, centre, inside } => {
            restrict::strings(places.dfa(budget)?, centre.dfa(budget)?, *inside, budget)
        }
    };
    dfa.map(Arc::new)
}

/// Concatenation, union, repetition and ignoring, several levels in one subset construction.
fn regular(lang: &Lang, budget: &Budget) -> Result<Dfa, Stopped> {
    let mut leaves = Leaves::default();
    leaves.collect(lang);
    let mut classes = ClassMap::splitting(lang.0.letters, leaves.sets);
    for operand in leaves.embedded {
        classes = classes.joint(operand.dfa(budget)?.classes());
    }
    let mut builder = NfaBuilder { nfa: Nfa::new(classes), budget };
    let end = builder.expression(lang, 0)?;
    builder.nfa.determinize(end, budget)
}

fn is_inlined(lang: &Lang) -> bool {
    lang.0.size <= INLINE_SIZE
        && match &lang.0.op {
            LangOp::Letters(_) | LangOp::Concat(_) | LangOp::Union(_) | LangOp::Plus(_) | LangOp::Star(_) => true,
            LangOp::Ignore(_, filler) => filler.as_letters().is_some(),
            _ => false,
        }
}

/// Where inlining stops. Together these decide which letters the automaton must tell apart.
#[derive(Default)]
struct Leaves<'a> {
    sets: Vec<&'a LetterSet>,
    /// The operands that bring an automaton of their own.
    embedded: Vec<&'a Lang>,
}

impl<'a> Leaves<'a> {
    fn collect(&mut self, lang: &'a Lang) {
        if let Some(set) = lang.as_letters() {
            self.sets.push(set);
        }
        for operand in lang.0.op.operands() {
            if is_inlined(operand) {
                self.collect(operand);
            } else {
                self.embedded.push(operand);
            }
        }
    }
}

struct NfaBuilder<'a> {
    nfa: Nfa,
    budget: &'a Budget,
}

impl NfaBuilder<'_> {
    /// Adds paths from `from` to the state returned. No arc leads back to `from`, so branches can share it.
    fn expression(&mut self, lang: &Lang, from: State) -> Result<State, Stopped> {
        Ok(match &lang.0.op {
            LangOp::Letters(set) => {
                let end = self.nfa.add_states(1);
                self.nfa.add_arcs(from, set, end);
                end
            }
            LangOp::Concat(items) => items.iter().try_fold(from, |at, item| self.operand(item, at))?,
            LangOp::Union(items) => {
                let end = self.nfa.add_states(1);
                for item in items {
                    self.bridge(item, from, end)?;
                }
                end
            }
            LangOp::Star(item) => {
                let hub = self.nfa.follow(from);
                self.bridge(item, hub, hub)?;
                hub
            }
            LangOp::Plus(item) => {
                let hub = self.nfa.follow(from);
                let end = self.operand(item, hub)?;
                self.nfa.add_empty(end, hub);
                end
            }
            LangOp::Repeat { item, least, most } => {
                let end = self.nfa.add_states(1);
                let mut at = from;
                for done in 0..*most {
                    if done >= *least {
                        self.nfa.add_empty(at, end);
                    }
                    at = self.operand(item, at)?;
                }
                self.nfa.add_empty(at, end);
                end
            }
            LangOp::Ignore(item, filler) => {
                let first = self.nfa.follow(from);
                let end = self.operand(item, first)?;
                // The range is fixed here, so the filler's own states get no filler.
                for state in first..self.nfa.states() {
                    self.bridge(filler, state, state)?;
                }
                end
            }
            _ => self.nfa.embed(lang.dfa(self.budget)?, from),
        })
    }

    fn operand(&mut self, lang: &Lang, from: State) -> Result<State, Stopped> {
        self.nfa.check(self.budget)?;
        if is_inlined(lang) { self.expression(lang, from) } else { Ok(self.nfa.embed(lang.dfa(self.budget)?, from)) }
    }

    /// Adds paths between two states that exist.
    fn bridge(&mut self, lang: &Lang, from: State, to: State) -> Result<(), Stopped> {
        match lang.as_letters() {
            Some(set) => self.nfa.add_arcs(from, set, to),
            None => {
                let end = self.operand(lang, from)?;
                self.nfa.add_empty(end, to);
            }
        }
        Ok(())
    }
}

/// `left ◇ right`. The marker occurs in neither, so the two tables side by side are deterministic already.
fn place(left: &Dfa, right: &Dfa, budget: &Budget) -> Result<Dfa, Stopped> {
    let classes = left.classes.joint(&right.classes);
    let letters: Vec<usize> = classes.firsts().collect();
    let mut table = RawTable::new(classes.with_extra_letter());
    let moved = |state: State| if state == DEAD { DEAD } else { state + left.states() as State };
    budget.check(left.states() + right.states(), (left.states() + right.states()) * letters.len())?;
    for state in 1..=left.states() as State {
        table.next.extend(letters.iter().map(|&letter| left.step(state, letter)));
        table.next.push(if left.is_final(state) { moved(right.start()) } else { DEAD });
        table.finals.push(false);
    }
    for state in 1..=right.states() as State {
        table.next.extend(letters.iter().map(|&letter| moved(right.step(state, letter))));
        table.next.push(DEAD);
        table.finals.push(right.is_final(state));
    }
    table.minimize(left.start(), budget)
}

/// The substitution of each letter's group for the letter, with the empty string too for a `vanishing` one.
fn widen(dfa: &Dfa, groups: &ClassMap, vanishing: &LetterSet, budget: &Budget) -> Result<Dfa, Stopped> {
    let members: Vec<LetterSet> = groups.members().into_iter().map(LetterSet::from_iter).collect();
    let mut nfa = Nfa::new(groups.joint(&dfa.classes));
    let end = nfa.embed(dfa, 0);
    for state in 1..=dfa.states() as State {
        nfa.check(budget)?;
        for letter in (0..groups.letters()).filter(|&letter| dfa.step(state, letter) != DEAD) {
            let target = end + dfa.step(state, letter);
            nfa.add_arcs(end + state, &members[groups.class(letter)], target);
            if vanishing.contains(letter) {
                nfa.add_empty(end + state, target);
            }
        }
    }
    nfa.determinize(end, budget)
}

/// The image under `erased -> 0`: that letter's arcs become empty ones.
fn erase(dfa: &Dfa, erased: usize, budget: &Budget) -> Result<Dfa, Stopped> {
    let alone = ClassMap::splitting(dfa.classes.letters(), [&LetterSet::of(erased)]);
    let mut nfa = Nfa::new(dfa.classes.joint(&alone));
    let end = nfa.add_states(dfa.states() + 1);
    nfa.add_empty(0, end + dfa.start());
    for state in 1..=dfa.states() as State {
        let target = |letter: usize| Some(dfa.step(state, letter)).filter(|&to| to != DEAD).map(|to| end + to);
        nfa.add_row(end + state, |letter| target(letter).filter(|_| letter != erased));
        if let Some(to) = target(erased) {
            nfa.add_empty(end + state, to);
        }
        if dfa.is_final(state) {
            nfa.add_empty(end + state, end);
        }
    }
    if dfa.start() == DEAD { Ok(dfa.clone()) } else { nfa.determinize(end, budget) }
}
