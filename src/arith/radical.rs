//! A square root in lowest terms, so that equal roots are written alike.

use num_bigint::BigInt;
use num_traits::{One, Zero};

use super::{Rational, fraction};

/// Factors above this are not looked for.
const TRIAL_DIVISORS: u32 = 1_000;

/// The root of a positive rational, as a rational times the roots of some coprime whole numbers.
/// They are primes, but for the last, which may be a product of large ones.
pub fn split_root(square: &Rational) -> (Rational, Vec<BigInt>) {
    // √(p/q) = √(pq)/q.
    let mut rest = square.numer() * square.denom();
    let (mut outside, mut radicands) = (BigInt::one(), Vec::new());
    for divisor in 2..TRIAL_DIVISORS {
        let mut is_odd_power = false;
        while (&rest % divisor).is_zero() {
            rest /= divisor;
            if is_odd_power {
                outside *= divisor;
            }
            is_odd_power = !is_odd_power;
        }
        if is_odd_power {
            radicands.push(divisor.into());
        }
    }
    match whole_root(&rest) {
        Some(root) => outside *= root,
        None => radicands.push(rest),
    }
    (fraction(outside, square.denom().clone()), radicands)
}

pub fn whole_root(square: &BigInt) -> Option<BigInt> {
    Some(square.sqrt()).filter(|root| root * root == *square)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn squares_come_out_and_primes_stay_in() {
        assert_eq!(split_root(&fraction(72, 5)), (fraction(6, 5), vec![2.into(), 5.into()]));
        assert_eq!(split_root(&fraction(3 * 1009 * 1009, 1)), (fraction(1009, 1), vec![3.into()]));
        assert_eq!(split_root(&fraction(1, 1009 * 1013)).1, [BigInt::from(1009 * 1013)]);
    }
}
