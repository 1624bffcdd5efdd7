//! How much memory this process may use.

use std::sync::{Mutex, OnceLock};

use sysinfo::{ProcessRefreshKind, ProcessesToUpdate, System};

use crate::sync::lock;

/// Work below this size is never refused, which spares a small job the look at the machine.
const ALWAYS_FITS: f64 = 8e6;
/// The rest is for the allocator's waste, and for what an estimate leaves out.
const USABLE_SHARE: f64 = 0.75;
const ASSUMED_WHERE_UNKNOWN: f64 = 1e10;
/// Address space that a thread sets aside for its stack and its heap, used or not.
#[cfg(unix)]
const RESERVED_PER_THREAD: f64 = 1.05e8;

/// The number of workers of each `Share` in this process.
static SHARES: Mutex<Vec<u32>> = Mutex::new(Vec::new());

/// While it lives, this process runs one of so many workers that have the same memory.
pub struct Share(u32);

impl Share {
    pub fn among(workers: u32) -> Self {
        lock(&SHARES).push(workers);
        Self(workers)
    }
}

impl Drop for Share {
    fn drop(&mut self) {
        let mut shares = lock(&SHARES);
        let place = shares.iter().position(|&workers| workers == self.0).expect("it was entered");
        shares.swap_remove(place);
    }
}

pub fn fits(bytes: f64) -> bool {
    bytes <= ALWAYS_FITS || bytes <= usable()
}

/// Bytes that one piece of work may take: a share of the least among the machine's memory, the limit
/// of the process's own cgroup (a container's, or a Slurm job's), and its `ulimit -v` and `-d`.
pub fn usable() -> f64 {
    static LIMITS: OnceLock<(f64, f64)> = OnceLock::new();
    let (resident, address_space) =
        *LIMITS.get_or_init(|| (resident_limit().unwrap_or(ASSUMED_WHERE_UNKNOWN), address_space_limit()));
    let shares = lock(&SHARES);
    let workers = shares.iter().copied().max().unwrap_or(1);
    // Each process has an address space of its own, which only its threads share.
    USABLE_SHARE * (resident / f64::from(workers)).min(address_space / shares.len().max(1) as f64)
}

fn resident_limit() -> Option<f64> {
    let mut system = System::new().ok()?;
    system.refresh_memory();
    let machine = Some(system.total_memory()).filter(|&total| total > 0);
    let own_cgroup = sysinfo::get_current_pid().ok().and_then(|own| {
        let _ =
            system.refresh_processes_specifics(ProcessesToUpdate::Some(&[own]), false, ProcessRefreshKind::nothing());
        system.process(own)?.cgroup_limits()
    });
    let cgroup = own_cgroup.or_else(|| system.cgroup_limits()).map(|limits| limits.total_memory);
    machine.into_iter().chain(cgroup).min().map(|bytes| bytes as f64)
}

#[cfg(unix)]
fn address_space_limit() -> f64 {
    use rustix::process::{Resource, getrlimit};
    let limit = |resource| getrlimit(resource).current.map_or(f64::INFINITY, |bytes| bytes as f64);
    let reserved = RESERVED_PER_THREAD * (rayon::current_num_threads() + 1) as f64;
    (limit(Resource::As).min(limit(Resource::Data)) - reserved).max(ALWAYS_FITS)
}

#[cfg(not(unix))]
fn address_space_limit() -> f64 {
    f64::INFINITY
}
