//! Proposals for a fixed order, whose operator X ↦ TᵀXT is not self-adjoint.
//!
//! Repeated squaring needs no eigenvectors, so a complex or repeated dominant pair is no special case.

use super::propose::{Proposer, Whitening};
use crate::arith::floats::{FloatMatrix, sandwich, symmetrised};
use crate::engine::cost::Cost;
use crate::engine::{Budget, Halt, OutOfReach, Work};

const SQUARINGS: i32 = 60;

pub struct Stein {
    /// W = root · rootᵀ.
    root: FloatMatrix,
    /// Tᵀ where W is the identity, so that the powers of a contraction stay tame.
    whitened: FloatMatrix,
    estimate: f64,
    work: Work,
}

/// Seconds for one round of all the squarings.
pub fn seconds(n: usize) -> f64 {
    let n = n as f64;
    f64::from(SQUARINGS) * (3e-7 + n * n * (2e-9 + n * 5e-11))
}

/// Gelfand's formula, at the power 2⁶⁰. `None` where it is not finite.
pub fn spectral_radius(matrix: &FloatMatrix) -> Option<f64> {
    let (mut power, mut log_radius) = (matrix.clone(), 0.0);
    for k in 0..SQUARINGS {
        let norm = power.norm();
        log_radius += norm.ln() / 2f64.powi(k);
        if norm == 0.0 {
            break;
        }
        power /= norm;
        power = &power * &power;
    }
    Some(log_radius.exp()).filter(|radius| radius.is_finite())
}

impl Stein {
    pub fn new(epoch: &FloatMatrix, Whitening { root, white }: Whitening, work: Work) -> Result<Self, OutOfReach> {
        let whitened = white * epoch.transpose() * &root;
        let estimate = spectral_radius(&whitened).map(|radius| radius * radius).filter(|square| square.is_finite());
        Ok(Self { root, whitened, estimate: estimate.ok_or(OutOfReach::SingularToFloats)?, work })
    }

    /// (s − N)⁻¹ Y = Σ N^k(Y) / s^(k+1) for s above the estimate, doubling the terms each round.
    fn resolvent(&self, s: f64, y: &FloatMatrix, budget: &Budget) -> Result<FloatMatrix, Halt> {
        budget.charge(Cost::seconds(2.0 * seconds(y.nrows())), self.work)?;
        let (mut power, mut sum) = (&self.whitened / s.sqrt(), y / s);
        for _ in 0..SQUARINGS {
            if !(1e-12..1e100).contains(&power.amax()) {
                break;
            }
            sum = symmetrised(&(sandwich(&power, &sum) + sum));
            power = &power * &power;
        }
        Ok(sum)
    }
}

impl Proposer for Stein {
    fn estimate(&self) -> f64 {
        self.estimate
    }

    fn is_settled(&self) -> bool {
        true
    }

    fn solve(&self, s: f64, budget: &Budget) -> Result<FloatMatrix, Halt> {
        let identity = FloatMatrix::identity(self.root.nrows(), self.root.nrows());
        if s > self.estimate {
            return Ok(sandwich(&self.root, &self.resolvent(s, &identity, budget)?));
        }
        // The series diverges below ρ. With R the resolvent at ρ + g and s = ρ − g, the matrix
        // X = R(1 − 2gR)W has sX − N(X) = (1 − 2gR)²W, and 2gR is about 2 on the dominant
        // eigenvector and about 0 on the rest.
        let gap = self.estimate - s;
        let once = self.resolvent(self.estimate + gap, &identity, budget)?;
        let twice = self.resolvent(self.estimate + gap, &once, budget)?;
        Ok(sandwich(&self.root, &(once - twice * (2.0 * gap))))
    }
}
