//! Standard error, which messages share with one line that is drawn again and again.

use std::io::{self, Write};
use std::sync::{Mutex, PoisonError};

const ERASE: &str = "\r\x1b[K";

/// Whether that line is on the screen. Whoever writes to standard error holds this lock.
static DRAWN: Mutex<bool> = Mutex::new(false);

/// Writes whole lines without running into the progress line.
pub fn write_above(lines: &str) {
    write(lines, false);
}

/// Replaces the progress line.
pub fn redraw(line: &str) {
    write(line, true);
}

fn write(text: &str, is_progress: bool) {
    let mut drawn = DRAWN.lock().unwrap_or_else(PoisonError::into_inner);
    let erase = if *drawn { ERASE } else { "" };
    *drawn = is_progress;
    // There is nowhere left to report a failure to.
    let _ = io::stderr().write_all([erase, text].concat().as_bytes());
}
