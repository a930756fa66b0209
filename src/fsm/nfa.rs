//! Nondeterministic automata, and the subset construction.

use super::minimize::Table;
use super::tuples::Tuples;
use super::{Budget, ClassMap, DEAD, Dfa, Letter, LetterSet, State, Stopped};
use rustc_hash::FxHashMap;

/// Starts in state 0. Arcs carry class numbers, so the classes must be known before it is built.
pub(super) struct Nfa {
    classes: ClassMap,
    states: State,
    /// Source, class, target.
    arcs: Vec<(State, u32, State)>,
    empty_arcs: Vec<(State, State)>,
}

impl Nfa {
    pub fn new(classes: ClassMap) -> Self {
        Nfa { classes, states: 1, arcs: Vec::with_capacity(64), empty_arcs: Vec::new() }
    }

    pub fn states(&self) -> State {
        self.states
    }

    pub fn check(&self, budget: &Budget) -> Result<(), Stopped> {
        budget.check(self.states as usize, self.arcs.len() * 3 + self.empty_arcs.len() * 2)
    }

    pub fn add_states(&mut self, count: usize) -> State {
        self.states += count as State;
        self.states - count as State
    }

    pub fn add_arcs(&mut self, from: State, letters: &LetterSet, to: State) {
        let classes = self.classes.firsts().enumerate().filter(|&(_, letter)| letters.contains(letter));
        self.arcs.extend(classes.map(|(class, _)| (from, class as u32, to)));
    }

    /// Adds an arc for each class whose first letter leads somewhere.
    pub fn add_row(&mut self, from: State, target: impl Fn(Letter) -> Option<State>) {
        let targets = self.classes.firsts().map(target).enumerate();
        self.arcs.extend(targets.filter_map(|(class, to)| Some((from, class as u32, to?))));
    }

    pub fn add_empty(&mut self, from: State, to: State) {
        self.empty_arcs.push((from, to));
    }

    /// A new state, reached from `from` on no input.
    pub fn follow(&mut self, from: State) -> State {
        let state = self.add_states(1);
        self.add_empty(from, state);
        state
    }

    /// Copies `dfa` in between `from` and a new end state. Its state `s` becomes `end + s`.
    pub fn embed(&mut self, dfa: &Dfa, from: State) -> State {
        let end = self.add_states(dfa.states() + 1);
        if dfa.start() != DEAD {
            self.add_empty(from, end + dfa.start());
        }
        for state in 1..=dfa.states() as State {
            self.add_row(end + state, |letter| {
                Some(dfa.step(state, letter)).filter(|&to| to != DEAD).map(|to| end + to)
            });
            if dfa.is_final(state) {
                self.add_empty(end + state, end);
            }
        }
        end
    }

    /// The minimal automaton for the strings that lead to `end`.
    pub fn determinize(self, end: State, budget: &Budget) -> Result<Dfa, Stopped> {
        // Only the end and the states with arcs need to be in a subset. The end is member 0.
        let mut member = vec![State::MAX; self.states as usize];
        let mut members = 0;
        for state in std::iter::once(end).chain(self.arcs.iter().map(|arc| arc.0)) {
            if member[state as usize] == State::MAX {
                member[state as usize] = members;
                members += 1;
            }
        }
        let table = match members <= u128::BITS {
            true => self.with_masks(&member, members as usize, budget)?,
            false => self.with_lists(&member, members as usize, budget)?,
        };
        let start = State::from(table.finals.len() > 1);
        table.minimize(start, budget)
    }

