//! Proposals for a random order of self-adjoint steps, whose operator is self-adjoint too.
//!
//! One Krylov space gives the spectral radius and solves sX − N(X) = W for every s, as
//! X = (W + (s − N)⁻¹N(W))/s. It starts at N(W) because W itself has large stiff parts, whose
//! rounding errors would swamp the slow ones when W is ill-conditioned.

use super::propose::{Proposer, Stopping};
use crate::arith::floats::{FloatMatrix, sandwich};
use crate::engine::{Budget, FloatOperator, Halt, OutOfReach, memory};

const BASIS_BYTES: f64 = 2e9;
const MOST_STEPS: usize = 20_000;
/// The norm of the error in sX − N(X) = I at which the left side is surely definite.
pub const SMALL_RESIDUAL: f64 = 0.02;

pub struct Lanczos {
    /// W = root · rootᵀ.
    root: FloatMatrix,
    basis: Vec<FloatMatrix>,
    diagonal: Vec<f64>,
    /// The norm of the start, and then the off-diagonal.
    norms: Vec<f64>,
    estimate: f64,
    converged: bool,
}

impl Lanczos {
    /// There is no reorthogonalisation: it costs more than the iterations it saves, and the exact test follows.
    pub fn run(
        root: FloatMatrix,
        mut operator: FloatOperator,
        stopping: &Stopping,
        budget: &Budget,
    ) -> Result<Self, Halt> {
        let n = root.nrows();
        let first = operator.apply(&FloatMatrix::identity(n, n), budget)?;
        let start = first.norm().max(f64::MIN_POSITIVE);
        let mut this =
            Self { root, basis: Vec::new(), diagonal: Vec::new(), norms: vec![start], estimate: 0.0, converged: false };
        let (mut previous, mut current) = (FloatMatrix::zeros(n, n), first / start);
        for step in 1.. {
            let mut next = operator.apply(&current, budget)? - previous * this.norms[step - 1];
            let along = next.dot(&current);
            next -= &current * along;
            let norm = next.norm();
            if !norm.is_finite() {
                return Err(OutOfReach::SingularToFloats.into());
            }
            this.diagonal.push(along);
            this.norms.push(norm);
            if stopping.gap.is_some() {
                this.basis.push(current.clone());
            }
            // Several orders may be at work at once.
            let bytes = (8 * n * n * this.basis.len()) as f64;
            let is_last =
                step >= stopping.most_steps.min(MOST_STEPS) || bytes > BASIS_BYTES || !memory::fits(4.0 * bytes);
            if step < 64 || step % 8 == 0 || is_last || norm < 1e-14 {
                this.estimate = this.top_ritz_value();
                let s = this.estimate + stopping.gap_at(this.estimate);
                let residual = norm * this.coordinates(s)[step - 1].abs() / s.min(start);
                this.converged = residual < SMALL_RESIDUAL || norm < 1e-16 * this.estimate.max(1.0);
                if this.converged || is_last {
                    break;
                }
            }
            (previous, current) = (current, next / norm);
        }
        Ok(this)
    }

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

impl Proposer for Lanczos {
    fn estimate(&self) -> f64 {
        self.estimate
    }

    fn is_settled(&self) -> bool {
        self.converged
    }

    fn solve(&self, s: f64, _: &Budget) -> Result<FloatMatrix, Halt> {
        let mut whitened = FloatMatrix::identity(self.root.nrows(), self.root.nrows());
        for (vector, weight) in self.basis.iter().zip(self.coordinates(s)) {
            whitened += vector * weight;
        }
        Ok(sandwich(&self.root, &(whitened / s)))
    }
}
