//! What can be wrong with a problem or an iteration.

use crate::arith::Rational;
use crate::error::Cause;

/// Places count from one.
#[derive(Clone, Debug)]
pub enum Fault {
    Size {
        n: usize,
    },
    /// Too large for work on dense exact matrices.
    NotDense {
        n: usize,
    },

    Diagonal {
        place: usize,
        entry: Rational,
    },
    /// With an x at which xᵀAx has this value, zero or less.
    NotDefinite {
        x: Vec<Rational>,
        value: Rational,
        /// Of the value, against the size of the matrix and the length of x.
        relative_size: f64,
    },
    TooNearSingular {
        n: usize,
    },
    ZeroMatrix,
    BlockSizes {
        sizes: Vec<usize>,
        total: usize,
        n: usize,
    },
    ZeroRow {
        row: usize,
    },
    Sequence {
        given: Vec<usize>,
        count: usize,
    },
    TooManyTerms {
        terms: usize,
    },
    /// The allowance has the reason.
    Denied,
}

impl Cause for Fault {
    fn is_no_problem(&self) -> bool {
        matches!(self, Self::Diagonal { .. } | Self::NotDefinite { .. } | Self::ZeroMatrix)
    }
}
