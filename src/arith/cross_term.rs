//! The term 1rᵀ + r1ᵀ, and the r with ‖r‖ ≤ 1 that does most to make Y + c(1rᵀ + r1ᵀ) semidefinite.

use nalgebra::DVector;

use super::ExactMatrix;
use super::floats::{FloatMatrix, eigen};

/// 1rᵀ + r1ᵀ.
pub fn cross(r: &ExactMatrix) -> ExactMatrix {
    let half = r * &ExactMatrix::ones(1, r.rows());
    &half + &half.transpose()
}

/// The best r, the worst x, and whether the r seems to serve.
///
/// In the basis (u, u⊥) with u = 1/√n, let Y = [y, zᵀ; z, N], r = (α, w) and γ = c√n. Then N ≻ 0 is
/// needed, and y + 2γα − (z + γw)ᵀN⁻¹(z + γw) is greatest on the unit ball at α = γ/μ and
/// w = −γ(γ² + μN)⁻¹z, for the μ that puts r on its boundary.
pub fn propose(y: &FloatMatrix, c: f64) -> Option<(DVector<f64>, DVector<f64>, bool)> {
    let n = y.nrows();
    let mut mirror = DVector::from_element(n, 1.0 / (n as f64).sqrt());
    mirror[0] -= 1.0;
    let basis = FloatMatrix::identity(n, n) - &mirror * mirror.transpose() * (2.0 / mirror.norm_squared());
    let turned = &basis * y * &basis;
    let block = eigen(&turned.view((1, 1), (n - 1, n - 1)).into())?;
    let restore = |first: f64, rest: DVector<f64>| &basis * (&block.eigenvectors * rest).insert_row(0, first);
    let (place, least) = block.eigenvalues.argmin();
    let flattest = restore(0.0, DVector::from_fn(n - 1, |i, _| f64::from(i == place)));
    if least < -1e-14 {
        return Some((DVector::zeros(n), flattest, false));
    }
    let values = block.eigenvalues.map(|value| value.max(1e-30));
    let z = block.eigenvectors.tr_mul(&turned.column(0).rows(1, n - 1));
    let gamma = (c.abs() * (n as f64).sqrt()).clamp(1e-100, 1e100);
    let solved = |mu: f64| z.zip_map(&values, |z, value| -z / (gamma * gamma + mu * value));
    let halve = |(low, high): (f64, f64), _| {
        let mu = low.sqrt() * high.sqrt();
        if (gamma / mu).powi(2) + (solved(mu) * gamma).norm_squared() > 1.0 { (mu, high) } else { (low, mu) }
    };
    let mu = (0..70).fold((gamma, gamma * 1e60), halve).1;
    let x = restore(1.0, solved(mu) * mu).normalize();
    let seems_feasible = x.dot(&(y * &x)) + 2.0 * c.abs() * x.sum().abs() >= -1e-14;
    // The best r lies along the worst x.
    Some((&x * (1.0 - 1e-14) * c.signum(), x, seems_feasible))
}
