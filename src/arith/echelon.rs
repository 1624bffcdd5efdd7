//! Ranks, null spaces and determinants, by elimination without fractions.

use nalgebra::DMatrix;
use num_bigint::BigInt;
use num_traits::{One, Zero};

use super::effort::{Allowance, Unlimited, multiplication};
use super::{ExactMatrix, Rational, fraction};

/// The reduced row echelon form of a matrix X, which is X's pivot columns times `rows`.
#[derive(Clone, Debug)]
pub struct Echelon {
    /// A basis of the row space that is the identity on the pivot columns.
    pub rows: ExactMatrix,
    pub pivots: Vec<usize>,
    /// The determinant of the numerators, where they are square and regular.
    last_pivot: BigInt,
}

impl Echelon {
    pub fn of(matrix: &ExactMatrix) -> Self {
        Self::within(matrix, &Unlimited).expect("nothing is denied")
    }

    /// The caller has proved this to be the form of a singular matrix.
    pub(super) fn of_singular(rows: ExactMatrix, pivots: Vec<usize>) -> Self {
        Self { rows, pivots, last_pivot: BigInt::zero() }
    }

    /// Bareiss's elimination, in which every division is exact. `None` where it is denied the time.
    pub fn within(matrix: &ExactMatrix, time: &dyn Allowance) -> Option<Self> {
        let (height, width) = matrix.shape();
        let mut rows: Vec<Vec<BigInt>> =
            matrix.numerators().row_iter().map(|row| row.iter().cloned().collect()).collect();
        let (mut pivots, mut previous, mut is_odd) = (Vec::new(), BigInt::one(), false);
        for column in 0..width {
            let rank = pivots.len();
            let Some(place) = (rank..height).find(|&i| !rows[i][column].is_zero()) else { continue };
            rows.swap(rank, place);
            is_odd ^= place != rank;
            let pivot_row = rows[rank].clone();
            let bits = pivot_row.iter().map(BigInt::bits).max().unwrap_or(0) as f64;
            time.grants(3.0 * ((height - 1) * width) as f64 * multiplication(bits, bits)).then_some(())?;
            for (_, row) in rows.iter_mut().enumerate().filter(|(i, _)| *i != rank) {
                let factor = row[column].clone();
                for (entry, above) in row.iter_mut().zip(&pivot_row) {
                    if !(entry.is_zero() && above.is_zero()) {
                        *entry = (&*entry * &pivot_row[column] - &factor * above) / &previous;
                    }
                }
            }
            previous = pivot_row[column].clone();
            pivots.push(column);
        }
        let numerators = DMatrix::from_fn(pivots.len(), width, |i, j| rows[i][j].clone());
        let last_pivot = if is_odd { -&previous } else { previous.clone() };
        Some(Self { rows: ExactMatrix::new(numerators, previous), pivots, last_pivot })
    }

    pub fn rank(&self) -> usize {
        self.pivots.len()
    }

    /// A basis of the null space, as columns.
    pub fn null_space(&self) -> ExactMatrix {
        let width = self.rows.shape().1;
        let free: Vec<usize> = (0..width).filter(|column| !self.pivots.contains(column)).collect();
        let entry = |i: usize, k: usize| match self.pivots.binary_search(&i) {
            Ok(row) => -&self.rows.numerators()[(row, free[k])],
            Err(_) if i == free[k] => self.rows.denominator().clone(),
            Err(_) => BigInt::zero(),
        };
        ExactMatrix::new(DMatrix::from_fn(width, free.len(), entry), self.rows.denominator().clone())
    }
}

impl ExactMatrix {
    /// The determinant of a square matrix.
    pub fn determinant(&self) -> Rational {
        let echelon = Echelon::of(self);
        if echelon.rank() < self.rows() {
            return Rational::zero();
        }
        fraction(echelon.last_pivot, self.denominator().pow(self.rows() as u32))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_matrix_is_its_pivot_columns_times_its_echelon_rows() {
        let entries = [[0, 0, 2, 4, 1], [0, 3, 1, 2, 0], [0, 6, 4, 8, 1]];
        let matrix = ExactMatrix::from_integers(3, 5, |i, j| entries[i][j]).scaled(&fraction(1, 7));
        let echelon = Echelon::of(&matrix);
        assert_eq!(echelon.pivots, [1, 2]);
        let columns = matrix.rearranged(3, 2, |i, k| Some((i, echelon.pivots[k])));
        assert_eq!(&columns * &echelon.rows, matrix);
        let null = echelon.null_space();
        assert!((&matrix * &null).is_zero() && Echelon::of(&null).rank() == 3);
    }

    #[test]
    fn determinants_keep_their_sign_through_a_swap() {
        let entries = [[0, 2, 1], [3, 0, -4], [5, 7, 2]];
        let matrix = ExactMatrix::from_integers(3, 3, |i, j| entries[i][j]).scaled(&fraction(1, 2));
        assert_eq!(matrix.determinant(), fraction(-31, 8));
        assert!(ExactMatrix::ones(2, 2).determinant().is_zero());
    }
}
