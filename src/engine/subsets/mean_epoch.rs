//! E[T], the mean of an epoch over all permutations, exactly.
//!
//! By subsets, T_∅ = I and T_S = Σ_{k∈S} G_k·T_{S∖k}, so that E[T] = T_{1…N} / N!. Each column goes
//! through the recursion on its own.

use std::sync::Arc;

use nalgebra::DMatrix;
use num_bigint::BigInt;
use pulp::{Simd, WithSimd};

use super::Subsets;
use super::levels::Levels;
use crate::arith::ExactMatrix;
use crate::arith::rational::factorial;
use crate::arith::ring::{PRIME_BITS, Prime, Ring};
use crate::engine::cost::Cost;
use crate::engine::numeric::Numeric;
use crate::engine::{Budget, GeneralAverager, Halt, Offer, modular, offer, simd};
use crate::model::Iteration;
use crate::model::steps::Left;

/// Columns that go through the recursion together.
const LANES: usize = 8;
type ColumnLanes = [f64; LANES];

impl GeneralAverager for Subsets {
    fn mean_epoch(self: Arc<Self>) -> Offer<(), ExactMatrix> {
        let iteration = &self.iteration;
        let (n, subsets) = (iteration.size() as f64, 2f64.powi(iteration.count() as i32));
        let per_prime =
            subsets / 2.0 * iteration.steps.terms() as f64 * (n / LANES as f64).ceil() * (1e-8 + n * 1.5e-9);
        let primes = modular::bits_of_steps(iteration, iteration.count()) / 2.0 / f64::from(PRIME_BITS) + 2.0;
        let bytes = subsets * (8.0 + n * 40.0 * rayon::current_num_threads() as f64);
        offer(Cost::new(primes * per_prime / 2.0, bytes), move |(), budget| by_subsets(&self.iteration, budget))
    }
}

fn by_subsets(iteration: &Iteration, budget: &Budget) -> Result<ExactMatrix, Halt> {
    let (n, levels) = (iteration.size(), Levels::new(iteration.count()));
    let denominator: BigInt = modular::epoch_denominator(iteration) * factorial(iteration.count());
    // ‖T‖ ≤ √(γ·λ_max/λ_min) in the 2-norm, which is below the bound on the entries of M(X).
    let bits = denominator.bits() + modular::entry_bits(iteration, 1);
    let modulo = |prime: Prime| {
        let steps = Numeric::modulo(iteration, prime)?;
        let mut sum = DMatrix::zeros(n, n);
        for first in (0..n).step_by(LANES).take_while(|_| !budget.progress.is_cancelled()) {
            let rows = simd::arch().dispatch(Columns { prime, steps: &steps, levels: &levels, first });
            for (i, j) in itertools::iproduct!(0..n, first..n.min(first + LANES)) {
                sum[(i, j)] = rows[i][j - first];
            }
        }
        if let Some(closing) = &steps.closing {
            sum = (closing * sum).map(|entry| prime.reduce(entry));
        }
        let scale = prime.residue(&modular::epoch_denominator(iteration));
        budget.progress.step();
        Some((prime, sum.iter().map(|&entry| prime.mul(entry, scale)).collect()))
    };
    let run = |primes: &[Prime]| Ok(primes.iter().copied().filter_map(modulo).collect());
    let numerators = modular::from_residues(bits, rayon::current_num_threads(), budget, run)?;
    Ok(ExactMatrix::new(DMatrix::from_vec(n, n, numerators), denominator))
}

/// Some columns of T_{1…N}, row by row.
struct Columns<'a> {
    prime: Prime,
    steps: &'a Numeric,
    levels: &'a Levels,
    first: usize,
}

impl WithSimd for Columns<'_> {
    type Output = Vec<ColumnLanes>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) -> Vec<ColumnLanes> {
        let n = self.steps.size();
        let mut below: Vec<ColumnLanes> =
            (0..n).map(|i| std::array::from_fn(|lane| f64::from(i == self.first + lane))).collect();
        for level in &self.levels.subsets[1..] {
            let mut above = vec![[0.0; LANES]; level.len() * n];
            for (&subset, sum) in level.iter().zip(above.chunks_exact_mut(n)) {
                for k in (0..self.steps.spans.len()).filter(|k| subset >> k & 1 == 1) {
                    self.add_step(k, &below[self.levels.place_without(subset, k) * n..][..n], sum);
                }
                self.prime.reduce_all(sum.as_flattened_mut());
            }
            below = above;
        }
        below
    }
}

impl Columns<'_> {
    /// Adds G_k·x to the sum. Only reduced residues are added, a few thousand at most.
    #[inline(always)]
    fn add_step(&self, k: usize, x: &[ColumnLanes], sum: &mut [ColumnLanes]) {
        let (prime, n) = (self.prime, x.len());
        sum.as_flattened_mut().iter_mut().zip(x.as_flattened()).for_each(|(sum, x)| *sum += x);
        for term in self.steps.spans[k].clone() {
            let mut amount = [0.0; LANES];
            for (row, g) in x.iter().zip(&self.steps.right.as_slice()[term * n..][..n]) {
                amount.iter_mut().zip(row).for_each(|(amount, x)| *amount += g * x);
            }
            prime.reduce_all(&mut amount);
            match &self.steps.left {
                Left::Units(coordinates) => {
                    sum[coordinates[term]].iter_mut().zip(&amount).for_each(|(sum, amount)| *sum -= amount)
                }
                Left::Columns(u) => {
                    for (row, &u) in sum.iter_mut().zip(&u.as_slice()[term * n..][..n]) {
                        row.iter_mut().zip(&amount).for_each(|(sum, &amount)| *sum -= prime.mul(u, amount));
                    }
                }
            }
        }
    }
}
