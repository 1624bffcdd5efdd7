//! Enclosures of π, logarithms and exponentials.

use std::sync::LazyLock;

use num_traits::{One, Signed, Zero};

use super::enclosure::PRECISION;
use super::rational::{magnitude, power_of_two};
use super::{Enclosure, Rational, fraction, integer};

/// z + s z³/3 + s² z⁵/5 + … for |z| ≤ 1/3: arctan for s = −1, artanh for s = 1.
fn odd_series(z: Rational, s: i64) -> Enclosure {
    // A tiny width lets the ends be rounded as they grow.
    let slack = power_of_two(-PRECISION);
    let z = Enclosure::new(&z - &slack, &z + &slack);
    let step = &(&z * &z) * &Enclosure::point(integer(s));
    let (mut power, mut sum) = (z.clone(), z);
    for k in 1..=40 {
        power = &power * &step;
        sum = &sum + &(&power * &Enclosure::point(fraction(1, 2 * k + 1)));
    }
    // The terms left out shrink ninefold each, so together they are below the last power.
    let tail = power.abs().upper;
    &sum + &Enclosure::new(-&tail, tail)
}

/// Machin's formula.
pub fn pi() -> Enclosure {
    let arctan = |factor: i64, inverse: i64| &odd_series(fraction(1, inverse), -1) * &Enclosure::point(integer(factor));
    &arctan(16, 5) - &arctan(4, 239)
}

/// The natural logarithm of a positive number.
pub fn log(value: &Enclosure) -> Option<Enclosure> {
    static HALF_LOG_TWO: LazyLock<Enclosure> = LazyLock::new(|| odd_series(fraction(1, 3), 1));
    let at = |x: &Rational| {
        if x.is_one() {
            return Enclosure::point(integer(0));
        }
        let twos = magnitude(x);
        let rest = x * power_of_two(-twos);
        let half = &odd_series((&rest - integer(1)) / (&rest + integer(1)), 1)
            + &(&*HALF_LOG_TWO * &Enclosure::point(integer(twos)));
        &half + &half
    };
    value.lower.is_positive().then(|| value.through_increasing(at))
}

/// The exponential of a number of moderate size.
pub fn exp(value: &Enclosure) -> Enclosure {
    let at = |x: &Rational| {
        if x.is_zero() {
            return Enclosure::point(integer(1));
        }
        // Halved until it is below ½, and squared as often afterwards.
        let halvings = (magnitude(x) + 2).max(0);
        let (small, slack) = (x * power_of_two(-halvings), power_of_two(-PRECISION));
        let small = Enclosure::new(&small - &slack, &small + &slack).shortened();
        let (mut term, mut sum) = (Enclosure::point(integer(1)), Enclosure::point(integer(1)));
        for k in 1..=40 {
            term = &(&term * &small) * &Enclosure::point(fraction(1, k));
            sum = &sum + &term;
        }
        // The terms left out shrink by more than half each, so together they are below the last one.
        let tail = term.abs().upper;
        (0..halvings).fold(&sum + &Enclosure::new(-&tail, tail), |power, _| power.pow(2))
    };
    value.through_increasing(at)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arith::number::parse_number;

    fn assert_starts_with(value: &Enclosure, digits: &str) {
        let lower = parse_number(digits).unwrap();
        assert!(lower < value.lower && value.upper < lower + parse_number("1e-30").unwrap());
    }

    #[test]
    fn known_digits() {
        assert_starts_with(&pi(), "3.141592653589793238462643383279");
        assert_starts_with(&log(&Enclosure::point(integer(10))).unwrap(), "2.302585092994045684017991454684");
        assert_starts_with(&-&log(&Enclosure::point(fraction(1, 3))).unwrap(), "1.098612288668109691395245236922");
        assert_starts_with(&exp(&Enclosure::point(integer(1))), "2.718281828459045235360287471352");
        assert_starts_with(&exp(&Enclosure::point(integer(-10))), "0.000045399929762484851535591515");
        assert!(log(&Enclosure::point(integer(0))).is_none());
    }
}
