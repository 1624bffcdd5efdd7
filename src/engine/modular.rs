//! Exact M^t(X) from its residues. A known denominator and a proved bound make this a proof.
//!
//! The denominator divides (N!·∏ den(G_k)²)^t · den(X). And M preserves the semidefinite order with
//! M(W) ⪯ γW, so −κW ⪯ X ⪯ κW bounds every entry of the result by κ·γ^t·max W_ii.

use nalgebra::DMatrix;
use num_bigint::BigInt;

use super::{Budget, Cost, Halt, OutOfReach};
use crate::arith::effort::multiplication;
use crate::arith::floats::FloatMatrix;
use crate::arith::rational::{factorial, magnitude};
use crate::arith::ring::{PRIME_BITS, Prime, Ring};
use crate::arith::{ExactMatrix, crt};
use crate::model::{Hessian, Iteration};
use crate::sync::in_parallel;

/// Bits that an epoch of this many steps adds to an exact matrix, where it takes them all equally often.
pub fn bits_of_steps(iteration: &Iteration, steps: usize) -> f64 {
    let once_each = 2.0 * iteration.epoch_bits() + (1..=iteration.count()).map(|k| (k as f64).log2()).sum::<f64>();
    once_each * (steps as f64 / iteration.count() as f64)
}

/// Bits by which κ·max W_ii, with a sign, can exceed the largest entry of X.
fn spread(norm: &Hessian) -> u64 {
    // κ ≤ n·max|X| / λ_min(W), and each `magnitude` may be off by one.
    let largest_diagonal = norm.diagonal.iter().map(magnitude).max().unwrap_or(0);
    (i64::from(norm.n().ilog2()) + 1 + largest_diagonal - magnitude(norm.floor()) + 3).max(0) as u64
}

/// The cost of `power` on numbers of this many bits, given that of one epoch modulo one prime; and the number of primes.
pub fn cost(iteration: &Iteration, epoch: Cost, x_bits: f64, epochs: usize) -> (Cost, f64) {
    let bits = x_bits + epochs as f64 * bits_of_steps(iteration, iteration.count()) + spread(&iteration.norm) as f64;
    let (n, primes) = (iteration.size() as f64, bits / f64::from(PRIME_BITS) + 1.0);
    let residues = n * (n + iteration.steps.terms() as f64) * (2e-8 + x_bits * 1e-11);
    let seconds = primes * (epoch.seconds * epochs as f64 + residues) + n * n * multiplication(bits, bits);
    (Cost::new(seconds, epoch.bytes + n * n * (primes * 4.0 + bits)), primes)
}

/// Primes whose product has more than `bits` bits, each with some whole numbers modulo it, from which
/// those numbers are rebuilt. `run` may pass over a prime, and gets them in at most `shares` parts.
pub fn from_residues(
    bits: u64,
    shares: usize,
    budget: &Budget,
    run: impl Fn(&[Prime]) -> Result<Vec<(Prime, Vec<f64>)>, Halt> + Sync + Send,
) -> Result<Vec<BigInt>, Halt> {
    let mut supply = Prime::descending();
    let (mut primes, mut found, mut modulus) = (Vec::new(), Vec::new(), BigInt::from(1));
    while modulus.bits() <= bits {
        let wanted = (bits - modulus.bits()) as usize / PRIME_BITS as usize + 1;
        let batch: Vec<Prime> = supply.by_ref().take(wanted).collect();
        if batch.is_empty() {
            return Err(OutOfReach::Bits { epochs: 1, bits: bits as f64 }.into());
        }
        budget.progress.add_steps(batch.len() as u64);
        let done: Vec<_> =
            in_parallel(batch.chunks(batch.len().div_ceil(shares)), &run).into_iter().collect::<Result<_, _>>()?;
        budget.check_cancelled()?;
        for (prime, residues) in done.into_iter().flatten() {
            modulus *= prime.get();
            primes.push(prime);
            found.push(residues);
        }
    }
    Ok(crt::reconstruct(&primes, &found))
}

/// A denominator of every epoch that takes each step once.
pub fn epoch_denominator(iteration: &Iteration) -> BigInt {
    let closing = iteration.closing.as_ref().map(ExactMatrix::denominator);
    iteration.steps.whole().denominators.iter().chain(closing).product()
}

/// Bits that hold any entry of a matrix between ±γ^epochs·κW, where those of X have none.
pub fn entry_bits(iteration: &Iteration, epochs: usize) -> u64 {
    spread(&iteration.norm) + epochs as u64 * iteration.growth().bits_of_epoch(iteration.count())
}

/// M^epochs(X) for a symmetric X. `prepare` gives what `epoch` needs modulo a prime, or passes over that prime. Each
/// of the `threads` has a `Kept` of its own.
pub fn power<Prepared, Kept: Default>(
    iteration: &Iteration,
    x: &ExactMatrix,
    epochs: usize,
    threads: usize,
    budget: &Budget,
    prepare: impl Fn(Prime, &mut Kept) -> Option<Prepared> + Sync,
    epoch: impl Fn(Prime, &Prepared, &FloatMatrix, &mut Kept) -> Result<FloatMatrix, OutOfReach> + Sync,
) -> Result<ExactMatrix, Halt> {
    let n = iteration.size();
    let per_epoch = factorial(iteration.count()) * epoch_denominator(iteration).pow(2);
    let denominator = num_traits::Pow::pow(per_epoch, epochs);
    let bits = denominator.bits() + x.numerator_bits() + entry_bits(iteration, epochs);
    let lower_triangle = || (0..n).flat_map(|j| (j..n).map(move |i| (i, j)));

    let run = |primes: &[Prime]| {
        let (mut kept, mut found) = (Kept::default(), Vec::new());
        for &prime in primes {
            budget.progress.step();
            let Some(prepared) = prepare(prime, &mut kept) else { continue };
            let mut current = FloatMatrix::zeros(n, n);
            lower_triangle().for_each(|place| current[place] = prime.residue(&x.numerators()[place]));
            current.fill_upper_triangle_with_lower_triangle();
            for _ in 0..epochs {
                current = epoch(prime, &prepared, &current, &mut kept)?;
                budget.check_cancelled()?;
            }
            let scale = prime.residue(&denominator);
            found.push((prime, lower_triangle().map(|place| prime.mul(current[place], scale)).collect()));
        }
        Ok(found)
    };

    let mut numerators = DMatrix::zeros(n, n);
    for (place, value) in lower_triangle().zip(from_residues(bits, threads, budget, run)?) {
        numerators[place] = value;
    }
    numerators.fill_upper_triangle_with_lower_triangle();
    Ok(ExactMatrix::new(numerators, denominator * x.denominator()))
}
