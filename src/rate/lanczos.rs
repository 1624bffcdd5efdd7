//! Floating-point proposals for RPCD and RCD, whose operators are self-adjoint once A is whitened.
//!
//! One Krylov space, started at A, gives the spectral radius and solves sX − N(X) = A for every s.

use crate::arith::floats::{FloatMatrix, sandwich, symmetrised, whitening};
use crate::engine::FloatEpoch;

const BASIS_BYTES: usize = 2 << 30;

pub struct Lanczos {
    /// A = root · rootᵀ.
    root: FloatMatrix,
    basis: Vec<FloatMatrix>,
    diagonal: Vec<f64>,
    /// The norm of the start, and then the off-diagonal.
    norms: Vec<f64>,
    pub estimate: f64,
    pub converged: bool,
}

impl Lanczos {
    /// Iterates until sX − N(X) = A is solved at `gap` above the estimate, or only for the estimate
    /// where no gap is given. `None` where A is singular to floats.
    ///
    /// There is no reorthogonalisation: it costs more than the iterations it saves, and the exact test follows.
    pub fn run(a: &FloatMatrix, operator: &mut FloatEpoch, gap: Option<f64>, most_steps: usize) -> Option<Self> {
        let n = a.nrows();
        let (root, white) = (a.clone().cholesky()?.l(), whitening(a)?);
        let start = (n as f64).sqrt();
        let mut this =
            Self { root, basis: Vec::new(), diagonal: Vec::new(), norms: vec![start], estimate: 0.0, converged: false };
        let (mut previous, mut current) = (FloatMatrix::zeros(n, n), FloatMatrix::identity(n, n) / start);
        let most_steps = if gap.is_some() { most_steps.min(BASIS_BYTES / (8 * n * n)) } else { most_steps };
        for step in 1..=most_steps {
            let image = operator(&symmetrised(&sandwich(&this.root, &current)));
            let mut next = symmetrised(&sandwich(&white, &image)) - previous * this.norms[step - 1];
            let along = next.dot(&current);
            next -= &current * along;
            let norm = next.norm();
            if !norm.is_finite() {
                return None;
            }
            this.diagonal.push(along);
            this.norms.push(norm);
            if gap.is_some() {
                this.basis.push(current.clone());
            }
            if step < 64 || step % 8 == 0 || step == most_steps || norm < 1e-14 {
                this.estimate = this.top_ritz_value();
                let gap = gap.unwrap_or_else(|| (1e-4 * (1.0 - this.estimate)).clamp(1e-14, 1e-7));
                let residual = norm * this.coordinates(this.estimate + gap)[step - 1].abs();
                this.converged = residual < 0.02 || norm < 1e-16;
                if this.converged {
                    break;
                }
            }
            (previous, current) = (current, next / norm);
        }
        Some(this)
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
        let halve = |(below, above): (f64, f64), _| {
            let middle = (below + above) / 2.0;
            if self.pivots(middle).iter().all(|&pivot| pivot > 0.0) { (below, middle) } else { (middle, above) }
        };
        (0..60).fold((0.0, 2.0), halve).0
    }

    fn coordinates(&self, s: f64) -> Vec<f64> {
        let pivots = self.pivots(s);
        let running = |product: &mut f64, (pivot, norm): (&f64, &f64)| {
            *product *= norm / pivot;
            Some(*product)
        };
        pivots.iter().zip(&self.norms).scan(1.0, running).collect()
    }

    /// An X with sX − N(X) ≈ A.
    pub fn solve(&self, s: f64) -> FloatMatrix {
        let n = self.root.nrows();
        let whitened = self
            .basis
            .iter()
            .zip(self.coordinates(s))
            .fold(FloatMatrix::zeros(n, n), |sum, (vector, weight)| sum + vector * weight);
        sandwich(&self.root, &whitened)
    }
}
