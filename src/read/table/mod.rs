//! CSV, TSV and blank-separated text: rows of the matrix, one triangle of it, or triplets.

mod counting;
mod frame;
mod labels;
pub mod names;
mod row;
mod split;
mod statistics;
mod triangle;
mod triplets;

use nalgebra::DMatrix;

pub use row::Row;
pub use split::{Delimiter, MOST_CELLS, MOST_COLUMNS};

use super::Wanted;
use super::cells::{require_no_ellipsis, to_matrix};
use super::checks::require_symmetric;
use super::fault::{Expected, Fault, Result, Warning};
use super::ledger::Ledger;
use super::paste::Caption;
use crate::arith::Rational;
use frame::Frame;
use triplets::Triplets;

pub fn read(delimiter: Delimiter, caption: &Caption, wanted: Wanted, ledger: &mut Ledger) -> Result<DMatrix<Rational>> {
    let rows = split::rows(delimiter, ledger)?;
    from_rows(rows, delimiter, caption, wanted, ledger)
}

/// The ledger must know of everything in the text but the cells of these rows.
pub fn from_rows(
    mut rows: Vec<Row>,
    delimiter: Delimiter,
    caption: &Caption,
    wanted: Wanted,
    ledger: &mut Ledger,
) -> Result<DMatrix<Rational>> {
    let row_count = rows.len();
    rows.retain(|row| !row.cells.is_empty());
    let empty_rows = row_count - rows.len();

    statistics::drop_test_statistics(&mut rows, ledger);
    statistics::read_percentages(&mut rows);
    let frame = Frame::of(rows, delimiter, empty_rows, ledger)?;
    let matrix = rows_or_triplets(frame, caption, wanted, ledger)?;
    match caption.size {
        Some(size) if size.shape != matrix.shape() => {
            Err(Fault::SizeDisagrees { declared: size.shape, found: matrix.shape() }.at(size.place))
        }
        _ => Ok(matrix),
    }
}

/// Three columns of numbers can be either, so the file must settle it or the user be told.
fn rows_or_triplets(frame: Frame, caption: &Caption, wanted: Wanted, ledger: &mut Ledger) -> Result<DMatrix<Rational>> {
    let Some(triplets) = Triplets::of(&frame, caption) else {
        if caption.has_coordinates {
            let stray = frame.body.iter().find(|row| row.cells.len() != 3).unwrap_or(&frame.body[0]);
            return Err(Fault::Expected(Expected::Triplet).at(stray.place()));
        }
        if wanted == Wanted::AnyShape && frame.header.as_ref().is_some_and(triplets::names_indices) {
            ledger.warn(Warning::MayBeTriplets);
        }
        return dense(frame, wanted, ledger);
    };
    let may_be_rows = wanted == Wanted::AnyShape || frame.body.len() <= 3 || counting::has_counting_header(&frame.body);
    if triplets.is_declared || !may_be_rows {
        return triplets.read(wanted, ledger);
    }
    if !triplets.is_plausible() {
        return dense(frame, wanted, ledger);
    }
    let matrix = dense(frame, wanted, ledger)?;
    if wanted == Wanted::Symmetric && require_symmetric(&matrix).is_err() {
        return Err(Fault::TripletsOrRows);
    }
    ledger.warn(Warning::MayBeTriplets);
    Ok(matrix)
}

fn dense(frame: Frame, wanted: Wanted, ledger: &mut Ledger) -> Result<DMatrix<Rational>> {
    if frame.body.len() > MOST_COLUMNS {
        return Err(Fault::TooManyEntries);
    }
    require_no_ellipsis(frame.body.iter().flat_map(|row| &row.cells))?;
    let delimiter = frame.delimiter;
    let mut entries = labels::strip(frame, wanted, ledger)?;
    if wanted == Wanted::Symmetric
        && let Some(square) = triangle::mirrored(&entries.rows, delimiter)
    {
        // Without names, a triangle that lacks its diagonal or its last row looks like a whole one.
        if !entries.are_names_matched {
            ledger.warn(Warning::Triangle { n: square.len() });
        }
        entries.rows = square;
    }
    to_matrix(&entries.rows, delimiter == Delimiter::Mark(';'), ledger)
}
