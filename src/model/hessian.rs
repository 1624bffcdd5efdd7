//! A symmetric positive semidefinite matrix, with what the engines need to know about it.

use std::sync::{Arc, OnceLock};

use num_bigint::BigInt;
use num_traits::Zero;

use crate::arith::echelon::Echelon;
use crate::arith::effort::{Allowance, Unlimited};
use crate::arith::floats::{Balance, FloatMatrix, whitening};
use crate::arith::rational::{from_float, magnitude, power_of_two};
use crate::arith::semidefinite::sign;
use crate::arith::short_echelon::short_echelon;
use crate::arith::{ExactMatrix, Rational, integer};
use crate::sync::cached;

/// diag(λ) + c·uuᵀ with λ > 0.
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
    /// That of a singular matrix, where it was quick to find.
    pub echelon: Option<Echelon>,
    matrix: OnceLock<ExactMatrix>,
    floor: OnceLock<Rational>,
    balanced_floor: OnceLock<Option<f64>>,
    is_definite: bool,
}

impl Hessian {
    /// The caller has proved the matrix positive definite.
    pub(super) fn dense(matrix: ExactMatrix) -> Self {
        Self::stored(matrix, true)
    }

    /// The caller has proved the matrix semidefinite.
    pub(super) fn singular(matrix: ExactMatrix) -> Self {
        Self::stored(matrix, false)
    }

    /// Proves a symmetric matrix singular and semidefinite, where its echelon form R is short. With its pivots P,
    /// it is Rᵀ·A_PP·R, so A_PP decides.
    pub(super) fn singular_by_echelon(matrix: &ExactMatrix, time: &dyn Allowance) -> Option<Self> {
        let (n, floats) = (matrix.rows(), Balance::of(&[matrix]).floats(matrix));
        let is_plainly_definite = (floats - FloatMatrix::identity(n, n) * 1e-10).cholesky().is_some();
        let echelon = (!is_plainly_definite).then(|| short_echelon(matrix, time))??;
        let is_semidefinite = sign(&matrix.principal(&echelon.pivots), time).is_definite();
        is_semidefinite.then(|| Self { echelon: Some(echelon), ..Self::singular(matrix.clone().reduced()) })
    }

    fn stored(matrix: ExactMatrix, is_definite: bool) -> Self {
        let diagonal = (0..matrix.rows()).map(|i| matrix.entry(i, i)).collect();
        let (floor, balanced_floor) = Default::default();
        let rank_one = super::recognise::rank_one(&matrix);
        Self { rank_one, diagonal, echelon: None, matrix: matrix.into(), floor, balanced_floor, is_definite }
    }

    /// A + D/n², for the diagonal D of A with 1 in place of 0. It is definite, and a step on one coordinate
    /// stretches it little.
    pub(super) fn stiffened(&self) -> Self {
        let (one, n_squared) = (integer(1), integer(self.n().pow(2)));
        let stiffness = |entry: &Rational| (if entry.is_zero() { &one } else { entry }) / &n_squared;
        let added: Vec<Rational> = self.diagonal.iter().map(stiffness).collect();
        let floor = added.iter().min().expect("there is a coordinate").clone();
        Self { floor: floor.into(), ..Self::dense(self.matrix() + &ExactMatrix::diagonal(&added)) }
    }

    /// D⁻¹AD⁻¹, for a diagonal D without zeros.
    pub(super) fn unscaled(&self, scales: &[Rational]) -> Self {
        let matrix = super::scaling::unscaled(self.matrix(), scales);
        let echelon = self.echelon.as_ref().and_then(|_| short_echelon(&matrix, &Unlimited));
        Self { echelon, ..Self::stored(matrix, self.is_definite) }
    }

    pub fn identity(n: usize) -> Arc<Self> {
        let parts = RankOne { lambda: vec![integer(1); n], c: integer(0), u: vec![integer(0); n] };
        Arc::new(Self::structured(parts, integer(1)))
    }

    pub fn is_definite(&self) -> bool {
        self.is_definite
    }

    /// The caller has proved A ⪰ floor·I with floor > 0.
    pub fn structured(parts: RankOne, floor: Rational) -> Self {
        let diagonal = parts.lambda.iter().zip(&parts.u).map(|(lambda, u)| lambda + &parts.c * u * u).collect();
        let (matrix, balanced_floor) = Default::default();
        Self {
            rank_one: Some(parts),
            diagonal,
            echelon: None,
            matrix,
            floor: floor.into(),
            balanced_floor,
            is_definite: true,
        }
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
        assert!(self.is_definite, "only a norm has a floor");
        cached(&self.floor, || {
            let (a, start) = (self.matrix(), self.diagonal.iter().map(magnitude).min().unwrap_or(0));
            let mut candidates = (2..10).map(|k| power_of_two(start - (1 << k)));
            candidates.find(|floor| sign(&a.plus_identity(&-floor), &Unlimited).is_definite()).unwrap_or_else(|| {
                // The numerators have a whole determinant, and no eigenvalue above their trace.
                let trace_bits = a.numerators().diagonal().iter().sum::<BigInt>().bits();
                power_of_two(-((trace_bits * (self.n() as u64 - 1) + a.denominator().bits()) as i64))
            })
        })
    }

    /// A positive λ with SAS ⪰ λI for the balanced matrix; `None` where floats cannot find one.
    pub fn balanced_floor(&self) -> Option<f64> {
        *cached(&self.balanced_floor, || {
            let balance = self.balance();
            let floor = balance.floats(self.matrix()).symmetric_eigenvalues().min() / 2.0;
            let is_proved =
                || sign(&balance.apply(self.matrix()).plus_identity(&-from_float(floor)), &Unlimited).is_definite();
            // Any nearer to singular, the exact test could be slow.
            (floor > 1e-14 * (self.n() as f64).powf(1.5) && is_proved()).then_some(floor)
        })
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
