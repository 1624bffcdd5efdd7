//! Reads a matrix exactly from a file, as people save them. docs/matrices.md lists the formats.

mod brackets;
mod cells;
mod json;
mod labels;
mod market;
mod npy;
mod table;
#[cfg(test)]
mod tests;
mod text;

use nalgebra::DMatrix;
use num_traits::Signed;

pub use text::decode;

use crate::arith::decimal::{power_of_ten, scientific};
use crate::arith::{ExactMatrix, Rational, fraction};
use crate::error::{Result, bail};
use crate::limits;

/// A symmetric matrix from a file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct MatrixFile {
    /// The entries, exactly as written unless they were symmetrised.
    pub matrix: DMatrix<Rational>,
    /// Set where the file was symmetric only to rounding; it gives the size of the change.
    pub warning: Option<String>,
}

/// Reads Matrix Market, CSV, TSV, blank-separated or bracketed text, JSON, or NumPy's `.npy`.
/// The format is told from the content.
///
/// # Errors
///
/// The content is malformed, ambiguous, past a limit, or not a square symmetric matrix. The message
/// names the place.
pub fn read_matrix(bytes: &[u8]) -> Result<MatrixFile> {
    if bytes.len() > limits::MATRIX_FILE_BYTES {
        bail!("the file is larger than the limit of {} MiB", limits::MATRIX_FILE_BYTES >> 20);
    }
    let mut matrix = if bytes.starts_with(npy::MAGIC) { npy::read(bytes)? } else { read_text(&decode(bytes)?)? };
    crate::model::require_short_entries(&matrix, matrix.len())?;
    let warning = symmetrise(&mut matrix);
    crate::model::require_symmetric(&ExactMatrix::from_rationals(&matrix))?;
    Ok(MatrixFile { matrix, warning })
}

fn read_text(text: &str) -> Result<DMatrix<Rational>> {
    if market::is_market(text) {
        return market::read(text);
    }
    if let Some(matrix) = json::read(text)? {
        return Ok(matrix);
    }
    brackets::read(text)?.map_or_else(|| table::read(text), Ok)
}

fn require_size(rows: usize, columns: usize) -> Result<()> {
    if rows.max(columns) > limits::DENSE_N {
        bail!("a {rows} × {columns} matrix is past the limit of n = {}", limits::DENSE_N);
    }
    if rows.min(columns) == 0 {
        bail!("there is no matrix in it");
    }
    Ok(())
}

/// Averages the pairs that differ only by rounding: in the last bits of a double, relative to
/// their diagonal entries, or in the last bits of a single, relative to themselves.
fn symmetrise(matrix: &mut DMatrix<Rational>) -> Option<String> {
    let n = Some(matrix.nrows()).filter(|&n| n == matrix.ncols())?;
    let mut largest: Option<(Rational, usize, usize)> = None;
    for (i, j) in (0..n).flat_map(|i| (i + 1..n).map(move |j| (i, j))) {
        let (above, below) = (&matrix[(i, j)], &matrix[(j, i)]);
        if above == below || (above.is_integer() && below.is_integer() && above.abs() < power_of_ten(15)) {
            continue;
        }
        let gap = (above - below).abs();
        if gap <= above.abs() * fraction(3, 10_000_000)
            || &gap * &gap <= (&matrix[(i, i)] * &matrix[(j, j)]).abs() * power_of_ten(-26)
        {
            let mean = (above + below) * fraction(1, 2);
            (matrix[(i, j)], matrix[(j, i)]) = (mean.clone(), mean);
            largest = largest.max(Some((gap * fraction(1, 2), i + 1, j + 1)));
        }
    }
    let (change, i, j) = largest?;
    Some(format!(
        "the matrix is symmetric only to rounding, so it was symmetrised to (A + Aᵀ)/2; the largest change is {}, at ({i}, {j})",
        scientific(&change, 2)
    ))
}
