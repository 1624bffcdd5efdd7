//! Matrices that are known to within a multiple of the norm W, in the semidefinite order.
//!
//! Every order maps semidefinite matrices to semidefinite matrices, and W to something below γW. So an
//! error between −eW and eW stays between −γeW and γeW.

use num_traits::Zero;

use crate::arith::rational::{magnitude, power_of_two};
use crate::arith::{Enclosure, ExactMatrix, Rational, integer};
use crate::model::Iteration;

/// The true matrix lies between middle − error·W and middle + error·W.
#[derive(Clone, Debug)]
pub struct Bracketed {
    pub middle: ExactMatrix,
    pub error: Rational,
}

impl Bracketed {
    pub fn exact(middle: ExactMatrix) -> Self {
        Self { middle, error: Rational::zero() }
    }

    /// A matrix in short numbers, with an error of 2^−bits.
    pub fn rounded(matrix: &ExactMatrix, bits: i64, iteration: &Iteration) -> Self {
        // Entries off by 2^−places make a matrix between ±n·2^−places·I, and I ⪯ W / floor.
        let places = bits + magnitude(&(integer(iteration.size()) / iteration.norm.floor())) + 1;
        Self { middle: matrix.rounded(places), error: power_of_two(-bits) }
    }

    /// The bracket after an epoch that takes every step once, given one for the image of the middle.
    pub fn followed_by(&self, image: Self, iteration: &Iteration) -> Self {
        // As enclosures, long numbers are rounded up and stay cheap, however many epochs follow.
        let up_to = |bound: Rational| Enclosure::new(Rational::zero(), bound);
        let grown = &up_to(self.error.clone()) * &up_to(iteration.growth().of_epoch(iteration.count()));
        Self { error: (&up_to(image.error) + &grown).upper, middle: image.middle }
    }
}
