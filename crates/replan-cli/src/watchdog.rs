//! Holds the steps that take no budget to the time and memory limits, by ending the process.
//!
//! Those steps are reading, where a pipe can block for ever, and the first passes of a search over
//! the network. Nothing of value has been found or written by then.

use std::path::Path;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use replan::{Options, SolveError, Stop};

use crate::context::Context;
use crate::flags::TimeLimit;
use crate::status::Status;
use crate::{allocator, interrupt, memory};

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
    /// Whether to mind what the machine and the control group have left.
    minds_system: bool,
    /// The time limit, whether or not it is minded here.
    whole_time: Option<Duration>,
}

/// Where a step is ended.
struct Bounds {
    /// Counted from the start of the process.
    time: Option<Duration>,
    /// The bytes that the user allows.
    allowed: Option<usize>,
    /// The bytes that the system has.
    available: Option<usize>,
}

impl Bounds {
    /// The bound that is passed, and what to do about it.
    fn passed(&self, elapsed: Duration, held: Option<usize>) -> Option<(Stop, &'static str)> {
        let is_over = |most: Option<usize>| most.is_some_and(|x| held > Some(x.max(LEAST_MEMORY)));
        if self.time.is_some_and(|end| elapsed > end) {
            return Some((Stop::TimeLimit, "raise --time-limit"));
        }
        if is_over(self.allowed) {
            return Some((Stop::MemoryLimit, "raise --memory-limit"));
        }
        let advice = "the machine or the control group has no more to give";
        is_over(self.available).then_some((Stop::MemoryLimit, advice))
    }
}

impl<'a> Watchdog<'a> {
    pub fn new(context: &'a Context, time_limit: TimeLimit, memory_limit: Option<usize>) -> Self {
        Self {
            context,
            time_limit,
            memory_limit,
            minds_system: true,
            whole_time: time_limit.0,
        }
    }

    /// For a command whose only limit is the memory that the system has.
    pub fn of_system(context: &'a Context) -> Self {
        Self::new(context, TimeLimit(None), None)
    }

    /// Runs `read`, and ends the process with status 3 if it passes a limit.
    pub fn reading<T>(self, paths: &[&Path], read: impl FnOnce() -> T) -> T {
        let small = |path: &&Path| {
            (path.metadata()).is_ok_and(|file| file.is_file() && file.len() < SMALL_FILE)
        };
        if paths.iter().all(small) {
            return allocator::before_output(self.context, read);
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
    /// the first passes over so many sites and links, so a long search never loses its answer.
    pub fn if_tight(self, items: usize) -> Self {
        let ample_time = self.context.started.elapsed() + AMPLE_TIME_PER_ITEM.mul_f64(items as f64);
        let ample_memory = || memory::held().unwrap_or(0) + items * AMPLE_BYTES_PER_ITEM;
        let is_short = || memory::ceiling().is_some_and(|most| most < ample_memory());
        Self {
            context: self.context,
            whole_time: self.whole_time,
            minds_system: items * AMPLE_BYTES_PER_ITEM > LEAST_MEMORY && is_short(),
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

    /// The limits of a step that starts now, and after which `afterwards` must be left.
    pub fn what_is_left(self, afterwards: Duration) -> Options {
        let mut options = Options::default().with_interrupt(interrupt::flag());
        let spent = self.context.started.elapsed() + afterwards;
        options.time_limit = self.whole_time.map(|limit| limit.saturating_sub(spent));
        options
    }

    /// `end` counts from the start of the process.
    fn watch<T>(
        self,
        end: Option<Duration>,
        most_bytes: Option<usize>,
        fault: &str,
        work: impl FnOnce() -> T,
    ) -> T {
        let bounds = Bounds {
            time: end,
            allowed: most_bytes,
            available: self.minds_system.then(memory::ceiling).flatten(),
        };
        let work = || allocator::before_output(self.context, work);
        if end.is_none() && most_bytes.or(bounds.available).is_none() {
            return work();
        }
        let passed = || bounds.passed(self.context.started.elapsed(), memory::held());
        thread::scope(|scope| {
            let (_working, ended) = mpsc::channel::<()>();
            let watch = move || {
                while ended.recv_timeout(INTERVAL) == Err(RecvTimeoutError::Timeout) {
                    if let Some((stop, advice)) = passed() {
                        self.context.print_failure(&SolveError::Stopped(stop));
                        self.context
                            .error(format_args!("the {stop} {fault}; {advice}"));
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_system_s_memory_binds_whatever_the_user_allows() {
        for allowed in [None, Some(900 << 20)] {
            let bounds = Bounds {
                time: None,
                allowed,
                available: Some(100 << 20),
            };
            let passed = |mebibytes: usize| bounds.passed(Duration::ZERO, Some(mebibytes << 20));
            assert_eq!(passed(99), None);
            let (stop, advice) = passed(101).unwrap();
            assert!(stop == Stop::MemoryLimit && advice.contains("control group"));
        }
    }
}
