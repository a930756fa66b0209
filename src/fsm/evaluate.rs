//! Builds the automaton of one expression from those of its operands.

use super::lang::Op;
use super::minimize::Table;
use super::nfa::Nfa;
use super::product::combine;
use super::{Budget, ClassMap, DEAD, Dfa, Lang, LetterSet, State, Stopped, restrict};
use std::sync::Arc;

/// Operands up to this size are written into their parent's automaton. Larger ones are minimized first.
const INLINE_SIZE: u32 = 24;

pub(super) fn build(lang: &Lang, budget: &Budget) -> Result<Arc<Dfa>, Stopped> {
    budget.alive()?;
    let dfa = match &lang.0.op {
        Op::Letters(_) | Op::Concat(_) | Op::Union(_) | Op::Plus(_) | Op::Star(_) | Op::Repeat(..) | Op::Ignore(..) => {
            regular(lang, budget)
        }
        Op::Complement(of) => of.dfa(budget)?.complement(budget),
        Op::Product(how, a, b) => combine(a.dfa(budget)?, b.dfa(budget)?, *how, budget),
        Op::Widen { of, groups, vanishing } => widen(of.dfa(budget)?, groups, vanishing, budget),
        Op::Erase(of, letter) => erase(of.dfa(budget)?, *letter, budget),
        Op::Skip(of, skipped) => of.dfa(budget)?.skipping(skipped, budget),
        Op::Unfold(of, spellings) => of.dfa(budget)?.unfolded(spellings, budget),
        Op::Place(left, right) => place(left.dfa(budget)?, right.dfa(budget)?, budget),
        Op::Restrict(places, triggers) => restrict::letters(places.dfa(budget)?, triggers, budget),
        Op::RestrictStrings { places, centre, inside } => {
            restrict::strings(places.dfa(budget)?, centre.dfa(budget)?, *inside, budget)
        }
    };
    dfa.map(Arc::new)
}

/// Concatenation, union, repetition and ignoring, several levels in one subset construction.
fn regular(lang: &Lang, budget: &Budget) -> Result<Dfa, Stopped> {
    let (mut sets, mut embedded) = (Vec::new(), Vec::new());
    leaves(lang, &mut sets, &mut embedded);
    let mut classes = ClassMap::splitting(lang.0.letters, sets);
    for operand in embedded {
        classes = classes.joint(operand.dfa(budget)?.classes());
    }
    let mut builder = Builder { nfa: Nfa::new(classes), budget };
    let end = builder.expression(lang, 0)?;
    builder.nfa.determinize(end, budget)
}

fn is_inlined(lang: &Lang) -> bool {
    lang.0.size <= INLINE_SIZE
        && match &lang.0.op {
            Op::Letters(_) | Op::Concat(_) | Op::Union(_) | Op::Plus(_) | Op::Star(_) => true,
            Op::Ignore(_, filler) => filler.as_letters().is_some(),
            _ => false,
        }
}

fn leaves<'a>(lang: &'a Lang, sets: &mut Vec<&'a LetterSet>, embedded: &mut Vec<&'a Lang>) {
    sets.extend(lang.as_letters());
    lang.0.op.for_each_operand(|operand| match is_inlined(operand) {
        true => leaves(operand, sets, embedded),
        false => embedded.push(operand),
    });
}

struct Builder<'a> {
    nfa: Nfa,
    budget: &'a Budget,
}

impl Builder<'_> {
    /// Adds paths from `from` to the state returned. No arc leads back to `from`, so branches can share it.
    fn expression(&mut self, lang: &Lang, from: State) -> Result<State, Stopped> {
        Ok(match &lang.0.op {
            Op::Letters(set) => {
                let end = self.nfa.add_states(1);
                self.nfa.add_arcs(from, set, end);
                end
            }
            Op::Concat(items) => items.iter().try_fold(from, |at, item| self.operand(item, at))?,
            Op::Union(items) => {
                let end = self.nfa.add_states(1);
                items.iter().try_for_each(|item| self.bridge(item, from, end))?;
                end
            }
            Op::Star(item) => {
                let hub = self.nfa.follow(from);
                self.bridge(item, hub, hub)?;
                hub
            }
            Op::Plus(item) => {
                let hub = self.nfa.follow(from);
                let end = self.operand(item, hub)?;
                self.nfa.add_empty(end, hub);
                end
            }
            Op::Repeat(item, least, most) => {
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
            Op::Ignore(item, filler) => {
                let first = self.nfa.follow(from);
                let end = self.operand(item, first)?;
                (first..self.nfa.states()).try_for_each(|state| self.bridge(filler, state, state))?;
                end
            }
            _ => self.nfa.embed(lang.dfa(self.budget)?, from),
        })
    }

    fn operand(&mut self, lang: &Lang, from: State) -> Result<State, Stopped> {
        self.nfa.check(self.budget)?;
        if is_inlined(lang) { self.expression(lang, from) } else { Ok(self.nfa.embed(lang.dfa(self.budget)?, from)) }
    }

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

/// `left ◇ right`
fn place(left: &Dfa, right: &Dfa, budget: &Budget) -> Result<Dfa, Stopped> {
    let classes = left.classes.joint(&right.classes);
    let letters: Vec<usize> = classes.firsts().collect();
    let mut table = Table::new(classes.with_extra_letter());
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

fn erase(dfa: &Dfa, erased: usize, budget: &Budget) -> Result<Dfa, Stopped> {
    let alone = ClassMap::splitting(dfa.classes.letters(), [&LetterSet::of(erased)]);
    let mut nfa = Nfa::new(dfa.classes.joint(&alone));
    let end = nfa.add_states(dfa.states() + 1);
    nfa.add_empty(0, end + dfa.start());
    for state in 1..=dfa.states() as State {
        let target = |letter: usize| Some(dfa.step(state, letter)).filter(|&to| to != DEAD).map(|to| end + to);
        nfa.add_row(end + state, |letter| target(letter).filter(|_| letter != erased));
        target(erased)
            .into_iter()
            .chain(dfa.is_final(state).then_some(end))
            .for_each(|to| nfa.add_empty(end + state, to));
    }
    if dfa.start() == DEAD { Ok(dfa.clone()) } else { nfa.determinize(end, budget) }
}
