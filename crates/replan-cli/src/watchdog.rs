//! Holds the steps that take no budget to the time and memory limits, by ending the process.
//!
//! Those steps are reading, where a pipe can block for ever, and the first passes of a search over
//! the network. Nothing of value has been found or written by then.

use std::path::Path;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use replan::{Graph, SolveError, Stop};

use crate::context::Context;
use crate::flags::TimeLimit;
use crate::memory;
use crate::status::Status;

/// Smaller files are read in a moment even if they are compressed, and are not worth a thread.
const SMALL_FILE: u64 = 64 << 10;
/// An input that is read just after the deadline can still get a quick placement.
const READING_GRACE: Duration = Duration::from_millis(300);
/// With this much for each site and link, a search gets past its first passes and minds its own limits.
const AMPLE_TIME_PER_ITEM: Duration = Duration::from_micros(4);
const AMPLE_BYTES_PER_ITEM: usize = 150;
/// A process that holds no more than this is never ended: the program itself takes half of it.
const LEAST_MEMORY: usize = 12 << 20;
const INTERVAL: Duration = Duration::from_millis(5);

/// The limits of the whole process.
#[derive(Clone, Copy)]
pub struct Watchdog<'a> {
    pub context: &'a Context,
    pub time_limit: TimeLimit,
    pub memory_limit: Option<usize>,
}

impl Watchdog<'_> {
    /// Runs `read`, and ends the process with status 3 if it passes a limit.
    pub fn reading<T>(self, paths: &[&Path], read: impl FnOnce() -> T) -> T {
        let small = |path: &&Path| {
            (path.metadata()).is_ok_and(|file| file.is_file() && file.len() < SMALL_FILE)
        };
        if paths.iter().all(small) {
            return read();
        }
        let end = self.time_limit.0.map(|limit| limit + READING_GRACE);
        self.watch(
            end,
            self.memory_limit,
            "was hit while the input was being read",
            read,
        )
    }

    /// Runs `search`. Only a limit too tight for the first passes over `graph` can end the process:
    /// when `for_output` more would take it past the limit by a second or a tenth, or its memory by a fifth.
    pub fn searching<T>(
        self,
        graph: &Graph,
        for_output: Duration,
        search: impl FnOnce() -> T,
    ) -> T {
        let items = graph.site_count() + graph.link_count();
        let needed = self.context.started.elapsed() + AMPLE_TIME_PER_ITEM.mul_f64(items as f64);
        let end = (self.time_limit.0.filter(|&limit| limit < needed)).map(|limit| {
            let margin = (limit / 10).max(Duration::from_secs(1));
            (limit + margin * 9 / 10).saturating_sub(for_output)
        });
        let is_tight =
            |&limit: &usize| limit < memory::held().unwrap_or(0) + items * AMPLE_BYTES_PER_ITEM;
        let most = self
            .memory_limit
            .filter(is_tight)
            .map(|limit| limit + limit / 8);
        self.watch(
            end,
            most,
            "is too low for a first result on a network this large",
            search,
        )
    }

    /// `end` counts from the start of the process.
    fn watch<T>(
        self,
        end: Option<Duration>,
        most_bytes: Option<usize>,
        fault: &str,
        work: impl FnOnce() -> T,
    ) -> T {
        if end.is_none() && most_bytes.is_none() {
            return work();
        }
        let passed = || {
            if end.is_some_and(|end| self.context.started.elapsed() > end) {
                return Some((Stop::TimeLimit, "--time-limit"));
            }
            let is_over = most_bytes?.max(LEAST_MEMORY) < memory::held()?;
            is_over.then_some((Stop::MemoryLimit, "--memory-limit"))
        };
        thread::scope(|scope| {
            let (_working, ended) = mpsc::channel::<()>();
            let watch = move || {
                while ended.recv_timeout(INTERVAL) == Err(RecvTimeoutError::Timeout) {
                    if let Some((stop, flag)) = passed() {
                        self.context.print_failure(&SolveError::Stopped(stop));
                        self.context
                            .error(format_args!("the {stop} {fault}; raise {flag}"));
                        std::process::exit(Status::LimitHit as i32);
                    }
                }
            };
            // If no thread can be had, the work goes unwatched.
            let _ = thread::Builder::new().spawn_scoped(scope, watch);
            work()
        })
    }
}
