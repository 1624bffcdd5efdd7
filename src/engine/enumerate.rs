//! The ground truth: all n! permutations, to the letter of (1.4)–(1.6) and (2.9).
//!
//! It shares no stepping code with the fast engines, which are tested against it.

use itertools::Itertools;
use nalgebra::DMatrix;
use num_bigint::BigInt;
use num_traits::Zero;
use rayon::prelude::*;

use super::cost::{Cost, multiplication, orders};
use crate::arith::inverse::solve_lower;
use crate::arith::{ExactMatrix, fraction, rational::factorial};
use crate::model::Hessian;
use crate::settings::Progress;

/// The P with P e_k = e_π(k).
pub fn permutation_matrix(pi: &[usize]) -> ExactMatrix {
    ExactMatrix::from_integers(pi.len(), pi.len(), |i, k| i == pi[k])
}

/// C_P = −(L_P + Δ_P)⁻¹ L_Pᵀ of (1.5), from the split (1.4) of PᵀAP.
pub fn c_matrix(a: &ExactMatrix, pi: &[usize]) -> ExactMatrix {
    let n = pi.len();
    // Entry (i, j) of PᵀAP is A at (π(i), π(j)). The denominator of A cancels in C_P.
    let permuted = |i: usize, j: usize| &a.numerators()[(pi[i], pi[j])];
    let lower_and_diagonal =
        DMatrix::from_fn(n, n, |i, j| if i >= j { permuted(i, j).clone() } else { BigInt::zero() });
    let minus_upper = DMatrix::from_fn(n, n, |i, j| if i < j { -permuted(i, j) } else { BigInt::zero() });
    solve_lower(&lower_and_diagonal, &minus_upper).expect("A has a positive diagonal")
}

/// T = P C_P Pᵀ of (1.6).
pub fn epoch_matrix(a: &ExactMatrix, pi: &[usize]) -> ExactMatrix {
    let mut position = vec![0; pi.len()];
    for (k, &index) in pi.iter().enumerate() {
        position[index] = k;
    }
    c_matrix(a, pi).rearranged(pi.len(), pi.len(), |i, j| Some((position[i], position[j])))
}

/// E[TᵀXT] of (2.9), for any square X.
pub fn expectation(a: &ExactMatrix, x: &ExactMatrix, progress: &dyn Progress) -> ExactMatrix {
    let n = a.rows();
    let starts = (0..n).permutations(n.min(3)).collect_vec();
    progress.add_steps(starts.len() as u64);
    let add = |mut sum: ExactMatrix, term: ExactMatrix| {
        sum += &term;
        sum
    };
    let sum_with_start = |start: &Vec<usize>| {
        let rest = (0..n).filter(|i| !start.contains(i)).permutations(n - start.len());
        let terms = rest.map(|rest| x.congruent(&epoch_matrix(a, &[start.as_slice(), &rest].concat())));
        let sum = terms.reduce(add).expect("at least one permutation");
        progress.step();
        sum
    };
    let sum = starts.par_iter().map(sum_with_start).reduce_with(add).expect("at least one permutation");
    sum.scaled(&fraction(1, factorial(n)))
}

pub fn cost(hessian: &Hessian, x_bits: f64) -> Cost {
    let n = hessian.n();
    let t_bits = n as f64 * hessian.matrix().numerator_bits() as f64;
    Cost::seconds(orders(n) * 0.7 * (n as f64).powi(3) * multiplication(t_bits, x_bits + t_bits))
}
