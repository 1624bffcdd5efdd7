//! Matrices of floats with a proved bound on the error of each entry.
//!
//! No entry is between 0 and `TINY` in size, so no product underflows. An overflow leaves something that is
//! not finite, which passes no test.

use super::floats::FloatMatrix;
use super::rational::{from_float, scaled_float};
use super::real::Real;
use super::uncertain::Uncertain;
use super::{Enclosure, ExactMatrix};

const TINY: f64 = 1e-120;
/// Makes up for the rounding of a radius itself, in sums of up to 10⁵ terms.
const UPWARD: f64 = 1.0 + 1e-10;
/// Products of entries up to which plain loops beat the library's product.
const FEW_PRODUCTS: usize = 40_000;

#[derive(Clone, Debug)]
pub struct Ball {
    middle: FloatMatrix,
    radius: FloatMatrix,
}

fn is_present((middle, radius): (f64, f64)) -> bool {
    middle != 0.0 || radius != 0.0
}

/// What an entry of B multiplies |A| and r_A by, in the error of a sum of this many products.
fn weights((middle, radius): (f64, f64), terms: usize) -> (f64, f64) {
    (radius + terms as f64 * f64::EPSILON * middle.abs(), middle.abs() + radius)
}

impl Ball {
    pub fn new(mut middle: FloatMatrix, mut radius: FloatMatrix) -> Self {
        for (middle, radius) in middle.as_mut_slice().iter_mut().zip(radius.as_mut_slice()) {
            let is_tiny = |value: f64| value != 0.0 && value.abs() < TINY;
            if is_tiny(*middle) | is_tiny(*radius) {
                *radius += 2.0 * TINY;
                *middle = if is_tiny(*middle) { 0.0 } else { *middle };
            }
            *radius *= UPWARD;
        }
        Self { middle, radius }
    }

    pub fn point(middle: FloatMatrix) -> Self {
        let (rows, columns) = middle.shape();
        Self::new(middle, FloatMatrix::zeros(rows, columns))
    }

    /// The matrix times 2^shift.
    pub fn of_exact(matrix: &ExactMatrix, shift: i64) -> Self {
        Self::of_shifted(matrix, |_, _| shift)
    }

    /// The matrix with entry (i, j) times 2^exponent(i, j).
    pub fn of_shifted(matrix: &ExactMatrix, exponent: impl Fn(usize, usize) -> i64) -> Self {
        let middle = matrix.shifted_floats(exponent);
        let error = |i, j| match matrix.numerators()[(i, j)].bits() {
            0 => 0.0,
            _ => middle[(i, j)].abs() * f64::ERROR + TINY,
        };
        let radius = FloatMatrix::from_fn(middle.nrows(), middle.ncols(), error);
        Self::new(middle, radius)
    }

    /// It holds the matrix times 2^shift, whatever the enclosed numbers are.
    pub fn of(matrix: &Uncertain, shift: i64) -> Self {
        let mut sum = Self::of_exact(&matrix.known, shift);
        for (range, part) in matrix.parts.values() {
            let (mut number, width) = (Self::of_exact(&ExactMatrix::scalar(&range.middle()), 0), range.width());
            number.radius[0] += scaled_float(width.numer(), width.denom(), -1) * UPWARD + TINY;
            sum = sum.plus(1.0, &number.times(&Self::of_exact(part, shift)));
        }
        sum
    }

    pub fn middle(&self) -> &FloatMatrix {
        &self.middle
    }

    pub fn radius(&self) -> &FloatMatrix {
        &self.radius
    }

    /// The first entry; `None` where it is not finite.
    pub fn number(&self) -> Option<Enclosure> {
        let [middle, radius] =
            [self.middle[0], self.radius[0]].map(|value| value.is_finite().then(|| from_float(value)));
        let (middle, radius) = middle.zip(radius)?;
        Some(Enclosure::new(&middle - &radius, middle + radius))
    }

    pub fn transpose(&self) -> Self {
        Self { middle: self.middle.transpose(), radius: self.radius.transpose() }
    }

    /// The matrix whose entry (i, j) is this one's entry (π(i), π(j)).
    pub fn permuted(&self, pi: &[usize]) -> Self {
        let permute = |part: &FloatMatrix| FloatMatrix::from_fn(pi.len(), pi.len(), |i, j| part[(pi[i], pi[j])]);
        Self { middle: permute(&self.middle), radius: permute(&self.radius) }
    }

