//! What a kernel needs of its numbers, which are floats or pairs of them.

use std::ops::{Add, AddAssign, Mul, Neg};

use num_bigint::BigInt;
use pulp::Simd;

use super::Rational;
use super::floats::multiply_into;
use super::pair::{self, Pair, Pairs, add_product};
use super::rational::scaled_float;

pub trait Real:
    nalgebra::Scalar
    + Copy
    + Default
    + From<f64>
    + Add<Output = Self>
    + AddAssign
    + Mul<Output = Self>
    + Neg<Output = Self>
    + Send
    + Sync
{
    /// The relative error of a conversion, a product or an inverse; and that of a sum, relative to the sizes of its terms.
    const ERROR: f64;

    /// numerator / denominator · 2^shift.
    fn of_ratio(numerator: &BigInt, denominator: &BigInt, shift: i64) -> Self;

    fn of(value: &Rational, shift: i64) -> Self {
        Self::of_ratio(value.numer(), value.denom(), shift)
    }

    fn leading(self) -> f64;

    fn inverse(self) -> Self;

    /// out += a·b for slices stored by column; `transposed` reads `a` as the transpose of what is stored.
    fn multiply_into<S: Simd>(simd: S, out: &mut [Self], a: &[Self], transposed: bool, b: &[Self], sizes: [usize; 3]);
}

impl Real for f64 {
    const ERROR: f64 = 2.0 * Self::EPSILON;

    fn of_ratio(numerator: &BigInt, denominator: &BigInt, shift: i64) -> Self {
        scaled_float(numerator, denominator, shift)
    }

    #[inline(always)]
    fn leading(self) -> f64 {
        self
    }

    #[inline(always)]
    fn inverse(self) -> Self {
        1.0 / self
    }

    fn multiply_into<S: Simd>(_: S, out: &mut [Self], a: &[Self], transposed: bool, b: &[Self], sizes: [usize; 3]) {
        multiply_into(out, a, transposed, b, sizes);
    }
}

/// Columns of a product of pairs whose sums stay in registers together.
const COLUMNS: usize = 4;

impl Real for Pair {
    const ERROR: f64 = pair::ERROR;

    fn of_ratio(numerator: &BigInt, denominator: &BigInt, shift: i64) -> Self {
        Self::of_ratio(numerator, denominator, shift)
    }

    #[inline(always)]
    fn leading(self) -> f64 {
        self.high
    }

    #[inline(always)]
    fn inverse(self) -> Self {
        Self::inverse(self)
    }

    #[inline(always)]
    fn multiply_into<S: Simd>(simd: S, out: &mut [Self], a: &[Self], transposed: bool, b: &[Self], sizes: [usize; 3]) {
        let ([rows, inner, columns], zero) = (sizes, Self::default().splat(simd));
        let mut panel = vec![zero; inner];
        for first_row in (0..rows).step_by(S::F64_LANES) {
            let lanes = (first_row..rows).take(S::F64_LANES).enumerate();
            for (k, vector) in panel.iter_mut().enumerate() {
                for (lane, i) in lanes.clone() {
                    set_lane::<S>(vector, lane, a[if transposed { k + i * inner } else { i + k * rows }]);
                }
            }
            for first_column in (0..columns).step_by(COLUMNS) {
                // Past the last column, that one is computed again and not stored.
                let factors: [&[Self]; COLUMNS] =
                    std::array::from_fn(|c| &b[(first_column + c).min(columns - 1) * inner..][..inner]);
                let mut sums = [zero; COLUMNS];
                for (k, &vector) in panel.iter().enumerate() {
                    for (sum, factors) in sums.iter_mut().zip(factors) {
                        *sum = add_product(simd, *sum, vector, factors[k].splat(simd));
                    }
                }
                for (j, sum) in (first_column..columns).zip(&sums) {
                    for (lane, i) in lanes.clone() {
                        out[i + j * rows] += get_lane::<S>(sum, lane);
                    }
                }
            }
        }
    }
}

#[inline(always)]
fn get_lane<S: Simd>(vector: &Pairs<S>, lane: usize) -> Pair {
    let [high, low] =
        [&vector.high, &vector.low].map(|part| bytemuck::cast_slice::<_, f64>(std::slice::from_ref(part))[lane]);
    Pair { high, low }
}

#[inline(always)]
fn set_lane<S: Simd>(vector: &mut Pairs<S>, lane: usize, value: Pair) {
    bytemuck::cast_slice_mut(std::slice::from_mut(&mut vector.high))[lane] = value.high;
    bytemuck::cast_slice_mut(std::slice::from_mut(&mut vector.low))[lane] = value.low;
}
