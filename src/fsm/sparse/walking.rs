//! Paths of a trimmed transducer, for listing and for sampling. The flags on their input side are obeyed.

use super::{Fst, Move};
use crate::fsm::{Flags, State};
use std::ops::ControlFlow;

/// The most arcs that are tried on the way from some state to an end.
const MAX_TRIES: usize = 400;

/// How a state was first reached.
#[derive(Clone, Copy)]
struct Arrival {
    from: State,
    step: Move,
}

/// Ends paths by the shortest way that their flags allow.
struct Finisher<'a> {
    fst: &'a Fst,
    distances: Vec<u32>,
    flags: Flags,
    pending: Vec<(usize, Move, State, State)>,
}

impl<'a> Finisher<'a> {
    fn new(fst: &'a Fst, flags: &Flags) -> Self {
        Finisher { fst, distances: fst.distances(), flags: flags.clone(), pending: Vec::new() }
    }

    /// Adds `step` and a way on from there. Gives `false` if it finds none soon.
    fn finish(&mut self, path: &mut Vec<Move>, (step, to): (Move, State), settings: State) -> bool {
        self.pending.clear();
        self.pending.push((path.len(), step, to, settings));
        for _ in 0..MAX_TRIES {
            let Some((length, step, state, settings)) = self.pending.pop() else { break };
            let Some(settings) = self.flags.step(settings, step.input) else { continue };
            path.truncate(length);
            path.push(step);
            if self.fst.is_final(state) {
                return true;
            }
            let first = self.pending.len();
            self.pending.extend(self.fst.edges(state).iter().map(|&(step, to)| (path.len(), step, to, settings)));
            self.pending[first..].sort_by_key(|&(_, _, to, _)| std::cmp::Reverse(self.distances[to as usize]));
        }
        false
    }
}

impl Fst {
    /// Visits every path that comes to no state twice. Gives whether those are all, and it was not stopped.
    pub fn for_each_path(&self, flags: &Flags, mut visit: impl FnMut(&[Move]) -> ControlFlow<()>) -> bool {
        let mut flags = flags.clone();
        let mut is_on_path = vec![false; self.states()];
        let mut is_all = true;
        let mut states: Vec<State> = Vec::new();
        let mut path = Vec::new();
        let mut pending = vec![(0, Move::NONE, 0, Flags::UNSET)];
        while let Some((length, step, state, settings)) = pending.pop() {
            for left in states.drain(length..) {
                is_on_path[left as usize] = false;
            }
            let Some(settings) = flags.step(settings, step.input) else { continue };
            if std::mem::replace(&mut is_on_path[state as usize], true) {
                is_all = false;
                continue;
            }
            states.push(state);
            path.truncate(length);
            path.push(step);
            if self.is_final(state) && visit(&path[1..]).is_break() {
                return false;
            }
            pending.extend(self.edges(state).iter().rev().map(|&(step, to)| (length + 1, step, to, settings)));
        }
        is_all
    }

    /// Visits a short path through each arc, as far as the flags allow that on the first way to it.
    pub fn cover(&self, flags: &Flags, mut visit: impl FnMut(&[Move])) {
        let mut finisher = Finisher::new(self, flags);
        let mut arrivals: Vec<Option<Arrival>> = vec![None; self.states()];
        arrivals[0] = Some(Arrival { from: 0, step: Move::NONE });
        let mut queue = std::collections::VecDeque::from([(0, Flags::UNSET)]);
        let mut path = Vec::new();
        while let Some((state, settings)) = queue.pop_front() {
            path.clear();
            let mut at = state;
            while let Some(arrival) = arrivals[at as usize].filter(|_| at != 0) {
                path.push(arrival.step);
                at = arrival.from;
            }
            path.reverse();
            if self.is_final(state) {
                visit(&path);
            }
            let length = path.len();
            for &(step, to) in self.edges(state) {
                let Some(after) = finisher.flags.step(settings, step.input) else { continue };
                if arrivals[to as usize].is_none() {
                    // The paths through the later arcs pass through this one.
                    arrivals[to as usize] = Some(Arrival { from: state, step });
                    queue.push_back((to, after));
                    continue;
                }
                path.truncate(length);
                if finisher.finish(&mut path, (step, to), settings) {
                    visit(&path);
                }
            }
        }
    }

    /// Up to `count` paths that start at random. The same transducer always gives the same ones.
    pub fn random_paths(&self, flags: &Flags, count: usize) -> Vec<Vec<Move>> {
        const MAX_FREE_ARCS: usize = 40;
        const ATTEMPTS_FOR_ONE: usize = 20;
        let mut random = fastrand::Rng::with_seed(1);
        let mut finisher = Finisher::new(self, flags);
        let attempt = |_| {
            let mut path = Vec::new();
            let mut state = 0;
            let mut settings = Flags::UNSET;
            for _ in 0..random.usize(1..MAX_FREE_ARCS) {
                let Some(&(step, to)) = random.choice(self.edges(state)) else { break };
                if let Some(after) = finisher.flags.step(settings, step.input) {
                    path.push(step);
                    state = to;
                    settings = after;
                }
            }
            finisher.finish(&mut path, (Move::NONE, state), settings).then_some(path)
        };
        (0..count * ATTEMPTS_FOR_ONE).filter_map(attempt).take(count).collect()
    }
}
