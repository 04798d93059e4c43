//! What every command shares: the clock, the flags that go anywhere, and the two output streams.

use std::fmt::Display;
use std::io::{self, BufWriter, StdoutLock, Write};
use std::time::Instant;

use anyhow::Context as _;
use replan::SolveError;
use replan_formats::{Assumption, Loaded};
use replan_question::{Purpose, Request};
use replan_report::{json, printable};
use serde::Serialize;

use crate::flags::spell;
use crate::stderr::write_above;

/// The flags of every command.
#[derive(clap::Args, Default)]
#[command(next_help_heading = "General", next_display_order = 900)]
pub struct GlobalArgs {
    /// Print the result as JSON
    #[arg(long, global = true)]
    json: bool,
    /// Show each stage with its time; twice for more detail
    #[arg(short, long, global = true, action = clap::ArgAction::Count)]
    pub verbose: u8,
    /// Print no notes, warnings or progress
    #[arg(short, long, global = true, conflicts_with = "verbose")]
    quiet: bool,
}

/// Buffered standard output.
pub type Stdout = BufWriter<StdoutLock<'static>>;

/// The surroundings of a command.
#[derive(Clone, Copy)]
pub struct Context {
    /// When the process began, which is when time limits count from.
    pub started: Instant,
    /// Whether results are wanted as JSON.
    pub json: bool,
    /// Whether only results and errors are wanted.
    pub quiet: bool,
}

impl Context {
    pub fn new(started: Instant, args: &GlobalArgs) -> Self {
        Self {
            started,
            json: args.json,
            quiet: args.quiet,
        }
    }

    /// Writes a result to standard output. Users' text in it must go through `printable`.
    pub fn print(&self, write: impl FnOnce(&mut Stdout) -> io::Result<()>) -> anyhow::Result<()> {
        let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
        (write(&mut out).and_then(|()| out.flush())).context("cannot write to standard output")
    }

    /// Writes a result to standard output as one line of JSON.
    pub fn print_json(&self, value: &impl Serialize) -> anyhow::Result<()> {
        self.print(|out| json::write_line(out, value))
    }

    /// Writes a text that is the whole result; as JSON, it is the value of `key`.
    pub fn print_document(&self, key: &str, text: &str) -> anyhow::Result<()> {
        match self.json {
            true => self.print_json(&serde_json::json!({ key: text })),
            false => self.print(|out| out.write_all(text.as_bytes())),
        }
    }

    /// Gives scripts the JSON for "none exists" and "none was found". The error is reported apart.
    pub fn print_failure(&self, error: &SolveError) {
        if self.json && matches!(error, SolveError::Infeasible(_) | SolveError::Stopped(_)) {
            // That error matters more than a failure to print it.
            let _ = self.print_json(&json::Outcome::failure(error));
        }
    }

    /// Says what was assumed or done.
    pub fn note(&self, message: impl Display) {
        if !self.quiet {
            say("note", &message);
        }
    }

    /// Says what a request assumes of the input: a warning for each doubt, and a note for the rest.
    pub fn tell_assumptions(&self, request: &Request, loaded: &Loaded, purpose: Purpose) {
        let doubts = request.doubts(loaded, purpose);
        self.warn_all(&doubts);
        self.note_all(&request.assumptions(loaded, purpose)[doubts.len()..]);
        self.note_all(&request.asides(loaded));
    }

    /// The same for one assumption.
    pub fn tell(&self, assumption: &Assumption) {
        match assumption.is_warning {
            true => self.warn(assumption.describe(spell)),
            false => self.note(assumption.describe(spell)),
        }
    }

    pub fn note_all(&self, messages: &[String]) {
        messages.iter().for_each(|message| self.note(message));
    }

    pub fn warn_all(&self, messages: &[String]) {
        messages.iter().for_each(|message| self.warn(message));
    }

    /// Says that the result may not be what was wanted.
    pub fn warn(&self, message: impl Display) {
        if !self.quiet {
            say("warning", &message);
        }
    }

    /// Gives the reason for an exit status other than 0.
    pub fn error(&self, message: impl Display) {
        say("error", &message);
    }
}

fn say(kind: &str, message: &dyn Display) {
    // One line whatever the message holds, so that a name cannot pass for another message.
    let line = format!("{kind}: {}\n", printable(&message.to_string()));
    write_above(&line);
}
