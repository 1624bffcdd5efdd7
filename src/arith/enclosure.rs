//! Closed intervals with rational ends.

use std::fmt;
use std::ops::{Add, Mul, Neg, Sub};

use num_bigint::BigInt;
use num_traits::{One, Signed, Zero};

use super::decimal::{Round, brief, short_exact, significant};
use super::rational::{magnitude, power_of_two, product, size, sum, to_float};
use super::{Rational, fraction, integer};

/// Bits kept by a root, and by an end that has grown long.
pub(crate) const PRECISION: i64 = 192;

/// An interval that is proved to contain a real number.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Enclosure {
    /// The number is at least this.
    pub lower: Rational,
    /// The number is at most this.
    pub upper: Rational,
}

impl Enclosure {
    pub(crate) fn new(lower: Rational, upper: Rational) -> Self {
        debug_assert!(lower <= upper);
        Self { lower, upper }
    }

    pub(crate) fn point(value: Rational) -> Self {
        Self { lower: value.clone(), upper: value }
    }

    pub(crate) fn exact(&self) -> Option<&Rational> {
        (self.lower == self.upper).then_some(&self.lower)
    }

    pub(crate) fn middle(&self) -> Rational {
        self.exact().cloned().unwrap_or_else(|| (&self.lower + &self.upper) / integer(2))
    }

    pub(crate) fn width(&self) -> Rational {
        &self.upper - &self.lower
    }

    pub(crate) fn to_float(&self) -> f64 {
        to_float(&self.middle())
    }

    pub(crate) fn contains_zero(&self) -> bool {
        !self.lower.is_positive() && !self.upper.is_negative()
    }

    pub(crate) fn abs(&self) -> Self {
        let (a, b) = (self.lower.abs(), self.upper.abs());
        let least = if self.contains_zero() { Rational::zero() } else { a.clone().min(b.clone()) };
        Self::new(least, a.max(b))
    }

    pub(crate) fn max(&self, other: &Self) -> Self {
        Self::new((&self.lower).max(&other.lower).clone(), (&self.upper).max(&other.upper).clone())
    }

    pub(crate) fn min(&self, other: &Self) -> Self {
        -&(-self).max(&-other)
    }

    pub(crate) fn reciprocal(&self) -> Option<Self> {
        (!self.contains_zero()).then(|| Self::new(self.upper.recip(), self.lower.recip()))
    }

    pub(crate) fn pow(&self, exponent: u32) -> Self {
        if let Some(value) = self.exact() {
            return Self::point(num_traits::Pow::pow(value, exponent));
        }
        match exponent {
            0 => Self::point(Rational::one()),
            1 => self.clone(),
            _ if exponent.is_multiple_of(2) => {
                let half = self.pow(exponent / 2).abs();
                &half * &half
            }
            _ => &self.pow(exponent - 1) * self,
        }
    }

    /// The k-th root of a number known not to be negative; exact where that root is rational.
    pub(crate) fn root(&self, k: u32) -> Self {
        self.through_increasing(|end| root_of(end, k))
    }

    /// The image under an increasing function, of which `at` encloses one value.
    pub(crate) fn through_increasing(&self, at: impl Fn(&Rational) -> Self) -> Self {
        let lower = at(&self.lower);
        if self.exact().is_some() { lower } else { Self::new(lower.lower, at(&self.upper).upper) }
    }

    /// Rounds long ends outward, so that chains of operations stay cheap. A point stays exact.
    pub(crate) fn shortened(self) -> Self {
        if self.exact().is_some() || size(&self.lower).max(size(&self.upper)) <= 2 * PRECISION as u64 {
            return self;
        }
        Self { lower: round_down(&self.lower), upper: -round_down(&-self.upper) }
    }

    /// Both ends, rounded outward to the given digits.
    pub(crate) fn text(&self, digits: usize) -> String {
        self.exact().and_then(short_exact).unwrap_or_else(|| {
            format!(
                "[{}, {}]",
                significant(&self.lower, digits, Round::Down),
                significant(&self.upper, digits, Round::Up)
            )
        })
    }
}

