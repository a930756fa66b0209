//! Reads what the terminal sends.
//!
//! On Unix this does not use crossterm's reader, which takes xterm's Shift+F3 (`CSI 1;2 R`) for a report of the
//! cursor's position and drops it. We never ask for such a report.

use crossterm::event::{Event, KeyCode, KeyEventKind, KeyModifiers};
use std::io;
use std::sync::{Mutex, TryLockError};
use std::time::Duration;

/// After a line break, more input within this time is no one's typing.
const BURST_GAP: Duration = Duration::from_millis(3);

pub enum Input {
    Event(Event),
    /// Lines of text that came as keys, all at once. A terminal that does not mark pastes sends them so.
    Burst(String),
}

#[derive(Default)]
pub struct Keyboard {
    /// The start of a sequence whose end has not come yet.
    #[cfg(unix)]
    pending: Vec<u8>,
}

impl Keyboard {
    /// Waits for input, and gives all that comes together. While another thread holds `turn`, the input is not ours.
    pub fn next_inputs(&mut self, turn: &Mutex<()>) -> io::Result<Vec<Input>> {
        if !self.wait()? {
            return Ok(Vec::new());
        }
        let _turn = match turn.try_lock() {
            Ok(turn) => turn,
            Err(TryLockError::Poisoned(turn)) => turn.into_inner(),
            Err(TryLockError::WouldBlock) => {
                drop(turn.lock());
                return Ok(Vec::new());
            }
        };
        let mut events = self.read()?;
        if events.iter().any(|event| matches!(character(event), Some('\r' | '\n'))) {
            while self.has_more(BURST_GAP)? {
                events.extend(self.read()?);
            }
        }
        // Windows reports these between the characters.
        events.retain(|event| !matches!(event, Event::Key(key) if key.kind == KeyEventKind::Release));
        let mut inputs = Vec::new();
        for run in events.chunk_by(|a, b| character(a).is_some() && character(b).is_some()) {
            let text: String = run.iter().filter_map(character).collect();
            // Over a slow line, Ctrl+J and the letter after it can come together. A terminal pastes a line break as Enter.
            let is_menu_key = text.starts_with('\n') && run.len() == 2;
            if text.contains(['\r', '\n']) && !text.trim().is_empty() && !is_menu_key {
                inputs.push(Input::Burst(text));
            } else {
                inputs.extend(run.iter().cloned().map(Input::Event));
            }
        }
        Ok(inputs)
    }
}

/// The character of a pasted text that would arrive as this event.
fn character(event: &Event) -> Option<char> {
    let Event::Key(key) = event else { return None };
    match (key.code, key.modifiers) {
        (KeyCode::Char(c), KeyModifiers::NONE | KeyModifiers::SHIFT) => Some(c),
        (KeyCode::Char('j'), KeyModifiers::CONTROL) => Some('\n'),
        (KeyCode::Enter, KeyModifiers::NONE) => Some('\r'),
        (KeyCode::Tab, KeyModifiers::NONE) => Some('\t'),
        _ => None,
    }
}

#[cfg(unix)]
impl Keyboard {
    /// Whether there is something to read, if only the end of the input.
    ///
    /// A read that is waiting when the job stops can still take what is typed next, which is meant for another program.
    fn wait(&self) -> io::Result<bool> {
        use rustix::event::{PollFd, PollFlags, poll};
        let stdin = io::stdin();
        let mut watched = [PollFd::new(&stdin, PollFlags::IN)];
        rustix::io::retry_on_intr(|| poll(&mut watched, None))?;
        // macOS cannot poll every terminal, and then says so at once.
        if watched[0].revents().contains(PollFlags::NVAL) && rustix::io::ioctl_fionread(&stdin)? == 0 {
            std::thread::sleep(BURST_GAP);
            return Ok(false);
        }
        Ok(true)
    }

    /// Gives the events that the waiting input completes.
    fn read(&mut self) -> io::Result<Vec<Event>> {
        let mut bytes = [0; 4096];
        let length = rustix::io::retry_on_intr(|| rustix::io::read(io::stdin(), &mut bytes))?;
        if length == 0 {
            return Err(io::ErrorKind::UnexpectedEof.into());
        }
        let mut events = Vec::new();
        for &byte in &bytes[..length] {
            self.take(byte, &mut events);
        }
        if self.pending == [ESCAPE] && !self.has_more(Duration::ZERO)? {
            self.parse(&mut events);
        }
        Ok(events)
    }

    fn has_more(&self, within: Duration) -> io::Result<bool> {
        use rustix::event::{PollFd, PollFlags, Timespec, poll};
        let stdin = io::stdin();
        let timeout = Timespec::try_from(within).map_err(io::Error::other)?;
        let mut watched = [PollFd::new(&stdin, PollFlags::IN)];
        rustix::io::retry_on_intr(|| poll(&mut watched, Some(&timeout)))?;
        // macOS cannot poll every terminal, so the count of waiting bytes decides.
        Ok(rustix::io::ioctl_fionread(&stdin)? > 0)
    }

    fn take(&mut self, byte: u8, events: &mut Vec<Event>) {
        if byte == ESCAPE && self.pending == [ESCAPE] {
            self.parse(events);
        }
        self.pending.push(byte);
        // An escape is the Esc key only if no sequence follows it.
        if self.pending != [ESCAPE] {
            self.parse(events);
        }
    }

    fn parse(&mut self, events: &mut Vec<Event>) {
        match terminput::Event::parse_from(&self.pending) {
            Ok(None) => return,
            Ok(Some(event)) => events.extend(terminput_crossterm::to_crossterm(event)),
            // No key that we know.
            Err(_) => {}
        }
        self.pending.clear();
    }
}

#[cfg(unix)]
const ESCAPE: u8 = 0x1b;

#[cfg(not(unix))]
impl Keyboard {
    /// Here a poll takes the input that it sees, so it must not wait while another program may have the keyboard.
    fn wait(&self) -> io::Result<bool> {
        std::thread::sleep(BURST_GAP);
        Ok(true)
    }

    fn read(&mut self) -> io::Result<Vec<Event>> {
        if !self.has_more(Duration::from_millis(100))? {
            return Ok(Vec::new());
        }
        let mut events = vec![crossterm::event::read()?];
        while self.has_more(Duration::ZERO)? {
            events.push(crossterm::event::read()?);
        }
        Ok(events)
    }

    fn has_more(&self, within: Duration) -> io::Result<bool> {
        crossterm::event::poll(within)
    }
}
