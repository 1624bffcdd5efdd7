//! Exact inverses and triangular solves, free of fractions.

use nalgebra::DMatrix;
use num_bigint::BigInt;
use num_traits::{One, Signed, Zero};

use super::echelon::Echelon;
use super::product::from_columns;
use super::rational::gcd;
use super::{ExactMatrix, integer};

impl ExactMatrix {
    pub fn is_lower_triangular(&self) -> bool {
        (0..self.rows()).all(|j| (0..j).all(|i| self.numerators()[(i, j)].is_zero()))
    }

    /// The inverse of a square matrix; `None` where it is singular.
    pub fn inverse(&self) -> Option<Self> {
        let n = self.rows();
        if self.is_lower_triangular() {
            return self.inverse_of_lower();
        }
        // [X I] reduces to [I X⁻¹].
        let beside_identity = |i: usize, j: usize| match j.checked_sub(n) {
            None => self.numerators()[(i, j)].clone(),
            Some(k) => BigInt::from(u8::from(i == k)),
        };
        let echelon = Echelon::of(&Self::from_integers(n, 2 * n, beside_identity));
        let right_half = echelon.rows.rearranged(n, n, |i, j| Some((i, n + j)));
        (echelon.pivots[n - 1] < n).then(|| right_half.scaled(&integer(self.denominator().clone())).reduced())
    }

    /// Row by row, over a denominator that grows only as the rows need it. The determinant can be far longer.
    fn inverse_of_lower(&self) -> Option<Self> {
        let (n, lower) = (self.rows(), self.numerators());
        let (mut rows, mut denominator) = (Vec::<Vec<BigInt>>::new(), BigInt::one());
        for i in 0..n {
            let pivot = Some(&lower[(i, i)]).filter(|pivot| !pivot.is_zero())?;
            let entry = |j: usize| -(j..i).map(|k| &lower[(i, k)] * &rows[k][j]).sum::<BigInt>();
            let row: Vec<BigInt> = (0..i).map(entry).chain([self.denominator() * &denominator]).collect();
            let common = row.iter().fold(pivot.abs(), |so_far, entry| gcd(&so_far, entry)) * pivot.signum();
            let growth = pivot / &common;
            if !growth.is_one() {
                rows.iter_mut().flatten().chain([&mut denominator]).for_each(|entry| *entry *= &growth);
            }
            rows.push(row.into_iter().map(|entry| entry / &common).collect());
        }
        Some(Self::new(DMatrix::from_fn(n, n, |i, j| rows[i].get(j).cloned().unwrap_or_default()), denominator))
    }
}

/// L⁻¹B over the denominator ∏ L_ii, reading only the lower triangle of L.
pub fn solve_lower(lower: &DMatrix<BigInt>, right: &DMatrix<BigInt>) -> Option<ExactMatrix> {
    let n = lower.nrows();
    let determinant: BigInt = (0..n).map(|i| &lower[(i, i)]).product();
    if determinant.is_zero() {
        return None;
    }
    let solution = from_columns(n, right.ncols(), n * n * right.ncols(), |j| {
        let mut column: Vec<BigInt> = Vec::with_capacity(n);
        for i in 0..n {
            let mut rest = &right[(i, j)] * &determinant;
            for (k, known) in column.iter().enumerate().filter(|(_, known)| !known.is_zero()) {
                rest -= &lower[(i, k)] * known;
            }
            column.push(rest / &lower[(i, i)]);
        }
        column
    });
    Some(ExactMatrix::new(solution, determinant))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arith::fraction;

    #[test]
    fn inverses_invert_and_singular_matrices_have_none() {
        let needs_pivoting = [[0, 2, 1], [3, 0, -4], [5, 7, 2]];
        let triangular = [[2, 0, 0], [3, -5, 0], [5, 7, 3]];
        for rows in [needs_pivoting, triangular] {
            let matrix = ExactMatrix::from_integers(3, 3, |i, j| rows[i][j]).scaled(&fraction(2, 7));
            assert_eq!(&matrix * &matrix.inverse().unwrap(), ExactMatrix::identity(3));
        }
        assert!(ExactMatrix::ones(3, 3).inverse().is_none());
        assert!(ExactMatrix::zeros(2, 2).inverse().is_none());
    }
}
