//! Exact matrices as integers over one denominator, so that no inner loop needs a gcd.

use std::ops::{Add, AddAssign, Mul, Neg, Sub};

use nalgebra::DMatrix;
use num_bigint::BigInt;
use num_traits::{One, Signed, Zero};
use rayon::prelude::*;

use super::product::integer_product;
use super::rational::{gcd, lcm, nearest};
use super::{Rational, fraction};

/// The denominator is positive; the fractions need not be in lowest terms.
#[derive(Clone, Debug)]
pub struct ExactMatrix {
    numerators: DMatrix<BigInt>,
    denominator: BigInt,
}

impl ExactMatrix {
    pub fn new(numerators: DMatrix<BigInt>, denominator: BigInt) -> Self {
        assert!(!denominator.is_zero(), "callers rule out a zero denominator");
        if denominator.is_negative() {
            Self { numerators: -numerators, denominator: -denominator }
        } else {
            Self { numerators, denominator }
        }
    }

    pub fn from_integers<T: Into<BigInt>>(rows: usize, columns: usize, entry: impl Fn(usize, usize) -> T) -> Self {
        Self::new(DMatrix::from_fn(rows, columns, |i, j| entry(i, j).into()), BigInt::one())
    }

    pub fn from_rationals(entries: &DMatrix<Rational>) -> Self {
        let denominator = entries.iter().fold(BigInt::one(), |so_far, entry| {
            if (&so_far % entry.denom()).is_zero() { so_far } else { lcm(&so_far, entry.denom()) }
        });
        Self::new(entries.map(|entry| entry.numer() * (&denominator / entry.denom())), denominator)
    }

    pub fn column(entries: &[Rational]) -> Self {
        Self::from_rationals(&DMatrix::from_column_slice(entries.len(), 1, entries))
    }

    pub fn scalar(value: &Rational) -> Self {
        Self::new(DMatrix::from_element(1, 1, value.numer().clone()), value.denom().clone())
    }

    pub fn zeros(rows: usize, columns: usize) -> Self {
        Self::from_integers(rows, columns, |_, _| 0)
    }

    pub fn ones(rows: usize, columns: usize) -> Self {
        Self::from_integers(rows, columns, |_, _| 1)
    }

    pub fn identity(n: usize) -> Self {
        Self::from_integers(n, n, |i, j| i == j)
    }

    /// The unit vector e_k, counted from zero.
    pub fn unit(n: usize, k: usize) -> Self {
        Self::from_integers(n, 1, |i, _| i == k)
    }

    /// Unit vectors as columns.
    pub fn units(n: usize, coordinates: &[usize]) -> Self {
        Self::from_integers(n, coordinates.len(), |i, k| i == coordinates[k])
    }

    pub fn columns(&self, chosen: &[usize]) -> Self {
        self.rearranged(self.rows(), chosen.len(), |i, k| Some((i, chosen[k])))
    }

    /// The same rows and columns of a square matrix.
    pub fn principal(&self, chosen: &[usize]) -> Self {
        self.rearranged(chosen.len(), chosen.len(), |i, j| Some((chosen[i], chosen[j])))
    }

    pub fn diagonal(entries: &[Rational]) -> Self {
        let n = entries.len();
        Self::column(entries).rearranged(n, n, |i, j| (i == j).then_some((i, 0)))
    }

    pub fn numerators(&self) -> &DMatrix<BigInt> {
        &self.numerators
    }

    pub fn denominator(&self) -> &BigInt {
        &self.denominator
    }

    pub fn shape(&self) -> (usize, usize) {
        self.numerators.shape()
    }

    pub fn rows(&self) -> usize {
        self.numerators.nrows()
    }

    pub fn entry(&self, i: usize, j: usize) -> Rational {
        fraction(self.numerators[(i, j)].clone(), self.denominator.clone())
    }

    /// The entries in lowest terms, column by column.
    pub fn entries(&self) -> Vec<Rational> {
        self.numerators
            .as_slice()
            .par_iter()
            .with_min_len(64)
            .map(|top| fraction(top.clone(), self.denominator.clone()))
            .collect()
    }

