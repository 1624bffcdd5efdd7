//! Reads a matrix exactly from a file, as people save them. docs/matrices.md lists the formats.
//!
//! Text is first rid of what a console adds, in `paste`. Its readers answer to the `ledger` for every
//! character. Whatever any reader finds then passes through `from_numbers`.

mod binary;
mod cells;
pub(crate) mod checks;
pub(crate) mod choose;
pub(crate) mod fault;
mod ledger;
mod paste;
mod rounding;
mod source;
mod sparse;
mod table;
#[cfg(test)]
mod tests;
mod text;
mod written;

use itertools::Itertools;
use nalgebra::DMatrix;

pub(crate) use fault::{Fault, Place, Warning};
pub(crate) use rounding::FloatWidth;
pub(crate) use source::{Source, read_bytes, stream_name};
pub(crate) use text::decode;

use crate::arith::Rational;
use crate::error::Error;
use crate::limits;
use fault::Result;

/// A symmetric matrix from a file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct MatrixFile {
    /// The entries, exactly as written unless they were symmetrised.
    pub matrix: DMatrix<Rational>,
    /// Set where numbers in the file were left out, where its layout had to be inferred, or where it was
    /// symmetric only to rounding.
    pub warning: Option<String>,
}

/// Reads a table, a matrix as a program prints it, Matrix Market, Harwell–Boeing, Octave text, JSON,
/// `.npy`, `.npz`, `.mat` or `.xlsx`, with or without gzip. The format is told from the content.
///
/// # Errors
///
/// The content is malformed, ambiguous, past a limit, or not a square symmetric matrix. The message
/// names the place.
pub fn read_matrix(bytes: &[u8]) -> Result<MatrixFile, Error> {
    let Loaded { matrix, warnings } = load(bytes, Asked { wanted: Wanted::Symmetric, name: None })?;
    let warning = (!warnings.is_empty()).then(|| warnings.iter().join("; "));
    Ok(MatrixFile { matrix, warning })
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Wanted {
    /// Square, and symmetric once rounding is averaged out.
    Symmetric,
    /// Any rectangle, as it is.
    AnyShape,
}

#[derive(Clone, Debug)]
pub(crate) struct Loaded {
    pub matrix: DMatrix<Rational>,
    pub warnings: Vec<Warning>,
}

/// What a reader is asked for.
#[derive(Clone, Copy)]
struct Asked<'a> {
    wanted: Wanted,
    /// The NAME of `FILE:NAME`.
    name: Option<&'a str>,
}

/// What a reader gives, before the checks.
struct Found {
    matrix: DMatrix<Rational>,
    precision: FloatWidth,
    warnings: Vec<Warning>,
}

fn load(bytes: &[u8], request: Asked) -> Result<Loaded> {
    if bytes.len() > limits::MATRIX_FILE_BYTES {
        return Err(Fault::TooManyBytes { name: None, limit: limits::MATRIX_FILE_BYTES });
    }
    let mut allowance = binary::ByteQuota::new();
    let bytes = binary::without_gzip(bytes, &mut allowance)?;
    let found = match binary::read(&bytes, request, &mut allowance)? {
        Some(found) => found,
        None => written::read(&decode(&bytes)?, request)?,
    };
    let checked = from_numbers(found.matrix, found.precision, request.wanted)?;
    Ok(Loaded { matrix: checked.matrix, warnings: [found.warnings, checked.warnings].concat() })
}

/// Checks the size of a matrix, and its symmetry if that is wanted.
pub(crate) fn from_numbers(mut matrix: DMatrix<Rational>, precision: FloatWidth, wanted: Wanted) -> Result<Loaded> {
    checks::require_size(matrix.shape())?;
    checks::require_short_entries(&matrix, matrix.len())?;
    let mut warnings = Vec::new();
    if wanted == Wanted::Symmetric {
        checks::require_square(matrix.shape())?;
        warnings.extend(rounding::symmetrise(&mut matrix, precision));
        checks::require_symmetric(&matrix)?;
    }
    Ok(Loaded { matrix, warnings })
}
