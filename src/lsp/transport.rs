//! Reads and writes the protocol's messages.
//!
//! lsp-server's own reader ends at the first malformed message, and allocates whatever length a header names.

use lsp_server::{ErrorCode, Message};
use serde_json::{Value, json};
use std::io::{self, BufRead, Read, Write};

/// Four times the largest text that is read, since JSON spells some characters at length.
const MAX_BODY_MIB: u64 = 256;
const MAX_HEADER_BYTES: u64 = 4096;
const LENGTH_HEADER: &str = "content-length:";

pub enum Incoming {
    Message(Message),
    /// With the id that it had, or else null.
    Malformed {
        id: Value,
        code: ErrorCode,
        why: String,
    },
}

fn unreadable(why: impl Into<String>) -> Incoming {
    Incoming::Malformed { id: Value::Null, code: ErrorCode::ParseError, why: why.into() }
}

/// Gives nothing at the end of the input.
pub fn read(input: &mut impl BufRead) -> io::Result<Option<Incoming>> {
    let mut length = None;
    let mut has_header = false;
    loop {
        let mut line = Vec::new();
        if input.take(MAX_HEADER_BYTES).read_until(b'\n', &mut line)? == 0 {
            return Ok(None);
        }
        let line = String::from_utf8_lossy(&line).to_ascii_lowercase();
        if line.trim().is_empty() && has_header {
            break;
        }
        has_header |= !line.trim().is_empty();
        // After a message whose length was wrong, the next header follows its remains on one line.
        if let Some((_, number)) = line.rsplit_once(LENGTH_HEADER) {
            length = number.trim().parse::<u64>().ok();
        }
    }
    let Some(length) = length else { return Ok(Some(unreadable("the header has no Content-Length that is a number"))) };
    if length > MAX_BODY_MIB << 20 {
        return Ok(Some(unreadable(format!("the message has {length} bytes, and the limit is {MAX_BODY_MIB} MiB"))));
    }
    let mut body = Vec::new();
    let is_whole = input.take(length).read_to_end(&mut body)? as u64 == length;
    Ok(is_whole.then(|| parse(&body)))
}

/// serde_json refuses what is nested more than 128 deep.
fn parse(body: &[u8]) -> Incoming {
    let value: Value = match serde_json::from_slice(body) {
        Ok(value) => value,
        Err(why) => return unreadable(format!("the message is not JSON: {why}")),
    };
    let id = value.get("id").cloned().unwrap_or_default();
    match serde_json::from_value(value) {
        Ok(Message::Notification(_)) if !id.is_null() => {}
        Ok(message) => return Incoming::Message(message),
        Err(_) => {}
    }
    let why = "the message is no request, response or notification".into();
    Incoming::Malformed {
        id: if id.is_string() || id.is_number() { id } else { Value::Null },
        code: ErrorCode::InvalidRequest,
        why,
    }
}

pub fn send(message: impl Into<Message>) -> io::Result<()> {
    message.into().write(&mut io::stdout().lock())
}

/// lsp-server's responses cannot have the null id that this may need.
pub fn send_error(id: &Value, code: ErrorCode, why: &str) -> io::Result<()> {
    let text = json!({ "jsonrpc": "2.0", "id": id, "error": { "code": code as i32, "message": why } }).to_string();
    let mut out = io::stdout().lock();
    write!(out, "Content-Length: {}\r\n\r\n{text}", text.len())?;
    out.flush()
}
