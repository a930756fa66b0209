//! A result that is built on first use.

use super::Stopped;
use std::sync::{Mutex, OnceLock, PoisonError};

pub struct Memo<T> {
    outcome: OnceLock<Result<T, Stopped>>,
    building: Mutex<()>,
}

impl<T> Default for Memo<T> {
    fn default() -> Self {
        Memo { outcome: OnceLock::new(), building: Mutex::new(()) }
    }
}

impl<T> Memo<T> {
    /// A second thread that wants it waits for the first.
    #[inline]
    pub fn get(&self, build: impl FnOnce() -> Result<T, Stopped>) -> Result<&T, Stopped> {
        let outcome = match self.outcome.get() {
            Some(outcome) => outcome,
            None => {
                let _guard = self.building.lock().unwrap_or_else(PoisonError::into_inner);
                match self.outcome.get() {
                    Some(outcome) => outcome,
                    // Passing a limit is remembered, or every later edit would pay for it again.
                    None => match build() {
                        Err(Stopped::Cancelled) => return Err(Stopped::Cancelled),
                        outcome => self.outcome.get_or_init(|| outcome),
                    },
                }
            }
        };
        outcome.as_ref().map_err(|&stopped| stopped)
    }

    pub fn built(&self) -> Option<&T> {
        self.outcome.get()?.as_ref().ok()
    }
}
