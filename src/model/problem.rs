//! The problem f(x) = ½xᵀAx.

use std::sync::Arc;

use nalgebra::DMatrix;
use num_bigint::BigInt;
use num_traits::{Signed, Zero};

use super::{Fault, Hessian, MatrixSet, Parameter};
use crate::arith::effort::{Allowance, Unlimited};
use crate::arith::rational::to_float;
use crate::arith::semidefinite::{Sign, sign, simplest};
use crate::arith::{ExactMatrix, Rational};
use crate::error::Result;
use crate::limits;
use crate::read::checks;

/// A validated symmetric positive definite matrix A. [`Family`](crate::Family) builds the paper's.
#[derive(Clone, Debug)]
pub struct Problem {
    pub(crate) hessian: Arc<Hessian>,
    pub(crate) origin: Origin,
}

#[derive(Clone, Debug)]
pub(crate) enum Origin {
    Given,
    /// By a search.
    Drawn,
    /// By a `problem` statement with this text.
    Written(String),
    /// A is the identity, since the steps need no other.
    SquaredNorm,
    Family(Arc<Member>),
}

/// What a built-in family brings into the language.
#[derive(Debug)]
pub(crate) struct FamilyNames {
    /// The family in words.
    pub title: &'static str,
    pub all: &'static [&'static str],
    /// Those of its parameters that are numbers, and so can be set.
    pub numbers: &'static [&'static str],
}

/// One matrix of a built-in family.
#[derive(Debug)]
pub(crate) struct Member {
    /// The family's name in JSON, and in words.
    pub label: &'static str,
    pub title: &'static str,
    /// The matrix and its parameters in one line.
    pub description: String,
    /// In the claim language: the names that come with the family, and the `problem` that gives A.
    pub text: &'static str,
    pub parameters: Vec<Parameter>,
    /// Numbers that the text names, and that never vary.
    pub matrices: Vec<(String, Arc<ExactMatrix>)>,
    /// Those of them that results show, by their keys in JSON.
    pub fixed_vectors: Vec<(&'static str, Vec<Rational>)>,
    pub regime: Option<Regime>,
    /// Set where the parameters are just the entries of A.
    pub set: Option<MatrixSet>,
}

/// How a member stands to the hypotheses that its paper makes throughout.
#[derive(Debug)]
pub(crate) struct Regime {
    pub line: String,
    pub unmet: Vec<&'static str>,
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
        Ok(Self { hessian: Arc::new(validated(matrix, false, &Unlimited)?), origin: Origin::Given })
    }

    /// A singular matrix is accepted too.
    pub(crate) fn semidefinite(matrix: ExactMatrix, time: &dyn Allowance) -> Result<Self> {
        Ok(Self { hessian: Arc::new(validated(matrix, true, time)?), origin: Origin::Given })
    }

    pub(crate) fn squared_norm(n: usize) -> Result<Self, Fault> {
        require_size(n)?;
        Ok(Self::size_only(n))
    }

    /// The same at any size, for what needs only n.
    pub(crate) fn size_only(n: usize) -> Self {
        Self { hessian: Hessian::identity(n), origin: Origin::SquaredNorm }
    }

    /// The dimension.
    pub fn n(&self) -> usize {
        self.hessian.n()
    }

    /// The matrix A.
    pub fn matrix(&self) -> DMatrix<Rational> {
        self.hessian.matrix().to_rationals()
    }

    pub(crate) fn family(&self) -> Option<&Member> {
        match &self.origin {
            Origin::Family(member) => Some(member),
            _ => None,
        }
    }

    pub(crate) fn regime(&self) -> Option<&Regime> {
        self.family()?.regime.as_ref()
    }

    /// Claims and rates work with dense exact matrices, and so stop earlier than floats do.
    pub(crate) fn require_dense_size(&self) -> Result<(), Fault> {
        if self.n() > limits::DENSE_N { Err(Fault::NotDense { n: self.n() }) } else { Ok(()) }
    }
}

fn require_size(n: usize) -> Result<(), Fault> {
    if (2..=limits::DENSE_N).contains(&n) { Ok(()) } else { Err(Fault::Size { n }) }
}

fn validated(matrix: ExactMatrix, may_be_singular: bool, time: &dyn Allowance) -> Result<Hessian> {
    let n = matrix.rows();
    // The plain test is quick, and the readers' names the place.
    if n != matrix.shape().1 || matrix.asymmetry().is_some() {
        checks::require_symmetric(&matrix.to_rationals())?;
    }
    require_size(n)?;
    let is_bad = |entry: &BigInt| entry.is_negative() || (entry.is_zero() && !may_be_singular);
    if let Some(i) = (0..n).find(|&i| is_bad(&matrix.numerators()[(i, i)])) {
        return Err(Fault::Diagonal { place: i + 1, entry: matrix.entry(i, i) }.into());
    }
    if may_be_singular && let Some(hessian) = Hessian::singular_by_echelon(&matrix, time) {
        return Ok(hessian);
    }
    let x = match sign(&matrix, time) {
        Sign::Definite => return Ok(Hessian::dense(matrix.reduced())),
        Sign::Singular(_) if matrix.is_zero() => return Err(Fault::ZeroMatrix.into()),
        Sign::Singular(_) if may_be_singular => return Ok(Hessian::singular(matrix.reduced())),
        Sign::Singular(x) => simplest(&x, |x| !x.is_zero() && matrix.form(x).is_zero()),
        Sign::Indefinite(x) => simplest(&x, |x| matrix.form(x).is_negative()),
        Sign::Unknown => return Err(Fault::TooNearSingular { n }.into()),
    };
    let value = matrix.form(&x);
    let relative_size = to_float(&(value.abs() / (x.norm_squared() * matrix.norm_bound())));
    Err(Fault::NotDefinite { value, x: x.entries(), relative_size }.into())
}
