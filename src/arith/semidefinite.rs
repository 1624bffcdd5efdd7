//! The exact semidefinite test. Every answer but `Unknown` is a proof.

use nalgebra::DMatrix;
use num_bigint::BigInt;
use num_traits::{One, Signed, Zero};

use super::ball::Ball;
use super::effort::{self, Allowance};
use super::floats::{Balance, as_matrix, eigen};
use super::rational::{gcd, power_of_two};
use super::{ExactMatrix, integer};

/// Word multiplications after which elimination gives up: about twenty seconds.
const ELIMINATION_LIMIT: f64 = 1e10;
const QUICK_ELIMINATION: f64 = 1e7;
const SECONDS_PER_WORD_PRODUCT: f64 = 2e-9;

#[derive(Clone, Debug)]
pub enum Sign {
    Definite,
    /// Semidefinite, with a null vector.
    Singular(ExactMatrix),
    /// With an x for which xᵀXx < 0.
    Indefinite(ExactMatrix),
    /// Too near singular for floats and too large for elimination, or denied the time.
    Unknown,
}

impl Sign {
    pub fn is_semidefinite(&self) -> bool {
        matches!(self, Self::Definite | Self::Singular(_))
    }

    pub fn is_definite(&self) -> bool {
        matches!(self, Self::Definite)
    }
}

/// Decides the sign of a symmetric matrix.
pub fn sign(x: &ExactMatrix, time: &dyn Allowance) -> Sign {
    assert!(x.asymmetry().is_none(), "callers check symmetry");
    let n = x.rows();
    let used: Vec<usize> = (0..n).filter(|&i| x.numerators().column(i).iter().any(|entry| !entry.is_zero())).collect();
    if let Some(unused) = (0..n).find(|i| used.binary_search(i).is_err()) {
        let rest = (!used.is_empty())
            .then(|| sign(&x.rearranged(used.len(), used.len(), |i, j| Some((used[i], used[j]))), time));
        return match rest {
            Some(Sign::Indefinite(y)) => {
                Sign::Indefinite(y.rearranged(n, 1, |i, _| Some((used.binary_search(&i).ok()?, 0))))
            }
            Some(Sign::Unknown) => Sign::Unknown,
            _ => Sign::Singular(ExactMatrix::unit(n, unused)),
        };
    }
    let is_small = n <= 3 || n as u64 * n as u64 * x.numerator_bits() <= 4_000;
    // A matrix of low rank defeats floats, but its elimination ends early.
    let quick = || {
        guided_by_floats(x, 0, time)
            .or_else(|| eliminate(x, QUICK_ELIMINATION, time))
            .or_else(|| guided_by_floats(x, 2, time))
    };
    let found = if is_small { None } else { quick() };
    found.or_else(|| eliminate(x, ELIMINATION_LIMIT, time)).unwrap_or(Sign::Unknown)
}

/// Floats propose a Cholesky factor or a negative direction. Where they cannot tell, an exact
/// change to their eigenbasis gains about fifteen digits a round.
fn guided_by_floats(x: &ExactMatrix, rounds: usize, time: &dyn Allowance) -> Option<Sign> {
    let (n, bits) = (x.rows(), x.bits() as f64);
    let cube = (n as f64).powi(3);
    time.grants(6.0 * effort::pass(n, bits) + 1e-9 * cube).then_some(())?;
    let balance = Balance::of(&[x]);
    let ball = Ball::of_shifted(x, |i, j| balance.exponents[i] + balance.exponents[j]);
    let floats = ball.middle();
    // The second test is slower, and comes nearer to a singular matrix.
    if ball.is_definite() || has_dominant_residual(x, &balance, floats) {
        return Some(Sign::Definite);
    }
    time.grants(effort::eigenvectors(n) + effort::pass(n, bits) + effort::gcd(bits, bits)).then_some(())?;
    let decomposed = eigen(floats)?;
    let least = decomposed.eigenvectors.column(decomposed.eigenvalues.imin());
    let direction = balance.directions(&as_matrix(&least.into()));
    if x.form(&direction).is_negative() {
        return Some(Sign::Indefinite(direction));
    }
    let rounds = rounds.checked_sub(1)?;
    time.grants(0.6 * cube * effort::multiplication(bits, 64.0)).then_some(())?;
    let basis = balance.directions(&decomposed.eigenvectors);
    match guided_by_floats(&x.congruent(&basis), rounds, time)? {
        Sign::Indefinite(y) => Some(Sign::Indefinite(&basis * &y)),
        // A definite QᵀXQ shows that Q is invertible too.
        definite => Some(definite),
    }
}

