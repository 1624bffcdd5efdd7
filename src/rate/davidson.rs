//! Proposals for RPCD with self-adjoint steps, where one application of N is dear and its matrices are small.
//!
//! A few thousand sampled orders give N to about two digits, as a matrix that can be taken apart. Davidson's method
//! solves for each residual with that matrix, so each true application gains about two digits.

use nalgebra::DVector;

use super::propose::{Proposal, SMALL_RESIDUAL, Stopping, Whitening, whitened_steps};
use super::sampled::drawn_epoch;
use crate::arith::effort;
use crate::arith::floats::{FloatMatrix, eigen, symmetrised};
use crate::engine::cost::Cost;
use crate::engine::krylov::combination;
use crate::engine::{Budget, FloatOperator, Halt};
use crate::model::Iteration;
use crate::sync::in_parallel;

/// The sample is added up in parts, the same way on any number of threads.
const PARTS: usize = 8;
const ORDERS_PER_PART: usize = 400;
/// Lanczos's method takes about this many more applications.
pub const APPLICATIONS_SAVED: f64 = 10.0;
/// After these, the sample is taken to be no guide.
const MOST_STEPS: usize = 14;
/// Any nearer to the estimate, the residual is lost in rounding.
const LEAST_GAP: f64 = 1e-12;

/// Of drawing the sample and taking it apart.
pub fn cost(iteration: &Iteration) -> Cost {
    let (n, entries) = (iteration.size(), iteration.size().pow(2) as f64);
    let per_order = entries * (iteration.steps.terms() as f64 * 2e-9 + entries * 1e-10);
    let seconds = (PARTS * ORDERS_PER_PART) as f64 * per_order + effort::eigenvectors(n * (n + 1) / 2);
    Cost::new(seconds, 16.0 * PARTS as f64 * entries * (entries + ORDERS_PER_PART as f64))
}

/// `None` where the method does not settle.
pub fn propose(
    iteration: &Iteration,
    whitening: &Whitening,
    operator: &mut FloatOperator,
    stopping: &Stopping,
    budget: &Budget,
) -> Result<Option<Proposal>, Halt> {
    budget.charge(cost(iteration), operator.work)?;
    let guide = Guide::sample(iteration, whitening).filter(|guide| stopping.gap_at(guide.radius) >= LEAST_GAP);
    let Some(guide) = guide else { return Ok(None) };
    let identity = FloatMatrix::identity(iteration.size(), iteration.size());
    let (mut basis, mut images): (Vec<FloatMatrix>, Vec<FloatMatrix>) = Default::default();
    let mut next = guide.slowest.clone();
    for step in 1..=MOST_STEPS.min(stopping.most_steps / 2) {
        for member in basis.iter().chain(&basis) {
            next -= member * member.dot(&next);
        }
        basis.push(next.normalize());
        images.push(operator.apply(&basis[step - 1], budget)?);

        let Some(projected) = eigen(&FloatMatrix::from_fn(step, step, |i, j| basis[i].dot(&images[j]))) else { break };
        let estimate = projected.eigenvalues.max();
        let of_identity = projected.eigenvectors.tr_mul(&DVector::from_fn(step, |k, _| basis[k].trace()));
        // Of (s − N)⁻¹I in the basis.
        let coordinates = move |s: f64| {
            &projected.eigenvectors * of_identity.zip_map(&projected.eigenvalues, |x, value| x / (s - value))
        };
        let [above, below] = [1.0, -1.0].map(|side| {
            let s = estimate + side * stopping.gap_at(estimate);
            &identity - combination(&basis, &coordinates(s)) * s + combination(&images, &coordinates(s))
        });
        let residual = if above.norm() > below.norm() { above } else { below };
        if residual.norm() < SMALL_RESIDUAL {
            let solve = move |s, _: &_| Ok(combination(&basis, &coordinates(s)));
            return Ok(Some(Proposal { estimate, is_settled: true, solve: Box::new(solve) }));
        }
        next = guide.correction(&residual);
    }
    Ok(None)
}

/// The operator of the sample, with each order also reversed.
struct Guide {
    radius: f64,
    slowest: FloatMatrix,
    /// Every other eigenvector, with how far its eigenvalue lies below the radius.
    others: Vec<(FloatMatrix, f64)>,
}

impl Guide {
    fn sample(iteration: &Iteration, whitening: &Whitening) -> Option<Self> {
        let (n, steps) = (iteration.size(), whitened_steps(iteration, whitening));
        let part = |part: usize| {
            let mut epochs = FloatMatrix::zeros(n * n, ORDERS_PER_PART);
            for (k, mut column) in epochs.column_iter_mut().enumerate() {
                column.copy_from_slice(drawn_epoch(&steps, 0, part * ORDERS_PER_PART + k).as_slice());
            }
            &epochs * epochs.transpose() / (PARTS * ORDERS_PER_PART) as f64
        };
        // The mean of T_ai·T_bj is at (a + ni, b + nj).
        let moments: FloatMatrix = in_parallel(0..PARTS, part).into_iter().sum();

        // An orthonormal basis of the symmetric matrices is weight·(e_i·e_jᵀ + e_j·e_iᵀ)/2 for i ≥ j.
        let entries: Vec<(usize, usize)> = (0..n).flat_map(|j| (j..n).map(move |i| (i, j))).collect();
        let weight = |(i, j): (usize, usize)| if i == j { 1.0 } else { 2f64.sqrt() };
        let written_out = FloatMatrix::from_fn(entries.len(), entries.len(), |row, column| {
            let ((i, j), (a, b)) = (entries[row], entries[column]);
            (moments[(a + n * i, b + n * j)] + moments[(b + n * i, a + n * j)]) * weight((i, j)) * weight((a, b)) / 2.0
        });
        let spectrum = eigen(&written_out)?;
        let mode = |k: usize| {
            let mut lower = FloatMatrix::zeros(n, n);
            for (&entry, share) in entries.iter().zip(spectrum.eigenvectors.column(k)) {
                lower[entry] = share * weight(entry);
            }
            symmetrised(&lower)
        };
        let (top, radius) = spectrum.eigenvalues.argmax();
        // The sample cannot tell eigenvalues apart that are nearer than this.
        let noise = 2e-3 * radius.min((1.0 - radius).abs());
        let other = |k: usize| (mode(k), (radius - spectrum.eigenvalues[k]).max(noise));
        Some(Self { radius, slowest: mode(top), others: (0..entries.len()).filter(|&k| k != top).map(other).collect() })
    }

    /// (radius − N)⁻¹ of a residual, without the slowest mode.
    fn correction(&self, residual: &FloatMatrix) -> FloatMatrix {
        self.others.iter().map(|(mode, distance)| mode * (mode.dot(residual) / distance)).sum()
    }
}
