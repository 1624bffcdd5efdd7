//! One arithmetic for the fast kernels: floats or pairs of them, or integers modulo a prime held in floats.
//!
//! A reduced residue is at most p/2 + 1 in size. With p < 2²³ a product of two is at most about
//! 2⁴⁴, so [`PRODUCTS_PER_SUM`] of them add up below 2⁵³. Every operation on such integers is exact,
//! whatever the order of summation and with or without fused multiply-add.

use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive};

use super::Rational;
use super::real::Real;

pub const PRIME_BITS: u32 = 23;
/// Products of reduced residues that may be added before the sum must be reduced.
pub const PRODUCTS_PER_SUM: usize = 500;

pub trait Ring<N: Real = f64>: Copy + Send + Sync {
    const EXACT: bool;

    fn reduce(self, x: N) -> N;
    /// Modulo a prime, zero gives zero.
    fn invert_each<const COUNT: usize>(self, values: [N; COUNT]) -> [N; COUNT];

    fn invert(self, x: N) -> N {
        self.invert_each([x])[0]
    }

    #[inline(always)]
    fn mul(self, a: N, b: N) -> N {
        self.reduce(a * b)
    }

    #[inline(always)]
    fn reduce_all(self, values: &mut [N]) {
        if Self::EXACT {
            for value in values {
                *value = self.reduce(*value);
            }
        }
    }
}

#[derive(Clone, Copy)]
pub struct Floats;

impl<N: Real> Ring<N> for Floats {
    const EXACT: bool = false;

    #[inline(always)]
    fn reduce(self, x: N) -> N {
        x
    }

    #[inline(always)]
    fn invert_each<const COUNT: usize>(self, mut values: [N; COUNT]) -> [N; COUNT] {
        for value in &mut values {
            *value = value.inverse();
        }
        values
    }
}

#[derive(Clone, Copy)]
pub struct Prime {
    value: f64,
    reciprocal: f64,
}

impl Prime {
    /// The primes below 2²³, from the top down.
    pub fn descending() -> impl Iterator<Item = Self> {
        let is_prime = |&p: &u32| (3..).step_by(2).take_while(|d| d * d <= p).all(|d| !p.is_multiple_of(d));
        (1 << 16..1 << PRIME_BITS)
            .rev()
            .step_by(2)
            .filter(is_prime)
            .map(|p| Self { value: f64::from(p), reciprocal: 1.0 / f64::from(p) })
    }

    pub fn get(self) -> u32 {
        self.value as u32
    }

    pub fn residue(self, x: &BigInt) -> f64 {
        let size = x
            .magnitude()
            .to_u64()
            .map_or_else(|| (x.magnitude() % self.get()).to_f64(), |x| Some((x % u64::from(self.get())) as f64));
        let size = size.expect("below the prime");
        self.reduce(if x.is_negative() { -size } else { size })
    }

    /// `None` where the prime divides the denominator.
    pub fn of_rational(self, x: &Rational) -> Option<f64> {
        let denominator = self.residue(x.denom());
        (denominator != 0.0).then(|| self.mul(self.residue(x.numer()), self.invert(denominator)))
    }

    #[inline(always)]
    pub fn pow_each<const N: usize>(self, mut bases: [f64; N], mut exponent: u32) -> [f64; N] {
        let mut results = [1.0; N];
        while exponent > 0 {
            if exponent & 1 == 1 {
                for (result, base) in results.iter_mut().zip(&bases) {
                    *result = self.mul(*result, *base);
                }
            }
            for base in &mut bases {
                *base = self.mul(*base, *base);
            }
            exponent >>= 1;
        }
        results
    }
}

impl Ring for Prime {
    const EXACT: bool = true;

    #[inline(always)]
    fn reduce(self, x: f64) -> f64 {
        // Adding and taking away 1.5·2⁵² rounds to an integer on every processor, and vectorises.
        const ROUNDER: f64 = 6_755_399_441_055_744.0;
        x - ((x * self.reciprocal + ROUNDER) - ROUNDER) * self.value
    }

    #[inline(always)]
    fn invert_each<const N: usize>(self, values: [f64; N]) -> [f64; N] {
        self.pow_each(values, self.get() - 2)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_longest_sum_is_exact_and_reduces_correctly() {
        for prime in Prime::descending().take(20) {
            let p = i64::from(prime.get());
            let worst = (p / 2 + 1).pow(2) * PRODUCTS_PER_SUM as i64;
            assert!(worst + 2 * p < 1 << 53);
            for x in [worst, -worst, worst - p / 2, p, 0, p / 2, p / 2 + 1] {
                let reduced = prime.reduce(x as f64) as i64;
                assert!((x - reduced) % p == 0 && reduced.abs() <= p / 2 + 1);
            }
            assert_eq!(prime.mul(12345.0, prime.invert(12345.0)), 1.0);
        }
    }
}
