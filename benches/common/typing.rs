//! Timing keys in the real workbench, on a screen 160 columns wide.
#![allow(dead_code, reason = "each benchmark uses its own part")]

use crate::common::percentile;
use crate::pty::{BACKSPACE, Session};
use std::time::{Duration, Instant};

pub const PAUSE: Duration = Duration::from_millis(30);

pub fn is_done(screen: &vt100::Screen) -> bool {
    screen.rows(0, 160).next().is_some_and(|status| status.contains(" ms"))
}

/// The milliseconds until a typed character is on the screen, and until the test results are too.
pub fn type_key(session: &mut Session, cursor: &mut (u16, u16), key: &str, waits: bool) -> (f64, f64) {
    // While a frame is being drawn the terminal's cursor is elsewhere, so its place is followed here.
    cursor.1 = if key == BACKSPACE { cursor.1 - 1 } else { cursor.1 + 1 };
    let (moved, start) = (*cursor, Instant::now());
    session.send(key).until("the echo", |screen| screen.cursor_position() == moved);
    let echo = start.elapsed();
    session.until("the results", |screen| !waits || is_done(screen));
    (echo.as_secs_f64() * 1000.0, start.elapsed().as_secs_f64() * 1000.0)
}

pub fn spread(times: &[f64]) -> String {
    format!(
        "median {:.1} ms, 95th percentile {:.1} ms, worst {:.1} ms",
        percentile(times, 0.5),
        percentile(times, 0.95),
        percentile(times, 1.0)
    )
}

/// The line of each rule's first context, and the number of characters up to just after its `_`.
pub fn edit_places(text: &str) -> Vec<(usize, usize)> {
    let (mut places, mut is_wanted) = (Vec::new(), false);
    for (at, line) in text.lines().enumerate() {
        let code = line.split('!').next().unwrap_or(line);
        is_wanted |= code.trim_start().starts_with('"') || code.starts_with("define");
        if let Some(bar) = code.find(" _").filter(|&bar| is_wanted && bar < 60) {
            places.push((at + 1, unicode_segmentation::UnicodeSegmentation::graphemes(&code[..bar + 2], true).count()));
            is_wanted = false;
        }
    }
    places
}

pub fn status_field(session: &Session, file: &str, field: usize) -> f64 {
    let text = std::fs::read_to_string(format!("/proc/{}/{file}", session.child.process_id().unwrap_or_default()))
        .expect("this is Linux");
    text.split_whitespace().nth(field).and_then(|number| number.parse().ok()).expect("the field is a number")
}
