//! Points in equal ratios. No float takes part, so every machine finds the same ones.

use num_traits::Signed;

use super::decimal::{Round, power_of_ten, to_digits};
use super::transcendental::{exp, log};
use super::{Enclosure, Rational, fraction, integer};

const WORKING_DIGITS: usize = 28;
const KEPT_DIGITS: usize = 20;
const FEWEST_DIGITS: usize = 3;
/// A point that has no more digits than this is not rounded at all.
const SHORT_DIGITS: usize = 7;

/// Two or more, from one end to the other. `None` unless the ends are positive and differ.
pub fn equal_ratios(first: &Rational, last: &Rational, count: usize) -> Option<Vec<Rational>> {
    if !first.is_positive() || first == last || count < 2 {
        return None;
    }
    let whole = log(&Enclosure::point(to_digits(&(last / first), WORKING_DIGITS, Round::Nearest)))?;
    let ratio = exp(&(&whole * &Enclosure::point(fraction(1, count - 1)))).middle();
    let ratio = to_digits(&ratio, WORKING_DIGITS, Round::Nearest);
    let next = |point: &Rational| Some(to_digits(&(point * &ratio), WORKING_DIGITS, Round::Nearest));
    let inner = std::iter::successors(next(first), next).take(count - 2);
    let inner = inner.map(|point| to_digits(&point, KEPT_DIGITS, Round::Nearest));
    Some([first.clone()].into_iter().chain(inner).chain([last.clone()]).collect())
}

/// With the inner ones as decimals that are short, and yet within a twentieth of a step of their places.
pub fn shortened(mut points: Vec<Rational>) -> Vec<Rational> {
    let step = (&points[1] / &points[0] - integer(1)).abs();
    let is_enough = |&digits: &usize| power_of_ten(2 - digits as i64) <= step;
    let (digits, last) = ((FEWEST_DIGITS..KEPT_DIGITS).find(is_enough).unwrap_or(KEPT_DIGITS), points.len() - 1);
    for point in points[1..last].iter_mut().filter(|point| to_digits(point, SHORT_DIGITS, Round::Nearest) != **point) {
        *point = to_digits(point, digits, Round::Nearest);
    }
    points
}
