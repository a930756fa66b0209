//! The timing of edits: which belong to one run of typing, and how long their results take.

use std::time::{Duration, Instant};

/// What a rule is halfway through a run of typing is no version to compare it with.
const TYPING_PAUSE: Duration = Duration::from_secs(if cfg!(test) { 0 } else { 2 });

pub(super) struct Pace {
    last_edit: Option<Instant>,
    /// An edit this long after the last starts a new run of typing.
    typing_pause: Duration,
    /// The last edit, until its test results are in.
    awaited: Option<Instant>,
    /// Whether the parts for the current text are in. Results from before that are of older automata.
    has_parts: bool,
    latency: Option<Duration>,
}

impl Pace {
    /// Opening a grammar is timed like an edit.
    pub fn new() -> Self {
        Pace {
            last_edit: None,
            typing_pause: TYPING_PAUSE,
            awaited: Some(Instant::now()),
            has_parts: false,
            latency: None,
        }
    }

    /// Returns whether the edit starts a new run of typing.
    pub fn note_edit(&mut self) -> bool {
        let starts_run = self.last_edit.is_none_or(|last| last.elapsed() >= self.typing_pause);
        self.last_edit = Some(Instant::now());
        self.awaited = self.last_edit;
        starts_run
    }

    pub fn set_has_parts(&mut self, has_parts: bool) {
        self.has_parts = has_parts;
    }

    /// The edit that tests would answer if they started now.
    pub fn edit_to_answer(&self) -> Option<Instant> {
        self.awaited.filter(|_| self.has_parts)
    }

    pub fn note_results(&mut self, answered: Option<Instant>) {
        if let Some(edit) = self.awaited.take_if(|edit| Some(*edit) == answered) {
            self.latency = Some(edit.elapsed());
        }
    }

    pub fn awaited_since(&self) -> Option<Instant> {
        self.awaited
    }

    pub fn latency(&self) -> Option<Duration> {
        self.latency.filter(|_| self.awaited.is_none())
    }

    #[cfg(test)]
    pub fn never_pause(&mut self) {
        self.typing_pause = Duration::MAX;
    }
}
