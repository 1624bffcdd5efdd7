//! Seeded random problems, from plain to near-singular.

use nalgebra::DMatrix;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::arith::decimal::power_of_ten;
use crate::arith::{ExactMatrix, Rational, fraction, integer};
use crate::model::{Family, Problem, random_d};

/// Where a search draws its problems.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Source {
    /// The paper's family if the claim names its parameters, and otherwise both kinds in turn
    #[default]
    Auto,
    /// The family (1.13), with random δ, ε and d where they are not set
    Paper,
    /// Random positive definite matrices, near-singular ones among them
    Random,
}

impl Source {
    pub(super) fn for_trial(self, trial: usize) -> Self {
        match self {
            Self::Auto if trial % 3 == 2 => Self::Paper,
            Self::Auto => Self::Random,
            chosen => chosen,
        }
    }
}

/// A trial's problem depends on the seed, n and its number alone.
pub fn problem(fixed: &Family, source: Source, seed: u64, trial: usize) -> Problem {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    rng.set_stream((fixed.n as u64) << 32 | trial as u64);
    if source == Source::Paper {
        return from_family(fixed, &mut rng)
            .build()
            .expect("the fixed parameters were checked, and the drawn ones are legal");
    }
    std::iter::repeat_with(|| Problem::from_exact(matrix(fixed.n, &mut rng)))
        .find_map(Result::ok)
        .expect("most draws are positive definite")
}

fn from_family(fixed: &Family, rng: &mut ChaCha8Rng) -> Family {
    let n = fixed.n;
    let [a, b] = [(); 2].map(|()| fraction(rng.random_range(1..100), 100));
    let (delta, eps) = match rng.random_range(0..8) {
        // Within the regime (1.14).
        0..=2 => (&a / integer(n) * (integer(1) - b / integer(2)), a / integer(n)),
        3 => (a, integer(0)),
        4 => (integer(1) + a / integer(n - 1), b),
        5 => (power_of_ten(-rng.random_range(2..9)), b * power_of_ten(-rng.random_range(0..6))),
        6 => (a, b * integer(10)),
        _ => (a, b),
    };
    let d = random_d(n, [1, 4, 100][rng.random_range(0..3usize)], rng.random());
    Family {
        delta: fixed.delta.clone().or(Some(delta)),
        eps: fixed.eps.clone().or(Some(eps)),
        d: fixed.d.clone().or(Some(d)),
        ..fixed.clone()
    }
}

fn matrix(n: usize, rng: &mut ChaCha8Rng) -> ExactMatrix {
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
            let (floats, shrink) =
                (gram.plus_identity(&fraction(1, 100)).to_floats(), f64::from(rng.random_range(300..1000)));
            let thousandths = |i: usize, j: usize| {
                if i == j { 1000 } else { (shrink * floats[(i, j)] / (floats[(i, i)] * floats[(j, j)]).sqrt()) as i64 }
            };
            ExactMatrix::from_integers(n, n, thousandths).scaled(&fraction(1, 1000))
        }
    }
}
