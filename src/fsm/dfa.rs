//! The dense, minimal, deterministic automaton, and the constructions that only rewrite its table.
//!
//! - **Formula.** `complement` is `~L`. `skipping`, `unfolded` and `translated` are each `{ w : h(w) ∈ L }`, for an `h`
//!   that takes a letter to a string.
//! - **Invariant.** The states stay as they are. A letter `a` leads where the string `h(a)` led.
//! - **Cost.** `O(n k)` steps of the old automaton, times the length of the longest `h(a)`.
//! - **Source.** Closure under complement and inverse homomorphism: Hopcroft and Ullman (1979), *Introduction to
//!   Automata Theory, Languages, and Computation*.

use super::minimize::RawTable;
use super::nfa::Nfa;
use super::{Budget, ClassMap, Letter, LetterSet, Stopped};

pub type State = u32;

/// Row 0 of every table: it is not final and never left.
pub const DEAD: State = 0;

/// A minimal automaton with one column for each class of letters.
///
/// States are numbered breadth first and no two columns are equal, so two values are equal exactly when
/// their languages are.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Dfa {
    pub(super) classes: ClassMap,
    pub(super) next: Vec<State>,
    pub(super) finals: Vec<bool>,
}

impl Dfa {
    /// Accepts every string.
    pub fn everything(letters: usize) -> Self {
        Dfa { classes: ClassMap::single(letters), next: vec![DEAD, 1], finals: vec![false, true] }
    }

    #[inline]
    pub fn start(&self) -> State {
        State::from(self.finals.len() > 1)
    }

    /// The number of states, not counting the dead one. They are numbered from 1.
    pub fn states(&self) -> usize {
        self.finals.len() - 1
    }

    pub fn classes(&self) -> &ClassMap {
        &self.classes
    }

    pub fn bytes(&self) -> usize {
        self.next.len() * size_of::<State>() + self.classes.letters() * size_of::<u16>()
    }

    #[inline]
    pub fn row(&self, state: State) -> &[State] {
        let width = self.classes.len();
        &self.next[state as usize * width..][..width]
    }

    #[inline]
    pub fn step(&self, state: State, letter: Letter) -> State {
        self.next[state as usize * self.classes.len() + self.classes.class(letter)]
    }

    #[inline]
    pub fn is_final(&self, state: State) -> bool {
        self.finals[state as usize]
    }

    pub fn accepts(&self, letters: impl IntoIterator<Item = Letter>) -> bool {
        self.is_final(letters.into_iter().fold(self.start(), |state, letter| self.step(state, letter)))
    }

    pub fn accepts_everything(&self) -> bool {
        self.next == [DEAD, 1]
    }

    /// The automaton of its strings backwards, which may have `2ⁿ` states.
    pub fn reversed(&self, budget: &Budget) -> Result<Dfa, Stopped> {
        let mut nfa = Nfa::new(self.classes().clone());
        // Its states keep their numbers, and the start takes that of the dead state.
        nfa.add_states(self.states() + 1);
        for state in 1..=self.states() as State {
            for (class, &to) in self.row(state).iter().enumerate().filter(|&(_, &to)| to != DEAD) {
                nfa.add_class(to, class, state);
            }
            if self.is_final(state) {
                nfa.add_empty(0, state);
            }
        }
        let end = self.states() as State + 1;
        if self.start() != DEAD {
            nfa.add_empty(self.start(), end);
        }
        nfa.determinize(end, budget)
    }

    pub(super) fn complement(&self, budget: &Budget) -> Result<Dfa, Stopped> {
        // The dead state becomes an ordinary one, so every state moves up a row.
        let mut table = RawTable::new(self.classes.clone());
        table.next.extend(self.next.iter().map(|target| target + 1));
        table.finals.extend(self.finals.iter().map(|is_final| !is_final));
        table.minimize(self.start() + 1, budget)
    }

    /// The same automaton, except that it passes over `skipped` letters without moving.
    pub(super) fn skipping(&self, skipped: &LetterSet, budget: &Budget) -> Result<Dfa, Stopped> {
        let classes = self.classes.joint(&ClassMap::splitting(self.classes.letters(), [skipped]));
        self.rebuilt(
            classes,
            budget,
            |state, letter| {
                if skipped.contains(letter) { state } else { self.step(state, letter) }
            },
        )
    }

    /// The same automaton, except that letter `n` acts as the string `spellings[n]`. Later letters stay themselves.
    pub(super) fn unfolded(&self, spellings: &[Vec<Letter>], budget: &Budget) -> Result<Dfa, Stopped> {
        let letters = self.classes.letters();
        // A letter with a longer spelling gets a class of its own. Minimizing merges those that act alike.
        let key = |letter: Letter| match spellings.get(letter).map(Vec::as_slice) {
            None => self.classes.class(letter),
            Some(&[only]) => self.classes.class(only),
            Some([]) => self.classes.len(),
            Some(_) => self.classes.len() + 1 + letter,
        };
        let classes = ClassMap::from_keys((0..letters).map(key), self.classes.len() + 1 + letters);
        self.rebuilt(classes, budget, |state, letter| match spellings.get(letter) {
            Some(spelling) => spelling.iter().fold(state, |state, &letter| self.step(state, letter)),
            None => self.step(state, letter),
        })
    }

    /// The automaton that starts in state 1 and has these transitions. `row` fills in one state's targets by class,
    /// and says whether the state is final.
    pub fn from_rows(
        classes: ClassMap,
        states: usize,
        budget: &Budget,
        mut row: impl FnMut(State, &mut [State]) -> bool,
    ) -> Result<Dfa, Stopped> {
        let width = classes.len();
        budget.check(states, states * width * 2)?;
        let mut table = RawTable::new(classes);
        table.next.resize((states + 1) * width, DEAD);
        for (targets, state) in table.next.chunks_exact_mut(width).zip(0..).skip(1) {
            table.finals.push(row(state, targets));
        }
        table.minimize(1, budget)
    }

    /// The same automaton over another alphabet, whose letter `n` acts as `source[n]` did, or is refused.
    pub fn translated(&self, source: &[Option<Letter>], budget: &Budget) -> Result<Dfa, Stopped> {
        let keys = source.iter().map(|old| old.map_or(0, |old| self.classes.class(old) + 1));
        let classes = ClassMap::from_keys(keys, self.classes.len() + 1);
        self.rebuilt(classes, budget, |state, letter| source[letter].map_or(DEAD, |old| self.step(state, old)))
    }

    /// The same states over other classes, with the transitions that `step` gives.
    fn rebuilt(
        &self,
        classes: ClassMap,
        budget: &Budget,
        step: impl Fn(State, Letter) -> State,
    ) -> Result<Dfa, Stopped> {
        let mut table = RawTable::new(classes);
        for state in 1..=self.states() as State {
            table.next.extend(table.classes.firsts().map(|letter| step(state, letter)));
            table.finals.push(self.is_final(state));
        }
        table.minimize(self.start(), budget)
    }
}
