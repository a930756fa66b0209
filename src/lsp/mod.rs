//! The language server: a view of workspaces for other editors.
//!
//! Like the workbench, its one loop never compiles. It passes texts to the workspaces, takes their events, and
//! publishes what has changed. A request that needs a worker's answer waits a moment for it.

mod assisting;
mod diagnostics;
mod files;
mod navigating;
mod positions;
mod repairing;
mod requests;
mod tokens;
mod transport;

use crate::workspace::{FileWatch, Workspace};
use crossbeam_channel::{Receiver, Select};
use files::Files;
use lsp_server::{ErrorCode, Message, Notification, Request};
use lsp_types::notification::{self as notified, Notification as _};
use lsp_types::{Diagnostic, MessageType, ShowMessageParams};
use positions::Unit;
use std::collections::BTreeMap;
use std::io;
use std::path::PathBuf;
use std::time::{Duration, Instant};
use transport::Incoming;

/// The workers report in quick steps, of which the editor need not hear each.
const PUBLISHING_DELAY: Duration = Duration::from_millis(25);
/// The longest that a request waits for the workers.
const PATIENCE: Duration = Duration::from_secs(5);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Starting,
    Serving,
    ShutDown,
}

struct Server {
    phase: Phase,
    unit: Unit,
    /// What the editor can be asked to fetch again.
    refreshes: Vec<&'static str>,
    files: Files,
    watch: FileWatch,
    published: BTreeMap<PathBuf, Vec<Diagnostic>>,
    publish_at: Option<Instant>,
    /// The number of requests that we have made.
    asked: i32,
}

/// Serves until the editor says to exit, or is gone. Gives whether it was told to shut down first.
pub fn run() -> io::Result<bool> {
    let (sender, input) = crossbeam_channel::bounded(16);
    std::thread::Builder::new().name("input".into()).spawn(move || {
        let mut stdin = io::stdin().lock();
        while let Ok(Some(incoming)) = transport::read(&mut stdin)
            && sender.send(incoming).is_ok()
        {}
    })?;
    let mut server = Server {
        phase: Phase::Starting,
        unit: Unit::default(),
        refreshes: Vec::new(),
        files: Files::default(),
        watch: FileWatch::new(),
        published: BTreeMap::new(),
        publish_at: None,
        asked: 0,
    };
    loop {
        server.wait(&input);
        match input.try_recv() {
            Ok(Incoming::Message(Message::Request(request))) => server.answer(request)?,
            Ok(Incoming::Message(Message::Notification(told))) if told.method != notified::Exit::METHOD => {
                server.take(told)?
            }
            Ok(Incoming::Malformed { id, code, why }) => transport::send_error(&id, code, &why)?,
            Ok(Incoming::Message(Message::Response(_))) | Err(crossbeam_channel::TryRecvError::Empty) => {}
            Ok(Incoming::Message(Message::Notification(_))) | Err(_) => return Ok(server.phase == Phase::ShutDown),
        }
        server.settle()?;
    }
}

fn show(typ: MessageType, message: String) -> io::Result<()> {
    transport::send(Notification::new(
        notified::ShowMessage::METHOD.into(),
        ShowMessageParams { typ, message: format!("twolab: {message}") },
    ))
}

impl Server {
    /// Returns when there may be something to do.
    fn wait(&self, input: &Receiver<Incoming>) {
        let mut select = Select::new();
        select.recv(input);
        select.recv(self.watch.changes());
        for workspace in &self.files.workspaces {
            select.recv(workspace.events());
        }
        match [self.publish_at, self.watch.reload_at()].into_iter().flatten().min() {
            Some(due) => _ = select.ready_deadline(due),
            None => _ = select.ready(),
        }
    }

    fn note_news(&mut self) {
        self.publish_at.get_or_insert(Instant::now() + PUBLISHING_DELAY);
    }

    /// Does all that has become due.
    fn settle(&mut self) -> io::Result<()> {
        if self.watch.changes().try_iter().count() > 0 {
            self.watch.note_change();
        }
        if self.watch.take_due_reload() {
            self.renew_watch();
            self.files.reload();
        }
        let mut has_news = false;
        for workspace in &mut self.files.workspaces {
            while let Ok(event) = workspace.events().try_recv() {
                workspace.apply(event);
                has_news = true;
            }
            for notice in workspace.take_notices() {
                show(MessageType::WARNING, notice)?;
            }
        }
        if has_news {
            self.note_news();
        }
        if self.publish_at.take_if(|due| *due <= Instant::now()).is_some() && self.phase == Phase::Serving {
            if self.watch.paths() != self.files.watched_paths() {
                self.renew_watch();
            }
            self.publish()?;
            for method in &self.refreshes {
                self.asked += 1;
                transport::send(Request::new(self.asked.into(), (*method).into(), ()))?;
            }
        }
        Ok(())
    }

    /// If the system has no watches left, changes are still taken up at each save.
    fn renew_watch(&mut self) {
        let _ = self.watch.renew(self.files.watched_paths());
    }

    /// Takes a workspace's events until its answers are of the present texts.
    fn catch_up(&mut self, workspace: usize) {
        self.wait_until(workspace, PATIENCE, Workspace::is_up_to_date);
    }

    fn wait_until(&mut self, workspace: usize, patience: Duration, is_done: fn(&Workspace) -> bool) {
        let deadline = Instant::now() + patience;
        let mut has_news = false;
        let workspace = &mut self.files.workspaces[workspace];
        while !is_done(workspace)
            && let Ok(event) = workspace.events().recv_deadline(deadline)
        {
            workspace.apply(event);
            has_news = true;
        }
        if has_news {
            self.note_news();
        }
    }

    fn take(&mut self, told: Notification) -> io::Result<()> {
        if self.phase != Phase::Serving {
            return Ok(());
        }
        match self.apply(&told.method, told.params) {
            Ok(Ok(())) => Ok(()),
            Ok(Err(why)) => show(MessageType::WARNING, why),
            Err(why) => transport::send_error(
                &serde_json::Value::Null,
                ErrorCode::InvalidParams,
                &format!("{}: {why}", told.method),
            ),
        }
    }

    /// The inner error is a message for the user.
    fn apply(&mut self, method: &str, params: serde_json::Value) -> serde_json::Result<Result<(), String>> {
        use serde_json::from_value;
        match method {
            notified::DidOpenTextDocument::METHOD => {
                let lsp_types::DidOpenTextDocumentParams { text_document } = from_value(params)?;
                return Ok(self.files.open(text_document.uri, &text_document.text));
            }
            notified::DidChangeTextDocument::METHOD => {
                let lsp_types::DidChangeTextDocumentParams { text_document, content_changes } = from_value(params)?;
                // A search for repairs would otherwise start again after each key.
                self.files.workspaces.iter_mut().for_each(|workspace| workspace.ask(None));
                self.files.change(&text_document.uri, content_changes, self.unit);
            }
            notified::DidCloseTextDocument::METHOD => {
                self.files.close(&from_value::<lsp_types::DidCloseTextDocumentParams>(params)?.text_document.uri);
                self.note_news();
            }
            notified::DidSaveTextDocument::METHOD => {
                let uri = from_value::<lsp_types::DidSaveTextDocumentParams>(params)?.text_document.uri;
                self.files.reload();
                // A new file may only now be part of a project.
                return Ok(positions::path_of(&uri).map_or(Ok(()), |path| self.files.attach(&path)));
            }
            notified::DidChangeWatchedFiles::METHOD => self.files.reload(),
            _ => {}
        }
        Ok(Ok(()))
    }
}