    /// Subsets as machine words, which serves nearly every context of a real grammar.
    fn with_masks(self, member: &[State], members: usize, budget: &Budget) -> Result<Table, Stopped> {
        let mut closure: Vec<u128> = member.iter().map(|&at| 1u128.checked_shl(at).unwrap_or(0)).collect();
        let mut changed = true;
        while std::mem::take(&mut changed) {
            budget.alive()?;
            for &(from, to) in self.empty_arcs.iter().rev() {
                changed |= closure[to as usize] & !closure[from as usize] != 0;
                closure[from as usize] |= closure[to as usize];
            }
        }
        let width = self.classes.len();
        let mut moves = vec![0u128; members * width];
        for &(from, class, to) in &self.arcs {
            moves[member[from as usize] as usize * width + class as usize] |= closure[to as usize];
        }
        let mut table = Table::new(self.classes);
        let mut subsets: Vec<u128> = Vec::with_capacity(28);
        let mut numbers: FxHashMap<u128, State> = FxHashMap::with_capacity_and_hasher(28, Default::default());
        let mut number = |subset: u128, subsets: &mut Vec<u128>| {
            *numbers.entry(subset).or_insert_with(|| {
                subsets.push(subset);
                subsets.len() as State - 1
            })
        };
        number(0, &mut subsets);
        number(closure[0], &mut subsets);
        let mut row = vec![0u128; width];
        while let Some(&subset) = subsets.get(table.finals.len()) {
            budget.check(subsets.len(), table.next.len() + subsets.len() * 16)?;
            row.fill(0);
            let mut rest = subset;
            while rest != 0 {
                let moves = &moves[rest.trailing_zeros() as usize * width..][..width];
                row.iter_mut().zip(moves).for_each(|(all, more)| *all |= more);
                rest &= rest - 1;
            }
            table.next.extend(row.iter().map(|&to| if to == 0 { DEAD } else { number(to, &mut subsets) }));
            table.finals.push(subset & 1 == 1);
        }
        Ok(table)
    }

    fn with_lists(self, member: &[State], members: usize, budget: &Budget) -> Result<Table, Stopped> {
        let arcs =
            Adjacency::new(members, self.arcs.iter().map(|&(from, class, to)| (member[from as usize], (class, to))));
        let empty_arcs = Adjacency::new(member.len(), self.empty_arcs.iter().copied());
        let mut table = Table::new(self.classes);
        let mut subsets = Tuples::new();
        let (mut visited, mut visit) = (vec![0u64; member.len()], 0);
        let mut subset = Vec::new();
        let mut close = |pending: &mut Vec<State>, subsets: &mut Tuples| {
            visit += 1;
            subset.clear();
            while let Some(state) = pending.pop() {
                if std::mem::replace(&mut visited[state as usize], visit) != visit {
                    subset.extend(Some(member[state as usize]).filter(|&at| at != State::MAX));
                    pending.extend(empty_arcs.of(state));
                }
            }
            subset.sort_unstable();
            subsets.number(&subset)
        };
        close(&mut vec![0], &mut subsets);
        let mut targets = vec![Vec::new(); table.classes.len()];
        while table.finals.len() < subsets.len() {
            budget.check(subsets.len(), table.next.len() + subsets.cells())?;
            let current = subsets.get(table.finals.len());
            table.finals.push(current.first() == Some(&0));
            current.iter().flat_map(|&at| arcs.of(at)).for_each(|&(class, to)| targets[class as usize].push(to));
            table.next.extend(targets.iter_mut().map(|to| if to.is_empty() { DEAD } else { close(to, &mut subsets) }));
        }
        Ok(table)
    }
}

/// What leaves each state, in one array.
pub struct Adjacency<T> {
    starts: Vec<u32>,
    items: Vec<T>,
}

impl<T: Copy + Default> Adjacency<T> {
    pub fn new(states: usize, items: impl DoubleEndedIterator<Item = (State, T)> + Clone) -> Self {
        let mut starts = vec![0u32; states + 1];
        items.clone().for_each(|(state, _)| starts[state as usize] += 1);
        (1..=states).for_each(|at| starts[at] += starts[at - 1]);
        let mut sorted = vec![T::default(); starts[states] as usize];
        for (state, item) in items.rev() {
            starts[state as usize] -= 1;
            sorted[starts[state as usize] as usize] = item;
        }
        Adjacency { starts, items: sorted }
    }

    pub(super) fn into_parts(self) -> (Vec<u32>, Vec<T>) {
        (self.starts, self.items)
    }

    #[inline]
    pub fn of(&self, state: State) -> &[T] {
        &self.items[self.starts[state as usize] as usize..self.starts[state as usize + 1] as usize]
    }
}
