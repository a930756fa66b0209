//! All that workers can tell the workspace.

use super::asking::OracleAnswer;
use super::board::Combined;
use super::compiling::BuildNews;
use super::desk::{LiveNews, TestResults};
use super::inspecting::InspectionNews;
use super::learning::Lesson;
use super::lexicon::LexiconNews;
use super::testing::TestNews;
use super::worker::{Envelope, Outbox};
use crate::project::last_good::Revision;
use crossbeam_channel::{Receiver, Sender};
use std::sync::Arc;

/// Something that a worker has done. It counts once it is passed to [`Workspace::apply`](super::Workspace::apply).
pub struct Event(pub(super) Envelope<News>);

pub(super) enum News {
    Planned(Revision),
    Built(BuildNews),
    Tested(TestNews),
    Inspected(InspectionNews),
    Answered(OracleAnswer),
    LexiconRead(LexiconNews),
    ProductBuilt(LiveNews),
    ProjectTested(Arc<TestResults>),
    Combined(Combined),
    Learnt(Result<Lesson, String>),
    /// How saving automata went, in words.
    Exported(String),
}

/// The one queue of all workers.
pub(super) struct Mailbox {
    sender: Sender<Event>,
    events: Receiver<Event>,
}

impl Mailbox {
    pub fn new() -> Self {
        let (sender, events) = crossbeam_channel::unbounded();
        Mailbox { sender, events }
    }

    pub fn events(&self) -> &Receiver<Event> {
        &self.events
    }

    /// For a worker that has one kind of news.
    pub fn outbox<N: 'static>(&self, wrap: fn(N) -> News) -> Outbox<N> {
        let sender = self.sender.clone();
        Outbox::new(move |envelope| {
            // If the workspace is gone, so is all interest in the result.
            let _ = sender.send(Event(envelope.map(wrap)));
        })
    }
}
