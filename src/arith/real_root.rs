//! The real roots of a polynomial, each known by an interval that holds no other.

use itertools::Itertools;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};

use super::effort::{Allowance, gcd, multiplication};
use super::univariate::{Univariate, shifted};
use super::{Enclosure, Rational, fraction};

/// The one root between `lower`/2^`places` and `upper`/2^`places`. It is simple, and unless the ends are equal,
/// neither of them is a root.
#[derive(Clone, Debug, PartialEq)]
pub struct RealRoot {
    pub polynomial: Univariate,
    lower: BigInt,
    upper: BigInt,
    places: u64,
}

impl RealRoot {
    /// All real roots, from the greatest down. `None` without time.
    pub fn all(polynomial: &Univariate, time: &dyn Allowance) -> Option<Vec<Self>> {
        let (degree, bits) = (polynomial.degree() as f64, polynomial.bits() as f64);
        if !time.grants(degree * degree * gcd(degree * bits, degree * bits) / 8.0) {
            return None;
        }
        let repeated = polynomial.gcd(&polynomial.derivative());
        let polynomial = polynomial.divided(&repeated).expect("a divisor without content leaves whole numbers");
        // Cauchy's bound.
        let bound = BigInt::one() << (polynomial.bits() + 2 - polynomial.leading().bits());
        let mut roots = Vec::new();
        Self { polynomial, lower: -&bound, upper: bound, places: 0 }.isolate(&mut roots, time)?;
        Some(roots)
    }

    /// Halves an interval until Descartes's rule shows one root or none in each part.
    fn isolate(mut self, roots: &mut Vec<Self>, time: &dyn Allowance) -> Option<()> {
        let degree = self.polynomial.degree() as f64;
        let bits = self.polynomial.bits() as f64 + degree * self.places as f64;
        time.grants(2.0 * degree * degree * multiplication(bits, 64.0 + self.places as f64)).then_some(())?;
        match self.sign_changes() {
            0 => return Some(()),
            1 => {
                roots.push(self);
                return Some(());
            }
            _ => self.add_places(1),
        }
        let middle: BigInt = (&self.lower + &self.upper) >> 1;
        let at_middle = self.value_at(&middle).is_zero().then(|| Self::of_fraction(&self.number(&middle)));
        if let Some(root) = &at_middle {
            self.polynomial = self.polynomial.divided(&root.polynomial).expect("it is a root");
        }
        Self { lower: middle.clone(), ..self.clone() }.isolate(roots, time)?;
        roots.extend(at_middle);
        Self { upper: middle, ..self }.isolate(roots, time)
    }

    fn of_fraction(value: &Rational) -> Self {
        let polynomial = Univariate::new(vec![-value.numer(), value.denom().clone()]);
        Self { polynomial, lower: value.floor().to_integer() - 1, upper: value.ceil().to_integer() + 1, places: 0 }
    }

    /// The roots inside the interval are as many as this, or fewer by an even number.
    fn sign_changes(&self) -> usize {
        let one = BigInt::one();
        let whole = self.polynomial.stretched(&one, &(&one << self.places));
        let from_lower = Univariate::new(shifted(whole.coefficients(), &self.lower));
        let on_unit = from_lower.stretched(&(&self.upper - &self.lower), &one);
        let on_half_line = shifted(&on_unit.coefficients().iter().rev().cloned().collect_vec(), &one);
        on_half_line.iter().filter(|term| !term.is_zero()).map(BigInt::sign).dedup().count() - 1
    }

    fn add_places(&mut self, more: u64) {
        (self.lower, self.upper, self.places) = (&self.lower << more, &self.upper << more, self.places + more);
    }

    fn number(&self, numerator: &BigInt) -> Rational {
        fraction(numerator.clone(), BigInt::one() << self.places)
    }

    /// Up to a positive factor that depends only on the places.
    fn value_at(&self, numerator: &BigInt) -> BigInt {
        let from_top = self.polynomial.coefficients().iter().rev().zip(0..);
        from_top.fold(BigInt::zero(), |value, (coefficient, k)| value * numerator + (coefficient << (k * self.places)))
    }

    /// Keeps the side of a point on which the root is.
    fn cut(&mut self, at: BigInt, at_upper: &BigInt) {
        if self.lower < at && at < self.upper {
            match self.value_at(&at) {
                value if value.is_zero() => (self.lower, self.upper) = (at.clone(), at),
                value if value.sign() == at_upper.sign() => self.upper = at,
                _ => self.lower = at,
            }
        }
    }

