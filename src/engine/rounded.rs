//! Long runs of exact steps at flat cost, by rounding with a proved error.
//!
//! Every order maps semidefinite matrices to semidefinite matrices, and A to something below A. So
//! an error between −eA and eA stays there through all later steps, and errors merely add up.

use num_traits::Zero;

use super::independent::ExactStep;
use crate::arith::rational::{magnitude, power_of_two};
use crate::arith::{ExactMatrix, Rational, integer};
use crate::model::Hessian;

/// The true matrix lies between middle − error·A and middle + error·A in the semidefinite order.
#[derive(Clone, Debug)]
pub struct Sandwich {
    pub middle: ExactMatrix,
    pub error: Rational,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Below,
    Above,
}

impl Sandwich {
    pub fn exact(middle: ExactMatrix) -> Self {
        Self { middle, error: Rational::zero() }
    }

    pub fn side(&self, side: Side, hessian: &Hessian) -> ExactMatrix {
        let margin = hessian.matrix().scaled(&self.error);
        if side == Side::Above { &self.middle + &margin } else { &self.middle - &margin }
    }

    /// Rounds the middle, adding 2^−bits to the error.
    pub fn rounded(&self, bits: i64, hessian: &Hessian) -> Self {
        // Entries off by 2^−places make a matrix between ±n·2^−places·I, and I ⪯ A / floor.
        let places = bits + magnitude(&(integer(hessian.n()) / hessian.floor())) + 1;
        Self { middle: self.middle.rounded(places), error: &self.error + power_of_two(-bits) }
    }
}

/// RCD's epoch applied to A, with an error of about 2^−bits.
pub fn independent_epoch(hessian: &Hessian, step: &ExactStep, bits: i64) -> Sandwich {
    let spread = hessian.diagonal.iter().map(magnitude).max().unwrap_or(0).max(0) - magnitude(hessian.floor());
    let places = bits + spread + 3 * i64::from(hessian.n().ilog2() + 1);
    (0..hessian.n()).fold(Sandwich::exact(hessian.matrix().clone()), |current, _| {
        let (middle, error) = step.apply_rounded(&current.middle, places);
        Sandwich { middle, error: current.error + error / hessian.floor() }
    })
}
