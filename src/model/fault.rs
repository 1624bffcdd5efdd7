//! What can be wrong with a problem or an iteration.

use crate::arith::Rational;
use crate::error::Cause;

/// Places count from one.
#[derive(Clone, Debug)]
pub enum Fault {
    NotSquare {
        rows: usize,
        columns: usize,
    },
    NotSymmetric {
        row: usize,
        column: usize,
        entries: Box<[Rational; 2]>,
    },
    Size {
        n: usize,
    },
    /// Too large for work on dense exact matrices.
    NotDense {
        n: usize,
    },
    LongEntries {
        limit: u64,
    },
    Diagonal {
        place: usize,
        entry: Rational,
    },
    /// With an x at which xᵀAx has this value, zero or less.
    NotDefinite {
        x: Vec<Rational>,
        value: Rational,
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
}

impl Cause for Fault {}
