//! Holds reading to the time and memory limits. Readers take no budget, and a pipe can block for
//! ever, but nothing has been found or written yet, so the process can simply end.

use std::path::Path;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use replan::{SolveError, Stop};

use crate::context::Context;
use crate::flags::{SearchArgs, TimeLimit};
use crate::memory;
use crate::status::Status;

/// Smaller files are read in a moment even if they are compressed, and are not worth a thread.
const SMALL_FILE: u64 = 64 << 10;
/// An input that is read just after the deadline can still get a quick placement.
const GRACE: Duration = Duration::from_millis(300);
const INTERVAL: Duration = Duration::from_millis(5);

/// Runs `read`, and ends the process with status 3 if it passes a limit.
pub fn guard<T>(
    context: &Context,
    search: &SearchArgs,
    paths: &[&Path],
    read: impl FnOnce() -> T,
) -> T {
    guard_within(context, search.time_limit, search.memory_limit, paths, read)
}

/// The same for a command with limits of its own.
pub fn guard_within<T>(
    context: &Context,
    time_limit: TimeLimit,
    memory_limit: Option<usize>,
    paths: &[&Path],
    read: impl FnOnce() -> T,
) -> T {
    let small = |path: &&Path| {
        (path.metadata()).is_ok_and(|file| file.is_file() && file.len() < SMALL_FILE)
    };
    if paths.iter().all(small) {
        return read();
    }
    let passed = || {
        let late = |limit| context.started.elapsed() > limit + GRACE;
        if time_limit.0.is_some_and(late) {
            return Some((Stop::TimeLimit, "--time-limit"));
        }
        (memory::held()? > memory_limit?).then_some((Stop::MemoryLimit, "--memory-limit"))
    };
    thread::scope(|scope| {
        let (_reading, ended) = mpsc::channel::<()>();
        let watch = move || {
            while ended.recv_timeout(INTERVAL) == Err(RecvTimeoutError::Timeout) {
                if let Some((stop, flag)) = passed() {
                    give_up(context, stop, flag);
                }
            }
        };
        // If no thread can be had, reading goes unwatched.
        let _ = thread::Builder::new().spawn_scoped(scope, watch);
        read()
    })
}

fn give_up(context: &Context, stop: Stop, flag: &str) -> ! {
    context.print_failure(&SolveError::Stopped(stop));
    context.error(format_args!(
        "the {stop} was hit while the input was being read; raise {flag}"
    ));
    std::process::exit(Status::LimitHit as i32)
}
