//! Proposals for a random order of any steps: one Krylov space from W, kept orthogonal.

use nalgebra::DVector;

use super::lanczos::SMALL_RESIDUAL;
use super::propose::{Proposer, Stopping};
use super::stein::{self, spectral_radius};
use crate::arith::floats::{FloatMatrix, sandwich};
use crate::engine::cost::Cost;
use crate::engine::{Budget, FloatOperator, Halt, OutOfReach, Work};

const MOST_STEPS: usize = 600;

pub struct Arnoldi {
    /// W = root · rootᵀ.
    root: FloatMatrix,
    basis: Vec<FloatMatrix>,
    /// N on the basis.
    projected: FloatMatrix,
    estimate: f64,
    converged: bool,
}

impl Arnoldi {
    pub fn run(
        root: FloatMatrix,
        mut operator: FloatOperator,
        stopping: &Stopping,
        work: Work,
        budget: &Budget,
    ) -> Result<Self, Halt> {
        let n = root.nrows();
        let dimension = n * (n + 1) / 2;
        let mut this =
            Self { root, basis: Vec::new(), projected: FloatMatrix::zeros(0, 0), estimate: 0.0, converged: false };
        let (mut next, mut norm, mut next_look) = (FloatMatrix::identity(n, n), (n as f64).sqrt(), 1);
        for step in 1.. {
            this.basis.push(next / norm);
            this.projected.resize_mut(step, step, 0.0);
            if step > 1 {
                this.projected[(step - 1, step - 2)] = norm;
            }
            let entries = (step * n * n) as f64;
            budget.charge(Cost::new(3e-9 * entries, 32.0 * entries), work)?;
            next = operator.apply(&this.basis[step - 1], budget)?;
            let size = next.norm();
            // Once leaves too much behind where the image nearly lies in the space already.
            for (k, vector) in this.basis.iter().enumerate().cycle().take(2 * step) {
                let along = next.dot(vector);
                next -= vector * along;
                this.projected[(k, step - 1)] += along;
            }
            norm = next.norm();

            let is_whole = step == dimension || norm <= 1e-15 * size;
            let is_last = is_whole || step >= stopping.most_steps.min(MOST_STEPS);
            if step == next_look || is_last {
                next_look = step + 1 + step / 4;
                budget.charge(Cost::seconds(stein::seconds(step)), work)?;
                this.estimate = spectral_radius(&this.projected).ok_or(OutOfReach::SingularToFloats)?;
                let coordinates = this.coordinates(this.estimate + stopping.gap_at(this.estimate));
                this.converged = is_whole || norm * coordinates[step - 1].abs() < SMALL_RESIDUAL;
                if this.converged || is_last {
                    break;
                }
            }
        }
        Ok(this)
    }

    /// Of (s − N)⁻¹I in the basis.
    fn coordinates(&self, s: f64) -> DVector<f64> {
        let steps = self.basis.len();
        let start = DVector::from_fn(steps, |k, _| if k == 0 { (self.root.nrows() as f64).sqrt() } else { 0.0 });
        let shifted = FloatMatrix::identity(steps, steps) * s - &self.projected;
        shifted.lu().solve(&start).unwrap_or_else(|| start * f64::NAN)
    }
}

impl Proposer for Arnoldi {
    fn estimate(&self) -> f64 {
        self.estimate
    }

    fn is_settled(&self) -> bool {
        self.converged
    }

    fn solve(&self, s: f64, _: &Budget) -> Result<FloatMatrix, Halt> {
        let mut whitened = FloatMatrix::zeros(self.root.nrows(), self.root.nrows());
        for (vector, &weight) in self.basis.iter().zip(&self.coordinates(s)) {
            whitened += vector * weight;
        }
        Ok(sandwich(&self.root, &whitened))
    }
}
