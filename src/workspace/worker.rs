//! A background thread on which a newer job replaces the one in hand.
//!
//! A job tells its *news*, of some type `N`, in envelopes. Whether the job still counts is decided when an envelope is
//! opened, on the thread that replaces jobs, so no news of a replaced job is ever taken.

use crate::fsm::Cancel;
use crate::fsm::jobs::STACK_BYTES;
use crossbeam_channel::Sender;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::time::{Duration, Instant};

pub(super) struct Envelope<N> {
    job: Cancel,
    content: Enclosed<N>,
}

pub(super) enum Enclosed<N> {
    News(N),
    /// The job's last envelope, with what to tell the user if the job did not end in order.
    End {
        failure: Option<String>,
    },
}

impl<N> Envelope<N> {
    pub fn map<M>(self, wrap: fn(N) -> M) -> Envelope<M> {
        let content = match self.content {
            Enclosed::News(news) => Enclosed::News(wrap(news)),
            Enclosed::End { failure } => Enclosed::End { failure },
        };
        Envelope { job: self.job, content }
    }

    /// Nothing if the job has been replaced.
    pub fn open(self) -> Option<Enclosed<N>> {
        if self.job.is_cancelled() {
            return None;
        }
        if let Enclosed::End { .. } = self.content {
            self.job.cancel();
        }
        Some(self.content)
    }
}

/// Where envelopes go.
pub(super) struct Outbox<N>(Arc<dyn Fn(Envelope<N>) + Send + Sync>);

impl<N> Clone for Outbox<N> {
    fn clone(&self) -> Self {
        Outbox(self.0.clone())
    }
}

impl<N> Outbox<N> {
    pub fn new(deliver: impl Fn(Envelope<N>) + Send + Sync + 'static) -> Self {
        Outbox(Arc::new(deliver))
    }

    /// For a new job.
    pub fn ticket(&self) -> Ticket<N> {
        Ticket { cancel: Cancel::default(), outbox: self.clone() }
    }
}

/// A job's means to notice that it was replaced, and to tell its news.
pub(super) struct Ticket<N> {
    pub cancel: Cancel,
    outbox: Outbox<N>,
}

impl<N> Ticket<N> {
    pub fn tell(&self, news: N) {
        self.send(Enclosed::News(news));
    }

    /// Waits. Gives `false` as soon as the job is replaced.
    pub fn pause(&self, length: Duration) -> bool {
        let start = Instant::now();
        while start.elapsed() < length && !self.cancel.is_cancelled() {
            std::thread::sleep(length / 10);
        }
        !self.cancel.is_cancelled()
    }

    fn send(&self, content: Enclosed<N>) {
        (self.outbox.0)(Envelope { job: self.cancel.clone(), content });
    }
}

type Work<N> = Box<dyn FnOnce(&Ticket<N>) + Send>;

struct Job<N> {
    ticket: Ticket<N>,
    work: Work<N>,
}

pub(super) struct Worker<N> {
    jobs: Sender<Job<N>>,
    outbox: Outbox<N>,
    /// Raised to replace the current job, and also once its last envelope has been opened.
    current: Cancel,
}

/// Runs `work`, and turns a panic into its message.
pub(super) fn guarded<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        format!("an internal error in twolab: {}", text.unwrap_or("no details"))
    })
}

impl<N: 'static> Worker<N> {
    pub fn new(name: &'static str, outbox: Outbox<N>) -> Self {
        let (jobs, queue) = crossbeam_channel::unbounded::<Job<N>>();
        let serve = move || {
            for Job { ticket, work } in queue.iter().filter(|job| !job.ticket.cancel.is_cancelled()) {
                let failure = guarded(|| work(&ticket)).err().map(|why| format!("The {name} met {why}"));
                ticket.send(Enclosed::End { failure });
            }
        };
        if let Err(why) = std::thread::Builder::new().name(name.into()).stack_size(STACK_BYTES).spawn(serve) {
            outbox.ticket().send(Enclosed::End { failure: Some(format!("The {name} could not be started: {why}")) });
        }
        let worker = Worker { jobs, outbox, current: Cancel::default() };
        worker.stop();
        worker
    }
}

impl<N> Worker<N> {
    pub fn start(&mut self, work: impl FnOnce(&Ticket<N>) + Send + 'static) {
        self.stop();
        let ticket = self.outbox.ticket();
        self.current = ticket.cancel.clone();
        if self.jobs.send(Job { ticket, work: Box::new(work) }).is_err() {
            self.stop();
        }
    }

    pub fn stop(&self) {
        self.current.cancel();
    }

    pub fn is_busy(&self) -> bool {
        !self.current.is_cancelled()
    }

    /// The flag of the job in hand, which also carries its progress.
    pub fn current_job(&self) -> Option<&Cancel> {
        self.is_busy().then_some(&self.current)
    }
}

impl<N> Drop for Worker<N> {
    fn drop(&mut self) {
        self.stop();
    }
}
