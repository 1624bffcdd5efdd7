//! A quadrature rule with a proved error, for the formula's integrands. docs/methods/enclosures.md has the argument.

use std::collections::HashMap;
use std::sync::{Arc, LazyLock, Mutex};

use num_bigint::BigInt;
use num_traits::{FromPrimitive, One, Signed, Zero};

use super::nodes::{RuleNode, legendre};
use crate::arith::real::Real;
use crate::sync::lock;

/// Points and weights are whole multiples of 2^−PLACES.
const PLACES: i64 = 192;
/// A rule is checked to integrate each Chebyshev polynomial of its degree to this many places.
const CHECKED_PLACES: i64 = 150;
/// That, with the rounding of the check itself: below k² last places for the kth polynomial.
const RESIDUAL: f64 = 1e-42;

/// Points of (0, 1), each with a positive weight.
type GaussRule = Vec<(BigInt, BigInt)>;

fn times(a: &BigInt, b: &BigInt) -> BigInt {
    (a * b) >> PLACES
}

fn over(a: &BigInt, b: &BigInt) -> BigInt {
    (a << PLACES) / b
}

/// A point of Gauss's rule and its weight, by Newton's method from floats. Nothing rests on this.
fn refined(count: usize, rough: f64) -> Option<(BigInt, BigInt)> {
    let one = BigInt::one() << PLACES;
    let (mut z, mut weight) = (BigInt::from_f64((2.0 * rough - 1.0) * 2f64.powi(PLACES as i32))?, BigInt::zero());
    for _ in 0..3 {
        let (mut before, mut value) = (one.clone(), z.clone());
        for k in 1..count {
            let next = (times(&z, &value) * (2 * k + 1) - before * k) / (k + 1);
            before = std::mem::replace(&mut value, next);
        }
        let room = &one - times(&z, &z);
        let slope = over(&((before - times(&z, &value)) * count), &room);
        weight = over(&one, &times(&room, &times(&slope, &slope)));
        z -= over(&value, &slope);
    }
    Some(((z + one) >> 1, weight))
}

/// Whether a rule of m points integrates the first 2m Chebyshev polynomials of [0, 1].
fn is_gaussian(rule: &GaussRule) -> bool {
    let one = BigInt::one() << PLACES;
    let mut sums = vec![BigInt::zero(); 2 * rule.len()];
    for (point, weight) in rule {
        if !(point.is_positive() && *point < one && weight.is_positive()) {
            return false;
        }
        let z: BigInt = point * 2 - &one;
        let (mut before, mut value) = (z.clone(), one.clone());
        for sum in &mut sums {
            *sum += times(weight, &value);
            let next = times(&(&z * 2), &value) - before;
            before = std::mem::replace(&mut value, next);
        }
    }
    let integral = |k: i64| if k % 2 == 0 { &one / (1 - k * k) } else { BigInt::zero() };
    (0..).zip(sums).all(|(k, sum)| (sum - integral(k)).bits() as i64 <= PLACES - CHECKED_PLACES)
}

fn checked_gauss(count: usize) -> Option<Arc<GaussRule>> {
    static KNOWN: LazyLock<Mutex<HashMap<usize, Option<Arc<GaussRule>>>>> = LazyLock::new(Mutex::default);
    let checked = || {
        let rule: GaussRule =
            legendre(count).into_iter().map(|(rough, _)| refined(count, rough)).collect::<Option<_>>()?;
        is_gaussian(&rule).then(|| Arc::new(rule))
    };
    lock(&KNOWN).entry(count).or_insert_with(checked).clone()
}

/// The fewest points that integrate some polynomials of this degree on [0, 1] to within the tolerance, and
/// their error. `log_size(a)` bounds ln |f((1 + z)/2)| for |z| ≤ a.
fn shortest_rule(degree: usize, tolerance: f64, log_size: impl Fn(f64) -> f64) -> (usize, f64) {
    // On the ellipse of parameter eᵗ, the kth Chebyshev coefficient is at most 2·size·e^(−kt).
    let ellipses: Vec<(f64, f64)> = (0..22).map(|k| 0.05 * 1.3f64.powi(k)).map(|t| (t, log_size(t.cosh()))).collect();
    let tail = |count: usize| {
        let on_ellipse = |&(t, size): &(f64, f64)| 5.0 * (size - 2.0 * count as f64 * t).exp() / (1.0 - (-t).exp());
        if 2 * count > degree { 0.0 } else { ellipses.iter().map(on_ellipse).fold(f64::INFINITY, f64::min) }
    };
    let count = (0..).find(|&count| tail(count) <= tolerance).expect("past the degree there is no tail");
    (count, tail(count) + 5.0 * count as f64 * RESIDUAL * log_size(1.0).exp())
}

/// Nodes, and a bound on their error for any product of some φ_k that lacks at most four of them, times any
/// weight of the gaps. Every q is positive.
pub fn proved<N: Real>(q: &[f64], tolerance: f64) -> Option<(Vec<RuleNode<N>>, f64)> {
    // With w₁ = uv and w₂ = u(1 − v), the integrand is a polynomial in u and in v. Its weight has at most four
    // factors, each below b in size.
    let (degree, half_way) = (q.len() + 4, |a: f64| (1.0 + a) / 2.0);
    let (count, radial_error) = shortest_rule(degree, tolerance, |a| {
        let b = half_way(a);
        4.0 * b.ln() + q.iter().map(|q| b.max(1.0 + (q * q - 1.0) * b).ln()).sum::<f64>()
    });

    let one = BigInt::one() << PLACES;
    let number = |whole: &BigInt, factors: i64| N::of_ratio(whole, &BigInt::one(), -factors * PLACES);
    let (mut nodes, mut across_error) = (Vec::new(), 0f64);
    for (u, du) in checked_gauss(count)?.iter() {
        let (rest, length, zero) = (number(&(&one - u), 1), number(u, 1), N::default());
        nodes.push(RuleNode { w: [rest, length, zero], weight: number(du, 1), face: [true, false] });
        nodes.push(RuleNode { w: [rest, zero, length], weight: number(du, 1), face: [false, true] });

        // At this u, φ = centre ± swing·z for v = (1 + z)/2.
        let centre = |q: f64| rest.leading() + length.leading() * (q + q * q) / 2.0;
        let swing = |q: f64| length.leading() * (q - q * q).abs() / 2.0;
        let least = q.iter().map(|&q| centre(q)).fold(1.0, f64::min);
        let (count, error) = shortest_rule(degree, tolerance, |a| {
            4.0 * (half_way(a) / least).ln() + q.iter().map(|&q| (centre(q) + swing(q) * a).ln()).sum::<f64>()
        });
        across_error = across_error.max(error);
        for (v, dv) in checked_gauss(count)?.iter() {
            let w = [rest, number(&(u * v), 2), number(&(u * (&one - v)), 2)];
            nodes.push(RuleNode { w, weight: number(&(u * du * dv), 3), face: [true, true] });
        }
    }
    nodes.push(RuleNode::corner(1.0));
    // Twice, for the rounding of these bounds themselves.
    Some((nodes, 2.0 * (radial_error + across_error)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_rule_passes_its_check_only_unspoilt() {
        for count in [1, 2, 7, 40, 130] {
            let mut rule = checked_gauss(count).unwrap().as_ref().clone();
            rule[0].0 += BigInt::one() << (PLACES - 130);
            assert!(!is_gaussian(&rule), "{count}");
        }
    }
}
