//! Values that rayon's threads share.

use std::sync::{Mutex, MutexGuard, OnceLock};

/// No lock is held while computing, since rayon may run another claim's task on the waiting thread.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().expect("no holder panics")
}

/// Unlike `get_or_init`, this holds no lock while it computes: a rayon worker that waits inside
/// `compute` may pick up another task that wants the same cell.
pub fn cached<T>(cell: &OnceLock<T>, compute: impl FnOnce() -> T) -> &T {
    cell.get().unwrap_or_else(|| {
        let value = compute();
        cell.get_or_init(|| value)
    })
}

/// The results for some items, in order. Two are in work at a time: enough to fill the cores while one has work that it
/// cannot share, and not so many that they crowd the memory.
pub fn two_at_a_time<T: Sync, U: Send>(items: &[T], work: impl Fn(&T) -> U + Sync) -> Vec<U> {
    let queue = Mutex::new(items.iter().enumerate());
    let next = || lock(&queue).next();
    let lane = || std::iter::from_fn(next).map(|(place, item)| (place, work(item))).collect::<Vec<_>>();
    let (mut results, others) = rayon::join(lane, lane);
    results.extend(others);
    results.sort_by_key(|(place, _)| *place);
    results.into_iter().map(|(_, result)| result).collect()
}
