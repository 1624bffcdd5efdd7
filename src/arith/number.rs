//! The exact reader for written numbers.

use num_bigint::BigInt;
use num_traits::Zero;

use super::{Rational, fraction, integer};
use crate::error::{Result, bail, excerpt};
use crate::limits;

/// Reads a number exactly: `1/100`, `0.01`, `1e-2` and Fortran's `1D-2` are the same rational.
///
/// # Errors
///
/// The text is not a number, divides by zero, or is past the limits on digits and exponents.
pub fn parse_number(text: &str) -> Result<Rational> {
    let plain = normalise(text);
    let Some((top, bottom)) = plain.split_once('/') else {
        return decimal(&plain, text);
    };
    let (top, bottom) = (decimal(top.trim(), text)?, decimal(bottom.trim_start_matches('/').trim(), text)?);
    if bottom.is_zero() {
        bail!("`{}` divides by zero", excerpt(text));
    }
    Ok(top / bottom)
}

/// Whether the text is written like a number, be it within the limits or not.
pub fn looks_like_number(text: &str) -> bool {
    normalise(text).splitn(2, '/').all(|part| split(part.trim_start_matches('/').trim()).is_some())
}

fn normalise(text: &str) -> String {
    text.trim().replace(['−', '–'], "-").replace('⁄', "/")
}

struct Parts<'a> {
    negative: bool,
    whole: &'a str,
    decimals: &'a str,
    exponent: &'a str,
}

fn split(text: &str) -> Option<Parts<'_>> {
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
    valid.then_some(Parts { negative: text.starts_with('-'), whole, decimals, exponent })
}

fn decimal(text: &str, original: &str) -> Result<Rational> {
    let Some(parts) = split(text) else {
        bail!("`{}` is not a number (write 1/100, 0.01 or 1e-2)", excerpt(original));
    };
    if parts.whole.len() + parts.decimals.len() > limits::DIGITS {
        bail!("`{}` has more digits than the limit of {}", excerpt(original), limits::DIGITS);
    }
    let exponent = match parts.exponent.parse::<i32>() {
        Ok(exponent) if exponent.unsigned_abs() <= limits::DECIMAL_EXPONENT => exponent,
        _ => bail!("the exponent of `{}` is past the limit of ±{}", excerpt(original), limits::DECIMAL_EXPONENT),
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
