//! What each operation on values is charged, before it is done. A charge stops the claim at a limit.

use nalgebra::DMatrix;
use num_traits::Zero;

use super::meter::Meter;
use super::value::Value;
use super::{Evaluated, Stop};
use crate::arith::effort::{elimination, gcd, multiplication};
use crate::arith::rational::size;
use crate::arith::{ExactMatrix, Rational};
use crate::language::tree::SCALAR;
use crate::limits;

/// The number of terms in each entry.
fn term_counts(value: &Value) -> DMatrix<f64> {
    let (rows, columns) = value.shape();
    DMatrix::from_fn(rows, columns, |i, j| match value {
        Value::Exact(matrix) => f64::from(!matrix.numerators()[(i, j)].is_zero()),
        Value::Poly(matrix) => matrix.entries[(i, j)].terms().len() as f64,
    })
}

impl Meter {
    /// For putting this many fractions of some length in lowest terms.
    pub fn charge_reductions(&self, count: f64, bits: f64) -> Evaluated<()> {
        self.charge(count * gcd(bits, bits))
    }

    /// For the sum or the product of two fractions, in lowest terms.
    pub fn charge_fractions(&self, a: &Rational, b: &Rational) -> Evaluated<()> {
        let (a, b) = (size(a) as f64, size(b) as f64);
        self.require_room(1.0, a + b)?;
        self.charge(3.0 * multiplication(a, b) + gcd(a, b))
    }

    pub(super) fn charge_sum(&self, left: &Value, right: &Value) -> Evaluated<()> {
        let (entries, bits) = ((left.shape().0 * left.shape().1) as f64, [left.bits(), right.bits()]);
        let (shorter, longer) = (bits[0].min(bits[1]), bits[0].max(bits[1]));
        let (Value::Exact(a), Value::Exact(b)) = (left, right) else {
            return self.charge_terms(entries + term_counts(left).sum() + term_counts(right).sum(), longer);
        };
        let growth = if a.denominator() == b.denominator() { 0.0 } else { shorter };
        self.require_room(entries, longer + growth)?;
        self.charge(2.0 * entries * multiplication(longer, growth) + gcd(growth, growth))
    }

    /// Of two matrices, or of a number and a matrix.
    pub(super) fn charge_product(&self, left: &Value, right: &Value) -> Evaluated<()> {
        let (in_left, in_right) = (term_counts(left), term_counts(right));
        let (pairs_of_terms, entries) = match left.shape() {
            SCALAR => (in_left[0] * in_right.sum(), in_right.len() as f64),
            (rows, _) => (in_left.row_sum_tr().dot(&in_right.column_sum()), (rows * in_right.ncols()) as f64),
        };
        let (left_bits, right_bits) = (left.bits(), right.bits());
        if left.exact().is_none() || right.exact().is_none() {
            if left.degree() + right.degree() > limits::DEGREE.into() {
                return Err(Stop::TooLong);
            }
            return self.charge_terms(pairs_of_terms + entries, left_bits + right_bits);
        }
        self.require_room(entries, left_bits + right_bits)?;
        let reduced_bits = if entries == 1.0 { left_bits + right_bits } else { left_bits };
        let products = pairs_of_terms * multiplication(left_bits, right_bits) / 2.0;
        self.charge(products + entries * 4e-8 + gcd(reduced_bits, reduced_bits))
    }

    pub(super) fn charge_inverse(&self, matrix: &ExactMatrix) -> Evaluated<()> {
        let (n, bits) = (matrix.rows() as f64, matrix.numerator_bits() as f64);
        let each = match matrix.is_lower_triangular() {
            true => 0.1 * multiplication(bits, n * bits),
            false => 6.0 * multiplication(n * bits / 2.0, n * bits / 2.0),
        };
        self.require_room(2.0 * n * n, n * bits)?;
        self.charge(n.powi(3) * each + gcd(n * bits, n * bits))
    }

    pub(super) fn charge_determinant(&self, matrix: &ExactMatrix) -> Evaluated<()> {
        let (n, bits) = (matrix.rows(), matrix.bits() as f64);
        self.require_room((n * n) as f64, n as f64 * bits)?;
        self.charge(elimination(n * n, n, bits) + gcd(n as f64 * bits, n as f64 * bits))
    }

    /// For a power of rho, and for the roots that lead back from it.
    pub fn charge_power_of_rho(&self, power: u32, budget: &Rational) -> Evaluated<()> {
        self.require_room(1.0, f64::from(power) * (200 + size(budget)) as f64)?;
        let bits = f64::from(power) * 200.0;
        self.charge(if power > 1 { 100.0 * multiplication(bits, bits) + 50.0 * gcd(bits, bits) } else { 0.0 })
    }

    /// For taking a value apart by its monomials, and for putting a number in lowest terms.
    pub fn charge_enclosing(&self, value: &Value) -> Evaluated<()> {
        let (entries, bits) = ((value.shape().0 * value.shape().1) as f64, value.bits());
        let (monomials, degree) = (value.monomial_count() as f64, value.degree());
        self.require_room(monomials * entries, bits)?;
        let powers = 1e-5 * (degree as f64).log2().max(0.0) + 1e-5 * degree.min(64) as f64;
        self.charge(monomials * (entries * 3e-8 + powers + 3.0 * gcd(bits, bits)))
    }
}
