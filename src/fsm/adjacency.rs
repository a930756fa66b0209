//! Items grouped by state, with a counting sort.

use super::State;

/// What leaves each state, in one array.
pub struct Adjacency<T> {
    starts: Vec<u32>,
    items: Vec<T>,
}

impl<T: Copy + Default> Adjacency<T> {
    pub fn new(states: usize, items: impl DoubleEndedIterator<Item = (State, T)> + Clone) -> Self {
        let mut starts = vec![0u32; states + 1];
        for (state, _) in items.clone() {
            starts[state as usize] += 1;
        }
        for at in 1..=states {
            starts[at] += starts[at - 1];
        }
        // Each entry is now its state's end. Filling backwards turns it into the start, and keeps the items' order.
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

impl Adjacency<State> {
    /// The sources of the arcs into each state. Neighbouring arcs mostly share a target, which is then listed once.
    pub fn of_targets<I: Iterator<Item = State>>(states: usize, targets: impl Fn(State) -> I) -> Self {
        let each_link = |visit: &mut dyn FnMut(State, State)| {
            for from in 0..states as State {
                let mut last = State::MAX;
                for to in targets(from) {
                    if to != last {
                        visit(from, to);
                    }
                    last = to;
                }
            }
        };
        let mut starts = vec![0u32; states + 1];
        each_link(&mut |_, to| starts[to as usize] += 1);
        for at in 1..=states {
            starts[at] += starts[at - 1];
        }
        let mut items = vec![0; starts[states] as usize];
        each_link(&mut |from, to| {
            starts[to as usize] -= 1;
            items[starts[to as usize] as usize] = from;
        });
        Adjacency { starts, items }
    }
}
