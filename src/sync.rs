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
