//! Ends the process with status 3, and not with an abort, when the system refuses memory.
//!
//! Under `ulimit -v` one growing table can pass the limit in a single step, which no watchdog sees
//! coming, and on stable Rust only the allocator learns of the refusal.
#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::io::{self, Write};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};

use replan::{SolveError, Stop};
use replan_report::json::{Outcome, write_line};

use crate::context::Context;
use crate::status::Status;

const MESSAGE: &str = "error: the memory limit was hit: the system refused more memory; \
                       raise `ulimit -v`, or use a machine with more\n";

#[global_allocator]
static ALLOCATOR: Exiting = Exiting;
/// The result for scripts, which is made beforehand since making it takes memory.
static JSON: OnceLock<Vec<u8>> = OnceLock::new();
/// Whether standard output is still empty, so that this result can stand there alone.
static JSON_IS_DUE: AtomicBool = AtomicBool::new(false);

/// Runs `work`, which prints no result. If memory is refused meanwhile, `--json` gets one.
pub fn before_output<T>(context: &Context, work: impl FnOnce() -> T) -> T {
    if context.json {
        JSON.get_or_init(|| {
            // Standard output makes its buffer on first use.
            let _ = io::stdout();
            let (mut line, error) = (Vec::new(), SolveError::Stopped(Stop::MemoryLimit));
            write_line(&mut line, &Outcome::failure(&error)).expect("memory takes any line");
            line
        });
    }
    JSON_IS_DUE.store(true, Ordering::Relaxed);
    let result = work();
    JSON_IS_DUE.store(false, Ordering::Relaxed);
    result
}

struct Exiting;

// SAFETY: each method hands its arguments to `System` unchanged and returns its answer, so the
// contract is that of `System`. The only other way out is `refused`, which does not unwind.
unsafe impl GlobalAlloc for Exiting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        granted(unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        granted(unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        granted(unsafe { System.realloc(block, layout, size) })
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { System.dealloc(block, layout) }
    }
}

#[inline]
fn granted(block: *mut u8) -> *mut u8 {
    if block.is_null() {
        refused();
    }
    block
}

/// Takes no memory. A panic cannot leave a function of the C ABI.
#[cold]
extern "C" fn refused() -> ! {
    // The lock keeps a second thread from saying it all again.
    let mut stderr = io::stderr().lock();
    if let Some(line) = JSON.get().filter(|_| JSON_IS_DUE.load(Ordering::Relaxed)) {
        let _ = io::stdout().write_all(line);
    }
    let _ = stderr.write_all(MESSAGE.as_bytes());
    signal_hook::low_level::exit(Status::LimitHit as i32)
}
