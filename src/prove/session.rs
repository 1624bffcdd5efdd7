//! One problem with its engine, and the costly results that its claims share.

use std::collections::{BTreeMap, HashMap};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, MutexGuard};

use super::eval::meter::Meter;
use super::eval::{Evaluated, Stop};
use crate::arith::rational::to_float;
use crate::arith::{Enclosure, ExactMatrix};
use crate::engine::rounded::{Sandwich, Side};
use crate::engine::{Engine, enumerate};
use crate::error::{Error, Result};
use crate::model::Problem;
use crate::rate::{self, Rate};
use crate::settings::{Method, Order, Settings};

/// Up to this n, the paper's claims have the fast engine's matrices confirmed by enumeration.
pub const CROSS_CHECK_N: usize = 7;
const REMEMBERED_IMAGES: usize = 256;

pub struct Session {
    pub problem: Problem,
    pub settings: Settings,
    pub engine: Engine,
    pub cross_check: bool,
    /// M is applied in floats. Such a session only proposes: its findings are never verdicts.
    pub approximate: bool,
    cross_checked: AtomicUsize,
    images: Mutex<Vec<(ExactMatrix, ExactMatrix)>>,
    exact_powers: Mutex<BTreeMap<usize, ExactMatrix>>,
    rounded_powers: Mutex<Vec<Sandwich>>,
    rates: Mutex<HashMap<Order, Result<Rate>>>,
}

/// No lock is held while computing, since rayon may run another claim's task on the waiting thread.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().expect("no holder panics")
}

fn unable(error: Error) -> Stop {
    Stop::Unable(error.to_string())
}

impl Session {
    pub fn new(problem: &Problem, settings: &Settings) -> Result<Self> {
        problem.require_dense_size()?;
        Ok(Self {
            problem: problem.clone(),
            settings: settings.clone(),
            engine: Engine::new(problem, settings)?,
            cross_check: false,
            approximate: false,
            cross_checked: AtomicUsize::new(0),
            images: Mutex::default(),
            exact_powers: Mutex::default(),
            rounded_powers: Mutex::default(),
            rates: Mutex::default(),
        })
    }

    pub fn in_floats(problem: &Problem, settings: &Settings) -> Result<Self> {
        Ok(Self { approximate: true, ..Self::new(problem, settings)? })
    }

    /// An engine that the user names and that cannot do the work is a usage error, not `undecided`.
    pub fn require_named_method(&self) -> Result<()> {
        if self.settings.method != Method::Auto {
            self.engine.admit_exact(Order::Rpcd, 64.0, 1, self.settings.seconds_per_claim())?;
        }
        Ok(())
    }

    pub fn meter(&self) -> Meter {
        Meter::new(self.settings.seconds_per_claim())
    }

    /// How many of the fast engine's matrices enumeration has confirmed.
    pub fn cross_checked(&self) -> usize {
        self.cross_checked.load(Ordering::Relaxed)
    }

    /// M applied to each of some symmetric matrices.
    pub fn apply_to_each(&self, matrices: &[ExactMatrix], meter: &Meter) -> Evaluated<Vec<ExactMatrix>> {
        if self.approximate {
            self.engine.admit_float(Order::Rpcd, matrices.len(), meter.limit()).map_err(unable)?;
            let (mut epoch, balance) =
                (self.engine.float_epoch(Order::Rpcd).map_err(unable)?, self.problem.hessian.balance());
            return Ok(matrices.iter().map(|x| balance.restore(&epoch(&balance.floats(x)))).collect());
        }
        let matrices: Vec<_> = matrices.iter().map(|x| x.clone().reduced()).collect();
        let recall = |x: &ExactMatrix| {
            let same =
                |known: &ExactMatrix| known.denominator() == x.denominator() && known.numerators() == x.numerators();
            lock(&self.images).iter().find(|(known, _)| same(known)).map(|(_, image)| image.clone())
        };
        let recalled: Vec<_> = matrices.iter().map(recall).collect();
        let mut seconds = 0.0;
        for (x, _) in matrices.iter().zip(&recalled).filter(|(_, image)| image.is_none()) {
            seconds += self.engine.admit_exact(Order::Rpcd, x.bits() as f64, 1, meter.limit()).map_err(unable)?.seconds;
        }
        meter.foresee(seconds, "applying M exactly")?;
        meter.charge(seconds)?;
        matrices.into_iter().zip(recalled).map(|(x, image)| image.map_or_else(|| self.apply(x), Ok)).collect()
    }

