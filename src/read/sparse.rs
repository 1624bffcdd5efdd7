//! Builds a matrix from entries that come with their row and column.

use nalgebra::DMatrix;
use num_traits::ToPrimitive;

use super::checks::{require_size, require_square};
use super::fault::{Fault, Result, Shape};
use crate::arith::Rational;
use crate::arith::number::parse_number;
use crate::error::excerpt;

pub struct Sparse {
    entries: DMatrix<Option<Rational>>,
    /// Whether each entry stands for its mirror image too.
    is_mirrored: bool,
}

impl Sparse {
    pub fn new(shape: Shape, is_mirrored: bool) -> Result<Self> {
        require_size(shape)?;
        if is_mirrored {
            require_square(shape)?;
        }
        Ok(Self { entries: DMatrix::from_element(shape.0, shape.1, None), is_mirrored })
    }

    pub fn shape(&self) -> Shape {
        self.entries.shape()
    }

    /// The position, counted from zero, of indices that are written counting from `first`.
    pub fn position(&self, row: &str, column: &str, first: usize) -> Result<(usize, usize)> {
        Ok((index(row, first, self.entries.nrows())?, index(column, first, self.entries.ncols())?))
    }

    /// The position must be inside the matrix.
    pub fn set(&mut self, (i, j): (usize, usize), value: Rational) -> Result<()> {
        if self.entries[(i, j)].is_some() {
            return Err(Fault::GivenTwice { row: i + 1, column: j + 1, is_mirrored: self.is_mirrored });
        }
        if self.is_mirrored {
            self.entries[(j, i)] = Some(value.clone());
        }
        self.entries[(i, j)] = Some(value);
        Ok(())
    }

    pub fn finish(self) -> DMatrix<Rational> {
        self.entries.map(Option::unwrap_or_default)
    }
}

/// MATLAB and NumPy save indices as floats, such as `1.0e+00`.
pub fn whole_number(text: &str) -> Option<usize> {
    if let Ok(number) = text.parse() {
        return Some(number);
    }
    parse_number(text).ok().filter(Rational::is_integer)?.to_usize()
}

pub fn index(text: &str, first: usize, length: usize) -> Result<usize> {
    match whole_number(text).and_then(|index| index.checked_sub(first)) {
        Some(index) if index < length => Ok(index),
        _ => Err(Fault::Index { text: excerpt(text), first, last: first + length - 1 }),
    }
}

/// For compressed columns or rows: the column or row of each stored entry. `None` unless the pointers
/// rise from `first` to `first + count`.
pub fn owners(pointers: &[usize], first: usize, count: usize) -> Option<Vec<usize>> {
    if pointers.first() != Some(&first) || pointers.last()?.checked_sub(first) != Some(count) || !pointers.is_sorted() {
        return None;
    }
    let mut owners = Vec::new();
    for (owner, end) in pointers[1..].iter().enumerate() {
        owners.resize(end - first, owner);
    }
    Some(owners)
}
