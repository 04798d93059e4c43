//! Running a job without the GIL, while the caller's thread watches for signals.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, channel};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use pyo3::exceptions::PyBaseException;
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::errors::{InternalError, LimitError};

const SIGNAL_CHECKS: Duration = Duration::from_millis(20);

/// Pools that no job is using, with the process that their threads are in. A job has one to itself,
/// since in a shared pool another's work could be put on top of it and outlast its time limit.
static IDLE: Mutex<Vec<(u32, ThreadPool)>> = Mutex::new(Vec::new());

/// What a signal handler raised while a job ran, which is for the caller to raise.
pub type Interrupt = Option<Py<PyBaseException>>;

/// Python forks while it holds the GIL, so this lock is never held across a fork.
fn idle(_: Python<'_>) -> MutexGuard<'static, Vec<(u32, ThreadPool)>> {
    IDLE.lock().unwrap_or_else(PoisonError::into_inner)
}

fn take_pool(py: Python<'_>, threads: Option<usize>) -> PyResult<ThreadPool> {
    while let Some((process, pool)) = threads.is_none().then(|| idle(py).pop()).flatten() {
        if process == std::process::id() {
            return Ok(pool);
        }
        // A forked child has none of the threads, and must not signal them.
        std::mem::forget(pool);
    }
    let built = ThreadPoolBuilder::new()
        .num_threads(threads.unwrap_or(0))
        .build();
    built.map_err(|error| LimitError::new_err(format!("cannot start threads: {error}")))
}

/// Runs `job`, and turns a panic into an exception.
pub fn guarded<T>(job: impl FnOnce() -> PyResult<T>) -> PyResult<T> {
    catch_unwind(AssertUnwindSafe(job)).unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        let text = text
            .or(panic.downcast_ref::<&str>().copied())
            .unwrap_or("a panic");
        Err(InternalError::new_err(format!("internal error: {text}")))
    })
}

/// Runs `job` on so many `threads`. The first Ctrl-C raises the flag that it is given and waits for
/// what it has; a second one leaves it to end by itself.
pub fn run<T: Send + 'static>(
    py: Python<'_>,
    threads: Option<usize>,
    job: impl FnOnce(Arc<AtomicBool>) -> PyResult<T> + Send + 'static,
) -> PyResult<(T, Interrupt)> {
    run_watched(py, threads, &|| Ok(()), job)
}

/// As [`run`], calling `watch` on the caller's thread now and then. An error from it acts as Ctrl-C.
pub fn run_watched<T: Send + 'static>(
    py: Python<'_>,
    threads: Option<usize>,
    watch: &dyn Fn() -> PyResult<()>,
    job: impl FnOnce(Arc<AtomicBool>) -> PyResult<T> + Send + 'static,
) -> PyResult<(T, Interrupt)> {
    let (pool, stop) = (take_pool(py, threads)?, Arc::<AtomicBool>::default());
    let ((sender, mut receiver), flag) = (channel(), Arc::clone(&stop));
    pool.spawn(move || _ = sender.send(guarded(|| job(flag))));
    let (result, interrupt) = match wait(py, &mut receiver, watch) {
        Ok(result) => (result, None),
        Err(interrupt) => {
            stop.store(true, Ordering::Relaxed);
            (wait(py, &mut receiver, &|| Ok(()))?, Some(interrupt))
        }
    };
    if threads.is_none() {
        idle(py).push((std::process::id(), pool));
    }
    match (result, interrupt) {
        (Ok(value), interrupt) => Ok((value, interrupt.map(|raised| raised.into_value(py)))),
        (Err(error), interrupt) => Err(interrupt.unwrap_or(error)),
    }
}

/// Fails with what a signal handler or `watch` raises.
fn wait<T: Send>(
    py: Python<'_>,
    receiver: &mut Receiver<T>,
    watch: &dyn Fn() -> PyResult<()>,
) -> PyResult<T> {
    loop {
        let receiver = &mut *receiver;
        match py.detach(move || receiver.recv_timeout(SIGNAL_CHECKS)) {
            Ok(result) => return Ok(result),
            Err(_) => py.check_signals().and_then(|()| watch())?,
        }
    }
}
