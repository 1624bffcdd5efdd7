//! The problem f(x) = ½xᵀAx: one of the paper's families, or the user's own matrix.

mod family;
mod fault;
mod hessian;
mod iteration;
mod order;
mod rule;
pub(crate) mod steps;

use std::sync::Arc;

use itertools::Itertools;
use nalgebra::DMatrix;
use num_traits::{Signed, Zero};

pub use family::Family;
pub(crate) use family::{Parameters, linspace, random_d};
pub(crate) use fault::Fault;
pub(crate) use hessian::{Hessian, RankOne};
pub(crate) use iteration::Iteration;
pub use order::Order;
pub(crate) use order::Schedule;
pub(crate) use rule::Rule;

use crate::arith::decimal::brief;
use crate::arith::effort::{Allowance, Unlimited};
use crate::arith::rational::{lcm, magnitude};
use crate::arith::semidefinite::{Sign, sign, simplest};
use crate::arith::{ExactMatrix, Rational, integer};
use crate::error::Result;
use crate::limits;

/// A validated symmetric positive definite matrix A. [`Family`] builds the paper's.
#[derive(Clone, Debug)]
pub struct Problem {
    pub(crate) hessian: Arc<Hessian>,
    pub(crate) kind: Kind,
}

#[derive(Clone, Debug)]
pub(crate) enum Kind {
    /// (1.13), and (1.11) when ε = 0.
    Paper(Parameters),
    /// B_u of (1.12).
    Scaled {
        delta: Rational,
        u: Vec<Rational>,
    },
    General,
}

impl Problem {
    /// The problem for any matrix.
    ///
    /// # Errors
    ///
    /// The matrix is not square, symmetric and positive definite; the message gives the place or a witness.
    pub fn from_matrix(matrix: &DMatrix<Rational>) -> Result<Self> {
        Self::from_exact(ExactMatrix::from_rationals(matrix))
    }

    pub(crate) fn from_exact(matrix: ExactMatrix) -> Result<Self> {
        Ok(Self { hessian: Arc::new(validated(matrix, false, &Unlimited)?), kind: Kind::General })
    }

    /// A singular matrix is accepted too.
    pub(crate) fn semidefinite(matrix: ExactMatrix, time: &dyn Allowance) -> Result<Self> {
        Ok(Self { hessian: Arc::new(validated(matrix, true, time)?), kind: Kind::General })
    }

    /// The dimension.
    pub fn n(&self) -> usize {
        self.hessian.n()
    }

    /// The matrix A.
    pub fn matrix(&self) -> DMatrix<Rational> {
        self.hessian.matrix().to_rationals()
    }

    pub(crate) fn parameters(&self) -> Option<&Parameters> {
        match &self.kind {
            Kind::Paper(parameters) => Some(parameters),
            _ => None,
        }
    }

    pub(crate) fn delta(&self) -> Option<&Rational> {
        match &self.kind {
            Kind::Paper(Parameters { delta, .. }) | Kind::Scaled { delta, .. } => Some(delta),
            Kind::General => None,
        }
    }

    /// This problem in the form (1.13): itself, or U⁻¹B_uU⁻¹ of (2.2) where u meets (2.1).
    pub(crate) fn in_paper_form(&self) -> Option<Self> {
        let Kind::Scaled { delta, u } = &self.kind else {
            return self.parameters().map(|_| self.clone());
        };
        let extra: Vec<_> = u.iter().map(|u| (!u.is_zero()).then(|| delta / (u * u) - delta)).collect::<Option<_>>()?;
        let eps = extra.iter().max()?.clone();
        let family = Family::new(u.len()).delta(delta.clone()).eps(eps.clone());
        if !extra.iter().min()?.is_zero() {
            return None;
        }
        if eps.is_zero() { family } else { family.d(extra.iter().map(|x| x / &eps).collect()) }.build().ok()
    }

    /// Claims and rates work with dense exact matrices, and so stop earlier than `expect --float`.
    pub(crate) fn require_dense_size(&self) -> Result<()> {
        if self.n() > limits::DENSE_N {
            return Err(Fault::NotDense { n: self.n() }.into());
        }
        Ok(())
    }

