//! Proposals for a fixed order, whose operator X ↦ TᵀXT is not self-adjoint.
//!
//! Repeated squaring needs no eigenvectors, so a complex or repeated dominant pair is no special case.

use super::propose::Proposal;
use crate::arith::floats::{FloatMatrix, sandwich, symmetrised};
use crate::engine::cost::Cost;
use crate::engine::{Budget, OutOfReach, Work};

const SQUARINGS: i32 = 60;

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

/// `transposed` is Tᵀ where W is the identity, so that the powers of a contraction stay tame.
pub fn propose(transposed: FloatMatrix, work: Work) -> Result<Proposal, OutOfReach> {
    let square = spectral_radius(&transposed).map(|radius| radius * radius).filter(|square| square.is_finite());
    let (estimate, n) = (square.ok_or(OutOfReach::SingularToFloats)?, transposed.nrows());
    let solve = move |s: f64, budget: &Budget| {
        let gap = estimate - s;
        let resolve = |y: &FloatMatrix| {
            let charged = budget.charge(Cost::seconds(2.0 * seconds(n)), work);
            charged.map(|()| resolvent(&transposed, s.max(estimate + gap), y))
        };
        let once = resolve(&FloatMatrix::identity(n, n))?;
        // The series diverges below ρ. With R the resolvent at ρ + g and s = ρ − g, the matrix
        // X = R(1 − 2gR)W has sX − N(X) = (1 − 2gR)²W, and 2gR is about 2 on the dominant
        // eigenvector and about 0 on the rest.
        Ok(if s > estimate { once } else { &once - resolve(&once)? * (2.0 * gap) })
    };
    Ok(Proposal { estimate, is_settled: true, solve: Box::new(solve) })
}

/// (s − N)⁻¹ Y = Σ N^k(Y) / s^(k+1) for s above the estimate, doubling the terms each round.
fn resolvent(transposed: &FloatMatrix, s: f64, y: &FloatMatrix) -> FloatMatrix {
    let (mut power, mut sum) = (transposed / s.sqrt(), y / s);
    for _ in 0..SQUARINGS {
        if !(1e-12..1e100).contains(&power.amax()) {
            break;
        }
        sum = symmetrised(&(sandwich(&power, &sum) + sum));
        power = &power * &power;
    }
    sum
}
