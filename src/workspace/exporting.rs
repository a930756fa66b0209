//! Saves automata from the workbench.

use super::Workspace;
use crate::formats::Format;
use crate::project::files::{self, Care};
use crate::project::writing::{self, Order};
use std::path::PathBuf;
use std::thread::JoinHandle;

/// Files that are being written. Leaving waits for them.
#[derive(Default)]
pub(super) struct Exports(Vec<JoinHandle<()>>);

impl Drop for Exports {
    fn drop(&mut self) {
        self.0.drain(..).for_each(|thread| drop(thread.join()));
    }
}

impl Workspace {
    /// Saves the automata in use, in the background. A notice tells how it went. With `joined`, it saves the
    /// generator that they make with the lexicon, or if that is `true` the analyser.
    pub fn export(&mut self, path: PathBuf, format: Format, joined: Option<bool>) -> Result<(), String> {
        let ids = self.in_use();
        let (bench, doubts) = (
            self.bench(&ids).filter(|bench| !bench.members.is_empty()).ok_or("Nothing is compiled yet.")?,
            self.doubts(&ids),
        );
        // A whole two-level grammar is written from its plan, which stale automata do not answer to.
        let is_everything = self.selection().is_empty() && (doubts.is_none() || bench.grammar.two_level().is_none());
        let order = Order {
            format,
            is_everything,
            combines: false,
            inverts: joined == Some(true),
            lexicon: joined.and(self.lexicon.in_use()),
        };
        let outbox = self.outbox.clone();
        self.exports.0.retain(|thread| !thread.is_finished());
        let work = move || {
            let budget = bench.grammar.budget(&Default::default());
            let written = files::write_with(&path, Care::Derived, |out| {
                writing::write(&bench.grammar, || Ok(bench.members.clone()), &order, &budget, out)
            });
            let what = match (&bench.members[..], joined) {
                (_, Some(inverts)) => if inverts { "the analyser" } else { "the generator" }.into(),
                _ if is_everything && bench.grammar.two_level().is_none() => "the whole grammar".into(),
                ([only], _) => format!("\"{}\"", only.name()),
                (all, _) => format!("{} automata", all.len()),
            };
            let notice = match written {
                Ok(()) => format!(
                    "Saved {what} to {}{}",
                    path.display(),
                    doubts.map_or(".".into(), |doubts| format!(" ({doubts})."))
                ),
                Err(why) => format!("Cannot write {}: {why}.", path.display()),
            };
            outbox.send(move |workspace| workspace.notices.push(notice));
        };
        self.exports.0.push(
            std::thread::Builder::new()
                .stack_size(crate::fsm::jobs::STACK_BYTES)
                .spawn(work)
                .map_err(|why| format!("Cannot start to save: {why}."))?,
        );
        Ok(())
    }
}