    /// One line that names the problem and its parameters.
    pub(crate) fn describe(&self) -> String {
        let n = self.n();
        match &self.kind {
            Kind::Paper(p) if p.eps.is_zero() => format!("A of (1.11) with n = {n}, δ = {}, ε = 0", brief(&p.delta)),
            Kind::Paper(p) if p.d == linspace(n) => {
                format!("A of (1.13) with n = {n}, δ = {}, ε = {}, d evenly spaced", brief(&p.delta), brief(&p.eps))
            }
            Kind::Paper(p) => format!(
                "A of (1.13) with n = {n}, δ = {}, ε = {}, d = {}",
                brief(&p.delta),
                brief(&p.eps),
                abridged(&p.d)
            ),
            Kind::Scaled { delta, u } => {
                format!("B_u of (1.12) with n = {n}, δ = {}, u = {}", brief(delta), abridged(u))
            }
            Kind::General => format!("the given matrix, n = {n}"),
        }
    }
}

fn validated(matrix: ExactMatrix, may_be_singular: bool, time: &dyn Allowance) -> Result<Hessian> {
    require_symmetric(&matrix)?;
    let n = matrix.rows();
    if !(2..=limits::DENSE_N).contains(&n) {
        return Err(Fault::Size { n }.into());
    }
    let is_bad = |entry: &num_bigint::BigInt| entry.is_negative() || (entry.is_zero() && !may_be_singular);
    if let Some(i) = (0..n).find(|&i| is_bad(&matrix.numerators()[(i, i)])) {
        return Err(Fault::Diagonal { place: i + 1, entry: matrix.entry(i, i) }.into());
    }
    let x = match sign(&matrix, time) {
        Sign::Definite => return Ok(Hessian::dense(matrix.reduced())),
        Sign::Singular(_) if matrix.is_zero() => return Err(Fault::ZeroMatrix.into()),
        Sign::Singular(_) if may_be_singular => return Ok(Hessian::singular(matrix.reduced())),
        Sign::Singular(x) => simplest(&x, |x| !x.is_zero() && matrix.form(x).is_zero()),
        Sign::Indefinite(x) => simplest(&x, |x| matrix.form(x).is_negative()),
        Sign::Unknown => return Err(Fault::TooNearSingular { n }.into()),
    };
    Err(Fault::NotDefinite { value: matrix.form(&x), x: x.entries() }.into())
}

/// Refuses numbers whose common denominator would make a matrix of this many entries too large to hold.
pub(crate) fn require_short_entries<'a>(numbers: impl IntoIterator<Item = &'a Rational>, entries: usize) -> Result<()> {
    let limit = limits::DENOMINATOR_BITS.min(limits::MATRIX_BITS / entries as u64);
    let mut denominator = 1.into();
    for number in numbers {
        denominator = lcm(&denominator, number.denom());
        if denominator.bits() + magnitude(number).max(0) as u64 > limit {
            return Err(Fault::LongEntries { limit }.into());
        }
    }
    Ok(())
}

pub(crate) fn require_symmetric(matrix: &ExactMatrix) -> Result<()> {
    let (rows, columns) = matrix.shape();
    if rows != columns {
        return Err(Fault::NotSquare { rows, columns }.into());
    }
    if let Some((i, j)) = matrix.asymmetry() {
        let entries = Box::new([matrix.entry(i, j), matrix.entry(j, i)]);
        return Err(Fault::NotSymmetric { row: i + 1, column: j + 1, entries }.into());
    }
    Ok(())
}

/// A vector for people to read: at most twelve entries.
pub(crate) fn abridged(vector: &[Rational]) -> String {
    match vector {
        [first @ .., last] if vector.len() > 12 => {
            format!("({}, …, {})", first.iter().take(8).map(brief).join(", "), brief(last))
        }
        _ => format!("({})", vector.iter().map(brief).join(", ")),
    }
}

pub(crate) fn ones(n: usize) -> Vec<Rational> {
    vec![integer(1); n]
}
