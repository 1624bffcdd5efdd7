//! Matrices that depend linearly on a few numbers known only by enclosures.

use std::collections::BTreeMap;

use itertools::Itertools;
use num_traits::{Signed, Zero};

use super::effort::{self, Allowance};
use super::poly::Monomial;
use super::semidefinite::{Sign, sign};
use super::{Enclosure, ExactMatrix, Rational, integer};

/// Enclosed numbers up to which all corners of their box are tried.
const CORNER_LIMIT: usize = 6;

/// known + Σ number · matrix. The monomial names the number, so that equal numbers combine.
#[derive(Clone, Debug)]
pub struct Uncertain {
    pub known: ExactMatrix,
    pub parts: BTreeMap<Monomial<u16>, (Enclosure, ExactMatrix)>,
}

impl From<ExactMatrix> for Uncertain {
    fn from(known: ExactMatrix) -> Self {
        Self { known, parts: BTreeMap::new() }
    }
}

impl Uncertain {
    pub fn is_zero(&self) -> bool {
        self.known.is_zero() && self.parts.values().all(|(_, matrix)| matrix.is_zero())
    }

    pub fn rows(&self) -> usize {
        self.known.rows()
    }

    /// self + factor · other.
    pub fn plus(&self, factor: &Rational, other: &Self) -> Self {
        let mut sum = self.clone();
        if factor.is_zero() {
            return sum;
        }
        sum.known = &sum.known + &other.known.scaled(factor);
        for (name, (range, matrix)) in &other.parts {
            let added = matrix.scaled(factor);
            let total = sum.parts.get(name).map(|(_, present)| present + &added).unwrap_or(added);
            sum.parts.insert(name.clone(), (range.clone(), total));
        }
        sum.parts.retain(|_, (_, matrix)| !matrix.is_zero());
        sum
    }

    /// Applies a linear map.
    pub fn map(&self, f: impl Fn(&ExactMatrix) -> ExactMatrix) -> Self {
        let parts = self.parts.iter().map(|(name, (range, matrix))| (name.clone(), (range.clone(), f(matrix))));
        Self { known: f(&self.known), parts: parts.collect() }
    }

    fn at(&self, values: impl IntoIterator<Item = Rational>) -> ExactMatrix {
        self.parts
            .values()
            .zip(values)
            .fold(self.known.clone(), |sum, ((_, matrix), value)| &sum + &matrix.scaled(&value))
    }

    pub fn middle(&self) -> ExactMatrix {
        self.at(self.parts.values().map(|(range, _)| range.middle()))
    }

    /// A bound on the 2-norm of the distance from the middle.
    pub fn radius(&self) -> Rational {
        let each = self.parts.values().map(|(range, matrix)| range.width() * matrix.norm_bound() / integer(2));
        each.fold(Enclosure::point(Rational::zero()), |sum, radius| &sum + &Enclosure::new(Rational::zero(), radius))
            .upper
    }

    /// Exact matrices whose convex hull holds this one; `None` where they are too many.
    pub fn corners(&self) -> Option<impl Iterator<Item = ExactMatrix> + '_> {
        let ends = self.parts.values().map(|(range, _)| [range.lower.clone(), range.upper.clone()]);
        (self.parts.len() <= CORNER_LIMIT).then(|| ends.multi_cartesian_product().map(|values| self.at(values)))
    }

    /// Encloses a linear functional.
    pub fn measure(&self, f: impl Fn(&ExactMatrix) -> Rational) -> Enclosure {
        self.parts.values().fold(Enclosure::point(f(&self.known)), |sum, (range, matrix)| {
            &sum + &(range * &Enclosure::point(f(matrix)))
        })
    }

    pub fn form(&self, x: &ExactMatrix) -> Enclosure {
        self.measure(|matrix| matrix.form(x))
    }

    pub fn entry(&self, i: usize, j: usize) -> Enclosure {
        self.measure(|matrix| matrix.entry(i, j))
    }

    /// The sign, whatever the enclosed numbers are. `Singular` promises a null vector only where
    /// there are none; otherwise it means "semidefinite, and perhaps definite".
    pub fn sign(&self, time: &dyn Allowance) -> Sign {
        if self.parts.is_empty() {
            return sign(&self.known, time);
        }
        let refutes = |x: &ExactMatrix| self.form(x).upper.is_negative();
        match sign(&self.middle().plus_identity(&-self.radius()), time) {
            Sign::Indefinite(x) if refutes(&x) => return Sign::Indefinite(x),
            Sign::Definite => return Sign::Definite,
            _ => {}
        }
        let Some(corners) = self.corners() else {
            return Sign::Unknown;
        };
        let mut weakest = Sign::Definite;
        for corner in corners {
            if !time.grants(self.parts.len() as f64 * 3.0 * effort::pass(self.rows(), corner.bits() as f64)) {
                return Sign::Unknown;
            }
            match sign(&corner, time) {
                Sign::Indefinite(x) if refutes(&x) => return Sign::Indefinite(x),
                Sign::Indefinite(_) | Sign::Unknown => weakest = Sign::Unknown,
                Sign::Singular(x) if weakest.is_definite() => weakest = Sign::Singular(x),
                _ => {}
            }
        }
        weakest
    }
}
