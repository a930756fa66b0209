//! What a construction may spend, and the way to stop it.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

/// The size that one automaton may reach while it is built.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    pub states: usize,
    pub memory_mib: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Limits { states: 1_000_000, memory_mib: 512 }
    }
}

/// Lets another thread stop a construction and see how far it has come.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<CancelState>);

#[derive(Debug, Default)]
struct CancelState {
    cancelled: AtomicBool,
    states: AtomicUsize,
    steps: AtomicUsize,
}

impl Cancel {
    pub fn cancel(&self) {
        self.0.cancelled.store(true, Relaxed);
    }

    pub fn is_cancelled(&self) -> bool {
        self.0.cancelled.load(Relaxed)
    }

    /// The steps finished so far, and the size of the automaton in hand.
    pub fn progress(&self) -> (usize, usize) {
        (self.0.steps.load(Relaxed), self.0.states.load(Relaxed))
    }
}

#[derive(Clone, Debug, Default)]
pub struct Budget {
    pub limits: Limits,
    pub cancel: Cancel,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Stopped {
    #[error("was cancelled")]
    Cancelled,
    #[error("needs more than {0} states; raise the limit with the option max-states")]
    States(usize),
    #[error("needs more than {0} MiB of memory; raise the limit with the option max-memory")]
    Memory(usize),
    /// No budget would do.
    #[error("{0}")]
    Undefined(&'static str),
}

impl Budget {
    pub fn new(limits: Limits, cancel: &Cancel) -> Self {
        Budget { limits, cancel: cancel.clone() }
    }

    /// Lexicons are far larger than rules, so they get a multiple of the limits.
    pub fn roomier(&self) -> Budget {
        let Limits { states, memory_mib } = self.limits;
        Budget::new(
            Limits { states: states.saturating_mul(50), memory_mib: memory_mib.saturating_mul(8) },
            &self.cancel,
        )
    }

    /// Call once for each state built. `cells` counts the 32-bit numbers held so far.
    #[inline]
    pub fn check(&self, states: usize, cells: usize) -> Result<(), Stopped> {
        if states > self.limits.states {
            return Err(Stopped::States(self.limits.states));
        }
        const CELLS_PER_MIB: usize = 1 << 18;
        if cells / CELLS_PER_MIB >= self.limits.memory_mib {
            return Err(Stopped::Memory(self.limits.memory_mib));
        }
        // Small constructions stay off the shared counter, which two cores would fight over.
        if states > 1000 {
            self.cancel.0.states.store(states, Relaxed);
        }
        self.alive()
    }

    #[inline]
    pub fn alive(&self) -> Result<(), Stopped> {
        if self.cancel.is_cancelled() { Err(Stopped::Cancelled) } else { Ok(()) }
    }

    pub fn finish_step(&self) {
        self.cancel.0.steps.fetch_add(1, Relaxed);
    }
}
