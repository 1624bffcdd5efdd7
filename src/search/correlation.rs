//! Correlation matrices μI + (1 − μ)VVᵀ, where the rows of V are unit vectors of any length.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

use super::space::{Space, drawn};
use super::terrain::logistic;
use crate::arith::floats::FloatMatrix;
use crate::arith::{ExactMatrix, fraction, integer};
use crate::model::Problem;

/// Below this, rounding the entries could leave the matrix indefinite.
const LEAST_MU: f64 = 1e-3;

pub struct Correlation(pub usize);

/// To this many decimal places; `None` where it is then not positive definite.
pub fn rounded(matrix: &FloatMatrix, places: i64) -> Option<Problem> {
    let (n, unit) = (matrix.nrows(), 10i64.pow(places as u32));
    let whole = ExactMatrix::from_integers(n, n, |i, j| (matrix[(i.max(j), i.min(j))] * unit as f64).round() as i64);
    drawn(whole.scaled(&fraction(1, unit)).reduced())
}

impl Space for Correlation {
    fn draw(&self, rng: &mut ChaCha8Rng) -> Problem {
        std::iter::repeat_with(|| self.at(&self.start(rng), &[], 4)).flatten().next().expect("most draws are definite")
    }

    fn simplified(&self, problem: Problem, fails: &dyn Fn(&Problem) -> bool) -> Problem {
        let a = problem.hessian.matrix();
        let candidates =
            [2, 4, 10, 20, 100, 1000].map(|scale| a.scaled(&integer(scale)).rounded(0).scaled(&fraction(1, scale)));
        candidates.into_iter().filter_map(drawn).find(fails).unwrap_or(problem)
    }

    /// The logit of μ, and then the rows of V. A low rank is the likelier, since worst cases tend to have one.
    fn start(&self, rng: &mut ChaCha8Rng) -> Vec<f64> {
        let most = rng.random_range(1..=self.0);
        let rank = rng.random_range(1..=most);
        [rng.random_range(-3.0..3.0)]
            .into_iter()
            .chain((0..self.0 * rank).map(|_| rng.sample::<f64, _>(StandardNormal)))
            .collect()
    }

    fn matrix(&self, x: &[f64]) -> Option<FloatMatrix> {
        let ((first, rows), n) = (x.split_first()?, self.0);
        let mut v = FloatMatrix::from_row_slice(n, rows.len() / n, &rows[..rows.len() / n * n]);
        for mut row in v.row_iter_mut() {
            row.normalize_mut();
        }
        let mut matrix = &v * v.transpose() * ((1.0 - LEAST_MU) * (1.0 - logistic(*first)));
        matrix.fill_diagonal(1.0);
        Some(matrix).filter(|matrix| matrix.iter().all(|entry| entry.is_finite()))
    }
}
