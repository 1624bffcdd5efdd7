//! Floating-point proposals for RPCD and RCD, whose operators are self-adjoint once A is whitened.
//!
//! One Krylov space gives the spectral radius and solves sX − N(X) = A for every s, as
//! X = (A + (s − N)⁻¹N(A))/s. It starts at N(A) because A itself has large stiff parts, whose
//! rounding errors would swamp the slow ones when A is ill-conditioned.

use crate::arith::ExactMatrix;
use crate::arith::floats::{FloatMatrix, sandwich, symmetrised};
use crate::engine::{Engine, FloatEpoch};
use crate::settings::Order;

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
    /// where no gap is given. `apply` is N where A = root · rootᵀ is the identity.
    ///
    /// There is no reorthogonalisation: it costs more than the iterations it saves, and the exact test follows.
    pub fn run(root: FloatMatrix, mut apply: FloatEpoch, gap: Option<f64>, most_steps: usize) -> Option<Self> {
        let n = root.nrows();
        let first = apply(&FloatMatrix::identity(n, n));
        let start = first.norm().max(f64::MIN_POSITIVE);
        let mut this =
            Self { root, basis: Vec::new(), diagonal: Vec::new(), norms: vec![start], estimate: 0.0, converged: false };
        let (mut previous, mut current) = (FloatMatrix::zeros(n, n), first / start);
        let most_steps = if gap.is_some() { most_steps.min(BASIS_BYTES / (8 * n * n)) } else { most_steps };
        for step in 1..=most_steps {
            let mut next = apply(&current) - previous * this.norms[step - 1];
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
                let s = this.estimate + gap;
                let residual = norm * this.coordinates(s)[step - 1].abs() / s.min(start);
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
            .fold(FloatMatrix::identity(n, n), |sum, (vector, weight)| sum + vector * weight)
            / s;
        sandwich(&self.root, &whitened)
    }
}

/// An operator on balanced matrices, moved to where A is the identity.
pub fn whitened<'a>(mut operator: FloatEpoch<'a>, root: FloatMatrix, white: FloatMatrix) -> FloatEpoch<'a> {
    Box::new(move |y| symmetrised(&sandwich(&white, &operator(&symmetrised(&sandwich(&root, y))))))
}

/// RPCD's operator moved in the same way, with nothing rounded until the end.
pub fn whitened_exactly<'a>(engine: &'a Engine, root: &FloatMatrix, white: &FloatMatrix) -> FloatEpoch<'a> {
    let exponents = engine.hessian.balance().exponents;
    let root = ExactMatrix::from_floats(&root.transpose(), 80).shifted(|_, j| -exponents[j]);
    let white = ExactMatrix::from_floats(&white.transpose(), 80).shifted(|i, _| exponents[i]);
    Box::new(move |y| {
        let image = engine.exact(Order::Rpcd, &ExactMatrix::from_floats(&symmetrised(y), 56).congruent(&root), 1);
        image.map_or_else(|_| y * f64::NAN, |image| image.congruent(&white).to_floats())
    })
}

/// RCD's step where A is the identity. Each line search is then the projection I − uuᵀ, which
/// loses no digits however ill-conditioned A is.
pub fn mean_projection(root: &FloatMatrix, probabilities: Vec<f64>) -> FloatEpoch<'static> {
    let mut directions = root.transpose();
    directions.column_iter_mut().for_each(|mut u| u /= u.norm());
    let transposed = directions.transpose();
    Box::new(move |y| {
        let mut images = y * &directions;
        for ((mut image, u), &probability) in images.column_iter_mut().zip(directions.column_iter()).zip(&probabilities)
        {
            let along = image.dot(&u);
            image.axpy(0.5 * along * probability, &u, -probability);
        }
        let half = images * &transposed;
        half.transpose() + half + y
    })
}
