//! Directed decimal rounding, and numbers written for people.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};

use super::rational::{from_float, magnitude, nearest, to_float};
use super::{Rational, fraction, integer};

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Round {
    Down,
    Nearest,
    Up,
}

pub fn power_of_ten(exponent: i64) -> Rational {
    let power = BigInt::from(10).pow(exponent.unsigned_abs() as u32);
    if exponent >= 0 { integer(power) } else { Rational::new_raw(BigInt::one(), power) }
}

/// value · 10^places, rounded to an integer.
fn shifted(value: &Rational, places: i64, round: Round) -> BigInt {
    let scale = power_of_ten(places);
    let (top, bottom) = (value.numer() * scale.numer(), value.denom() * scale.denom());
    match round {
        Round::Down => top.div_floor(&bottom),
        Round::Nearest => nearest(&top, &bottom),
        Round::Up => top.div_ceil(&bottom),
    }
}

/// ⌊log₁₀|value|⌋ of a value that is not zero.
fn decade(value: &Rational) -> i64 {
    let below = ((magnitude(value) - 1) as f64 * std::f64::consts::LOG10_2).floor() as i64 - 1;
    below + shifted(&value.abs(), -below, Round::Down).to_string().len() as i64 - 1
}

pub fn to_places(value: &Rational, places: i64, round: Round) -> Rational {
    let scale = power_of_ten(places);
    fraction(shifted(value, places, round) * scale.denom(), scale.numer().clone())
}

pub fn to_digits(value: &Rational, digits: usize, round: Round) -> Rational {
    if value.is_zero() { Rational::zero() } else { to_places(value, digits as i64 - 1 - decade(value), round) }
}

/// The value with a fixed number of decimals.
pub fn fixed(value: &Rational, places: usize, round: Round) -> String {
    let scaled = shifted(value, places as i64, round);
    let digits = format!("{:0>1$}", scaled.magnitude().to_string(), places + 1);
    let (whole, decimals) = digits.split_at(digits.len() - places);
    let sign = if scaled.is_negative() { "-" } else { "" };
    if places == 0 { format!("{sign}{whole}") } else { format!("{sign}{whole}.{decimals}") }
}

/// The value to some significant digits, with an exponent where it is very small or large.
pub fn significant(value: &Rational, digits: usize, round: Round) -> String {
    let rounded = to_digits(value, digits, round);
    if rounded.is_zero() {
        return "0".into();
    }
    let decade = decade(&rounded);
    if (-3..digits.max(6) as i64).contains(&decade) {
        fixed(&rounded, (digits as i64 - 1 - decade).max(0) as usize, Round::Nearest)
    } else {
        scientific(&rounded, digits)
    }
}

/// The value as `1.2345e-3`.
pub fn scientific(value: &Rational, digits: usize) -> String {
    let rounded = to_digits(value, digits, Round::Nearest);
    if rounded.is_zero() {
        return "0".into();
    }
    let decade = decade(&rounded);
    format!("{}e{decade}", fixed(&(rounded * power_of_ten(-decade)), digits - 1, Round::Nearest))
}

pub fn float_text(value: f64, digits: usize) -> String {
    if value.is_finite() { significant(&from_float(value), digits, Round::Nearest) } else { value.to_string() }
}

/// The value itself where it is short, as a fraction or as a decimal that ends.
pub fn short_exact(value: &Rational) -> Option<String> {
    if value.numer().bits() + value.denom().bits() > 120 {
        return None;
    }
    let plain = value.to_string();
    if plain.len() <= 7 {
        return Some(plain);
    }
    let ending = (1..=10).find(|&digits| to_digits(value, digits, Round::Nearest) == *value);
    ending.map(|digits| significant(value, digits, Round::Nearest)).or((plain.len() <= 17).then_some(plain))
}

/// The exact value where it is short, and a marked approximation otherwise.
pub fn brief(value: &Rational) -> String {
    short_exact(value).unwrap_or_else(|| format!("≈{}", significant(value, 9, Round::Nearest)))
}

/// The same for the point of a sweep: those of a range such as 1:0.02:1.9 are easier to follow as decimals.
pub fn readable(value: &Rational) -> String {
    let is_short_decimal = (value * integer(1_000_000)).is_integer() && to_float(value).abs() < 1e6;
    if is_short_decimal { to_float(value).to_string() } else { brief(value) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rounding_follows_its_direction() {
        let value = fraction(-2, 3);
        assert_eq!(significant(&value, 3, Round::Down), "-0.667");
        assert_eq!(significant(&value, 3, Round::Up), "-0.666");
        assert_eq!(significant(&fraction(99999, 10000), 3, Round::Up), "10.0");
        assert_eq!(significant(&fraction(1, 30000), 3, Round::Nearest), "3.33e-5");
        assert_eq!(significant(&integer(1000), 2, Round::Nearest), "1000");
    }

    #[test]
    fn only_inexact_values_are_marked() {
        assert_eq!(brief(&fraction(18871, 27720)), "18871/27720");
        assert_eq!(brief(&fraction(1, 100_000_000)), "1e-8");
        assert_eq!(brief(&fraction(1_000_000_000_001_i64, 3_000_000_000_000_i64)), "≈0.333333333");
    }
}
