//! Exact M^t(X) from its residues. A known denominator and a proved bound make this a proof.
//!
//! The denominator divides (n!·∏ den(g_i)²)^t · den(X). And M preserves the semidefinite order with
//! M(A) ⪯ A, so −κA ⪯ X ⪯ κA bounds every entry of the result by κ·max A_ii.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard};

use nalgebra::DMatrix;
use num_bigint::BigInt;
use rayon::prelude::*;

use super::cost::{Cost, multiplication};
use super::structured::{self, Factors, Plan};
use super::subsets::{self, Workspace};
use crate::arith::floats::FloatMatrix;
use crate::arith::rational::{factorial, magnitude};
use crate::arith::ring::{PRIME_BITS, Prime, Ring};
use crate::arith::{ExactMatrix, crt};
use crate::error::{Result, bail};
use crate::model::Hessian;
use crate::settings::Progress;

const PLAN_CACHE_BYTES: usize = 256 << 20;
/// Below this, each thread takes whole primes; above, memory holds one prime and threads share it.
const WORKSPACE_PER_THREAD_BYTES: f64 = 1.6e7;

/// Bits that one epoch adds to the denominator.
pub fn bits_per_epoch(hessian: &Hessian) -> f64 {
    2.0 * hessian.epoch_bits() + (1..=hessian.n()).map(|k| (k as f64).log2()).sum::<f64>()
}

/// Bits by which an entry of the result, with its sign, can exceed the largest of X.
fn spread(hessian: &Hessian) -> u64 {
    // κ ≤ n·max|X| / λ_min(A), and each `magnitude` may be off by one.
    let largest_diagonal = hessian.diagonal.iter().map(magnitude).max().unwrap_or(0);
    (i64::from(hessian.n().ilog2()) + 1 + largest_diagonal - magnitude(hessian.floor()) + 3).max(0) as u64
}

pub fn cost(hessian: &Hessian, plans: Option<&Plans>, x_bits: f64, epochs: usize) -> Cost {
    let n = hessian.n();
    let bits = x_bits + epochs as f64 * bits_per_epoch(hessian) + spread(hessian) as f64;
    let (apply, prepare) = plans.map_or_else(|| (subsets::cost(n), Cost::default()), |_| structured::modular_cost(n));
    let (primes, entries) = (bits / f64::from(PRIME_BITS), (n * n) as f64);
    let unprepared = (1.0 - plans.map_or(0, |plans| plans.cache().len()) as f64 / primes).max(0.0);
    let per_prime = apply
        .repeated(epochs as f64)
        .and(prepare.repeated(unprepared))
        .and(Cost::seconds(entries * (3e-8 + x_bits * 2e-11)));
    per_prime
        .repeated(primes)
        .and(Cost { seconds: entries * multiplication(bits, bits), bytes: entries * (primes * 4.0 + bits) })
}

type PlanCache = HashMap<u32, Option<Arc<Plan<Prime>>>>;

/// The structured engine's plans, kept by prime for the next application.
pub struct Plans {
    pub factors: Factors,
    by_prime: Mutex<PlanCache>,
}

impl Plans {
    pub fn new(factors: Factors) -> Self {
        Self { factors, by_prime: Mutex::default() }
    }

    fn cache(&self) -> MutexGuard<'_, PlanCache> {
        self.by_prime.lock().expect("no holder panics")
    }

    fn get(&self, prime: Prime, scratch: &mut Vec<structured::Scratch>) -> Option<Arc<Plan<Prime>>> {
        if let Some(plan) = self.cache().get(&prime.get()) {
            return plan.clone();
        }
        let plan = Plan::modulo(prime, &self.factors, scratch).map(Arc::new);
        let mut cache = self.cache();
        if cache.len() * plan.as_ref().map_or(0, |plan| plan.bytes()) < PLAN_CACHE_BYTES {
            cache.insert(prime.get(), plan.clone());
        }
        plan
    }
}

/// M^epochs(X) for a symmetric X: by the structured engine when given its plans, else by subsets.
pub fn expectation(
    hessian: &Hessian,
    plans: Option<&Plans>,
    x: &ExactMatrix,
    epochs: usize,
    progress: &dyn Progress,
) -> Result<ExactMatrix> {
    let n = hessian.n();
    let step_denominators: BigInt = hessian.steps().diagonal().iter().product();
    let growth = (factorial(n) * step_denominators.pow(2)).pow(epochs as u32);
    let needed = growth.bits() + x.numerator_bits() + spread(hessian);

    let lower_triangle = || (0..n).flat_map(|j| (j..n).map(move |i| (i, j)));
    let residues = |prime: Prime, apply: &mut dyn FnMut(&FloatMatrix) -> FloatMatrix| {
        let mut current = FloatMatrix::zeros(n, n);
        lower_triangle().for_each(|place| current[place] = prime.residue(&x.numerators()[place]));
        current.fill_upper_triangle_with_lower_triangle();
        let (result, growth) = ((0..epochs).fold(current, |current, _| apply(&current)), prime.residue(&growth));
        lower_triangle().map(|place| prime.mul(result[place], growth)).collect::<Vec<f64>>()
    };
    let run = |primes: &[Prime]| -> Result<Vec<(Prime, Vec<f64>)>> {
        let mut workspace = plans.is_none().then(|| Workspace::new(n)).transpose()?;
        let mut scratch = Vec::new();
        let mut modulo = |prime: Prime| match &mut workspace {
            Some(workspace) => {
                steps_modulo(hessian, prime).map(|steps| residues(prime, &mut |x| workspace.apply(prime, &steps, x)))
            }
            None => plans?.get(prime, &mut scratch).map(|plan| residues(prime, &mut |x| plan.apply(x, &mut scratch))),
        };
        Ok(primes.iter().inspect(|_| progress.step()).filter_map(|&prime| Some((prime, modulo(prime)?))).collect())
    };

    let mut supply = Prime::descending();
    let (mut primes, mut found, mut modulus) = (Vec::new(), Vec::new(), BigInt::from(1));
    while modulus.bits() <= needed {
        let batch: Vec<Prime> =
            supply.by_ref().take((needed - modulus.bits()) as usize / PRIME_BITS as usize + 1).collect();
        if batch.is_empty() {
            bail!("the exact result has {needed} bits, more than the word-size primes can hold; use --float");
        }
        progress.add_steps(batch.len() as u64);
        let shares = if plans.is_none() && subsets::cost(n).bytes > WORKSPACE_PER_THREAD_BYTES {
            1
        } else {
            rayon::current_num_threads()
        };
        let done: Vec<_> = batch.par_chunks(batch.len().div_ceil(shares)).map(run).collect::<Result<_>>()?;
        for (prime, residues) in done.into_iter().flatten() {
            modulus *= prime.get();
            primes.push(prime);
            found.push(residues);
        }
    }
    let mut numerators = DMatrix::zeros(n, n);
    lower_triangle().zip(crt::reconstruct(&primes, &found)).for_each(|(place, value)| numerators[place] = value);
    numerators.fill_upper_triangle_with_lower_triangle();
    Ok(ExactMatrix::new(numerators, growth * x.denominator()))
}

/// The g_i as columns; `None` where the prime divides a denominator.
fn steps_modulo(hessian: &Hessian, prime: Prime) -> Option<FloatMatrix> {
    let mut steps = hessian.steps().map(|entry| prime.residue(&entry));
    for (i, mut column) in steps.column_iter_mut().enumerate() {
        let inverse = Some(prime.invert(column[i])).filter(|inverse| *inverse != 0.0)?;
        column.apply(|entry| *entry = prime.mul(*entry, inverse));
    }
    Some(steps)
}
