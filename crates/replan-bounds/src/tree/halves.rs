//! Splitting work in two. The split depends on the work alone, never on the number of threads, so
//! that sums are taken in one order and every run finds the same placement.

/// The vector operations from which a second thread pays for waking it.
pub(crate) const PARALLEL_FROM: usize = 10_000;

/// Runs both closures, side by side if `split`.
pub(crate) fn both<A: Send, B: Send>(
    split: bool,
    a: impl FnOnce() -> A + Send,
    b: impl FnOnce() -> B + Send,
) -> (A, B) {
    if split { rayon::join(a, b) } else { (a(), b()) }
}

/// Runs `work` on independent parts of `items`, in parallel if `split`.
pub(crate) fn for_each_part<T: Send, E: Send>(
    items: &mut [T],
    split: bool,
    work: impl Fn(&mut [T]) -> Result<(), E> + Sync + Send,
) -> Result<(), E> {
    use rayon::prelude::*;
    match split {
        true => items.par_chunks_mut(16).try_for_each(work),
        false => work(items),
    }
}
