//! Rational functions of n.

use num_bigint::BigInt;
use num_traits::{Signed, Zero};

use super::rational::gcd;
use super::univariate::Univariate;
use super::{Rational, fraction, integer};

/// In lowest terms, and the denominator's leading coefficient is positive.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct InN {
    numerator: Univariate,
    denominator: Univariate,
}

impl From<&Rational> for InN {
    fn from(number: &Rational) -> Self {
        Self {
            numerator: Univariate::new(vec![number.numer().clone()]),
            denominator: Univariate::new(vec![number.denom().clone()]),
        }
    }
}

impl Default for InN {
    fn default() -> Self {
        Self::whole(0)
    }
}

impl InN {
    fn new(mut numerator: Univariate, mut denominator: Univariate) -> Self {
        if numerator.is_zero() {
            return Self::default();
        }
        if numerator.degree() > 0 && denominator.degree() > 0 {
            let common = numerator.gcd(&denominator);
            [numerator, denominator] =
                [numerator, denominator].map(|part| part.divided(&common).expect("Gauss's lemma"));
        }
        let common = gcd(&numerator.content(), &denominator.content()).abs() * denominator.leading().signum();
        Self { numerator: numerator.over(&common), denominator: denominator.over(&common) }
    }

    pub fn whole(value: i64) -> Self {
        (&integer(value)).into()
    }

    pub fn n() -> Self {
        Self::polynomial(Univariate::new(vec![0.into(), 1.into()]))
    }

    pub fn polynomial(numerator: Univariate) -> Self {
        Self { numerator, denominator: Univariate::new(vec![1.into()]) }
    }

    pub fn numerator(&self) -> &Univariate {
        &self.numerator
    }

    pub fn denominator(&self) -> &Univariate {
        &self.denominator
    }

    pub fn is_zero(&self) -> bool {
        self.numerator.is_zero()
    }

    /// For all large n.
    pub fn is_positive(&self) -> bool {
        self.numerator.leading().is_positive()
    }

    pub fn degree(&self) -> usize {
        self.numerator.degree() + self.denominator.degree()
    }

    pub fn bits(&self) -> u64 {
        self.numerator.coefficients().iter().chain(self.denominator.coefficients()).map(BigInt::bits).max().unwrap_or(0)
    }

    pub fn constant(&self) -> Option<Rational> {
        (self.degree() == 0).then(|| fraction(self.numerator.leading(), self.denominator.leading()))
    }

    /// `None` at a pole.
    pub fn at(&self, n: i64) -> Option<Rational> {
        let denominator = self.denominator.at(&n.into());
        (!denominator.is_zero()).then(|| fraction(self.numerator.at(&n.into()), denominator))
    }

    pub fn plus(&self, other: &Self) -> Self {
        if self.denominator == other.denominator {
            return Self::new(self.numerator.plus(&other.numerator), self.denominator.clone());
        }
        let numerator = self.numerator.times(&other.denominator).plus(&other.numerator.times(&self.denominator));
        Self::new(numerator, self.denominator.times(&other.denominator))
    }

    pub fn times(&self, other: &Self) -> Self {
        Self::new(self.numerator.times(&other.numerator), self.denominator.times(&other.denominator))
    }

    pub fn scaled(&self, factor: i64) -> Self {
        self.times(&Self::whole(factor))
    }

    pub fn reciprocal(&self) -> Option<Self> {
        (!self.is_zero()).then(|| Self::new(self.denominator.clone(), self.numerator.clone()))
    }

    /// An n from which on it has neither a zero nor a pole.
    pub fn settled_from(&self) -> Option<i64> {
        Some(self.numerator.settled_from()?.max(self.denominator.settled_from()?))
    }
}