    /// self + sign·other, for a sign of ±1.
    pub fn plus(&self, sign: f64, other: &Self) -> Self {
        assert_eq!(self.middle.shape(), other.middle.shape());
        let mut sum = self.clone();
        for ((middle, radius), (added, error)) in sum.entries_mut().zip(other.entries()) {
            *middle += sign * added;
            *radius += error + middle.abs() * f64::EPSILON;
        }
        Self::new(sum.middle, sum.radius)
    }

    fn entries(&self) -> impl Iterator<Item = (f64, f64)> {
        self.middle.as_slice().iter().copied().zip(self.radius.as_slice().iter().copied())
    }

    fn entries_mut(&mut self) -> impl Iterator<Item = (&mut f64, &mut f64)> {
        self.middle.as_mut_slice().iter_mut().zip(self.radius.as_mut_slice())
    }

    /// The matrix product, or a multiple where one factor is a number.
    ///
    /// With k terms in a sum, its error is at most |A|·(r_B + 2ku·|B|) + r_A·(|B| + r_B).
    pub fn times(&self, other: &Self) -> Self {
        let (shape, [rows, inner, columns]) = match (self.middle.shape(), other.middle.shape()) {
            (shape, (1, 1)) => (shape, [self.middle.len(), 1, 1]),
            ((1, 1), _) => return other.times(self),
            ((rows, inner), (height, columns)) if inner == height => ((rows, columns), [rows, inner, columns]),
            _ => unreachable!("shapes are checked"),
        };
        let present = || other.entries().filter(|&entry| is_present(entry)).count();
        if inner > 1 && rows * inner * columns > FEW_PRODUCTS && rows * present() > FEW_PRODUCTS {
            self.times_by_library(other)
        } else {
            self.times_by_loops(other, shape, rows)
        }
    }

    fn times_by_library(&self, other: &Self) -> Self {
        let inner = self.middle.ncols();
        let of_size = other.middle.zip_map(&other.radius, |middle, radius| weights((middle, radius), inner).0);
        let of_radius = other.middle.zip_map(&other.radius, |middle, radius| weights((middle, radius), inner).1);
        Self::new(&self.middle * &other.middle, self.middle.abs() * of_size + &self.radius * of_radius)
    }

    /// It passes over the zeros of the second factor. The entries of the first are read as columns of this many rows.
    fn times_by_loops(&self, other: &Self, shape: (usize, usize), rows: usize) -> Self {
        let (mut middle, mut radius) = (FloatMatrix::zeros(shape.0, shape.1), FloatMatrix::zeros(shape.0, shape.1));
        let inner = self.middle.len() / rows;
        for (place, factor) in other.entries().enumerate().filter(|&(_, factor)| is_present(factor)) {
            let (from, to) = (place % inner * rows, place / inner * rows);
            let (entries, errors) = (&self.middle.as_slice()[from..][..rows], &self.radius.as_slice()[from..][..rows]);
            let (sums, bounds) = (&mut middle.as_mut_slice()[to..][..rows], &mut radius.as_mut_slice()[to..][..rows]);
            let (of_size, of_radius) = weights(factor, inner);
            for i in 0..rows {
                sums[i] += entries[i] * factor.0;
                bounds[i] += entries[i].abs() * of_size + errors[i] * of_radius;
            }
        }
        Self::new(middle, radius)
    }

    /// H·self·Hᵀ.
    pub fn sandwiched(&self, h: &Self) -> Self {
        h.times(self).times(&h.transpose())
    }

    /// A positive number below every eigenvalue of each symmetric matrix in the ball, by Gershgorin's discs.
    pub fn eigenvalue_floor(&self) -> Option<f64> {
        let mut least = f64::INFINITY;
        for (j, (middles, radii)) in self.middle.column_iter().zip(self.radius.column_iter()).enumerate() {
            let others: f64 = middles.iter().enumerate().map(|(i, entry)| if i == j { 0.0 } else { entry.abs() }).sum();
            let room = (middles[j] - (others + radii.sum()) * UPWARD) / UPWARD;
            least = least.min(Some(room).filter(|room| *room > TINY && room.is_finite())?);
        }
        Some(least)
    }

