//! Taking over the terminal, and giving it back whatever happens.

use super::reader::{Input, Keyboard};
use base64::Engine;
use crossbeam_channel::{Receiver, Sender, select};
use crossterm::event::{DisableBracketedPaste, DisableMouseCapture, EnableBracketedPaste, EnableMouseCapture};
use crossterm::terminal::{EnterAlternateScreen, LeaveAlternateScreen, disable_raw_mode, enable_raw_mode};
use crossterm::{cursor, execute};
use ratatui::backend::CrosstermBackend;
use std::io::{self, BufWriter, Stdout, Write};
use std::mem::ManuallyDrop;
use std::process::{Command, ExitStatus};
use std::sync::{Arc, Mutex, PoisonError};

#[cfg_attr(not(unix), allow(dead_code, reason = "only Unix suspends programs"))]
pub enum Signal {
    Input(Input),
    Resized,
    Suspend,
    Resumed,
    /// Ctrl+C or Ctrl+\ while another program has the terminal, or the same signal from outside.
    Interrupt,
    /// The terminal has closed, or the system asks us to stop.
    End,
}

pub struct Terminal {
    /// Never dropped: ratatui would then print, and panic if the terminal has closed.
    inner: ManuallyDrop<ratatui::Terminal<CrosstermBackend<BufWriter<Stdout>>>>,
    pub signals: Receiver<Signal>,
    is_suspended: bool,
    /// Whoever holds it may read the keyboard.
    keyboard: Arc<Mutex<()>>,
}

fn take_over() -> io::Result<()> {
    enable_raw_mode()?;
    execute!(io::stdout(), EnterAlternateScreen, EnableMouseCapture, EnableBracketedPaste)
}

fn give_back() {
    // If this fails, there is no terminal left to restore.
    let _ = execute!(io::stdout(), DisableBracketedPaste, DisableMouseCapture, LeaveAlternateScreen, cursor::Show);
    let _ = disable_raw_mode();
}

impl Terminal {
    pub fn enter() -> io::Result<Self> {
        let (sender, signals) = crossbeam_channel::unbounded();
        forward_signals(sender.clone())?;
        let report = std::panic::take_hook();
        let drawing_thread = std::thread::current().id();
        // A worker's panic is caught and shown in the workbench, which goes on.
        std::panic::set_hook(Box::new(move |panic| {
            if std::thread::current().id() == drawing_thread {
                give_back();
                report(panic);
            }
        }));
        let backend = CrosstermBackend::new(BufWriter::with_capacity(64 << 10, io::stdout()));
        let turn: Arc<Mutex<()>> = Arc::default();
        let inner = ManuallyDrop::new(ratatui::Terminal::new(backend)?);
        let terminal = Terminal { inner, signals, is_suspended: false, keyboard: turn.clone() };
        take_over()?;
        std::thread::Builder::new().name("input".into()).spawn(move || {
            let mut keyboard = Keyboard::default();
            while let Ok(inputs) = keyboard.next_inputs(&turn) {
                for input in inputs {
                    if sender.send(Signal::Input(input)).is_err() {
                        return;
                    }
                }
            }
            let _ = sender.send(Signal::End);
        })?;
        Ok(terminal)
    }

    pub fn is_suspended(&self) -> bool {
        self.is_suspended
    }

    pub fn draw(&mut self, paint: impl FnOnce(&mut ratatui::Frame)) -> io::Result<()> {
        self.inner.draw(paint)?;
        Ok(())
    }

    /// Terminals that allow it put `text` on the system's clipboard, with the next drawing.
    pub fn copy(&mut self, text: &str) -> io::Result<()> {
        write!(self.inner.backend_mut(), "\x1b]52;c;{}\x07", base64::engine::general_purpose::STANDARD.encode(text))
    }

    /// Gives the terminal back and stops. Nothing is drawn until [`Terminal::resume`].
    pub fn suspend(&mut self) -> io::Result<()> {
        give_back();
        self.is_suspended = true;
        stop()
    }

    /// Lets a program have the terminal until it ends. Gives nothing if we are told to end meanwhile.
    pub fn lend(&mut self, mut command: Command) -> io::Result<Option<io::Result<ExitStatus>>> {
        let keyboard = self.keyboard.clone();
        let _turn = keyboard.lock().unwrap_or_else(PoisonError::into_inner);
        give_back();
        let (sender, ended) = crossbeam_channel::bounded(1);
        std::thread::Builder::new().name("editor".into()).spawn(move || sender.send(command.status()))?;
        let status = loop {
            select! {
                recv(ended) -> status => break status.map_err(io::Error::other)?,
                recv(self.signals) -> signal => match signal {
                    // The shell gets its turn only if we stop with the program.
                    Ok(Signal::Suspend) => stop()?,
                    Ok(Signal::End) | Err(_) => return Ok(None),
                    Ok(_) => {}
                },
            }
        };
        // The interrupt that ended the program may reach us a moment after its end.
        while let Ok(signal) = self.signals.recv_timeout(std::time::Duration::from_millis(30)) {
            if matches!(signal, Signal::End) {
                return Ok(None);
            }
        }
        self.resume()?;
        Ok(Some(status))
    }

    pub fn resume(&mut self) -> io::Result<()> {
        self.is_suspended = false;
        // The shell has set the terminal its own way meanwhile, which crossterm does not know.
        disable_raw_mode()?;
        take_over()?;
        let size = self.inner.size()?;
        self.inner.resize(size.into())
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        give_back();
    }
}

/// Whether a shell runs us as a job, and so can bring us back. It gives each job a process group of its own.
#[cfg(unix)]
pub fn is_job() -> bool {
    // In a container, a leader that is outside has the id 0.
    nix::unistd::getsid(None).is_ok_and(|leader| leader != nix::unistd::getpgrp())
}

#[cfg(not(unix))]
pub fn is_job() -> bool {
    false
}

/// A shell waits for the process that it started, which may be a script around us. So the whole job must stop.
#[cfg(unix)]
fn stop() -> io::Result<()> {
    if is_job() {
        Ok(rustix::process::kill_current_process_group(rustix::process::Signal::STOP)?)
    } else {
        signal_hook::low_level::raise(signal_hook::consts::SIGSTOP)
    }
}

#[cfg(not(unix))]
fn stop() -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}

#[cfg(unix)]
fn forward_signals(sender: Sender<Signal>) -> io::Result<()> {
    use signal_hook::consts::{SIGCONT, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP, SIGWINCH};
    let mut signals =
        signal_hook::iterator::Signals::new([SIGCONT, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP, SIGWINCH])?;
    let meaning = |number: i32| match number {
        SIGTSTP => Signal::Suspend,
        SIGCONT => Signal::Resumed,
        SIGWINCH => Signal::Resized,
        SIGINT | SIGQUIT => Signal::Interrupt,
        _ => Signal::End,
    };
    std::thread::Builder::new().name("signals".into()).spawn(move || {
        for number in signals.forever() {
            if sender.send(meaning(number)).is_err() {
                return;
            }
        }
    })?;
    Ok(())
}

#[cfg(not(unix))]
fn forward_signals(_: Sender<Signal>) -> io::Result<()> {
    Ok(())
}
