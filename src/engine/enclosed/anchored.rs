//! A sum of products of pairs, at a third of the usual cost, where the sizes of its terms are bounded in advance.
//!
//! The leading part starts at an anchor C, which is at least four times the sum of those sizes. So it stays between
//! 0.7·C and 1.3·C, where the difference of two floats is exact, and one fused operation finds what it has lost.
//! With u = 2⁻⁵³, that loss and the low parts of a term are below 1.8·u·C together, and are rounded three times. The
//! kth addition of them errs by 1.8·k·u²·C. So K terms err by less than (K + 4)²·u²·C in all.

use pulp::Simd;

use crate::arith::pair::{Pair, Pairs, exact_sum};

/// The anchor over the sum of the sizes. It is more than four, since that sum is itself found in floats.
const MARGIN: f64 = 5.0;

/// For terms whose sizes add up to at most `size`.
#[derive(Clone, Copy)]
pub struct Anchor {
    pub size: f64,
}

impl Anchor {
    /// The most that a sum of so many products errs by.
    pub fn error(self, products: usize) -> f64 {
        ((products as f64 + 4.0) * f64::EPSILON / 2.0).powi(2) * MARGIN * self.size
    }

    /// An empty sum.
    #[inline(always)]
    pub fn start<S: Simd>(self, simd: S) -> Pairs<S> {
        Pair::from(MARGIN * self.size).splat(simd)
    }

    /// The value of a sum, as a pair.
    #[inline(always)]
    pub fn finish<S: Simd>(self, simd: S, sum: Pairs<S>) -> Pairs<S> {
        exact_sum(simd, simd.sub_f64s(sum.high, self.start(simd).high), sum.low)
    }
}

/// sum + a·b, for a sum that started at an anchor.
#[inline(always)]
pub fn add_anchored<S: Simd>(simd: S, sum: Pairs<S>, a: Pairs<S>, b: Pairs<S>) -> Pairs<S> {
    let high = simd.mul_add_f64s(a.high, b.high, sum.high);
    let lost = simd.mul_add_f64s(a.high, b.high, simd.sub_f64s(sum.high, high));
    let rest = simd.mul_add_f64s(a.low, b.high, simd.mul_add_f64s(a.high, b.low, lost));
    Pair { high, low: simd.add_f64s(sum.low, rest) }
}

#[cfg(test)]
mod tests {
    use num_traits::Signed;
    use pulp::Scalar;
    use rand::RngExt;

    use super::*;
    use crate::arith::rational::from_float;
    use crate::arith::{Rational, seeded};

    #[test]
    fn a_sum_keeps_its_error_bound_only_with_a_large_enough_anchor() {
        let (mut rng, value) = (seeded::stream(1, 0), |pair: Pair| from_float(pair.high) + from_float(pair.low));
        for (count, spread) in [(1, 0), (3, 0), (3, 40), (60, 0), (60, 3), (500, 1)] {
            let mut draw = || {
                let shift = rng.random_range(-spread..=spread);
                Pair::of_ratio(&rng.random::<i64>().into(), &(u64::MAX - 58).into(), shift)
            };
            let terms: Vec<(Pair, Pair)> = (0..count).map(|_| (draw(), draw())).collect();
            let exact: Rational = terms.iter().map(|&(a, b)| value(a) * value(b)).sum();
            let is_within_bound = |anchor: Anchor| {
                let sum = terms.iter().fold(anchor.start(Scalar), |sum, &(a, b)| add_anchored(Scalar, sum, a, b));
                (value(anchor.finish(Scalar, sum)) - &exact).abs() <= from_float(anchor.error(count))
            };
            let size = terms.iter().map(|(a, b)| (a.high * b.high).abs()).sum();
            assert!(is_within_bound(Anchor { size }) && !is_within_bound(Anchor { size: size * 1e-9 }), "{count}");
        }
    }
}
