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

    /// The watchdog for a search that starts now. It keeps only the limits that are too tight for
    /// the first passes over `graph`, so a long search never loses its answer.
    pub fn if_tight(self, graph: &Graph) -> Self {
        let items = graph.item_count();
        let ample_time = self.context.started.elapsed() + AMPLE_TIME_PER_ITEM.mul_f64(items as f64);
        let ample_memory = || memory::held().unwrap_or(0) + items * AMPLE_BYTES_PER_ITEM;
        Self {
            context: self.context,
            time_limit: TimeLimit(self.time_limit.0.filter(|&limit| limit < ample_time)),
            memory_limit: self.memory_limit.filter(|&limit| limit < ample_memory()),
        }
    }

    /// Runs `work`, and ends the process with status 3 before it passes a limit by more than it may:
    /// a fifth of the memory, or a second or a tenth of the time once `afterwards` has gone by too.
    pub fn computing<T>(self, afterwards: Duration, work: impl FnOnce() -> T) -> T {
        let end = self.time_limit.0.map(|limit| {
            let margin = (limit / 10).max(Duration::from_secs(1));
            (limit + margin * 9 / 10).saturating_sub(afterwards)
        });
        let most = self.memory_limit.map(|limit| limit + limit / 8);
        self.watch(
            end,
            most,
            "is too low for any result on a network this large",
            work,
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
