//! From a language of places to the strings that respect it, in one pass and with no complement.
//!
//! - **Formula.** For places `P`, a string `u a v` is refused if `a` is `only_here` and `u ◇ v ∉ P`, or if `a` is
//!   `never_here` and `u ◇ v ∈ P`. With `never_empty`, a string `u v` is refused if `u ◇ v ∈ P`.
//! - **Invariant.** A state is where the automaton of places stands before the marker, plus the open *obligations*. A
//!   triggering letter opens one at the state after the marker, and it then follows the rest of the string. It is
//!   dropped once its outcome is certain, and the string is refused once that outcome is the wrong one.
//! - **Cost.** `O(k)` steps of each obligation for each state. States are sets, so at worst there are exponentially
//!   many in the size of `P`. Short right contexts keep few obligations open.
//! - **Source.** The languages are those of Karttunen, Koskenniemi and Kaplan (1987), *A compiler for two-level
//!   phonological rules*, sections 5.3 to 5.6. Marking the centre, so that contexts may overlap, follows Yli-Jyrä and
//!   Koskenniemi (2004), *Compiling contextual restrictions on strings into finite-state automata*. Both take
//!   complements where this keeps obligations.

use super::minimize::RawTable;
use super::nfa::Nfa;
use super::tuples::{Pairs, Tuples};
use super::{Budget, ClassMap, DEAD, Dfa, Letter, LetterSet, State, Stopped};

/// What may and may not stand at a set of places.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Triggers {
    /// These letters stand nowhere else.
    pub only_here: LetterSet,
    /// These letters never stand here.
    pub never_here: LetterSet,
    /// The two sides of a place never touch: something must stand between them.
    pub never_empty: bool,
}

impl Triggers {
    /// All of these demands on the same places.
    pub fn merged(all: impl IntoIterator<Item = Triggers>) -> Triggers {
        let mut merged = Triggers::default();
        for triggers in all {
            merged.only_here.add(&triggers.only_here);
            merged.never_here.add(&triggers.never_here);
            merged.never_empty |= triggers.never_empty;
        }
        merged
    }
}

/// An obligation is a state after the marker, shifted left, with this bit set if it must end in acceptance.
const WANTED: State = 1;
const UNWANTED: State = 0;

/// What one class of letters does.
struct TriggerColumn {
    /// Its column in the automaton of places.
    in_places: usize,
    only_here: bool,
    never_here: bool,
}

/// For centres of one letter.
pub(super) fn letters(places: &Dfa, triggers: &Triggers, budget: &Budget) -> Result<Dfa, Stopped> {
    let marker = places.classes.letters() - 1;
    let split = ClassMap::splitting(marker, [&triggers.only_here, &triggers.never_here]);
    let mut table = RawTable::new(split.joint(&places.classes));
    let column = |letter: Letter| TriggerColumn {
        in_places: places.classes.class(letter),
        only_here: triggers.only_here.contains(letter),
        never_here: triggers.never_here.contains(letter),
    };
    let columns: Vec<TriggerColumn> = table.classes.firsts().map(column).collect();
    // In a minimal automaton, one state at most accepts whatever follows.
    let is_certain = |&state: &State| {
        places.is_final(state) && columns.iter().all(|column| places.row(state)[column.in_places] == state)
    };
    let certain = (1..=places.states() as State).find(is_certain);
    // Adds an obligation to a tuple, in which they are sorted. Gives `false` if it can no longer be met.
    let open = |tuple: &mut Vec<State>, state: State, wanted: State| {
        if state == DEAD {
            return wanted == UNWANTED;
        }
        if Some(state) == certain {
            return wanted == WANTED;
        }
        let obligation = state << 1 | wanted;
        let at = 1 + tuple[1..].iter().take_while(|&&other| other < obligation).count();
        if tuple.get(at) != Some(&obligation) {
            tuple.insert(at, obligation);
        }
        true
    };
    let open_gap =
        |tuple: &mut Vec<State>| !triggers.never_empty || open(tuple, places.step(tuple[0], marker), UNWANTED);

    let mut tuples = Tuples::new();
    let mut current = Vec::new();
    let mut next = vec![places.start()];
    let start = if open_gap(&mut next) { tuples.number(&next) } else { DEAD };
    while table.finals.len() < tuples.len() {
        budget.check(tuples.len(), table.next.len() + tuples.cells())?;
        current.clear();
        current.extend_from_slice(tuples.get(table.finals.len()));
        let before = current[0];
        let obligations = &current[1..];
        let after = places.step(before, marker);
        let is_met = |&owed: &State| places.is_final(owed >> 1) == (owed & WANTED == WANTED);
        table.finals.push(obligations.iter().all(is_met));
        table.next.extend(columns.iter().map(|&TriggerColumn { in_places, only_here, never_here }| {
            next.clear();
            next.push(places.row(before)[in_places]);
            let is_alive = (!only_here || open(&mut next, after, WANTED))
                && (!never_here || open(&mut next, after, UNWANTED))
                && obligations.iter().all(|owed| open(&mut next, places.row(owed >> 1)[in_places], owed & WANTED))
                && open_gap(&mut next);
            if is_alive { tuples.number(&next) } else { DEAD }
        }));
    }
    // Minimizing needs the memory.
    drop(tuples);
    table.minimize(start, budget)
}

/// For centres of any length: guesses one offending occurrence, and takes the complement.
///
/// That is `~{ u x v : x ∈ centre, u ◇ v ∉ places }` if `inside`, and otherwise the same with `u ◇ v ∈ places`.
pub(super) fn strings(places: &Dfa, centre: &Dfa, inside: bool, budget: &Budget) -> Result<Dfa, Stopped> {
    let marker: Letter = places.classes.letters() - 1;
    let mut nfa = Nfa::new(centre.classes.joint(&places.classes));
    // Three copies of the places: before the occurrence, after it, and within it, paired with the centre.
    let count = places.states() + 1;
    let end = nfa.add_states(1);
    let before = nfa.add_states(count);
    let after = nfa.add_states(count);
    let within = nfa.states();
    let mut pairs = Pairs::new(count, centre.states() + 1);
    nfa.add_empty(0, before + places.start());
    for state in 0..count as State {
        nfa.check(budget)?;
        nfa.add_row(before + state, |letter| Some(before + places.step(state, letter)));
        nfa.add_row(after + state, |letter| Some(after + places.step(state, letter)));
        if places.is_final(state) != inside {
            nfa.add_empty(after + state, end);
        }
        nfa.add_empty(before + state, within + pairs.number(places.step(state, marker), centre.start()));
    }
    let mut at = 0;
    while let Some(&(resume, state)) = pairs.list.get(at) {
        nfa.check(budget)?;
        let from = nfa.add_states(1);
        let targets: Vec<Option<State>> =
            centre.row(state).iter().map(|&to| (to != DEAD).then(|| within + pairs.number(resume, to))).collect();
        nfa.add_row(from, |letter| targets[centre.classes.class(letter)]);
        if centre.is_final(state) {
            nfa.add_empty(from, after + resume);
        }
        at += 1;
    }
    nfa.determinize(end, budget)?.complement(budget)
}
