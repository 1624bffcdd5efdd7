//! Algorithm 1 with exact line search, in floats, from a seed.

use nalgebra::DVector;
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;
use rayon::prelude::*;

use super::Engine;
use super::cost::Cost;
use super::independent::probabilities;
use crate::arith::Rational;
use crate::arith::floats::FloatMatrix;
use crate::arith::rational::{fraction, power_of_two, to_float};
use crate::error::{Result, bail};
use crate::settings::Order;

/// The paper averages its observed rate over this many final epochs.
const OBSERVED_EPOCHS: usize = 10;
/// Values of f that are held at once.
const VALUES_PER_BATCH: usize = 1 << 19;

/// Standard normal entries, to three decimals so that exact work on them is short.
pub fn random_start(n: usize, seed: u64) -> Vec<Rational> {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    (0..n).map(|_| fraction((1000.0 * rng.sample::<f64, _>(StandardNormal)).round() as i64, 1000)).collect()
}

/// Objectives are kept as logarithms, since a long run takes them below the least float.
pub struct Simulator {
    a: FloatMatrix,
    /// S⁻¹x⁰, the start for the balanced matrix.
    start: DVector<f64>,
    cumulative: Vec<f64>,
    order: Order,
    seed: u64,
}

/// The mean of f over several runs at one epoch.
pub struct Mean {
    pub log_mean: f64,
    /// The standard error over the mean; `None` for a single run.
    pub relative_error: Option<f64>,
}

/// Curves of ln f by epoch, from the start on.
pub struct Simulated {
    pub order: Order,
    pub first_run: Vec<f64>,
    pub observed_rate: Option<f64>,
    pub means: Vec<Mean>,
    pub expected: Result<Vec<f64>>,
}

impl Simulator {
    pub fn new(engine: &Engine, order: Order, start: &[Rational], seed: u64) -> Result<Self> {
        let exponents = engine.hessian.balance().exponents;
        let start = DVector::from_iterator(
            start.len(),
            start.iter().zip(exponents).map(|(x, e)| to_float(&(x * power_of_two(-e)))),
        );
        let cumulative = probabilities(&engine.hessian, order)
            .iter()
            .scan(0.0, |sum, p| {
                *sum += to_float(p);
                Some(*sum)
            })
            .collect();
        if !(1e-150..1e150).contains(&start.amax()) {
            bail!("f at the start (--x0) is zero, or beyond the range of floating point");
        }
        if engine.hessian.is_singular_to_floats() {
            bail!("A is too near singular for a simulation in floating point (condition number above about 1e15)");
        }
        Ok(Self { a: engine.balanced_matrix(), start, cumulative, order, seed })
    }

    pub fn cost(n: usize, epochs: usize, runs: usize) -> Cost {
        let (n, values) = (n as f64, (epochs + 1) as f64 * runs as f64);
        Cost { seconds: values * (1e-7 + n * (2e-8 + n * 3e-10)), bytes: 8.0 * n * n + 1e3 * epochs as f64 }
    }

    /// ln f at the start and after every `stride` iterations, `count` times. Each run has its own stream.
    pub fn run(&self, run: u64, stride: usize, count: usize) -> Vec<f64> {
        let n = self.a.nrows();
        let mut rng = ChaCha8Rng::seed_from_u64(self.seed);
        rng.set_stream(run + 1);
        let (mut x, mut log_scale) = (self.start.clone(), 0.0);
        let mut permutation: Vec<usize> = (0..n).collect();
        let mut record = |x: &mut DVector<f64>| {
            let size = x.amax();
            if size > 0.0 {
                *x /= size;
                log_scale += 2.0 * size.ln();
            }
            (0.5 * x.dot(&(&self.a * &*x))).max(0.0).ln() + log_scale
        };
        let mut curve = vec![record(&mut x)];
        for iteration in 0..stride * count {
            if self.order == Order::Rpcd && iteration % n == 0 {
                permutation.shuffle(&mut rng);
            }
            let i = match self.order {
                Order::Rpcd | Order::Ccd => permutation[iteration % n],
                Order::Rcd | Order::RcdWeighted => {
                    let draw: f64 = rng.random();
                    self.cumulative.partition_point(|&sum| sum <= draw).min(n - 1)
                }
            };
            x[i] -= self.a.column(i).dot(&x) / self.a[(i, i)];
            if (iteration + 1) % stride == 0 {
                curve.push(record(&mut x));
            }
        }
        curve
    }

    /// Several runs, beside the expected objective where that takes at most `seconds`.
    pub fn simulate(&self, engine: &Engine, runs: usize, epochs: usize, seconds: f64) -> Simulated {
        engine.progress.add_steps(runs as u64);
        let (mut moments, mut first_run) = (vec![Moments::default(); epochs + 1], Vec::new());
        // Runs are added in their own order, so the sums do not depend on the threads.
        let batch = (VALUES_PER_BATCH / (epochs + 1)).max(rayon::current_num_threads());
        for first in (0..runs).step_by(batch) {
            let one_run = |run: usize| self.run(run as u64, self.a.nrows(), epochs);
            let numbers = first..runs.min(first + batch);
            let mut curves: Vec<_> = numbers.into_par_iter().map(one_run).inspect(|_| engine.progress.step()).collect();
            let add_epoch =
                |(epoch, sums): (usize, &mut Moments)| curves.iter().for_each(|curve| sums.add(curve[epoch]));
            moments.par_iter_mut().enumerate().with_min_len(16).for_each(add_epoch);
            if first == 0 {
                first_run = curves.swap_remove(0);
            }
        }
        let means = moments.iter().map(Moments::mean).collect();
        let expected = engine
            .admit_float(self.order, epochs, seconds)
            .and_then(|_| engine.expected_log_objective(self.order, &self.start, epochs));
        Simulated { order: self.order, observed_rate: observed_rate(&first_run), first_run, means, expected }
    }
}

/// The geometric mean of f's ratio over the last ten epochs; `None` when f was already zero.
pub fn observed_rate(curve: &[f64]) -> Option<f64> {
    let span = OBSERVED_EPOCHS.min(curve.len() - 1);
    let (before, last) = (curve[curve.len() - 1 - span], curve[curve.len() - 1]);
    Some(((last - before) / span as f64).exp()).filter(|rate| rate.is_finite())
}

/// Welford's running mean and squared deviations, in units of the largest value so far.
#[derive(Clone)]
struct Moments {
    count: f64,
    log_unit: f64,
    mean: f64,
    squares: f64,
}

impl Default for Moments {
    fn default() -> Self {
        Self { count: 0.0, log_unit: f64::MIN, mean: 0.0, squares: 0.0 }
    }
}

impl Moments {
    fn add(&mut self, log_value: f64) {
        if log_value > self.log_unit {
            let shrink = (self.log_unit - log_value).exp();
            self.mean *= shrink;
            self.squares *= shrink * shrink;
            self.log_unit = log_value;
        }
        let value = (log_value - self.log_unit).exp();
        let deviation = value - self.mean;
        self.count += 1.0;
        self.mean += deviation / self.count;
        self.squares += deviation * (value - self.mean);
    }

    fn mean(&self) -> Mean {
        let standard_error = (self.squares / (self.count - 1.0) / self.count).sqrt();
        Mean {
            log_mean: self.mean.ln() + self.log_unit,
            relative_error: Some(standard_error / self.mean).filter(|error| error.is_finite()),
        }
    }
}
