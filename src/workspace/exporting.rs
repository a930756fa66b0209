//! Saves automata from the workbench, in the background.

use super::board::Bench;
use super::worker::Outbox;
use crate::formats::Format;
use crate::fsm::Cancel;
use crate::fsm::jobs::STACK_BYTES;
use crate::lexicon::Lexicon;
use crate::project::files::{self, Care};
use crate::project::language::Language;
use crate::project::language::shipping::{Shipment, ShippingError};
use crate::project::writing::{self, Order};
use crate::source::count;
use std::io;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::thread::JoinHandle;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Exported {
    Rules,
    /// The rules joined with the lexicon.
    Generator,
    Analyser,
}

impl Exported {
    /// Nothing for the rules alone.
    pub fn role(self) -> Option<&'static str> {
        match self {
            Exported::Rules => None,
            Exported::Generator => Some("generator"),
            Exported::Analyser => Some("analyser"),
        }
    }
}

pub(super) struct Export {
    pub path: PathBuf,
    pub format: Format,
    pub what: Exported,
    pub bench: Bench,
    pub lexicon: Option<Arc<Lexicon>>,
    pub is_selection: bool,
    pub doubts: Option<String>,
}

impl Export {
    /// Gives the notice that tells how it went.
    pub fn run(&self) -> String {
        let Bench { plan, members, .. } = &self.bench;
        // Only a two-level grammar is saved rule by rule. It is written from its plan, which stale automata do not
        // answer to.
        let is_rule_by_rule = plan.two_level().is_some();
        let is_everything = !self.is_selection && (self.doubts.is_none() || !is_rule_by_rule);
        let order = Order {
            format: self.format,
            is_everything,
            combines: false,
            inverts: self.what == Exported::Analyser,
            lexicon: self.lexicon.clone().filter(|_| self.what != Exported::Rules),
        };
        let budget = plan.budget(&Cancel::default());
        let written = files::write_with(&self.path, Care::Derived, |out| {
            writing::write(plan, || Ok(members.clone()), &order, &budget, out)
        });
        let path = self.path.display();
        if let Err(why) = written {
            return format!("Cannot write {path}: {why}.");
        }
        let what = match (self.what.role(), &members[..]) {
            (Some(role), _) => format!("the {role}"),
            _ if is_everything && !is_rule_by_rule => "the whole grammar".into(),
            (_, [only]) => format!("\"{}\"", only.name()),
            (_, all) => format!("{} automata", all.len()),
        };
        match &self.doubts {
            Some(doubts) => format!("Saved {what} to {path} ({doubts})."),
            None => format!("Saved {what} to {path}."),
        }
    }
}

/// Builds products, and gives the notice that tells how it went.
pub(super) fn ship(language: &Language, shipment: &Shipment) -> String {
    let folder = shipment.folder.display();
    match language.ship(shipment, &AtomicUsize::new(0), &Cancel::default()) {
        Ok(files) => match files.iter().filter(|file| file.is_new).count() {
            0 => format!("The transducers in {folder} are up to date."),
            new => format!("Built {} in {folder}.", count(new, "transducer")),
        },
        Err(ShippingError::Faulty(built)) => {
            let error =
                built.problems.iter().find(|problem| problem.is_error()).map(|error| error.headline(&built.sources));
            format!("Nothing was built: {}", error.or(built.failures.first().cloned()).unwrap_or_default())
        }
        Err(why) => format!("The build failed: {why}."),
    }
}

/// Files that are being written. One never replaces another, and leaving waits for them.
pub(super) struct Exports {
    threads: Vec<JoinHandle<()>>,
    outbox: Outbox<String>,
}

impl Exports {
    pub fn new(outbox: Outbox<String>) -> Self {
        Exports { threads: Vec::new(), outbox }
    }

    /// `work` gives the notice that tells how it went.
    pub fn start(&mut self, work: impl FnOnce() -> String + Send + 'static) -> io::Result<()> {
        self.threads.retain(|thread| !thread.is_finished());
        let ticket = self.outbox.ticket();
        self.threads.push(std::thread::Builder::new().stack_size(STACK_BYTES).spawn(move || ticket.tell(work()))?);
        Ok(())
    }
}

impl Drop for Exports {
    fn drop(&mut self) {
        for thread in self.threads.drain(..) {
            // There is no one left to tell of a panic.
            let _ = thread.join();
        }
    }
}
