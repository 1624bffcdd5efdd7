//! Floating-point proposals for CCD, whose operator X ↦ CᵀXC is not self-adjoint.
//!
//! Repeated squaring needs no eigenvectors, so a complex or defective dominant pair is no special case.

use crate::arith::floats::{FloatMatrix, sandwich, symmetrised};
use crate::engine::cyclic_matrix;

pub struct Stein {
    /// A = root · rootᵀ.
    root: FloatMatrix,
    /// Cᵀ where A is the identity: a contraction, so that its powers stay tame.
    whitened: FloatMatrix,
    pub estimate: f64,
}

impl Stein {
    /// `white` is the inverse of `root`. `None` where the estimate is not finite.
    pub fn new(a: &FloatMatrix, root: FloatMatrix, white: &FloatMatrix) -> Option<Self> {
        let whitened = white * cyclic_matrix(a).transpose() * &root;
        // Gelfand's formula, at the power 2⁶⁰.
        let (mut power, mut log_radius) = (whitened.clone(), 0.0);
        for k in 0..60 {
            let norm = power.norm();
            log_radius += norm.ln() / 2f64.powi(k);
            if norm == 0.0 {
                break;
            }
            power /= norm;
            power = &power * &power;
        }
        let estimate = (2.0 * log_radius).exp();
        estimate.is_finite().then_some(Self { root, whitened, estimate })
    }

    /// (s − N)⁻¹ Y = Σ N^k(Y) / s^(k+1) for s above the estimate, doubling the terms each round.
    fn resolvent(&self, s: f64, y: &FloatMatrix) -> FloatMatrix {
        let (mut power, mut sum) = (&self.whitened / s.sqrt(), y / s);
        for _ in 0..60 {
            if !(1e-12..1e100).contains(&power.amax()) {
                break;
            }
            sum = symmetrised(&(sandwich(&power, &sum) + sum));
            power = &power * &power;
        }
        sum
    }

    /// An X with sX − N(X) ≈ A.
    pub fn solve(&self, s: f64) -> FloatMatrix {
        let identity = FloatMatrix::identity(self.root.nrows(), self.root.nrows());
        if s > self.estimate {
            return sandwich(&self.root, &self.resolvent(s, &identity));
        }
        // The series diverges below ρ. With R the resolvent at ρ + g and s = ρ − g, the matrix
        // X = R(1 − 2gR)A has sX − N(X) = (1 − 2gR)²A, and 2gR is about 2 on the dominant
        // eigenvector and about 0 on the rest.
        let gap = self.estimate - s;
        let once = self.resolvent(self.estimate + gap, &identity);
        let twice = self.resolvent(self.estimate + gap, &once);
        sandwich(&self.root, &(once - twice * (2.0 * gap)))
    }
}
