//! The time that a piece of work may take, and plans that can be run only against it.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, OnceLock};

use super::{Cost, OutOfReach, Work, memory};
use crate::arith::effort::Allowance;
use crate::error::Cause;
use crate::settings::Progress;

/// Why work was not done.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[rustfmt::skip]
pub enum Halt {
    #[error("{0}")]
    OutOfReach(OutOfReach),
    #[error("cancelled")]
    Cancelled,
}

impl Cause for Halt {}

impl From<OutOfReach> for Halt {
    fn from(reason: OutOfReach) -> Self {
        Self::OutOfReach(reason)
    }
}

/// Counts estimated seconds against a limit.
pub struct Budget {
    limit: f64,
    /// In nanoseconds, so that the total does not depend on the order in which threads add to it.
    spent: AtomicU64,
    setup_paid: AtomicU64,
    /// The first denial to code that can only answer "unknown".
    denial: OnceLock<Halt>,
    pub progress: Arc<dyn Progress>,
}

fn nanoseconds(seconds: f64) -> u64 {
    (seconds * 1e9) as u64
}

impl Budget {
    pub fn new(limit: f64, progress: &Arc<dyn Progress>) -> Self {
        Self { limit, spent: 0.into(), setup_paid: 0.into(), denial: OnceLock::new(), progress: progress.clone() }
    }

    pub fn spent(&self) -> f64 {
        let [work, setup] = [&self.spent, &self.setup_paid].map(|counter| counter.load(Ordering::Relaxed) as f64);
        (work + setup) * 1e-9
    }

    pub fn limit(&self) -> f64 {
        self.limit
    }

    pub fn check_cancelled(&self) -> Result<(), Halt> {
        if self.progress.is_cancelled() { Err(Halt::Cancelled) } else { Ok(()) }
    }

    /// Refuses work that would not fit, without counting it.
    pub fn foresee(&self, cost: Cost, work: Work) -> Result<(), Halt> {
        self.check_cancelled()?;
        if !memory::fits(cost.bytes) {
            return Err(OutOfReach::Memory { work, bytes: cost.bytes, usable: memory::usable() }.into());
        }
        let unpaid_setup = (cost.setup_seconds - self.setup_paid.load(Ordering::Relaxed) as f64 * 1e-9).max(0.0);
        let seconds = cost.seconds + unpaid_setup;
        if self.spent() + seconds <= self.limit {
            Ok(())
        } else {
            Err(OutOfReach::Time { work, seconds, limit: self.limit }.into())
        }
    }

    /// Refuses work that fits neither enclosed nor exactly. The reason is that of the enclosure, which asks for less.
    pub fn foresee_either(
        &self,
        enclosed: Option<(Cost, Work)>,
        exact: Result<(Cost, Work), Halt>,
    ) -> Result<(), Halt> {
        let exactly = exact.and_then(|(cost, work)| self.foresee(cost, work));
        match enclosed {
            Some((cost, work)) if exactly.is_err() => self.foresee(cost, work),
            _ => exactly,
        }
    }

    pub fn charge(&self, cost: Cost, work: Work) -> Result<(), Halt> {
        self.foresee(cost, work)?;
        let added = nanoseconds(cost.seconds);
        self.spent.update(Ordering::Relaxed, Ordering::Relaxed, |spent| spent.saturating_add(added));
        self.setup_paid.fetch_max(nanoseconds(cost.setup_seconds), Ordering::Relaxed);
        Ok(())
    }

    /// Fails if some test answered "unknown" for lack of time.
    pub fn check_no_denial(&self) -> Result<(), Halt> {
        self.denial.get().cloned().map_or(Ok(()), Err)
    }
}

impl Allowance for Budget {
    fn grants(&self, seconds: f64) -> bool {
        let Err(halt) = self.charge(Cost::seconds(seconds), Work::Arithmetic) else { return true };
        self.denial.get_or_init(|| halt);
        false
    }
}

type PlannedJob<'a, T> = Box<dyn FnOnce(&Budget) -> Result<T, Halt> + 'a>;

/// Work with its cost. Only a budget can start it.
pub struct Plan<'a, T> {
    pub cost: Cost,
    pub work: Work,
    job: PlannedJob<'a, T>,
}

impl<'a, T> Plan<'a, T> {
    pub fn new(cost: Cost, work: Work, job: impl FnOnce(&Budget) -> Result<T, Halt> + 'a) -> Self {
        Self { cost, work, job: Box::new(job) }
    }

    pub fn map<U>(self, finish: impl FnOnce(T) -> U + 'a) -> Plan<'a, U>
    where
        T: 'a,
    {
        Plan::new(self.cost, self.work, move |budget| (self.job)(budget).map(finish))
    }

    pub fn run(self, budget: &Budget) -> Result<T, Halt> {
        self.run_unless_known(budget, None)
    }

    /// A result that is known already is charged for all the same, so that what fits a budget does
    /// not depend on what was asked before.
    pub fn run_unless_known(self, budget: &Budget, known: Option<T>) -> Result<T, Halt> {
        budget.charge(self.cost, self.work)?;
        let result = known.map_or_else(|| (self.job)(budget), Ok)?;
        budget.check_cancelled()?;
        Ok(result)
    }
}
