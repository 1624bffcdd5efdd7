//! Polynomials in one variable, with whole coefficients.

use num_bigint::BigInt;
use num_traits::{NumAssignRef, One, Signed, Zero};

use super::Rational;
use super::effort::{self, Allowance};
use super::rational::gcd;

/// From the constant term up, with no zero at the top.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Univariate(Vec<BigInt>);

/// The coefficients of p(x + by), from those of p.
pub fn shifted<T: Clone + NumAssignRef>(coefficients: &[T], by: &T) -> Vec<T> {
    let mut shifted = coefficients.to_vec();
    for low in 0..shifted.len() {
        for k in (low..shifted.len() - 1).rev() {
            let mut carried = shifted[k + 1].clone();
            carried *= by;
            shifted[k] += carried;
        }
    }
    shifted
}

impl Univariate {
    pub fn new(mut coefficients: Vec<BigInt>) -> Self {
        while coefficients.last().is_some_and(Zero::is_zero) {
            coefficients.pop();
        }
        Self(coefficients)
    }

    pub fn coefficients(&self) -> &[BigInt] {
        &self.0
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    /// Zero has degree 0 here.
    pub fn degree(&self) -> usize {
        self.0.len().saturating_sub(1)
    }

    pub fn leading(&self) -> BigInt {
        self.0.last().cloned().unwrap_or_default()
    }

    pub fn at(&self, x: &BigInt) -> BigInt {
        self.0.iter().rev().fold(BigInt::zero(), |value, coefficient| value * x + coefficient)
    }

    pub fn plus(&self, other: &Self) -> Self {
        let mut sum = self.0.clone();
        sum.resize(sum.len().max(other.0.len()), BigInt::zero());
        sum.iter_mut().zip(&other.0).for_each(|(sum, term)| *sum += term);
        Self::new(sum)
    }

    pub fn scaled(&self, factor: &BigInt) -> Self {
        Self::new(self.0.iter().map(|coefficient| coefficient * factor).collect())
    }

    pub fn times(&self, other: &Self) -> Self {
        let mut product = vec![BigInt::zero(); self.0.len() + other.0.len()];
        for (i, a) in self.0.iter().enumerate() {
            other.0.iter().zip(&mut product[i..]).for_each(|(b, sum)| *sum += a * b);
        }
        Self::new(product)
    }

    /// The gcd of the coefficients, with the sign of the leading one; 1 for zero.
    pub fn content(&self) -> BigInt {
        let size =
            self.0.iter().fold(BigInt::zero(), |so_far, coefficient| gcd(&so_far, coefficient)).max(BigInt::one());
        if self.leading().is_negative() { -size } else { size }
    }

    /// For a divisor of every coefficient.
    pub fn over(&self, divisor: &BigInt) -> Self {
        Self(self.0.iter().map(|coefficient| coefficient / divisor).collect())
    }

    /// The quotient, where it has whole coefficients and leaves no remainder.
    pub fn divided(&self, divisor: &Self) -> Option<Self> {
        let (mut rest, leading) = (self.0.clone(), divisor.0.last()?);
        let mut quotient = vec![BigInt::zero(); self.0.len().saturating_sub(divisor.degree())];
        for place in (0..quotient.len()).rev() {
            quotient[place] = &rest[place + divisor.degree()] / leading;
            rest[place..].iter_mut().zip(&divisor.0).for_each(|(rest, term)| *rest -= term * &quotient[place]);
        }
        rest.iter().all(Zero::is_zero).then(|| Self::new(quotient))
    }

    /// Without content, by Euclid's algorithm.
    pub fn gcd(&self, other: &Self) -> Self {
        let (mut a, mut b) = (self.over(&self.content()), other.over(&other.content()));
        while !b.is_zero() {
            while !a.is_zero() && a.degree() >= b.degree() {
                let raised = Self([vec![BigInt::zero(); a.degree() - b.degree()], b.0.clone()].concat());
                a = a.scaled(&b.leading()).plus(&raised.scaled(&-a.leading()));
            }
            (a, b) = (b, a.over(&a.content()));
        }
        a
    }

    pub fn derivative(&self) -> Self {
        Self::new(
            self.0.iter().zip(0..).skip(1).map(|(coefficient, power)| coefficient * BigInt::from(power)).collect(),
        )
    }

    pub fn bits(&self) -> u64 {
        self.0.iter().map(BigInt::bits).max().unwrap_or(0)
    }

    /// A multiple of p(x·above/below).
    pub fn stretched(&self, above: &BigInt, below: &BigInt) -> Self {
        let factor = |k: usize| above.pow(k as u32) * below.pow((self.degree() - k) as u32);
        Self::new(self.0.iter().enumerate().map(|(k, coefficient)| coefficient * factor(k)).collect())
    }

    /// Whether every complex root is smaller than the radius, by Schur and Cohn's test. Without time, the answer is no.
    pub fn has_roots_within(&self, radius: &Rational, time: &dyn Allowance) -> bool {
        let mut p = self.stretched(radius.numer(), radius.denom());
        while p.degree() > 0 {
            let (constant, leading, bits) = (p.0[0].clone(), p.leading(), 2.0 * p.bits() as f64);
            let seconds = 2.0 * effort::gcd(bits, bits) + 3.0 * p.0.len() as f64 * effort::multiplication(bits, bits);
            if constant.abs() >= leading.abs() || !time.grants(seconds) {
                return false;
            }
            // By Rouché's theorem this has as many roots inside the circle. One of them is 0, and is left out.
            let mirrored = p.0.iter().zip(p.0.iter().rev());
            p = Self::new(mirrored.map(|(a, mirror)| a * &leading - mirror * &constant).skip(1).collect());
            p = p.over(&p.content());
        }
        true
    }

    /// A whole number from which on it is not zero and has the sign of its leading coefficient.
    /// `None` for zero, and where that number is too large.
    pub fn settled_from(&self) -> Option<i64> {
        let is_settled = |start: i64| {
            let shifted = shifted(&self.0, &start.into());
            let sign = self.leading().sign();
            shifted.first().is_some_and(|constant| !constant.is_zero())
                && shifted.iter().all(|term| term.is_zero() || term.sign() == sign)
        };
        let mut high = (1..60).map(|bits| 1i64 << bits).find(|&start| is_settled(start))?;
        let mut low = high / 2;
        while high - low > 1 {
            let middle = low + (high - low) / 2;
            if is_settled(middle) { high = middle } else { low = middle }
        }
        Some(high)
    }
}