fn round_down(value: &Rational) -> Rational {
    let scale = power_of_two(PRECISION - magnitude(value));
    let kept = num_integer::Integer::div_floor(&(value.numer() * scale.numer()), &(value.denom() * scale.denom()));
    fraction(kept * scale.denom(), scale.numer().clone())
}

fn root_of(value: &Rational, k: u32) -> Enclosure {
    if !value.is_positive() {
        return Enclosure::point(Rational::zero());
    }
    let (top, bottom) = (value.numer().nth_root(k), value.denom().nth_root(k));
    if top.pow(k) == *value.numer() && bottom.pow(k) == *value.denom() {
        return Enclosure::point(Rational::new_raw(top, bottom));
    }
    let bits = (PRECISION - magnitude(value) / i64::from(k)).max(0) as u64;
    let floor = ((value.numer() << (bits * u64::from(k))) / value.denom()).nth_root(k);
    let unit = BigInt::one() << bits;
    Enclosure::new(fraction(floor.clone(), unit.clone()), fraction(floor + 1, unit))
}

impl Add for &Enclosure {
    type Output = Enclosure;
    fn add(self, other: Self) -> Enclosure {
        Enclosure { lower: sum(&self.lower, &other.lower), upper: sum(&self.upper, &other.upper) }.shortened()
    }
}

impl Neg for &Enclosure {
    type Output = Enclosure;
    fn neg(self) -> Enclosure {
        Enclosure { lower: -&self.upper, upper: -&self.lower }
    }
}

impl Sub for &Enclosure {
    type Output = Enclosure;
    fn sub(self, other: Self) -> Enclosure {
        self + &-other
    }
}

impl Mul for &Enclosure {
    type Output = Enclosure;
    fn mul(self, other: Self) -> Enclosure {
        if let (Some(a), Some(b)) = (self.exact(), other.exact()) {
            return Enclosure::point(product(a, b));
        }
        // Where both keep their signs, it is known which ends give the extremes, and long fractions need not be compared.
        let ends = |factor: &Enclosure| match (factor.lower.is_negative(), factor.upper.is_positive()) {
            (false, _) => Some((false, factor.clone())),
            (true, false) => Some((true, -factor)),
            (true, true) => None,
        };
        if let Some(((is_negative, a), (other_is_negative, b))) = ends(self).zip(ends(other)) {
            let size = Enclosure { lower: product(&a.lower, &b.lower), upper: product(&a.upper, &b.upper) };
            return if is_negative == other_is_negative { size } else { -&size }.shortened();
        }
        let mut corners = [
            product(&self.lower, &other.lower),
            product(&self.lower, &other.upper),
            product(&self.upper, &other.lower),
            product(&self.upper, &other.upper),
        ];
        corners.sort();
        let [lower, _, _, upper] = corners;
        Enclosure { lower, upper }.shortened()
    }
}

impl fmt::Display for Enclosure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let ends = [&self.lower, &self.upper].map(|end| significant(end, 9, Round::Nearest));
        match self.exact() {
            Some(value) => f.write_str(&brief(value)),
            None if ends[0] == ends[1] => write!(f, "≈{}", ends[0]),
            None => f.write_str(&self.text(10)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn roots_enclose_and_are_exact_when_rational() {
        assert_eq!(Enclosure::point(fraction(9, 4)).root(2), Enclosure::point(fraction(3, 2)));
        for value in [integer(2), fraction(1, 1_000_000_007), integer(BigInt::from(7).pow(301))] {
            let root = Enclosure::point(value.clone()).root(2);
            assert!(&root.lower * &root.lower < value && value < &root.upper * &root.upper);
            assert!(root.width() < &root.lower * power_of_two(-180));
        }
    }

    #[test]
    fn powers_and_products_respect_signs() {
        let mixed = Enclosure::new(integer(-3), integer(2));
        assert_eq!(mixed.pow(2), Enclosure::new(integer(0), integer(9)));
        assert_eq!(&mixed * &mixed, Enclosure::new(integer(-6), integer(9)));
        assert!(mixed.reciprocal().is_none());
        let long = Enclosure::point(integer(3)).root(2).pow(40);
        assert!(long.lower < integer(3_486_784_401_i64) && integer(3_486_784_401_i64) < long.upper);
    }
}
