//! Ctrl-C as a flag that searches poll.

use std::sync::atomic::AtomicBool;
use std::sync::{Arc, LazyLock};

use signal_hook::consts::SIGINT;
use signal_hook::flag::{register, register_conditional_default};

/// From the first call on, Ctrl-C raises this flag and a second Ctrl-C ends the process.
/// Call it once the input is read: until then there is nothing to save.
pub fn flag() -> Arc<AtomicBool> {
    static FLAG: LazyLock<Arc<AtomicBool>> = LazyLock::new(|| {
        let flag = Arc::<AtomicBool>::default();
        // Without handlers Ctrl-C just ends the process, which is no reason to refuse to run.
        let _ = register_conditional_default(SIGINT, Arc::clone(&flag))
            .and_then(|_| register(SIGINT, Arc::clone(&flag)));
        flag
    });
    Arc::clone(&FLAG)
}
