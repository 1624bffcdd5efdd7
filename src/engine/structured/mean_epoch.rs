//! E[T] for A = diag(λ) + c·uuᵀ.
//!
//! Given the arrival times of j and i, a time w apart, every other index k multiplies W_ij by
//! φ_k = 1 − w + w·q_k. So E W_ij = q_j·∫(1 − w)·∏φ_k for j ≠ i, and E W_i0 = ∫∏φ_k.

use num_bigint::BigInt;
use num_traits::{One, Zero};

use super::Factors;
use crate::arith::ExactMatrix;
use crate::arith::product::from_columns;
use crate::arith::rational::factorial;

/// The quotient by a + bw, which divides it. A polynomial in w is its coefficients, from the constant up.
fn without(polynomial: &[BigInt], (a, b): &(BigInt, BigInt)) -> Vec<BigInt> {
    let mut quotient: Vec<BigInt> = Vec::with_capacity(polynomial.len() - 1);
    for coefficient in &polynomial[..polynomial.len() - 1] {
        let carried = quotient.last().map_or_else(BigInt::zero, |last| last * b);
        quotient.push((coefficient - carried) / a);
    }
    quotient
}

impl Factors {
    pub fn mean_epoch(&self) -> ExactMatrix {
        let n = self.q.len();
        // φ_k = (a + bw)/a, in whole numbers.
        let phis: Vec<(BigInt, BigInt)> = self.q.iter().map(|q| (q.denom().clone(), q.numer() - q.denom())).collect();
        let mut all: Vec<BigInt> = vec![BigInt::one()];
        for (a, b) in &phis {
            let shifted = [BigInt::zero()].into_iter().chain(all.iter().map(|coefficient| coefficient * b));
            all = shifted
                .zip(all.iter().chain([&BigInt::zero()]))
                .map(|(shifted, coefficient)| shifted + coefficient * a)
                .collect();
        }
        // n! clears the denominators of both integrals.
        let orders = factorial(n);
        let integral = |polynomial: &[BigInt], divisor: fn(usize) -> usize| -> BigInt {
            polynomial.iter().enumerate().map(|(k, coefficient)| coefficient * (&orders / divisor(k))).sum()
        };
        let denominator = &all[0] * &orders;
        let transposed = from_columns(n, n, n * n * n, |i| {
            let others = without(&all, &phis[i]);
            let from_start = integral(&others, |k| k + 1) * &phis[i].0;
            let from = |j: usize| match j == i {
                true => denominator.clone(),
                false => integral(&without(&others, &phis[j]), |k| (k + 1) * (k + 2)) * &phis[i].0 * self.q[j].numer(),
            };
            (0..n).map(|j| from(j) - &from_start).collect()
        });
        let middle = ExactMatrix::new(transposed, denominator);
        &(&middle * &ExactMatrix::diagonal(&self.row)).transpose() * &ExactMatrix::diagonal(&self.column)
    }
}
