//! The ground truth: all N! permutations, one by one.
//!
//! It shares no stepping code with the fast engines, which are tested against it. An epoch of the
//! exact line search comes from Gauss–Seidel's splitting of the permuted matrix, and any other from
//! plain products of whole matrices.

use std::sync::Arc;

use itertools::Itertools;
use nalgebra::DMatrix;
use num_bigint::BigInt;
use num_traits::Zero;
use rayon::prelude::*;

use super::cost::{Cost, orders};
use super::{Averager, Budget, GeneralAverager, Halt, Offer, Work, bits_midway, modular, offer, repeat};
use crate::arith::effort::multiplication;
use crate::arith::floats::FloatMatrix;
use crate::arith::inverse::solve_lower;
use crate::arith::rational::factorial;
use crate::arith::{ExactMatrix, fraction};
use crate::limits;
use crate::model::Iteration;
use crate::settings::Method;

/// The P with P e_k = e_π(k).
pub fn permutation_matrix(pi: &[usize]) -> ExactMatrix {
    ExactMatrix::units(pi.len(), pi)
}

/// The place in the epoch of each step.
pub fn positions(pi: &[usize]) -> Vec<usize> {
    let mut position = vec![0; pi.len()];
    for (k, &index) in pi.iter().enumerate() {
        position[index] = k;
    }
    position
}

/// −(L + Δ)⁻¹Lᵀ, where PᵀAP = L + Δ + Lᵀ.
fn split_and_solve(a: &ExactMatrix, pi: &[usize]) -> ExactMatrix {
    let n = pi.len();
    // Entry (i, j) of PᵀAP is A at (π(i), π(j)). The denominator of A cancels.
    let permuted = |i: usize, j: usize| &a.numerators()[(pi[i], pi[j])];
    let lower_and_diagonal =
        DMatrix::from_fn(n, n, |i, j| if i >= j { permuted(i, j).clone() } else { BigInt::zero() });
    let minus_upper = DMatrix::from_fn(n, n, |i, j| if i < j { -permuted(i, j) } else { BigInt::zero() });
    solve_lower(&lower_and_diagonal, &minus_upper).expect("A has a positive diagonal")
}

/// The epoch T that takes the steps in the order π.
pub fn epoch_matrix(iteration: &Iteration, pi: &[usize]) -> ExactMatrix {
    if iteration.is_plain() {
        let position = positions(pi);
        let permuted = split_and_solve(iteration.objective.matrix(), pi);
        return permuted.rearranged(pi.len(), pi.len(), |i, j| Some((position[i], position[j])));
    }
    let steps = pi.iter().map(|&k| iteration.steps.matrix(k));
    // Transposed, so that the sparse factor is on the right, where zeros are skipped.
    let transposed = steps.fold(ExactMatrix::identity(iteration.size()), |so_far, step| &so_far * &step.transpose());
    iteration.closed(transposed.transpose())
}

/// The mean over all permutations of something that depends on the epoch.
pub fn mean(
    iteration: &Iteration,
    budget: &Budget,
    of: impl Fn(ExactMatrix) -> ExactMatrix + Sync,
) -> Result<ExactMatrix, Halt> {
    let count = iteration.count();
    let starts = (0..count).permutations(count.min(3)).collect_vec();
    budget.progress.add_steps(starts.len() as u64);
    let add = |mut sum: ExactMatrix, term: ExactMatrix| {
        sum += &term;
        sum
    };
    let sum_with_start = |start: &Vec<usize>| {
        let rests = (0..count).filter(|i| !start.contains(i)).permutations(count - start.len());
        let wanted = rests.take_while(|_| !budget.progress.is_cancelled());
        let sum = wanted.map(|rest| of(epoch_matrix(iteration, &[start.as_slice(), &rest].concat()))).reduce(add);
        budget.progress.step();
        sum
    };
    let sum = starts.par_iter().filter_map(sum_with_start).reduce_with(add);
    budget.check_cancelled()?;
    Ok(sum.expect("at least one permutation").scaled(&fraction(1, factorial(count))))
}

/// Seconds for one epoch matrix.
pub fn epoch_seconds(iteration: &Iteration) -> f64 {
    let (n, count, bits) = (iteration.size() as f64, iteration.count() as f64, iteration.epoch_bits());
    if iteration.is_plain() {
        let entry_bits = iteration.objective.matrix().numerator_bits() as f64;
        return n.powi(3) / 3.0 * multiplication(entry_bits, n * entry_bits);
    }
    n * n
        * (6.0 * count + n * count.min(iteration.steps.terms() as f64 / 2.0))
        * multiplication(bits / 2.0, bits / count)
}

/// The cost of E[TᵀXT].
fn cost(iteration: &Iteration, x_bits: f64) -> Cost {
    let n = iteration.size() as f64;
    let t_bits = if iteration.is_plain() {
        n * iteration.objective.matrix().numerator_bits() as f64
    } else {
        iteration.epoch_bits()
    };
    let each = 0.55 * n.powi(3) * multiplication(t_bits, x_bits + t_bits) + epoch_seconds(iteration) / 2.0;
    Cost::seconds(orders(iteration.count()) * each)
}

pub struct Enumeration {
    pub iteration: Arc<Iteration>,
}

impl Enumeration {
    fn image(&self, x: &ExactMatrix, budget: &Budget) -> Result<ExactMatrix, Halt> {
        mean(&self.iteration, budget, |t| x.congruent(&t))
    }
}

impl Averager for Enumeration {
    fn work(&self, exact: bool) -> (Work, usize) {
        let steps = self.iteration.count();
        (Work::Mean { method: Method::Enumerate, steps, exact, has_faster: true }, limits::ENUMERATED_N)
    }

    fn exact(self: Arc<Self>, bits: f64, epochs: usize) -> Offer<ExactMatrix> {
        let midway = bits_midway(bits, modular::bits_of_steps(&self.iteration, self.iteration.count()), epochs);
        let cost = cost(&self.iteration, midway).repeated(epochs as f64);
        offer(cost, move |x, budget| repeat(x, epochs, budget, |x| self.image(x, budget)))
    }

    fn in_floats(self: Arc<Self>) -> Offer<FloatMatrix> {
        let (cost, balance) = (cost(&self.iteration, 64.0), self.iteration.norm.balance());
        offer(cost, move |x, budget| Ok(balance.floats(&self.image(&balance.restore(x), budget)?)))
    }
}

impl GeneralAverager for Enumeration {
    fn mean_epoch(self: Arc<Self>) -> Offer<(), ExactMatrix> {
        let cost = Cost::seconds(orders(self.iteration.count()) * epoch_seconds(&self.iteration));
        offer(cost, move |(), budget| mean(&self.iteration, budget, |t| t))
    }
}
