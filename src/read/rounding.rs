//! Tells asymmetry that comes from rounding from asymmetry that is real.

use nalgebra::DMatrix;
use num_traits::Signed;

use super::Warning;
use crate::arith::decimal::power_of_ten;
use crate::arith::rational::{power_of_two, to_float};
use crate::arith::{Rational, fraction};

/// How the entries were stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FloatWidth {
    /// Integers or fractions, which no rounding has touched.
    Exact,
    Single,
    /// Doubles, or text. Either may turn out to hold singles.
    Double,
}

/// A number with this many digits was computed, not typed.
const COMPUTED_DIGITS: usize = 7;

/// Averages the pairs that differ only by rounding. The matrix is square.
pub fn symmetrise(matrix: &mut DMatrix<Rational>, precision: FloatWidth) -> Option<Warning> {
    let n = matrix.nrows();
    let pairs = (0..n).flat_map(|i| (i + 1..n).map(move |j| (i, j)));
    let unequal: Vec<_> = pairs.filter(|&(i, j)| matrix[(i, j)] != matrix[(j, i)]).collect();
    if unequal.is_empty() || precision == FloatWidth::Exact {
        return None;
    }
    // Each leaves room for an inverse: to a condition number of about 10³ in singles, and 10⁶ in doubles.
    let is_single = precision == FloatWidth::Single || holds_singles(matrix);
    let tolerance = if is_single { fraction(3, 100_000) } else { power_of_ten(-10) };
    let squared_tolerance = &tolerance * &tolerance;

    let mut largest = None;
    for (i, j) in unequal {
        let (above, below) = (&matrix[(i, j)], &matrix[(j, i)]);
        let squared_scale = (&matrix[(i, i)] * &matrix[(j, j)]).abs();
        // Whole numbers are exact, until they outgrow the digits of a float.
        let is_past_whole_floats = match precision {
            FloatWidth::Single => squared_scale >= power_of_two(2 * 23),
            _ => above.abs() >= power_of_ten(15),
        };
        let are_exact = above.is_integer() && below.is_integer() && !is_past_whole_floats;
        let gap = (above - below).abs();
        // The last bits of a single are rounding even where the diagonal is zero.
        let is_last_bits = gap <= above.abs() * fraction(3, 10_000_000);
        if are_exact || !(is_last_bits || &gap * &gap <= squared_scale * &squared_tolerance) {
            // The matrix will be refused, and this pair named.
            return None;
        }
        let mean = (above + below) * fraction(1, 2);
        (matrix[(i, j)], matrix[(j, i)]) = (mean.clone(), mean);
        largest = largest.max(Some((gap * fraction(1, 2), i + 1, j + 1)));
    }
    largest.map(|(change, row, column)| Warning::Symmetrised { change, row, column })
}

/// Whether every entry is a single to the digits it has. Any short decimal is, so most must be long.
fn holds_singles(matrix: &DMatrix<Rational>) -> bool {
    let (mut long, mut fractional) = (0, 0);
    for entry in matrix {
        let value = to_float(entry);
        let shortest = format!("{value:e}");
        let digits = shortest.chars().take_while(|&c| c != 'e').filter(char::is_ascii_digit).count();
        let single = value as f32;
        let to_as_many_digits = format!("{:.*e}", digits.saturating_sub(1), f64::from(single));
        if f64::from(single) != value && to_as_many_digits != shortest && format!("{single:e}") != shortest {
            return false;
        }
        if !entry.is_integer() {
            fractional += 1;
            long += usize::from(digits >= COMPUTED_DIGITS);
        }
    }
    2 * long > fractional
}
