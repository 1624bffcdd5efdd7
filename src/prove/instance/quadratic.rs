//! A number that is quadratic in v and x is nonnegative for all of them exactly when its Gram matrix
//! is semidefinite.

use nalgebra::DMatrix;
use num_traits::Zero;

use crate::arith::ExactMatrix;
use crate::arith::echelon::Echelon;
use crate::arith::effort::{self, Allowance};
use crate::arith::rational::power_of_two;
use crate::arith::semidefinite::Sign;
use crate::arith::uncertain::Uncertain;
use crate::language::builtins::Vector;
use crate::prove::eval::Point;
use crate::prove::eval::symbol::{Poly, PolyMatrix, PolyTerm, Symbol};
use crate::prove::eval::value::Value;

/// The form in the coordinates (vectors…, 1).
pub struct Gram {
    pub matrix: Value,
    vectors: Vec<Vector>,
    n: usize,
}

impl Gram {
    /// `None` where the degree is above two.
    pub fn of(number: &PolyMatrix, vectors: Vec<Vector>, n: usize) -> Option<Self> {
        let size = n * vectors.len() + 1;
        let mut entries: Vec<Vec<PolyTerm>> = vec![Vec::new(); size * size];
        for (monomial, coefficient) in number.terms() {
            let (unknown, rest) = monomial.split(|symbol| matches!(symbol, Symbol::Entry(..)));
            let place = |symbol: Symbol| match symbol {
                Symbol::Entry(vector, k) => {
                    Some(vectors.iter().position(|&known| known == vector)? * n + usize::from(k))
                }
                _ => None,
            };
            let (i, j) = match *unknown.powers() {
                [] => (size - 1, size - 1),
                [(a, 1)] => (place(a)?, size - 1),
                [(a, 2)] => (place(a)?, place(a)?),
                [(a, 1), (b, 1)] => (place(a)?, place(b)?),
                _ => return None,
            };
            entries[i + j * size].push((rest.clone(), coefficient.clone()));
            entries[j + i * size].push((rest, coefficient.clone()));
        }
        let entries = DMatrix::from_iterator(size, size, entries.into_iter().map(Poly::from_terms));
        Some(Self { matrix: PolyMatrix { entries, denominator: &number.denominator * 2 }.into(), vectors, n })
    }

    /// Whether the number is above zero for all vectors, given the form with its enclosed numbers.
    ///
    /// A semidefinite form attains its least value, so it reaches zero exactly when some null vector
    /// has a last coordinate. That vector is then the witness.
    pub fn strict_sign(form: &Uncertain, time: &dyn Allowance) -> Sign {
        let sign = form.sign(time);
        let (Sign::Singular(_), Some(corners)) = (&sign, form.corners()) else { return sign };
        let last = form.rows() - 1;
        for corner in corners {
            if !time.grants(effort::elimination((last + 1).pow(2), last, corner.bits() as f64)) {
                return Sign::Unknown;
            }
            let null = Echelon::of(&corner).null_space();
            if let Some(k) = (0..null.shape().1).find(|&k| !null.numerators()[(last, k)].is_zero()) {
                return Sign::Singular(null.rearranged(last + 1, 1, |i, _| Some((i, k))));
            }
        }
        Sign::Definite
    }

    /// The vectors that a negative direction stands for. `is_negative` tests a direction.
    pub fn point(&self, direction: &ExactMatrix, base: &Point, is_negative: impl Fn(&ExactMatrix) -> bool) -> Point {
        let last = direction.rows() - 1;
        let with_last = |direction: &ExactMatrix, value| {
            let mut entries = direction.entries();
            entries[last] = value;
            ExactMatrix::column(&entries)
        };
        // A direction at infinity stays negative under a small enough last coordinate.
        let nudged = (0..12).map(|k| with_last(direction, power_of_two(1 - (1 << k))));
        let finite = if direction.entry(last, 0).is_zero() { nudged.into_iter().find(&is_negative) } else { None };
        let direction = finite.as_ref().unwrap_or(direction);
        let scale = direction.entry(last, 0);
        let direction = if scale.is_zero() { direction.clone() } else { direction.scaled(&scale.recip()) };
        let part = |k: usize| direction.rearranged(self.n, 1, |i, _| Some((k * self.n + i, 0)));
        self.vectors.iter().enumerate().fold(base.clone(), |point, (k, &vector)| point.with(vector, part(k)))
    }
}
