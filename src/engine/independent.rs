//! RCD's step: the mean of G_iᵀXG_i over one independent draw of i.
//!
//! With draw probabilities p and Δ = diag(A), it is X + Z + Zᵀ for Z = A·(p/Δ)·(½ diag(X) Δ⁻¹A − X).

use itertools::Itertools;
use nalgebra::DVector;

use super::cost::{Cost, multiplication};
use crate::arith::floats::FloatMatrix;
use crate::arith::rational::{power_of_two, to_float};
use crate::arith::{ExactMatrix, Rational, fraction, integer};
use crate::model::Hessian;
use crate::settings::Order;

pub fn probabilities(hessian: &Hessian, order: Order) -> Vec<Rational> {
    if order != Order::RcdWeighted {
        return vec![fraction(1, hessian.n()); hessian.n()];
    }
    let trace: Rational = hessian.diagonal.iter().sum();
    hessian.diagonal.iter().map(|entry| entry / &trace).collect()
}

pub struct ExactStep<'a> {
    hessian: &'a Hessian,
    /// p/Δ.
    rates: ExactMatrix,
    /// ½Δ⁻¹A.
    half_steps: ExactMatrix,
}

impl<'a> ExactStep<'a> {
    pub fn new(hessian: &'a Hessian, order: Order) -> Self {
        let rates: Vec<_> =
            probabilities(hessian, order).iter().zip(&hessian.diagonal).map(|(p, entry)| p / entry).collect();
        let halves: Vec<_> = hessian.diagonal.iter().map(|entry| (entry * integer(2)).recip()).collect();
        Self {
            hessian,
            rates: ExactMatrix::diagonal(&rates),
            half_steps: (&ExactMatrix::diagonal(&halves) * hessian.matrix()).reduced(),
        }
    }

    /// Z = A · inner.
    fn inner(&self, x: &ExactMatrix) -> ExactMatrix {
        let diagonal = x.rearranged(x.rows(), x.rows(), |i, j| (i == j).then_some((i, j)));
        &self.rates * &(&(&diagonal * &self.half_steps) - x)
    }

    fn finish(&self, x: &ExactMatrix, inner: &ExactMatrix) -> ExactMatrix {
        let z = self.hessian.times(inner);
        x + &(&z + &z.transpose())
    }

    pub fn apply(&self, x: &ExactMatrix) -> ExactMatrix {
        self.finish(x, &self.inner(x))
    }

    /// One step with the inner factor rounded to 2^−places, which keeps the numbers short.
    /// Returns the result and a bound on the 2-norm of its error.
    pub fn apply_rounded(&self, x: &ExactMatrix, places: i64) -> (ExactMatrix, Rational) {
        let trace: Rational = self.hessian.diagonal.iter().sum();
        let error = (trace * integer(2) + integer(1)) * integer(x.rows()) * power_of_two(-places);
        (self.finish(x, &self.inner(x).rounded(places)).rounded(places), error)
    }
}

/// About the bits that one exact step adds: it divides twice by every distinct diagonal entry.
pub fn exact_step_growth(hessian: &Hessian) -> f64 {
    let divisors = hessian.diagonal.iter().map(Rational::numer).unique();
    (2 * divisors.map(|divisor| divisor.bits()).sum::<u64>() + hessian.matrix().bits() + u64::from(hessian.n().ilog2()))
        as f64
}

/// The cost of one exact step on numbers of this length.
pub fn exact_step_cost(hessian: &Hessian, bits: f64) -> Cost {
    let (n, growth) = (hessian.n() as f64, exact_step_growth(hessian));
    let length = bits + growth / 2.0;
    let dense =
        if hessian.rank_one.is_some() { 0.0 } else { n / 2.0 * multiplication(length, hessian.matrix().bits() as f64) };
    Cost { seconds: n * n * (3.0 * multiplication(length, growth / 2.0) + dense), bytes: n * n * length }
}

/// The same step in floats, for the balanced matrix.
pub struct FloatStep {
    a: FloatMatrix,
    /// λ, u and c·u, where A = diag(λ) + c·uuᵀ.
    rank_one: Option<[DVector<f64>; 3]>,
    rates: DVector<f64>,
}

impl FloatStep {
    pub fn new(hessian: &Hessian, order: Order) -> Self {
        let balance = hessian.balance();
        let a = balance.floats(hessian.matrix());
        let scaled = |values: &[Rational], power: i64| {
            DVector::from_iterator(
                values.len(),
                values.iter().zip(&balance.exponents).map(|(x, e)| to_float(&(x * power_of_two(power * e)))),
            )
        };
        let rank_one = hessian
            .rank_one
            .as_ref()
            .map(|parts| [scaled(&parts.lambda, 2), scaled(&parts.u, 1), scaled(&parts.u, 1) * to_float(&parts.c)]);
        let rates = scaled(&probabilities(hessian, order), 0).component_div(&a.diagonal());
        Self { a, rank_one, rates }
    }

    pub fn apply(&self, x: &FloatMatrix) -> FloatMatrix {
        let n = x.nrows();
        let halves = x.diagonal().component_div(&self.a.diagonal()) * 0.5;
        let mut inner = x.clone();
        for (column, a) in inner.as_mut_slice().chunks_exact_mut(n).zip(self.a.as_slice().chunks_exact(n)) {
            for (((entry, a), half), rate) in column.iter_mut().zip(a).zip(halves.as_slice()).zip(self.rates.as_slice())
            {
                *entry = rate * (half * a - *entry);
            }
        }
        match &self.rank_one {
            Some([lambda, u, cu]) => {
                for column in inner.as_mut_slice().chunks_exact_mut(n) {
                    let along = u.dot(&nalgebra::DVectorView::from_slice(column, n));
                    for ((entry, lambda), cu) in column.iter_mut().zip(lambda.as_slice()).zip(cu.as_slice()) {
                        *entry = lambda * *entry + cu * along;
                    }
                }
            }
            None => inner = &self.a * inner,
        }
        inner.transpose() + inner + x
    }
}

pub fn float_step_cost(hessian: &Hessian) -> Cost {
    let n = hessian.n() as f64;
    Cost::seconds(5e-7 + n * n * if hessian.rank_one.is_some() { 4e-9 } else { 4e-9 + n * 6e-11 })
}
