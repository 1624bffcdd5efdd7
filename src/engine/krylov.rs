//! Arnoldi's method: an orthonormal basis for a matrix and its repeated images under a linear map.

use crate::arith::floats::FloatMatrix;

pub struct Krylov {
    pub basis: Vec<FloatMatrix>,
    /// The map on the basis.
    pub projected: FloatMatrix,
    /// The part of the last image that lies outside the space.
    pub remainder: FloatMatrix,
}

impl Krylov {
    pub fn new(start: FloatMatrix) -> Self {
        Self { basis: Vec::new(), projected: FloatMatrix::zeros(0, 0), remainder: start }
    }

    /// Takes the remainder into the basis, which costs one use of the map.
    pub fn extend<E>(&mut self, map: impl FnOnce(&FloatMatrix) -> Result<FloatMatrix, E>) -> Result<(), E> {
        let last = self.basis.len();
        self.projected.resize_mut(last + 1, last + 1, 0.0);
        if last > 0 {
            self.projected[(last, last - 1)] = self.remainder.norm();
        }
        self.basis.push(self.remainder.normalize());
        self.remainder = map(&self.basis[last])?;
        // Once leaves too much behind where the image nearly lies in the space already.
        for (k, member) in self.basis.iter().enumerate().cycle().take(2 * (last + 1)) {
            let along = member.dot(&self.remainder);
            self.projected[(k, last)] += along;
            self.remainder -= member * along;
        }
        Ok(())
    }
}

/// Σ weight·member, for a basis that is not empty.
pub fn combination<'a>(basis: &[FloatMatrix], weights: impl IntoIterator<Item = &'a f64>) -> FloatMatrix {
    basis.iter().zip(weights).map(|(member, &weight)| member * weight).sum()
}
