//! An epoch in pairs of floats, with a proved error. It decides whatever is not nearly tied, at a few times
//! the cost of floats. docs/methods/enclosures.md has the argument.

mod anchored;
mod steps;
#[cfg(test)]
mod tests;
mod walk;

use std::sync::Arc;

use nalgebra::DMatrix;
use num_bigint::BigInt;
use num_traits::{FromPrimitive, One};
use walk::Walk;
pub use walk::error_of_mean;

use super::bracketed::Bracketed;
use super::{Budget, Cost, Halt, Offer, OutOfReach, offer};
use crate::arith::pair::Pair;
use crate::arith::rational::{from_float, power_of_two, times_power_of_two, to_float};
use crate::arith::real::Real;
use crate::arith::{ExactMatrix, effort};
use crate::model::Iteration;
use crate::model::steps::Left;

/// Steps that may stretch an error by more bits than this leave nothing to decide with.
const MOST_GROWTH_BITS: f64 = 40.0;
/// The result is rounded to this many binary places, for an X of about one.
const PLACES: i64 = 104;
/// For one product of pairs in each of eight lanes, on one core.
const SECONDS_PER_VECTOR: f64 = 4e-9;

/// Of a walk that takes every step once.
pub fn cost_of_each_step(iteration: &Iteration) -> Cost {
    let n = iteration.size() as f64;
    let dense = if matches!(iteration.steps.left, Left::Units(_)) { 1.0 } else { 4.0 };
    let per_term = 5e-8 + dense * 3.0 * (n * (n + 8.0) / 16.0) * SECONDS_PER_VECTOR;
    Cost::seconds(iteration.steps.terms() as f64 * per_term)
}

/// An epoch of so many steps, which `route` takes one mean at a time.
pub fn by_walk(
    iteration: Arc<Iteration>,
    steps: usize,
    cost: Cost,
    route: impl Fn(&mut Walk, &Budget) -> Result<(), Halt> + Send + 'static,
) -> Option<Offer<ExactMatrix, Bracketed>> {
    in_pairs(iteration.clone(), steps, cost, move |x, budget| {
        let mut walk = Walk::new(&iteration, x);
        route(&mut walk, budget)?;
        Ok(walk.finish())
    })
}

/// An epoch of so many steps. `epoch` gives the image of a balanced X with no entry above 1 in size, and the sum over
/// its means of the most that each added to an entry.
pub fn in_pairs(
    iteration: Arc<Iteration>,
    steps: usize,
    cost: Cost,
    epoch: impl Fn(&DMatrix<Pair>, &Budget) -> Result<(DMatrix<Pair>, f64), Halt> + Send + 'static,
) -> Option<Offer<ExactMatrix, Bracketed>> {
    if iteration.growth().rough_bits_of_epoch(steps) > MOST_GROWTH_BITS {
        return None;
    }
    let (n, floor) = (iteration.size(), iteration.norm.balanced_floor()?);
    let entries = (n * n.max(iteration.steps.terms())) as f64;
    let converting =
        Cost { setup_seconds: effort::eigenvectors(n), ..Cost::new(5e-5 + entries * 1e-6, entries * 400.0) };

    Some(offer(cost.and(converting), move |x, budget| {
        let balance = iteration.norm.balance();
        let balanced = balance.apply(x);
        let size = balanced.magnitude() + 1;
        let pairs = balanced.numerators().map(|entry| Pair::of_ratio(&entry, balanced.denominator(), -size));
        let (image, of_means) = epoch(&pairs, budget)?;

        // Converting X and rounding the result each add less than one error of a pair to an entry. An entry error η
        // is between ±nη·I, and so between ±(nη/floor)·W; the later steps stretch that by at most γ.
        let growth = to_float(&iteration.growth().of_epoch(steps));
        let error = 2.0 * growth * n as f64 * (of_means + 2.0 * Pair::ERROR) / floor;
        let middle = rounded(&image).filter(|_| error.is_finite()).ok_or(OutOfReach::FloatRange)?;
        Ok(Bracketed {
            middle: middle.shifted(|i, j| size - balance.exponents[i] - balance.exponents[j]),
            error: from_float(error) * power_of_two(size),
        })
    }))
}

/// The lower triangle and its mirror image; `None` where an entry is not finite.
fn rounded(image: &DMatrix<Pair>) -> Option<ExactMatrix> {
    let whole = |part: f64| BigInt::from_f64(times_power_of_two(part, PLACES).round());
    let mut numerators = DMatrix::zeros(image.nrows(), image.nrows());
    for j in 0..image.nrows() {
        for i in j..image.nrows() {
            numerators[(i, j)] = whole(image[(i, j)].high)? + whole(image[(i, j)].low)?;
        }
    }
    numerators.fill_upper_triangle_with_lower_triangle();
    Some(ExactMatrix::new(numerators, BigInt::one() << PLACES))
}