    fn apply(&self, x: ExactMatrix) -> Evaluated<ExactMatrix> {
        let image = self.engine.exact(Order::Rpcd, &x, 1).map_err(unable)?;
        if self.cross_check && self.problem.n() <= CROSS_CHECK_N && self.engine.method() != Method::Enumerate {
            if image != enumerate::expectation(self.problem.hessian.matrix(), &x, &*self.settings.progress) {
                return Err(Stop::Failed(Error::new(
                    "the fast engine and enumeration disagree. This is a bug: please report it with this command",
                )));
            }
            self.cross_checked.fetch_add(1, Ordering::Relaxed);
        }
        let mut images = lock(&self.images);
        if images.len() < REMEMBERED_IMAGES {
            images.push((x, image.clone()));
        }
        Ok(image)
    }

    /// Ā^(t), or a matrix on the given side of it that is short to write.
    pub fn abar(&self, t: usize, side: Option<Side>, meter: &Meter) -> Evaluated<ExactMatrix> {
        let a = self.problem.hessian.matrix();
        let advance = |x: &ExactMatrix, epochs: usize| {
            meter.charge(
                self.engine.admit_exact(Order::Rpcd, x.bits() as f64, epochs, meter.limit()).map_err(unable)?.seconds,
            )?;
            self.engine.exact(Order::Rpcd, x, epochs).map_err(unable)
        };
        let Some(side) = side else {
            let nearest = lock(&self.exact_powers).range(..=t).next_back().map(|(done, x)| (*done, x.clone()));
            let (done, start) = nearest.unwrap_or_else(|| (0, a.clone()));
            let power = if done == t { start } else { advance(&start, t - done)? };
            lock(&self.exact_powers).insert(t, power.clone());
            return Ok(power);
        };
        let mut powers = std::mem::take(&mut *lock(&self.rounded_powers));
        if powers.is_empty() {
            powers.push(Sandwich::exact(a.clone()));
        }
        while powers.len() <= t {
            let last = &powers[powers.len() - 1];
            powers.push(
                Sandwich { middle: advance(&last.middle, 1)?, error: last.error.clone() }
                    .rounded(self.rounding_bits(), &self.problem.hessian),
            );
        }
        let found = powers[t].side(side, &self.problem.hessian);
        *lock(&self.rounded_powers) = powers;
        Ok(found)
    }

    /// Enough to keep 64 bits of an Ā^(t) that shrinks by about (1 − δ)² an epoch.
    pub fn rounding_bits(&self) -> i64 {
        64 + (4.0 * self.problem.delta().map_or(1.0, to_float) * self.settings.epochs as f64) as i64
    }

    pub fn certified_rate(&self, order: Order, seconds: f64) -> Result<Rate> {
        if let Some(known) = lock(&self.rates).get(&order) {
            return known.clone();
        }
        let found = rate::certify(&self.engine, order, self.settings.digits, seconds);
        lock(&self.rates).entry(order).or_insert(found).clone()
    }

    pub fn rate(&self, order: Order) -> Evaluated<Enclosure> {
        let rate = self.certified_rate(order, self.settings.seconds_per_claim()).map_err(unable)?;
        rate.enclosure.ok_or_else(|| Stop::Unable(rate.shortfall.unwrap_or_default()))
    }

    /// The rates that have been certified so far, in a fixed order.
    pub fn rates_found(&self) -> Vec<Rate> {
        Order::ALL.iter().filter_map(|order| lock(&self.rates).get(order)?.clone().ok()).collect()
    }
}
