//! The product of integer matrices. Allocation costs more than arithmetic on short numbers, so those
//! are multiplied in machine words and become big integers once, at the end.

use crate::sync::in_parallel;
use itertools::iproduct;
use nalgebra::DMatrix;
use num_bigint::{BigInt, Sign};
use num_traits::{ToPrimitive, Zero};

/// Products of words in one multiplication, above which num-bigint's own is faster.
const SHORT_PRODUCT: u64 = 64;

/// Builds a matrix column by column, on all cores where there is enough `work` to share.
pub fn from_columns<T: nalgebra::Scalar + Send>(
    rows: usize,
    columns: usize,
    work: usize,
    column: impl Fn(usize) -> Vec<T> + Sync + Send,
) -> DMatrix<T> {
    let parts: Vec<Vec<T>> =
        if work < 20_000 { (0..columns).map(column).collect() } else { in_parallel(0..columns, column) };
    let mut entries = Vec::with_capacity(rows * columns);
    parts.into_iter().for_each(|mut part| entries.append(&mut part));
    DMatrix::from_vec(rows, columns, entries)
}

pub fn integer_product(a: &DMatrix<BigInt>, b: &DMatrix<BigInt>) -> DMatrix<BigInt> {
    assert_eq!(a.ncols(), b.nrows());
    let (rows, inner, columns) = (a.nrows(), a.ncols(), b.ncols());
    let (a, b, work) = (a.as_slice(), b.as_slice(), rows * inner * columns);
    let [a_bits, b_bits] = [a, b].map(|entries| entries.iter().map(BigInt::bits).max().unwrap_or(0).max(1));
    // The places and values of the entries of column j of b that are not zero.
    let factors = |j: usize| b[j * inner..][..inner].iter().enumerate().filter(|(_, factor)| !factor.is_zero());

    if a_bits + b_bits + u64::from(inner.max(1).ilog2()) < 126 {
        let narrow = |x: &BigInt| x.to_i128().expect("short");
        let a: Vec<i128> = a.iter().map(narrow).collect();
        return from_columns(rows, columns, work / 16, |j| {
            let mut sums = vec![0; rows];
            for (k, factor) in factors(j).map(|(k, factor)| (k, narrow(factor))) {
                sums.iter_mut().zip(&a[k * rows..][..rows]).for_each(|(sum, x)| *sum += x * factor);
            }
            sums.into_iter().map(BigInt::from).collect()
        });
    }
    let (a_words, b_words) = (a_bits.div_ceil(64), b_bits.div_ceil(64));
    let has_long_sums = b.iter().filter(|factor| !factor.is_zero()).count() > 2 * columns;
    if a_words * b_words <= SHORT_PRODUCT && has_long_sums {
        let width = (a_words + b_words) as usize + 1;
        return from_columns(rows, columns, work, |j| {
            let mut sums = vec![0; rows * width];
            for (k, factor) in factors(j) {
                sums.chunks_exact_mut(width)
                    .zip(&a[k * rows..][..rows])
                    .for_each(|(sum, x)| add_product(sum, x, factor));
            }
            let mut halves = Vec::new();
            sums.chunks_exact(width).map(|sum| carried(sum, &mut halves)).collect()
        });
    }
    // XᵀX is symmetric, so its upper triangle is enough.
    let is_gram = rows == columns && iproduct!(0..rows, 0..inner).all(|(i, k)| a[k * rows + i] == b[i * inner + k]);
    let mut product = from_columns(rows, columns, work, |j| {
        let (mut sums, wanted) = (vec![BigInt::zero(); rows], if is_gram { j + 1 } else { rows });
        for (k, factor) in factors(j) {
            sums.iter_mut()
                .zip(&a[k * rows..][..wanted])
                .filter(|(_, x)| !x.is_zero())
                .for_each(|(sum, x)| *sum += x * factor);
        }
        sums
    });
    if is_gram {
        product.fill_lower_triangle_with_upper_triangle();
    }
    product
}

/// Adds x·y to Σ sum[k]·2^(64k), leaving the carries for later.
fn add_product(sum: &mut [i128], x: &BigInt, y: &BigInt) {
    let is_negative = x.sign() != y.sign();
    let signed = |word: u64| if is_negative { -i128::from(word) } else { i128::from(word) };
    for (i, x_word) in x.iter_u64_digits().enumerate() {
        for (j, y_word) in y.iter_u64_digits().enumerate() {
            let (low, high) = x_word.carrying_mul(y_word, 0);
            sum[i + j] += signed(low);
            sum[i + j + 1] += signed(high);
        }
    }
}

/// The value of Σ sum[k]·2^(64k), whose last word is spare. `halves` is scratch space.
fn carried(sum: &[i128], halves: &mut Vec<u32>) -> BigInt {
    let is_negative = sum.iter().fold(0, |carry, word| (carry + word) >> 64) < 0;
    let mut carry = 0;
    halves.clear();
    for &word in sum {
        carry += if is_negative { -word } else { word };
        halves.extend([carry as u32, (carry >> 32) as u32]);
        carry >>= 64;
    }
    BigInt::from_slice(if is_negative { Sign::Minus } else { Sign::Plus }, halves)
}
