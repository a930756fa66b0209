//! Runs numbered jobs on all cores.
//!
//! A job may wait for an automaton that another job is building. A work-stealing pool could then run a second
//! job on top of the waiting one and deadlock, so plain threads take jobs from a shared counter instead.

use std::collections::BTreeMap;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// Expressions are evaluated recursively, up to a bounded depth.
pub const STACK_BYTES: usize = 16 << 20;

pub struct Queue<'a> {
    next: AtomicUsize,
    count: usize,
    job: &'a (dyn Fn(usize) + Sync),
}

impl Queue<'_> {
    /// Works until every job below `end` has been taken.
    pub fn work_until(&self, end: usize) {
        while let Ok(at) = self.next.fetch_update(Relaxed, Relaxed, |at| (at < end.min(self.count)).then_some(at + 1)) {
            (self.job)(at);
        }
    }
}

pub fn cores() -> usize {
    static CORES: OnceLock<usize> = OnceLock::new();
    *CORES.get_or_init(|| std::thread::available_parallelism().map_or(1, usize::from))
}

/// Runs `work` on a thread with room for deep expressions, and waits for it.
pub fn on_large_stack<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new()
            .stack_size(STACK_BYTES)
            .spawn_scoped(scope, work)
            .expect("one more thread can be started");
        thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

/// Starts the jobs on the other cores, runs `lead` on this one, and then helps to finish them.
pub fn run_beside<T>(count: usize, job: &(dyn Fn(usize) + Sync), lead: impl FnOnce(&Queue) -> T) -> T {
    let queue = Queue { next: AtomicUsize::new(0), count, job };
    std::thread::scope(|scope| {
        for _ in 1..cores().min(count) {
            // If no thread can be had, this one does the work.
            let _ = std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, || queue.work_until(count));
        }
        let result = lead(&queue);
        queue.work_until(count);
        result
    })
}

/// The result of `job` for each item, in their order.
pub fn map<I: Sync, T: Send + Sync>(items: &[I], job: impl Fn(&I) -> T + Sync) -> Vec<T> {
    let results: Vec<OnceLock<T>> = items.iter().map(|_| OnceLock::new()).collect();
    let run = |at: usize| {
        // Each job is taken once, so its cell is still empty.
        let _ = results[at].set(job(&items[at]));
    };
    run_beside(items.len(), &run, |_| ());
    results.into_iter().filter_map(OnceLock::into_inner).collect()
}

/// Gives `take` the result of `job` for each item, in their order, while later ones are still being worked on.
pub fn in_order<I: Sync, T: Send, E>(
    items: &[I],
    cores: usize,
    job: impl Fn(&I) -> T + Sync,
    mut take: impl FnMut(T) -> Result<(), E>,
) -> Result<(), E> {
    let next = AtomicUsize::new(0);
    let claim = || Some(next.fetch_add(1, Relaxed)).filter(|&at| at < items.len());
    let (sender, receiver) = crossbeam_channel::unbounded();
    std::thread::scope(|scope| {
        for _ in 1..cores.min(items.len()) {
            let sender = sender.clone();
            let (claim, job) = (&claim, &job);
            let work = move || std::iter::from_fn(claim).try_for_each(|at| sender.send((at, job(&items[at]))).ok());
            // If no thread can be had, this one does the work.
            let _ = std::thread::Builder::new().spawn_scoped(scope, work);
        }
        drop(sender);
        let mut early = BTreeMap::new();
        let mut taken = 0;
        while let Some((at, result)) = receiver
            .try_recv()
            .ok()
            .or_else(|| claim().map(|at| (at, job(&items[at]))))
            .or_else(|| receiver.recv().ok())
        {
            early.insert(at, result);
            while let Some(result) = early.remove(&taken) {
                take(result).inspect_err(|_| next.store(items.len(), Relaxed))?;
                taken += 1;
            }
        }
        Ok(())
    })
}
