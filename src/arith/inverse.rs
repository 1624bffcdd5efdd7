//! Exact inverses and triangular solves, free of fractions.

use nalgebra::DMatrix;
use num_bigint::BigInt;
use num_traits::{One, Zero};

use super::ExactMatrix;
use super::product::from_columns;

impl ExactMatrix {
    pub fn is_lower_triangular(&self) -> bool {
        (0..self.rows()).all(|j| (0..j).all(|i| self.numerators()[(i, j)].is_zero()))
    }

    /// The inverse of a square matrix; `None` where it is singular.
    pub fn inverse(&self) -> Option<Self> {
        let n = self.rows();
        let scaled_identity = DMatrix::from_diagonal_element(n, n, self.denominator().clone());
        let solved = if self.is_lower_triangular() {
            solve_lower(self.numerators(), &scaled_identity)
        } else {
            gauss_jordan(self.numerators(), &scaled_identity)
        };
        solved.map(Self::reduced)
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

/// Bareiss's elimination, in which every division is exact.
fn gauss_jordan(matrix: &DMatrix<BigInt>, right: &DMatrix<BigInt>) -> Option<ExactMatrix> {
    let n = matrix.nrows();
    let mut rows: Vec<Vec<BigInt>> =
        (0..n).map(|i| matrix.row(i).iter().chain(&right.row(i)).cloned().collect()).collect();
    let mut previous = BigInt::one();
    for k in 0..n {
        let place = (k..n).find(|&i| !rows[i][k].is_zero())?;
        rows.swap(k, place);
        let pivot_row = rows[k].clone();
        for (_, row) in rows.iter_mut().enumerate().filter(|(i, _)| *i != k) {
            let factor = row[k].clone();
            for (entry, above) in row.iter_mut().zip(&pivot_row).skip(k) {
                *entry = (&*entry * &pivot_row[k] - &factor * above) / &previous;
            }
        }
        previous = pivot_row[k].clone();
    }
    Some(ExactMatrix::new(DMatrix::from_fn(n, n, |i, j| rows[i][n + j].clone()), previous))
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