    pub fn to_rationals(&self) -> DMatrix<Rational> {
        DMatrix::from_vec(self.rows(), self.shape().1, self.entries())
    }

    pub fn is_zero(&self) -> bool {
        self.numerators.iter().all(Zero::is_zero)
    }

    /// The first place (i, j), i < j, where a square matrix differs from its transpose.
    pub fn asymmetry(&self) -> Option<(usize, usize)> {
        asymmetry(&self.numerators)
    }

    /// Bits of the longest numerator.
    pub fn numerator_bits(&self) -> u64 {
        self.numerators.iter().map(BigInt::bits).max().unwrap_or(0)
    }

    pub fn bits(&self) -> u64 {
        self.numerator_bits().max(self.denominator.bits())
    }

    /// About the memory that it takes.
    pub fn bytes(&self) -> f64 {
        self.numerators.len() as f64 * (56.0 + self.numerator_bits() as f64 / 8.0)
    }

    /// log₂ of the largest entry, to within one.
    pub fn magnitude(&self) -> i64 {
        self.numerator_bits() as i64 - self.denominator.bits() as i64
    }

    /// The greatest absolute sum of a row or a column, which bounds the 2-norm.
    pub fn norm_bound(&self) -> Rational {
        let rows = self.numerators.row_iter().map(|row| row.iter().map(Signed::abs).sum::<BigInt>());
        let columns = self.numerators.column_iter().map(|column| column.iter().map(Signed::abs).sum::<BigInt>());
        fraction(rows.chain(columns).max().unwrap_or_default(), self.denominator.clone())
    }

    pub fn transpose(&self) -> Self {
        Self::new(self.numerators.transpose(), self.denominator.clone())
    }

    /// The matrix whose entry (i, j) is this one's entry `source(i, j)`, or zero.
    pub fn rearranged(
        &self,
        rows: usize,
        columns: usize,
        source: impl Fn(usize, usize) -> Option<(usize, usize)>,
    ) -> Self {
        let entry = |i, j| source(i, j).map_or_else(BigInt::zero, |place| self.numerators[place].clone());
        Self::new(DMatrix::from_fn(rows, columns, entry), self.denominator.clone())
    }

    pub fn scaled(&self, factor: &Rational) -> Self {
        Self::new(map(&self.numerators, |top| top * factor.numer()), &self.denominator * factor.denom())
    }

    /// Multiplies entry (i, j) by 2^exponent(i, j).
    pub fn shifted(&self, exponent: impl Fn(usize, usize) -> i64) -> Self {
        let (rows, columns) = self.shape();
        let exponents = DMatrix::from_fn(rows, columns, exponent);
        let least = exponents.min().min(0);
        let entry = |i, j| &self.numerators[(i, j)] << (exponents[(i, j)] - least) as u64;
        Self::new(DMatrix::from_fn(rows, columns, entry), &self.denominator << least.unsigned_abs())
    }

    /// Rounds to the nearest multiples of 2^−places, an error below 2^−places in each entry.
    pub fn rounded(&self, places: i64) -> Self {
        let (up, down) = (places.max(0) as u64, (-places).max(0) as u64);
        let divisor = &self.denominator << down;
        Self::new(map(&self.numerators, |top| nearest(&(top << up), &divisor) << down), BigInt::one() << up)
    }

    /// The same matrix over its least denominator.
    pub fn reduced(mut self) -> Self {
        let mut divisor = self.denominator.clone();
        for top in &self.numerators {
            if divisor.is_one() {
                return self;
            }
            divisor = gcd(&divisor, top);
        }
        self.numerators.apply(|top| *top /= &divisor);
        self.denominator /= divisor;
        self
    }

    /// xᵀ · self · x for a column x.
    pub fn form(&self, x: &Self) -> Rational {
        (&x.transpose() * &(self * x)).entry(0, 0)
    }

    /// ‖self‖² for a column.
    pub fn norm_squared(&self) -> Rational {
        (&self.transpose() * self).entry(0, 0)
    }

    /// Qᵀ · self · Q.
    pub fn congruent(&self, q: &Self) -> Self {
        &q.transpose() * &(self * q)
    }

