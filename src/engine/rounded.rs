//! Long runs of exact steps at flat cost, by rounding with a proved error.
//!
//! Every order maps semidefinite matrices to semidefinite matrices, and the norm W to something
//! below γW. So an error between −eW and eW stays between −γeW and γeW.

use num_traits::Zero;

use super::independent::{ExactStep, exact_step_cost};
use super::{Plan, Work};
use crate::arith::rational::{magnitude, power_of_two};
use crate::arith::{ExactMatrix, Rational, integer};
use crate::model::Iteration;

/// The true matrix lies between middle − error·W and middle + error·W in the semidefinite order.
#[derive(Clone, Debug)]
pub struct Bracketed {
    pub middle: ExactMatrix,
    pub error: Rational,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Below,
    Above,
}

impl Bracketed {
    pub fn exact(middle: ExactMatrix) -> Self {
        Self { middle, error: Rational::zero() }
    }

    pub fn side(&self, side: Side, iteration: &Iteration) -> ExactMatrix {
        let margin = iteration.norm.matrix().scaled(&self.error);
        if side == Side::Above { &self.middle + &margin } else { &self.middle - &margin }
    }

    /// The bracket after an epoch that takes every step once, given the image of the middle. That
    /// is rounded, which adds 2^−bits to the error.
    pub fn after_epoch(&self, image: &ExactMatrix, bits: i64, iteration: &Iteration) -> Self {
        // Entries off by 2^−places make a matrix between ±n·2^−places·I, and I ⪯ W / floor.
        let places = bits + magnitude(&(integer(iteration.size()) / iteration.norm.floor())) + 1;
        let grown = &self.error * iteration.growth().of_epoch(iteration.count());
        Self { middle: image.rounded(places), error: grown + power_of_two(-bits) }
    }
}

/// An epoch of independent draws applied to W, with an error of about 2^−bits.
pub fn drawn_epoch<'a>(
    iteration: &'a Iteration,
    probabilities: &'a [Rational],
    bits: i64,
    work: Work,
) -> Plan<'a, Bracketed> {
    let (count, norm, growth) = (iteration.count(), &iteration.norm, iteration.growth());
    let grown_bits = growth.bits_of_epoch(count);
    let cost = exact_step_cost(iteration, 200.0 + 2.0 * grown_bits as f64).repeated(count as f64);
    Plan::new(cost, work, move |budget| {
        let step = ExactStep::new(iteration, probabilities);
        // Each step's error is at most this times 2^−places·W, before the later steps stretch it.
        let per_step = step.rounding_factor() / norm.floor();
        let in_all = per_step * integer(count) * power_of_two(grown_bits as i64);
        let places = bits + magnitude(&in_all).max(0) + 1;
        let mut middle = iteration
            .closing
            .as_ref()
            .map_or_else(|| norm.matrix().clone(), |closing| norm.matrix().congruent(closing));
        for _ in 0..count {
            budget.check_cancelled()?;
            middle = step.apply_rounded(&middle, places);
        }
        Ok(Bracketed { middle, error: in_all * power_of_two(-places) })
    })
}
