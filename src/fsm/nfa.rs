//! Nondeterministic automata, and the subset construction.
//!
//! - **Formula.** `δ(S, a) = closure({ q : p -a-> q, p ∈ S })`, where the closure follows empty arcs.
//! - **Invariant.** After a string, the subset holds every state that the string can reach and that still matters:
//!   the end, and those with an arc.
//! - **Cost.** `O(n k)` word operations for each reachable subset, up to 128 such states. There may be `2ⁿ` subsets.
//! - **Source.** Rabin and Scott (1959), *Finite automata and their decision problems*.

use super::minimize::RawTable;
use super::tuples::Tuples;
use super::{Adjacency, Budget, ClassMap, DEAD, Dfa, Letter, LetterSet, State, Stopped};
use rustc_hash::FxHashMap;

/// The number, within subsets, of a state that is in none.
const NO_MEMBER: State = State::MAX;

/// Starts in state 0. Arcs carry class numbers, so the classes must be known before it is built.
pub(super) struct Nfa {
    classes: ClassMap,
    states: State,
    arcs: Vec<Transition>,
    /// From the first state to the second.
    empty_arcs: Vec<(State, State)>,
}

#[derive(Clone, Copy)]
struct Transition {
    from: State,
    class: u32,
    to: State,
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

    /// Gives the first of them.
    pub fn add_states(&mut self, count: usize) -> State {
        self.states += count as State;
        self.states - count as State
    }

    pub fn add_arcs(&mut self, from: State, letters: &LetterSet, to: State) {
        let classes = self.classes.firsts().enumerate().filter(|&(_, letter)| letters.contains(letter));
        self.arcs.extend(classes.map(|(class, _)| Transition { from, class: class as u32, to }));
    }

    pub fn add_class(&mut self, from: State, class: usize, to: State) {
        self.arcs.push(Transition { from, class: class as u32, to });
    }

    /// Adds an arc for each class whose first letter leads somewhere.
    pub fn add_row(&mut self, from: State, target: impl Fn(Letter) -> Option<State>) {
        let targets = self.classes.firsts().map(target).enumerate();
        self.arcs.extend(targets.filter_map(|(class, to)| Some(Transition { from, class: class as u32, to: to? })));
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
        let mut member = vec![NO_MEMBER; self.states as usize];
        let mut members = 0;
        for state in std::iter::once(end).chain(self.arcs.iter().map(|arc| arc.from)) {
            if member[state as usize] == NO_MEMBER {
                member[state as usize] = members;
                members += 1;
            }
        }
        let table = if members <= u128::BITS {
            self.with_masks(&member, members as usize, budget)?
        } else {
            self.with_lists(&member, members as usize, budget)?
        };
        let start = State::from(table.finals.len() > 1);
        table.minimize(start, budget)
    }

    /// Subsets as machine words, which serves nearly every context of a real grammar.
    fn with_masks(self, member: &[State], members: usize, budget: &Budget) -> Result<RawTable, Stopped> {
        // Each state starts with its own bit. `NO_MEMBER` shifts out of the word, and so gives none.
        let mut closure: Vec<u128> = member.iter().map(|&at| 1u128.checked_shl(at).unwrap_or(0)).collect();
        let mut changed = true;
        while changed {
            changed = false;
            budget.alive()?;
            for &(from, to) in self.empty_arcs.iter().rev() {
                changed |= closure[to as usize] & !closure[from as usize] != 0;
                closure[from as usize] |= closure[to as usize];
            }
        }
        let width = self.classes.len();
        let mut moves = vec![0u128; members * width];
        for &Transition { from, class, to } in &self.arcs {
            moves[member[from as usize] as usize * width + class as usize] |= closure[to as usize];
        }
        let mut table = RawTable::new(self.classes);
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
                for (all, more) in row.iter_mut().zip(moves) {
                    *all |= more;
                }
                rest &= rest - 1;
            }
            table.next.extend(row.iter().map(|&to| if to == 0 { DEAD } else { number(to, &mut subsets) }));
            table.finals.push(subset & 1 == 1);
        }
        Ok(table)
    }

    /// Subsets as sorted lists, for any number of members.
    fn with_lists(self, member: &[State], members: usize, budget: &Budget) -> Result<RawTable, Stopped> {
        let by_member = self.arcs.iter().map(|arc| (member[arc.from as usize], (arc.class, arc.to)));
        let arcs = Adjacency::new(members, by_member);
        let empty_arcs = Adjacency::new(member.len(), self.empty_arcs.iter().copied());
        let mut table = RawTable::new(self.classes);
        let mut subsets = Tuples::new();
        // Each closure stamps the states with a new number, so nothing has to be cleared.
        let mut visited = vec![0u64; member.len()];
        let mut visit = 0;
        let mut subset = Vec::new();
        let mut close = |pending: &mut Vec<State>, subsets: &mut Tuples| {
            visit += 1;
            subset.clear();
            while let Some(state) = pending.pop() {
                if visited[state as usize] == visit {
                    continue;
                }
                visited[state as usize] = visit;
                if member[state as usize] != NO_MEMBER {
                    subset.push(member[state as usize]);
                }
                pending.extend(empty_arcs.of(state));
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
            for &at in current {
                for &(class, to) in arcs.of(at) {
                    targets[class as usize].push(to);
                }
            }
            table.next.extend(targets.iter_mut().map(|to| if to.is_empty() { DEAD } else { close(to, &mut subsets) }));
        }
        Ok(table)
    }
}