    pub fn plus_identity(&self, factor: &Rational) -> Self {
        if factor.is_zero() { self.clone() } else { self + &Self::identity(self.rows()).scaled(factor) }
    }

    fn combine(&self, other: &Self, operation: impl Fn(BigInt, BigInt) -> BigInt) -> Self {
        let denominator = lcm(&self.denominator, &other.denominator);
        let (left, right) = (&denominator / &self.denominator, &denominator / &other.denominator);
        assert_eq!(self.shape(), other.shape());
        let entries = self.numerators.iter().zip(&other.numerators).map(|(a, b)| operation(a * &left, b * &right));
        Self::new(DMatrix::from_iterator(self.rows(), self.shape().1, entries), denominator)
    }
}

/// nalgebra's `map` clones each entry first.
fn map(matrix: &DMatrix<BigInt>, f: impl Fn(&BigInt) -> BigInt) -> DMatrix<BigInt> {
    DMatrix::from_iterator(matrix.nrows(), matrix.ncols(), matrix.iter().map(f))
}

pub fn asymmetry<T: PartialEq>(matrix: &DMatrix<T>) -> Option<(usize, usize)> {
    let n = matrix.nrows();
    (0..n).flat_map(|i| (i + 1..n).map(move |j| (i, j))).find(|&(i, j)| matrix[(i, j)] != matrix[(j, i)])
}

/// A matrix as a key: equal to another only where both are written alike.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct AsWritten(DMatrix<BigInt>, BigInt);

impl From<&ExactMatrix> for AsWritten {
    fn from(matrix: &ExactMatrix) -> Self {
        Self(matrix.numerators.clone(), matrix.denominator.clone())
    }
}

impl PartialEq for ExactMatrix {
    fn eq(&self, other: &Self) -> bool {
        self.shape() == other.shape() && (self - other).is_zero()
    }
}

impl Add for &ExactMatrix {
    type Output = ExactMatrix;
    fn add(self, other: Self) -> ExactMatrix {
        self.combine(other, |a, b| a + b)
    }
}

impl AddAssign<&Self> for ExactMatrix {
    fn add_assign(&mut self, other: &Self) {
        if self.denominator == other.denominator {
            self.numerators.iter_mut().zip(&other.numerators).for_each(|(sum, term)| *sum += term);
        } else {
            *self = &*self + other;
        }
    }
}

impl Sub for &ExactMatrix {
    type Output = ExactMatrix;
    fn sub(self, other: Self) -> ExactMatrix {
        self.combine(other, |a, b| a - b)
    }
}

impl Neg for &ExactMatrix {
    type Output = ExactMatrix;
    fn neg(self) -> ExactMatrix {
        ExactMatrix::new(map(&self.numerators, |top| -top), self.denominator.clone())
    }
}

impl Mul for &ExactMatrix {
    type Output = ExactMatrix;
    fn mul(self, other: Self) -> ExactMatrix {
        ExactMatrix::new(integer_product(&self.numerators, &other.numerators), &self.denominator * &other.denominator)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arith::rational::power_of_two;

    #[test]
    fn products_agree_with_plain_rationals_across_the_word_size() {
        for bits in [0, 30, 55, 58, 59, 60, 61, 62, 63, 64, 127, 200, 1000, 3000] {
            let entries = DMatrix::from_fn(4, 4, |i, j| {
                fraction((BigInt::one() << bits) * (7 - 3 * i as i64) * (i + j).min(1) - j, 3)
            });
            let exact = ExactMatrix::from_rationals(&entries);
            assert_eq!((&exact * &exact).to_rationals(), &entries * &entries, "{bits}");
            let (thin, exact_thin) = (entries.columns(0, 3), exact.columns(&[0, 1, 2]));
            assert_eq!((&exact_thin.transpose() * &exact_thin).to_rationals(), thin.transpose() * thin, "{bits}");
        }
    }

    #[test]
    fn rounding_stays_within_its_grid() {
        let exact = ExactMatrix::column(&[fraction(-1000, 7), fraction(22, 7), fraction(1, 3)]);
        for places in [-3, 0, 10] {
            assert!(
                (&exact.rounded(places) - &exact).entries().iter().all(|error| error.abs() < power_of_two(-places))
            );
        }
    }
}
