//! A background thread on which a newer job replaces the one in hand.

use super::{Outbox, Workspace};
use crate::fsm::Cancel;
use crate::fsm::jobs::STACK_BYTES;
use crossbeam_channel::Sender;
use std::panic::{AssertUnwindSafe, catch_unwind};

type Job = (Ticket, Box<dyn FnOnce(&Ticket) + Send>);

/// A job's means to notice that it was replaced, and to report while it was not.
#[derive(Clone)]
pub(super) struct Ticket {
    pub cancel: Cancel,
    outbox: Outbox,
}

impl Ticket {
    /// The change is dropped if the job has been replaced by the time that it arrives.
    pub fn report(&self, change: impl FnOnce(&mut Workspace) + Send + 'static) {
        let cancel = self.cancel.clone();
        self.outbox.send(move |workspace| {
            if !cancel.is_cancelled() {
                change(workspace);
            }
        });
    }
}

pub(super) struct Worker {
    jobs: Sender<Job>,
    outbox: Outbox,
    /// Raised to replace the current job, and also once all its reports have been applied.
    pub current: Cancel,
}

/// Runs `work`, and turns a panic into its message.
pub(super) fn guarded<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        format!("an internal error in twolab: {}", text.unwrap_or("no details"))
    })
}

impl Worker {
    pub fn new(name: &'static str, outbox: &Outbox) -> Self {
        let (jobs, queue) = crossbeam_channel::unbounded::<Job>();
        let serve = move || {
            for (ticket, job) in queue.iter().filter(|(ticket, _)| !ticket.cancel.is_cancelled()) {
                let (outcome, cancel) = (guarded(|| job(&ticket)), ticket.cancel.clone());
                ticket.report(move |workspace| {
                    cancel.cancel();
                    workspace.notices.extend(outcome.err().map(|why| format!("The {name} met {why}")));
                });
            }
        };
        if let Err(why) = std::thread::Builder::new().name(name.into()).stack_size(STACK_BYTES).spawn(serve) {
            outbox.send(move |workspace| workspace.notices.push(format!("The {name} could not be started: {why}")));
        }
        let worker = Worker { jobs, outbox: outbox.clone(), current: Cancel::default() };
        worker.stop();
        worker
    }

    pub fn start(&mut self, job: impl FnOnce(&Ticket) + Send + 'static) {
        self.stop();
        self.current = Cancel::default();
        if self
            .jobs
            .send((Ticket { cancel: self.current.clone(), outbox: self.outbox.clone() }, Box::new(job)))
            .is_err()
        {
            self.stop();
        }
    }

    pub fn stop(&self) {
        self.current.cancel();
    }

    pub fn is_busy(&self) -> bool {
        !self.current.is_cancelled()
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        self.stop();
    }
}
