//! Exact M^t(X) from its residues. A known denominator and a proved bound make this a proof.
//!
//! The denominator divides (N!·∏ den(G_k)²)^t · den(X). And M preserves the semidefinite order with
//! M(W) ⪯ γW, so −κW ⪯ X ⪯ κW bounds every entry of the result by κ·γ^t·max W_ii.

use nalgebra::DMatrix;
use num_bigint::BigInt;
use rayon::prelude::*;

use super::cost::Cost;
use super::numeric::Numeric;
use super::structured::{self, TABLE_CACHE_BYTES};
use super::subsets::{self, Workspace};
use super::{Budget, Halt, Mean, OutOfReach, Work};
use crate::arith::effort::multiplication;
use crate::arith::floats::FloatMatrix;
use crate::arith::rational::{factorial, magnitude};
use crate::arith::ring::{PRIME_BITS, Prime, Ring};
use crate::arith::{ExactMatrix, crt};
use crate::model::{Hessian, Iteration};

/// Below this, each thread takes whole primes; above, memory holds one prime and threads share it.
const WORKSPACE_PER_THREAD_BYTES: f64 = 1.6e7;

/// Bits that one epoch adds to an exact matrix.
pub fn bits_per_epoch(iteration: &Iteration) -> f64 {
    2.0 * iteration.epoch_bits() + (1..=iteration.count()).map(|k| (k as f64).log2()).sum::<f64>()
}

pub fn closing_bits(iteration: &Iteration) -> f64 {
    iteration.closing.as_ref().map_or(0.0, |closing| 2.0 * closing.bits() as f64)
}

/// Bits by which κ·max W_ii, with a sign, can exceed the largest entry of X.
fn spread(norm: &Hessian) -> u64 {
    // κ ≤ n·max|X| / λ_min(W), and each `magnitude` may be off by one.
    let largest_diagonal = norm.diagonal.iter().map(magnitude).max().unwrap_or(0);
    (i64::from(norm.n().ilog2()) + 1 + largest_diagonal - magnitude(norm.floor()) + 3).max(0) as u64
}

pub(super) fn cost(iteration: &Iteration, mean: Mean, x_bits: f64, epochs: usize) -> Cost {
    let n = iteration.size();
    let bits = x_bits + epochs as f64 * bits_per_epoch(iteration) + spread(&iteration.norm) as f64;
    let (primes, entries) = (bits / f64::from(PRIME_BITS) + 1.0, (n * n) as f64);
    let (apply, prepare) = match mean {
        Mean::Structured(_) => structured::modular_cost(n),
        Mean::Groups(groups) => (groups.cost(), 0.0),
        Mean::Subsets | Mean::Enumerate => (subsets::cost(iteration), 0.0),
    };
    let residues = (entries + (n * iteration.steps.terms()) as f64) * (2e-8 + x_bits * 1e-11);
    let kept = primes.min(TABLE_CACHE_BYTES / structured::prepared_bytes(n));
    let remainders = entries * multiplication(bits, bits);
    Cost {
        seconds: primes * (apply.seconds * epochs as f64 + residues) + (primes - kept) * prepare + remainders,
        bytes: apply.bytes + entries * (primes * 4.0 + bits),
        setup_seconds: kept * prepare,
    }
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
        let done: Vec<_> = batch.par_chunks(batch.len().div_ceil(shares)).map(&run).collect::<Result<_, _>>()?;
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

/// M^epochs(X) for a symmetric X: by one of the fast engines.
pub(super) fn expectation(
    iteration: &Iteration,
    mean: Mean,
    x: &ExactMatrix,
    epochs: usize,
    budget: &Budget,
) -> Result<ExactMatrix, Halt> {
    let n = iteration.size();
    let per_epoch = factorial(iteration.count()) * epoch_denominator(iteration).pow(2);
    let denominator = num_traits::Pow::pow(per_epoch, epochs);
    let bits = denominator.bits() + x.numerator_bits() + entry_bits(iteration, epochs);
    let lower_triangle = || (0..n).flat_map(|j| (j..n).map(move |i| (i, j)));

    let residues = |prime: Prime, apply: &mut dyn FnMut(&FloatMatrix) -> FloatMatrix| {
        let mut current = FloatMatrix::zeros(n, n);
        lower_triangle().for_each(|place| current[place] = prime.residue(&x.numerators()[place]));
        current.fill_upper_triangle_with_lower_triangle();
        for _ in (0..epochs).take_while(|_| !budget.progress.is_cancelled()) {
            current = apply(&current);
        }
        let scale = prime.residue(&denominator);
        lower_triangle().map(|place| prime.mul(current[place], scale)).collect::<Vec<f64>>()
    };
    let is_by_subsets = matches!(mean, Mean::Subsets | Mean::Enumerate);
    let run = |primes: &[Prime]| {
        let mut workspace =
            is_by_subsets.then(|| Workspace::new(iteration.size(), iteration.count(), Work::Arithmetic)).transpose()?;
        let mut scratch = Vec::new();
        let mut modulo = |prime: Prime| match mean {
            Mean::Subsets | Mean::Enumerate => {
                let (workspace, steps) = (workspace.as_mut()?, Numeric::modulo(iteration, prime)?);
                Some(residues(prime, &mut |x| workspace.apply(prime, &steps, x, &*budget.progress)))
            }
            Mean::Groups(groups) => {
                let rows = groups.rows_modulo(prime)?;
                Some(residues(prime, &mut |x| groups.apply(prime, &rows, x, &*budget.progress).0))
            }
            Mean::Structured(tables) => {
                let table = tables.get(prime, n, &mut scratch)?;
                Some(residues(prime, &mut |x| table.apply(x, &mut scratch)))
            }
        };
        let wanted = primes.iter().take_while(|_| !budget.progress.is_cancelled()).inspect(|_| budget.progress.step());
        Ok(wanted.filter_map(|&prime| Some((prime, modulo(prime)?))).collect())
    };
    let is_large = is_by_subsets && subsets::cost(iteration).bytes > WORKSPACE_PER_THREAD_BYTES;
    let shares = if is_large { 1 } else { rayon::current_num_threads() };

    let mut numerators = DMatrix::zeros(n, n);
    for (place, value) in lower_triangle().zip(from_residues(bits, shares, budget, run)?) {
        numerators[place] = value;
    }
    numerators.fill_upper_triangle_with_lower_triangle();
    Ok(ExactMatrix::new(numerators, denominator * x.denominator()))
}
