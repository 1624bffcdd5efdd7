//! The factor of random order, estimated from a sample of orders. Nothing here proves anything.
//!
//! Each order is taken with its reverse, which makes the sample's operator self-adjoint. A factor is
//! then the greatest Rayleigh quotient. docs/methods/engines.md gives the estimate and its standard error.

use rand::seq::SliceRandom;

use super::propose::{FEWEST_APPLICATIONS, Stopping, Whitening, whitened_steps};
use super::{Rate, Shortfall, lanczos, reduced};
use crate::arith::floats::{FloatMatrix, sandwich, symmetrised};
use crate::arith::seeded;
use crate::engine::cost::Cost;
use crate::engine::numeric::Numeric;
use crate::engine::{Budget, Engine, FloatOperator, Halt, OutOfReach, Work};
use crate::model::{Iteration, Order};
use crate::sync::in_parallel;

/// What rounding adds to any standard error.
const ROUNDING: f64 = 1e-13;
/// A sum is split into this many parts on any number of threads, so that it rounds the same way.
const PARTS: usize = 8;
/// The share of the time that is left which one of the three fits may take.
const FIT_SHARE: f64 = 0.45;

#[derive(Clone, Copy, Debug)]
pub struct Sampling {
    pub count: usize,
    pub seed: u64,
}

struct SampledFactor {
    value: f64,
    standard_error: f64,
    is_settled: bool,
}

/// The slowest mode of some epochs, with norm 1.
struct SlowestMode {
    matrix: FloatMatrix,
    is_settled: bool,
}

pub fn sample(engine: &Engine, sampling: Sampling, budget: &Budget) -> Result<Rate, Halt> {
    let (reduced, _) = reduced(engine, Order::Rpcd, budget)?;
    let found = estimate(&draw(&reduced.iteration, sampling, budget)?, budget)?;
    Ok(Rate {
        order: Order::Rpcd,
        value: found.value,
        enclosure: None,
        standard_error: Some(found.standard_error),
        shortfall: (!found.is_settled).then(|| Shortfall::Unsettled.to_string()),
        iteration: engine.iteration.clone(),
        proofs: Vec::new(),
        extremes: None,
    })
}

/// Epochs in random orders, where the norm is the identity. The reverse of an epoch is then its transpose.
fn draw(iteration: &Iteration, Sampling { count, seed }: Sampling, budget: &Budget) -> Result<Vec<FloatMatrix>, Halt> {
    let (n, terms) = (iteration.size() as f64, iteration.steps.terms() as f64);
    let drawing = Cost::new(count as f64 * (2e-6 + 1e-9 * n * n * terms), count as f64 * 8.0 * (n * n + terms + 16.0));
    let fitting = cost_of_application(iteration.size(), count).repeated(2.0 * FEWEST_APPLICATIONS as f64);
    budget.foresee(drawing.and(fitting), Work::Sampling)?;
    budget.charge(drawing, Work::Sampling)?;
    if !iteration.is_self_adjoint() {
        return Err(OutOfReach::NotSelfAdjoint.into());
    }

    let steps = whitened_steps(iteration, &Whitening::of(iteration)?);
    let epoch = |number: usize| budget.check_cancelled().map(|()| drawn_epoch(&steps, seed, number));
    in_parallel(0..count, epoch).into_iter().collect()
}

/// The epoch of the order that has this number in a sample.
pub fn drawn_epoch(steps: &Numeric, seed: u64, number: usize) -> FloatMatrix {
    let mut sequence: Vec<usize> = (0..steps.spans.len()).collect();
    sequence.shuffle(&mut seeded::stream(seed, number as u64));
    steps.epoch(&sequence)
}

fn estimate(epochs: &[FloatMatrix], budget: &Budget) -> Result<SampledFactor, Halt> {
    let (first, second) = epochs.split_at(epochs.len() / 2);
    let of_all = slowest_mode(epochs, budget)?;
    let (of_first, of_second) = (slowest_mode(first, budget)?, slowest_mode(second, budget)?);

    // A mode that is tried on the orders it was fitted to errs upwards, and on other orders downwards.
    let fitted = quotients(&of_all, epochs);
    let held_out = [quotients(&of_second, first), quotients(&of_first, second)].concat();
    let (high, low) = (mean(&fitted), mean(&held_out));
    let bias = (high - low) / 3.0;

    let squares: f64 = fitted.iter().map(|quotient| (quotient - high).powi(2)).sum();
    let variance_of_mean = squares / (epochs.len() * (epochs.len() - 1)) as f64;
    let standard_error = (variance_of_mean + bias * bias).sqrt() + ROUNDING * high.max(1.0);
    if !standard_error.is_finite() {
        return Err(OutOfReach::SingularToFloats.into());
    }
    let is_settled = of_all.is_settled && of_first.is_settled && of_second.is_settled;
    Ok(SampledFactor { value: (high - bias).max(0.0), standard_error, is_settled })
}

fn slowest_mode(epochs: &[FloatMatrix], budget: &Budget) -> Result<SlowestMode, Halt> {
    let n = epochs[0].nrows();
    let cost = cost_of_application(n, epochs.len());
    let operator = FloatOperator::new(cost, Work::Sampling, |x, budget| mean_image(epochs, x, budget));
    let gap = |factor: f64| 1e-5 * factor.min((1.0 - factor).abs()) + ROUNDING * factor.max(1.0);
    let most_steps = (FIT_SHARE * (budget.limit() - budget.spent()) / cost.seconds) as usize;
    let stopping = Stopping { gap: Some(&gap), most_steps };

    let found = lanczos::propose(n, operator, &stopping, budget)?;
    // Just above the factor, the slowest mode is nearly all of the solution.
    let solution = (found.solve)(found.estimate + gap(found.estimate), budget)?;
    Ok(SlowestMode { matrix: solution.normalize(), is_settled: found.is_settled })
}

fn cost_of_application(n: usize, count: usize) -> Cost {
    Cost::seconds(count as f64 * (5e-7 + 2e-10 * (n as f64).powi(3)))
}

/// The mean of TᵀXT over the epochs and their reverses.
fn mean_image(epochs: &[FloatMatrix], x: &FloatMatrix, budget: &Budget) -> Result<FloatMatrix, Halt> {
    let sum_of_part = |part: &[FloatMatrix]| {
        let mut sum = FloatMatrix::zeros(x.nrows(), x.ncols());
        for epoch in part {
            budget.check_cancelled()?;
            sum += sandwich(epoch, x) + sandwich(&epoch.transpose(), x);
        }
        Ok(sum)
    };
    let sums = in_parallel(epochs.chunks(epochs.len().div_ceil(PARTS)), sum_of_part);
    Ok(symmetrised(&sums.into_iter().collect::<Result<Vec<_>, Halt>>()?.into_iter().sum()) / (2 * epochs.len()) as f64)
}

/// ⟨X, TᵀXT⟩ for each epoch, which is the same for its reverse.
fn quotients(mode: &SlowestMode, epochs: &[FloatMatrix]) -> Vec<f64> {
    in_parallel(epochs, |epoch| sandwich(epoch, &mode.matrix).dot(&mode.matrix))
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}
