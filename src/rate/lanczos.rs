//! Proposals for a random order of self-adjoint steps, whose operator is self-adjoint too.
//!
//! One Krylov space gives the spectral radius and solves sX − N(X) = W for every s, as
//! X = (W + (s − N)⁻¹N(W))/s. It starts at N(W) because W itself has large stiff parts, whose
//! rounding errors would swamp the slow ones when W is ill-conditioned.

use super::propose::{Proposal, SMALL_RESIDUAL, Stopping};
use crate::arith::floats::FloatMatrix;
use crate::engine::krylov::combination;
use crate::engine::{Budget, FloatOperator, Halt, OutOfReach, memory};
use crate::settings::Gauge;

const BASIS_BYTES: f64 = 2e9;
const MOST_STEPS: usize = 20_000;

/// There is no reorthogonalisation: it costs more than the iterations it saves, and the exact test follows.
pub fn propose(n: usize, mut operator: FloatOperator, stopping: &Stopping, budget: &Budget) -> Result<Proposal, Halt> {
    let first = operator.apply(&FloatMatrix::identity(n, n), budget)?;
    let start = first.norm().max(f64::MIN_POSITIVE);
    let (mut basis, mut projected) = (Vec::new(), Tridiagonal { diagonal: Vec::new(), norms: vec![start] });
    let (mut previous, mut current) = (FloatMatrix::zeros(n, n), first / start);
    let mut gauge = Gauge::new(budget.progress.as_ref(), SMALL_RESIDUAL);
    loop {
        let step = projected.norms.len();
        let mut next = operator.apply(&current, budget)? - previous * projected.norms[step - 1];
        let along = next.dot(&current);
        next -= &current * along;
        let norm = Some(next.norm()).filter(|norm| norm.is_finite()).ok_or(OutOfReach::SingularToFloats)?;
        projected.diagonal.push(along);
        projected.norms.push(norm);
        basis.extend(stopping.gap.is_some().then(|| current.clone()));
        // Several orders may be at work at once.
        let bytes = (8 * n * n * basis.len()) as f64;
        let is_last = step >= stopping.most_steps.min(MOST_STEPS) || bytes > BASIS_BYTES || !memory::fits(4.0 * bytes);
        if step < 64 || step % 8 == 0 || is_last || norm < 1e-14 {
            let estimate = projected.top_ritz_value();
            let s = estimate + stopping.gap_at(estimate);
            let residual = norm * projected.coordinates(s)[step - 1].abs() / s.min(start);
            gauge.show(residual);
            let is_settled = residual < SMALL_RESIDUAL || norm < 1e-16 * estimate.max(1.0);
            if is_settled || is_last {
                let solve = move |s, _: &_| {
                    Ok((combination(&basis, &projected.coordinates(s)) + FloatMatrix::identity(n, n)) / s)
                };
                return Ok(Proposal { estimate, is_settled, solve: Box::new(solve) });
            }
        }
        (previous, current) = (current, next / norm);
    }
}

/// The operator T on the basis.
struct Tridiagonal {
    diagonal: Vec<f64>,
    /// The norm of the start, and then the off-diagonal.
    norms: Vec<f64>,
}

impl Tridiagonal {
    /// The pivots of s − T, eliminated from the last row up. All are positive when s is above the spectrum.
    fn pivots(&self, s: f64) -> Vec<f64> {
        let mut pivots: Vec<f64> = self.diagonal.iter().map(|entry| s - entry).collect();
        for k in (1..pivots.len()).rev() {
            pivots[k - 1] -= self.norms[k] * self.norms[k] / pivots[k];
        }
        pivots
    }

    fn top_ritz_value(&self) -> f64 {
        let is_above = |s: f64| self.pivots(s).iter().all(|&pivot| pivot > 0.0);
        let (mut below, mut above) = (0.0, 2.0f64);
        while above.is_finite() && !is_above(above) {
            above *= 2.0;
        }
        for _ in 0..60 {
            let middle = (below + above) / 2.0;
            if is_above(middle) { above = middle } else { below = middle }
        }
        below
    }

    fn coordinates(&self, s: f64) -> Vec<f64> {
        let pivots = self.pivots(s);
        let running = |product: &mut f64, (pivot, norm): (&f64, &f64)| {
            *product *= norm / pivot;
            Some(*product)
        };
        pivots.iter().zip(&self.norms).scan(1.0, running).collect()
    }
}
