//! The Bernstein coefficients of a goal on one box. They are screened in floats, and only the doubtful ones
//! are computed exactly.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use itertools::Itertools;
use num_bigint::BigInt;
use num_traits::Zero;
use rayon::prelude::*;

use super::algebra::longest;
use super::goal::Goal;
use super::screen::{Near, Screened};
use crate::arith::Rational;
use crate::arith::bernstein::{Basis, Rounded, Side};
use crate::arith::effort::multiplication;
use crate::arith::rational::{size, to_float};
use crate::prove::eval::Evaluated;
use crate::prove::eval::meter::Meter;
use crate::prove::eval::symbol::{Poly, Symbol};
use crate::sync::in_parallel;

const BYTES_PER_NUMBER: f64 = 48.0;
const SCREENED_AT_ONCE: usize = 1 << 13;
/// Fewer are not worth a second thread.
const SCREENED_BY_A_THREAD: usize = 256;

/// What it takes to find all coefficients of some polynomials exactly.
pub struct Conversion {
    pub bits: f64,
    bytes: f64,
    seconds: f64,
}

impl Conversion {
    /// Of the coefficients, this share is kept.
    pub fn of(polys: &[Poly], degrees: &[usize], sides: &[Side], share: f64) -> Self {
        let all: f64 = degrees.iter().map(|&degree| degree as f64 + 1.0).product();
        let growth_on =
            |(&degree, side): (&usize, &Side)| (degree as u64 * size(&side.lower).max(size(&side.upper))) as f64;
        let growth = degrees.iter().zip(sides).map(growth_on);
        let bits = longest(polys) + growth.clone().sum::<f64>();
        let used = polys.iter().filter(|poly| !poly.is_zero()).count() as f64;
        let each = 1e-8 + multiplication(bits, growth.fold(1.0, f64::max)) / 4.0;
        let setting_up: f64 = degrees.iter().map(|&degree| 2e-6 + (degree as f64).powi(3) * each).sum();
        let changing = all * used * (2e-8 + (0.1 + share) * degrees.iter().sum::<usize>() as f64 * each / 2.0);
        let bytes = all * (2.0 + share * used) * (BYTES_PER_NUMBER + bits / 8.0);
        Self { bits, bytes, seconds: setting_up + changing }
    }

    pub fn charge(&self, meter: &Meter) -> Evaluated<()> {
        meter.require_memory(self.bytes)?;
        meter.charge(self.seconds)
    }

    fn charge_in_floats(&self, meter: &Meter) -> Evaluated<()> {
        meter.require_memory(self.bytes / 3.0)?;
        meter.charge(self.seconds / 12.0)
    }
}

pub struct Coefficients {
    pub basis: Basis<Symbol>,
    /// For each polynomial of the goal.
    rounded: Vec<Vec<Rounded>>,
    exact: OnceLock<Vec<Vec<BigInt>>>,
    conversion: Conversion,
    /// How many have been computed exactly on their own.
    singles: AtomicUsize,
}

/// The test that a goal's coefficients are put to.
pub struct CoefficientTest<'a> {
    pub goal: &'a Goal,
    /// The power of rho that the goal has.
    pub sigma: Rational,
    /// Whether the coefficient at a place must pass strictly.
    pub is_strict: &'a (dyn Fn(usize) -> bool + Sync),
}

impl Coefficients {
    pub fn new(goal: &Goal, basis: Basis<Symbol>, conversion: Conversion, meter: &Meter) -> Evaluated<Self> {
        conversion.charge_in_floats(meter)?;
        let rounded = in_parallel(goal.polys.iter(), |poly| basis.coefficients(poly));
        Ok(Self { basis, rounded, exact: OnceLock::new(), conversion, singles: 0.into() })
    }

    pub fn screen(&self, test: &CoefficientTest, sigma: f64, place: usize) -> Screened {
        let (length, error) = (test.goal.length(), 2.0 * self.basis.error());
        let part = |k: usize| self.rounded.get(k).and_then(|all| all.get(place)).copied().unwrap_or_default();
        let near = |k: usize| {
            let (base, slope) = (part(k), part(length + k));
            Near { middle: base.value + sigma * slope.value, radius: error * (base.size + sigma * slope.size) }
        };
        test.goal.form.screen(&(0..length).map(near).collect_vec(), (test.is_strict)(place))
    }

    fn passes_exactly(&self, test: &CoefficientTest, place: usize) -> bool {
        let part = |k: usize| match self.exact.get() {
            Some(all) => all.get(k).and_then(|all| all.get(place)).cloned().unwrap_or_default(),
            None => test.goal.polys.get(k).map_or_else(BigInt::zero, |poly| self.basis.coefficient(poly, place)),
        };
        let (length, sigma) = (test.goal.length(), &test.sigma);
        let numbers = (0..length).map(|k| part(k) * sigma.denom() + part(length + k) * sigma.numer()).collect_vec();
        test.goal.form.holds(&numbers, (test.is_strict)(place))
    }

    /// Pays for this many exact tests. Coefficients are computed one by one until that has cost as much as all would.
    fn prepare_exact(&self, goal: &Goal, count: usize, meter: &Meter) -> Evaluated<()> {
        meter.charge(count as f64 * goal.form.seconds(goal.length(), self.conversion.bits))?;
        if self.exact.get().is_some() {
            return Ok(());
        }
        let single = 1e-7 * goal.polys.iter().map(|poly| poly.terms().len()).sum::<usize>() as f64;
        let so_far = self.singles.fetch_add(count, Ordering::Relaxed) + count;
        if so_far as f64 * single <= self.conversion.seconds {
            return meter.charge(count as f64 * single);
        }
        self.conversion.charge(meter)?;
        let all = in_parallel(goal.polys.iter(), |poly| self.basis.coefficients(poly));
        self.exact.get_or_init(|| all);
        Ok(())
    }

    /// One of some places whose coefficient does not pass.
    pub fn failure(&self, test: &CoefficientTest, places: &[usize], meter: &Meter) -> Evaluated<Option<usize>> {
        let (goal, sigma) = (test.goal, to_float(&test.sigma));
        let fits_a_float = test.sigma.is_zero() || (1e-100..1e100).contains(&sigma);
        let mut doubtful = Vec::new();
        for batch in places.chunks(SCREENED_AT_ONCE) {
            meter.charge(batch.len() as f64 * goal.form.seconds(goal.length(), 0.0) / 20.0)?;
            let screen =
                |&place: &usize| if fits_a_float { self.screen(test, sigma, place) } else { Screened::Doubtful };
            let found: Vec<Screened> = batch.par_iter().with_min_len(SCREENED_BY_A_THREAD).map(screen).collect();
            if let Some(k) = found.iter().position(|&screened| screened == Screened::Fails) {
                return Ok(Some(batch[k]));
            }
            doubtful.extend(found.iter().positions(|&screened| screened == Screened::Doubtful).map(|k| batch[k]));
        }
        // In ever longer batches, since a goal that fails mostly does so at once.
        let (mut rest, mut length) = (doubtful.as_slice(), 1);
        while let Some(batch) = rest.split_off(..length.min(rest.len())).filter(|batch| !batch.is_empty()) {
            self.prepare_exact(goal, batch.len(), meter)?;
            let failure = batch.par_iter().copied().find_first(|&place| !self.passes_exactly(test, place));
            if failure.is_some() {
                return Ok(failure);
            }
            length = (2 * length).min(SCREENED_BY_A_THREAD);
        }
        Ok(None)
    }
}