    /// Makes the interval narrower than 2^−`places`. A secant says in which of many cells to look, and each hit
    /// squares their number.
    pub fn narrow(&mut self, places: u64) {
        let mut gain = 1;
        while (&self.upper - &self.lower).bits() + places > self.places && self.lower != self.upper {
            let cell = &self.upper - &self.lower;
            gain = gain.min(cell.bits() + places - self.places);
            self.add_places(gain);
            let (at_lower, at_upper) = (self.value_at(&self.lower), self.value_at(&self.upper));
            let start = &self.lower + &cell * ((at_lower.abs() << gain) / (at_lower.abs() + at_upper.abs()));
            self.cut(start.clone(), &at_upper);
            self.cut(start + &cell, &at_upper);
            gain = if &self.upper - &self.lower <= cell { 2 * gain } else { gain.div_ceil(2) };
        }
    }

    /// Whole numbers between which the root lies when it is multiplied by 2^`places`.
    pub fn scaled_ends(&self, places: u64) -> [BigInt; 2] {
        let mut root = self.clone();
        root.narrow(places);
        let unit = BigInt::one() << root.places;
        [(root.lower << places).div_floor(&unit), (root.upper << places).div_ceil(&unit)]
    }

    pub fn enclosure(&self, places: u64) -> Enclosure {
        let [lower, upper] = self.scaled_ends(places).map(|end| fraction(end, BigInt::one() << places));
        Enclosure::new(lower, upper)
    }

    /// The denominator of a rational root divides the leading coefficient, which leaves one candidate.
    pub fn rational(&self) -> Option<Rational> {
        let leading = self.polynomial.leading().abs();
        let near = self.enclosure(leading.bits() + 3);
        let candidate = fraction((near.middle() * &leading).round().to_integer(), leading);
        let is_inside = self.number(&self.lower) <= candidate && candidate <= self.number(&self.upper);
        let is_root = self.polynomial.stretched(candidate.numer(), candidate.denom()).at(&BigInt::one()).is_zero();
        (is_inside && is_root).then_some(candidate)
    }

    /// The same number, with the rational ones among these roots taken out of its polynomial.
    pub fn simplified(&self, roots: &[Self]) -> Self {
        if let Some(value) = self.rational() {
            return Self::of_fraction(&value);
        }
        let divisors = roots.iter().filter_map(Self::rational).map(|value| Self::of_fraction(&value).polynomial);
        let rest = divisors.fold(self.polynomial.clone(), |rest, divisor| rest.divided(&divisor).unwrap_or(rest));
        Self { polynomial: rest.over(&rest.content()), ..self.clone() }
    }

    /// The greatest real root. `None` where there is none, or no time.
    pub fn greatest(polynomial: &Univariate, time: &dyn Allowance) -> Option<Self> {
        let roots = Self::all(polynomial, time)?;
        let (degree, bits) = (polynomial.degree() as f64, polynomial.bits() as f64);
        time.grants(10.0 * degree * degree * multiplication(degree * bits, bits)).then_some(())?;
        Some(roots.first()?.simplified(&roots))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arith::effort::Unlimited;

    fn product(factors: &[&[i64]]) -> Univariate {
        let each = factors.iter().map(|factor| Univariate::new(factor.iter().map(|&term| term.into()).collect()));
        each.reduce(|a, b| a.times(&b)).unwrap()
    }

    #[test]
    fn repeated_close_and_complex_roots_are_told_apart() {
        let p =
            product(&[&[0, 1], &[0, 1], &[-1, 3], &[-1, 3], &[-333_333, 1_000_000], &[1, 0, 1], &[-2, 0, 1], &[1, 2]]);
        let roots = RealRoot::all(&p, &Unlimited).unwrap();
        let rational = roots.iter().map(|root| root.rational().map_or("-".into(), |value| value.to_string()));
        assert_eq!(rational.collect_vec(), ["-", "1/3", "333333/1000000", "0", "-1/2", "-"]);

        let greatest = RealRoot::greatest(&p, &Unlimited).unwrap();
        assert_eq!(greatest.polynomial, product(&[&[1, 0, 1], &[-2, 0, 1]]));
        let ([lower, upper], floor) = (greatest.scaled_ends(2000), (BigInt::from(2) << 4000u32).sqrt());
        assert!(lower <= floor && floor < upper && upper - lower <= 2.into());
    }
}
