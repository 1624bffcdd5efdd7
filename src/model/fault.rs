//! What can be wrong with a problem or an iteration.

use itertools::Itertools;
use num_traits::Zero;

use crate::arith::Rational;
use crate::arith::decimal::brief;
use crate::error::{Cause, excerpt};
use crate::limits::{self, DENSE_N};

/// Places count from one.
#[derive(Clone, Debug, thiserror::Error)]
#[rustfmt::skip]
pub enum Fault {
    #[error("{}", wrong_size(*n))]
    Size { n: usize },
    /// Too large for work on dense exact matrices.
    #[error("n = {n} is past the limit of {DENSE_N} for claims, rates and reports (`expect --float` goes further)")]
    NotDense { n: usize },

    #[error("the matrix is not positive definite: its diagonal entry ({place}, {place}) is {}", brief(entry))]
    Diagonal { place: usize, entry: Rational },
    /// With an x at which xᵀAx has this value, zero or less.
    #[error("{}", not_definite(x, value, *relative_size))]
    NotDefinite {
        x: Vec<Rational>,
        value: Rational,
        /// Of the value, against the size of the matrix and the length of x.
        relative_size: f64,
    },
    #[error("the matrix is singular, or too near it for its sign to be proved at n = {n}")]
    TooNearSingular { n: usize },
    #[error("the matrix is zero, so there is nothing to minimise")]
    ZeroMatrix,
    #[error("--blocks {} {}", list(sizes), if sizes.contains(&0) { "has an empty block".into() } else { format!("add up to {total}, but n is {n}") })]
    BlockSizes { sizes: Vec<usize>, total: usize, n: usize },
    #[error("row {row} is zero, so --kaczmarz cannot project on it; take it out")]
    ZeroRow { row: usize },
    #[error("--sequence must name each of the steps 1 to {count} once, but is {}", list(given))]
    Sequence { given: Vec<usize>, count: usize },
    #[error("the ranks of I − G add up to {terms} over all steps, past the limit of {}", limits::STEP_TERMS)]
    TooManyTerms { terms: usize },
    /// The allowance has the reason.
    #[error("making the steps would go past the time limit")]
    Denied,
}

impl Cause for Fault {
    fn is_no_problem(&self) -> bool {
        matches!(self, Self::Diagonal { .. } | Self::NotDefinite { .. } | Self::ZeroMatrix)
    }
}

fn list(numbers: &[usize]) -> String {
    excerpt(&numbers.iter().join(","))
}

fn wrong_size(n: usize) -> String {
    match n {
        1 => "the matrix has one column, and n must be at least 2".into(),
        _ => format!("the matrix is {n} × {n}; n must be from 2 to the limit of {DENSE_N}"),
    }
}

fn not_definite(x: &[Rational], value: &Rational, relative_size: f64) -> String {
    let (singular, x) = (if value.is_zero() { "singular, " } else { "" }, x.iter().map(brief).join(", "));
    let mut text = format!("the matrix is {singular}not positive definite: x = ({x}) gives x'Ax = {}", brief(value));
    if !value.is_zero() && relative_size < 1e-13 {
        text += "; for so long an x that is mere rounding, so if the matrix is meant to be semidefinite, give its entries exactly";
    }
    text
}
