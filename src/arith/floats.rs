//! The crossing between exact matrices and the floats that propose witnesses.

use nalgebra::{DMatrix, DMatrixView, DMatrixViewMut, DVector, Dyn, SymmetricEigen};
use num_bigint::BigInt;
use num_traits::{FromPrimitive, One, Zero};

use super::ExactMatrix;
use super::rational::{scaled_float, times_power_of_two};

pub type FloatMatrix = DMatrix<f64>;

/// The greatest size of some floats. Unlike `f64::max`, it does not pass over one that is not a number.
#[inline(always)]
pub fn largest(values: impl IntoIterator<Item = f64>) -> f64 {
    // Without its sign, a greater float has greater bits, and one that is not a number the greatest.
    f64::from_bits(values.into_iter().map(|value| value.abs().to_bits()).max().unwrap_or(0))
}

impl ExactMatrix {
    /// Floats of the entries times 2^exponent(i, j).
    pub fn shifted_floats(&self, exponent: impl Fn(usize, usize) -> i64) -> FloatMatrix {
        let (rows, columns) = self.shape();
        DMatrix::from_fn(rows, columns, |i, j| {
            scaled_float(&self.numerators()[(i, j)], self.denominator(), exponent(i, j))
        })
    }

    pub fn to_floats(&self) -> FloatMatrix {
        self.shifted_floats(|_, _| 0)
    }

    /// Keeps `bits` bits of the largest entry. What is not finite becomes zero: a proposal that will fail.
    pub fn from_floats(floats: &FloatMatrix, bits: i64) -> Self {
        let largest = floats.amax();
        let places = if largest.is_normal() { bits - largest.log2().ceil() as i64 } else { 0 };
        let rounded = floats.map(|x| BigInt::from_f64(times_power_of_two(x, places).round()).unwrap_or_default());
        Self::new(rounded, BigInt::one()).shifted(|_, _| -places)
    }
}

/// A diagonal matrix S of powers of two. SXS has the inertia of X, and a diagonal that suits floats.
#[derive(Clone, Debug)]
pub struct Balance {
    pub exponents: Vec<i64>,
}

impl Balance {
    /// Brings the larger of the matrices' diagonal entries near one, row by row.
    pub fn of(matrices: &[&ExactMatrix]) -> Self {
        let overall = matrices.iter().filter(|m| !m.is_zero()).map(|m| m.magnitude()).max().unwrap_or(0);
        let exponent = |i: usize| {
            let present = matrices.iter().filter(|m| !m.numerators()[(i, i)].is_zero());
            let size = present.map(|m| m.numerators()[(i, i)].bits() as i64 - m.denominator().bits() as i64).max();
            -(size.unwrap_or(overall) / 2)
        };
        Self { exponents: (0..matrices[0].rows()).map(exponent).collect() }
    }

    pub fn uniform(n: usize, magnitude: i64) -> Self {
        Self { exponents: vec![-(magnitude / 2); n] }
    }

    /// SXS in floats.
    pub fn floats(&self, x: &ExactMatrix) -> FloatMatrix {
        x.shifted_floats(|i, j| self.exponents[i] + self.exponents[j])
    }

    /// SXS.
    pub fn apply(&self, x: &ExactMatrix) -> ExactMatrix {
        x.shifted(|i, j| self.exponents[i] + self.exponents[j])
    }

    /// The X for which SXS is the given matrix.
    pub fn undo(&self, balanced: &ExactMatrix) -> ExactMatrix {
        balanced.shifted(|i, j| -self.exponents[i] - self.exponents[j])
    }

    /// The same from floats, rounded.
    pub fn restore(&self, balanced: &FloatMatrix) -> ExactMatrix {
        self.undo(&ExactMatrix::from_floats(&symmetrised(balanced), 56))
    }

    /// Sy, rounded: directions for X from directions for SXS.
    pub fn directions(&self, y: &FloatMatrix) -> ExactMatrix {
        ExactMatrix::from_floats(y, 52).shifted(|i, _| self.exponents[i])
    }
}

pub fn symmetrised(x: &FloatMatrix) -> FloatMatrix {
    (x + x.transpose()) * 0.5
}

pub fn as_matrix(vector: &DVector<f64>) -> FloatMatrix {
    DMatrix::from_column_slice(vector.len(), 1, vector.as_slice())
}

/// `None` where the entries are not finite or the iteration does not settle.
pub fn eigen(x: &FloatMatrix) -> Option<SymmetricEigen<f64, Dyn>> {
    let decomposed = x
        .iter()
        .all(|x| x.is_finite())
        .then(|| SymmetricEigen::try_new(symmetrised(x), f64::EPSILON, 200 * x.nrows()))??;
    decomposed.eigenvalues.iter().chain(&decomposed.eigenvectors).all(|x| x.is_finite()).then_some(decomposed)
}

pub fn least_eigenpair(x: &FloatMatrix) -> Option<(f64, DVector<f64>)> {
    let decomposed = eigen(x)?;
    let (place, value) = decomposed.eigenvalues.argmin();
    Some((value, decomposed.eigenvectors.column(place).into()))
}

/// The same to about nine digits. For a large matrix it is quicker, since it finds no other eigenvector.
pub fn rough_least_eigenpair(x: &FloatMatrix) -> Option<(f64, DVector<f64>)> {
    let (n, size) = (x.nrows(), largest(x.iter().copied()));
    if n <= 16 || !size.is_normal() {
        return least_eigenpair(x);
    }
    let scaled = symmetrised(&(x / size));
    let least = scaled.symmetric_eigenvalues().min();
    // Inverse iteration from just below it, with a start that has no pattern.
    let factor = (scaled - FloatMatrix::identity(n, n) * (least - 1e-11)).cholesky();
    let Some(factor) = factor else { return least_eigenpair(x) };
    let start = DVector::from_fn(n, |k, _| ((k * k + 1) as f64).sin());
    Some((least * size, (0..3).fold(start, |y, _| factor.solve(&y).normalize())))
}

/// The W with W·X·Wᵀ = I, for a positive definite X.
pub fn whitening(x: &FloatMatrix) -> Option<FloatMatrix> {
    let n = x.nrows();
    let inverse = x.clone().cholesky()?.l().solve_lower_triangular(&DMatrix::identity(n, n))?;
    inverse.iter().all(|x| x.is_finite()).then_some(inverse)
}

/// W·X·Wᵀ.
pub fn sandwich(w: &FloatMatrix, x: &FloatMatrix) -> FloatMatrix {
    w * x * w.transpose()
}

/// out += a·b for slices stored by column; `transposed` reads `a` as the transpose of what is stored.
pub fn multiply_into(out: &mut [f64], a: &[f64], transposed: bool, b: &[f64], [rows, inner, columns]: [usize; 3]) {
    let (row_stride, column_stride) = if transposed { (inner, 1) } else { (1, rows) };
    let a = DMatrixView::from_slice_with_strides(a, rows, inner, row_stride, column_stride);
    let b = DMatrixView::from_slice(b, inner, columns);
    let mut out = DMatrixViewMut::from_slice(out, rows, columns);
    // nalgebra's path for thin matrices mishandles row strides, so it gets a plain copy.
    if transposed && rows.min(inner).min(columns) <= 8 {
        out.gemm(1.0, &a.clone_owned(), &b, 1.0);
    } else {
        out.gemm(1.0, &a, &b, 1.0);
    }
}
