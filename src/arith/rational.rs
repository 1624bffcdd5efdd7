//! Rationals at the boundary: construction, conversion and a gcd that copes with long numbers.

use dashu_int::UBig;
use dashu_int::ops::Gcd;
use num_bigint::{BigInt, Sign};
use num_integer::Integer;
use num_traits::{One, Signed, ToPrimitive, Zero};

/// An exact fraction of big integers.
pub type Rational = num_rational::BigRational;

pub fn integer(value: impl Into<BigInt>) -> Rational {
    Rational::from_integer(value.into())
}

/// The fraction in lowest terms. The denominator must not be zero.
pub fn fraction(numerator: impl Into<BigInt>, denominator: impl Into<BigInt>) -> Rational {
    let (numerator, denominator) = (numerator.into(), denominator.into());
    assert!(!denominator.is_zero(), "callers rule out a zero denominator");
    let divisor = gcd(&numerator, &denominator) * denominator.signum();
    Rational::new_raw(numerator / &divisor, denominator / divisor)
}

/// Lehmer's gcd by way of dashu; num-bigint's binary gcd is some fifty times slower on long numbers.
pub fn gcd(a: &BigInt, b: &BigInt) -> BigInt {
    if a.is_zero() || b.is_zero() {
        return a.abs() + b.abs();
    }
    if a.is_one() || b.is_one() {
        return BigInt::one();
    }
    let (short, long) = if a.bits() <= b.bits() { (a, b) } else { (b, a) };
    if let Some(word) = short.magnitude().to_u64() {
        let rest = long.magnitude().to_u64().or_else(|| (long.magnitude() % word).to_u64());
        return num_integer::gcd(word, rest.expect("below a word")).into();
    }
    let convert = |x: &BigInt| UBig::from_le_bytes(&x.magnitude().to_bytes_le());
    BigInt::from_bytes_le(Sign::Plus, &convert(a).gcd(convert(b)).to_le_bytes())
}

/// a + b, with gcds no longer than the shorter denominator (Knuth, 4.5.1). It is in lowest terms
/// where a and b are.
pub fn sum(a: &Rational, b: &Rational) -> Rational {
    let shared = gcd(a.denom(), b.denom());
    let (a_rest, b_rest) = (a.denom() / &shared, b.denom() / &shared);
    let top = a.numer() * &b_rest + b.numer() * &a_rest;
    if top.is_zero() {
        return Rational::zero();
    }
    let divisor = gcd(&top, &shared);
    Rational::new_raw(top / &divisor, a_rest * (b.denom() / divisor))
}

/// a · b, likewise.
pub fn product(a: &Rational, b: &Rational) -> Rational {
    if a.is_zero() || b.is_zero() {
        return Rational::zero();
    }
    let (first, second) = (gcd(a.numer(), b.denom()), gcd(b.numer(), a.denom()));
    Rational::new_raw((a.numer() / &first) * (b.numer() / &second), (a.denom() / second) * (b.denom() / first))
}

/// Least common multiple of positive integers.
pub fn lcm(a: &BigInt, b: &BigInt) -> BigInt {
    if a == b { a.clone() } else { a / gcd(a, b) * b }
}

pub fn factorial(n: usize) -> BigInt {
    (1..=n).map(BigInt::from).product()
}

pub fn power_of_two(exponent: i64) -> Rational {
    let power = BigInt::one() << exponent.unsigned_abs();
    if exponent >= 0 { integer(power) } else { Rational::new_raw(BigInt::one(), power) }
}

/// log₂|value| to within one.
pub fn magnitude(value: &Rational) -> i64 {
    value.numer().bits() as i64 - value.denom().bits() as i64
}

/// Bits needed to write the fraction.
pub fn size(value: &Rational) -> u64 {
    value.numer().bits().max(value.denom().bits())
}

/// numerator / denominator · 2^shift, also where the parts alone would overflow.
pub fn scaled_float(numerator: &BigInt, denominator: &BigInt, shift: i64) -> f64 {
    let leading = |x: &BigInt| {
        let dropped = x.bits().saturating_sub(64);
        let kept = if dropped == 0 { x.magnitude().to_f64() } else { (x.magnitude() >> dropped).to_f64() };
        (kept.unwrap_or(f64::NAN), dropped as i64)
    };
    let ((top, top_shift), (bottom, bottom_shift)) = (leading(numerator), leading(denominator));
    let size = times_power_of_two(top / bottom, top_shift - bottom_shift + shift);
    if numerator.is_negative() == denominator.is_negative() { size } else { -size }
}

pub fn times_power_of_two(value: f64, exponent: i64) -> f64 {
    // From its bits, since `powi` promises no accuracy.
    let power = |exponent: i64| f64::from_bits(((1023 + exponent) as u64) << 52);
    let exponent = exponent.clamp(-2000, 2000);
    value * power(exponent / 2) * power(exponent - exponent / 2)
}

/// The nearest float.
pub fn to_float(value: &Rational) -> f64 {
    value.to_f64().unwrap_or(f64::NAN)
}

/// The exact value of a float; zero for one that is not finite, as a proposal that will fail.
pub fn from_float(value: f64) -> Rational {
    Rational::from_float(value).unwrap_or_default()
}

/// The nearest integer to numerator / denominator, for a positive denominator.
pub fn nearest(numerator: &BigInt, denominator: &BigInt) -> BigInt {
    (numerator + (denominator >> 1u8)).div_floor(denominator)
}

/// The fraction with the least denominator from `lower` to `upper`, ends included.
pub fn simplest_between(lower: &Rational, upper: &Rational) -> Rational {
    let (zero, whole) = (integer(0), lower.floor());
    if *lower <= zero && zero <= *upper {
        return zero;
    }
    if *upper < zero {
        return -simplest_between(&-upper, &-lower);
    }
    if lower.ceil() <= *upper {
        return lower.ceil();
    }
    simplest_between(&(upper - &whole).recip(), &(lower - &whole).recip()).recip() + whole
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn long_fractions_reduce() {
        let common = BigInt::from(7).pow(300);
        assert_eq!(fraction(&common * 6, &common * -4), Rational::new((-3).into(), 2.into()));
        assert_eq!(fraction(0, common), integer(0));
    }

    #[test]
    fn short_gcds_give_the_same_lowest_terms() {
        let numbers = [fraction(0, 1), fraction(-5, 6), fraction(5, 6), fraction(7, 10), fraction(factorial(30), 1001)];
        for (a, b) in itertools::iproduct!(&numbers, &numbers) {
            assert_eq!((sum(a, b).into_raw(), product(a, b).into_raw()), ((a + b).into_raw(), (a * b).into_raw()));
        }
    }

    #[test]
    fn floats_survive_parts_that_overflow() {
        let huge = BigInt::from(10).pow(400);
        assert!((scaled_float(&(&huge * -3), &(&huge * 4), 2) + 3.0).abs() < 1e-15);
    }
}
