//! What every matrix must satisfy, wherever it comes from.

use nalgebra::DMatrix;

use super::fault::{Fault, Result, Shape};
use crate::arith::Rational;
use crate::arith::rational::{lcm, magnitude};
use crate::limits;

pub fn require_size((rows, columns): Shape) -> Result<()> {
    if rows.max(columns) > limits::DENSE_N {
        return Err(Fault::TooLarge((rows, columns)));
    }
    if rows.min(columns) == 0 {
        return Err(Fault::NoMatrix);
    }
    Ok(())
}

pub fn require_square((rows, columns): Shape) -> Result<()> {
    if rows == columns { Ok(()) } else { Err(Fault::NotSquare((rows, columns))) }
}

pub fn require_symmetric(matrix: &DMatrix<Rational>) -> Result<()> {
    require_square(matrix.shape())?;
    for i in 0..matrix.nrows() {
        for j in i + 1..matrix.ncols() {
            let (above, below) = (&matrix[(i, j)], &matrix[(j, i)]);
            if above != below {
                let (above, below) = (Box::new(above.clone()), Box::new(below.clone()));
                return Err(Fault::NotSymmetric { row: i + 1, column: j + 1, above, below });
            }
        }
    }
    Ok(())
}

/// Refuses numbers whose common denominator would make a matrix of this many entries too large to hold.
pub fn require_short_entries<'a>(numbers: impl IntoIterator<Item = &'a Rational>, entries: usize) -> Result<()> {
    let bits = limits::DENOMINATOR_BITS.min(limits::MATRIX_BITS / entries.max(1) as u64);
    let mut denominator = 1.into();
    for number in numbers {
        denominator = lcm(&denominator, number.denom());
        if denominator.bits() + magnitude(number).max(0) as u64 > bits {
            return Err(Fault::EntriesTooLong { bits });
        }
    }
    Ok(())
}
