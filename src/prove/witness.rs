//! The data that refutes a claim, or that proves one.

use crate::arith::{Enclosure, ExactMatrix, Rational};
use crate::language::builtins::Vector;

/// The data that refutes a claim, or the vector r that proves one. `Display` writes it out.
#[derive(Clone, Debug, Default)]
pub struct Witness {
    /// The variables of `for`.
    pub(crate) at: Vec<(String, i64)>,
    /// Counted from one, as `entry` is.
    pub(crate) permutation: Option<Vec<usize>>,
    pub(crate) rho: Option<Rational>,
    pub(crate) parameters: Vec<(String, Vec<Rational>)>,
    /// A matrix A that is not the run's own.
    pub(crate) matrix: Option<ExactMatrix>,
    pub(crate) vectors: Vec<(Vector, Vec<Rational>)>,
    /// The y at which both sides were taken as yᵀ(…)y.
    pub(crate) direction: Option<Vec<Rational>>,
    /// The term of a series, as powers of parameters.
    pub(crate) term: Option<Vec<(String, u32)>>,
    pub(crate) entry: Vec<usize>,
    pub(crate) sides: Option<Box<Sides>>,
    /// One for each case of a claim that holds by some r.
    pub(crate) cases: Vec<Witness>,
}

#[derive(Clone, Debug)]
pub(crate) struct Sides {
    /// `None` for an equation.
    pub bound: Option<ClaimedBound>,
    pub claimed: Enclosure,
    pub computed: Enclosure,
    /// Computed less claimed, which may be known better than either.
    pub difference: Enclosure,
}

/// What the computed side was claimed to be, against the other.
#[derive(Clone, Copy, Debug)]
pub(crate) enum ClaimedBound {
    AtMost,
    Below,
    AtLeast,
    Above,
}