/// Whether SXS = LLᵀ + R for a rounded L and a strictly diagonally dominant R.
fn has_dominant_residual(x: &ExactMatrix, balance: &Balance, floats: &DMatrix<f64>) -> bool {
    const PLACES: i64 = 100;
    let n = x.rows();
    let shift = 2e-15 * (n as f64).powf(1.5);
    let Some(cholesky) = (floats - DMatrix::identity(n, n) * shift).cholesky() else {
        return false;
    };
    let factor = ExactMatrix::from_floats(&cholesky.l(), 54);
    let below = balance.apply(x).rounded(PLACES).plus_identity(&(-integer(n) * power_of_two(-PLACES)));
    let residual = &below - &(&factor * &factor.transpose());
    residual
        .numerators()
        .column_iter()
        .enumerate()
        .all(|(i, column)| &column[i] * 2 > column.iter().map(Signed::abs).sum::<BigInt>())
}

/// Symmetric elimination without fractions. Pivot rows stay in place for the back substitution.
fn eliminate(x: &ExactMatrix, work_limit: f64, time: &dyn Allowance) -> Option<Sign> {
    let (n, bits) = (x.rows(), x.numerator_bits() as f64);
    time.grants(effort::gcd(bits, bits) + effort::pass(n, bits)).then_some(())?;
    let content = x.numerators().iter().fold(BigInt::zero(), |so_far, entry| gcd(&so_far, entry));
    let mut rows = x.numerators().map(|entry| entry / &content);
    let mut pivots: Vec<usize> = Vec::new();
    let (mut previous, mut null, mut work) = (BigInt::one(), None, 0.0);
    for k in 0..n {
        let pivot = rows[(k, k)].clone();
        if pivot.is_negative() {
            return Some(Sign::Indefinite(back_substitute(&rows, &pivots, vec![(k, BigInt::one())])));
        }
        if pivot.is_zero() {
            let Some(j) = (k + 1..n).find(|&j| !rows[(k, j)].is_zero()) else {
                null.get_or_insert_with(|| back_substitute(&rows, &pivots, vec![(k, BigInt::one())]));
                continue;
            };
            // With b = X_kj and c = X_jj, the form at (|c| + 1, −b) is b²(c − 2|c| − 2) < 0.
            let seed = vec![(k, rows[(j, j)].abs() + 1), (j, -&rows[(k, j)])];
            return Some(Sign::Indefinite(back_substitute(&rows, &pivots, seed)));
        }
        let word_products = 1.5 * ((n - k - 1) as f64 * (pivot.bits() as f64 / 64.0 + 4.0)).powi(2);
        work += word_products;
        if work > work_limit || !time.grants(word_products * SECONDS_PER_WORD_PRODUCT) {
            return None;
        }
        for j in k + 1..n {
            for i in k + 1..=j {
                rows[(i, j)] = (&rows[(i, j)] * &pivot - &rows[(k, i)] * &rows[(k, j)]) / &previous;
            }
        }
        pivots.push(k);
        previous = pivot;
    }
    Some(null.map_or(Sign::Definite, Sign::Singular))
}

