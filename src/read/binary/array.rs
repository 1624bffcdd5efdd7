//! Numbers from a binary file. A float is read as the binary fraction that it is.

use nalgebra::DMatrix;
use num_traits::ToPrimitive;

use crate::arith::{Rational, integer};
use crate::limits;
use crate::read::checks::require_size;
use crate::read::fault::{Fault, Place, Result, Shape};
use crate::read::{FloatWidth, Found};

/// Room for the padding and the repeats of a sparse format.
pub const MOST_NUMBERS: usize = 4 * limits::DENSE_N * limits::DENSE_N;

pub struct Array {
    pub dimensions: Vec<usize>,
    /// As many as the product of the dimensions. `None` is a float that is not finite.
    pub numbers: Vec<Option<Rational>>,
    pub is_by_column: bool,
    pub precision: FloatWidth,
}

/// A vector is a column.
pub fn shape_of(dimensions: &[usize]) -> Result<Shape> {
    match *dimensions {
        [] => Ok((1, 1)),
        [rows] => Ok((rows, 1)),
        [rows, columns] => Ok((rows, columns)),
        _ => Err(Fault::Dimensions(dimensions.len())),
    }
}

/// The number at a position, which is counted from zero.
pub fn finite(number: Option<Rational>, (i, j): (usize, usize)) -> Result<Rational> {
    number.ok_or_else(|| Fault::NotFinite.at(Place::Entry { row: i + 1, column: j + 1 }))
}

pub fn whole(value: impl Into<num_bigint::BigInt>) -> Option<Rational> {
    Some(integer(value))
}

/// `None` unless all are whole and not negative.
pub fn indices(numbers: &[Option<Rational>]) -> Option<Vec<usize>> {
    numbers.iter().map(|number| number.as_ref().filter(|number| number.is_integer())?.to_usize()).collect()
}

impl Array {
    pub(super) fn into_matrix(self) -> Result<Found> {
        let (rows, columns) = shape_of(&self.dimensions)?;
        require_size((rows, columns))?;
        let mut matrix = DMatrix::zeros(rows, columns);
        for (k, number) in self.numbers.into_iter().enumerate() {
            let position = if self.is_by_column { (k % rows, k / rows) } else { (k / columns, k % columns) };
            matrix[position] = finite(number, position)?;
        }
        Ok(Found { matrix, precision: self.precision, warnings: Vec::new() })
    }
}
