//! The problem f(x) = ½xᵀAx: one of the paper's families, or the user's own matrix.

mod family;
mod hessian;

use std::sync::Arc;

use itertools::Itertools;
use nalgebra::DMatrix;
use num_traits::{Signed, Zero};

pub use family::Family;
pub(crate) use family::{Parameters, linspace, random_d};
pub(crate) use hessian::{Hessian, RankOne};

use crate::arith::decimal::brief;
use crate::arith::rational::{lcm, magnitude};
use crate::arith::semidefinite::{Sign, sign, simplest};
use crate::arith::{ExactMatrix, Rational, integer};
use crate::error::{Result, bail};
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
        require_symmetric(&matrix)?;
        let n = matrix.rows();
        if !(2..=limits::DENSE_N).contains(&n) {
            bail!("the matrix is {n} × {n}; n must be from 2 to the limit of {}", limits::DENSE_N);
        }
        if let Some(i) = (0..n).find(|&i| !matrix.numerators()[(i, i)].is_positive()) {
            bail!(
                "the matrix is not positive definite: its diagonal entry ({0}, {0}) is {1}",
                i + 1,
                brief(&matrix.entry(i, i))
            );
        }
        let witness = match sign(&matrix) {
            Sign::Definite => {
                return Ok(Self { hessian: Arc::new(Hessian::dense(matrix.reduced())), kind: Kind::General });
            }
            Sign::Singular(x) | Sign::Indefinite(x) => simplest(&x, |x| !x.is_zero() && !matrix.form(x).is_positive()),
            Sign::Unknown => bail!("the matrix is singular, or too near it to be proved positive definite at n = {n}"),
        };
        let value = matrix.form(&witness);
        let kind = if value.is_zero() { "is singular or indefinite, " } else { "is " };
        bail!(
            "the matrix {kind}not positive definite: x = ({}) gives x'Ax = {}",
            witness.entries().iter().map(brief).join(", "),
            brief(&value)
        )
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
            bail!(
                "n = {} is past the limit of {} for claims, rates and reports (`expect --float` goes further)",
                self.n(),
                limits::DENSE_N
            );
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

/// Refuses numbers whose common denominator would make a matrix of this many entries too large to hold.
pub(crate) fn require_short_entries<'a>(numbers: impl IntoIterator<Item = &'a Rational>, entries: usize) -> Result<()> {
    let limit = limits::DENOMINATOR_BITS.min(limits::MATRIX_BITS / entries as u64);
    let mut denominator = 1.into();
    for number in numbers {
        denominator = lcm(&denominator, number.denom());
        if denominator.bits() + magnitude(number).max(0) as u64 > limit {
            bail!(
                "over their common denominator, the entries of the matrix are past the limit of {limit} bits at this n; use shorter decimals"
            );
        }
    }
    Ok(())
}

pub(crate) fn require_symmetric(matrix: &ExactMatrix) -> Result<()> {
    let (rows, columns) = matrix.shape();
    if rows != columns {
        bail!("the matrix is not square: it has {rows} rows and {columns} columns");
    }
    if let Some((i, j)) = matrix.asymmetry() {
        let (above, below) = (brief(&matrix.entry(i, j)), brief(&matrix.entry(j, i)));
        bail!("the matrix is not symmetric: entry ({0}, {1}) is {above} but entry ({1}, {0}) is {below}", i + 1, j + 1);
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
