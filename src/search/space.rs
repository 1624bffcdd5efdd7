//! Where a search draws its problems.

use nalgebra::DMatrix;
use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::correlation::{Correlation, rounded};
use crate::arith::decimal::{Round, power_of_ten, to_digits};
use crate::arith::floats::FloatMatrix;
use crate::arith::{ExactMatrix, Rational, fraction, integer};
use crate::model::{Origin, Problem};

/// The logarithm of the most that a climb scales a coordinate by.
const WIDEST_SCALE: f64 = 3.0;

/// Problems of one size.
pub trait Space: Send + Sync {
    /// The values that it takes from the generator are part of what a seed means, and must not change.
    fn draw(&self, rng: &mut ChaCha8Rng) -> Problem;

    /// The problem with simpler numbers, for as long as it stays a counterexample.
    fn simplified(&self, problem: Problem, fails: &dyn Fn(&Problem) -> bool) -> Problem;

    /// Free coordinates for a climb to start from; none where the parameters give the problem.
    fn start(&self, _rng: &mut ChaCha8Rng) -> Vec<f64> {
        Vec::new()
    }

    /// The matrix at such coordinates.
    fn matrix(&self, _x: &[f64]) -> Option<FloatMatrix> {
        None
    }

    /// The exact problem there, or at these values of its family's parameters.
    fn at(&self, x: &[f64], _values: &[(String, Vec<Rational>)], places: i64) -> Option<Problem> {
        rounded(&self.matrix(x)?, places)
    }
}

/// One problem, so that only the `param`s vary.
pub struct Single(pub Problem);

impl Space for Single {
    fn draw(&self, _: &mut ChaCha8Rng) -> Problem {
        self.0.clone()
    }

    fn simplified(&self, problem: Problem, _: &dyn Fn(&Problem) -> bool) -> Problem {
        problem
    }

    fn at(&self, _: &[f64], _: &[(String, Vec<Rational>)], _: i64) -> Option<Problem> {
        Some(self.0.clone())
    }
}

/// Positive definite matrices of size n, from plain to near-singular.
pub struct Definite(pub usize);

impl Space for Definite {
    fn draw(&self, rng: &mut ChaCha8Rng) -> Problem {
        std::iter::repeat_with(|| drawn(any_matrix(self.0, rng))).flatten().next().expect("most draws are definite")
    }

    fn simplified(&self, problem: Problem, fails: &dyn Fn(&Problem) -> bool) -> Problem {
        let a = problem.hessian.matrix();
        let largest = problem.hessian.diagonal.iter().max().expect("n is at least 2");
        // Some candidates keep the scale, in case the claim depends on it.
        let kept = [1, 2, 10, 100].map(|scale| a.scaled(&integer(scale)).rounded(0).scaled(&fraction(1, scale)));
        let rescaled = [1, 2, 3, 4, 5, 10, 100, 1000].map(|scale| a.scaled(&(integer(scale) / largest)).rounded(0));
        let mut candidates: Vec<_> = kept.into_iter().chain(rescaled).collect();
        candidates.sort_by_key(|candidate| candidate.numerator_bits() + candidate.denominator().bits());
        candidates.into_iter().filter_map(drawn).find(fails).unwrap_or(problem)
    }

    /// The logarithm of a scale for each coordinate, and then a correlation matrix.
    fn start(&self, rng: &mut ChaCha8Rng) -> Vec<f64> {
        [(0..self.0).map(|_| rng.random_range(-0.5..0.5)).collect(), Correlation(self.0).start(rng)].concat()
    }

    fn matrix(&self, x: &[f64]) -> Option<FloatMatrix> {
        let (logarithms, rest) = x.split_at_checked(self.0)?;
        let scale = |i: usize| (WIDEST_SCALE * (logarithms[i] / WIDEST_SCALE).tanh()).exp();
        Some(Correlation(self.0).matrix(rest)?.map_with_location(|i, j, entry| entry * scale(i) * scale(j)))
    }
}

/// `None` where the matrix is not positive definite.
pub fn drawn(matrix: ExactMatrix) -> Option<Problem> {
    Some(Problem { origin: Origin::Drawn, ..Problem::from_exact(matrix).ok()? })
}

fn any_matrix(n: usize, rng: &mut ChaCha8Rng) -> ExactMatrix {
    let kind = rng.random_range(0..5);
    let rank = if kind == 0 { n } else { rng.random_range(1..=n) };
    let least = if rng.random() { -3 } else { 0 };
    let entries = DMatrix::from_fn(n, rank, |_, _| rng.random_range(least..=3));
    let factor = ExactMatrix::from_integers(n, rank, |i, j| entries[(i, j)]);
    let gram = &factor * &factor.transpose();
    match kind {
        0 => gram.plus_identity(&integer(1)),
        1 => gram.plus_identity(&power_of_ten(-rng.random_range(1..9))),
        2 => {
            let scales: Vec<Rational> = (0..n).map(|_| power_of_ten(rng.random_range(-1..2))).collect();
            gram.plus_identity(&fraction(1, 10)).congruent(&ExactMatrix::diagonal(&scales))
        }
        // A unit diagonal, which many claims assume.
        _ => {
            let floats = gram.plus_identity(&fraction(1, 100)).to_floats();
            let shrink = f64::from(rng.random_range(300..1000));
            let thousandths = |i: usize, j: usize| {
                if i == j { 1000 } else { (shrink * floats[(i, j)] / (floats[(i, i)] * floats[(j, j)]).sqrt()) as i64 }
            };
            ExactMatrix::from_integers(n, n, thousandths).scaled(&fraction(1, 1000))
        }
    }
}

/// Round numbers, and then ever closer approximations of the value.
pub fn simpler_numbers(value: &Rational) -> impl Iterator<Item = Rational> {
    let round = [(0, 1), (1, 1), (1, 2), (1, 10), (1, 100), (3, 2), (5, 4)].map(|(top, bottom)| fraction(top, bottom));
    let near = (1..=3).flat_map(|digits| [Round::Down, Round::Up].map(|round| to_digits(value, digits, round)));
    round.into_iter().chain(near)
}
