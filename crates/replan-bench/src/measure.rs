//! Timing a whole process.

use std::fs::File;
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::mpsc;
use std::time::{Duration, Instant};
use std::{io, thread};

use anyhow::{Context, Result};
use wait4::Wait4;

pub struct Usage {
    pub seconds: f64,
    pub cpu_seconds: f64,
    pub peak_mib: f64,
    /// `None` if a signal ended it.
    pub exit_code: Option<i32>,
    /// Whether it was killed for taking too long.
    pub overran: bool,
}

/// Runs `command` with its two outputs going to these files, and kills it after `patience`.
pub fn run(command: &mut Command, patience: Duration, [out, errors]: [&Path; 2]) -> Result<Usage> {
    let mut out = File::create(out)?;
    command.stdin(Stdio::null()).stdout(Stdio::piped());
    command.stderr(File::create(errors)?);
    let start = Instant::now();
    let mut child = (command.spawn()).with_context(|| format!("cannot start {command:?}"))?;
    // The end of the pipe tells when the child is done, with no polling to blur short times.
    let mut pipe = child.stdout.take().context("the child has no output")?;
    let (done, waiting) = mpsc::channel();
    thread::spawn(move || done.send(io::copy(&mut pipe, &mut out)));
    let copied = waiting.recv_timeout(patience);
    if copied.is_err() {
        child.kill()?;
    }
    let used = child.wait4()?;
    let seconds = start.elapsed().as_secs_f64();
    Ok(Usage {
        seconds,
        cpu_seconds: (used.rusage.utime + used.rusage.stime).as_secs_f64(),
        peak_mib: used.rusage.maxrss as f64 / f64::from(1 << 20),
        exit_code: used.status.code(),
        overran: copied.ok().transpose()?.is_none(),
    })
}
