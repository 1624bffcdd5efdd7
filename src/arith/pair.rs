//! Numbers of about 106 bits, each the sum of two floats.
//!
//! Barring overflow and underflow, c + a·b has an error of at most [`ERROR`]·(|c| + |a·b|), and an inverse
//! has that relative error. The enclosures rest on nothing else of this file.

use std::ops::{Add, AddAssign, Mul, Neg};

use num_bigint::BigInt;
use num_traits::{ToPrimitive, Zero};
use pulp::{Scalar, Simd};

use super::rational::times_power_of_two;

/// 2⁻¹⁰⁰, which is 64u² for the rounding error u of a float.
pub const ERROR: f64 = 1.0 / (1u128 << 100) as f64;

/// `high` is the float nearest to the sum. With vectors for `F`, it is one number in each lane.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Pair<F = f64> {
    pub high: F,
    pub low: F,
}

pub type Pairs<S> = Pair<<S as Simd>::f64s>;

/// a + b without error, by Knuth's two-sum.
#[inline(always)]
pub fn exact_sum<S: Simd>(simd: S, a: S::f64s, b: S::f64s) -> Pairs<S> {
    let high = simd.add_f64s(a, b);
    let from_b = simd.sub_f64s(high, a);
    let from_a = simd.sub_f64s(high, from_b);
    Pair { high, low: simd.add_f64s(simd.sub_f64s(a, from_a), simd.sub_f64s(b, from_b)) }
}

/// a·b to within 6u²·|a·b|, with a low part of at most 3u·|a·b|.
#[inline(always)]
fn loose_product<S: Simd>(simd: S, a: Pairs<S>, b: Pairs<S>) -> Pairs<S> {
    let high = simd.mul_f64s(a.high, b.high);
    // These are fused on every processor, so the first is without error.
    let low = simd.mul_add_f64s(a.high, b.high, simd.neg_f64s(high));
    let low = simd.mul_add_f64s(a.high, b.low, low);
    Pair { high, low: simd.mul_add_f64s(a.low, b.high, low) }
}

/// a + b to within 5u²·(|a| + |b|), also where b is a loose product.
#[inline(always)]
fn sum<S: Simd>(simd: S, a: Pairs<S>, b: Pairs<S>) -> Pairs<S> {
    let leading = exact_sum(simd, a.high, b.high);
    exact_sum(simd, leading.high, simd.add_f64s(simd.add_f64s(leading.low, a.low), b.low))
}

/// c + a·b.
#[inline(always)]
pub fn add_product<S: Simd>(simd: S, c: Pairs<S>, a: Pairs<S>, b: Pairs<S>) -> Pairs<S> {
    sum(simd, c, loose_product(simd, a, b))
}

impl Pair {
    /// numerator / denominator · 2^shift.
    pub fn of_ratio(numerator: &BigInt, denominator: &BigInt, shift: i64) -> Self {
        if numerator.is_zero() {
            return Self::default();
        }
        let places = 115 + denominator.bits() as i64 - numerator.bits() as i64;
        let scaled = if places >= 0 { numerator << places as u64 } else { numerator >> places.unsigned_abs() };
        let whole = (scaled / denominator).to_i128().expect("it has at most 117 bits");
        let high = whole as f64;
        let [high, low] = [high, (whole - high as i128) as f64].map(|part| times_power_of_two(part, shift - places));
        exact_sum(Scalar, high, low)
    }

    #[inline(always)]
    pub fn splat<S: Simd>(self, simd: S) -> Pairs<S> {
        Pair { high: simd.splat_f64s(self.high), low: simd.splat_f64s(self.low) }
    }

    /// One step of Newton's method from the inverse in floats.
    #[inline(always)]
    pub fn inverse(self) -> Self {
        let rough = Self::from(1.0 / self.high);
        let residual = add_product(Scalar, 1.0.into(), -self, rough);
        add_product(Scalar, rough, rough, residual)
    }
}

impl From<f64> for Pair {
    #[inline(always)]
    fn from(high: f64) -> Self {
        Self { high, low: 0.0 }
    }
}

impl Add for Pair {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        sum(Scalar, self, other)
    }
}

impl AddAssign for Pair {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Mul for Pair {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        let product = loose_product(Scalar, self, other);
        // The high part is the greater, so two more operations give the sum's error.
        let high = product.high + product.low;
        Self { high, low: product.low - (high - product.high) }
    }
}

impl Neg for Pair {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self { high: -self.high, low: -self.low }
    }
}

#[cfg(test)]
mod tests {
    use num_traits::Signed;
    use rand::RngExt;

    use super::*;
    use crate::arith::rational::{from_float, power_of_two};
    use crate::arith::{Rational, fraction, seeded};

    fn value(pair: Pair) -> Rational {
        from_float(pair.high) + from_float(pair.low)
    }

    #[test]
    fn every_operation_keeps_its_error_bound() {
        let mut rng = seeded::stream(1, 0);
        for trial in 0..600 {
            let mut draw = || {
                let (ratio, shift) =
                    (fraction(rng.random::<i64>(), rng.random::<u64>() | 1), rng.random_range(-70..70));
                let pair = Pair::of_ratio(ratio.numer(), ratio.denom(), shift);
                let exact = ratio * power_of_two(shift);
                assert!((value(pair) - &exact).abs() <= exact.abs() * from_float(ERROR / 16.0));
                pair
            };
            let (a, b, other) = (draw(), draw(), draw());
            // Two sums in three cancel, wholly or in their high parts.
            let c = [other, -(a * b), Pair::from(-a.high * b.high)][trial % 3];
            let (product, addend) = (value(a) * value(b), value(c));
            let is_near = |found: Pair, exact: Rational, size: Rational| {
                found.high + found.low == found.high && (value(found) - exact).abs() <= size * from_float(ERROR / 2.0)
            };
            let (total, size) = (&product + &addend, product.abs() + addend.abs());
            assert!(is_near(add_product(Scalar, c, a, b), total.clone(), size.clone()));
            assert!(is_near(c + a * b, total, size));
            assert!(is_near(a.inverse(), value(a).recip(), value(a).recip().abs()));
        }
    }
}
