//! Results to standard output and messages to standard error, with users' text made harmless.

use crate::formats::WriteError;
use crate::project::build::BuildError;
use crate::project::files;
use crate::report::{Line, Tone};
use crate::source::{Diagnostic, Files, printable};
use crossterm::style::Stylize;
use std::io::{self, BufWriter, IsTerminal, StdoutLock, Write};
use std::process::ExitCode;

/// Ends a command whose errors have been printed already.
#[derive(Debug, thiserror::Error)]
#[error("the grammar has errors")]
pub struct Reported;

pub fn stdout() -> BufWriter<StdoutLock<'static>> {
    BufWriter::with_capacity(64 << 10, io::stdout().lock())
}

pub fn has_colour(stream: &impl IsTerminal) -> bool {
    stream.is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
}

/// Nothing can be done about a message that cannot be written.
pub fn message(text: &str) {
    let _ = io::stderr().write_all(format!("{}\n", printable(text)).as_bytes());
}

pub fn diagnostics<'a>(problems: impl IntoIterator<Item = &'a Diagnostic>, files: &impl Files) {
    let colour = has_colour(&io::stderr());
    let text: String = problems.into_iter().map(|problem| problem.render(files, colour) + "\n").collect();
    let _ = io::stderr().write_all(text.as_bytes());
}

/// One value on one line. Besides what JSON demands, the other control characters are escaped too.
pub fn json(out: &mut impl Write, value: &impl serde::Serialize) -> io::Result<()> {
    let mut text = serde_json::to_string(value)?;
    if text.contains(char::is_control) {
        text = text.chars().map(|c| if c.is_control() { format!("\\u{:04x}", c as u32) } else { c.into() }).collect();
    }
    writeln!(out, "{text}")
}

/// Prints a report as JSON or as lines.
pub fn report(as_json: bool, value: &impl serde::Serialize, lines: &[Line]) -> io::Result<()> {
    let mut out = stdout();
    if as_json {
        json(&mut out, value)?
    } else {
        write_lines(&mut out, lines)?
    }
    out.flush()
}

pub fn write_lines(out: &mut impl Write, lines: &[Line]) -> io::Result<()> {
    let colour = has_colour(&io::stdout());
    for line in lines {
        let text = printable(&line.text);
        match line.tone {
            Tone::Heading if colour => writeln!(out, "{}", text.bold())?,
            Tone::Good if colour => writeln!(out, "{}", text.dark_green())?,
            Tone::Bad if colour => writeln!(out, "{}", text.dark_red())?,
            _ => writeln!(out, "{text}")?,
        }
    }
    Ok(())
}

fn io_cause(error: &anyhow::Error) -> Option<&io::Error> {
    match (error.downcast_ref(), error.downcast_ref()) {
        (Some(BuildError::Write(WriteError::Io(cause))), _) | (_, Some(WriteError::Io(cause))) => Some(cause),
        _ => error.downcast_ref(),
    }
}

/// Says why a command failed and gives `code`. A closed pipe is no failure.
pub fn failure(error: &anyhow::Error, code: u8) -> ExitCode {
    match io_cause(error) {
        Some(cause) if cause.kind() == io::ErrorKind::BrokenPipe => return ExitCode::SUCCESS,
        Some(cause) if error.chain().len() > 1 => message(&format!("twolab: {error}: {}", files::plain(cause))),
        _ if error.is::<Reported>() => {}
        _ => message(&format!("twolab: {error:#}")),
    }
    ExitCode::from(code)
}

/// One line for each, for messages that name their own places and may number hundreds.
pub fn headlines<'a>(problems: impl IntoIterator<Item = &'a Diagnostic>, files: &impl Files) {
    let text: String = problems.into_iter().map(|problem| problem.headline(files) + "\n").collect();
    let _ = io::stderr().write_all(text.as_bytes());
}
