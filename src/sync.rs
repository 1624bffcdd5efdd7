//! Values that rayon's threads share.

use std::sync::{Mutex, MutexGuard, OnceLock};

use rayon::prelude::*;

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

/// The results for some items, in order, from all cores.
pub fn in_parallel<T: Send, U: Send>(items: impl IntoIterator<Item = T>, work: impl Fn(T) -> U + Sync) -> Vec<U> {
    let slots: Vec<_> = items.into_iter().map(|item| Mutex::new((Some(item), None))).collect();
    for_each_place(slots.len(), &|place| {
        let item = lock(&slots[place]).0.take();
        let result = item.map(&work);
        lock(&slots[place]).1 = result;
    });
    slots.iter().map(|slot| lock(slot).1.take().expect("each place is visited once")).collect()
}

/// It is not generic, so that rayon's long code is compiled once and not for each caller.
fn for_each_place(count: usize, work: &(dyn Fn(usize) + Sync)) {
    (0..count).into_par_iter().for_each(work);
}
