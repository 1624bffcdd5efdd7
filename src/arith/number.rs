//! The exact reader for written numbers.

use num_bigint::BigInt;
use num_traits::Zero;

use super::{Rational, fraction, integer};
use crate::error::{Cause, Result, excerpt};
use crate::limits;

/// Why some text is not a number. Each has the start of the text.
#[derive(Clone, Debug, thiserror::Error)]
pub enum BadNumber {
    #[error("`{0}` is not a number (write 1/100, 0.01 or 1e-2)")]
    NotANumber(String),
    #[error("`{0}` divides by zero")]
    DividesByZero(String),
    #[error("`{0}` has more digits than the limit of {limit}", limit = limits::DIGITS)]
    TooManyDigits(String),
    #[error("the exponent of `{0}` is past the limit of ±{limit}", limit = limits::DECIMAL_EXPONENT)]
    ExponentTooLarge(String),
}

/// A `BadNumber` that still lacks its text.
type Flaw = fn(String) -> BadNumber;

impl Cause for BadNumber {}

/// Reads a number exactly: `1/100`, `0.01`, `1e-2` and Fortran's `1D-2` are the same rational.
///
/// # Errors
///
/// The text is not a number, divides by zero, or is past the limits on digits and exponents.
pub fn parse_number(text: &str) -> Result<Rational> {
    Ok(read_number(text)?)
}

pub fn read_number(text: &str) -> Result<Rational, BadNumber> {
    quotient(&normalise(text)).map_err(|flaw| flaw(excerpt(text)))
}

fn quotient(text: &str) -> Result<Rational, Flaw> {
    let Some((top, bottom)) = text.split_once('/') else {
        return decimal(text);
    };
    let (top, bottom) = (decimal(top.trim())?, decimal(bottom.trim_start_matches('/').trim())?);
    if bottom.is_zero() { Err(BadNumber::DividesByZero) } else { Ok(top / bottom) }
}

/// Whether the text is written like a number, be it within the limits or not.
pub fn looks_like_number(text: &str) -> bool {
    normalise(text).splitn(2, '/').all(|part| split(part.trim_start_matches('/').trim()).is_some())
}

fn normalise(text: &str) -> String {
    text.trim().replace(['−', '–'], "-").replace('⁄', "/")
}

struct Numeral<'a> {
    negative: bool,
    whole: &'a str,
    decimals: &'a str,
    exponent: &'a str,
}

fn split(text: &str) -> Option<Numeral<'_>> {
    let digits = |s: &str| s.bytes().all(|b| b.is_ascii_digit());
    let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
    let (mantissa, exponent) = unsigned.split_once(['e', 'E', 'd', 'D']).unwrap_or((unsigned, "0"));
    let (whole, decimals) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let exponent_digits = exponent.strip_prefix(['-', '+']).unwrap_or(exponent);
    let valid = digits(whole)
        && digits(decimals)
        && digits(exponent_digits)
        && !exponent_digits.is_empty()
        && whole.len() + decimals.len() > 0;
    valid.then_some(Numeral { negative: text.starts_with('-'), whole, decimals, exponent })
}

fn decimal(text: &str) -> Result<Rational, Flaw> {
    let parts = split(text).ok_or(BadNumber::NotANumber as Flaw)?;
    if parts.whole.len() + parts.decimals.len() > limits::DIGITS {
        return Err(BadNumber::TooManyDigits);
    }
    let exponent = match parts.exponent.parse::<i32>() {
        Ok(exponent) if exponent.unsigned_abs() <= limits::DECIMAL_EXPONENT => exponent,
        _ => return Err(BadNumber::ExponentTooLarge),
    };
    let digits: BigInt = [parts.whole, parts.decimals].concat().parse().expect("checked digits");
    let digits = if parts.negative { -digits } else { digits };
    let shift = exponent - parts.decimals.len() as i32;
    let scale = BigInt::from(10).pow(shift.unsigned_abs());
    Ok(if shift >= 0 { integer(digits * scale) } else { fraction(digits, scale) })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings_of_one_hundredth_agree() {
        for text in ["1/100", "0.01", "1e-2", ".01", "+1.0D-02", " 10E−3 ", "-2/-200", "0.5/50", "1//100"] {
            assert_eq!(parse_number(text).unwrap(), fraction(1, 100), "{text}");
        }
    }

    #[test]
    fn bad_numbers_name_their_fault() {
        for (text, fault) in [
            ("1/0", "divides by zero"),
            ("1e999999999", "limit"),
            ("1e99999999999999999999", "limit"),
            (&"1".repeat(6000), "digits"),
            ("", "not a number"),
            ("1e", "not a number"),
            ("1_000", "not a number"),
            ("--1", "not a number"),
            ("1/2/3", "not a number"),
            ("nan", "not a number"),
        ] {
            assert!(parse_number(text).unwrap_err().to_string().contains(fault), "{text}");
        }
    }
}
