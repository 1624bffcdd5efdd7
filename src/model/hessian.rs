//! A symmetric positive definite matrix, with what the engines need to know about it.

use std::sync::OnceLock;

use nalgebra::DMatrix;
use num_bigint::BigInt;
use num_traits::Zero;

use crate::arith::floats::{Balance, whitening};
use crate::arith::rational::{gcd, magnitude, power_of_two};
use crate::arith::semidefinite::sign;
use crate::arith::{ExactMatrix, Rational};

/// diag(λ) + c·uuᵀ with λ > 0: the shape of (1.11), (1.12) and (1.13).
#[derive(Clone, Debug)]
pub struct RankOne {
    pub lambda: Vec<Rational>,
    pub c: Rational,
    pub u: Vec<Rational>,
}

#[derive(Debug)]
pub struct Hessian {
    pub rank_one: Option<RankOne>,
    pub diagonal: Vec<Rational>,
    matrix: OnceLock<ExactMatrix>,
    floor: OnceLock<Rational>,
    steps: OnceLock<DMatrix<BigInt>>,
}

impl Hessian {
    /// The caller has proved the matrix positive definite.
    pub(super) fn dense(matrix: ExactMatrix) -> Self {
        let diagonal = (0..matrix.rows()).map(|i| matrix.entry(i, i)).collect();
        Self { rank_one: None, diagonal, matrix: matrix.into(), floor: OnceLock::new(), steps: OnceLock::new() }
    }

    /// The caller has proved A ⪰ floor·I with floor > 0.
    pub(super) fn structured(parts: RankOne, floor: Rational) -> Self {
        let diagonal = parts.lambda.iter().zip(&parts.u).map(|(lambda, u)| lambda + &parts.c * u * u).collect();
        Self { rank_one: Some(parts), diagonal, matrix: OnceLock::new(), floor: floor.into(), steps: OnceLock::new() }
    }

    pub fn n(&self) -> usize {
        self.diagonal.len()
    }

    pub fn matrix(&self) -> &ExactMatrix {
        cached(&self.matrix, || {
            let parts = self.rank_one.as_ref().expect("a dense matrix is stored from the start");
            let u = ExactMatrix::column(&parts.u);
            (&ExactMatrix::diagonal(&parts.lambda) + &(&u.scaled(&parts.c) * &u.transpose())).reduced()
        })
    }

    /// A·X, in n² operations where A has the structure for it.
    pub fn times(&self, x: &ExactMatrix) -> ExactMatrix {
        let Some(parts) = &self.rank_one else { return self.matrix() * x };
        let u = ExactMatrix::column(&parts.u);
        &(&ExactMatrix::diagonal(&parts.lambda) * x) + &(&u.scaled(&parts.c) * &(&u.transpose() * x))
    }

    /// A positive λ with A ⪰ λI.
    pub fn floor(&self) -> &Rational {
        cached(&self.floor, || {
            let (a, start) = (self.matrix(), self.diagonal.iter().map(magnitude).min().unwrap_or(0));
            let mut candidates = (2..10).map(|k| power_of_two(start - (1 << k)));
            candidates.find(|floor| sign(&a.plus_identity(&-floor)).is_definite()).unwrap_or_else(|| {
                // The numerators have a whole determinant, and no eigenvalue above their trace.
                let trace_bits = a.numerators().diagonal().iter().sum::<BigInt>().bits();
                power_of_two(-((trace_bits * (self.n() as u64 - 1) + a.denominator().bits()) as i64))
            })
        })
    }

    /// Column i is row i of A in lowest whole numbers. The step on i is I − e_i g_iᵀ, where g_i is
    /// this column over its own entry i.
    pub fn steps(&self) -> &DMatrix<BigInt> {
        cached(&self.steps, || {
            let mut steps = self.matrix().numerators().clone();
            for mut column in steps.column_iter_mut() {
                let content = column.iter().fold(BigInt::zero(), |so_far, entry| gcd(&so_far, entry));
                column.apply(|entry| *entry /= &content);
            }
            steps
        })
    }

    /// Bits in the denominator of one epoch matrix.
    pub fn epoch_bits(&self) -> f64 {
        self.steps().diagonal().iter().map(|entry| entry.bits() as f64).sum()
    }

    /// The exact line search on coordinate i, counted from zero.
    pub fn step_matrix(&self, i: usize) -> ExactMatrix {
        let g = ExactMatrix::new(self.steps().columns(i, 1).transpose(), self.steps()[(i, i)].clone());
        &ExactMatrix::identity(self.n()) - &(&ExactMatrix::unit(self.n(), i) * &g)
    }

    /// Whether rounding A to floats loses its least eigenvalue.
    pub fn is_singular_to_floats(&self) -> bool {
        let largest = self.diagonal.iter().map(magnitude).max().unwrap_or(0);
        let is_plainly_regular = self.rank_one.is_some() && largest - magnitude(self.floor()) < 45;
        !is_plainly_regular && whitening(&self.balance().floats(self.matrix())).is_none_or(|white| white.amax() > 3e7)
    }

    /// The scaling under which all floating-point work is done.
    pub fn balance(&self) -> Balance {
        Balance { exponents: self.diagonal.iter().map(|entry| -(magnitude(entry) / 2)).collect() }
    }
}

/// Unlike `get_or_init`, this holds no lock while it computes: a rayon worker that waits inside
/// `compute` may pick up another task that wants the same cell.
fn cached<T>(cell: &OnceLock<T>, compute: impl FnOnce() -> T) -> &T {
    cell.get().unwrap_or_else(|| {
        let value = compute();
        cell.get_or_init(|| value)
    })
}