/// Extends a direction for the Schur complement to one for the whole matrix with the same sign.
fn back_substitute(rows: &DMatrix<BigInt>, pivots: &[usize], seed: Vec<(usize, BigInt)>) -> ExactMatrix {
    let n = rows.nrows();
    // Scaled by the last pivot, a determinant, the solution is whole by Cramer's rule.
    let scale = pivots.last().map_or_else(BigInt::one, |&k| rows[(k, k)].clone());
    let mut x = vec![BigInt::zero(); n];
    for (place, value) in seed {
        x[place] = value * &scale;
    }
    for &k in pivots.iter().rev() {
        x[k] = -(k + 1..n).map(|j| &rows[(k, j)] * &x[j]).sum::<BigInt>() / &rows[(k, k)];
    }
    ExactMatrix::new(DMatrix::from_vec(n, 1, x), BigInt::one())
}

/// A vector of small integers near the direction x that still passes the test, or x itself.
pub fn simplest(x: &ExactMatrix, passes: impl Fn(&ExactMatrix) -> bool) -> ExactMatrix {
    let Some(largest) =
        x.numerators().iter().rev().max_by_key(|entry| entry.magnitude()).filter(|entry| !entry.is_zero())
    else {
        return x.clone();
    };
    let unit = ExactMatrix::new(x.numerators().clone(), largest.clone());
    let scales = [1i64, 2, 3, 5, 10, 100, 1_000, 100_000, 100_000_000, 1_000_000_000_000];
    scales.into_iter().map(|scale| unit.scaled(&integer(scale)).rounded(0)).find(passes).unwrap_or_else(|| x.clone())
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::arith::effort::Unlimited;

    fn sign(x: &ExactMatrix) -> Sign {
        super::sign(x, &Unlimited)
    }

    fn gram(n: usize, rank: usize, seed: u64) -> ExactMatrix {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(seed);
        let factor = ExactMatrix::new(DMatrix::from_fn(n, rank, |_, _| rng.random_range(-9..=9).into()), 7.into());
        &factor * &factor.transpose()
    }

    #[test]
    fn the_sign_flips_exactly_at_a_singular_matrix() {
        for (seed, n) in [2, 3, 5, 9, 20].into_iter().enumerate() {
            let singular = gram(n, n - 1, seed as u64);
            let Sign::Singular(null) = sign(&singular) else { panic!("n = {n}") };
            assert!(!null.is_zero() && (&singular * &null).is_zero());
            for exponent in [-10, -60, -110, -400] {
                assert!(sign(&singular.plus_identity(&power_of_two(exponent))).is_definite());
                let below = singular.plus_identity(&-power_of_two(exponent));
                let Sign::Indefinite(x) = sign(&below) else { panic!("n = {n}, 2^{exponent}") };
                assert!(below.form(&x).is_negative());
            }
        }
    }

    #[test]
    fn a_zero_pivot_with_a_nonzero_row_is_indefinite() {
        for rows in
            [[[1, 1, 1], [1, 1, 2], [1, 2, 50]], [[0, 0, 0], [0, 0, 1], [0, 1, 9]], [[0, 0, 3], [0, 1, 0], [3, 0, -2]]]
        {
            let matrix = ExactMatrix::from_integers(3, 3, |i, j| rows[i][j]);
            let Sign::Indefinite(x) = sign(&matrix) else { panic!("{rows:?}") };
            assert!(matrix.form(&x).is_negative());
        }
        assert!(matches!(sign(&ExactMatrix::zeros(4, 4)), Sign::Singular(_)));
    }

    #[test]
    fn floats_and_elimination_agree() {
        for seed in 0..60 {
            let matrix = (&gram(8, 10, seed) - &gram(8, 1, seed + 100).scaled(&power_of_two(-(seed as i64 % 8))))
                .shifted(|i, j| 30 * (i + j) as i64);
            assert_eq!(
                guided_by_floats(&matrix, 2, &Unlimited).unwrap().is_definite(),
                eliminate(&matrix, ELIMINATION_LIMIT, &Unlimited).unwrap().is_definite()
            );
        }
    }
}
