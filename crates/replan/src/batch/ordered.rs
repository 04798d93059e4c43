//! A parallel map over a stream that keeps the order and bounds the memory.
//!
//! Each thread takes the next item as soon as it is free, so a slow item holds back only the
//! output: later results wait for it in a queue. Threads pause only when that queue is full.

use std::collections::VecDeque;
use std::sync::{Barrier, Condvar, Mutex, MutexGuard, PoisonError};

use rayon::ThreadPool;

struct Output<R, F, E> {
    emit: F,
    /// The results from item `emitted` on, with their sizes; `None` while one is being worked on.
    queue: VecDeque<Option<(R, usize)>>,
    emitted: usize,
    queued_bytes: usize,
    error: Option<E>,
    /// Set by an error or a panic; nothing is emitted after it.
    closed: bool,
}

impl<R, F: FnMut(R) -> Result<(), E>, E> Output<R, F, E> {
    fn deliver(&mut self, index: usize, result: R, heap_bytes: usize) {
        let (at, bytes) = (index - self.emitted, heap_bytes + size_of::<(R, usize)>());
        if self.queue.len() <= at {
            self.queue.resize_with(at + 1, || None);
        }
        self.queue[at] = Some((result, bytes));
        self.queued_bytes += bytes;
        while !self.closed
            && let Some((result, bytes)) = self.queue.pop_front_if(|x| x.is_some()).flatten()
        {
            self.emitted += 1;
            self.queued_bytes -= bytes;
            // Closed beforehand, so that it stays closed if `emit` panics.
            self.closed = true;
            self.error = (self.emit)(result).err();
            self.closed = self.error.is_some();
        }
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

struct OnPanic<F: Fn()>(F);

impl<F: Fn()> Drop for OnPanic<F> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.0();
        }
    }
}

/// Gives `emit` the result of `work` on each item, in order, until it fails. `work` also returns
/// the bytes that its result holds, of which about `max_bytes` may wait at once.
pub(super) fn map_in_order<T, R: Send, E: Send>(
    pool: &ThreadPool,
    max_bytes: usize,
    items: impl Iterator<Item = T> + Send,
    work: impl Fn(T) -> (R, usize) + Sync,
    emit: impl FnMut(R) -> Result<(), E> + Send,
) -> Result<(), E> {
    let items = Mutex::new(items.fuse().enumerate());
    let output = Mutex::new(Output {
        emit,
        queue: VecDeque::new(),
        emitted: 0,
        queued_bytes: 0,
        error: None,
        closed: false,
    });
    let (room, start) = (Condvar::new(), Barrier::new(pool.current_num_threads()));
    pool.broadcast(|_| {
        // Otherwise a thread could steal part of another's item and begin this loop on top of it,
        // where it might wait for that very item.
        start.wait();
        let _release_the_others = OnPanic(|| {
            lock(&output).closed = true;
            room.notify_all();
        });
        loop {
            let full = |x: &mut Output<_, _, _>| !x.closed && x.queued_bytes > max_bytes;
            if (room.wait_while(lock(&output), full)).map_or(true, |output| output.closed) {
                return;
            }
            // A thread that finds no item goes back to the pool, and helps with the last ones.
            let Some((index, item)) = items.lock().ok().and_then(|mut items| items.next()) else {
                return;
            };
            let (result, bytes) = work(item);
            // Emitting under the lock makes a slow reader slow the work, rather than fill the queue.
            lock(&output).deliver(index, result, bytes);
            room.notify_all();
        }
    });
    lock(&output).error.take().map_or(Ok(()), Err)
}

#[cfg(test)]
mod tests {

    use super::*;

    fn pool(threads: usize) -> ThreadPool {
        let builder = rayon::ThreadPoolBuilder::new();
        builder.num_threads(threads).build().unwrap()
    }

    #[test]
    fn results_keep_their_order_even_with_no_room_and_nested_work() {
        for (threads, max_bytes) in [(1, 0), (2, 0), (5, 100), (5, usize::MAX)] {
            let mut seen = Vec::new();
            let work = |x: usize| (rayon::join(|| x, std::thread::yield_now).0, 8);
            let emit = |x| {
                seen.push(x);
                Ok::<_, ()>(())
            };
            map_in_order(&pool(threads), max_bytes, 0..300, work, emit).unwrap();
            assert!(seen.into_iter().eq(0..300));
        }
    }

    #[test]
    fn a_slow_item_lets_others_go_on_until_the_queue_is_full() {
        let (finished, changed) = (Mutex::new(Vec::new()), Condvar::new());
        let work = |x: usize| {
            if x == 0 {
                drop(changed.wait_while(lock(&finished), |done| done.len() < 100));
                // The other thread gets every chance to run on, which it must not take.
                (0..1000).for_each(|_| std::thread::yield_now());
            }
            lock(&finished).push(x);
            changed.notify_all();
            ((), 1 << 20)
        };
        map_in_order(&pool(2), 100 << 20, 0..500, work, Ok::<_, ()>).unwrap();
        let finished = lock(&finished);
        assert_eq!((finished.len(), finished[100]), (500, 0));
    }

    #[test]
    fn an_error_ends_an_endless_stream() {
        let mut last = 0;
        let emit = |x| {
            last = x;
            if x == 40 { Err("full") } else { Ok(()) }
        };
        let result = map_in_order(&pool(3), 1000, 0.., |x: u64| (x, 0), emit);
        assert_eq!((result, last), (Err("full"), 40));
    }

    #[test]
    #[should_panic = "item 7"]
    fn a_panic_reaches_the_caller() {
        let work = |x: u64| (assert!(x != 7, "item {x}"), 0);
        let _ = map_in_order(&pool(3), 0, 0.., work, Ok::<_, ()>);
    }
}
