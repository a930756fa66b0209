//! Saves automata from the workbench.

use super::Workspace;
use super::build::{self, Build, BuildError};
use super::files::{self, Care};
use crate::formats::Format;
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
    /// Saves the automata in use, in the background. A notice tells how it went.
    pub fn export(&mut self, path: PathBuf, format: Format) -> Result<(), String> {
        if self.document.path().is_some_and(|own| files::is_same_file(own, &path)) {
            return Err("That is the grammar itself, so it will not be overwritten.".into());
        }
        let ids = self.in_use();
        let (bench, doubts) = (
            self.bench(&ids).filter(|bench| !bench.members.is_empty()).ok_or("Nothing is compiled yet.")?,
            self.doubts(&ids),
        );
        let (is_whole_grammar, outbox) = (self.selection().is_empty() && doubts.is_none(), self.outbox.clone());
        self.exports.0.retain(|thread| !thread.is_finished());
        self.exports.0.push(std::thread::spawn(move || {
            let build = Build::new(&bench.grammar);
            let written = files::write_with(&path, Care::Derived, |out| match is_whole_grammar {
                true => build.write_all(format, out),
                false => {
                    let machines = bench
                        .machines(&build.budget)
                        .map_err(|stopped| BuildError::Intersection(format!("a rule {stopped}")))?;
                    Ok(build::write_machines(format, &machines, &bench.grammar, out)?)
                }
            });
            let what = if let [(_, only, _)] = &bench.members[..] {
                format!("\"{}\"", only.name)
            } else {
                format!("{} automata", bench.members.len())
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
        }));
        Ok(())
    }
}