    /// Whether each symmetric matrix in the ball is proved positive definite: it is LLᵀ plus one with a floor.
    pub fn is_definite(&self) -> bool {
        let n = self.middle.nrows();
        let mut lowered = self.middle.clone();
        let rounding = 4.0 * (n * n) as f64 * f64::EPSILON * self.middle.amax();
        (0..n).for_each(|j| lowered[(j, j)] -= 2.0 * self.radius.column(j).sum() + rounding);
        let Some(factor) = lowered.cholesky().map(|found| Self::point(found.unpack())) else { return false };
        self.plus(-1.0, &factor.times(&factor.transpose())).eigenvalue_floor().is_some()
    }
}

#[cfg(test)]
mod tests {
    use num_traits::Signed;
    use rand::RngExt;
    use rand_chacha::ChaCha8Rng;

    use super::*;
    use crate::arith::poly::Monomial;
    use crate::arith::rational::power_of_two;
    use crate::arith::{fraction, seeded};

    fn random(rows: usize, columns: usize, spread: i64, rng: &mut ChaCha8Rng) -> ExactMatrix {
        let entry = |_, _| fraction(rng.random_range(-9..=9), 7) * power_of_two(rng.random_range(-spread..=spread / 4));
        ExactMatrix::from_rationals(&nalgebra::DMatrix::from_fn(rows, columns, entry))
    }

    fn assert_inside(ball: &Ball, exact: &ExactMatrix) {
        for ((middle, radius), entry) in ball.entries().zip(exact.entries()) {
            assert!(radius.is_finite() && (entry - from_float(middle)).abs() <= from_float(radius));
        }
    }

    #[test]
    fn sums_and_products_hold_the_exact_result() {
        let rng = &mut seeded::stream(1, 0);
        for (n, spread) in [(1, 3), (3, 0), (4, 60), (5, 1100), (9, 10), (40, 5)] {
            let [a, b, number] = [(n, n), (n, n), (1, 1)].map(|(rows, columns)| random(rows, columns, spread, rng));
            let [ball_a, ball_b, ball_number] = [&a, &b, &number].map(|matrix| Ball::of_exact(matrix, 0));
            let (product, ball_product) = (&a * &b, ball_a.times(&ball_b));
            assert_inside(&ball_product, &product);
            // What is left of a cancellation is all error, which a further product must carry.
            let nothing = ball_product.plus(-1.0, &Ball::of_exact(&product, 0));
            assert_inside(&nothing.times(&ball_b), &ExactMatrix::zeros(n, n));
            assert_inside(&ball_b.times(&nothing), &ExactMatrix::zeros(n, n));
            assert_inside(&ball_number.times(&ball_a).plus(1.0, &ball_b), &(&a.scaled(&number.entry(0, 0)) + &b));
        }
    }

    #[test]
    fn an_enclosed_number_is_held_at_both_its_ends() {
        let rng = &mut seeded::stream(3, 0);
        let (known, part) = (random(4, 4, 30, rng), random(4, 4, 30, rng));
        for width in [fraction(1, 3), power_of_two(-70)] {
            let range = Enclosure::new(fraction(-5, 7), fraction(-5, 7) + width);
            let parts = [(Monomial::of(0), (range.clone(), part.clone()))].into();
            let ball = Ball::of(&Uncertain { known: known.clone(), parts }, 0);
            for end in [&range.lower, &range.upper] {
                assert_inside(&ball, &(&known + &part.scaled(end)));
            }
        }
    }

    #[test]
    fn only_a_definite_matrix_is_proved_so() {
        let rng = &mut seeded::stream(2, 0);
        for n in [2, 3, 8, 45] {
            let thin = random(n, n - 1, 0, rng);
            let singular = &thin * &thin.transpose();
            let is_proved = |shift| Ball::of_exact(&singular.plus_identity(&shift), 0).is_definite();
            assert!(is_proved(power_of_two(-20)));
            assert!([-20, -45, -52, -60, -500].into_iter().all(|exponent| !is_proved(-power_of_two(exponent))));
        }
        assert!(!Ball::of_exact(&ExactMatrix::identity(2), 5000).is_definite());
    }
}
