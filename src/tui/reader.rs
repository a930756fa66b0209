//! Reads what the terminal sends.
//!
//! On Unix this does not use crossterm's reader, which takes xterm's Shift+F3 (`CSI 1;2 R`) for a report of the
//! cursor's position and drops it. We never ask for such a report.

use crossterm::event::Event;
use std::io;
use std::time::Duration;

#[derive(Default)]
pub struct Reader {
    /// The start of a sequence whose end has not come yet.
    #[cfg(unix)]
    pending: Vec<u8>,
}

#[cfg(unix)]
impl Reader {
    /// Waits for input, and gives the events that it completes.
    pub fn read(&mut self) -> io::Result<Vec<Event>> {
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
impl Reader {
    pub fn read(&mut self) -> io::Result<Vec<Event>> {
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
