//! The value of an expression, and arithmetic that is charged to a meter.

use std::borrow::Cow;

use nalgebra::DMatrix;

use super::Evaluated;
use super::meter::Meter;
use super::symbol::{Monomial, Poly, PolyMatrix, Symbol};
use crate::arith::matrix::asymmetry;
use crate::arith::poly::Cutoff;
use crate::arith::{ExactMatrix, Rational, rational};
use crate::language::tree::{SCALAR, Shape};

/// A number is a 1 × 1 matrix. `Poly` holds at least one symbol.
#[derive(Clone, Debug)]
pub enum Value {
    Exact(ExactMatrix),
    Poly(PolyMatrix),
}

impl From<ExactMatrix> for Value {
    fn from(matrix: ExactMatrix) -> Self {
        Self::Exact(matrix)
    }
}

impl From<Rational> for Value {
    fn from(number: Rational) -> Self {
        Self::Exact(ExactMatrix::scalar(&number))
    }
}

impl From<Symbol> for Value {
    fn from(symbol: Symbol) -> Self {
        Self::Poly(PolyMatrix::symbols([symbol].into_iter()))
    }
}

impl From<Poly> for Value {
    fn from(number: Poly) -> Self {
        PolyMatrix { entries: DMatrix::from_element(1, 1, number), denominator: 1.into() }.into()
    }
}

impl From<PolyMatrix> for Value {
    fn from(matrix: PolyMatrix) -> Self {
        let is_constant = matrix.terms().all(|(monomial, _)| monomial.is_one());
        if is_constant { Self::Exact(matrix.coefficient(&Monomial::default())) } else { Self::Poly(matrix) }
    }
}

impl Value {
    pub fn shape(&self) -> Shape {
        match self {
            Self::Exact(matrix) => matrix.shape(),
            Self::Poly(matrix) => matrix.shape(),
        }
    }

    pub fn poly(&self) -> Cow<'_, PolyMatrix> {
        match self {
            Self::Exact(matrix) => Cow::Owned(matrix.into()),
            Self::Poly(matrix) => Cow::Borrowed(matrix),
        }
    }

    pub fn exact(&self) -> Option<&ExactMatrix> {
        match self {
            Self::Exact(matrix) => Some(matrix),
            Self::Poly(_) => None,
        }
    }

    /// An exact number as it stands, which may not be in lowest terms.
    fn number(&self) -> Option<Rational> {
        let number = self.exact().filter(|matrix| matrix.shape() == SCALAR)?;
        Some(Rational::new_raw(number.numerators()[0].clone(), number.denominator().clone()))
    }

    pub fn is_zero(&self) -> bool {
        self.exact().is_some_and(ExactMatrix::is_zero)
    }

    pub fn symbols(&self) -> Vec<Symbol> {
        match self {
            Self::Exact(_) => Vec::new(),
            Self::Poly(matrix) => matrix.symbols_used().into_iter().collect(),
        }
    }

    pub fn asymmetry(&self) -> Option<(usize, usize)> {
        match self {
            Self::Exact(matrix) => matrix.asymmetry(),
            Self::Poly(matrix) => asymmetry(&matrix.entries),
        }
    }

    /// The matrix whose entry (i, j) is this one's entry `source(i, j)`, or zero.
    pub fn rearranged(&self, (rows, columns): Shape, source: impl Fn(usize, usize) -> Option<(usize, usize)>) -> Self {
        match self {
            Self::Exact(matrix) => matrix.rearranged(rows, columns, source).into(),
            Self::Poly(matrix) => {
                let entry = |i, j| source(i, j).map_or_else(Poly::default, |place| matrix.entries[place].clone());
                PolyMatrix { entries: DMatrix::from_fn(rows, columns, entry), denominator: matrix.denominator.clone() }
                    .into()
            }
        }
    }

    pub fn transpose(&self) -> Self {
        let (rows, columns) = self.shape();
        self.rearranged((columns, rows), |i, j| Some((j, i)))
    }

    pub fn entry(&self, i: usize, j: usize) -> Self {
        self.rearranged(SCALAR, |_, _| Some((i, j)))
    }

    pub fn bits(&self) -> f64 {
        match self {
            Self::Exact(matrix) => matrix.bits() as f64,
            Self::Poly(matrix) => matrix.bits() as f64,
        }
    }

    /// About the memory that it takes.
    pub fn bytes(&self) -> f64 {
        match self {
            Self::Exact(matrix) => matrix.bytes(),
            Self::Poly(matrix) => matrix.term_count() as f64 * (110.0 + self.bits() / 8.0),
        }
    }

    /// How many different monomials it has.
    pub fn monomial_count(&self) -> usize {
        let Self::Poly(matrix) = self else { return 1 };
        matrix.terms().map(|(monomial, _)| monomial).collect::<std::collections::HashSet<_>>().len()
    }

    pub(super) fn degree(&self) -> u64 {
        match self {
            Self::Exact(_) => 0,
            Self::Poly(matrix) => matrix.degree(),
        }
    }

    /// self + sign · other, for a sign of ±1.
    pub fn plus(&self, sign: i8, other: &Self, meter: &Meter) -> Evaluated<Self> {
        if let (Some(a), Some(b)) = (self.number(), other.number()) {
            meter.charge_fractions(&a, &b)?;
            return Ok(rational::sum(&a, &if sign > 0 { b } else { -b }).into());
        }
        meter.charge_sum(self, other)?;
        let sum = match (self, other) {
            (Self::Exact(a), Self::Exact(b)) => Self::Exact(if sign > 0 { a + b } else { a - b }),
            _ => self.poly().plus(sign, &other.poly()).into(),
        };
        Ok(sum.tidied())
    }

    /// The matrix product, or a multiple where one factor is a number.
    pub fn times(&self, other: &Self, cutoff: Cutoff, meter: &Meter) -> Evaluated<Self> {
        if self.shape() != SCALAR && other.shape() == SCALAR {
            return other.times(self, cutoff, meter);
        }
        if let (Some(a), Some(b)) = (self.number(), other.number()) {
            meter.charge_fractions(&a, &b)?;
            return Ok(rational::product(&a, &b).into());
        }
        meter.charge_product(self, other)?;
        let is_multiple = self.shape() == SCALAR;
        let product = match (self, other) {
            (Self::Exact(a), Self::Exact(b)) if is_multiple => Self::Exact(b.scaled(&a.entry(0, 0))),
            (Self::Exact(a), Self::Exact(b)) => Self::Exact(a * b),
            _ if is_multiple => other.poly().scaled(&self.poly(), cutoff).into(),
            _ => self.poly().times(&other.poly(), cutoff).into(),
        };
        Ok(product.tidied())
    }

    /// Numbers go into lowest terms, which is cheap; matrices keep their common denominator.
    pub fn tidied(self) -> Self {
        match self {
            _ if self.shape() != SCALAR => self,
            Self::Exact(number) => Self::Exact(number.reduced()),
            Self::Poly(number) => Self::Poly(number.reduced()),
        }
    }
}
