//! The workbench: a view of the workspace in a terminal. Its one loop draws and never compiles.
//!
//! `app` joins the parts. No other file here knows it, and none reads a notation: that comes through `ide`.

mod app;
mod backup;
mod clipboard;
mod dialog;
mod editor;
mod found;
mod inspector;
mod keymap;
mod keys;
mod kinds;
mod labels;
mod layout;
mod menu;
mod options;
mod own_editor;
mod paint;
mod paths;
mod problems;
mod reader;
mod results;
mod rules_pane;
mod scene;
mod scroller;
mod status;
mod status_line;
mod table_view;
mod terminal;
mod test_pane;
mod theme;

#[cfg(any(test, fuzzing))]
pub use app::default_keymap;

use crate::source::{Encoding, Overrides};
use crate::workspace::settings;
use anyhow::{Result, anyhow, bail};
use app::{App, Launch};
use crossbeam_channel::{at, never, select};
use reader::Input;
use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::time::{Duration, Instant};
use terminal::{Signal, Terminal};

/// After an edit, drawing waits this long for its test results.
const RESULTS_WAIT: Duration = Duration::from_millis(30);
/// A flood of input must not keep the screen from ever being drawn.
const MAX_SIGNALS_AT_ONCE: usize = 500;

const ENDED: &str = "the workbench was ended from outside; any unsaved text will be offered at the next start";

pub fn run(
    file: Option<PathBuf>,
    lexicon: Vec<PathBuf>,
    encoding: Option<&'static Encoding>,
    overrides: Overrides,
) -> Result<()> {
    if !io::stdin().is_terminal() || !io::stdout().is_terminal() {
        bail!(
            "the workbench needs a terminal; without one, use a command such as `twolab generate FILE WORD` (`twolab --help` lists them)"
        );
    }
    let mut app = App::new(Launch { overrides, encoding }, settings::load());
    app.restore_layout(settings::layout());
    match &file {
        Some(path) => app.try_to_open(path, lexicon.is_empty()).map_err(|why| anyhow!(why))?,
        None => app.show_start(),
    }
    if !lexicon.is_empty() {
        if file.is_none() || app.workspace().desk().is_some() {
            bail!("--lexicon needs a grammar to go with it");
        }
        app.workspace_mut().attach_lexicon(lexicon);
    }
    let mut terminal = Terminal::enter()?;
    let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| serve(&mut app, &mut terminal)));
    if !app.is_done() {
        app.keep_recovery();
    }
    drop(terminal);
    outcome
        .unwrap_or_else(|_| Err(anyhow!("this is a bug in twolab; any unsaved text will be offered at the next start")))
}

fn serve(app: &mut App, terminal: &mut Terminal) -> Result<()> {
    let signals = terminal.signals.clone();
    let mut has_input = true;
    while !app.is_done() {
        // The steps between a key's echo and its results pass too quickly to be read, and drawing would delay them.
        let held_until = app.workspace().awaited_since().map(|edit| edit + RESULTS_WAIT);
        let held_until = held_until.filter(|&due| !has_input && due > Instant::now());
        if held_until.is_none() && !terminal.is_suspended() {
            if let Some(text) = app.take_copied() {
                terminal.copy(text)?;
            }
            terminal.draw(|frame| app.draw(frame))?;
        }
        let mut signal = None;
        select! {
            recv(signals) -> next => signal = Some(next?),
            recv(app.workspace().events()) -> event => app.workspace_mut().apply(event?),
            recv(app.file_changes()) -> _ => app.note_file_change(),
            recv(held_until.or(app.next_deadline()).map_or(never(), at)) -> _ => {}
        }
        has_input = false;
        let mut is_told_to_suspend = false;
        // Whatever else has arrived is taken before the next drawing, so a fast typist never waits for the screen.
        for signal in signal.into_iter().chain(signals.try_iter().take(MAX_SIGNALS_AT_ONCE)) {
            has_input = true;
            match signal {
                Signal::Input(Input::Event(event)) if !app.is_done() => app.handle(event),
                Signal::Input(Input::Burst(text)) if !app.is_done() => app.handle_burst(&text),
                Signal::Input(_) | Signal::Resized => {}
                Signal::Suspend => is_told_to_suspend = true,
                Signal::Resumed => terminal.resume()?,
                Signal::End | Signal::Interrupt => {
                    app.settle();
                    bail!(ENDED);
                }
            }
        }
        app.settle();
        if let Some(layout) = app.take_new_layout() {
            settings::note_layout(layout);
        }
        if let Some(errand) = app.take_errand() {
            app.keep_recovery();
            let outcome = match errand.command() {
                Ok(command) => match terminal.lend(command)?.ok_or_else(|| anyhow!(ENDED))? {
                    Ok(status) if status.success() => Ok(()),
                    Ok(status) => Err(format!("Your editor failed ({status}).")),
                    Err(why) => Err(format!("Cannot start your editor: {why}.")),
                },
                Err(why) => Err(why),
            };
            app.end_errand(outcome);
        }
        if app.take_wish_to_suspend() || is_told_to_suspend {
            app.keep_recovery();
            terminal.suspend()?;
        }
    }
    Ok(())
}
