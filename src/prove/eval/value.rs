//! The value of an expression, and arithmetic that is charged to a meter.

use std::borrow::Cow;

use nalgebra::DMatrix;

use num_traits::Zero;

use super::Evaluated;
use super::meter::Meter;
use super::symbol::{Monomial, Poly, PolyMatrix, Symbol};
use crate::arith::effort::{gcd, multiplication};
use crate::arith::matrix::asymmetry;
use crate::arith::poly::Cutoff;
use crate::arith::{ExactMatrix, Rational, rational};
use crate::language::tree::{SCALAR, Shape};
use crate::limits::DEGREE;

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

    /// How many different monomials it has, and the greatest degree among them.
    pub fn monomials_and_degree(&self) -> (usize, u64) {
        let Self::Poly(matrix) = self else { return (1, 0) };
        (matrix.terms().map(|(monomial, _)| monomial).collect::<std::collections::HashSet<_>>().len(), self.degree())
    }

    fn degree(&self) -> u64 {
        match self {
            Self::Exact(_) => 0,
            Self::Poly(matrix) => matrix.degree(),
        }
    }

    /// The number of terms in each entry.
    fn weights(&self) -> DMatrix<f64> {
        let (rows, columns) = self.shape();
        match self {
            Self::Exact(matrix) => {
                DMatrix::from_iterator(rows, columns, matrix.numerators().iter().map(|x| f64::from(!x.is_zero())))
            }
            Self::Poly(matrix) => {
                DMatrix::from_iterator(rows, columns, matrix.entries.iter().map(|x| x.terms().len() as f64))
            }
        }
    }

    /// self + sign · other, for a sign of ±1.
    pub fn plus(&self, sign: i8, other: &Self, meter: &Meter) -> Evaluated<Self> {
        let (entries, bits) = ((self.shape().0 * self.shape().1) as f64, (self.bits(), other.bits()));
        if let (Some(a), Some(b)) = (self.number(), other.number()) {
            meter.charge_fractions(&a, &b)?;
            return Ok(rational::sum(&a, &if sign > 0 { b } else { -b }).into());
        }
        if let (Self::Exact(a), Self::Exact(b)) = (self, other) {
            let growth = if a.denominator() == b.denominator() { 0.0 } else { bits.0.min(bits.1) };
            meter.require_room(entries, bits.0.max(bits.1) + growth)?;
            meter.charge(2.0 * entries * multiplication(bits.0.max(bits.1), growth) + gcd(growth, growth))?;
            return Ok(Self::from(if sign > 0 { a + b } else { a - b }).tidied());
        }
        meter.charge_terms(entries + self.weights().sum() + other.weights().sum(), bits.0.max(bits.1))?;
        Ok(Self::from(self.poly().plus(sign, &other.poly())).tidied())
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
        let is_multiple = self.shape() == SCALAR;
        let (left, right, bits) = (self.weights(), other.weights(), (self.bits(), other.bits()));
        let pairs = if is_multiple { left[0] * right.sum() } else { left.row_sum_tr().dot(&right.column_sum()) };
        let entries = if is_multiple { right.len() } else { left.nrows() * right.ncols() } as f64;
        let product = if let (Self::Exact(a), Self::Exact(b)) = (self, other) {
            meter.require_room(entries, bits.0 + bits.1)?;
            let lowest_terms = if entries == 1.0 { gcd(bits.0 + bits.1, bits.0 + bits.1) } else { gcd(bits.0, bits.0) };
            meter.charge(pairs * multiplication(bits.0, bits.1) / 2.0 + entries * 4e-8 + lowest_terms)?;
            Self::Exact(if is_multiple { b.scaled(&a.entry(0, 0)) } else { a * b })
        } else {
            if self.degree() + other.degree() > DEGREE.into() {
                return Err(super::Stop::TooLong);
            }
            meter.charge_terms(pairs + entries, bits.0 + bits.1)?;
            if is_multiple {
                other.poly().scaled(&self.poly(), cutoff)
            } else {
                self.poly().times(&other.poly(), cutoff)
            }
            .into()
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
