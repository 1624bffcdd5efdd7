//! An iteration's steps for the fast kernels: in floats, or modulo a prime.

use std::ops::Range;

use nalgebra::DVector;

use super::Cost;
use crate::arith::floats::FloatMatrix;
use crate::arith::rational::{power_of_two, product, scaled_float, to_float};
use crate::arith::ring::{PRODUCTS_PER_SUM, Prime, Ring};
use crate::arith::{ExactMatrix, Rational};
use crate::limits::DENSE_N;
use crate::model::Iteration;
use crate::model::steps::{Left, Right};

/// Step k is I − Σ u·gᵀ over the terms of its span.
#[derive(Clone)]
pub struct Numeric {
    pub left: Left<FloatMatrix>,
    /// Each g as a column.
    pub right: FloatMatrix,
    pub spans: Vec<Range<usize>>,
    pub closing: Option<FloatMatrix>,
}

impl Numeric {
    /// S⁻¹GS for each step G, where S balances the iteration's norm.
    pub fn balanced(iteration: &Iteration) -> Self {
        let (steps, balance) = (&iteration.steps, iteration.norm.balance());
        let exponents = &balance.exponents;
        // Each u is scaled to about one by a power of two, and its g takes the inverse.
        let (left, shifts): (_, Vec<i64>) = match &steps.left {
            Left::Units(coordinates) => {
                (Left::Units(coordinates.clone()), coordinates.iter().map(|&i| -exponents[i]).collect())
            }
            Left::Columns(u) => {
                let size = |j: usize| {
                    let entries = u.numerators().column(j).into_iter().zip(exponents);
                    entries
                        .filter(|(entry, _)| entry.bits() > 0)
                        .map(|(entry, e)| entry.bits() as i64 - e)
                        .max()
                        .unwrap_or(0)
                };
                let shifts: Vec<i64> = (0..steps.terms()).map(size).collect();
                (Left::Columns(u.shifted_floats(|i, j| -exponents[i] - shifts[j])), shifts)
            }
        };
        let right = match &steps.right {
            Right::Objective(a) => {
                let mut right = balance.floats(a.matrix());
                for (j, mut column) in right.column_iter_mut().enumerate() {
                    column *= balanced_scale(&steps.scales[j], exponents[j]);
                }
                right
            }
            Right::Columns(w) => FloatMatrix::from_fn(steps.size(), steps.terms(), |i, j| {
                let scale = &steps.scales[j];
                scaled_float(&(&w.numerators()[(i, j)] * scale.numer()), scale.denom(), exponents[i] + shifts[j])
            }),
        };
        let closing =
            iteration.closing.as_ref().map(|closing| closing.shifted_floats(|i, j| exponents[j] - exponents[i]));
        Self { left, right, spans: steps.spans.clone(), closing }
    }

    /// `None` where the prime divides a denominator.
    pub fn modulo(iteration: &Iteration, prime: Prime) -> Option<Self> {
        let (steps, whole) = (&iteration.steps, iteration.steps.whole());
        let mut right = whole.columns.map(|entry| prime.residue(&entry));
        for (mut column, scale) in right.column_iter_mut().zip(&whole.scales) {
            let scale = prime.of_rational(scale)?;
            column.apply(|entry| *entry = prime.mul(*entry, scale));
        }
        let residues = |matrix: &ExactMatrix| {
            let over = prime.of_rational(&Rational::new_raw(1.into(), matrix.denominator().clone()))?;
            Some(matrix.numerators().map(|entry| prime.mul(prime.residue(&entry), over)))
        };
        let left = match &steps.left {
            Left::Units(coordinates) => Left::Units(coordinates.clone()),
            Left::Columns(u) => Left::Columns(residues(u)?),
        };
        let closing = match &iteration.closing {
            Some(closing) => Some(residues(closing)?),
            None => None,
        };
        Some(Self { left, right, spans: steps.spans.clone(), closing })
    }

    pub fn size(&self) -> usize {
        self.right.nrows()
    }

    /// Each u as a column.
    pub fn left_columns(&self) -> FloatMatrix {
        match &self.left {
            Left::Units(coordinates) => {
                FloatMatrix::from_fn(self.size(), coordinates.len(), |i, j| f64::from(i == coordinates[j]))
            }
            Left::Columns(u) => u.clone(),
        }
    }

    /// Takes step k from x, in floats. `amounts` is scratch space.
    #[inline]
    pub fn step(&self, k: usize, x: &mut DVector<f64>, amounts: &mut Vec<f64>) {
        amounts.clear();
        amounts.extend(self.spans[k].clone().map(|term| self.right.column(term).dot(x)));
        for (term, &amount) in self.spans[k].clone().zip(amounts.iter()) {
            match &self.left {
                Left::Units(coordinates) => x[coordinates[term]] -= amount,
                Left::Columns(u) => x.axpy(-amount, &u.column(term), 1.0),
            }
        }
    }

    /// The epoch that takes these steps, in floats.
    pub fn epoch(&self, sequence: &[usize]) -> FloatMatrix {
        use rayon::prelude::*;
        let n = self.size();
        let column = |j: usize| {
            let (mut x, mut amounts) = (DVector::from_fn(n, |i, _| f64::from(i == j)), Vec::new());
            sequence.iter().for_each(|&k| self.step(k, &mut x, &mut amounts));
            x
        };
        let product =
            FloatMatrix::from_columns(&(0..n).into_par_iter().with_min_len(64).map(column).collect::<Vec<_>>());
        self.closing.as_ref().map(|closing| closing * &product).unwrap_or(product)
    }

    /// ZᵀXZ for the closing step Z, if there is one: the first thing that an epoch does to X.
    pub fn through_closing(&self, ring: impl Ring, x: &FloatMatrix) -> FloatMatrix {
        let Some(closing) = &self.closing else { return x.clone() };
        let times = |a: &FloatMatrix, b: &FloatMatrix| (a * b).map(|entry| ring.reduce(entry));
        let mut image = times(&closing.transpose(), &times(x, closing));
        image.fill_upper_triangle_with_lower_triangle();
        image
    }
}

/// Of TᵀXT in floats.
pub fn congruence_cost(n: usize) -> Cost {
    Cost::new(1e-6 + (n as f64).powi(3) * 1.2e-10, 120.0 * (n * n) as f64)
}

/// Of `through_closing`.
pub fn closing_cost(iteration: &Iteration) -> Cost {
    if iteration.closing.is_some() { congruence_cost(iteration.size()) } else { Cost::default() }
}

/// The scale of a step on coordinate i, for the balanced matrix.
pub fn balanced_scale(scale: &Rational, exponent: i64) -> f64 {
    to_float(&product(scale, &power_of_two(-2 * exponent)))
}

// One entry of a product of matrices is a sum of at most this many products of residues.
const _: () = assert!(DENSE_N <= PRODUCTS_PER_SUM);
