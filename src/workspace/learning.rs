//! Learns a grammar in the background.

use super::Workspace;
use crate::learn::{self, Learnt, examples};
use crate::source::{Source, count};

/// A grammar, with what is to be said about its examples.
pub struct Lesson {
    pub learnt: Learnt,
    pub notes: Vec<String>,
}

impl Workspace {
    /// An error says where the examples cannot be read. The result comes from [`Workspace::take_lesson`].
    pub fn learn(&mut self, source: &Source) -> Result<(), String> {
        let examples = examples::read(source, false, None).map_err(|problems| {
            let first =
                problems.iter().take(1).map(|problem| format!("{}: {}", source.place(problem.span), problem.summary()));
            first.collect::<String>()
        })?;
        let contradictions = learn::contradictions(&examples.all, source);
        let mut notes = examples.notes;
        notes.extend(
            contradictions
                .first()
                .map(|first| format!("{} with several forms: {first}", count(contradictions.len(), "word"))),
        );
        self.learner.start(move |ticket| {
            let learnt = learn::learn(&examples.all, None, &ticket.cancel);
            ticket.tell(learnt.map(|learnt| Lesson { learnt, notes }).map_err(|why| why.to_string()));
        });
        Ok(())
    }

    pub fn stop_learning(&mut self) {
        self.learner.stop();
    }

    pub fn take_lesson(&mut self) -> Option<Result<Lesson, String>> {
        self.lesson.take()
    }
}
