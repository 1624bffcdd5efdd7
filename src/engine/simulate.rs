//! Runs of an iteration in floats, from a seed.

use nalgebra::DVector;
use rand::RngExt;
use rand::seq::SliceRandom;
use rand_distr::StandardNormal;
use rayon::prelude::*;

use super::numeric::Numeric;
use super::{Budget, Cost, Engine, Halt, OutOfReach, Plan, Work};
use crate::arith::floats::FloatMatrix;
use crate::arith::rational::{fraction, power_of_two, to_float};
use crate::arith::{Rational, seeded};
use crate::model::{Iteration, Order, Schedule};
use crate::sync::in_parallel;

/// The observed rate is a mean over this many final epochs.
const OBSERVED_EPOCHS: usize = 10;
/// Values of f that are held at once.
const VALUES_PER_BATCH: usize = 1 << 19;

/// Standard normal entries, to three decimals so that exact work on them is short.
pub fn random_start(n: usize, seed: u64) -> Vec<Rational> {
    let mut rng = seeded::stream(seed, 0);
    (0..n).map(|_| fraction((1000.0 * rng.sample::<f64, _>(StandardNormal)).round() as i64, 1000)).collect()
}

/// Objectives are kept as logarithms, since a long run takes them below the least float.
pub struct Simulator<'a> {
    engine: &'a Engine,
    steps: Numeric,
    objective: FloatMatrix,
    /// S⁻¹x⁰, the start for the balanced matrix.
    start: DVector<f64>,
    schedule: Schedule,
    /// The running sums of the probabilities, where steps are drawn.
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
    pub expected: Result<Vec<f64>, Halt>,
}

pub fn cost(iteration: &Iteration, epochs: usize, runs: usize) -> Cost {
    let (n, terms) = (iteration.size() as f64, iteration.steps.terms() as f64);
    let per_epoch = 1e-7 + terms * (2e-8 + n * 2e-10) + n * n * 1e-10;
    Cost::new(
        (epochs + 1) as f64 * runs as f64 * per_epoch + n * n * 1e-7,
        100.0 * n * n.max(terms) + 1e3 * epochs as f64,
    )
}

impl<'a> Simulator<'a> {
    pub fn new(engine: &'a Engine, order: Order, start: &[Rational], seed: u64) -> Result<Self, Halt> {
        let (iteration, balance) = (&engine.iteration, engine.iteration.norm.balance());
        let start = DVector::from_fn(start.len(), |i, _| to_float(&(&start[i] * power_of_two(-balance.exponents[i]))));
        if !(1e-150..1e150).contains(&start.amax()) {
            return Err(OutOfReach::StartRange.into());
        }
        let steps = Numeric::balanced(iteration);
        let is_finite = steps.right.iter().chain(steps.closing.iter().flatten()).all(|entry| entry.is_finite());
        if iteration.norm.is_singular_to_floats() || !is_finite {
            return Err(OutOfReach::SingularToFloats.into());
        }
        let (schedule, mut cumulative) = (order.schedule(iteration), Vec::new());
        if let Schedule::Drawn { probabilities, .. } = &schedule {
            for probability in probabilities {
                cumulative.push(cumulative.last().unwrap_or(&0.0) + to_float(probability));
            }
        }
        let objective = balance.floats(iteration.objective.matrix());
        Ok(Self { engine, steps, objective, start, schedule, cumulative, order, seed })
    }

    fn steps_per_epoch(&self) -> usize {
        self.schedule.steps_per_epoch(&self.engine.iteration)
    }

    /// ln f of the first run at the start, and after each of its first few steps.
    pub fn first_steps(&self, count: usize) -> Vec<f64> {
        self.run(0, 1, count)
    }

    /// ln f at the start and after every `stride` steps, `count` times. Each run has its own stream.
    fn run(&self, run: u64, stride: usize, count: usize) -> Vec<f64> {
        let (length, mut amounts) = (self.steps_per_epoch(), Vec::new());
        let mut rng = seeded::stream(self.seed, run + 1);
        let (mut x, mut log_scale) = (self.start.clone(), 0.0);
        let mut permutation: Vec<usize> = (0..length).collect();
        let mut record = |x: &mut DVector<f64>| {
            let size = x.amax();
            if size > 0.0 {
                *x /= size;
                log_scale += 2.0 * size.ln();
            }
            (0.5 * x.dot(&(&self.objective * &*x))).max(0.0).ln() + log_scale
        };
        let mut curve = vec![record(&mut x)];
        for (taken, place) in (0..stride * count).zip((0..length).cycle()) {
            let step = match &self.schedule {
                Schedule::Fixed(sequence) => sequence[place],
                Schedule::Drawn { .. } => {
                    let draw: f64 = rng.random();
                    self.cumulative.partition_point(|&sum| sum <= draw).min(length - 1)
                }
                Schedule::Reshuffled | Schedule::ShuffledOnce => {
                    if taken == 0 || (place == 0 && matches!(self.schedule, Schedule::Reshuffled)) {
                        permutation.shuffle(&mut rng);
                    }
                    permutation[place]
                }
            };
            self.steps.step(step, &mut x, &mut amounts);
            if let Some(closing) = self.steps.closing.as_ref().filter(|_| place + 1 == length) {
                x = closing * x;
            }
            if (taken + 1) % stride == 0 {
                curve.push(record(&mut x));
            }
        }
        curve
    }

    /// Several runs, beside the expected objective where that takes at most `seconds`.
    pub fn simulate(&self, runs: usize, epochs: usize, seconds: f64) -> Plan<'_, Simulated> {
        Plan::new(cost(&self.engine.iteration, epochs, runs), Work::Simulation, move |budget| {
            let (first_run, means) = self.average(runs, epochs, budget)?;
            let for_expectation = Budget::new(seconds, &budget.progress);
            let expected = self.engine.expected_log_objective(self.order, &self.start, epochs, &for_expectation);
            Ok(Simulated { order: self.order, observed_rate: observed_rate(&first_run), first_run, means, expected })
        })
    }

    /// The first run, and the means of all.
    fn average(&self, runs: usize, epochs: usize, budget: &Budget) -> Result<(Vec<f64>, Vec<Mean>), Halt> {
        budget.progress.add_steps(runs as u64);
        let (mut moments, mut first_run) = (vec![Moments::default(); epochs + 1], Vec::new());
        let one_run = |run: usize| {
            budget.check_cancelled()?;
            budget.progress.step();
            Ok(self.run(run as u64, self.steps_per_epoch(), epochs))
        };
        // Runs are added in their own order, so the sums do not depend on the threads.
        let batch = (VALUES_PER_BATCH / (epochs + 1)).max(rayon::current_num_threads());
        for first in (0..runs).step_by(batch) {
            let mut curves: Vec<_> =
                in_parallel(first..runs.min(first + batch), one_run).into_iter().collect::<Result<_, Halt>>()?;
            let add_epoch =
                |(epoch, sums): (usize, &mut Moments)| curves.iter().for_each(|curve| sums.add(curve[epoch]));
            moments.par_iter_mut().enumerate().with_min_len(16).for_each(add_epoch);
            if first == 0 {
                first_run = curves.swap_remove(0);
            }
        }
        Ok((first_run, moments.iter().map(Moments::mean).collect()))
    }
}

/// The geometric mean of f's ratio over the last ten epochs; `None` when f was already zero.
fn observed_rate(curve: &[f64]) -> Option<f64> {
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
