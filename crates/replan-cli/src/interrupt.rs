//! Ctrl-C as a flag that searches poll, and as something that can wait for a file.

use std::ffi::c_int;
use std::io;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock, Mutex, Once, PoisonError};

use signal_hook::SigId;
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag::{register, register_conditional_default, register_usize};
use signal_hook::low_level::{raise, unregister};

/// Whether Ctrl-C was pressed.
static RAISED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);
/// Whether the next Ctrl-C ends the process.
static FATAL: LazyLock<Arc<AtomicBool>> = LazyLock::new(|| Arc::new(true.into()));
/// What signals do now; nothing of ours if it is empty.
static ACTIONS: Mutex<Vec<SigId>> = Mutex::new(Vec::new());

/// From the first call on, Ctrl-C raises this flag and a second Ctrl-C ends the process.
/// Call it once the input is read: until then there is nothing to save.
pub fn flag() -> Arc<AtomicBool> {
    static BEGUN: Once = Once::new();
    BEGUN.call_once(|| {
        switch_to(usual_actions());
        FATAL.store(false, Ordering::SeqCst);
    });
    Arc::clone(&RAISED)
}

/// Runs `work` to its end. A Ctrl-C or SIGTERM that comes meanwhile takes effect afterwards.
pub fn deferred<T>(work: impl FnOnce() -> T) -> T {
    let pending = Arc::<AtomicUsize>::default();
    let note = |signal| register_usize(signal, Arc::clone(&pending), signal as usize);
    switch_to([SIGINT, SIGTERM].map(note));
    let result = work();
    switch_to(usual_actions());
    if let signal @ 1.. = pending.load(Ordering::SeqCst) {
        // If that fails the run goes on, as after a signal that came too late.
        let _ = raise(signal as c_int);
    }
    result
}

fn usual_actions() -> [io::Result<SigId>; 4] {
    [
        register_conditional_default(SIGTERM, Arc::new(true.into())),
        register_conditional_default(SIGINT, Arc::clone(&FATAL)),
        register(SIGINT, Arc::clone(&FATAL)),
        register(SIGINT, Arc::clone(&RAISED)),
    ]
}

/// Keeps these actions in place of the earlier ones. Without one a signal just ends the process,
/// which is no reason to refuse to run.
fn switch_to(actions: impl IntoIterator<Item = io::Result<SigId>>) {
    let mut current = ACTIONS.lock().unwrap_or_else(PoisonError::into_inner);
    for earlier in std::mem::replace(&mut *current, actions.into_iter().flatten().collect()) {
        unregister(earlier);
    }
}
