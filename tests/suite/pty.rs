//! Drives a program in a pseudo-terminal and reads its screen.
#![allow(dead_code, reason = "tests, benchmarks and the screenshot each use their own part")]

use portable_pty::{Child, CommandBuilder, MasterPty, PtySize};
use std::io::{Read, Write};
use std::path::Path;
use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, Instant};

pub const ESC: &str = "\x1b";
pub const UP: &str = "\x1b[A";
pub const DOWN: &str = "\x1b[B";
pub const RIGHT: &str = "\x1b[C";
pub const LEFT: &str = "\x1b[D";
pub const END: &str = "\x1b[F";
pub const BACKSPACE: &str = "\x7f";
pub const F1: &str = "\x1bOP";
pub const F2: &str = "\x1bOQ";
pub const F5: &str = "\x1b[15~";
pub const F6: &str = "\x1b[17~";
pub const F7: &str = "\x1b[18~";
pub const F8: &str = "\x1b[19~";

/// Only a hang takes this long. `PATIENCE_SECONDS` makes a failure show sooner on an idle machine.
fn patience() -> Duration {
    Duration::from_secs(std::env::var("PATIENCE_SECONDS").ok().and_then(|text| text.parse().ok()).unwrap_or(60))
}

pub fn ctrl(letter: char) -> String {
    char::from(letter as u8 & 0x1f).into()
}

/// Waits for something that does not show on the screen.
#[track_caller]
pub fn eventually(what: &str, holds: impl Fn() -> bool) {
    let start = Instant::now();
    while !holds() {
        assert!(start.elapsed() < patience(), "waited in vain for {what}");
        std::thread::sleep(Duration::from_millis(10));
    }
}

pub struct Session {
    pub child: Box<dyn Child + Send + Sync>,
    pub master: Box<dyn MasterPty + Send>,
    writer: Box<dyn Write + Send>,
    output: Receiver<Vec<u8>>,
    pub terminal: vt100::Parser,
    /// Every byte that the program has written.
    pub raw: Vec<u8>,
}

fn size(columns: u16, rows: u16) -> PtySize {
    PtySize { rows, cols: columns, pixel_width: 0, pixel_height: 0 }
}

impl Session {
    /// Runs `words` in `folder`, which also serves as the home folder.
    pub fn start(words: &[&str], folder: &Path, columns: u16, rows: u16) -> Session {
        let pair = portable_pty::native_pty_system().openpty(size(columns, rows)).unwrap();
        let mut command = CommandBuilder::from_argv(words.iter().map(Into::into).collect());
        command.cwd(folder);
        command.env("HOME", folder);
        ["XDG_CONFIG_HOME", "XDG_STATE_HOME", "XDG_DATA_HOME", "NO_COLOR"]
            .iter()
            .for_each(|name| command.env_remove(name));
        let child = pair.slave.spawn_command(command).unwrap();
        let (mut reader, (sender, output)) = (pair.master.try_clone_reader().unwrap(), channel());
        std::thread::spawn(move || {
            let mut buffer = vec![0; 1 << 16];
            while reader
                .read(&mut buffer)
                .is_ok_and(|length| length > 0 && sender.send(buffer[..length].to_vec()).is_ok())
            {}
        });
        let terminal = vt100::Parser::new(rows.try_into().unwrap(), columns.try_into().unwrap(), 0);
        Session {
            child,
            writer: pair.master.take_writer().unwrap(),
            master: pair.master,
            output,
            terminal,
            raw: Vec::new(),
        }
    }

    pub fn send(&mut self, keys: &str) -> &mut Self {
        self.writer.write_all(keys.as_bytes()).and_then(|()| self.writer.flush()).unwrap();
        self
    }

    pub fn press(&mut self, letter: char) -> &mut Self {
        self.send(&ctrl(letter))
    }

    pub fn paste(&mut self, text: &str) -> &mut Self {
        self.send(&format!("\x1b[200~{text}\x1b[201~"))
    }

    /// Runs a command through the palette.
    pub fn command(&mut self, title: &str) -> &mut Self {
        self.press('p').send(title).send("\r")
    }

    /// Puts the editor's cursor at the start of a line or a rule.
    pub fn go_to(&mut self, place: &str) -> &mut Self {
        self.press('g').send(place).send("\r")
    }

    pub fn resize(&mut self, columns: u16, rows: u16) -> &mut Self {
        self.terminal.screen_mut().set_size(rows.try_into().unwrap(), columns.try_into().unwrap());
        self.master.resize(size(columns, rows)).unwrap();
        self
    }

    pub fn text(&self) -> String {
        self.terminal.screen().contents()
    }

    fn take_output(&mut self, within: Duration) -> bool {
        let bytes = self.output.recv_timeout(within);
        bytes.iter().for_each(|bytes| self.terminal.process(bytes));
        bytes.map(|bytes| self.raw.extend(bytes)).is_ok()
    }

    #[track_caller]
    pub fn until(&mut self, what: &str, holds: impl Fn(&vt100::Screen) -> bool) -> &mut Self {
        let start = Instant::now();
        while !holds(self.terminal.screen()) {
            assert!(
                self.take_output(patience().saturating_sub(start.elapsed())),
                "waited in vain for {what}:\n{}",
                self.text()
            );
        }
        self
    }

    #[track_caller]
    pub fn see(&mut self, text: &str) -> &mut Self {
        self.until(&format!("`{text}`"), |screen| screen.contents().contains(text))
    }

    #[track_caller]
    pub fn see_no(&mut self, text: &str) -> &mut Self {
        self.until(&format!("`{text}` to go"), |screen| !screen.contents().contains(text))
    }

    /// Reads until the screen is as wanted, or until nothing has come for `pause`.
    pub fn until_or_rest(&mut self, pause: Duration, holds: impl Fn(&vt100::Screen) -> bool) -> &mut Self {
        while !holds(self.terminal.screen()) && self.take_output(pause) {}
        self
    }

    /// Reads until nothing has come for `pause`.
    pub fn rest(&mut self, pause: Duration) -> &mut Self {
        while self.take_output(pause) {}
        self
    }

    /// Waits for the program to end, and gives its exit code.
    #[track_caller]
    pub fn ended(&mut self) -> u32 {
        while self.take_output(patience()) {}
        let status = (0..500).find_map(|_| {
            std::thread::sleep(Duration::from_millis(10));
            self.child.try_wait().unwrap()
        });
        status.unwrap_or_else(|| panic!("the program is still running:\n{}", self.text())).exit_code()
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        let _ = (self.child.kill(), self.child.wait());
    }
}
